//! From a segment to its chunks, and from a chunk to its cheapest plan.

use std::mem;

use super::{
    borders,
    candidates::{self, Candidate, Method},
    estimate::{ChunkEstimate, Estimator, MIN_RESAMPLED},
    plan::{CandidateCoder, Plan},
    repeats::DataKind,
    runs::{self, RunFinder},
    sort::PlanSorter,
};
use crate::options::Options;

/// Plans one segment after another.
pub(super) struct Planner {
    pub coder: CandidateCoder,
    /// The cheapest plan of the latest chunk.
    pub best: Plan,
    /// Whether `best` and the coder's plan have exchanged their buffers.
    is_swapped: bool,
    finder: RunFinder,
    estimator: Estimator,
    /// `None` unless the options ask for sorting.
    sorter: Option<Box<PlanSorter>>,
}

impl Planner {
    pub(super) fn new(options: &Options) -> Self {
        Self {
            coder: CandidateCoder::new(options),
            best: Plan::default(),
            is_swapped: false,
            finder: RunFinder::default(),
            estimator: Estimator::default(),
            sorter: options.sorts().then(Box::default),
        }
    }

    /// Replaces `chunks` by those that the `bytes` of a segment are best divided into.
    pub(super) fn divide(&mut self, bytes: &[u8], chunks: &mut Vec<ChunkEstimate>) {
        let coder = &mut self.coder;
        chunks.clear();
        // With the buffers back in their first places, a similar segment need not grow them.
        if mem::take(&mut self.is_swapped) {
            mem::swap(&mut self.best, &mut coder.plan);
        }
        if coder.level.parsers.is_none() || bytes.is_empty() {
            chunks.push(ChunkEstimate::without_lz77(bytes, coder));
            return;
        }
        let divergence =
            if coder.tries_columns { runs::RECORDS_DIVERGENCE } else { runs::ARRAYS_DIVERGENCE };
        let runs = self.finder.find(coder.kernel, bytes, divergence);
        let estimates = self.estimator.estimate(bytes, runs, coder);
        borders::choose(estimates, coder, chunks);
    }

    pub(super) fn sorts(&self) -> bool {
        self.sorter.is_some()
    }

    /// About the size of `bytes` with LZ77 and no transform.
    pub(super) fn lz77_len(&mut self, bytes: &[u8]) -> usize {
        self.estimator.lz77_len(bytes, &mut self.coder)
    }

    /// Plans each candidate that may beat the best so far, and leaves the cheapest in `best`.
    pub(super) fn choose_cheapest(&mut self, bytes: &[u8], chunk: &ChunkEstimate) {
        let mut least_cost = None;
        self.coder.workspace.expect_splitters(chunk.splitters.len());
        for candidate in candidates::for_chunk(self.coder.level, chunk) {
            if least_cost.is_some() && !self.may_win(bytes, candidate) {
                continue;
            }
            let Candidate { transform, method, .. } = candidate;
            let Some(cost) = self.coder.plan_candidate(bytes, transform, method, least_cost) else {
                continue;
            };
            // Huffman coding alone decodes fastest.
            let wins_ties = matches!((transform, method), (None, Method::Huffman));
            if least_cost.is_none_or(|least| cost < least || (wins_ties && cost == least)) {
                mem::swap(&mut self.best, &mut self.coder.plan);
                self.is_swapped = !self.is_swapped;
                least_cost = Some(cost);
            }
        }
        if let Some(sorter) = &mut self.sorter {
            sorter.improve(&mut self.best, bytes, &mut self.coder);
        }
    }

    /// Whether the candidate's floor leaves it a chance against the best plan so far.
    fn may_win(&mut self, bytes: &[u8], candidate: Candidate) -> bool {
        let best_len = self.best.body_len();
        if candidate.floor.is_some_and(|floor| floor > best_len) {
            return false;
        }
        // A slow parser takes much longer than a larger sample, which may rule it out.
        let is_slow = matches!(candidate.method, Method::Lz77(parsers) if !parsers.are_greedy());
        if is_slow && candidate.transform.is_none() && bytes.len() >= MIN_RESAMPLED {
            let kind = DataKind::for_transform(self.best.transform);
            return self.estimator.lz77_floor(bytes, kind, &mut self.coder) <= best_len;
        }
        true
    }
}
