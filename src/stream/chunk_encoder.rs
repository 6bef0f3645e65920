//! Coding one chunk: choosing its transforms and blocks, then writing them.

use std::{cmp::min_by_key, convert::Infallible};

use crc32fast::Hasher;

use super::{frame::ChunkHeader, options::Options};
use crate::{
    block::{MAX_SHARED_LEN, PlannedBlock, Splitter},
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
}

/// How a chunk will be written.
struct Plan {
    transform: Option<Transform>,
    /// What the body begins with. It is empty without repeats.
    lane_lengths: Vec<u8>,
    blocks: Vec<PlannedBlock>,
}

impl Plan {
    fn new(transform: Option<Transform>) -> Self {
        Self { transform, lane_lengths: Vec::new(), blocks: Vec::new() }
    }

    fn body_len(&self) -> usize {
        self.lane_lengths.len() + self.blocks.iter().map(PlannedBlock::size).sum::<usize>()
    }

    /// The body and the shape byte.
    fn size(&self) -> usize {
        self.body_len() + usize::from(self.transform.is_some())
    }

    /// The size, with a charge for the time that repeats take.
    fn charge(&self) -> usize {
        self.size() + if self.lane_lengths.is_empty() { 0 } else { self.size() / LEAST_SAVING }
    }
}

impl ChunkEncoder {
    pub(super) fn new(options: &Options) -> Self {
        let (splitter, finder, lanes, rearranged, scratch) = Default::default();
        Self { options: options.clone(), splitter, finder, lanes, rearranged, scratch }
    }

    fn plan(&mut self, original: &[u8]) -> Plan {
        let choice = match self.options.planes {
            Planes::Auto => transform::choose(self.options.kernel, original),
            Planes::Off => None,
        };
        if self.options.level == 0 {
            return self.plan_without_repeats(original, choice);
        }
        let repeats = self.plan_repeats(original, None);
        if choice.is_none() && self.options.table.is_none() {
            // Where repeats are common, a part of the bytes is enough to show that they win.
            let (mut plain, limit) = (Plan::new(None), repeats.charge());
            let is_whole =
                self.splitter.plan_within(self.options.kernel, original, limit, &mut plain.blocks);
            return if is_whole && plain.charge() <= limit { plain } else { repeats };
        }
        let without = self.plan_without_repeats(original, choice);
        // Repeats are tried in the planes only where planes have paid.
        let both = without.transform.map(|transform| self.plan_repeats(original, Some(transform)));
        [repeats]
            .into_iter()
            .chain(both)
            .fold(without, |best, plan| min_by_key(best, plan, Plan::charge))
    }

    fn plan_without_repeats(&mut self, original: &[u8], choice: Option<Choice>) -> Plan {
        let own = self.plan_with_own_tables(original, choice);
        match self.options.table.as_ref().and_then(|table| PlannedBlock::shared(table, original)) {
            Some(block) if block.size() < own.body_len() => {
                Plan { blocks: vec![block], ..Plan::new(None) }
            }
            _ => own,
        }
    }

    fn plan_with_own_tables(&mut self, original: &[u8], choice: Option<Choice>) -> Plan {
        let Some(Choice { transform, plain_floor }) = choice else {
            return self.plan_plain(original);
        };
        let planes = self.plan_planes(original, transform);
        if planes.body_len() < plain_floor.min(original.len()) {
            return planes;
        }
        // The sample may have misled, so count the plain bytes too.
        let plain = self.plan_plain(original);
        if planes.size() + plain.size() / 64 < plain.size() { planes } else { plain }
    }

    fn plan_plain(&mut self, original: &[u8]) -> Plan {
        let mut plan = Plan::new(None);
        self.splitter.plan(self.options.kernel, original, &mut plan.blocks);
        plan
    }

    /// Leaves the planes in `self.rearranged`.
    fn plan_planes(&mut self, original: &[u8], transform: Transform) -> Plan {
        let (kernel, rearranged) = (self.options.kernel, self.rearranged.lend(original.len()));
        transform.apply(kernel, original, rearranged, &mut self.scratch);
        let mut plan = Plan::new(Some(transform));
        for plane in transform.plane_ranges(original.len()) {
            self.splitter.plan(kernel, &rearranged[plane], &mut plan.blocks);
        }
        plan
    }

    /// Leaves the lanes in `self.lanes`. With a transform, its planes must be in `self.rearranged`.
    fn plan_repeats(&mut self, original: &[u8], transform: Option<Transform>) -> Plan {
        let Options { kernel, level, .. } = self.options;
        let bytes =
            if transform.is_some() { self.rearranged.lend(original.len()) } else { original };
        let lanes = &mut self.lanes[usize::from(transform.is_some())];
        self.finder.find(kernel, level, bytes, lanes);

        let mut plan = Plan::new(transform);
        LaneLengths(Lane::ALL.map(|lane| lanes.get(lane).len())).write(&mut plan.lane_lengths);
        let mut first_of_literals = 0;
        for lane in Lane::ALL {
            first_of_literals = plan.blocks.len();
            self.splitter.plan(kernel, lanes.get(lane), &mut plan.blocks);
        }
        let own_size = plan.blocks[first_of_literals..].iter().map(PlannedBlock::size).sum();
        if let Some(table) = &self.options.table
            && original.len() <= MAX_SHARED_LEN
            && let Some(block) = PlannedBlock::shared(table, lanes.get(Lane::Literals))
            && block.size() < own_size
        {
            plan.blocks.splice(first_of_literals.., [block]);
        }
        plan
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
        let plan = self.plan(original);
        let header = ChunkHeader {
            transform: plan.transform,
            has_repeats: !plan.lane_lengths.is_empty(),
            len: original.len(),
            body_len: plan.body_len(),
        };
        let start = header.to_bytes();
        let (head, body) = claim(start.len() + size_of::<u32>() + header.body_len)?
            .split_at_mut(start.len() + size_of::<u32>());
        let (lane_lengths, mut room) = body.split_at_mut(plan.lane_lengths.len());
        lane_lengths.copy_from_slice(&plan.lane_lengths);

        let lanes = &self.lanes[usize::from(plan.transform.is_some())];
        let sources: &[&[u8]] = match plan.transform {
            _ if header.has_repeats => &Lane::ALL.map(|lane| lanes.get(lane)),
            Some(_) => &[self.rearranged.lend(original.len())],
            None => &[original],
        };
        let mut blocks = plan.blocks.iter();
        for mut rest in sources.iter().copied() {
            while !rest.is_empty()
                && let Some(block) = blocks.next()
            {
                let bytes;
                (bytes, rest) = rest.split_at(block.len);
                let target;
                (target, room) = room.split_at_mut(block.size());
                let (block_header, payload) = target.split_at_mut(block.header.len());
                block_header.copy_from_slice(&block.header);
                block.encode(self.options.kernel, bytes, payload, &mut self.scratch);
            }
        }

        let mut hasher = Hasher::new();
        match header.has_repeats {
            true => hasher.update(body),
            false => plan.blocks.iter().for_each(|block| hasher.update(&block.header)),
        }
        let checksum = header.checksum(hasher, position_in_stream, original);
        head[..start.len()].copy_from_slice(&start);
        head[start.len()..].copy_from_slice(&checksum.to_le_bytes());
        Ok(())
    }
}
