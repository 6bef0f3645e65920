//! Choosing how to code a chunk: as it is, in byte planes, with LZ77, or with both.

use super::{
    chunk_plan::{MatchStorage, PlainStorage, Plan, PlanMaker},
    options::Options,
};
use crate::{
    block::PlannedBlocks,
    buffer::Scratch,
    transform::{self, Choice, Planes},
};

/// Plans one chunk after another. Each kind of plan has its own storage, which it borrows.
pub(super) struct Planner {
    maker: PlanMaker,
    plain: PlainStorage,
    shared: PlannedBlocks,
    planes: (Scratch, PlannedBlocks),
    matches: MatchStorage,
    matches_in_planes: MatchStorage,
}

impl Planner {
    pub(super) fn new(options: &Options) -> Self {
        let maker = PlanMaker::new(options);
        let (plain, shared, planes, matches, matches_in_planes) = Default::default();
        Self { maker, plain, shared, planes, matches, matches_in_planes }
    }

    /// The transform that a sample of `original` speaks for, if the options allow any.
    pub(super) fn choose(&self, original: &[u8]) -> Option<Choice> {
        let Options { kernel, planes, .. } = self.maker.options;
        (planes == Planes::Auto).then(|| transform::choose(kernel, original)).flatten()
    }

    /// The cheapest plan for `original`, which is not empty.
    pub(super) fn plan<'a>(&'a mut self, original: &'a [u8], choice: Option<Choice>) -> Plan<'a> {
        let Self { maker, plain, shared, planes, matches, matches_in_planes } = self;
        let with_matches = maker.with_matches(original, None, matches);
        if choice.is_none()
            && maker.options.shared_table.is_none()
            && let Some(with_matches) = with_matches
        {
            // Mostly a sample of the bytes, or else a part, is enough to show that matches win.
            let cost = with_matches.cost();
            if cost + cost / 4 < maker.estimate_plain(original) {
                return with_matches;
            }
            return match maker.plain_within(original, cost, plain) {
                Some(plain) => plain.or(Some(with_matches)),
                None => with_matches,
            };
        }
        let best = maker.planes_or_plain(original, choice, planes, plain);
        let best = maker.with_shared_table(original, best.body_len(), shared).unwrap_or(best);
        // Level 1 has no time for a second parse where the first has beaten the planes.
        if maker.options.level == 1
            && with_matches.as_ref().is_some_and(|plan| plan.cost() < best.cost())
        {
            return best.or(with_matches);
        }
        let in_planes = maker.with_matches_in_planes(&best, matches_in_planes);
        best.or(with_matches).or(in_planes)
    }

    /// The same for an array that has no matches until it is split into planes.
    pub(super) fn plan_array<'a>(&'a mut self, original: &'a [u8], choice: Choice) -> Plan<'a> {
        let Self { maker, plain, planes, matches_in_planes, .. } = self;
        let best = maker.planes_or_plain(original, Some(choice), planes, plain);
        let in_planes = maker.with_matches_in_planes(&best, matches_in_planes);
        best.or(in_planes)
    }

    /// The plan with matches and no planes, if they suit `original` at all.
    pub(super) fn with_matches(&mut self, original: &[u8]) -> Option<Plan<'_>> {
        self.maker.with_matches(original, None, &mut self.matches)
    }

    /// The bytes in the body that level 0 would write.
    pub(super) fn size_without_matches(
        &mut self,
        original: &[u8],
        choice: Option<Choice>,
    ) -> usize {
        self.maker.planes_or_plain(original, choice, &mut self.planes, &mut self.plain).body_len()
    }
}
