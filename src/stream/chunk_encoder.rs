//! Coding one chunk: choosing its transforms and blocks, then writing them.

use std::{convert::Infallible, mem};

use arrayvec::ArrayVec;
use crc32fast::Hasher;

use super::{frame::ChunkHeader, options::Options};
use crate::{
    block::{MAX_SHARED_LEN, PlannedBlocks, Splitter},
    buffer::Buffer,
    kernel::Scratch,
    repeats::{Finder, Lane, LaneLengths, Lanes},
    transform::{self, Choice, Planes, Transform},
};

/// Repeats slow decoding down, so they must save one part in this many.
const LEAST_SAVING: usize = 512;

pub(super) struct ChunkEncoder {
    options: Options,
    splitter: Splitter,
    finder: Finder,
    /// The lanes of the bytes as they are, and those of their planes.
    lanes: [Lanes; 2],
    rearranged: Scratch,
    scratch: Scratch,
    best: Plan,
    /// Where each `try_` method leaves its plan.
    trial: Plan,
}

/// How a chunk will be written.
#[derive(Default)]
struct Plan {
    transform: Option<Transform>,
    /// What the body begins with. It is empty without repeats.
    lane_lengths: ArrayVec<u8, { 3 * Lane::ALL.len() }>,
    blocks: PlannedBlocks,
}

impl Plan {
    fn reset(&mut self, transform: Option<Transform>) -> &mut PlannedBlocks {
        self.transform = transform;
        self.lane_lengths.clear();
        self.blocks.clear();
        &mut self.blocks
    }

    fn has_repeats(&self) -> bool {
        !self.lane_lengths.is_empty()
    }

    fn body_len(&self) -> usize {
        self.lane_lengths.len() + self.blocks.iter().map(|block| block.size()).sum::<usize>()
    }

    /// The body and the shape byte, with a charge for the time that repeats take.
    fn charge(&self) -> usize {
        let size = self.body_len() + usize::from(self.transform.is_some());
        size + if self.has_repeats() { size / LEAST_SAVING } else { 0 }
    }
}

impl ChunkEncoder {
    pub(super) fn new(options: &Options) -> Self {
        let (splitter, finder, lanes, rearranged, scratch, best, trial) = Default::default();
        Self { options: options.clone(), splitter, finder, lanes, rearranged, scratch, best, trial }
    }

    fn keep_trial_if(&mut self, is_better: bool) {
        if is_better {
            mem::swap(&mut self.best, &mut self.trial);
        }
    }

    /// Leaves the plan in `self.best`.
    fn plan(&mut self, original: &[u8]) {
        let Options { kernel, level, planes, .. } = self.options;
        let choice =
            (planes == Planes::Auto).then(|| transform::choose(kernel, original)).flatten();
        if level > 0 && choice.is_none() && self.options.shared_table.is_none() {
            self.try_repeats(original, None);
            self.keep_trial_if(true);
            // Where repeats are common, a part of the bytes is enough to show that they win.
            let limit = self.best.charge();
            let is_whole =
                self.splitter.plan_within(kernel, original, limit, self.trial.reset(None));
            return self.keep_trial_if(is_whole && self.trial.charge() <= limit);
        }
        self.plan_without_repeats(original, choice);
        // Repeats are tried in the planes only where planes have paid.
        for transform in
            [None].into_iter().chain(self.best.transform.map(Some)).filter(|_| level > 0)
        {
            self.try_repeats(original, transform);
            self.keep_trial_if(self.trial.charge() < self.best.charge());
        }
    }

    fn plan_without_repeats(&mut self, original: &[u8], choice: Option<Choice>) {
        let kernel = self.options.kernel;
        match choice {
            None => self.splitter.plan(kernel, original, self.best.reset(None)),
            Some(Choice { transform, plain_floor }) => {
                self.try_planes(original, transform);
                self.keep_trial_if(true);
                if self.best.body_len() >= plain_floor.min(original.len()) {
                    // The sample may have misled, so count the plain bytes too.
                    self.splitter.plan(kernel, original, self.trial.reset(None));
                    let plain = self.trial.charge();
                    self.keep_trial_if(plain <= self.best.charge() + plain / 64);
                }
            }
        }
        if let Some(shared_table) = &self.options.shared_table {
            let is_smaller =
                self.trial.reset(None).share(shared_table, original, self.best.body_len());
            self.keep_trial_if(is_smaller);
        }
    }

    /// Leaves the planes in `self.rearranged`.
    fn try_planes(&mut self, original: &[u8], transform: Transform) {
        let (kernel, rearranged) = (self.options.kernel, self.rearranged.lend(original.len()));
        transform.apply(kernel, original, rearranged, &mut self.scratch);
        let blocks = self.trial.reset(Some(transform));
        for plane in transform.plane_ranges(original.len()) {
            self.splitter.plan(kernel, &rearranged[plane], blocks);
        }
    }

    /// Leaves the lanes in `self.lanes`. With a transform, its planes must be in `self.rearranged`.
    fn try_repeats(&mut self, original: &[u8], transform: Option<Transform>) {
        let Options { kernel, level, .. } = self.options;
        let bytes =
            if transform.is_some() { self.rearranged.lend(original.len()) } else { original };
        let lanes = &mut self.lanes[usize::from(transform.is_some())];
        self.finder.find(kernel, level, bytes, lanes);

        let blocks = self.trial.reset(transform);
        for lane in Lane::ALL {
            self.splitter.plan(kernel, lanes.get(lane), blocks);
        }
        if let Some(shared_table) =
            self.options.shared_table.as_ref().filter(|_| original.len() <= MAX_SHARED_LEN)
        {
            blocks.share(shared_table, lanes.get(Lane::Literals), blocks.size_of_last_section());
        }
        LaneLengths(Lane::ALL.map(|lane| lanes.get(lane).len()))
            .write(&mut self.trial.lane_lengths);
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
        self.plan(original);
        let header = ChunkHeader {
            transform: self.best.transform,
            has_repeats: self.best.has_repeats(),
            len: original.len(),
            body_len: self.best.body_len(),
        };
        let mut start = header.to_bytes();
        let start_len = start.len() + size_of::<u32>();
        let (target, body) = claim(start_len + header.body_len)?.split_at_mut(start_len);
        self.write_body(original, body);

        let mut hasher = Hasher::new();
        match header.has_repeats {
            true => hasher.update(body),
            false => self.best.blocks.iter().for_each(|block| hasher.update(block.header())),
        }
        start.extend(header.checksum(hasher, position_in_stream, original).to_le_bytes());
        target.copy_from_slice(&start);
        Ok(())
    }

    fn write_body(&mut self, original: &[u8], body: &mut [u8]) {
        let plan = &self.best;
        let (lane_lengths, mut room) = body.split_at_mut(plan.lane_lengths.len());
        lane_lengths.copy_from_slice(&plan.lane_lengths);
        let lanes = &self.lanes[usize::from(plan.transform.is_some())];
        let sources: &[&[u8]] = match plan.transform {
            _ if plan.has_repeats() => &Lane::ALL.map(|lane| lanes.get(lane)),
            Some(_) => &[self.rearranged.lend(original.len())],
            None => &[original],
        };
        let mut blocks = plan.blocks.iter();
        for mut rest in sources.iter().copied() {
            while !rest.is_empty()
                && let Some(block) = blocks.next()
            {
                let (bytes, target);
                (bytes, rest) = rest.split_at(block.len);
                (target, room) = room.split_at_mut(block.size());
                block.encode(self.options.kernel, bytes, target, &mut self.scratch);
            }
        }
    }
}
