//! The back end for AVX2 and NEON, written in shuffles of 16 bytes, since neither can compress or
//! expand a vector in one instruction. Each supplies the `register` underneath, and its own
//! lookups.

#[cfg(target_arch = "x86_64")]
mod avx2;
mod count;
mod fork;
mod move_to_front;
#[cfg(target_arch = "aarch64")]
mod neon;
mod prefix_sum;

use std::slice;

#[cfg(target_arch = "x86_64")]
use avx2 as native;
pub(super) use native::NAME;
#[cfg(target_arch = "aarch64")]
use neon as native;

use super::{
    register,
    simd::{COMPARED_AT_ONCE, CountCosts, GroupSymbols, Lower, MaskWord, Simd, Word, forward},
    steps::{STEP, Step, array_at, array_at_mut},
};
use crate::buffer::Scratch;

/// Proof that this CPU runs the AVX2 kernel, or the NEON kernel.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Shuffle(());

impl Shuffle {
    pub(super) fn detect() -> Option<Self> {
        native::is_supported().then_some(Self(()))
    }
}

impl Simd for Shuffle {
    type Vector = register::Register;
    const VECTOR_LEN: usize = 16;
    const COUNT_COSTS: Option<CountCosts> =
        Some(CountCosts { fixed: 110, per_pass: 32, values_per_pass: register::AT_ONCE });

    #[inline(always)]
    fn enable<T>(self, work: impl FnOnce() -> T) -> T {
        #[cfg_attr(target_arch = "x86_64", target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt"))]
        #[cfg_attr(target_arch = "aarch64", target_feature(enable = "neon"))]
        fn enabled<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: `self` proves that the CPU has the instructions.
        unsafe { enabled(work) }
    }

    forward! {
        count::count as count(bytes: &[u8], common: &[u8], scratch: &mut Scratch) -> [u32; 256];
        native::translate as translate(lookup: &[u8; 256], steps: &[Step], target: &mut [Step]);
        fork::partition as partition(
            ranks: &[Step], threshold: u8, mask: &mut [MaskWord], lower: Option<&mut [u8]>, upper: &mut [u8]
        ) -> usize;
        fork::merge as merge(
            mask: &[MaskWord], lower: Lower<'_>, upper: &[u8], target: &mut [Step]
        ) -> (usize, usize);
        native::pack as pack(ranks: &[Step], first_rank: u8, width: usize, bits: &mut [u8]);
        native::unpack as unpack(
            bits: &[u8], width: usize, symbols: &GroupSymbols, target: &mut [Step]
        );
        register::unzip as unzip(a: Self::Vector, b: Self::Vector) -> [Self::Vector; 2];
        register::zip as zip(even: Self::Vector, odd: Self::Vector) -> [Self::Vector; 2];
        prefix_sum::prefix_sum as prefix_sum(width: usize, lag: usize, bytes: &mut [u8]) -> usize;
        register::equal as equal(a: &[u8; COMPARED_AT_ONCE], b: &[u8; COMPARED_AT_ONCE]) -> u32;
        register::at_least as at_least(step: &Step, threshold: u8) -> u64;
        fork::expand as expand(step: &Step, mask: u64, source: &Step) -> Step;
        move_to_front::move_to_front as move_to_front(
            selectors: &Step, new: &[Word; STEP], list: &mut [Word; 4], chosen: &mut [Word; STEP]
        );
    }

    #[inline(always)]
    fn load(self, bytes: &[u8]) -> Self::Vector {
        register::load(array_at(bytes, 0))
    }

    #[inline(always)]
    fn store(self, bytes: &mut [u8], vector: Self::Vector) {
        register::store(array_at_mut(bytes, 0), vector);
    }

    #[inline(always)]
    fn select(self, step: &Step, mask: u64, target: &mut Step) {
        let (steps, mask) = (slice::from_ref(step), [mask.to_le_bytes()]);
        // SAFETY: `self` proves that the CPU has the instructions.
        unsafe { fork::distribute::<false>(steps, &mask, &mut [], target) };
    }

    #[inline(always)]
    fn shuffle(self, bytes: &[u8; 16], order: &[u8; 16]) -> [u8; 16] {
        let mut picked = [0; 16];
        // SAFETY: `self` proves that the CPU has the instructions.
        let register = unsafe { register::shuffle(register::load(bytes), register::load(order)) };
        register::store(&mut picked, register);
        picked
    }

    #[inline(always)]
    fn prefetch<T>(self, items: &[T], index: usize) {
        register::prefetch(items, index);
    }
}
