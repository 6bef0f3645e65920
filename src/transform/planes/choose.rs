//! Picking a transform from a sample. Cheap heuristics come first, so that ordinary bytes pass
//! quickly.

use std::cmp::Reverse;

use super::{
    sample::Sample,
    shape::{Filter, Transform},
};
use crate::{kernel::Kernel, transform::AnyTransform};

/// A smaller chunk could not pay for several tables.
const MIN_LEN: usize = 1024;

/// The sizes of frame that deltas are tried for. A frame is a pixel, or one sample of each channel.
const LAGS: [usize; 10] = [1, 2, 3, 4, 6, 8, 12, 16, 24, 32];
/// Two lags that are too far for neighbours to be alike. The first is a multiple of every width, so
/// in an array it pairs bytes of the same plane, and the second does not.
const IN_STEP: usize = 40;
const OUT_OF_STEP: usize = 41;

/// A chunk is unlikely to be smaller than its sample says by more than one part in this many.
const FLOOR_MARGIN: usize = 16;

const PLAIN: Transform = Transform { width: 1, phase: 0, filter: Filter::None };

/// The cheapest transform so far.
struct Best {
    transform: Transform,
    cost: u64,
}

impl Best {
    /// Later transforms are more elaborate, so each must win by more than chance, and by more still
    /// if it needs more planes.
    fn consider(&mut self, transform: Transform, cost: u64) {
        let margin = if transform.planes() > self.transform.planes() { 64 } else { 1024 };
        if cost + cost / margin < self.cost {
            *self = Self { transform, cost };
        }
    }
}

/// The planes that suit a chunk.
#[derive(Clone, Copy)]
pub(crate) struct PlanesChoice {
    pub transform: AnyTransform,
    /// A size that Huffman coding is unlikely to get the chunk below without them.
    pub huffman_floor: usize,
}

impl PlanesChoice {
    /// The likely size without planes, which is the floor with its margin put back.
    pub(crate) fn huffman_len(self) -> usize {
        self.huffman_floor / (FLOOR_MARGIN - 1) * FLOOR_MARGIN
    }

    /// Whether the `len` bytes are like a sound: deltas suit them, and they are one channel of 16
    /// bits, or Huffman coding alone saves under a third. Tables with wider rows may suit deltas
    /// too, but shrink more.
    pub(crate) fn is_for_sound(self, len: usize) -> bool {
        let frame = self.transform.planes().and_then(|shape| Some(shape.width * shape.stride()?));
        frame.is_some_and(|frame| frame == 2 || 3 * self.huffman_len() > 2 * len)
    }
}

/// The planes that should make `chunk` clearly smaller, if there are such. The margins here and
/// below were chosen by trial.
pub(crate) fn choose_planes(kernel: Kernel, chunk: &[u8]) -> Option<PlanesChoice> {
    if chunk.len() < MIN_LEN {
        return None;
    }
    let sample = Sample::of(kernel, chunk);
    // In a small chunk, only a clear pattern can pay for the tables.
    let least_lead = sample.len() / if sample.is_of_small_chunk() { 6 } else { 16 };
    let is_periodic = sample.closeness(IN_STEP, 1) > sample.closeness(OUT_OF_STEP, 1) + least_lead;
    let mut lags = LAGS.map(|lag| (Reverse(sample.closeness(lag, 2)), lag));
    lags.sort_unstable();
    // Of a wide number, only a byte or two need gain from deltas.
    let margin = if is_periodic { least_lead } else { sample.len() / 3 };
    let is_smooth = lags[0].0.0 > sample.closeness_by_chance() + margin;
    if !is_periodic && !is_smooth {
        return None;
    }

    let counts = sample.counts(PLAIN);
    let plain_cost = sample.cost(&counts, 1);
    let mut best = Best { transform: PLAIN, cost: plain_cost };
    if is_periodic {
        for width in [2, 4, 8] {
            best.consider(Transform { width, ..PLAIN }, sample.cost(&counts, width));
        }
        let width = best.transform.width;
        try_rotations(&sample, &sample.plane_costs(&counts, width)[..width], &mut best);
    }
    if is_smooth {
        try_deltas(&sample, lags[0].1, &mut best);
        if best.transform.width > 1 {
            try_deltas(&sample, lags[1].1, &mut best);
        }
    }

    // A transform slows both directions down, so it has to promise 3%. Slowly drifting bytes
    // gain less than the sample suggests, since separate blocks already follow the drift.
    let least_gain = plain_cost / if best.transform.planes() == 1 { 16 } else { 32 };
    if best.cost + least_gain >= plain_cost {
        return None;
    }
    let floor_bits = sample.cost_in_blocks() * (FLOOR_MARGIN as u64 - 1) / FLOOR_MARGIN as u64;
    let floor = (floor_bits * chunk.len() as u64 / sample.len() / 8) as usize;
    let transform = AnyTransform::Planes(best.transform);
    Some(PlanesChoice { transform, huffman_floor: floor.min(chunk.len()) })
}

/// Tries rotating at each phase that looks like a float's: the last byte, with the sign and the
/// exponent, compresses well, and the one before does not.
fn try_rotations(sample: &Sample<'_>, plane_costs: &[u64], best: &mut Best) {
    let width = plane_costs.len();
    for phase in 0..width {
        let [last, before] = [1, 2].map(|back| plane_costs[(phase + 2 * width - back) % width]);
        if last + before / 16 < before {
            let transform = Transform { width, phase, filter: Filter::Rotate };
            best.consider(transform, sample.cost(&sample.counts(transform), width));
        }
    }
}

/// Tries the ways in which a frame of `lag` bytes can consist of numbers.
fn try_deltas(sample: &Sample<'_>, lag: usize, best: &mut Best) {
    // Bytewise deltas need no phase, and come close enough to tell whether to go on.
    let bytewise = Transform { filter: Filter::Delta { stride: lag }, ..PLAIN };
    let counts = sample.counts(bytewise);
    let widest = 1 << lag.trailing_zeros().min(3);
    let cost = sample.cost(&counts, widest);
    if cost > best.cost + best.cost / 16 {
        return;
    }
    if lag <= 4 {
        best.consider(bytewise, cost);
    }
    // If the planes change alike, the numbers are single bytes, and no wider ones need trying.
    if widest == 1 || cost + cost / 64 > sample.cost(&counts, 1) {
        return;
    }
    for width in [2, 4, 8].into_iter().filter(|&width| width <= widest && lag <= 4 * width) {
        for phase in 0..width {
            let transform =
                Transform { width, phase, filter: Filter::Delta { stride: lag / width } };
            best.consider(transform, sample.cost(&sample.counts(transform), transform.planes()));
        }
    }
}
