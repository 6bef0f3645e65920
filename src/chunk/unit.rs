//! Planning and writing bytes that are coded together: a chunk, its joined planes, or one section.

use std::mem;

use arrayvec::ArrayVec;

use crate::{
    block::{BlockPlanner, Place, PlannedBlocks, Stretch, Table},
    buffer::Buffer,
    kernel::Kernel,
    lz77::{Lane, LaneLengths, Lanes, MAX_LENGTHS_LEN, Matcher, Parsers},
    options::{FAST, FASTEST, Level, Options},
    transform::Content,
};

/// A shorter section has no matches that would pay for their lanes.
const MIN_SEARCHED: usize = 48;
/// A skeleton that has shrunk to one part in this many takes a slow parser long, for little gain.
const REPETITIVE: usize = 24;
/// Matches slow a section down, so they must save one part in this many.
const SECTION_MATCHES_SAVING: usize = 128;
/// Where a greedy parser's matches lose more than one part in this many, no parser's gain.
const HOPELESS_LOSS: usize = 25;

/// The blocks for some bytes, or for their lanes. It keeps its memory from one use to the next.
#[derive(Default)]
pub(super) struct UnitPlan {
    lanes: Lanes,
    /// What the coded bytes begin with. It is empty without matches.
    lane_lengths: ArrayVec<u8, MAX_LENGTHS_LEN>,
    pub blocks: PlannedBlocks,
}

impl UnitPlan {
    pub(super) fn size(&self) -> usize {
        self.lane_lengths.len() + self.blocks.size()
    }

    /// Makes it a plan for no bytes.
    pub(super) fn clear(&mut self) {
        self.lane_lengths.clear();
        self.blocks.clear();
    }
}

/// Its methods return `None` if the format does not allow a plan, or once it is sure to take more
/// than `limit` bytes.
pub(super) struct UnitCoder {
    pub kernel: Kernel,
    pub blocks: BlockPlanner,
    level: &'static Level,
    matcher: Matcher,
    /// A section's cheapest plan, and room for the next.
    trials: Option<Box<[UnitPlan; 2]>>,
}

impl UnitCoder {
    pub(super) fn new(options: &Options) -> Self {
        let (kernel, level) = (options.kernel, options.row());
        let blocks = BlockPlanner::new(kernel, level.version, level.favours_speed);
        Self { kernel, blocks, level, matcher: Matcher::default(), trials: None }
    }

    pub(super) fn without_matches<'a>(
        &mut self,
        stretches: impl IntoIterator<Item = Stretch<'a>>,
        limit: usize,
        plan: &mut UnitPlan,
    ) -> Option<usize> {
        plan.clear();
        self.blocks.plan(stretches, limit, &mut plan.blocks).map(|()| plan.size())
    }

    pub(super) fn with_matches(
        &mut self,
        bytes: &[u8],
        (parsers, shared_table): (&Parsers, Option<&Table>),
        limit: usize,
        plan: &mut UnitPlan,
    ) -> Option<usize> {
        let UnitPlan { lanes, lane_lengths, blocks } = plan;
        self.matcher.parse(self.kernel, parsers, bytes, lanes);
        *lane_lengths =
            LaneLengths(Lane::ALL.map(|lane| lanes.get(lane).len())).to_bytes(bytes.len())?;
        let stretches = Lane::ALL.map(|lane| Stretch {
            bytes: lanes.get(lane),
            place: Place::Lane(lane.built_in()),
            shared_table: shared_table.filter(|_| lane == Lane::Literals),
        });
        self.blocks.plan(stretches, limit, blocks).map(|()| plan.size())
    }

    /// Fills `room` from the `bytes` that `plan` was made for.
    pub(super) fn write(&mut self, plan: &UnitPlan, bytes: &[u8], room: &mut [u8]) {
        let (lane_lengths, room) = room.split_at_mut(plan.lane_lengths.len());
        lane_lengths.copy_from_slice(&plan.lane_lengths);
        match lane_lengths {
            [] => self.blocks.write(&plan.blocks, &[bytes], room),
            _ => self.blocks.write(&plan.blocks, &Lane::ALL.map(|lane| plan.lanes.get(lane)), room),
        }
    }

    /// Appends a listed section to `body`, and says whether it has matches.
    pub(super) fn append_section(
        &mut self,
        bytes: &[u8],
        content: Content,
        parsers: &Parsers,
        body: &mut Buffer,
    ) -> bool {
        let mut trials = self.trials.take().unwrap_or_default();
        let [best, spare] = &mut *trials;
        let quick = self.level.quick_parsers().unwrap_or(parsers);
        // Numbers often have no matches, which a greedy parser shows in a fraction of the time.
        // Text has them so often that it is parsed before it is counted. A greedy parser for all
        // text and tails would save under 4% of the time, and cost up to 7% in size.
        let candidates = match content {
            _ if bytes.len() < MIN_SEARCHED => &[None][..],
            Content::Skeleton if quick.are_greedy() && !parsers.are_greedy() => {
                &[Some(quick), Some(parsers), None]
            }
            Content::Skeleton => &[Some(quick), None],
            Content::Text => &[Some(parsers), None],
            Content::Heads if !quick.are_greedy() => &[None, Some(FAST), Some(quick)],
            Content::Heads => &[None, Some(quick)],
            Content::Tails if !parsers.are_greedy() => &[None, Some(FASTEST), Some(parsers)],
            Content::Tails => &[None, Some(parsers)],
        };
        let stretch = Stretch { bytes, place: Place::Lane(content.built_in()), shared_table: None };
        let (mut least, mut best, mut spare) = (usize::MAX / 2, best, spare);
        for &parsers in candidates {
            let hopeless = least + least / HOPELESS_LOSS;
            let cost = match parsers {
                // Huffman's codes take at least a bit for each byte of text.
                None if least < bytes.len() / 8 => break,
                None => self.without_matches([stretch], least, spare),
                Some(_) if least < MIN_SEARCHED / 2 => break,
                Some(_) if content == Content::Skeleton && least < bytes.len() / REPETITIVE => {
                    break;
                }
                Some(parsers) => (self.with_matches(bytes, (parsers, None), hopeless, spare))
                    .map(|size| size + size / SECTION_MATCHES_SAVING),
            };
            match cost {
                Some(cost) if cost < least => {
                    // The plans keep their places, so the same input finds the same buffers again.
                    mem::swap(&mut best, &mut spare);
                    least = cost;
                }
                _ if least < usize::MAX / 2 && cost.is_none_or(|cost| cost > hopeless) => break,
                _ => {}
            }
        }
        self.write(best, bytes, body.claim(best.size()));
        let has_matches = !best.lane_lengths.is_empty();
        self.trials = Some(trials);
        has_matches
    }
}
