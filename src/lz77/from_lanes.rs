//! From tokens to a run, a length and a distance each, with no branch on any of them.

use super::token::*;
use crate::kernel::{STEP, Sequences, Simd, Step, Word, array_at};

/// Where the lanes that tokens refer to go on, among the bytes of all lanes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Cursors {
    pub runs: usize,
    pub lengths: usize,
    pub classes: usize,
    pub lows: usize,
    pub middles: usize,
}

/// A batch of sequences. Runs and lengths are as their lanes spell them, so either may be
/// [`ESCAPE`].
#[repr(align(64))]
pub(super) struct Batch {
    pub sequences: Sequences<TOKEN_BATCH>,
    new: [Word; TOKEN_BATCH + STEP],
    repeats: [Word; REPEATS + 1],
}

impl Batch {
    /// Room for the batches of one chunk.
    pub(super) fn new() -> Self {
        let [first, second, third] = INITIAL_REPEATS;
        Self {
            sequences: Sequences { runs: [0; _], lengths: [0; _], distances: [[0; 4]; _] },
            new: [[0; 4]; _],
            repeats: [first, second, third, 0].map(u32::to_le_bytes),
        }
    }
}

/// Fills `batch` from up to a batch of tokens and moves the cursors on, even past the ends of their
/// lanes. So `lanes` needs a batch and a step to spare.
#[inline(always)]
pub(super) fn from_lanes(
    simd: impl Simd,
    tokens: &[Step],
    lanes: &[u8],
    cursors: &mut Cursors,
    batch: &mut Batch,
) {
    let mut new_before = [0; TOKEN_BATCH / STEP + 1];
    for (index, step) in tokens.iter().enumerate() {
        let (mut runs, mut lengths) = ([0; STEP], [0; STEP]);
        for offset in 0..STEP {
            (runs[offset], lengths[offset], _) = token_fields(step[offset]);
        }
        let mask = simd.at_least(&runs, LONG_RUN);
        batch.sequences.runs.as_chunks_mut().0[index] =
            take(simd, &runs, mask, lanes, &mut cursors.runs);
        let mask = simd.at_least(&lengths, LONG_LENGTH);
        batch.sequences.lengths.as_chunks_mut().0[index] =
            take(simd, &lengths, mask, lanes, &mut cursors.lengths);
        let new = simd.at_least(step, token(0, 0, NEW_DISTANCE)).count_ones() as usize;
        new_before[index + 1] = new_before[index] + new;
    }

    let count = new_before[tokens.len()];
    for (start, new) in (0..count).step_by(STEP).zip(batch.new.as_chunks_mut::<STEP>().0) {
        let classes = array_at::<STEP>(lanes, cursors.classes + start);
        let lows = array_at::<STEP>(lanes, cursors.lows + start);
        let wanted = u64::MAX >> STEP.saturating_sub(count - start);
        let mask = simd.at_least(classes, FAR) & wanted;
        let middles = take(simd, classes, mask, lanes, &mut cursors.middles);
        for offset in 0..STEP {
            new[offset] = distance_of(classes[offset], lows[offset], middles[offset]).to_le_bytes();
        }
    }
    cursors.classes += count;
    cursors.lows += count;

    for ((step, start), distances) in
        tokens.iter().zip(new_before).zip(batch.sequences.distances.as_chunks_mut().0)
    {
        let new = batch.new[start..].first_chunk().expect("there is a spare step");
        simd.move_to_front(step, new, &mut batch.repeats, distances);
    }
}

/// `step`, with the next bytes of a lane where `mask` says.
#[inline(always)]
fn take(simd: impl Simd, step: &Step, mask: u64, lanes: &[u8], cursor: &mut usize) -> Step {
    let source = array_at(lanes, *cursor);
    *cursor += mask.count_ones() as usize;
    simd.expand(step, mask, source)
}
