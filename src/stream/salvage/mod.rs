//! Getting every sound chunk out of damaged input.
//!
//! Chunks are read in order until something is wrong. Then `scanner` looks at each later byte for a
//! chunk, which the `verifier` must decode and check. That chunk's position tells how much was lost.

mod input;
mod scanner;
mod verifier;

use std::{
    io::{self, Read, Write},
    ops::Range,
};

use scanner::{Break, Resume, Scanner};
use verifier::{StreamPosition, Verifier};

use super::{
    chunk_decoder::ChunkDecoder,
    frame::{self, Chunk, Part, Sizes},
    frame_reader::PADDED_TO,
};
use crate::error::{Damage, Error};

/// The zeros that may be written without any evidence of how well the data compresses.
const FIRST_ZEROS: u64 = 64 << 20;
/// Lost bytes are believed to have compressed up to this many times better than any others.
const EXPANSION_MARGIN: u64 = 4;

/// The magic number and the version.
const START_LEN: u64 = frame::MAGIC.len() as u64 + 1;

/// A stretch of damage that [`Decompressor::salvage_stream`](super::Decompressor::salvage_stream)
/// has passed.
#[derive(Debug)]
#[non_exhaustive]
pub struct Loss {
    /// What was wrong where it begins.
    pub cause: Error,
    /// The bytes of the compressed input that were skipped.
    pub skipped: Range<u64>,
    /// The zeros that stand for it in the output. The range is empty if there are none.
    pub zeros: Range<u64>,
    /// Whether the zeros are known to be as many as the bytes that were lost. If not, later bytes
    /// may have moved.
    pub is_exact: bool,
}

/// Writes the sound chunks of `input` to `output`, up to `limit` bytes.
pub(super) fn salvage(
    decoder: &mut ChunkDecoder,
    input: impl Read,
    output: impl Write,
    limit: u64,
    mut report: impl FnMut(Loss),
) -> Result<Sizes, Error> {
    let mut scanner = Scanner::new(Verifier::new(input, decoder));
    let mut output = Output { output, written: 0, limit, spare_zeros: FIRST_ZEROS, expansion: 1 };
    let mut at = Break { offset: 0, stream: None, chunk: None };
    while let Some(cause) = read_until_damage(&mut scanner.verifier, &mut at, &mut output)? {
        let resume = scanner.resume(at, |gap| output.most_zeros(gap))?;
        let start = at.offset;
        if let Resume::Chunk(chunk) = &resume {
            output.note_expansion(chunk);
        }
        let gap = Gap::between(at, &cause, &resume);
        let zeros = output.fill(gap.lost, gap.end - start)?;
        let is_exact = gap.is_exact && zeros.end - zeros.start == gap.lost;
        let is_padding = matches!(resume, Resume::Nothing { is_blank: true, .. })
            && at.stream.is_none()
            && start > 0
            && gap.end.is_multiple_of(PADDED_TO);
        if !is_padding {
            report(Loss { cause, skipped: start..gap.end, zeros, is_exact });
        }
        (at.offset, at.stream) = match resume {
            Resume::Chunk(chunk) => (chunk.offset, Some(StreamPosition::of(&chunk))),
            Resume::StreamEnd { next, .. } => (next, None),
            Resume::Nothing { offset, .. } => {
                at.offset = offset;
                break;
            }
        };
    }
    output.output.flush().map_err(Error::Write)?;
    Ok(Sizes { original: output.written, compressed: at.offset })
}

/// What lies between damage and the point where reading goes on.
struct Gap {
    end: u64,
    /// The original bytes that it stood for, as far as that is known.
    lost: u64,
    is_exact: bool,
}

impl Gap {
    fn between(damage: Break, cause: &Error, resume: &Resume) -> Self {
        let position = damage.position();
        match *resume {
            Resume::Nothing { offset, .. } => Self { end: offset, lost: 0, is_exact: false },
            Resume::StreamEnd { offset, total, next } => {
                // Without an end marker, only a body that decodes confirms its chunk's length.
                let has_decoded =
                    matches!(cause, Error::Damaged { cause: Damage::Checksum { .. }, .. });
                Self { end: offset, lost: total - position, is_exact: next > offset || has_decoded }
            }
            Resume::Chunk(Chunk { header, offset: end, .. }) => {
                let is_same_version = damage.stream.is_none_or(|own| own.version == header.version);
                if header.position > 0 && header.position >= position && is_same_version {
                    return Self { end, lost: header.position - position, is_exact: true };
                }
                // Another stream has begun, and the last one may have lost any number of bytes.
                let is_only_its_start = damage.stream.is_none() && end - damage.offset == START_LEN;
                Self { end, lost: header.position, is_exact: is_only_its_start }
            }
        }
    }
}

/// Moves `at` past all that is sound. Returns what is wrong there, unless the input has ended.
fn read_until_damage(
    verifier: &mut Verifier<'_, impl Read>,
    at: &mut Break,
    output: &mut Output<impl Write>,
) -> Result<Option<Error>, Error> {
    loop {
        let offset = at.offset;
        verifier.input.release(offset);
        at.chunk = None;
        (at.offset, at.stream) = match at.stream {
            None if offset > 0 && verifier.input.get(offset, 1)?.is_empty() => return Ok(None),
            None => match verifier.start_at(offset)? {
                Ok(version) => (offset + START_LEN, Some(StreamPosition { version, position: 0 })),
                Err(cause) => return Ok(Some(cause)),
            },
            Some(expected) => match verifier.part_at(offset, expected)? {
                Ok(Part::End { total }) if total == expected.position => {
                    let next = offset + frame::end(total).len() as u64;
                    if !verifier.is_between_streams(next)? {
                        at.chunk = verifier.chunk_for_end_marker(offset, expected)?;
                    }
                    if at.chunk.is_some() {
                        return Ok(Some(Error::TrailingJunk { offset: next }));
                    }
                    (next, None)
                }
                Ok(Part::End { total }) => {
                    let damage = Damage::TotalLength { expected: total, found: expected.position };
                    return Ok(Some(damage.at(offset)));
                }
                Ok(Part::Chunk(chunk)) => {
                    at.chunk = Some(chunk);
                    if let Err(cause) = verifier.decode(&chunk, expected)? {
                        return Ok(Some(cause));
                    }
                    output.write_chunk(&chunk, &verifier.decoded)?;
                    (chunk.end_offset(), StreamPosition::after(&chunk))
                }
                Err(cause) => return Ok(Some(cause)),
            },
        };
    }
}

/// Takes the chunks, and as many zeros as the evidence allows.
struct Output<W> {
    output: W,
    written: u64,
    limit: u64,
    /// The zeros that may still stand for bytes that are missing from the input altogether.
    spare_zeros: u64,
    /// The most bytes that one byte of a sound chunk has stood for.
    expansion: u64,
}

impl<W: Write> Output<W> {
    fn note_expansion(&mut self, chunk: &Chunk) {
        let expansion = (chunk.header.len as u64).div_ceil(chunk.end_offset() - chunk.offset);
        self.expansion = self.expansion.max(expansion);
    }

    fn most_zeros(&self, gap: u64) -> u64 {
        self.spare_zeros.saturating_add(gap.saturating_mul(EXPANSION_MARGIN * self.expansion))
    }

    fn write(&mut self, mut bytes: impl Read, len: u64) -> Result<(), Error> {
        if len > self.limit - self.written {
            return Err(Error::LimitExceeded { limit: self.limit });
        }
        self.written += io::copy(&mut bytes, &mut self.output).map_err(Error::Write)?;
        Ok(())
    }

    fn write_chunk(&mut self, chunk: &Chunk, original: &[u8]) -> Result<(), Error> {
        self.note_expansion(chunk);
        self.spare_zeros += original.len() as u64;
        self.write(original, original.len() as u64)
    }

    /// Writes `len` zeros for `gap` damaged bytes, or none if that is too many to believe.
    fn fill(&mut self, len: u64, gap: u64) -> Result<Range<u64>, Error> {
        let start = self.written;
        if let Some(left) = self.most_zeros(gap).checked_sub(len) {
            self.spare_zeros = self.spare_zeros.min(left);
            self.write(io::repeat(0).take(len), len)?;
        }
        Ok(start..self.written)
    }
}
