//! The single operations, with AVX-512.

use super::intrinsics::*;

use super::moves::{load, rows, store};
use crate::kernel::{
    register,
    sequences::{Distance, NEW, RECENT},
    steps::{STEP, Step, window},
    vectors::{COMPARED_AT_ONCE, Vectors},
};

/// Proof that this CPU runs the AVX-512 kernel.
#[derive(Clone, Copy)]
pub(crate) struct Avx512(());

impl Avx512 {
    /// # Safety
    /// The kernel's `is_supported` must have returned true.
    pub(in crate::kernel) unsafe fn new() -> Self {
        Self(())
    }
}

impl Vectors for Avx512 {
    #[inline(always)]
    fn enable<T>(self, work: impl FnOnce() -> T) -> T {
        #[cfg_attr(
            not(emulate_avx512),
            target_feature(enable = "avx512bw,avx512vl,avx512vbmi,avx512vbmi2")
        )]
        #[cfg_attr(not(emulate_avx512), target_feature(enable = "bmi1,bmi2,lzcnt,popcnt"))]
        fn enabled<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: `self` proves that the CPU has the instructions.
        unsafe { enabled(work) }
    }

    #[inline(always)]
    fn equal(self, a: &[u8; COMPARED_AT_ONCE], b: &[u8; COMPARED_AT_ONCE]) -> u32 {
        // SAFETY: `self` proves that the CPU has the instructions.
        unsafe { register::equal(a, b) }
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
    fn recall(
        self,
        tokens: &Step,
        new: &[Distance; STEP],
        recent: &mut [Distance; RECENT + 1],
        distances: &mut [Distance; STEP],
    ) {
        // SAFETY: `self` proves that the CPU has the instructions.
        unsafe { recall(tokens, new, recent, distances) }
    }

    #[inline(always)]
    fn prefetch<T>(self, items: &[T], index: usize) {
        register::prefetch(items, index);
    }
}

/// Follows 16 tokens at once, by pointer jumping.
///
/// Each token has four bytes. The first three say where its recent distances come from: below 64,
/// from that byte of an earlier token; from 64 on, from one of 16 new distances; and from 80 on,
/// from the recent ones before all 16. Each jump halves the way that is left.
#[inline]
#[cfg_attr(not(emulate_avx512), target_feature(enable = "avx512bw,avx512vbmi,popcnt"))]
fn recall(
    tokens: &Step,
    new: &[Distance; STEP],
    recent: &mut [Distance; RECENT + 1],
    distances: &mut [Distance; STEP],
) {
    static CONSTANTS: [Step; 8] = rows!(|row, byte| match (row, byte / 4, byte % 4) {
        (0, pick, place) =>
            [[0, 1, 2, 0], [1, 0, 2, 0], [2, 0, 1, 0], [0, 0, 1, 0]][pick % 4][place],
        (1, 0, _) => 80,
        (1, token, _) => 4 * (token - 1),
        (2, token, _) => 64 + token,
        (3, ..) => 64 + byte,
        (_, place, _) => 60 + place % 4,
    });
    let [orders, token_before, own_new, arrived, last_token] =
        [0, 1, 2, 3, 4].map(|row| load(&CONSTANTS[row]));
    let first_bytes = _mm512_set1_epi32(0xFF);

    let recent = &mut recent.as_flattened_mut().as_chunks_mut().0[0];
    let mut before = _mm512_zextsi128_si512(register::load(recent));
    let mut taken = 0;
    let targets = distances.as_flattened_mut().as_chunks_mut().0;
    for (sixteen, target) in tokens.as_chunks().0.iter().zip(targets) {
        let picks = _mm512_srli_epi32::<6>(_mm512_cvtepu8_epi32(register::load(sixteen)));
        let is_new = _mm512_cmpeq_epi32_mask(picks, _mm512_set1_epi32(NEW.into()));
        let mut sources = _mm512_add_epi8(_mm512_permutexvar_epi32(picks, orders), token_before);
        /// The ternary-logic code of `if c { b } else { a }`.
        const SELECT: i32 = 0xD8;
        sources = _mm512_mask_ternarylogic_epi32::<SELECT>(sources, is_new, own_new, first_bytes);
        for _ in 0..4 {
            sources = _mm512_permutex2var_epi8(sources, sources, arrived);
        }
        let packed = load(window(new.as_flattened(), 4 * taken));
        let own = _mm512_mask_expand_epi32(packed, is_new, packed);
        store(target, _mm512_permutex2var_epi32(own, sources, before));
        before =
            _mm512_permutex2var_epi32(own, _mm512_permutexvar_epi8(last_token, sources), before);
        taken += is_new.count_ones() as usize;
    }
    register::store(recent, _mm512_castsi512_si128(before));
}
