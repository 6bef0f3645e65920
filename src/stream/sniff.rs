//! Telling what an input is, without decoding it.

use std::io::{self, Read, Seek, SeekFrom};

use memchr::memmem;

use crate::{
    buffer::Buffer,
    frame::{self, MAGIC},
    parity::{self, Peek, Proof, REACH, is_plain_stream},
};

/// What [`sniff`] takes an input for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sniffed {
    /// It begins with huff's signature. It may still be damaged, or need a newer huff.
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
    let mut window = Window { input, origin, start: 0, bytes: Buffer::default(), is_at_end: false };
    let start = window.peek_at(0, frame::LONGEST_SIGNATURE)?;
    let has_signature = start.starts_with(&parity::SIGNATURE);
    let by_signature = match frame::other_format(start) {
        _ if start.starts_with(&MAGIC) => Sniffed::Huff,
        Some(name) => Sniffed::Other(name),
        None => Sniffed::Plain,
    };
    let is_suspect = match by_signature {
        Sniffed::Huff if has_signature => false,
        Sniffed::Huff if is_plain_stream(&mut Start(&mut window), Proof::AllHeaders)? => false,
        _ => shows_shards(&mut window)?,
    };
    let is_damaged =
        is_suspect && parity::find_envelope(&mut window, REACH, Proof::AllHeaders)?.is_some();
    window.input.seek(SeekFrom::Start(origin))?;
    Ok(if is_damaged { Sniffed::DamagedHuff } else { by_signature })
}

/// Whether a few samples hold a shard's signature. This spares most plain files a second reading.
///
/// Parity mends at most half of a file, so a burst at the start is followed by at least as many
/// bytes of sound shards. One of the samples, whose offsets double, lies among those.
fn shows_shards(input: &mut impl Peek) -> io::Result<bool> {
    const FIRST_SAMPLE: usize = 64 << 10;
    let (mut offset, mut len) = (0, FIRST_SAMPLE);
    while offset <= REACH {
        let sample = input.peek_at(offset.min(REACH - len), len)?;
        if memmem::find(sample, &parity::SIGNATURE).is_some() {
            return Ok(true);
        }
        if sample.len() < len {
            break;
        }
        (offset, len) = ((2 * offset).max(FIRST_SAMPLE), 2 * parity::MAX_SHARD_LEN);
    }
    Ok(false)
}

/// How many bytes at the start of an input [`sniff`] searches.
pub const SNIFF_LEN: usize = REACH + parity::MAX_SHARD_LEN;

/// An input without what lies beyond [`SNIFF_LEN`]. The header after a large chunk is not worth
/// going for, since a pipe would have to keep all of that chunk.
struct Start<'a, P>(&'a mut P);

impl<P: Peek> Peek for Start<'_, P> {
    fn peek_at(&mut self, offset: usize, len: usize) -> io::Result<&[u8]> {
        if offset < SNIFF_LEN { self.0.peek_at(offset, len) } else { Ok(&[]) }
    }
}

/// The part of an input that was looked at last.
struct Window<R> {
    input: R,
    /// Where the input stood at first. The other offsets count from there.
    origin: u64,
    start: usize,
    bytes: Buffer,
    is_at_end: bool,
}

impl<R: Read + Seek> Peek for Window<R> {
    fn peek_at(&mut self, offset: usize, len: usize) -> io::Result<&[u8]> {
        /// Enough for a small file, or for the headers of several small chunks.
        const LEAST_READ: usize = 4 << 10;
        let end = self.start + self.bytes.len();
        if offset < self.start || (offset + len > end && !self.is_at_end) {
            let wanted = len.max(LEAST_READ);
            self.input.seek(SeekFrom::Start(self.origin + offset as u64))?;
            self.start = offset;
            self.bytes.clear();
            self.bytes.fill_from(&mut self.input, wanted)?;
            self.is_at_end = self.bytes.len() < wanted;
        }
        Ok(self.bytes.get(offset - self.start..).unwrap_or_default())
    }
}
