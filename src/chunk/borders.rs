//! Which borders between runs become borders between chunks. A border lets a run have its own
//! transform, but loses the matches that reach over it. Dynamic programming finds the borders that
//! save the most in all.

use arrayvec::ArrayVec;

use super::{
    estimate::{ChunkEstimate, RunEstimate, TransformEstimate},
    plan::CandidateCoder,
    repeats::MAX_RUNS,
};
use crate::transform::AnyTransform;

/// The bytes that any border costs: headers, trees, and matches too short to be counted.
const BORDER_COST: isize = 1024;
/// A run that a chunk's splitter does not understand loses one part in this many of its length,
/// since it gets a quicker parser and disturbs the columns.
const FOREIGN_LOSS: usize = 32;
/// Two runs in the same columns lose one part in this many of the smaller, for sharing codings.
const MIXING_LOSS: usize = 16;

/// The best way that is known to divide the first few runs. The default is a single chunk without a
/// transform.
#[derive(Clone, Copy, Default)]
struct Division {
    saving: isize,
    /// The first run and the transform of its last chunk.
    first: usize,
    transform: Option<TransformEstimate>,
}

/// Fills the empty `chunks` with those that `runs` are best grouped into.
pub(super) fn choose(
    runs: &[RunEstimate],
    coder: &CandidateCoder,
    chunks: &mut Vec<ChunkEstimate>,
) {
    // `best[n]` divides the first `n` runs.
    let mut best: ArrayVec<_, { MAX_RUNS + 1 }> =
        (0..=runs.len()).map(|_| Division::default()).collect();
    for (first, run) in runs.iter().enumerate() {
        let border_cost = if first == 0 { 0 } else { BORDER_COST + run.border_loss as isize };
        let before = best[first].saving - border_cost;
        // Considers a chunk of the runs `first..end`.
        let mut consider = |end: usize, saving, transform| {
            if before + saving > best[end].saving {
                best[end] = Division { saving: before + saving, first, transform };
            }
        };
        for end in first + 1..=runs.len() {
            consider(end, 0, None);
        }
        for &estimate in &run.transforms {
            let mut saving = estimate.saving;
            consider(first + 1, saving, Some(estimate));
            // A run with planes is already as long as a chunk with planes may be.
            if estimate.transform.planes().is_none() {
                for next in first + 1..runs.len() {
                    saving += saving_beside(estimate.transform, &runs[next - 1], &runs[next]);
                    consider(next + 1, saving, Some(estimate));
                }
            }
        }
    }
    let mut end = runs.len();
    while end > 0 {
        let Division { first, transform, .. } = best[end];
        chunks.push(ChunkEstimate::of_runs(&runs[first..end], transform, coder));
        end = first;
    }
    chunks.reverse();
}

/// What `run` saves if it joins the run `before` it in a chunk with this transform.
fn saving_beside(transform: AnyTransform, before: &RunEstimate, run: &RunEstimate) -> isize {
    let smaller = run.lz77_len.unwrap_or(0).min(before.lz77_len.unwrap_or(0));
    match run.transforms.iter().find(|own| own.transform == transform) {
        Some(own) => own.saving - (smaller / MIXING_LOSS) as isize,
        None => -((run.range.len() / FOREIGN_LOSS) as isize),
    }
}
