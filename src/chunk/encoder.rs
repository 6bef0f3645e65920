//! Writing chunks as their plans say.

use super::{
    chunker::{Cut, Next},
    planner::{Outline, Planner},
};
use crate::{
    buffer::{Buffer, Target},
    frame::{self, ChunkHeader, Hashed, checksum},
    options::Options,
    transform::long::{LongMatch, write_copies},
};

pub(crate) struct ChunkEncoder {
    planner: Planner,
    chunks: Vec<Outline>,
    /// The length of the latest input, if it was all zeros. Its plan is then still at hand.
    zeros: Option<usize>,
    /// Among many streams, each needs its end marker for salvage to know its length.
    may_be_sole: bool,
    window: Option<usize>,
    /// The bytes that no copy covers, and the list of a chunk's copies.
    rest: Buffer,
    list: Buffer,
}

impl From<&Options> for ChunkEncoder {
    fn from(options: &Options) -> Self {
        let may_be_sole = options.row().version.states_position() && !options.is_rsyncable;
        let (planner, (chunks, zeros, rest, list)) = (Planner::new(options), Default::default());
        Self { planner, chunks, zeros, may_be_sole, window: options.window(), rest, list }
    }
}

impl ChunkEncoder {
    /// Writes the chunks for the bytes of `cut`, and the end marker if that is next.
    pub(crate) fn encode<T: Target>(
        &mut self,
        original: &[u8],
        cut: &Cut,
        target: &mut T,
    ) -> Result<(), T::Error> {
        let (planner, window, mut copies) = (&mut self.planner, self.window, &cut.copies[..]);
        let rest = without_copies(original, copies, &mut self.rest);
        // A disk image has thousands of these in a row.
        let is_zeros =
            rest.chunks(256).all(|bytes| bytes.iter().fold(0, |any, byte| any | byte) == 0);
        let is_planned = is_zeros && self.zeros == Some(rest.len());
        if !is_planned {
            planner.cut(rest, &mut self.chunks);
        }
        let (is_lone, version) = (self.chunks.len() == 1, planner.maker.level.version);
        self.zeros = (is_zeros && is_lone && cut.len > 0).then_some(rest.len());
        let is_sole = self.may_be_sole
            && (cut.position, cut.next) == (0, Next::End)
            && is_lone
            && cut.len > 0;
        let mut start = 0;
        for chunk in self.chunks.iter().filter(|_| cut.len > 0) {
            let rest = &rest[chunk.range.clone()];
            if !is_planned {
                planner.plan(rest, chunk);
            }
            // A chunk takes the copies among its bytes, and those right after them.
            let (mut end, mut count) = (start + rest.len(), 0);
            while let Some(copy) = copies.get(count).filter(|copy| copy.start <= end) {
                (end, count) = (end + copy.len, count + 1);
            }
            self.list.clear();
            window.inspect(|_| write_copies(&copies[..count], start, &mut self.list));
            let (plan, original) = (&planner.best, &original[start..end]);
            let header = ChunkHeader {
                version,
                transform: plan.steps.transform,
                has_matches: plan.has_matches(),
                is_sole,
                window,
                len: original.len(),
                body_len: self.list.len() + plan.body_len(),
                position: cut.position + start as u64,
            };
            let (mut front, mut hashed) = (header.to_bytes(), Hashed::default());
            let front_len = front.len() + size_of::<u32>();
            let (room, body) = target.room(front_len + header.body_len)?.split_at_mut(front_len);
            body[..self.list.len()].copy_from_slice(&self.list);
            planner.maker.write(plan, rest, &mut body[self.list.len()..]);
            if version.has_crc() {
                plan.unit.blocks.headers().for_each(|header| hashed.block_headers.update(header));
            }
            front.extend(checksum(header, hashed, body, original).to_le_bytes());
            room.copy_from_slice(&front);
            (start, copies) = (end, &copies[count..]);
        }
        if cut.next != Next::MoreChunks && !is_sole {
            target.append(&frame::end(cut.position + cut.len as u64))?;
        }
        match cut.next {
            Next::AnotherStream => target.append(&frame::start(version)),
            _ => Ok(()),
        }
    }
}

fn without_copies<'a>(original: &'a [u8], copies: &[LongMatch], rest: &'a mut Buffer) -> &'a [u8] {
    if copies.is_empty() {
        return original;
    }
    rest.clear();
    let mut done = 0;
    for copy in copies {
        rest.append(&original[done..copy.start]);
        done = copy.end();
    }
    rest.append(&original[done..]);
    rest
}
