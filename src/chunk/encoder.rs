//! Writing the chunks of a segment: for each a header, a checksum, and the body that its plan
//! gives. Planning counts the bytes and builds the Huffman trees, so writing only packs the bits.

use std::mem;

use super::{
    candidates::Method,
    estimate::ChunkEstimate,
    planner::Planner,
    segment::{Next, Segment},
};
use crate::{
    base_id::BaseId,
    buffer::{Append, Buffer},
    frame::{self, ChunkHeader, Hashed, checksum},
    options::Options,
    transform::long::{Base, LongMatch, write_copies},
};

/// Damage spreads along copies, so they must save one part in this many.
const COPIES_SAVING: usize = 10;
/// If a segment with its copies beats the estimate without them by this factor, it is not coded
/// without them at all.
const SURE_FACTOR: usize = 2;
/// The same where columns are tried, since they can come far below an estimate for LZ77.
const SURE_FACTOR_WITH_COLUMNS: usize = 12;

/// Whether a segment is written as a whole stream or as a part of one.
#[derive(Clone, Copy, PartialEq)]
enum Framing {
    /// A whole stream in one chunk, whose header says so. It needs no end marker.
    SoleChunk,
    Chunks,
}

/// A segment's bytes. Cutting the `copies` out of the `original` leaves the `rest`, which is coded.
#[derive(Clone, Copy)]
struct SegmentBytes<'a> {
    original: &'a [u8],
    copies: &'a [LongMatch],
    rest: &'a [u8],
}

/// Encodes one segment after another.
pub(crate) struct ChunkEncoder {
    planner: Planner,
    chunks: Vec<ChunkEstimate>,
    /// The length of the latest segment, if it was one chunk of zeros. Its plan can be used again.
    planned_zeros: Option<usize>,
    /// False for rsyncable output: salvage needs the end marker of each stream to know its length.
    may_be_sole: bool,
    window: Option<usize>,
    base: Option<BaseId>,
    /// The list of a chunk's copies, as it is written.
    copy_list: Buffer,
    /// The bytes that no copy covers, the chunks with the copies, and the chunks without.
    spare: [Buffer; 3],
}

impl From<&Options> for ChunkEncoder {
    fn from(options: &Options) -> Self {
        Self {
            planner: Planner::new(options),
            chunks: Vec::new(),
            planned_zeros: None,
            may_be_sole: options.level_settings().version.states_position()
                && !options.is_rsyncable(),
            window: options.window(),
            base: options.base_to_compress().map(Base::id),
            copy_list: Buffer::default(),
            spare: Default::default(),
        }
    }
}

impl ChunkEncoder {
    /// Writes the chunks for the `original` bytes of `segment`, and the end marker if that is next.
    pub(crate) fn encode<T: Append>(
        &mut self,
        original: &[u8],
        segment: &Segment,
        target: &mut T,
    ) -> Result<(), T::Error> {
        let uncut = SegmentBytes { original, copies: &[], rest: original };
        let framing = if original.is_empty() {
            Framing::Chunks
        } else if segment.copies.is_empty() {
            self.write_chunks(uncut, segment, target)?
        } else {
            self.write_with_copies_if_they_pay(uncut, segment, target)?
        };
        if segment.next != Next::MoreChunks && framing != Framing::SoleChunk {
            target.append(&frame::end(segment.position + segment.len as u64))?;
        }
        if segment.next == Next::AnotherStream {
            target.append(&frame::start(self.planner.coder.level.version))?;
        }
        Ok(())
    }

    /// Divides `bytes` into chunks, and plans and writes each.
    fn write_chunks<T: Append>(
        &mut self,
        mut bytes: SegmentBytes<'_>,
        segment: &Segment,
        target: &mut T,
    ) -> Result<Framing, T::Error> {
        let is_planned = self.divide(bytes.rest);
        let is_whole_stream = segment.position == 0 && segment.next == Next::End;
        let is_sole = self.may_be_sole && is_whole_stream && self.chunks.len() == 1;
        let framing = if is_sole { Framing::SoleChunk } else { Framing::Chunks };
        let mut start = 0;
        for index in 0..self.chunks.len() {
            let rest = &bytes.rest[self.chunks[index].range.clone()];
            if !is_planned {
                self.planner.choose_cheapest(rest, &self.chunks[index]);
            }
            let end = self.take_copies(&mut bytes.copies, start, rest.len());
            let position = segment.position + start as u64;
            self.write_chunk(&bytes.original[start..end], rest, position, framing, target)?;
            start = end;
        }
        Ok(framing)
    }

    /// Finds the chunks of `rest`, and returns whether the planner holds their plan already. That is
    /// so for zeros after as many zeros, since a disk image has thousands of such segments in a row.
    fn divide(&mut self, rest: &[u8]) -> bool {
        let zeros = is_all_zeros(rest).then_some(rest.len());
        let is_planned = zeros.is_some() && zeros == self.planned_zeros;
        if !is_planned {
            self.planner.divide(rest, &mut self.chunks);
        }
        self.planned_zeros = zeros.filter(|_| self.chunks.len() == 1);
        is_planned
    }

    /// Moves the copies of the chunk at `start` from `copies` to the `copy_list`, and returns where
    /// the chunk ends. It takes the copies among its `rest_len` bytes, and those right after them.
    fn take_copies(&mut self, copies: &mut &[LongMatch], start: usize, rest_len: usize) -> usize {
        let mut end = start + rest_len;
        let mut count = 0;
        while let Some(copy) = copies.get(count).filter(|copy| copy.start <= end) {
            end += copy.len;
            count += 1;
        }
        self.copy_list.clear();
        if self.window.is_some() || self.base.is_some() {
            write_copies(&copies[..count], start, &mut self.copy_list);
        }
        *copies = &copies[count..];
        end
    }

    /// Writes the header, the checksum and the body of the chunk that has just been planned.
    fn write_chunk<T: Append>(
        &mut self,
        original: &[u8],
        rest: &[u8],
        position: u64,
        framing: Framing,
        target: &mut T,
    ) -> Result<(), T::Error> {
        let plan = &self.planner.best;
        let header = ChunkHeader {
            version: self.planner.coder.level.version,
            transform: plan.transform,
            has_matches: matches!(plan.single.method, Method::Lz77(_)),
            has_sorting: plan.has_sorting,
            is_sole: framing == Framing::SoleChunk,
            window: self.window,
            base: self.base,
            len: original.len(),
            body_len: self.copy_list.len() + plan.body_len(),
            position,
        };
        let mut front = header.to_bytes();
        let front_len = front.len() + size_of::<u32>();
        let (front_room, body) = target.room(front_len + header.body_len)?.split_at_mut(front_len);
        let (copy_list, coded) = body.split_at_mut(self.copy_list.len());
        copy_list.copy_from_slice(&self.copy_list);
        self.planner.coder.write(plan, rest, coded);

        let mut hashed = Hashed::default();
        if header.version.has_crc() {
            for block_header in plan.single.blocks.headers() {
                hashed.block_headers.update(block_header);
            }
        }
        front.extend(checksum(header, hashed, body, original).to_le_bytes());
        front_room.copy_from_slice(&front);
        Ok(())
    }

    /// Copies cut up rows, so a segment may be smaller without them. It is coded both ways, unless
    /// the estimates show a clear winner.
    fn write_with_copies_if_they_pay<T: Append>(
        &mut self,
        uncut: SegmentBytes<'_>,
        segment: &Segment,
        target: &mut T,
    ) -> Result<Framing, T::Error> {
        let [mut rest, mut with, mut without] = mem::take(&mut self.spare);
        cut_out(&segment.copies, uncut.original, &mut rest);
        self.copy_list.clear();
        write_copies(&segment.copies, 0, &mut self.copy_list);
        let charged = |size: usize| size + size / COPIES_SAVING;
        let estimate_without = self.planner.lz77_len(uncut.original);
        let estimate_with = self.copy_list.len() + self.planner.lz77_len(&rest);
        let sure_factor =
            if self.planner.coder.tries_columns { SURE_FACTOR_WITH_COLUMNS } else { SURE_FACTOR };

        let outcome = if charged(estimate_with) >= estimate_without {
            self.write_chunks(uncut, segment, target)
        } else {
            with.clear();
            let cut = SegmentBytes { copies: &segment.copies, rest: &rest, ..uncut };
            let Ok(mut framing) = self.write_chunks(cut, segment, &mut with);
            let mut best = &with;
            if sure_factor * with.len() > estimate_without {
                without.clear();
                let Ok(other) = self.write_chunks(uncut, segment, &mut without);
                // With sorting, only the size counts.
                let most = if self.planner.sorts() { with.len() } else { charged(with.len()) };
                if without.len() <= most {
                    best = &without;
                    framing = other;
                }
            }
            target.append(best).map(|()| framing)
        };
        self.spare = [rest, with, without];
        outcome
    }
}

/// Each group of bytes is tested without a branch, so that the test is vectorised.
fn is_all_zeros(bytes: &[u8]) -> bool {
    bytes.chunks(256).all(|group| group.iter().fold(0, |any, byte| any | byte) == 0)
}

/// Replaces `rest` by the bytes that no copy covers.
fn cut_out(copies: &[LongMatch], original: &[u8], rest: &mut Buffer) {
    rest.clear();
    let mut done = 0;
    for copy in copies {
        rest.append(&original[done..copy.start]);
        done = copy.end();
    }
    rest.append(&original[done..]);
}
