//! Writing chunks as their plans say.

use arrayvec::ArrayVec;

use super::{
    chunker::{Cut, Next},
    options::Options,
    plan::Plan,
    planner::Planner,
};
use crate::{
    buffer::{Buffer, Scratch, Target},
    frame::{self, ChunkHeader, Hashed, MAX_CHUNK, MAX_V1_CHUNK, checksum},
    kernel::Kernel,
    transform::Choice,
    version::Version,
};

/// For each part of a large chunk, the transform that its sample speaks for.
type Choices = ArrayVec<Option<Choice>, { MAX_CHUNK / MAX_V1_CHUNK }>;

pub(crate) struct ChunkEncoder {
    planner: Planner,
    writer: ChunkWriter,
    /// For two ways to code the same bytes, of which the smaller is kept.
    trials: Buffer,
    /// Among many streams, each needs its end marker for salvage to know its length.
    may_be_sole: bool,
}

impl ChunkEncoder {
    pub(crate) fn new(options: &Options) -> Self {
        let (kernel, version) = (options.kernel, options.row().version);
        let writer = ChunkWriter { kernel, version, scratch: Scratch::default() };
        let may_be_sole = version.states_position() && !options.is_rsyncable;
        Self { planner: Planner::new(options), writer, trials: Buffer::default(), may_be_sole }
    }

    /// Writes the chunks for the bytes of `cut`, and the end marker if that is next.
    pub(crate) fn encode<T: Target>(
        &mut self,
        original: &[u8],
        cut: Cut,
        target: &mut T,
    ) -> Result<(), T::Error> {
        let choices: Choices =
            original.chunks(MAX_V1_CHUNK).map(|part| self.planner.choose(part)).collect();
        match choices[..] {
            [] => {}
            [_, _, ..] if choices.iter().any(Option::is_some) => {
                self.encode_whole_or_in_parts(original, cut.position, &choices, target)?
            }
            [choice, ..] => {
                let is_sole = self.may_be_sole && (cut.position, cut.next) == (0, Next::End);
                let plan = self.planner.plan(original, choice);
                self.writer.write(&plan, original, cut.position, is_sole, target)?;
                if is_sole {
                    return Ok(());
                }
            }
        }
        if cut.next != Next::MoreChunks {
            target.append(&frame::end(cut.position + cut.len as u64))?;
        }
        match cut.next {
            Next::AnotherStream => target.append(&frame::start(self.writer.version)),
            _ => Ok(()),
        }
    }

    /// A chunk with planes has at most 1 MiB, so that each array gets its own transform. Bytes that
    /// hold arrays therefore become one whole chunk with matches, or several parts. If the whole
    /// clearly wins or loses, only the winner is written. Otherwise both are, to `trials`.
    fn encode_whole_or_in_parts<T: Target>(
        &mut self,
        original: &[u8],
        position: u64,
        choices: &Choices,
        target: &mut T,
    ) -> Result<(), T::Error> {
        let Self { planner, writer, trials, .. } = self;
        let parts = || original.chunks(MAX_V1_CHUNK).zip(choices.iter().copied());
        let without_matches: usize =
            parts().map(|(part, choice)| planner.size_without_matches(part, choice)).sum();
        let arrays = parts()
            .filter_map(|(part, choice)| Some((part, choice?)))
            .filter(|&(part, choice)| !planner.matches_beat_planes(part, choice))
            .count();
        trials.clear();
        if let Some(whole) = planner.with_matches(original)
            && whole.body_len() < without_matches
        {
            // A few arrays among bytes with this many matches could not tip the balance.
            let is_mostly_bytes = 2 * arrays <= choices.len();
            if arrays == 0 || (is_mostly_bytes && whole.body_len() < without_matches / 4 * 3) {
                return writer.write(&whole, original, position, false, target);
            }
            let Ok(()) = writer.write(&whole, original, position, false, trials);
        }
        let (whole_len, whole_has_lost) = (trials.len(), trials.is_empty());
        for ((part, choice), position) in parts().zip((position..).step_by(MAX_V1_CHUNK)) {
            // If matches did not pay in the whole, they will not in an array as it is.
            let plan = match choice {
                Some(choice) if whole_has_lost => planner.plan_array(part, choice),
                _ => planner.plan(part, choice),
            };
            match whole_has_lost {
                true => writer.write(&plan, part, position, false, target)?,
                false => _ = writer.write(&plan, part, position, false, trials),
            }
        }
        let (whole, in_parts) = trials.split_at(whole_len);
        target.append(if whole.len() < in_parts.len() { whole } else { in_parts })
    }
}

struct ChunkWriter {
    kernel: Kernel,
    version: Version,
    scratch: Scratch,
}

impl ChunkWriter {
    fn write<T: Target>(
        &mut self,
        plan: &Plan<'_>,
        original: &[u8],
        position: u64,
        is_sole: bool,
        target: &mut T,
    ) -> Result<(), T::Error> {
        let header = ChunkHeader {
            version: self.version,
            transform: plan.transform,
            has_matches: plan.has_matches(),
            is_sole,
            len: original.len(),
            body_len: plan.body_len(),
            position,
        };
        let mut start = header.to_bytes();
        let start_len = start.len() + size_of::<u32>();
        let (room, body) = target.room(start_len + header.body_len)?.split_at_mut(start_len);
        self.write_body(plan, body);

        let mut hashed = Hashed::default();
        if self.version.has_crc() {
            plan.blocks.iter().for_each(|block| hashed.block_headers.update(block.header()));
        }
        start.extend(checksum(header, hashed, body, original).to_le_bytes());
        room.copy_from_slice(&start);
        Ok(())
    }

    fn write_body(&mut self, plan: &Plan<'_>, body: &mut [u8]) {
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
                block.encode(self.kernel, bytes, target, &mut self.scratch);
            }
        }
    }
}
