//! Choosing how to code a chunk: classify each part from its sample, then price a few candidates.

use arrayvec::ArrayVec;

use super::{
    levels::{FAST, FASTEST},
    options::Options,
    plan::{Plan, PlanMaker, Steps},
    records::RecordSampler,
    repeats::{RepeatCounter, Unmatched, WHOLE},
};
use crate::{
    block::{SAMPLED_ONE_IN, excerpts},
    buffer::Buffer,
    frame::{MAX_CHUNK, MAX_V1_CHUNK},
    transform::{AnyTransform, Planes, Transform},
};

/// A chunk with planes is at most this long, so that each array gets its own transform.
const PART: usize = MAX_V1_CHUNK;
const MOST_PARTS: usize = MAX_CHUNK / PART;
/// The bytes that are sampled together. Any pixel's size divides this, so planes stay in step.
const EXCERPT: usize = 21 * 96;
/// A shorter part would give too few excerpts.
const MIN_SAMPLED: usize = 128 << 10;

type PerPart<T> = ArrayVec<T, MOST_PARTS>;
/// The bytes of some chunks, each with the index of its plan.
type Planned<'a> = PerPart<(&'a [u8], usize)>;

/// What its sample says of a part.
#[derive(Clone, Copy, Default)]
struct Class {
    /// The proposed planes, and a likely lower bound on its size without planes or matches.
    planes: Option<(AnyTransform, usize)>,
    columns: Option<AnyTransform>,
    /// Whether matches may pay in the bytes as they are, and in the transformed ones.
    has_matches: bool,
    has_matches_if_transformed: bool,
    /// What matches save in the transformed sample, in 256ths, if it has one.
    sampled_saving: Option<usize>,
    /// About its size without matches, at a level that has them.
    estimate: usize,
}

/// Plans one chunk after another.
pub(super) struct Planner {
    pub maker: PlanMaker,
    planes: Planes,
    /// One for the whole, one for each part, and a spare one.
    pub plans: [Plan; MOST_PARTS + 2],
    /// The index of the plan that the next candidate overwrites, and that of the first unused one.
    spare: usize,
    unused: usize,
    sample: Buffer,
    repeats: RepeatCounter,
    /// `None` unless columns are tried.
    sampler: Option<RecordSampler>,
    /// The length and the plan of the latest chunk, if it was all zeros.
    zeros: Option<(usize, usize)>,
}

impl Planner {
    pub(super) fn new(options: &Options) -> Self {
        let (plans, spare, unused, sample, repeats) = Default::default();
        let (maker, planes) = (PlanMaker::new(options), options.planes);
        let sampler = options.tries_columns().then(RecordSampler::default);
        Self { maker, planes, plans, spare, unused, sample, repeats, sampler, zeros: None }
    }

    /// The chunks that `original` is best coded as.
    pub(super) fn plan<'a>(&mut self, original: &'a [u8]) -> Planned<'a> {
        // A disk image has thousands of these in a row.
        let is_zeros =
            original.chunks(256).all(|bytes| bytes.iter().fold(0, |any, byte| any | byte) == 0);
        if let Some((_, plan)) = self.zeros.filter(|&(len, _)| is_zeros && len == original.len()) {
            return PerPart::from_iter([(original, plan)]);
        }
        let chunks = self.plan_afresh(original);
        self.zeros = (is_zeros && chunks.len() == 1).then(|| (original.len(), chunks[0].1));
        chunks
    }

    fn plan_afresh<'a>(&mut self, original: &'a [u8]) -> Planned<'a> {
        (self.spare, self.unused) = (0, 1);
        let classes = PerPart::from_iter(original.chunks(PART).map(|part| self.classify(part)));
        let estimate = classes.iter().map(|class| class.estimate).sum();
        let class = match classes[..] {
            [] => {
                self.maker.make(original, Steps::default(), usize::MAX, &mut self.plans[0]);
                return PerPart::from_iter([(original, 0)]);
            }
            [class] => class,
            _ => Class { estimate, ..Class::default() },
        };
        let parts = match self.plan_arrays(original, &classes) {
            Some((parts, floor)) if self.cost_of(&parts) <= floor => return parts,
            arrays => arrays.map(|(parts, _)| parts),
        };
        let (maker, spare) = (&mut self.maker, &mut self.plans[self.spare]);
        let columns =
            self.sampler.as_mut().and_then(|sampler| sampler.propose(original, maker, spare));
        let whole = self.cheapest(original, Class { has_matches: true, columns, ..class });
        let (cost, whole) = (self.plans[whole].cost, PerPart::from_iter([(original, whole)]));

        // A few arrays among bytes with many matches cannot make up for the matches between parts.
        let arrays = classes.iter().filter(|class| class.has_matches_if_transformed).count();
        let floor = if 2 * arrays <= classes.len() { estimate / 4 * 3 } else { 0 };
        let has_proposal = classes.iter().any(|class| class.planes.is_some());
        if classes.len() == 1 || (parts.is_none() && (!has_proposal || cost < floor)) {
            return whole;
        }
        let parts = parts.unwrap_or_else(|| {
            PerPart::from_iter(original.chunks(PART).zip(classes).map(|(part, mut class)| {
                // Matches that the whole has tried are tried again only to go beside arrays.
                class.has_matches &= arrays > 0 && (cost < estimate || class.planes.is_none());
                (part, self.cheapest(part, class))
            }))
        });
        if cost < self.cost_of(&parts) { whole } else { parts }
    }

    fn cost_of(&self, chunks: &Planned<'_>) -> usize {
        chunks.iter().map(|&(_, plan)| self.plans[plan].cost).sum()
    }

    /// If most parts are arrays that gain from planes: their plans, and a size that LZ77 is
    /// unlikely to get the whole below.
    fn plan_arrays<'a>(
        &mut self,
        original: &'a [u8],
        classes: &[Class],
    ) -> Option<(Planned<'a>, usize)> {
        let is_array = |class: &Class| class.sampled_saving.is_some() && !class.has_matches;
        let arrays = classes.iter().filter(|&class| is_array(class)).count();
        if self.maker.level.is_thorough || 2 * arrays <= classes.len() {
            return None;
        }
        self.repeats.begin(original.len());
        let (mut parts, mut floor) = (PerPart::new(), 0);
        for (part, &(mut class)) in original.chunks(PART).zip(classes) {
            let shape = class.planes.and_then(|(transform, _)| transform.planes());
            let Unmatched { alone, together } = self.repeats.count(
                self.maker.coder.kernel,
                part,
                shape.map_or(1, Transform::width),
            );
            class.has_matches_if_transformed &=
                8 * alone < 7 * WHOLE || class.sampled_saving != Some(0);
            let plan = self.cheapest(part, class);
            floor += match class.planes {
                // Repeats are counted generously, so the margin of this size is not needed.
                Some((_, plain)) if is_array(&class) => plain / 15 * 16 * together / WHOLE,
                _ => self.plans[plan].cost * together / alone.max(1),
            };
            parts.push((part, plan));
        }
        Some((parts, floor))
    }

    fn classify(&mut self, part: &[u8]) -> Class {
        let Self { maker, plans, sample, .. } = self;
        let proposal = match self.planes {
            Planes::Auto => AnyTransform::propose_planes(maker.coder.kernel, part),
            Planes::Off => None,
        };
        let (mut has_matches, mut estimate) = (maker.level.parsers.is_some(), 0);
        let (mut has_matches_if_transformed, mut sampled_saving) = (proposal.is_some(), None);
        match proposal {
            _ if !has_matches => {}
            None if maker.shared_table.is_none() => estimate = maker.coder.blocks.estimate(part),
            // Programs and tables look like arrays, but gain more from matches. Level 1 shows that.
            Some((transform, _)) if part.len() >= MIN_SAMPLED => {
                sample.clear();
                excerpts::<EXCERPT>(part).for_each(|excerpt| sample.append(excerpt));
                let mut price = |transform, parsers| {
                    let (steps, plan) = (Steps { transform, parsers }, &mut plans[self.spare]);
                    maker.make(sample, steps, usize::MAX, plan).unwrap_or(2 * sample.len())
                };
                let (quick, transform) = (Some(FASTEST), Some(transform));
                let (as_is, transformed) = (price(None, quick), price(transform, None));
                let both = price(transform, quick);
                // The margins favour trying, since a sample has fewer matches than its part.
                has_matches = as_is < transformed.min(both) * 17 / 16;
                has_matches_if_transformed = as_is * 9 / 8 >= transformed || both < as_is;
                sampled_saving = Some(256 * transformed.saturating_sub(both) / transformed.max(1));
                estimate = transformed * SAMPLED_ONE_IN;
            }
            _ => {}
        }
        Class {
            planes: proposal,
            columns: None,
            has_matches,
            has_matches_if_transformed,
            sampled_saving,
            estimate,
        }
    }

    /// Prices each candidate, and returns the index of the cheapest plan. Fewer steps win a tie.
    fn cheapest(&mut self, bytes: &[u8], class: Class) -> usize {
        let Class { planes, columns, has_matches, has_matches_if_transformed, estimate, .. } =
            class;
        let (parsers, transform) =
            (self.maker.level.parsers.as_ref(), planes.map(|(planes, _)| planes));
        // Where matches save little in planes, a quicker parser finds most of that.
        let level = self.maker.level;
        let for_planes = match class.sampled_saving {
            Some(..16) if level.favours_speed => Some(FASTEST),
            Some(..16) if !level.is_thorough => Some(FAST),
            _ => parsers,
        };
        // A candidate is skipped once another has come out below its floor. A sample can mislead,
        // so those of level 0 are always listed, and their floors leave a wide margin.
        let candidates = [
            planes.map(|_| (transform, None, 0)),
            planes.map(|(_, floor)| (None, None, floor)),
            for_planes.filter(|_| has_matches_if_transformed).map(|_| (transform, for_planes, 0)),
            columns.map(|_| (columns, parsers, 0)),
            parsers.filter(|_| has_matches).map(|_| (None, parsers, 0)),
            planes.is_none().then_some((None, None, estimate / 5 * 4)),
        ];
        let (mut best, mut best_cost, mut best_size) = (self.unused, usize::MAX, usize::MAX);
        self.unused += 1;
        for (transform, parsers, floor) in candidates.into_iter().flatten() {
            // Planes are searched only where they have paid.
            let has_lost = transform.and_then(AnyTransform::planes).and(parsers).is_some()
                && self.plans[best].steps.transform.is_none();
            let (steps, spare) = (Steps { transform, parsers }, &mut self.plans[self.spare]);
            let is_ruled_out = columns.is_some()
                && transform.is_none()
                && parsers.is_some()
                && self.sampler.as_mut().is_some_and(|sampler| {
                    sampler.rules_out_matches(
                        bytes,
                        best_size.min(bytes.len() * 2),
                        &mut self.maker,
                        spare,
                    )
                });
            if !is_ruled_out
                && best_size >= floor
                && !has_lost
                && let Some(cost) = self.maker.make(bytes, steps, best_cost, spare)
                && cost - usize::from(transform.is_none() && parsers.is_none()) < best_cost
            {
                (best, self.spare, best_cost, best_size) =
                    (self.spare, best, cost, spare.body_len());
            }
        }
        best
    }
}
