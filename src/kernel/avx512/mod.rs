//! The back end for x86-64 with AVX-512 VBMI2: Ice Lake, Zen 4 and later. A step is one vector.
#![cfg_attr(emulate_avx512, allow(unused_unsafe, reason = "the stand-ins are safe"))]

mod bits;
mod count;
mod move_to_front;
mod moves;
#[cfg(any(test, emulate_avx512))]
mod tests;

#[cfg(not(emulate_avx512))]
use std::arch::x86_64 as intrinsics;

#[cfg(emulate_avx512)]
use tests::stand_ins as intrinsics;

use self::{
    intrinsics::*,
    moves::{load, reorder, rows, store},
};
use super::{
    register,
    shuffle::Shuffle,
    simd::{COMPARED_AT_ONCE, CountCosts, GroupSymbols, Lower, MaskWord, Simd, Word, forward},
    steps::{STEP, Step, array_at, array_at_mut},
};
use crate::buffer::Scratch;

fn cpu_has_avx512() -> bool {
    is_x86_feature_detected!("avx512f")
        && is_x86_feature_detected!("avx512bw")
        && is_x86_feature_detected!("avx512vl")
        && is_x86_feature_detected!("avx512vbmi")
        && is_x86_feature_detected!("avx512vbmi2")
        && is_x86_feature_detected!("avx512vpopcntdq")
        && is_x86_feature_detected!("gfni")
}

/// Proof that this CPU runs the AVX-512 kernel, which leaves some operations to AVX2.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Avx512(Shuffle);

impl Avx512 {
    pub(super) fn detect() -> Option<Self> {
        Shuffle::detect().filter(|_| cfg!(emulate_avx512) || cpu_has_avx512()).map(Self)
    }
}

impl Simd for Avx512 {
    type Vector = __m512i;
    const VECTOR_LEN: usize = STEP;
    const COUNT_COSTS: Option<CountCosts> =
        Some(CountCosts { fixed: 56, per_pass: 16, values_per_pass: 8 });

    #[inline(always)]
    fn enable<T>(self, work: impl FnOnce() -> T) -> T {
        #[cfg_attr(
            not(emulate_avx512),
            target_feature(enable = "avx512bw,avx512vl,avx512vbmi,avx512vbmi2")
        )]
        #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
        fn enabled<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: `self` proves that the CPU has the instructions.
        unsafe { enabled(work) }
    }

    forward! {
        count::count as count(bytes: &[u8], common: &[u8], scratch: &mut Scratch) -> [u32; 256];
        bits::translate as translate(lookup: &[u8; 256], steps: &[Step], target: &mut [Step]);
        bits::partition as partition(
            ranks: &[Step], threshold: u8, mask: &mut [MaskWord], lower: Option<&mut [u8]>, upper: &mut [u8]
        ) -> usize;
        bits::merge as merge(
            mask: &[MaskWord], lower: Lower<'_>, upper: &[u8], target: &mut [Step]
        ) -> (usize, usize);
        bits::pack as pack(ranks: &[Step], first_rank: u8, width: usize, bits: &mut [u8]);
        bits::unpack as unpack(
            bits: &[u8], width: usize, symbols: &GroupSymbols, target: &mut [Step]
        );
        move_to_front::move_to_front as move_to_front(
            selectors: &Step, new: &[Word; STEP], list: &mut [Word; 4], chosen: &mut [Word; STEP]
        );
    }

    #[inline(always)]
    fn load(self, bytes: &[u8]) -> Self::Vector {
        // SAFETY: `self` proves that the CPU has the instructions.
        unsafe { load(array_at(bytes, 0)) }
    }

    #[inline(always)]
    fn store(self, bytes: &mut [u8], vector: Self::Vector) {
        // SAFETY: `self` proves that the CPU has the instructions.
        unsafe { store(array_at_mut(bytes, 0), vector) }
    }

    #[inline(always)]
    fn unzip(self, a: Self::Vector, b: Self::Vector) -> [Self::Vector; 2] {
        static UNZIP: [Step; 8] = rows!(|row, byte| 2 * byte + row);
        // SAFETY: `self` proves that the CPU has the instructions.
        unsafe { reorder(a, b, &UNZIP) }
    }

    #[inline(always)]
    fn zip(self, even: Self::Vector, odd: Self::Vector) -> [Self::Vector; 2] {
        static ZIP: [Step; 8] = rows!(|row, byte| byte % 2 * 64 + row * 32 + byte / 2);
        // SAFETY: `self` proves that the CPU has the instructions.
        unsafe { reorder(even, odd, &ZIP) }
    }

    #[inline(always)]
    fn prefix_sum(self, width: usize, lag: usize, bytes: &mut [u8]) -> usize {
        self.0.prefix_sum(width, lag, bytes)
    }

    #[inline(always)]
    fn equal(self, a: &[u8; COMPARED_AT_ONCE], b: &[u8; COMPARED_AT_ONCE]) -> u32 {
        self.0.equal(a, b)
    }

    #[inline(always)]
    fn at_least(self, step: &Step, threshold: u8) -> u64 {
        // SAFETY: `self` proves that the CPU has the instructions.
        unsafe { _mm512_cmpge_epu8_mask(load(step), _mm512_set1_epi8(threshold.cast_signed())) }
    }

    #[inline(always)]
    fn select(self, step: &Step, mask: u64, target: &mut Step) {
        // SAFETY: `self` proves that the CPU has the instructions.
        unsafe { store(target, _mm512_mask_compress_epi8(load(step), mask, load(step))) }
    }

    #[inline(always)]
    fn expand(self, step: &Step, mask: u64, source: &Step) -> Step {
        let mut expanded = [0; STEP];
        // SAFETY: `self` proves that the CPU has the instructions.
        unsafe { store(&mut expanded, _mm512_mask_expand_epi8(load(step), mask, load(source))) };
        expanded
    }

    #[inline(always)]
    fn shuffle(self, bytes: &[u8; 16], order: &[u8; 16]) -> [u8; 16] {
        self.0.shuffle(bytes, order)
    }

    #[inline(always)]
    fn prefetch<T>(self, items: &[T], index: usize) {
        register::prefetch(items, index);
    }
}
