//! From sequences to the bytes of their lanes, with no branch on any of them.

use super::token::*;
use crate::kernel::{STEP, Simd, Step, array_at, array_at_mut};

/// Sequences, with runs and lengths as their lanes spell them.
#[repr(align(64))]
pub(super) struct Pending {
    pub runs: [u8; TOKEN_BATCH],
    pub lengths: [u8; TOKEN_BATCH],
    pub repeat_indices: [u8; TOKEN_BATCH],
    pub distances: [u32; TOKEN_BATCH],
}

/// Writes the tokens of the first `count` sequences, and to `targets` their long runs, long
/// lengths, classes, low bytes and middle bytes. Returns how many each target received. Each needs
/// room for a whole batch.
#[inline(always)]
pub(super) fn to_lanes(
    simd: impl Simd,
    pending: &Pending,
    count: usize,
    tokens: &mut [Step],
    mut targets: [&mut [u8]; 5],
) -> [usize; 5] {
    let mut lens = [0; 5];
    let steps = (0..count).step_by(STEP).zip(pending.distances.as_chunks::<STEP>().0);
    for ((start, distances), tokens) in steps.zip(tokens) {
        let (runs, lengths) = (array_at(&pending.runs, start), array_at(&pending.lengths, start));
        let repeat_indices = array_at(&pending.repeat_indices, start);
        for offset in 0..STEP {
            tokens[offset] = token(
                runs[offset].min(LONG_RUN),
                lengths[offset].min(LONG_LENGTH),
                repeat_indices[offset],
            );
        }
        let [mut classes, mut lows, mut middles] = [[0; STEP]; 3];
        for offset in 0..STEP {
            [classes[offset], lows[offset], middles[offset]] = distance_bytes(distances[offset]);
        }
        let wanted = u64::MAX >> STEP.saturating_sub(count - start);
        let new = wanted & simd.at_least(repeat_indices, NEW_DISTANCE);
        let fields = [
            (runs, wanted & simd.at_least(runs, LONG_RUN)),
            (lengths, wanted & simd.at_least(lengths, LONG_LENGTH)),
            (&classes, new),
            (&lows, new),
            (&middles, new & simd.at_least(&classes, FAR)),
        ];
        for (((bytes, mask), target), len) in fields.into_iter().zip(&mut targets).zip(&mut lens) {
            simd.select(bytes, mask, array_at_mut(target, *len));
            *len += mask.count_ones() as usize;
        }
    }
    lens
}
