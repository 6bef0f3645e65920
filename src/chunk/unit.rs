//! Planning and writing bytes that are coded together: a chunk, its joined planes, or one section.

use arrayvec::ArrayVec;

use super::{
    levels::{FASTEST, Level},
    options::Options,
};
use crate::{
    block::{BlockPlanner, Place, PlannedBlocks, Stretch, Table},
    buffer::Buffer,
    kernel::Kernel,
    lz77::{Lane, LaneLengths, Lanes, MAX_LENGTHS_LEN, Matcher, Parsers},
    transform::Content,
};

/// A shorter section has no matches that would pay for their lanes.
const MIN_SEARCHED: usize = 48;
const LONG_TEXT: usize = 1024;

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
    /// For a section without matches, and with them.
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
        let [plain, matches] = &mut *trials;
        let stretch = Stretch { bytes, place: Place::Lane(content.built_in()), shared_table: None };
        // Long text has matches so often that it is counted only if those are few.
        let is_text = matches!(content, Content::Text | Content::Skeleton);
        let is_long_text = is_text && bytes.len() >= LONG_TEXT;
        let mut size =
            (!is_long_text).then(|| self.without_matches([stretch], usize::MAX, plain)).flatten();
        let mut is_searched =
            bytes.len() >= MIN_SEARCHED && size.is_none_or(|size| size >= MIN_SEARCHED / 2);
        let parsers = match content {
            Content::Skeleton | Content::Heads => self.level.quick_parsers().unwrap_or(parsers),
            Content::Text | Content::Tails => parsers,
        };
        if let Some(size) = size
            && is_searched
            && !is_text
            && !parsers.are_greedy()
        {
            // Numbers often have no matches, which level 1 shows in a fraction of the time.
            let found = self.with_matches(bytes, (FASTEST, None), usize::MAX, matches);
            is_searched = found.is_some_and(|found| found < size + size / 25);
        }
        let limit = size.unwrap_or(usize::MAX);
        let found = is_searched
            .then(|| self.with_matches(bytes, (parsers, None), limit, matches))
            .flatten();
        if size.is_none() && found.is_none_or(|found| found > bytes.len() / 8) {
            size = self.without_matches([stretch], found.unwrap_or(usize::MAX), plain);
        }
        let has_matches =
            found.is_some_and(|found| size.is_none_or(|size| found + found / 128 < size));
        let plan = if has_matches { matches } else { plain };
        self.write(plan, bytes, body.claim(plan.size()));
        self.trials = Some(trials);
        has_matches
    }
}
