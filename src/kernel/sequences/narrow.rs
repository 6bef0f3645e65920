//! From sequences to the bytes of their lanes, with no branch on any of them.

use super::fields::*;
use crate::kernel::{
    steps::{STEP, Step, window, window_mut},
    vectors::Vectors,
};

/// The most sequences that are narrowed at a time.
pub(crate) const GATHERED: usize = 512;

/// Sequences, with runs and lengths as their lanes spell them.
#[repr(align(64))]
pub(crate) struct Gathered {
    pub runs: [u8; GATHERED],
    pub lengths: [u8; GATHERED],
    pub picks: [u8; GATHERED],
    pub distances: [u32; GATHERED],
}

#[inline(always)]
pub(in crate::kernel) fn narrow(
    vectors: impl Vectors,
    gathered: &Gathered,
    count: usize,
    tokens: &mut [Step],
    mut targets: [&mut [u8]; 5],
) -> [usize; 5] {
    let mut lens = [0; 5];
    let steps = (0..count).step_by(STEP).zip(gathered.distances.as_chunks::<STEP>().0);
    for ((start, distances), tokens) in steps.zip(tokens) {
        let (runs, lengths) = (window(&gathered.runs, start), window(&gathered.lengths, start));
        let picks = window(&gathered.picks, start);
        for place in 0..STEP {
            tokens[place] =
                token(runs[place].min(LONG_RUN), lengths[place].min(LONG_LENGTH), picks[place]);
        }
        let [mut classes, mut lows, mut middles] = [[0; STEP]; 3];
        for place in 0..STEP {
            [classes[place], lows[place], middles[place]] = distance_bytes(distances[place]);
        }
        let wanted = u64::MAX >> STEP.saturating_sub(count - start);
        let new = wanted & vectors.at_least(picks, NEW);
        let fields = [
            (runs, wanted & vectors.at_least(runs, LONG_RUN)),
            (lengths, wanted & vectors.at_least(lengths, LONG_LENGTH)),
            (&classes, new),
            (&lows, new),
            (&middles, new & vectors.at_least(&classes, FAR)),
        ];
        for (((bytes, mask), target), len) in fields.into_iter().zip(&mut targets).zip(&mut lens) {
            vectors.select(bytes, mask, window_mut(target, *len));
            *len += mask.count_ones() as usize;
        }
    }
    lens
}
