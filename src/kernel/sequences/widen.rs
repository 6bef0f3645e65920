//! From tokens to a run, a length and a distance each, with no branch on any of them.

use super::fields::*;
use crate::kernel::{
    steps::{STEP, Step, window},
    vectors::Vectors,
};

/// The most tokens that are widened at a time.
pub(crate) const BATCH: usize = 512;

/// Where the lanes that tokens refer to go on, among the bytes of all lanes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Cursors {
    pub runs: usize,
    pub lengths: usize,
    pub classes: usize,
    pub lows: usize,
    pub middles: usize,
}

/// A batch of sequences. Runs and lengths are as their lanes spell them, so either may be [`ESCAPE`].
#[repr(align(64))]
pub(crate) struct Widened {
    pub runs: [u8; BATCH],
    pub lengths: [u8; BATCH],
    pub distances: [Distance; BATCH],
    new: [Distance; BATCH + STEP],
    recent: [Distance; RECENT + 1],
}

impl Widened {
    /// Room for the batches of one chunk.
    pub(crate) fn new() -> Self {
        let [first, second, third] = FIRST_RECENT;
        Self {
            runs: [0; _],
            lengths: [0; _],
            distances: [[0; 4]; _],
            new: [[0; 4]; _],
            recent: [first, second, third, 0].map(u32::to_le_bytes),
        }
    }
}

#[inline(always)]
pub(in crate::kernel) fn widen(
    vectors: impl Vectors,
    tokens: &[Step],
    lanes: &[u8],
    cursors: &mut Cursors,
    batch: &mut Widened,
) {
    let mut new_before = [0; BATCH / STEP + 1];
    for (index, step) in tokens.iter().enumerate() {
        let (mut runs, mut lengths) = ([0; STEP], [0; STEP]);
        for place in 0..STEP {
            (runs[place], lengths[place], _) = token_fields(step[place]);
        }
        let mask = vectors.at_least(&runs, LONG_RUN);
        batch.runs.as_chunks_mut().0[index] = take(vectors, &runs, mask, lanes, &mut cursors.runs);
        let mask = vectors.at_least(&lengths, LONG_LENGTH);
        batch.lengths.as_chunks_mut().0[index] =
            take(vectors, &lengths, mask, lanes, &mut cursors.lengths);
        let new = vectors.at_least(step, token(0, 0, NEW)).count_ones() as usize;
        new_before[index + 1] = new_before[index] + new;
    }

    let count = new_before[tokens.len()];
    for (start, new) in (0..count).step_by(STEP).zip(batch.new.as_chunks_mut::<STEP>().0) {
        let classes = window::<STEP>(lanes, cursors.classes + start);
        let lows = window::<STEP>(lanes, cursors.lows + start);
        let wanted = u64::MAX >> STEP.saturating_sub(count - start);
        let mask = vectors.at_least(classes, FAR) & wanted;
        let middles = take(vectors, classes, mask, lanes, &mut cursors.middles);
        for place in 0..STEP {
            new[place] = distance_of(classes[place], lows[place], middles[place]).to_le_bytes();
        }
    }
    cursors.classes += count;
    cursors.lows += count;

    for ((step, start), distances) in
        tokens.iter().zip(new_before).zip(batch.distances.as_chunks_mut().0)
    {
        let new = batch.new[start..].first_chunk().expect("there is a spare step");
        vectors.recall(step, new, &mut batch.recent, distances);
    }
}

/// `step`, with the next bytes of a lane in the places of `mask`.
#[inline(always)]
fn take(vectors: impl Vectors, step: &Step, mask: u64, lanes: &[u8], cursor: &mut usize) -> Step {
    let source = window(lanes, *cursor);
    *cursor += mask.count_ones() as usize;
    vectors.expand(step, mask, source)
}
