//! Which runs become chunks. A cut lets a run have its own transform, but loses the matches that
//! reach over it. This finds the cuts that save the most in all.

use std::ops::Range;

use arrayvec::ArrayVec;

use super::survey::{Proposal, Survey};
use crate::lz77::MAX_RUNS;

/// What any cut costs besides its matches: headers, trees, and matches too short to be counted.
const CUT_COST: isize = 1024;
/// Bytes that a chunk's splitter does not understand lose one part in this many of their length,
/// since they get a quicker parser and disturb the columns.
const FOREIGN_LOSS: usize = 32;
/// Two runs in the same columns lose one part in this many of the smaller, for sharing codings.
const MIXING_LOSS: usize = 16;

/// The runs of one chunk, and the proposal for it.
pub(super) type Choice = (Range<usize>, Option<Proposal>);

/// The chunks, from the last to the first.
pub(super) fn choose(surveys: &[Survey]) -> impl Iterator<Item = Choice> + use<> {
    // For each count of runs: the most that those save, and the last of their chunks.
    let mut best = ArrayVec::<_, { MAX_RUNS + 1 }>::from_iter([(0, 0, None)]);
    best.extend(surveys.iter().map(|_| (isize::MIN, 0, None)));
    for (first, survey) in surveys.iter().enumerate() {
        let cut = if first == 0 { 0 } else { CUT_COST + survey.cut_loss as isize };
        let before = best[first].0 - cut;
        let mut offer = |end: usize, saving, proposal| {
            if before + saving > best[end].0 {
                best[end] = (before + saving, first, proposal);
            }
        };
        (first + 1..=surveys.len()).for_each(|end| offer(end, 0, None));
        for &proposal in &survey.proposals {
            let mut saving = proposal.saving;
            offer(first + 1, saving, Some(proposal));
            // The parts of an array are as long as a chunk with planes may be.
            for next in (first + 1..surveys.len()).filter(|_| proposal.transform.planes().is_none())
            {
                saving += saving_beside(proposal, &surveys[next - 1], &surveys[next]);
                offer(next + 1, saving, Some(proposal));
            }
        }
    }
    let mut end = surveys.len();
    std::iter::from_fn(move || {
        let (_, first, proposal) = best[end];
        (end > 0).then(|| (first..std::mem::replace(&mut end, first), proposal))
    })
}

/// What a run saves if it joins the chunk of the run `before` it.
fn saving_beside(proposal: Proposal, before: &Survey, run: &Survey) -> isize {
    match run.proposals.iter().find(|own| own.transform == proposal.transform) {
        Some(own) => own.saving - (run.matched.min(before.matched) / MIXING_LOSS) as isize,
        None => -((run.range.len() / FOREIGN_LOSS) as isize),
    }
}
