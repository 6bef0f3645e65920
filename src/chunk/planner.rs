//! Choosing how to code a chunk: classify each part from its sample, then price a few candidates.

use std::ops::Range;

use arrayvec::ArrayVec;

use super::{
    levels::LEVELS,
    options::Options,
    plan::{Plan, PlanMaker, Steps},
};
use crate::{
    block::{SAMPLED_ONE_IN, excerpts},
    buffer::Buffer,
    frame::{MAX_CHUNK, MAX_V1_CHUNK},
    transform::{AnyTransform, Planes, Proposal},
};

/// A chunk with planes is at most this long, so that each array gets its own transform.
const PART: usize = MAX_V1_CHUNK;
const MOST_PARTS: usize = MAX_CHUNK / PART;
/// The bytes that are sampled together. Any pixel's size divides this, so planes stay in step.
const EXCERPT: usize = 21 * 96;
/// A shorter part would give too few excerpts.
const MIN_SAMPLED: usize = 128 << 10;

/// What its sample says of a part.
#[derive(Clone, Copy, Default)]
struct Class {
    proposal: Option<Proposal>,
    /// Whether matches may pay in the bytes as they are, and in the transformed ones.
    has_matches: bool,
    has_matches_if_transformed: bool,
    /// About its size without matches, at a level that has them.
    estimate: usize,
}

/// Steps that are priced, unless an earlier candidate has come out below `floor`.
struct Candidate {
    steps: Steps,
    floor: usize,
    /// Whether it is priced only if its transform is in the lead.
    needs_lead: bool,
}

/// Plans one chunk after another.
pub(super) struct Planner {
    maker: PlanMaker,
    planes: Planes,
    /// One for the whole, one for each part, and a spare one.
    pub plans: [Plan; MOST_PARTS + 2],
    /// The index of the plan that the next candidate overwrites, and that of the first unused one.
    spare: usize,
    unused: usize,
    sample: Buffer,
}

impl Planner {
    pub(super) fn new(options: &Options) -> Self {
        let (plans, spare, unused, sample) = Default::default();
        Self {
            maker: PlanMaker::new(options),
            planes: options.planes,
            plans,
            spare,
            unused,
            sample,
        }
    }

    /// The chunks that `original` is best coded as: where each lies in it, and the index of its plan.
    pub(super) fn plan(&mut self, original: &[u8]) -> ArrayVec<(Range<usize>, usize), MOST_PARTS> {
        (self.spare, self.unused) = (0, 1);
        let parts =
            (0..original.len()).step_by(PART).map(|start| start..original.len().min(start + PART));
        let classes: ArrayVec<_, MOST_PARTS> =
            parts.clone().map(|part| self.classify(&original[part])).collect();
        let class = match classes[..] {
            [] => return ArrayVec::new(),
            [class] => Class { has_matches: true, ..class },
            _ => Class {
                has_matches: true,
                estimate: classes.iter().map(|class| class.estimate).sum(),
                ..Class::default()
            },
        };
        let whole = self.cheapest(original, class);
        let (cost, whole) =
            (self.plans[whole].cost, ArrayVec::from_iter([(0..original.len(), whole)]));

        // A few arrays among bytes with many matches cannot make up for the matches between parts.
        let arrays = classes.iter().filter(|class| class.has_matches_if_transformed).count();
        let floor = if 2 * arrays <= classes.len() { class.estimate / 4 * 3 } else { 0 };
        if classes.len() == 1
            || classes.iter().all(|class| class.proposal.is_none())
            || cost < floor
        {
            return whole;
        }
        // Matches that the whole has tried are tried again only to go beside arrays.
        let has_matches = arrays > 0 && cost < class.estimate;
        let plan_part = |(part, class): (Range<usize>, Class)| {
            let has_matches =
                class.has_matches && (has_matches || (arrays > 0 && class.proposal.is_none()));
            let class = Class { has_matches, ..class };
            (part.clone(), self.cheapest(&original[part], class))
        };
        let parts: ArrayVec<_, _> = parts.zip(classes).map(plan_part).collect();
        let in_parts: usize = parts.iter().map(|&(_, plan)| self.plans[plan].cost).sum();
        if cost < in_parts { whole } else { parts }
    }

    fn classify(&mut self, part: &[u8]) -> Class {
        let proposal = (self.planes == Planes::Auto)
            .then(|| AnyTransform::propose_planes(self.maker.kernel, part))
            .flatten();
        let has_matches = self.maker.level.parsers.is_some();
        let mut class = Class {
            proposal,
            has_matches,
            has_matches_if_transformed: proposal.is_some(),
            estimate: 0,
        };
        match proposal {
            _ if !has_matches => {}
            None if self.maker.shared_table.is_none() => {
                class.estimate = self.maker.blocks.estimate(part)
            }
            // Programs and tables look like arrays, but gain more from matches. Level 1 shows that.
            Some(Proposal { transform, .. }) if part.len() >= MIN_SAMPLED => {
                self.sample.clear();
                excerpts::<EXCERPT>(part).for_each(|excerpt| self.sample.append(excerpt));
                let (quick, transform) = (LEVELS[1].parsers.as_ref(), Some(transform));
                let [as_is, transformed, both] =
                    [(None, quick), (transform, None), (transform, quick)].map(
                        |(transform, parsers)| {
                            let (steps, plan) =
                                (Steps { transform, parsers }, &mut self.plans[self.spare]);
                            self.maker
                                .make(&self.sample, steps, usize::MAX, plan)
                                .unwrap_or(2 * self.sample.len())
                        },
                    );
                // The margins favour trying, since a sample has fewer matches than its part.
                class.has_matches = as_is < transformed.min(both) * 17 / 16;
                class.has_matches_if_transformed = as_is * 9 / 8 >= transformed || both < as_is;
                class.estimate = transformed * SAMPLED_ONE_IN;
            }
            _ => {}
        }
        class
    }

    /// What is worth pricing. A sample can mislead, so those of level 0 are all listed, and
    /// their floors leave a wide margin.
    fn candidates(&self, class: Class) -> impl Iterator<Item = Candidate> + use<> {
        let (parsers, transform) =
            (self.maker.level.parsers.as_ref(), class.proposal.map(|proposal| proposal.transform));
        let candidate = |transform, parsers, floor| Candidate {
            steps: Steps { transform, parsers },
            floor,
            needs_lead: false,
        };
        let with_matches = |transform, is_wanted: bool| {
            (is_wanted && parsers.is_some()).then(|| candidate(transform, parsers, 0))
        };
        let list = [
            class.proposal.map(|_| candidate(transform, None, 0)),
            class.proposal.map(|proposal| candidate(None, None, proposal.plain_floor)),
            with_matches(transform, class.has_matches_if_transformed)
                .map(|both| Candidate { needs_lead: true, ..both }),
            with_matches(None, class.has_matches),
            class.proposal.is_none().then(|| candidate(None, None, class.estimate / 5 * 4)),
        ];
        list.into_iter().flatten()
    }

    /// Prices each candidate, and returns the index of the cheapest plan. Fewer steps win a tie.
    fn cheapest(&mut self, bytes: &[u8], class: Class) -> usize {
        let (mut best, mut best_cost, mut best_size) = (self.unused, usize::MAX, usize::MAX);
        self.unused += 1;
        for Candidate { steps, floor, needs_lead } in self.candidates(class) {
            let is_plain = steps.transform.is_none() && steps.parsers.is_none();
            if best_size >= floor
                && (!needs_lead || self.plans[best].steps.transform.is_some())
                && let Some(cost) =
                    self.maker.make(bytes, steps, best_cost, &mut self.plans[self.spare])
                && cost < best_cost.saturating_add(is_plain.into())
            {
                (best, self.spare, best_cost) = (self.spare, best, cost);
                best_size = self.plans[best].body_len();
            }
        }
        best
    }
}
