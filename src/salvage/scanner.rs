//! Finding where to go on after damage.
//!
//! Salvage resumes at the next intact chunk, unless that belongs to a .huf file stored inside the
//! damaged chunk, as in a tar of .huf files. Such a file cannot run on past the end of the chunk
//! that holds it, and the damaged stream goes on after it. So the scanner follows each chunk that
//! it finds for as far as the input is intact.

use std::io::Read;

use super::{
    cursor::{Cursor, Encounter},
    verifier::Verifier,
};
use crate::{
    error::Error,
    frame::{
        self, BODY_SURPLUS, Chunk, EndMarker, MAX_CHUNK, MAX_PART_LEN, Part, START_LEN,
        StreamPosition,
    },
    lookahead::{Consume, Peek},
    version::Version,
};

/// The fewest bytes that a chunk takes, with its header.
const MIN_CODED_CHUNK: u64 = 9;
/// The most bytes that a chunk takes, with its header.
const MAX_CODED_CHUNK: u64 = (MAX_PART_LEN + MAX_CHUNK + BODY_SURPLUS) as u64;
/// The scanner may look ahead by this many bytes in all, plus [`LOOK_AHEAD_PER_BYTE`] for each byte
/// of the input.
const FIRST_LOOK_AHEAD: u64 = 8 * MAX_CODED_CHUNK;
const LOOK_AHEAD_PER_BYTE: u64 = 4;

/// What comes after the damage.
pub(super) struct Resume {
    /// An intact chunk, or `None` at the end of the input.
    pub chunk: Option<Chunk>,
    pub offset: u64,
    /// The total of what looks like an end marker just before. A marker has no checksum.
    pub total: Option<u64>,
    /// Whether there were only zeros on the way.
    pub is_blank: bool,
}

/// The file to which an intact chunk after the damage belongs.
enum Owner {
    DamagedFile,
    /// A file that is stored in the damaged chunk. The damaged stream goes on at this offset.
    Stored(u64),
    /// The damaged stream was not found again, but the chain ends here, inside the damaged body.
    ProbablyStored(u64),
}

/// Intact parts that follow each other.
#[derive(Clone, Copy)]
struct Chain {
    start: Chunk,
    end: Cursor,
    ends_input: bool,
}

impl Chain {
    fn leads_to(&self, later: &Self) -> bool {
        self.end.stream.is_some() && self.end.leads_to(&later.start)
    }

    /// Whether the chain ends as a stored .huf file would: complete, or cut off by the next outer
    /// chunk.
    fn gives_way_to(&self, next: &Self) -> bool {
        let is_cut = self.end.header.is_some_and(|cut| next.start.offset < cut.end_offset());
        self.end.stream.is_none()
            || (is_cut && (self.start.header.position == 0 || !self.leads_to(next)))
    }
}

pub(super) struct Scanner<'a, R> {
    pub verifier: Verifier<'a, R>,
    looked_ahead: u64,
}

impl<'a, R: Read> Scanner<'a, R> {
    pub(super) fn new(verifier: Verifier<'a, R>) -> Self {
        Self { verifier, looked_ahead: 0 }
    }

    /// Finds the first intact chunk after `damage`. `most_lost(n)` is the most original bytes that `n`
    /// damaged bytes are likely to have held.
    pub(super) fn resume(
        &mut self,
        damage: Cursor,
        most_lost: impl Fn(u64) -> u64,
    ) -> Result<Resume, Error> {
        let body_end = damage.header.map_or(Ok(0), |chunk| self.verifier.body_end(&chunk))?;
        let mut offset = damage.offset;
        let mut is_blank = true;
        let mut marker = None;
        let mut after_duplicates = offset;
        let chunk = loop {
            self.verifier.input.consume_to(offset);
            let Some(byte) = self.verifier.input.byte_at(offset)? else { break None };
            is_blank &= byte == 0;
            if byte == 0 {
                marker = self.end_marker_at(offset, damage, body_end)?.or(marker);
            }
            let lost_len = most_lost(offset - damage.offset);
            let Some(chunk) = self.verifier.chunk_at(offset, damage.position(), lost_len)? else {
                offset += 1;
                continue;
            };
            // A chunk that directly follows the intact ones, but has a lower position, repeats one of
            // them. It is no new stream.
            if offset == after_duplicates && chunk.header.position < damage.position() {
                offset = chunk.end_offset();
                after_duplicates = offset;
                continue;
            }
            offset = match self.owner_of(chunk, damage, body_end, &most_lost)? {
                Owner::DamagedFile => break Some(chunk),
                Owner::Stored(end) | Owner::ProbablyStored(end) => end,
            };
        };
        let start_len = if chunk.is_some() { START_LEN } else { 0 };
        let total = marker.filter(|it| it.end_offset + start_len == offset).map(|it| it.total);
        Ok(Resume { chunk, offset, total, is_blank })
    }

    /// The end marker at `offset`. A marker has no checksum, so it counts only if its total is large
    /// enough for the damaged bytes. Inside the damaged chunk's body, which reaches to `body_end`,
    /// its total must also agree with that chunk's header.
    fn end_marker_at(
        &mut self,
        offset: u64,
        damage: Cursor,
        body_end: u64,
    ) -> Result<Option<EndMarker>, Error> {
        let gap = offset - damage.offset;
        if gap < MIN_CODED_CHUNK || self.verifier.input.has_at(offset, &[0, 0])? {
            return Ok(None);
        }
        let any_stream = StreamPosition { version: Version::One, position: 0 };
        let Some(Part::End(marker)) = self.verifier.part_at(offset, any_stream)? else {
            return Ok(None);
        };
        let EndMarker { total, end_offset } = marker;
        let is_enough =
            total.saturating_sub(damage.position()) > gap.saturating_sub(MAX_PART_LEN as u64) / 2;
        let agrees = damage.header.is_some_and(|chunk| chunk.header.end_position() == total);
        let is_likely = is_enough
            && (agrees || offset >= body_end)
            && frame::is_between_streams(&mut self.verifier.input, end_offset)?;
        Ok(is_likely.then_some(marker))
    }

    /// Tells whether `found` is part of a .huf file that is stored in the damaged chunk, by following
    /// the chains after it. The damaged chunk's own header says that its body reaches to `body_end`.
    ///
    /// ```text
    /// damage         found                              body_end
    /// | header, junk | first | junk | previous | junk   | next: the damaged stream goes on
    /// ```
    fn owner_of(
        &mut self,
        found: Chunk,
        damage: Cursor,
        body_end: u64,
        most_lost: impl Fn(u64) -> u64,
    ) -> Result<Owner, Error> {
        if found.offset < damage.offset + MIN_CODED_CHUNK {
            return Ok(Owner::DamagedFile);
        }
        let horizon = found.offset + MAX_CODED_CHUNK;
        let first = self.chain_from(found, horizon)?;
        let leaves_body = |chain: &Chain| chain.ends_input || chain.end.offset > body_end;
        // Whether `found` has proved to be a chunk of the damaged file itself.
        let mut is_outer = leaves_body(&first);
        let mut previous = first;
        let mut offset = first.end.offset;
        let allowed = FIRST_LOOK_AHEAD + LOOK_AHEAD_PER_BYTE * found.offset;
        let stop = horizon.min(offset + allowed.saturating_sub(self.looked_ahead));
        while offset < stop && !self.verifier.is_end(offset)? {
            let gap = offset - damage.offset;
            let position = previous.end.position();
            let Some(chunk) = self.verifier.chunk_at(offset, position, most_lost(gap))? else {
                offset += 1;
                continue;
            };
            let next = self.chain_from(chunk, stop)?;
            let continues_damaged_stream = damage.leads_to(&chunk)
                && could_stand_for(gap, chunk.header.position - damage.position());
            // If `next` resumes `first` after other chains, only those may be the stored ones.
            let resumes_first = previous.start.offset != found.offset && first.leads_to(&next);
            if continues_damaged_stream && previous.gives_way_to(&next) && !resumes_first {
                return Ok(Owner::Stored(offset));
            }
            // If bytes are missing from the input, true chunks move into the range that the damaged
            // header claims, and further damage may split them into several chains.
            is_outer |= first.leads_to(&next) && leaves_body(&next);
            previous = next;
            offset = next.end.offset;
        }
        let chain_end = first.end.offset;
        self.looked_ahead += offset - chain_end;
        Ok(if is_outer { Owner::DamagedFile } else { Owner::ProbablyStored(chain_end) })
    }

    /// Reads on from an intact chunk until `stop`, or until damage that cannot be skipped.
    fn chain_from(&mut self, start: Chunk, stop: u64) -> Result<Chain, Error> {
        let mut end = Cursor::after(&start);
        while end.offset < stop {
            match end.advance(&mut self.verifier)? {
                Encounter::Damage(_) if end.skip_confirmed(&mut self.verifier)?.is_none() => break,
                Encounter::EndOfInput => break,
                _ => {}
            }
        }
        Ok(Chain { start, end, ends_input: self.verifier.is_end(end.offset)? })
    }
}

/// Whether chunks of one stream could take `gap` bytes for `len` original ones. Bytes that do not
/// compress grow by their headers, for which a 512th is ample.
pub(super) fn could_stand_for(gap: u64, len: u64) -> bool {
    gap <= len + len / 512 + BODY_SURPLUS as u64
}
