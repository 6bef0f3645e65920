//! Telling chunks from bytes that only look like one, in time proportional to the input.

use std::io::Read;

use super::input::InputBuffer;
use crate::{
    buffer::Buffer,
    chunk::{BlockWalker, ChunkDecoder},
    error::{Damage, Error},
    frame::{self, Chunk, ChunkHeader, MAX_PART_LEN, Part, blame, solve_position},
    options::MIN_CHUNK,
    parity::Unwrapper,
    version::Version,
};

/// A false chunk is a run of bytes that only looks like a chunk, and a few such bytes can ask for
/// MiB of decoding. So false chunks may cost this much work in all, in bytes decoded, plus
/// [`ALLOWANCE_PER_BYTE`] for each byte of the input.
const FIRST_ALLOWANCE: u64 = 256 << 20;
const ALLOWANCE_PER_BYTE: u64 = 64;
/// The work that is charged for each byte of a block's header, since reading it builds a tree.
const HEADER_BYTE_WORK: u64 = 256;

/// A candidate chunk is either followed by a fitting header or end marker, or not. Each kind has
/// its own allowance, so that the many of the second kind cannot keep a true chunk from being
/// tried.
const NOT_FOLLOWED: usize = 0;
const FOLLOWED: usize = 1;

/// Where the next chunk of a stream would be.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct StreamPosition {
    pub version: Version,
    pub position: u64,
}

impl StreamPosition {
    pub(super) fn of(chunk: &Chunk) -> Self {
        Self { version: chunk.header.version, position: chunk.header.position }
    }

    /// `None` if the chunk ends its stream.
    pub(super) fn after(chunk: &Chunk) -> Option<Self> {
        let ChunkHeader { version, is_sole, .. } = chunk.header;
        (!is_sole).then_some(Self { version, position: chunk.header.end_position() })
    }
}

pub(super) struct Verifier<'a, R> {
    pub input: InputBuffer<R>,
    /// The bytes of the chunk that was last decoded.
    pub decoded: Buffer,
    decoder: &'a mut ChunkDecoder,
    headers: BlockWalker,
    /// The work that each kind of false chunk has cost.
    wasted: [u64; 2],
}

impl<'a, R: Read> Verifier<'a, R> {
    pub(super) fn new(input: Unwrapper<R>, decoder: &'a mut ChunkDecoder) -> Self {
        let (decoded, headers, wasted) = Default::default();
        Self { input: InputBuffer::new(input), decoded, decoder, headers, wasted }
    }

    /// Gives `read` the bytes from `offset` on. The outer error is the input's.
    fn parse<T>(
        &mut self,
        offset: u64,
        read: impl FnOnce(&mut dyn FnMut() -> Result<u8, Error>) -> Result<T, Error>,
    ) -> Result<Result<T, Error>, Error> {
        let bytes = self.input.get(offset, MAX_PART_LEN)?;
        let (end, mut bytes) = (offset + bytes.len() as u64, bytes.iter().copied());
        Ok(read(&mut || bytes.next().ok_or(Error::Truncated { offset: end })))
    }

    pub(super) fn start_at(&mut self, offset: u64) -> Result<Result<Version, Error>, Error> {
        self.parse(offset, |byte| frame::read_start(byte, offset))
    }

    pub(super) fn part_at(
        &mut self,
        offset: u64,
        expected: StreamPosition,
    ) -> Result<Result<Part, Error>, Error> {
        self.parse(offset, |byte| {
            frame::read_part(byte, offset, expected.version, expected.position)
        })
    }

    /// A stream's second chunk is often as long as its position. It then reads as an end marker if
    /// its first byte becomes zero. Returns that chunk, if what follows it confirms its length.
    pub(super) fn chunk_for_end_marker(
        &mut self,
        offset: u64,
        expected: StreamPosition,
    ) -> Result<Option<Chunk>, Error> {
        let mut first = Some(frame::base(expected.version));
        let part = self.parse(offset, |byte| {
            let fixed = || byte().map(|byte| first.take().unwrap_or(byte));
            frame::read_part(fixed, offset, expected.version, expected.position)
        })?;
        let Ok(Part::Chunk(chunk)) = part else { return Ok(None) };
        Ok((StreamPosition::of(&chunk) == expected && self.is_followed(&chunk, true)?)
            .then_some(chunk))
    }

    /// Lets later chunks copy from the one that was decoded last.
    pub(super) fn keep(&mut self, chunk: &Chunk) -> Result<(), Error> {
        self.decoder.history.keep(chunk, &self.decoded)
    }

    pub(super) fn is_end(&mut self, offset: u64) -> Result<bool, Error> {
        Ok(self.input.get(offset, 1)?.is_empty())
    }

    /// Where the body of a damaged chunk ends: where its blocks do, or else where its header says.
    pub(super) fn body_end(&mut self, chunk: &Chunk) -> Result<u64, Error> {
        let body = self.input.get(chunk.body_offset, chunk.header.body_len)?;
        Ok(match walk(chunk, body, &mut self.headers, &mut self.wasted[FOLLOWED]) {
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

    /// Decodes a chunk that should be at `expected`, and says what is wrong with it.
    pub(super) fn decode(
        &mut self,
        chunk: &Chunk,
        expected: StreamPosition,
    ) -> Result<Result<(), Error>, Error> {
        let (expected, found) = (expected.position, chunk.header.position);
        let body = self.input.get(chunk.body_offset, chunk.header.body_len)?;
        self.decoded.clear();
        // A sound chunk may copy from a lost one. That is quick to see, and no sign of false
        // chunks.
        if let Err(damage) = self.decoder.history.check_sources(chunk, body)
            && found == expected
        {
            self.wasted[FOLLOWED] += body.len() as u64;
            return Ok(Err(damage.at(chunk.offset)));
        }
        let outcome = if found != expected {
            Err(Damage::Position { expected, found }.at(chunk.offset))
        } else if body.len() < chunk.header.body_len {
            let offset = chunk.body_offset + body.len() as u64;
            Err(blame(chunk, body, Error::Truncated { offset }))
        } else {
            self.decoder.append(chunk, body, &mut self.decoded)
        };
        let (work, wasted) = ((chunk.header.len + body.len()) as u64, &mut self.wasted[FOLLOWED]);
        *wasted = if outcome.is_ok() { wasted.saturating_sub(work) } else { *wasted + work };
        Ok(outcome)
    }

    /// Whether false chunks have cost too much to try one of this kind at `offset`.
    fn has_wasted_too_much(&self, kind: usize, offset: u64) -> bool {
        self.wasted[kind] > FIRST_ALLOWANCE + ALLOWANCE_PER_BYTE * offset
    }

    /// Whether enough of the allowance is left to trust a header at `offset` that no checksum has
    /// confirmed.
    pub(super) fn may_guess(&self, offset: u64) -> bool {
        !self.has_wasted_too_much(FOLLOWED, offset)
    }

    /// Whether a header or an end marker follows `chunk` as it should. With `is_strict`, a chunk
    /// that does not state its position must pass its checks too.
    pub(super) fn is_followed(&mut self, chunk: &Chunk, is_strict: bool) -> Result<bool, Error> {
        let Some(expected) = StreamPosition::after(chunk) else {
            return self.input.is_between_streams(chunk.end_offset());
        };
        Ok(match self.part_at(chunk.end_offset(), expected)? {
            Ok(Part::End { total }) => total == expected.position,
            Ok(Part::Chunk(next)) if is_strict && !expected.version.states_position() => {
                self.try_chunk(next, true, |_| false)? == Some((expected.position, true))
            }
            Ok(Part::Chunk(next)) => {
                StreamPosition::of(&next) == expected
                    && !(is_strict && self.is_misread(&next, chunk.body_offset)?)
            }
            Err(_) => false,
        })
    }

    /// Whether `chunk`'s header was read from a few bytes too early or too late, which can still
    /// give the right position. That is so if a sound chunk, from `earliest` on, has the same body.
    fn is_misread(&mut self, chunk: &Chunk, earliest: u64) -> Result<bool, Error> {
        let first = chunk.body_offset.saturating_sub(MAX_PART_LEN as u64).max(earliest);
        for offset in (first..chunk.body_offset).filter(|&offset| offset != chunk.offset) {
            if let Ok(Part::Chunk(other)) = self.part_at(offset, StreamPosition::of(chunk))?
                && other.body_offset == chunk.body_offset
                && self.try_chunk(other, false, |_| false)?.is_some()
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The chunk at `offset`, if there is a sound one. A chunk of version 1 states no position, and
    /// is expected within `reach` bytes after `position`, or after the start of another stream.
    pub(super) fn chunk_at(
        &mut self,
        offset: u64,
        position: u64,
        reach: u64,
    ) -> Result<Option<Chunk>, Error> {
        let first = self.input.get(offset, 1)?.first().copied();
        let Some(version) = first.and_then(frame::version_of_chunk) else { return Ok(None) };
        let Ok(Part::Chunk(mut chunk)) =
            self.part_at(offset, StreamPosition { version, position })?
        else {
            return Ok(None);
        };
        // Some position fits the CRC of any damaged chunk, so only round and near ones are
        // believed.
        let len = chunk.header.len as u64;
        let is_round = |found: u64| {
            found.is_multiple_of(MIN_CHUNK as u64)
                || (len >= MIN_CHUNK as u64 && found.is_multiple_of(len))
        };
        let is_likely =
            |found: u64| is_round(found) && found.min(found.wrapping_sub(position)) <= reach;
        let is_followed = self.is_followed(&chunk, false)?;
        let Some((found, is_sure)) = self.try_chunk(chunk, is_followed, is_likely)? else {
            return Ok(None);
        };
        chunk.header.position = found;
        Ok((is_sure || self.is_followed(&chunk, true)?).then_some(chunk))
    }

    /// The position at which `chunk` passes its checksum, and whether that is proof enough.
    fn try_chunk(
        &mut self,
        chunk: Chunk,
        is_followed: bool,
        is_likely: impl Fn(u64) -> bool,
    ) -> Result<Option<(u64, bool)>, Error> {
        let kind = if is_followed { FOLLOWED } else { NOT_FOLLOWED };
        if self.has_wasted_too_much(kind, chunk.offset) || !self.may_guess(chunk.offset) {
            return Ok(None);
        }
        let (header, wasted) = (chunk.header, &mut self.wasted[kind]);
        let body = self.input.get(chunk.body_offset, header.body_len)?;
        let before = *wasted;
        if body.len() < header.body_len || walk(&chunk, body, &mut self.headers, wasted).is_err() {
            return Ok(None);
        }
        if self.decoder.history.check_sources(&chunk, body).is_err() {
            *wasted += body.len() as u64;
            return Ok(None);
        }
        *wasted += (header.len + header.body_len + MIN_CHUNK) as u64;
        self.decoded.clear();
        let original = self.decoded.claim(header.len);
        let Ok(hashed) = self.decoder.decode_unchecked(&chunk, body, original) else {
            return Ok(None);
        };
        let found = match header.version {
            Version::One => solve_position(header, hashed, body, original, chunk.checksum),
            Version::Two if frame::checksum(header, hashed, body, original) == chunk.checksum => {
                header.position
            }
            Version::Two => return Ok(None),
        };
        let is_sure = found == header.position || is_likely(found);
        if is_sure {
            *wasted = before;
        }
        Ok(Some((found, is_sure)))
    }
}

/// Reads the blocks' headers and adds the cost to `work`. Nearly all false chunks fail here.
fn walk(chunk: &Chunk, body: &[u8], walker: &mut BlockWalker, work: &mut u64) -> Result<(), Error> {
    walker.walk(chunk, body, |block, _, _| {
        *work += HEADER_BYTE_WORK * block.header.len() as u64;
        Ok(())
    })
}
