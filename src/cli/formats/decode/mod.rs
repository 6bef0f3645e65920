//! Decoders for other compressors' formats.
//!
//! A file is a run of members, which some formats call frames or streams. [`Members`] finds each by
//! its signature and judges what follows the last. A [`Member`] decodes one, a piece at a time.
//! Crates do that, except for the frames of lz4, whose crate takes a cut file for complete.

mod buffered;
mod bzip2;
mod fault;
mod gzip;
mod lz4;
mod lzma;
mod zstd;

use std::io::{self, BufRead, Read};

use self::{buffered::Buffered, fault::Fault, lzma::Lzma};
use super::Format;
use crate::cli::files::is_zeros;

/// The bytes to decode in one step, where the format leaves the choice.
const PIECE: usize = 128 << 10;

/// Decodes `input`, which begins at its signature, with a window of at most `memory` bytes.
///
/// The reader ends only once all of `input` is read and verified. It gives all that could be decoded
/// before an error, and then keeps failing.
pub fn reader<'a>(
    format: Format,
    input: impl Read + Send + 'a,
    memory: usize,
) -> Box<dyn BufRead + Send + 'a> {
    let source = Buffered::new(Box::new(input));
    let members = Members { format, source, memory, current: None, any_opened: false };
    Box::new(Reader { members, piece: Vec::new(), given: 0, failure: None })
}

/// The decoder of one member.
trait Member: Send {
    /// Puts the next bytes, if any, in the empty `piece`. Returns whether the member has ended, and
    /// then it is verified.
    fn step(&mut self, source: &mut Buffered, piece: &mut Vec<u8>) -> Result<bool, Fault>;
}

struct Members<'a> {
    format: Format,
    source: Buffered<'a>,
    memory: usize,
    current: Option<Box<dyn Member>>,
    any_opened: bool,
}

impl Members<'_> {
    /// Puts the next bytes, if any, in the empty `piece`. Returns whether the file has ended.
    fn step(&mut self, piece: &mut Vec<u8>) -> Result<bool, Fault> {
        let Some(member) = &mut self.current else {
            self.current = self.open_next()?;
            self.any_opened = true;
            return Ok(self.current.is_none());
        };
        if member.step(&mut self.source, piece)? {
            self.current = None;
        }
        Ok(false)
    }

    fn open_next(&mut self) -> Result<Option<Box<dyn Member>>, Fault> {
        let source = &mut self.source;
        let memory = self.memory;
        let first = !self.any_opened;
        let skipped = matches!(self.format, Format::Zstd | Format::Lz4) && skip_frames(source)?;
        if self.format == Format::Xz && !first {
            while source.skip_if(lzma::XZ_PADDING)? {}
        }
        let head = source.peek(lzma::XZ_SIGNATURE.len())?;
        let is = |signature: &[u8]| head.starts_with(signature);
        // The two formats share their skippable frames, so only the first other frame tells which.
        if first && skipped && (is(lz4::SIGNATURE) || is(lz4::LEGACY_SIGNATURE)) {
            self.format = Format::Lz4;
        }
        Ok(Some(match self.format {
            Format::Gzip if is(gzip::SIGNATURE) => Box::new(gzip::Gzip::new()),
            Format::Zstd if is(zstd::SIGNATURE) => Box::new(zstd::Frame::new(memory)?),
            Format::Xz if is(lzma::XZ_SIGNATURE) => Box::new(Lzma::xz(memory)?),
            Format::Bzip2 if is(bzip2::SIGNATURE) => Box::new(bzip2::Bzip2::new()),
            Format::Lz4 if is(lz4::SIGNATURE) => Box::new(lz4::Frame::open(source)?),
            Format::Lz4 if is(lz4::LEGACY_SIGNATURE) => Box::new(lz4::Legacy::open(source)?),
            Format::Lzip if is(lzma::LZIP_SIGNATURE) => Box::new(Lzma::lzip(memory)?),
            // A file that is all zeros would pass for an empty one with padding.
            Format::Lzma if first && !is(&[0; 5]) => Box::new(Lzma::alone(memory)?),
            _ if first && !skipped && head.len() < lzma::XZ_SIGNATURE.len() => {
                return Err(Fault::Truncated);
            }
            _ if first && !skipped => return Err(Fault::Damaged("wrong signature")),
            _ => return skip_padding(source).map(|()| None),
        }))
    }
}

/// Passes over the zeros with which tar fills its last record. Nothing else may follow the last
/// member.
fn skip_padding(source: &mut Buffered) -> Result<(), Fault> {
    loop {
        let rest = source.peek(1)?;
        if !is_zeros(rest) {
            return Err(Fault::Junk);
        }
        match rest.len() {
            0 => return Ok(()),
            len => source.consume(len),
        }
    }
}

/// Passes over the skippable frames of zstd and lz4, and returns whether there were any.
fn skip_frames(source: &mut Buffered) -> Result<bool, Fault> {
    let mut has_skipped = false;
    while let [0x50..=0x5F, 0x2A, 0x4D, 0x18, ..] = source.peek(4)? {
        has_skipped = true;
        source.consume(4);
        let mut left = source.number(4)? as usize;
        while left > 0 {
            left -= source.take(left.min(PIECE))?.len();
        }
    }
    Ok(has_skipped)
}

struct Reader<'a> {
    members: Members<'a>,
    piece: Vec<u8>,
    /// How much of `piece` has been read.
    given: usize,
    failure: Option<(io::ErrorKind, String)>,
}

impl BufRead for Reader<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.given == self.piece.len() {
            if let Some((kind, message)) = &self.failure {
                return Err(io::Error::new(*kind, message.clone()));
            }
            self.piece.clear();
            self.given = 0;
            match self.members.step(&mut self.piece) {
                Ok(true) => break,
                Ok(false) => {}
                Err(fault) => {
                    let error = fault.into_error(self.members.format);
                    self.failure = Some((error.kind(), error.to_string()));
                }
            }
        }
        Ok(&self.piece[self.given..])
    }

    fn consume(&mut self, len: usize) {
        self.given += len;
    }
}

impl Read for Reader<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.fill_buf()?.read(buffer)?;
        self.consume(len);
        Ok(len)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Under a container's limit no allocation fails, so only the count of bytes can tell.
    #[test]
    fn a_window_may_be_larger_than_the_memory_until_the_data_is_too() {
        const MEMORY: usize = 1 << 20;
        for (len, fits) in [(MEMORY / 2, true), (2 * MEMORY, false)] {
            let zeros = vec![0; len];
            let archives = [
                (Format::Zstd, ::zstd::encode_all(&zeros[..], 3).unwrap()),
                (Format::Xz, liblzma::encode_all(&zeros[..], 2).unwrap()),
            ];
            for (format, archive) in archives {
                let copied = io::copy(&mut reader(format, &archive[..], MEMORY), &mut io::sink());
                let expected = if fits { Ok(len as u64) } else { Err(io::ErrorKind::OutOfMemory) };
                assert_eq!(copied.map_err(|error| error.kind()), expected, "{format:?}");
            }
        }
    }
}
