//! Loading, storing and reordering a step.

use super::intrinsics::*;

use crate::kernel::{
    register::prefetch,
    steps::{Step, array_at_mut},
};

/// Builds `[[u8; 64]; 8]` at compile time from an expression in the row and the byte.
macro_rules! rows {
    (|$row:ident, $byte:ident| $value:expr) => {{
        let mut vectors = [[0; 64]; 8];
        let mut entry = 0usize;
        while entry < 8 * 64 {
            let ($row, $byte) = (entry / 64, entry % 64);
            vectors[$row][$byte] = $value as u8;
            entry += 1;
        }
        vectors
    }};
}
pub(super) use rows;

#[inline]
#[cfg_attr(not(emulate_avx512), target_feature(enable = "avx512f"))]
pub(super) fn load(bytes: &Step) -> __m512i {
    // SAFETY: the reference covers the 64 bytes read, and the load needs no alignment.
    unsafe { _mm512_loadu_si512(bytes.as_ptr().cast()) }
}

#[inline]
#[cfg_attr(not(emulate_avx512), target_feature(enable = "avx512f"))]
pub(super) fn store(bytes: &mut Step, vector: __m512i) {
    // SAFETY: the reference covers the 64 bytes written, and the store needs no alignment.
    unsafe { _mm512_storeu_si512(bytes.as_mut_ptr().cast(), vector) }
}

/// Stores the bytes that `mask` selects at `start`, followed by others that do not matter.
///
/// Compressing straight to memory is slow on Zen 4, and the zeroing form waits for the old value
/// of its destination there, so this merges into the source instead.
#[inline]
#[cfg_attr(not(emulate_avx512), target_feature(enable = "avx512bw,avx512vbmi2"))]
pub(super) fn store_selected(target: &mut [u8], start: usize, mask: u64, bytes: __m512i) {
    let target = array_at_mut(target, start);
    prefetch(target, 512);
    store(target, _mm512_mask_compress_epi8(bytes, mask, bytes));
}

/// Picks two vectors from the 128 bytes of `a` and `b`, in the orders of two rows.
#[inline]
#[cfg_attr(not(emulate_avx512), target_feature(enable = "avx512bw,avx512vbmi"))]
pub(super) fn reorder(a: __m512i, b: __m512i, orders: &[Step; 8]) -> [__m512i; 2] {
    [
        _mm512_permutex2var_epi8(a, load(&orders[0]), b),
        _mm512_permutex2var_epi8(a, load(&orders[1]), b),
    ]
}
