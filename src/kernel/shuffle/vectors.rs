//! The single operations, in shuffles of 16 bytes.

use std::slice;

use super::fork;
use crate::kernel::{
    register,
    sequences::{Distance, NEW, RECENT, move_to_front},
    steps::{STEP, Step, window},
    vectors::{COMPARED_AT_ONCE, Vectors},
};

/// Proof that this CPU runs the AVX2 kernel, or the NEON kernel.
#[derive(Clone, Copy)]
pub(crate) struct Shuffles(());

impl Shuffles {
    /// # Safety
    /// The kernel's `is_supported` must have returned true.
    pub(in crate::kernel) unsafe fn new() -> Self {
        Self(())
    }
}

impl Vectors for Shuffles {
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

    #[inline(always)]
    fn equal(self, a: &[u8; COMPARED_AT_ONCE], b: &[u8; COMPARED_AT_ONCE]) -> u32 {
        // SAFETY: `self` proves that the CPU has the instructions.
        unsafe { register::equal(a, b) }
    }

    #[inline(always)]
    fn at_least(self, step: &Step, threshold: u8) -> u64 {
        // SAFETY: `self` proves that the CPU has the instructions.
        unsafe { register::at_least(step, threshold) }
    }

    #[inline(always)]
    fn select(self, step: &Step, mask: u64, target: &mut Step) {
        let (steps, mask) = (slice::from_ref(step), [mask.to_le_bytes()]);
        // SAFETY: `self` proves that the CPU has the instructions.
        unsafe { fork::distribute::<false>(steps, &mask, &mut [], target) };
    }

    #[inline(always)]
    fn expand(self, step: &Step, mask: u64, source: &Step) -> Step {
        // SAFETY: `self` proves that the CPU has the instructions.
        unsafe { fork::expand(step, mask, source) }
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

#[repr(align(64))]
struct Recalls([[[u8; 16]; 2]; 256]);

/// For the picks of four tokens: where their distances come from, and where the recent ones after
/// them do. `n` is the n-th byte of the new distances, and `!n` that of the recent ones.
static RECALLS: Recalls = {
    let mut orders = [[[0; 16]; 2]; 256];
    let mut picks = 0;
    while picks < 256 {
        let (mut recent, mut taken) = ([!0u8, !4, !8], 0);
        let mut sources = [0; 8];
        let mut token = 0;
        while token < 4 {
            let pick = (picks >> (2 * token) & 3) as u8;
            sources[token] = if pick == NEW { taken } else { recent[pick as usize] };
            taken += if pick == NEW { 4 } else { 0 };
            recent = move_to_front(recent, pick, sources[token]);
            token += 1;
        }
        [sources[4], sources[5], sources[6]] = recent;
        let mut byte = 0;
        while byte < 32 {
            orders[picks][byte / 16][byte % 16] = sources[byte / 4] ^ (byte % 4) as u8;
            byte += 1;
        }
        picks += 1;
    }
    Recalls(orders)
};

#[inline]
#[cfg_attr(target_arch = "x86_64", target_feature(enable = "avx2,bmi2,popcnt"))]
#[cfg_attr(target_arch = "aarch64", target_feature(enable = "neon"))]
fn recall(
    tokens: &Step,
    new: &[Distance; STEP],
    recent: &mut [Distance; RECENT + 1],
    distances: &mut [Distance; STEP],
) {
    /// Multiplying by this collects the lowest two bits of each byte in the highest byte.
    const COLLECT: u32 = 0x0104_1040;
    let recent = &mut recent.as_flattened_mut().as_chunks_mut().0[0];
    let (mut before, mut taken) = (register::load(recent), 0);
    let targets = distances.as_flattened_mut().as_chunks_mut().0;
    for (&four, target) in tokens.as_chunks().0.iter().zip(targets) {
        let picks = (u32::from_le_bytes(four) >> 6 & 0x0303_0303).wrapping_mul(COLLECT) >> 24;
        let own = register::load(window(new.as_flattened(), 4 * taken));
        let [of_distances, of_recent] = &RECALLS.0[picks as usize];
        register::store(target, fork::pick(before, own, register::load(of_distances)));
        before = fork::pick(before, own, register::load(of_recent));
        taken += (picks & picks >> 1 & 0x55).count_ones() as usize;
    }
    register::store(recent, before);
}
