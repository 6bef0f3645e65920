//! Lookups and bit packing for 64-bit ARM: Apple silicon, Graviton and the like.

use std::{
    arch::{aarch64::*, is_aarch64_feature_detected},
    array,
};

use crate::kernel::{
    register::{load, splat, store},
    simd::GroupSymbols,
    steps::{Step, array_at, array_at_mut},
};

pub(in crate::kernel) const NAME: &str = "neon";

pub(super) fn is_supported() -> bool {
    is_aarch64_feature_detected!("neon")
}

/// A table in rows of 64 bytes, the most that one instruction can look up in.
struct Lookup<const ROWS: usize>([uint8x16x4_t; ROWS]);

impl<const ROWS: usize> Lookup<ROWS> {
    #[inline]
    fn new(lookup: &[u8]) -> Self {
        Self(array::from_fn(|row| {
            let part = |index: usize| load(array_at(lookup, 64 * row + 16 * index));
            uint8x16x4_t(part(0), part(1), part(2), part(3))
        }))
    }

    /// A row leaves the entries alone whose index lies outside it.
    #[inline]
    #[target_feature(enable = "neon")]
    fn get(&self, mut indices: uint8x16_t) -> uint8x16_t {
        let mut entries = vqtbl4q_u8(self.0[0], indices);
        for &row in &self.0[1..] {
            indices = vsubq_u8(indices, splat(64));
            entries = vqtbx4q_u8(entries, row, indices);
        }
        entries
    }
}

#[target_feature(enable = "neon")]
pub(super) fn translate(lookup: &[u8; 256], steps: &[Step], target: &mut [Step]) {
    let lookup = Lookup::<4>::new(lookup);
    let parts = steps.as_flattened().as_chunks().0.iter();
    for (part, entries) in parts.zip(target.as_flattened_mut().as_chunks_mut().0) {
        store(entries, lookup.get(load(part)));
    }
}

#[target_feature(enable = "neon")]
pub(super) fn pack(ranks: &[Step], first_rank: u8, width: usize, bits: &mut [u8]) {
    let close_up =
        load(&array::from_fn(|byte| (if byte < width { byte } else { byte + 8 - width }) as u8));
    // Each round moves the upper half of every lane down to just above the bits of the lower.
    let close_gap = |words: uint64x2_t, lower_halves: u64, gap: usize| {
        let lower_halves = vdupq_n_u64(lower_halves);
        let moved = vshlq_u64(vbicq_u64(words, lower_halves), vdupq_n_s64(-(gap as i64)));
        vorrq_u64(vandq_u64(words, lower_halves), moved)
    };
    for (index, part) in ranks.as_flattened().as_chunks().0.iter().enumerate() {
        let indices = vandq_u8(vsubq_u8(load(part), splat(first_rank)), splat((1 << width) - 1));
        let pairs = close_gap(vreinterpretq_u64_u8(indices), 0x00FF_00FF_00FF_00FF, 8 - width);
        let quads = close_gap(pairs, 0x0000_FFFF_0000_FFFF, 16 - 2 * width);
        let eights = close_gap(quads, 0xFFFF_FFFF, 32 - 4 * width);
        let packed = vqtbl1q_u8(vreinterpretq_u8_u64(eights), close_up);
        store(array_at_mut(bits, index * 2 * width), packed);
    }
}

#[target_feature(enable = "neon")]
pub(super) fn unpack(bits: &[u8], width: usize, symbols: &GroupSymbols, target: &mut [Step]) {
    let (narrow, wide) = (Lookup::<1>::new(symbols), Lookup::<2>::new(symbols));
    // For each of 16 indices: the byte that it begins in, and its bit offset there.
    let first_bytes = load(&array::from_fn(|index| (index * width / 8) as u8));
    let shifts = vreinterpretq_s8_u8(load(&array::from_fn(|index| (index * width % 8) as u8)));
    for (index, part) in target.as_flattened_mut().as_chunks_mut().0.iter_mut().enumerate() {
        let packed = load(array_at(bits, index * 2 * width));
        let low = vshlq_u8(vqtbl1q_u8(packed, first_bytes), vnegq_s8(shifts));
        let second_bytes = vqtbl1q_u8(packed, vaddq_u8(first_bytes, splat(1)));
        let high = vshlq_u8(second_bytes, vsubq_s8(vdupq_n_s8(8), shifts));
        let indices = vandq_u8(vorrq_u8(low, high), splat((1 << width) - 1));
        store(part, if width == 7 { wide.get(indices) } else { narrow.get(indices) });
    }
}
