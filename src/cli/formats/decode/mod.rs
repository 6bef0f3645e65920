//! Decoders for other compressors' formats.
//!
//! A file is a run of members, which some formats call frames or streams. [`Members`] finds each by
//! its signature and judges what follows the last. A [`Member`] decodes one, a piece at a time.
//! Crates undo the compression, but they skip some of the checks in their containers, so the
//! containers of zstd, xz, lz4 and lzip are read here.

mod bzip2;
mod dictionary;
mod fault;
mod gzip;
mod lz4;
mod lzip;
mod lzma;
mod source;
mod xz;
mod xz_block;
mod zstd;

use std::io::{self, Read};

use self::{fault::Fault, source::Source};
use super::Format;

/// The bytes to decode in one step, where the format leaves the choice.
const PIECE: usize = 64 << 10;

/// Decodes `input`, which begins at its signature, with a window of at most `memory` bytes.
///
/// The reader ends only once all of `input` is read and verified. After an error it keeps failing.
pub fn reader<'a>(
    format: Format,
    input: impl Read + Send + 'a,
    memory: usize,
) -> Box<dyn Read + Send + 'a> {
    let source = Source::new(Box::new(input));
    let members = Members { format, source, memory, current: None, any_opened: false };
    Box::new(Reader { members, piece: Vec::new(), given: 0, failure: None })
}

/// The decoder of one member.
trait Member: Send {
    /// Puts the next bytes, if any, in the empty `piece`. Returns whether the member has ended, and
    /// then it is verified.
    fn step(&mut self, source: &mut Source, piece: &mut Vec<u8>) -> Result<bool, Fault>;
}

struct Members<'a> {
    format: Format,
    source: Source<'a>,
    memory: usize,
    current: Option<Box<dyn Member + 'a>>,
    any_opened: bool,
}

impl<'a> Members<'a> {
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

    fn open_next(&mut self) -> Result<Option<Box<dyn Member + 'a>>, Fault> {
        let (source, memory, first) = (&mut self.source, self.memory, !self.any_opened);
        let skipped = matches!(self.format, Format::Zstd | Format::Lz4) && skip_frames(source)?;
        let head = source.peek(xz::SIGNATURE.len())?;
        let is = |signature: &[u8]| head.starts_with(signature);
        // The two formats share their skippable frames, so only the first other frame tells which.
        if first && skipped && (is(lz4::SIGNATURE) || is(lz4::LEGACY_SIGNATURE)) {
            self.format = Format::Lz4;
        }
        Ok(Some(match self.format {
            Format::Gzip if is(gzip::SIGNATURE) => Box::new(gzip::Gzip::new()),
            Format::Zstd if is(zstd::SIGNATURE) => Box::new(zstd::Frame::open(source, memory)?),
            Format::Xz if is(xz::SIGNATURE) => Box::new(xz::Stream::open(source, memory)?),
            Format::Bzip2 if is(bzip2::SIGNATURE) => Box::new(bzip2::Bzip2::new()),
            Format::Lz4 if is(lz4::SIGNATURE) => Box::new(lz4::Frame::open(source)?),
            Format::Lz4 if is(lz4::LEGACY_SIGNATURE) => Box::new(lz4::Legacy::open(source)?),
            Format::Lzip if is(lzip::SIGNATURE) => Box::new(lzip::Lzip::open(source, memory)?),
            Format::Lzma if first => Box::new(lzma::Lzma::open(source, memory)?),
            _ if first && !skipped && head.len() < xz::SIGNATURE.len() => {
                return Err(Fault::Truncated);
            }
            _ if first && !skipped => return Err(Fault::Damaged("wrong signature")),
            _ => return self.expect_end().map(|()| None),
        }))
    }

    fn expect_end(&mut self) -> Result<(), Fault> {
        // These programs pass silently over the zeros with which tar fills its last block.
        if matches!(self.format, Format::Gzip | Format::Lzip) {
            while self.source.skip_if(&[0])? {}
        }
        if self.source.peek(1)?.is_empty() { Ok(()) } else { Err(Fault::Junk) }
    }
}

/// Passes over the skippable frames of zstd and lz4, and returns whether there were any.
fn skip_frames(source: &mut Source) -> Result<bool, Fault> {
    let start = source.position();
    while let [0x50..=0x5F, 0x2A, 0x4D, 0x18, ..] = source.peek(4)? {
        source.consume(4);
        let mut left = source.number(4)? as usize;
        while left > 0 {
            left -= source.take(left.min(PIECE))?.len();
        }
    }
    Ok(source.position() > start)
}

struct Reader<'a> {
    members: Members<'a>,
    piece: Vec<u8>,
    /// How much of `piece` has been read.
    given: usize,
    failure: Option<(io::ErrorKind, String)>,
}

impl Read for Reader<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if let Some((kind, message)) = &self.failure {
            return Err(io::Error::new(*kind, message.clone()));
        }
        while self.given == self.piece.len() {
            self.piece.clear();
            self.given = 0;
            match self.members.step(&mut self.piece) {
                Ok(true) => break,
                Ok(false) => {}
                Err(fault) => {
                    let error = fault.into_error(self.members.format);
                    self.failure = Some((error.kind(), error.to_string()));
                    return Err(error);
                }
            }
        }
        let len = (&self.piece[self.given..]).read(buffer)?;
        self.given += len;
        Ok(len)
    }
}
