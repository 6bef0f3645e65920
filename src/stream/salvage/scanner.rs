//! Finding where to go on after damage.

use std::io::Read;

use super::verifier::{StreamPosition, Verifier};
use crate::{
    error::Error,
    stream::frame::{self, BODY_SURPLUS, Chunk, MAX_CHUNK, MAX_PART_LEN, Part},
    version::Version,
};

/// No chunk is shorter, with its header.
const MIN_CODED_CHUNK: u64 = 9;

/// What comes after the damage.
pub(super) enum Resume {
    /// One that has passed its checks.
    Chunk(Chunk),
    /// The end of a stream that had `total` bytes. Its marker, if it has one, lies before `next`.
    StreamEnd { offset: u64, total: u64, next: u64 },
    /// The end of the input, and whether there were only zeros on the way.
    Nothing { offset: u64, is_blank: bool },
}

/// Where the damage begins.
#[derive(Clone, Copy)]
pub(super) struct Break {
    pub offset: u64,
    /// `None` between streams.
    pub stream: Option<StreamPosition>,
    /// The header that was read there.
    pub chunk: Option<Chunk>,
}

impl Break {
    pub(super) fn position(&self) -> u64 {
        self.stream.map_or(0, |expected| expected.position)
    }
}

pub(super) struct Scanner<'a, R> {
    pub verifier: Verifier<'a, R>,
    /// How far [`Self::outer_chunk`] has looked. It never looks at a byte twice.
    looked_ahead: u64,
}

impl<'a, R: Read> Scanner<'a, R> {
    pub(super) fn new(verifier: Verifier<'a, R>) -> Self {
        Self { verifier, looked_ahead: 0 }
    }

    /// `reach` gives the most bytes that so many damaged ones are likely to have stood for.
    pub(super) fn resume(
        &mut self,
        damage: Break,
        reach: impl Fn(u64) -> u64,
    ) -> Result<Resume, Error> {
        if let Some(resume) = self.skip_one_chunk(damage)? {
            return Ok(resume);
        }
        let (mut offset, mut is_blank, position) = (damage.offset, true, damage.position());
        let mut after_known = offset;
        loop {
            self.verifier.input.release(offset);
            let Some(&byte) = self.verifier.input.get(offset, 1)?.first() else {
                return Ok(Resume::Nothing { offset, is_blank });
            };
            is_blank &= byte == 0;
            if byte == 0 {
                if let Some(end) = self.end_marker_at(offset, damage)? {
                    return Ok(end);
                }
            } else if frame::version_of_chunk(byte).is_some()
                && let Some(chunk) =
                    self.verifier.chunk_at(offset, position, reach(offset - damage.offset))?
            {
                // A lower position right after the known chunks is a duplicate, not a new stream.
                if offset > after_known || chunk.header.position >= position {
                    return Ok(Resume::Chunk(
                        self.outer_chunk(chunk, damage, &reach)?.unwrap_or(chunk),
                    ));
                }
                (offset, after_known) = (chunk.end_offset(), chunk.end_offset());
                continue;
            }
            offset += 1;
        }
    }

    /// Most damage lies within one body, and what follows then confirms that chunk's header.
    fn skip_one_chunk(&mut self, damage: Break) -> Result<Option<Resume>, Error> {
        let chunk = damage.chunk.filter(|chunk| Some(StreamPosition::of(chunk)) == damage.stream);
        let Some(chunk) = chunk else { return Ok(None) };
        if !self.verifier.may_guess(chunk.offset) || !self.verifier.is_followed(&chunk, true)? {
            return Ok(None);
        }
        let (offset, total) = (chunk.end_offset(), chunk.header.end_position());
        let next =
            StreamPosition::after(&chunk).map(|expected| self.verifier.part_at(offset, expected));
        Ok(Some(match next.transpose()? {
            Some(Ok(Part::Chunk(next))) => Resume::Chunk(next),
            Some(_) => {
                Resume::StreamEnd { offset, total, next: offset + frame::end(total).len() as u64 }
            }
            None => Resume::StreamEnd { offset, total, next: offset },
        }))
    }

    /// An end marker has no checksum. So it must end the input or precede a stream, and its total
    /// must account for the damaged bytes.
    fn end_marker_at(&mut self, offset: u64, damage: Break) -> Result<Option<Resume>, Error> {
        let (gap, expected) =
            (offset - damage.offset, StreamPosition { version: Version::One, position: 0 });
        if gap < MIN_CODED_CHUNK || self.verifier.input.get(offset, 2)? == [0, 0] {
            return Ok(None);
        }
        let Ok(Part::End { total }) = self.verifier.part_at(offset, expected)? else {
            return Ok(None);
        };
        let next = offset + frame::end(total).len() as u64;
        let is_enough =
            total.saturating_sub(damage.position()) > gap.saturating_sub(MAX_PART_LEN as u64) / 2;
        let is_likely = is_enough
            && self.verifier.may_guess(offset)
            && self.verifier.is_between_streams(next)?;
        Ok(is_likely.then_some(Resume::StreamEnd { offset, total, next }))
    }

    /// The damaged chunk may have stored a .huf file, and `found` be a part of that. This is so if
    /// the damaged stream goes on soon afterwards, and `found` does not fit in before that point.
    fn outer_chunk(
        &mut self,
        found: Chunk,
        damage: Break,
        reach: impl Fn(u64) -> u64,
    ) -> Result<Option<Chunk>, Error> {
        let (position, end) =
            (damage.position(), damage.offset + (MAX_CHUNK + 2 * BODY_SURPLUS) as u64);
        if found.offset < self.looked_ahead || found.offset < damage.offset + MIN_CODED_CHUNK {
            return Ok(None);
        }
        let (mut last, mut offset) = (found, found.end_offset());
        while offset < end && !self.verifier.input.get(offset, 1)?.is_empty() {
            self.looked_ahead = offset;
            let is_next = offset == last.end_offset();
            let guess = if is_next { last.header.end_position() } else { position };
            let Some(chunk) =
                self.verifier.chunk_at(offset, guess, reach(offset - damage.offset))?
            else {
                offset += 1;
                continue;
            };
            let follows_last = StreamPosition::after(&last).is_some_and(|expected| {
                expected.version == chunk.header.version
                    && expected.position <= chunk.header.position
            });
            let follows_damage = chunk.header.position > position
                && damage.stream.is_none_or(|expected| expected.version == chunk.header.version);
            let has_ended = !is_next && self.verifier.is_followed(&last, false)?;
            if follows_damage && (has_ended || !follows_last) {
                return Ok(Some(chunk));
            }
            (last, offset) = (chunk, chunk.end_offset());
        }
        Ok(None)
    }
}
