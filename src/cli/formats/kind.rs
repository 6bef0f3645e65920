//! The one rule for what an input is, going by its bytes and then by its name.

use std::io::{self, BufRead, BufReader, Cursor, Read};

use anyhow::{Result, bail};
use huff::{Decoder, Options, Sniffed};
use memchr::memchr;

use super::{Format, decode, is_tar};
use crate::cli::files::Source;

/// What an input is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Plain,
    Huff,
    /// It is huff's, and only its parity tells, because its signature is damaged.
    DamagedHuff,
    Other(Format),
    /// A compressed format of this name that huff does not decode.
    Undecodable(&'static str),
}

impl Kind {
    /// The kind of an input that is named as `source`. Only if the library has `sniffed` nothing in
    /// it, and its suffix says otherwise, is its `start` needed.
    pub(super) fn new(
        sniffed: Sniffed,
        source: &Source,
        start: impl FnOnce() -> io::Result<Vec<u8>>,
    ) -> io::Result<Self> {
        Ok(match sniffed {
            Sniffed::Huff => Self::Huff,
            Sniffed::DamagedHuff => Self::DamagedHuff,
            Sniffed::Other(name) => {
                Format::named(name).map_or(Self::Undecodable(name), Self::Other)
            }
            // An archive without its signature is damaged, and its decoder says so. But text or a
            // tar under such a name is mostly one that a browser has decompressed.
            Sniffed::Plain if source.has_suffix() => Self::Huff,
            Sniffed::Plain => match Format::of_suffix(source.path()) {
                Some(format) if may_be_damaged_archive(&start()?) => Self::Other(format),
                _ => Self::Plain,
            },
        })
    }

    /// The kind of an input of which `start` is all that is known.
    pub fn of_bytes(start: &[u8], source: &Source) -> Self {
        let head = || Ok(start[..start.len().min(HEAD_LEN)].to_vec());
        let kind = huff::sniff(Cursor::new(start)).and_then(|it| Self::new(it, source, head));
        kind.expect("reading a slice does not fail")
    }

    /// As [`Self::of_bytes`], but only if the rest of the input is not worth waiting for.
    ///
    /// Any input might be a file with parity whose start is overwritten. If it has a signature, its
    /// decoder would then fail, so no wrong answer comes of believing that. Text is believed
    /// too, because a live log must not wait.
    pub(super) fn of_start(start: &[u8], source: &Source) -> Option<Self> {
        match Self::of_bytes(start, source) {
            _ if start.is_empty() => None,
            Self::Plain if start.len() < huff::SNIFF_LEN && !is_text(start) => None,
            kind => Some(kind),
        }
    }

    pub fn is_huff(self) -> bool {
        matches!(self, Self::Huff | Self::DamagedHuff)
    }

    /// What messages call it, if it is another compressor's.
    pub fn other_name(self) -> Option<&'static str> {
        match self {
            Self::Other(format) => Some(format.name()),
            Self::Undecodable(name) => Some(name),
            Self::Plain | Self::Huff | Self::DamagedHuff => None,
        }
    }

    /// Makes the first bytes of such an input fit for its decoder. Damage may have formed the start
    /// of another stream, which the decoder would believe; a zero sends it in search of the shards.
    pub fn clear_false_start(self, start: &mut [u8]) {
        if let (Self::DamagedHuff, [first, ..]) = (self, start) {
            *first = 0;
        }
    }

    /// What `input` holds, with one layer of compression taken off. `options` serve huff's own
    /// format, and any other may take `memory` bytes.
    pub fn decode<'a>(
        self,
        input: impl Read + Send + 'a,
        options: &Options,
        memory: usize,
    ) -> Result<Box<dyn BufRead + Send + 'a>> {
        /// The bytes of a plain input that are read at a time. They stay in the cache.
        const PIECE: usize = 128 << 10;
        Ok(match self {
            Self::Plain => Box::new(BufReader::with_capacity(PIECE, input)),
            Self::Huff | Self::DamagedHuff => {
                Box::new(Decoder::with_options(input, options.clone()))
            }
            Self::Other(format) => decode::reader(format, input, memory),
            Self::Undecodable(name) => bail!("is in {name} format, which is not decoded"),
        })
    }
}

/// How much of its start shows whether an input without a signature is text or a tar.
pub(super) const HEAD_LEN: usize = 4 << 10;

/// Whether `start` has some text, and nothing of a shard. A shard has zero bytes, and within its
/// first dozen some that are not UTF-8. A log may have either, after a crash or in Latin-1.
fn is_text(start: &[u8]) -> bool {
    const LEAST_WITHOUT_A_LINE: usize = 12;
    let is_utf8 = || str::from_utf8(start).err().is_none_or(|error| error.error_len().is_none());
    match memchr(b'\n', start) {
        Some(_) => memchr(0, start).is_none() || is_utf8(),
        None => start.len() >= LEAST_WITHOUT_A_LINE && memchr(0, start).is_none() && is_utf8(),
    }
}

/// No archive is empty, but a full disk or a crash may leave one so.
fn may_be_damaged_archive(start: &[u8]) -> bool {
    start.is_empty() || (memchr(0, start).is_some() && !is_tar(start))
}
