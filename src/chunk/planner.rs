//! From an input to its chunks, and from a chunk to its cheapest plan.

use std::{mem, ops::Range};

use super::{
    cuts,
    plan::{Plan, PlanMaker, Steps},
    runs::{self, RunFinder},
    survey::{MIN_RESAMPLED, Proposal, Survey, Surveyor},
};
use crate::{
    options::{FAST, FASTEST, Options},
    transform::AnyTransform,
};

/// One way to code a chunk, and a size that it is unlikely to get below.
type Candidate = (Steps, usize);

/// A chunk before it is planned.
#[derive(Clone)]
pub(super) struct Outline {
    pub range: Range<usize>,
    /// In the order in which they are tried: the quick and the likely ones first.
    candidates: [Option<Candidate>; 4],
}

/// Plans one input after another.
pub(super) struct Planner {
    pub maker: PlanMaker,
    /// The cheapest plan of the latest chunk.
    pub best: Plan,
    /// Whether that has changed places with the maker's plan.
    is_swapped: bool,
    finder: RunFinder,
    surveyor: Surveyor,
}

impl Planner {
    pub(super) fn new(options: &Options) -> Self {
        let (best, is_swapped, finder, surveyor) = Default::default();
        Self { maker: PlanMaker::new(options), best, is_swapped, finder, surveyor }
    }

    /// Replaces `chunks` by those that `bytes` are best cut into.
    pub(super) fn cut(&mut self, bytes: &[u8], chunks: &mut Vec<Outline>) {
        chunks.clear();
        // The same input then uses the same buffers again, and they need not grow.
        if mem::take(&mut self.is_swapped) {
            mem::swap(&mut self.best, &mut self.maker.plan);
        }
        if self.maker.level.parsers.is_none() || bytes.is_empty() {
            let (planes, floor) = self.maker.propose_planes(bytes).unzip();
            let planes = planes.map(|_| (Steps { transform: planes, parsers: None }, 0));
            let candidates = [planes, Some((Steps::default(), floor.unwrap_or(0))), None, None];
            return chunks.push(Outline { range: 0..bytes.len(), candidates });
        }
        let least = if self.maker.tries_columns { runs::OF_RECORDS } else { runs::OF_ARRAYS };
        let runs = self.finder.find(self.maker.coder.kernel, bytes, least);
        self.surveyor.survey(bytes, runs, &mut self.maker);
        let surveys = &self.surveyor.surveys;
        chunks.extend(cuts::choose(surveys).map(|(runs, it)| self.outline(&surveys[runs], it)));
        chunks.reverse();
    }

    /// About the size of `bytes` with matches alone.
    pub(super) fn estimate(&mut self, bytes: &[u8]) -> usize {
        self.surveyor.without_transform(bytes, (false, false), &mut self.maker).matched
    }

    fn outline(&self, runs: &[Survey], proposal: Option<Proposal>) -> Outline {
        let (level, first) = (self.maker.level, &runs[0]);
        let parsers = level.parsers.as_ref();
        // Planes are so quick that a part is tried with them whatever its sample says. No level
        // is then larger than level 0.
        let own = first.proposals.iter().find(|own| own.transform.planes().is_some());
        let proposal = proposal.or(own.copied().filter(|_| runs.len() == 1));
        let transform = proposal.map(|proposal| proposal.transform);
        let planes = proposal.filter(|proposal| proposal.transform.planes().is_some());
        let planes_with_matches = planes.map(|Proposal { with_matches, .. }| {
            // Where matches save under a sixteenth, a quicker parser finds most of that. Under a
            // hundredth, it is the sample's own chance.
            let parsers = match with_matches {
                240.. if level.favours_speed => Some(FASTEST),
                240.. if !level.is_thorough => Some(FAST),
                _ => parsers,
            };
            let is_hopeless = with_matches >= 253 && !level.is_thorough;
            (Steps { transform, parsers }, if is_hopeless { usize::MAX } else { 0 })
        });
        let plain = runs.iter().map(|run| run.plain).sum::<usize>();
        let matched = runs.iter().map(|run| run.floor).sum();
        // A shared table may beat any estimate.
        let plain = if self.maker.shared_table.is_some() { 0 } else { plain / 5 * 4 };
        let candidates = [
            proposal
                .map(|_| (Steps { transform, parsers: parsers.filter(|_| planes.is_none()) }, 0)),
            Some((Steps { transform: None, parsers }, matched)),
            planes_with_matches,
            Some((Steps::default(), plain)),
        ];
        Outline { range: first.range.start..runs[runs.len() - 1].range.end, candidates }
    }

    /// Makes each candidate that may beat the best so far, and keeps the cheapest.
    pub(super) fn plan(&mut self, bytes: &[u8], chunk: &Outline) {
        let (mut least_cost, mut its_size) = (usize::MAX, usize::MAX);
        for &(steps, mut floor) in chunk.candidates.iter().flatten() {
            let is_slow = steps.parsers.is_some_and(|parsers| !parsers.are_greedy());
            let is_close = steps.transform.is_none() && floor <= its_size && its_size < usize::MAX;
            if is_slow && is_close && bytes.len() >= MIN_RESAMPLED {
                let is_array = self.best.steps.transform.and_then(AnyTransform::planes).is_some();
                floor =
                    self.surveyor.without_transform(bytes, (is_array, true), &mut self.maker).floor;
            }
            // Huffman coding alone wins a tie.
            let is_plain = steps.transform.is_none() && steps.parsers.is_none();
            if floor <= its_size
                && let Some(cost) = self.maker.make(bytes, steps, least_cost)
                && (cost < least_cost || (is_plain && cost == least_cost))
            {
                mem::swap(&mut self.best, &mut self.maker.plan);
                self.is_swapped ^= true;
                (least_cost, its_size) = (cost, self.best.body_len());
            }
        }
    }
}
