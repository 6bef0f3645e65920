//! Reading in order, for as long as the input is intact.

use std::io::Read;

use super::verifier::Verifier;
use crate::{
    error::Error,
    frame::{self, Chunk, EndMarker, Part, StreamPosition, StreamWalker},
};

/// A point between two parts of the input.
#[derive(Clone, Copy, Default)]
pub(super) struct Cursor {
    pub offset: u64,
    /// `None` between streams.
    pub stream: Option<StreamPosition>,
    /// After damage, the chunk header at `offset`, if it can be read and has the expected position.
    pub header: Option<Chunk>,
}

/// What a cursor has met.
pub(super) enum Encounter {
    /// An intact chunk, whose bytes the verifier holds.
    Chunk(Chunk),
    /// A stream's start or end.
    Marker,
    EndOfInput,
    Damage(Error),
}

impl From<StreamWalker> for Cursor {
    fn from(walker: StreamWalker) -> Self {
        Self { offset: walker.offset, stream: walker.expected, header: None }
    }
}

impl Cursor {
    pub(super) fn before(chunk: &Chunk) -> Self {
        Self { offset: chunk.offset, stream: Some(chunk.position()), header: None }
    }

    pub(super) fn after(chunk: &Chunk) -> Self {
        StreamWalker::after(chunk).into()
    }

    pub(super) fn position(&self) -> u64 {
        self.stream.map_or(0, |expected| expected.position)
    }

    /// Whether `chunk` could come later in the same stream. For a cursor between streams, that
    /// means the next stream.
    pub(super) fn leads_to(&self, chunk: &Chunk) -> bool {
        chunk.header.position >= self.position().max(1)
            && self.stream.is_none_or(|expected| expected.version == chunk.header.version)
    }

    /// Moves past the next part, unless that is damaged. It fails only if reading does.
    pub(super) fn advance(
        &mut self,
        verifier: &mut Verifier<'_, impl Read>,
    ) -> Result<Encounter, Error> {
        match self.pass_part(verifier) {
            Err(Error::Read(error)) => Err(Error::Read(error)),
            outcome => Ok(outcome.unwrap_or_else(Encounter::Damage)),
        }
    }

    fn pass_part(&mut self, verifier: &mut Verifier<'_, impl Read>) -> Result<Encounter, Error> {
        let offset = self.offset;
        let Some(expected) = self.stream else {
            if offset > 0 && verifier.is_end(offset)? {
                return Ok(Encounter::EndOfInput);
            }
            *self = StreamWalker::begin(&mut verifier.input, offset)?.into();
            return Ok(Encounter::Marker);
        };
        match frame::read_part(&mut verifier.input, offset, expected)? {
            Part::Chunk(chunk) => {
                self.header = Some(chunk).filter(|chunk| chunk.position() == expected);
                verifier.decode(&chunk, expected.position)?;
                *self = Self::after(&chunk);
                Ok(Encounter::Chunk(chunk))
            }
            Part::End(marker @ EndMarker { end_offset, .. }) => {
                marker.check_total(expected.position, offset)?;
                if !frame::is_between_streams(&mut verifier.input, end_offset)?
                    && let Some(chunk) = verifier.chunk_for_end_marker(offset, expected)?
                {
                    self.header = Some(chunk);
                    return Err(Error::TrailingJunk { offset: end_offset });
                }
                *self = Self { offset: end_offset, stream: None, header: None };
                Ok(Encounter::Marker)
            }
        }
    }

    /// Moves past a damaged chunk and returns it, if what follows confirms the length in its
    /// header. That is the usual case, since most damage lies within one body.
    pub(super) fn skip_confirmed(
        &mut self,
        verifier: &mut Verifier<'_, impl Read>,
    ) -> Result<Option<Chunk>, Error> {
        if let Some(chunk) = self.header
            && verifier.may_guess(chunk.offset)
            && verifier.is_length_confirmed(&chunk)?
        {
            *self = Self::after(&chunk);
            return Ok(Some(chunk));
        }
        Ok(None)
    }
}
