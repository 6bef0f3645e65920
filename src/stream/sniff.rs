//! Telling what an input is, without decoding it.

use std::io::{self, Read, Seek, SeekFrom};

use memchr::memmem;

use crate::{
    error::Error,
    frame::{self, MAGIC},
    lookahead::{Consume, Lookahead, Peek},
    parity::{self, SEARCH_LEN, StartCheck},
    version::Version,
};

/// How many bytes at the start of an input [`sniff`] searches.
pub const SNIFF_LEN: usize = SEARCH_LEN as usize + parity::MAX_SHARD_LEN;

/// What [`sniff`] takes an input for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sniffed {
    /// It begins with huff's signature, or with all but one byte of it and then a version. It may be
    /// damaged, or need a newer huff.
    Huff,
    /// It is huff's and has [parity](crate::Options::parity), but its signature is damaged.
    ///
    /// A decoder that takes a reader hands out a stream's first chunk without looking further, so
    /// damage that forms a whole, well-formed header misleads it. [`repair`](crate::repair) looks
    /// further, and any decoder does if the first byte is replaced with a zero.
    DamagedHuff,
    /// It has the signature of the compressed format with this name: `gzip`, `zstd`, `xz`, `bzip2`,
    /// `lz4`, `lzip`, `lzma`, `zip` or `.Z`.
    Other(&'static str),
    /// It is none of those.
    Plain,
}

/// Says what `input` is, and seeks back to where it was.
///
/// It reads a few headers and samples within the first [`SNIFF_LEN`] bytes, and more only if those
/// show the shards of a file with parity. So for an input that cannot seek, give it a
/// [`Cursor`](io::Cursor) over that many bytes.
///
/// ```
/// use std::io::Cursor;
///
/// use huff::{Sniffed, sniff};
///
/// let mut packed = Vec::new();
/// huff::Compressor::new(huff::Options::new().parity(5)).compress(b"abracadabra", &mut packed);
/// assert_eq!(sniff(Cursor::new(&packed))?, Sniffed::Huff);
/// packed[..2].copy_from_slice(b"\x1F\x8B");
/// assert_eq!(sniff(Cursor::new(&packed))?, Sniffed::DamagedHuff);
/// assert_eq!(sniff(Cursor::new(&packed[..20]))?, Sniffed::Other("gzip"));
/// assert_eq!(sniff(Cursor::new("LZIP is a format"))?, Sniffed::Plain);
/// # Ok::<(), std::io::Error>(())
/// ```
///
/// # Errors
/// If reading or seeking fails.
pub fn sniff(mut input: impl Read + Seek) -> io::Result<Sniffed> {
    let origin = input.stream_position()?;
    let mut input = Sampler { input: Lookahead::new(input), origin };
    let sniffed = classify(&mut input)?;
    input.input.supply.seek(SeekFrom::Start(origin))?;
    Ok(sniffed)
}

fn classify(input: &mut impl Peek) -> Result<Sniffed, Error> {
    let start = input.peek_at(0, frame::LONGEST_SIGNATURE)?;
    let by_signature = match frame::other_format(start) {
        _ if start.starts_with(&parity::SIGNATURE) => return Ok(Sniffed::Huff),
        _ if start.starts_with(&MAGIC) || has_one_wrong_byte(start) => Sniffed::Huff,
        Some(name) => Sniffed::Other(name),
        None => Sniffed::Plain,
    };
    let is_damaged = !parity::is_plain_stream(&mut Front(input), 0, StartCheck::AllHeaders)?
        && shows_shards(input)?
        && parity::find_envelope(input, 0, SEARCH_LEN, StartCheck::AllHeaders)?.is_some();
    Ok(if is_damaged { Sniffed::DamagedHuff } else { by_signature })
}

/// Whether `start` is that of a stream but for one byte of the magic number. No text has a version's byte.
fn has_one_wrong_byte(start: &[u8]) -> bool {
    start.iter().zip(MAGIC).filter(|&(&byte, due)| byte != due).count() == 1
        && start.get(MAGIC.len()).is_some_and(|&byte| Version::from_byte(byte).is_some())
}

/// Whether a few samples hold a shard's signature. This spares most plain files a second reading.
///
/// Parity repairs at most half of a file, so a burst at the start is followed by at least as many
/// bytes of intact shards. One of the samples, whose offsets double, lies among those.
fn shows_shards(input: &mut impl Peek) -> Result<bool, Error> {
    const FIRST_SAMPLE: usize = 64 << 10;
    let mut offset = 0;
    while offset <= SEARCH_LEN {
        let len = if offset == 0 { FIRST_SAMPLE } else { 2 * parity::MAX_SHARD_LEN };
        let sample = input.peek_at(offset.min(SEARCH_LEN - len as u64), len)?;
        if memmem::find(sample, &parity::SIGNATURE).is_some() {
            return Ok(true);
        }
        if sample.len() < len {
            break;
        }
        offset = (2 * offset).max(FIRST_SAMPLE as u64);
    }
    Ok(false)
}

/// An input without what lies beyond [`SNIFF_LEN`]. The header after a large chunk is not worth
/// reading, since a pipe would have to keep all of that chunk.
struct Front<'a, P>(&'a mut P);

impl<P: Peek> Peek for Front<'_, P> {
    fn peek_at(&mut self, offset: u64, len: usize) -> Result<&[u8], Error> {
        if offset < SNIFF_LEN as u64 { self.0.peek_at(offset, len) } else { Ok(&[]) }
    }
}

/// Seeks to the bytes that are asked for, so that those in between are not read.
struct Sampler<R> {
    input: Lookahead<R>,
    /// The reader's position at offset 0.
    origin: u64,
}

impl<R: Read + Seek> Peek for Sampler<R> {
    fn peek_at(&mut self, offset: u64, len: usize) -> Result<&[u8], Error> {
        if !(self.input.offset()..=self.input.held_end()).contains(&offset) {
            self.input.seek_to(offset, self.origin)?;
        }
        self.input.peek_at(offset, len)
    }
}
