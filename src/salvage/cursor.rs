//! Reading in order, for as long as the input is sound.

use std::io::Read;

use super::verifier::{StreamPosition, Verifier};
use crate::{
    error::{Damage, Error},
    frame::{self, Chunk, Part},
};

/// The magic number and the version.
pub(super) const START_LEN: u64 = frame::MAGIC.len() as u64 + 1;

/// A place between two parts of the input.
#[derive(Clone, Copy, Default)]
pub(super) struct Cursor {
    pub offset: u64,
    /// `None` between streams.
    pub stream: Option<StreamPosition>,
    /// After damage, the chunk header at `offset`, if it can be read and has the expected position.
    pub header: Option<Chunk>,
}

/// What a cursor has met.
pub(super) enum Step {
    /// A sound chunk, whose bytes the verifier holds.
    Chunk(Chunk),
    /// A stream's start or end.
    Marker,
    EndOfInput,
    Damage(Error),
}

impl Cursor {
    pub(super) fn before(chunk: &Chunk) -> Self {
        Self { offset: chunk.offset, stream: Some(StreamPosition::of(chunk)), header: None }
    }

    pub(super) fn after(chunk: &Chunk) -> Self {
        Self { offset: chunk.end_offset(), stream: StreamPosition::after(chunk), header: None }
    }

    pub(super) fn position(&self) -> u64 {
        self.stream.map_or(0, |expected| expected.position)
    }

    /// Whether `chunk` could come later in the same stream. For a cursor between streams, that
    /// means the next stream.
    pub(super) fn leads_to(&self, chunk: &Chunk) -> bool {
        let found = StreamPosition::of(chunk);
        found.position >= self.position().max(1)
            && self.stream.is_none_or(|expected| expected.version == found.version)
    }

    /// Moves past the next part, unless that is damaged.
    pub(super) fn step(&mut self, verifier: &mut Verifier<'_, impl Read>) -> Result<Step, Error> {
        let offset = self.offset;
        let Some(expected) = self.stream else {
            if offset > 0 && verifier.is_end(offset)? {
                return Ok(Step::EndOfInput);
            }
            return Ok(verifier.start_at(offset)?.map_or_else(Step::Damage, |version| {
                self.offset += START_LEN;
                self.stream = Some(StreamPosition { version, position: 0 });
                Step::Marker
            }));
        };
        let cause = match verifier.part_at(offset, expected)? {
            Ok(Part::End { total }) if total == expected.position => {
                let next = offset + frame::end(total).len() as u64;
                if !verifier.input.is_between_streams(next)? {
                    self.header = verifier.chunk_for_end_marker(offset, expected)?;
                }
                if self.header.is_none() {
                    (self.offset, self.stream) = (next, None);
                    return Ok(Step::Marker);
                }
                Error::TrailingJunk { offset: next }
            }
            Ok(Part::End { total }) => {
                Damage::TotalLength { expected: total, found: expected.position }.at(offset)
            }
            Ok(Part::Chunk(chunk)) => match verifier.decode(&chunk, expected)? {
                Ok(()) => {
                    *self = Self::after(&chunk);
                    return Ok(Step::Chunk(chunk));
                }
                Err(cause) => {
                    self.header = Some(chunk).filter(|chunk| StreamPosition::of(chunk) == expected);
                    cause
                }
            },
            Err(cause) => cause,
        };
        Ok(Step::Damage(cause))
    }

    /// Moves past a damaged chunk and returns it, if what follows confirms the length in its
    /// header. That is the usual case, since most damage lies within one body.
    pub(super) fn skip_confirmed(
        &mut self,
        verifier: &mut Verifier<'_, impl Read>,
    ) -> Result<Option<Chunk>, Error> {
        match self.header {
            Some(chunk)
                if verifier.may_guess(chunk.offset) && verifier.is_followed(&chunk, true)? =>
            {
                *self = Self::after(&chunk);
                Ok(Some(chunk))
            }
            _ => Ok(None),
        }
    }
}
