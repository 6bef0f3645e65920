//! One way to code a chunk, planned as far as its size before any of it is written.

use std::iter;

use arrayvec::ArrayVec;

use super::{levels::Level, options::Options};
use crate::{
    block::{BlockPlanner, Place, PlannedBlocks, Stretch, Table},
    buffer::Scratch,
    kernel::Kernel,
    lz77::{Lane, LaneLengths, Lanes, MAX_LENGTHS_LEN, Matcher, Parsers},
    transform::{AnyTransform, Sections},
};

/// Matches slow decoding down, so they must save one part in this many.
const MATCHES_SAVING: usize = 512;
/// A shared table codes bit by bit, and a longer chunk's own table is under 1% of it.
const MAX_SHARED_LEN: usize = 32 << 10;

/// The steps between a chunk's bytes and its blocks.
#[derive(Clone, Copy, Default)]
pub(super) struct Steps {
    pub transform: Option<AnyTransform>,
    pub parsers: Option<&'static Parsers>,
}

/// Some steps and their outcome. It keeps its memory from one chunk to the next.
#[derive(Default)]
pub(super) struct Plan {
    pub steps: Steps,
    /// The size of the body, with a charge for the time that each step takes.
    pub cost: usize,
    sections: Sections,
    lanes: Lanes,
    /// What the body begins with. It is empty without matches.
    lane_lengths: ArrayVec<u8, MAX_LENGTHS_LEN>,
    pub blocks: PlannedBlocks,
}

impl Plan {
    pub(super) fn body_len(&self) -> usize {
        self.lane_lengths.len() + self.blocks.size()
    }
}

/// Takes the steps of one plan after another.
pub(super) struct PlanMaker {
    pub kernel: Kernel,
    pub level: &'static Level,
    pub shared_table: Option<Table>,
    pub blocks: BlockPlanner,
    matcher: Matcher,
    scratch: Scratch,
}

impl PlanMaker {
    pub(super) fn new(options: &Options) -> Self {
        let (kernel, level, shared_table) =
            (options.kernel, options.row(), options.shared_table.clone());
        let blocks = BlockPlanner::new(kernel, level.version, level.favours_speed);
        Self {
            kernel,
            level,
            shared_table,
            blocks,
            matcher: Matcher::default(),
            scratch: Scratch::default(),
        }
    }

    /// Replaces `plan`, and returns its cost. `None` if the format does not allow it, or once it is
    /// sure to take more than `limit` bytes.
    pub(super) fn make(
        &mut self,
        original: &[u8],
        steps: Steps,
        limit: usize,
        plan: &mut Plan,
    ) -> Option<usize> {
        let Plan { sections, lanes, lane_lengths, blocks, .. } = plan;
        let mut bytes = original;
        if let Some(transform) = steps.transform {
            transform.apply(self.kernel, original, sections, &mut self.scratch);
            bytes = &sections.bytes;
        }
        let shared_table = self.shared_table.as_ref().filter(|_| bytes.len() <= MAX_SHARED_LEN);
        if let Some(parsers) = steps.parsers {
            self.matcher.parse(self.kernel, parsers, bytes, lanes);
            *lane_lengths =
                LaneLengths(Lane::ALL.map(|lane| lanes.get(lane).len())).to_bytes(bytes.len())?;
            let stretches = Lane::ALL.map(|lane| Stretch {
                bytes: lanes.get(lane),
                place: Place::Lane(lane.built_in()),
                shared_table: shared_table.filter(|_| lane == Lane::Literals),
            });
            self.blocks.plan(stretches, limit, blocks)?;
        } else {
            lane_lengths.clear();
            let ranges = if steps.transform.is_some() { &sections.ranges[..] } else { &[] };
            let (last, inner) =
                ranges.split_last().map_or((0, ranges), |(last, inner)| (last.start, inner));
            let inner = inner.iter().map(|range| Stretch {
                bytes: &bytes[range.clone()],
                place: Place::Inner,
                shared_table: None,
            });
            let last = Stretch { bytes: &bytes[last..], place: Place::EndOfChunk, shared_table };
            self.blocks.plan(inner.chain(iter::once(last)), limit, blocks)?;
        }
        let size = plan.body_len() + usize::from(steps.transform.is_some());
        let charges = [
            steps.transform.map(|_| self.level.planes_saving),
            steps.parsers.map(|_| MATCHES_SAVING),
        ];
        (plan.steps, plan.cost) =
            (steps, size + charges.iter().flatten().map(|parts| size / parts).sum::<usize>());
        Some(plan.cost)
    }

    /// Fills `body` from the bytes that `plan` was made for.
    pub(super) fn write(&mut self, plan: &Plan, original: &[u8], body: &mut [u8]) {
        let (lane_lengths, room) = body.split_at_mut(plan.lane_lengths.len());
        lane_lengths.copy_from_slice(&plan.lane_lengths);
        match plan.steps {
            Steps { parsers: Some(_), .. } => {
                self.blocks.write(&plan.blocks, &Lane::ALL.map(|lane| plan.lanes.get(lane)), room)
            }
            Steps { transform: Some(_), .. } => {
                self.blocks.write(&plan.blocks, &[&plan.sections.bytes], room)
            }
            _ => self.blocks.write(&plan.blocks, &[original], room),
        }
    }
}
