//! Telling chunks from bytes that only look like one, in time proportional to the input.

use std::io::Read;

use super::input::Streams;
use crate::{
    buffer::Buffer,
    chunk::{BlockWalker, ChunkDecoder},
    error::{Damage, Error, if_well_formed},
    frame::{self, Chunk, MAX_PART_LEN, Part, StreamPosition, StreamWalker, solve_position},
    lookahead::Peek,
    options::MIN_CHUNK,
    version::Version,
};

/// A false chunk is a run of bytes that only looks like a chunk, and a few such bytes can ask for
/// MiB of decoding. So false chunks may cost this much work in all, in bytes decoded, plus
/// [`ALLOWANCE_PER_BYTE`] for each byte of the input.
const FIRST_ALLOWANCE: u64 = 256 << 20;
const ALLOWANCE_PER_BYTE: u64 = 64;
/// The work that is charged for each byte of a block's header, since reading it builds a tree.
const HEADER_BYTE_WORK: u64 = 256;

/// Each kind of candidate for a chunk has its own allowance, so that the many unlikely ones cannot
/// keep a true chunk from being tried.
#[derive(Clone, Copy)]
enum Candidate {
    /// A header or an end marker follows it as it should.
    Likely,
    Unlikely,
}

/// What stands where a chunk's header says that its body ends.
enum Successor {
    /// The header of the next chunk of its stream.
    Chunk(Chunk),
    /// The end of its stream.
    End,
    /// Anything else.
    Junk,
}

pub(super) struct Verifier<'a, R> {
    pub input: Streams<R>,
    /// The bytes of the chunk that was last decoded.
    pub decoded: Buffer,
    decoder: &'a mut ChunkDecoder,
    blocks: BlockWalker,
    /// The work that false chunks have cost, for each kind of [`Candidate`].
    wasted: [u64; 2],
}

impl<'a, R: Read> Verifier<'a, R> {
    pub(super) fn new(input: Streams<R>, decoder: &'a mut ChunkDecoder) -> Self {
        let blocks = BlockWalker::default();
        Self { input, decoded: Buffer::default(), decoder, blocks, wasted: [0; 2] }
    }

    pub(super) fn is_end(&mut self, offset: u64) -> Result<bool, Error> {
        Ok(self.input.byte_at(offset)?.is_none())
    }

    /// The header or end marker at `offset`, if a well-formed one is there.
    pub(super) fn part_at(
        &mut self,
        offset: u64,
        expected: StreamPosition,
    ) -> Result<Option<Part>, Error> {
        if_well_formed(frame::read_part(&mut self.input, offset, expected))
    }

    /// Decodes a chunk that should be at `position`, or says what is wrong with it.
    pub(super) fn decode(&mut self, chunk: &Chunk, position: u64) -> Result<(), Error> {
        let body = self.input.peek_up_to(chunk.body_offset, chunk.header.body_len)?;
        let wasted = &mut self.wasted[Candidate::Likely as usize];
        self.decoded.clear();
        // An intact chunk may copy from a lost one. That is quick to see, so it is charged little.
        if chunk.header.position == position
            && let Err(damage) = self.decoder.history.check_sources(chunk, body)
        {
            *wasted += body.len() as u64;
            return Err(damage.at(chunk.offset));
        }
        let outcome = chunk
            .check_position(position)
            .and_then(|()| frame::check_complete(chunk, body))
            .and_then(|()| self.decoder.append(chunk, body, &mut self.decoded));
        let work = (chunk.header.len + body.len()) as u64;
        *wasted = if outcome.is_ok() { wasted.saturating_sub(work) } else { *wasted + work };
        outcome
    }

    /// Lets later chunks copy from the one that was decoded last.
    pub(super) fn keep(&mut self, chunk: &Chunk) -> Result<(), Error> {
        self.decoder.history.keep(chunk, &self.decoded)
    }

    /// The chunk at `offset`, if there is an intact one. A chunk of version 1 states no position,
    /// and is expected up to `most_lost` original bytes after `position` or another stream's start.
    pub(super) fn chunk_at(
        &mut self,
        offset: u64,
        position: u64,
        most_lost: u64,
    ) -> Result<Option<Chunk>, Error> {
        let Some(version) = self.input.byte_at(offset)?.and_then(frame::version_of_chunk) else {
            return Ok(None);
        };
        let Some(Part::Chunk(mut chunk)) =
            self.part_at(offset, StreamPosition { version, position })?
        else {
            return Ok(None);
        };
        let kind = match self.successor(&chunk)? {
            Successor::Junk => Candidate::Unlikely,
            _ => Candidate::Likely,
        };
        let wasted_before = self.wasted;
        let Some(found) = self.position_by_checksum(&chunk, kind)? else { return Ok(None) };
        // Some position fits the CRC of any damaged chunk of version 1. So an unexpected one is
        // believed only if it is round and near, or if the next chunk confirms it.
        let len = chunk.header.len as u64;
        let is_round = found.is_multiple_of(MIN_CHUNK as u64)
            || (len >= MIN_CHUNK as u64 && found.is_multiple_of(len));
        let is_near = found.min(found.wrapping_sub(position)) <= most_lost;
        let is_believed = found == chunk.header.position || (is_round && is_near);
        if is_believed {
            self.wasted = wasted_before;
        }
        chunk.header.position = found;
        Ok((is_believed || self.is_length_confirmed(&chunk)?).then_some(chunk))
    }

    /// The chunk that the end marker at `offset` really is, if what follows confirms its length.
    ///
    /// If a chunk's first byte is zeroed, it reads as an end marker, with its length as the total.
    /// For a stream's second chunk that total is even correct, if the first chunk is as long.
    pub(super) fn chunk_for_end_marker(
        &mut self,
        offset: u64,
        expected: StreamPosition,
    ) -> Result<Option<Chunk>, Error> {
        let first = frame::first_byte(expected.version);
        let read = frame::read_chunk(&mut self.input, offset, first, expected);
        let Some(chunk) = if_well_formed(read)? else { return Ok(None) };
        Ok((chunk.position() == expected && self.is_length_confirmed(&chunk)?).then_some(chunk))
    }

    /// Whether what follows `chunk` shows that the lengths in its header are right.
    pub(super) fn is_length_confirmed(&mut self, chunk: &Chunk) -> Result<bool, Error> {
        match self.successor(chunk)? {
            Successor::Junk => Ok(false),
            Successor::End => Ok(true),
            Successor::Chunk(next) if next.header.version.states_position() => {
                Ok(!self.is_misread(&next, chunk.body_offset)?)
            }
            // In version 1, only the next chunk's checksum tells its position.
            Successor::Chunk(next) => self.is_intact(&next, Candidate::Likely),
        }
    }

    fn successor(&mut self, chunk: &Chunk) -> Result<Successor, Error> {
        let mut walker = StreamWalker::after(chunk);
        if chunk.header.is_sole && !frame::is_between_streams(&mut self.input, walker.offset)? {
            return Ok(Successor::Junk);
        }
        let next = if_well_formed(walker.next_chunk(&mut self.input))?;
        Ok(next.map_or(Successor::Junk, |next| next.map_or(Successor::End, Successor::Chunk)))
    }

    /// Whether `chunk`'s header was read from a few bytes too early or too late, which can still
    /// give the right position. That is so if an intact chunk, from `earliest` on, has the same body.
    fn is_misread(&mut self, chunk: &Chunk, earliest: u64) -> Result<bool, Error> {
        let first = chunk.body_offset.saturating_sub(MAX_PART_LEN as u64).max(earliest);
        for offset in (first..chunk.body_offset).filter(|&offset| offset != chunk.offset) {
            if let Some(Part::Chunk(other)) = self.part_at(offset, chunk.position())?
                && other.body_offset == chunk.body_offset
                && self.is_intact(&other, Candidate::Unlikely)?
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether `chunk` passes its checksum at the position in its header.
    fn is_intact(&mut self, chunk: &Chunk, kind: Candidate) -> Result<bool, Error> {
        let wasted_before = self.wasted;
        let is_intact = self.position_by_checksum(chunk, kind)? == Some(chunk.header.position);
        if is_intact {
            self.wasted = wasted_before;
        }
        Ok(is_intact)
    }

    /// Decodes `chunk`, and returns the position at which it passes its checksum. The work is
    /// counted as wasted, and the caller takes that back if it believes the chunk.
    fn position_by_checksum(
        &mut self,
        chunk: &Chunk,
        kind: Candidate,
    ) -> Result<Option<u64>, Error> {
        if !self.has_allowance(kind, chunk.offset) || !self.may_guess(chunk.offset) {
            return Ok(None);
        }
        let header = chunk.header;
        let wasted = &mut self.wasted[kind as usize];
        let body = self.input.peek_up_to(chunk.body_offset, header.body_len)?;
        if body.len() < header.body_len || walk(chunk, body, &mut self.blocks, wasted).is_err() {
            return Ok(None);
        }
        if self.decoder.history.check_sources(chunk, body).is_err() {
            *wasted += body.len() as u64;
            return Ok(None);
        }
        *wasted += (header.len + header.body_len + MIN_CHUNK) as u64;
        self.decoded.clear();
        let original = self.decoded.claim(header.len);
        let Ok(hashed) = self.decoder.decode_unchecked(chunk, body, original) else {
            return Ok(None);
        };
        Ok(match header.version {
            Version::One => Some(solve_position(header, hashed, body, original, chunk.checksum)),
            Version::Two => (frame::checksum(header, hashed, body, original) == chunk.checksum)
                .then_some(header.position),
        })
    }

    fn has_allowance(&self, kind: Candidate, offset: u64) -> bool {
        self.wasted[kind as usize] <= FIRST_ALLOWANCE + ALLOWANCE_PER_BYTE * offset
    }

    /// Whether enough of the allowance is left to trust a header at `offset` that no checksum has
    /// confirmed.
    pub(super) fn may_guess(&self, offset: u64) -> bool {
        self.has_allowance(Candidate::Likely, offset)
    }

    /// Where the body of a damaged chunk ends: where its blocks do, or else where its header says.
    pub(super) fn body_end(&mut self, chunk: &Chunk) -> Result<u64, Error> {
        let body = self.input.peek_up_to(chunk.body_offset, chunk.header.body_len)?;
        let wasted = &mut self.wasted[Candidate::Likely as usize];
        Ok(match walk(chunk, body, &mut self.blocks, wasted) {
            Ok(()) => chunk.body_offset + body.len() as u64,
            Err(Error::Damaged { offset, cause: Damage::UnusedBytes { .. }, .. }) => offset,
            Err(Error::Damaged { cause: Damage::BlockOverrun, .. }) => chunk.end_offset(),
            // Version 1 states no position, so only a first block tells its header from noise.
            Err(Error::Damaged { offset, .. } | Error::Unsupported { offset, .. })
                if offset == chunk.body_offset && !chunk.header.version.states_position() =>
            {
                offset
            }
            Err(_) => chunk.end_offset(),
        })
    }
}

/// Reads the blocks' headers and adds the cost to `work`. Nearly all false chunks fail here.
fn walk(chunk: &Chunk, body: &[u8], walker: &mut BlockWalker, work: &mut u64) -> Result<(), Error> {
    walker.walk(chunk, body, |block, _, _| {
        *work += HEADER_BYTE_WORK * block.header.len() as u64;
        Ok(())
    })
}
