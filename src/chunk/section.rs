//! Planning and writing one section by a [`Method`].

use std::mem;

use arrayvec::ArrayVec;

use super::candidates::{self, MIN_SEARCHED, Method};
use crate::{
    block::{BlockPlanner, Ending, Lane, PlannedBlocks, Priority, Stretch},
    buffer::Buffer,
    kernel::Kernel,
    lz77::{Lanes, MAX_LENGTHS_LEN, Matcher, Parsers},
    options::{Level, Options},
    transform::Content,
};

/// A skeleton that has shrunk to one part in this many takes a slow parser long, for little gain.
const REPETITIVE: usize = 24;
/// Matches slow the decoding of a column down, so they must save one part in this many.
const COLUMN_MATCHES_SAVING: usize = 128;
/// If a method loses by more than one part in this many, the later ones are not tried. Where a
/// greedy parser loses that much, a slow one does not win either.
const HOPELESS_LOSS: usize = 25;

/// The blocks of a section, or of its lanes. It keeps its memory from one use to the next.
#[derive(Default)]
pub(super) struct SectionPlan {
    pub method: Method,
    lanes: Lanes,
    /// What precedes the blocks. With LZ77, that is the lengths of the lanes.
    header: ArrayVec<u8, MAX_LENGTHS_LEN>,
    pub blocks: PlannedBlocks,
}

impl SectionPlan {
    pub(super) fn size(&self) -> usize {
        self.header.len() + self.blocks.size()
    }

    /// Makes it a plan for no bytes.
    pub(super) fn clear(&mut self) {
        self.method = Method::Huffman;
        self.header.clear();
        self.blocks.clear();
    }
}

/// Codes one section after another.
pub(super) struct SectionCoder {
    kernel: Kernel,
    level: &'static Level,
    pub blocks: BlockPlanner,
    matcher: Matcher,
    /// For columns: a section's cheapest plan so far, and room for the next.
    trials: Option<Box<[SectionPlan; 2]>>,
}

impl SectionCoder {
    pub(super) fn new(options: &Options) -> Self {
        let level = options.level_settings();
        let priority = if level.favours_speed { Priority::Speed } else { Priority::Size };
        let blocks = BlockPlanner::new(options.kernel, level.version, priority);
        Self { kernel: options.kernel, level, blocks, matcher: Matcher::default(), trials: None }
    }

    /// Replaces `plan` by that of `section`. `None` if the format does not allow it, or once it is
    /// sure to take more than `limit` bytes.
    pub(super) fn plan_section(
        &mut self,
        section: Stretch<'_>,
        method: Method,
        limit: Option<usize>,
        plan: &mut SectionPlan,
    ) -> Option<()> {
        plan.clear();
        plan.method = method;
        match method {
            Method::Huffman => self.blocks.split_into_blocks([section], limit, &mut plan.blocks),
            Method::Lz77(parsers) => {
                self.matcher.parse(self.kernel, parsers, section.bytes, &mut plan.lanes);
                plan.header = plan.lanes.lengths().to_bytes(section.bytes.len())?;
                let lanes = Lane::ALL.map(|lane| Stretch {
                    bytes: plan.lanes.get(lane),
                    ending: Ending::Lane(lane.built_in()),
                    shared_table: section.shared_table.filter(|_| lane == Lane::Literals),
                });
                self.blocks.split_into_blocks(lanes, limit, &mut plan.blocks)
            }
        }
    }

    /// Fills `room` from the `bytes` that `plan` was made for.
    pub(super) fn write(&mut self, plan: &SectionPlan, bytes: &[u8], room: &mut [u8]) {
        let (header, room) = room.split_at_mut(plan.header.len());
        header.copy_from_slice(&plan.header);
        match plan.method {
            Method::Huffman => self.blocks.write(&plan.blocks, &[bytes], room),
            Method::Lz77(_) => {
                self.blocks.write(&plan.blocks, &Lane::ALL.map(|lane| plan.lanes.get(lane)), room)
            }
        }
    }

    /// Appends a section of a chunk with columns to `body` by its cheapest method, and returns
    /// that.
    pub(super) fn append(
        &mut self,
        bytes: &[u8],
        content: Content,
        parsers: &'static Parsers,
        body: &mut Buffer,
    ) -> Method {
        let mut trials = self.trials.take().unwrap_or_default();
        // Only these references are swapped, so a similar chunk finds buffers of the right sizes.
        let [mut best, mut spare] = trials.each_mut();
        let section =
            Stretch { bytes, ending: Ending::Lane(content.built_in()), shared_table: None };
        let mut least_cost = None;
        for method in candidates::for_section(self.level, parsers, content, bytes.len()) {
            if least_cost.is_some_and(|least| least < worthwhile_cost(method, content, bytes.len()))
            {
                break;
            }
            let hopeless = least_cost.map(|least| least + least / HOPELESS_LOSS);
            let has_matches = matches!(method, Method::Lz77(_));
            let limit = if has_matches { hopeless } else { least_cost };
            let charge = |size| if has_matches { size / COLUMN_MATCHES_SAVING } else { 0 };
            let planned = self.plan_section(section, method, limit, spare);
            let cost = planned.map(|()| spare.size() + charge(spare.size()));
            if cost.is_some_and(|cost| least_cost.is_none_or(|least| cost < least)) {
                mem::swap(&mut best, &mut spare);
                least_cost = cost;
            } else if hopeless.is_some_and(|hopeless| cost.is_none_or(|cost| cost > hopeless)) {
                break;
            }
        }
        self.write(best, bytes, body.claim(best.size()));
        let method = best.method;
        self.trials = Some(trials);
        method
    }
}

/// Once a section of `len` bytes costs less than this, `method` is not worth trying on it.
fn worthwhile_cost(method: Method, content: Content, len: usize) -> usize {
    let least_with_lanes = MIN_SEARCHED / 2;
    match method {
        // A code takes at least one bit.
        Method::Huffman => len / 8,
        Method::Lz77(_) if content == Content::Skeleton => least_with_lanes.max(len / REPETITIVE),
        Method::Lz77(_) => least_with_lanes,
    }
}
