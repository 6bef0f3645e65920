//! Writing chunks as their plans say.

use super::{
    chunker::{Cut, Next},
    options::Options,
    planner::Planner,
};
use crate::{
    buffer::Target,
    frame::{self, ChunkHeader, Hashed, checksum},
};

pub(crate) struct ChunkEncoder {
    planner: Planner,
    /// Among many streams, each needs its end marker for salvage to know its length.
    may_be_sole: bool,
}

impl From<&Options> for ChunkEncoder {
    fn from(options: &Options) -> Self {
        let may_be_sole = options.row().version.states_position() && !options.is_rsyncable;
        Self { planner: Planner::new(options), may_be_sole }
    }
}

impl ChunkEncoder {
    /// Writes the chunks for the bytes of `cut`, and the end marker if that is next.
    pub(crate) fn encode<T: Target>(
        &mut self,
        original: &[u8],
        cut: Cut,
        target: &mut T,
    ) -> Result<(), T::Error> {
        let (chunks, version) = (self.planner.plan(original), self.planner.maker.level.version);
        let is_sole =
            self.may_be_sole && (cut.position, cut.next, chunks.len()) == (0, Next::End, 1);
        let mut position = cut.position;
        for (original, plan) in chunks {
            let plan = &self.planner.plans[plan];
            let header = ChunkHeader {
                version,
                transform: plan.steps.transform,
                has_matches: plan.has_matches(),
                is_sole,
                len: original.len(),
                body_len: plan.body_len(),
                position,
            };
            let (mut start, mut hashed) = (header.to_bytes(), Hashed::default());
            let start_len = start.len() + size_of::<u32>();
            let (room, body) = target.room(start_len + header.body_len)?.split_at_mut(start_len);
            self.planner.maker.write(plan, original, body);
            if version.has_crc() {
                plan.unit.blocks.headers().for_each(|header| hashed.block_headers.update(header));
            }
            start.extend(checksum(header, hashed, body, original).to_le_bytes());
            room.copy_from_slice(&start);
            position = header.end_position();
        }
        if cut.next != Next::MoreChunks && !is_sole {
            target.append(&frame::end(position))?;
        }
        match cut.next {
            Next::AnotherStream => target.append(&frame::start(version)),
            _ => Ok(()),
        }
    }
}
