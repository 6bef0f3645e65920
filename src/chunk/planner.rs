//! Choosing how to code a chunk: as it is, in byte planes, with LZ77, or with both.

use super::{
    levels::LEVELS,
    options::Options,
    plan::{MatchStorage, PlainStorage, Plan, PlanMaker},
};
use crate::{
    block::{PlannedBlocks, excerpts},
    buffer::{Buffer, Scratch},
    transform::{self, Choice, Planes},
};

/// The bytes that are sampled together. Any pixel's size divides this, so planes stay in step.
const EXCERPT: usize = 21 * 96;
/// A shorter chunk would give too few excerpts.
const MIN_SAMPLED: usize = 128 << 10;

/// Plans one chunk after another. Each kind of plan has its own storage, which it borrows.
pub(super) struct Planner {
    maker: PlanMaker,
    plain: PlainStorage,
    shared: PlannedBlocks,
    planes: (Scratch, PlannedBlocks),
    matches: MatchStorage,
    matches_in_planes: MatchStorage,
    sample: Buffer,
}

impl Planner {
    pub(super) fn new(options: &Options) -> Self {
        let maker = PlanMaker::new(options);
        let (plain, shared, planes, matches, matches_in_planes, sample) = Default::default();
        Self { maker, plain, shared, planes, matches, matches_in_planes, sample }
    }

    /// The transform that a sample of `original` speaks for, if the options allow any.
    pub(super) fn choose(&self, original: &[u8]) -> Option<Choice> {
        let Options { kernel, planes, .. } = self.maker.options;
        (planes == Planes::Auto).then(|| transform::choose(kernel, original)).flatten()
    }

    /// Programs and tables of records look like arrays, but gain more from matches in the bytes as
    /// they are. Quick parses of a sample show that, and save parsing all of `original` twice.
    /// A sample can mislead, so planes without matches must still be counted.
    pub(super) fn matches_beat_planes(&mut self, original: &[u8], choice: Choice) -> bool {
        if original.len() < MIN_SAMPLED {
            return false;
        }
        let Self { maker, plain, planes, matches: storage, sample, .. } = self;
        sample.clear();
        excerpts::<EXCERPT>(original).for_each(|excerpt| sample.append(excerpt));
        let Some(as_they_are) =
            maker.parse(&LEVELS[1].parsers.unwrap(), sample, None, storage).map(|plan| plan.cost())
        else {
            return false;
        };
        let best = maker.planes_or_plain(sample, Some(choice), planes, plain);
        as_they_are + as_they_are / 8 < best.cost()
            && (maker.parse(&LEVELS[1].parsers.unwrap(), best.sources[0], best.transform, storage))
                .is_none_or(|in_planes| as_they_are <= in_planes.cost())
    }

    /// The cheapest plan for `original`, which is not empty.
    pub(super) fn plan<'a>(&'a mut self, original: &'a [u8], choice: Option<Choice>) -> Plan<'a> {
        // Level 1 has no time for a second parse, and others skip one that is unlikely to pay.
        let parses_once = self.maker.options.row().chunk_len <= 2 << 20
            || choice.is_some_and(|choice| self.matches_beat_planes(original, choice));
        let Self { maker, plain, shared, planes, matches, matches_in_planes, .. } = self;
        let with_matches = maker.with_matches(original, None, matches);
        if choice.is_none()
            && maker.options.shared_table.is_none()
            && let Some(with_matches) = with_matches
        {
            // An estimate mostly shows that matches win. If not, count until plain blocks lose.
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
        if parses_once && with_matches.as_ref().is_some_and(|plan| plan.cost() < best.cost()) {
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
