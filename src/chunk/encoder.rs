//! Writing chunks as their plans say.

use super::{
    chunker::{Cut, Next},
    options::Options,
    planner::Planner,
};
use crate::{
    buffer::{Scratch, Target},
    frame::{self, ChunkHeader, Hashed, checksum},
    kernel::Kernel,
    version::Version,
};

pub(crate) struct ChunkEncoder {
    planner: Planner,
    kernel: Kernel,
    version: Version,
    scratch: Scratch,
    /// Among many streams, each needs its end marker for salvage to know its length.
    may_be_sole: bool,
}

impl ChunkEncoder {
    pub(crate) fn new(options: &Options) -> Self {
        let (kernel, version) = (options.kernel, options.row().version);
        let may_be_sole = version.states_position() && !options.is_rsyncable;
        Self {
            planner: Planner::new(options),
            kernel,
            version,
            scratch: Scratch::default(),
            may_be_sole,
        }
    }

    /// Writes the chunks for the bytes of `cut`, and the end marker if that is next.
    pub(crate) fn encode<T: Target>(
        &mut self,
        original: &[u8],
        cut: Cut,
        target: &mut T,
    ) -> Result<(), T::Error> {
        let chunks = self.planner.plan(original);
        let is_sole =
            self.may_be_sole && (cut.position, cut.next, chunks.len()) == (0, Next::End, 1);
        for (range, plan) in chunks {
            let (plan, original) = (&self.planner.plans[plan], &original[range.clone()]);
            let header = ChunkHeader {
                version: self.version,
                transform: plan.steps.transform,
                has_matches: plan.steps.parsers.is_some(),
                is_sole,
                len: original.len(),
                body_len: plan.body_len(),
                position: cut.position + range.start as u64,
            };
            let (mut start, mut hashed) = (header.to_bytes(), Hashed::default());
            let start_len = start.len() + size_of::<u32>();
            let (room, body) = target.room(start_len + header.body_len)?.split_at_mut(start_len);
            plan.write(self.kernel, original, body, &mut self.scratch);
            if self.version.has_crc() {
                plan.blocks.headers().for_each(|header| hashed.block_headers.update(header));
            }
            start.extend(checksum(header, hashed, body, original).to_le_bytes());
            room.copy_from_slice(&start);
        }
        if cut.next != Next::MoreChunks && !is_sole {
            target.append(&frame::end(cut.position + cut.len as u64))?;
        }
        match cut.next {
            Next::AnotherStream => target.append(&frame::start(self.version)),
            _ => Ok(()),
        }
    }
}
