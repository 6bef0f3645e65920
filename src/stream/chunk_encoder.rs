//! Writing one chunk as its plan says.

use std::convert::Infallible;

use crc32fast::Hasher;

use super::{
    chunk_plan::{Plan, Planner},
    frame::ChunkHeader,
    options::Options,
};
use crate::{
    buffer::{Buffer, Scratch},
    kernel::Kernel,
};

pub(super) struct ChunkEncoder {
    kernel: Kernel,
    planner: Planner,
    scratch: Scratch,
}

impl ChunkEncoder {
    pub(super) fn new(options: &Options) -> Self {
        Self { kernel: options.kernel, planner: Planner::new(options), scratch: Scratch::default() }
    }

    /// Appends the chunk for `original`, which is not empty.
    pub(super) fn append(&mut self, original: &[u8], position_in_stream: u64, output: &mut Buffer) {
        let Ok(()) =
            self.encode(original, position_in_stream, |len| Ok::<_, Infallible>(output.claim(len)));
    }

    /// The same, into the bytes that `claim` returns for the chunk's length.
    pub(super) fn encode<'a, E>(
        &mut self,
        original: &[u8],
        position_in_stream: u64,
        claim: impl FnOnce(usize) -> Result<&'a mut [u8], E>,
    ) -> Result<(), E> {
        let plan = self.planner.plan(original);
        let header = ChunkHeader {
            transform: plan.transform,
            has_matches: plan.has_matches(),
            len: original.len(),
            body_len: plan.body_len(),
        };
        let mut start = header.to_bytes();
        let start_len = start.len() + size_of::<u32>();
        let (target, body) = claim(start_len + header.body_len)?.split_at_mut(start_len);
        write_body(self.kernel, &plan, body, &mut self.scratch);

        let mut hasher = Hasher::new();
        match header.has_matches {
            true => hasher.update(body),
            false => plan.blocks.iter().for_each(|block| hasher.update(block.header())),
        }
        start.extend(header.checksum(hasher, position_in_stream, original).to_le_bytes());
        target.copy_from_slice(&start);
        Ok(())
    }
}

fn write_body(kernel: Kernel, plan: &Plan<'_>, body: &mut [u8], scratch: &mut Scratch) {
    let (lane_lengths, mut room) = body.split_at_mut(plan.lane_lengths.len());
    lane_lengths.copy_from_slice(&plan.lane_lengths);
    let mut blocks = plan.blocks.iter();
    for mut rest in plan.sources {
        while !rest.is_empty()
            && let Some(block) = blocks.next()
        {
            let (bytes, target);
            (bytes, rest) = rest.split_at(block.len);
            (target, room) = room.split_at_mut(block.size());
            block.encode(kernel, bytes, target, scratch);
        }
    }
}
