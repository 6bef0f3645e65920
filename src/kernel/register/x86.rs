//! The operations for x86-64.

use std::arch::x86_64::*;

use crate::kernel::steps::{Step, array_at};

/// The values that [`tally`] compares with in one pass.
pub const AT_ONCE: usize = 4;

pub type Register = __m128i;

#[inline]
pub fn load(bytes: &[u8; 16]) -> Register {
    // SAFETY: the reference covers the 16 bytes read, and the load needs no alignment.
    unsafe { _mm_loadu_si128(bytes.as_ptr().cast()) }
}

#[inline]
pub fn store(bytes: &mut [u8; 16], register: Register) {
    // SAFETY: the reference covers the 16 bytes written, and the store needs no alignment.
    unsafe { _mm_storeu_si128(bytes.as_mut_ptr().cast(), register) }
}

#[inline]
#[target_feature(enable = "avx2")]
pub fn splat(byte: u8) -> Register {
    _mm_set1_epi8(byte.cast_signed())
}

/// Picks bytes by index. An index from 128 up gives zero.
#[inline]
#[target_feature(enable = "avx2")]
pub fn shuffle(bytes: Register, order: Register) -> Register {
    _mm_shuffle_epi8(bytes, order)
}

/// Adds numbers of `WIDTH` bytes.
#[inline]
#[target_feature(enable = "avx2")]
pub fn add<const WIDTH: usize>(a: Register, b: Register) -> Register {
    match WIDTH {
        1 => _mm_add_epi8(a, b),
        2 => _mm_add_epi16(a, b),
        4 => _mm_add_epi32(a, b),
        _ => _mm_add_epi64(a, b),
    }
}

/// The even bytes of both, then the odd ones.
#[inline]
#[target_feature(enable = "avx2")]
pub fn unzip(a: Register, b: Register) -> [Register; 2] {
    let order = _mm_setr_epi8(0, 2, 4, 6, 8, 10, 12, 14, 1, 3, 5, 7, 9, 11, 13, 15);
    let (a, b) = (shuffle(a, order), shuffle(b, order));
    [_mm_unpacklo_epi64(a, b), _mm_unpackhi_epi64(a, b)]
}

#[inline]
#[target_feature(enable = "avx2")]
pub fn zip(even: Register, odd: Register) -> [Register; 2] {
    [_mm_unpacklo_epi8(even, odd), _mm_unpackhi_epi8(even, odd)]
}

#[inline]
#[target_feature(enable = "avx2")]
pub fn not(register: Register) -> Register {
    _mm_xor_si128(register, splat(0xFF))
}

/// The bytes of `then` where the top bit of `signs` is set, and elsewhere those of `otherwise`.
#[inline]
#[target_feature(enable = "avx2")]
pub fn where_negative(signs: Register, then: Register, otherwise: Register) -> Register {
    _mm_blendv_epi8(otherwise, then, signs)
}

/// One bit for each byte of `step` that reaches `threshold`.
#[inline]
#[target_feature(enable = "avx2")]
pub fn at_least(step: &Step, threshold: u8) -> u64 {
    let threshold = _mm256_set1_epi8(threshold.cast_signed());
    let half = |start| {
        let bytes = load_wide(array_at(step, start));
        let reaches = _mm256_cmpeq_epi8(_mm256_max_epu8(bytes, threshold), bytes);
        u64::from(_mm256_movemask_epi8(reaches).cast_unsigned())
    };
    half(0) | half(32) << 32
}

/// How often each of `values` occurs in at most 63 steps. Sets the `marks` of those bytes.
#[inline]
#[target_feature(enable = "avx2")]
pub fn tally(steps: &[Step], values: [u8; AT_ONCE], marks: &mut [Step]) -> [u32; AT_ONCE] {
    let mut tallies = [_mm256_setzero_si256(); AT_ONCE];
    let halves = steps.as_flattened().as_chunks().0.iter();
    for (half, marks) in halves.zip(marks.as_flattened_mut().as_chunks_mut().0) {
        prefetch(half, 4096);
        let mut marked = load_wide(marks);
        for (tally, value) in tallies.iter_mut().zip(values) {
            let equal = _mm256_cmpeq_epi8(load_wide(half), _mm256_set1_epi8(value.cast_signed()));
            *tally = _mm256_sub_epi8(*tally, equal);
            marked = _mm256_or_si256(marked, equal);
        }
        store_wide(marks, marked);
    }
    let mut totals = [0; AT_ONCE];
    for (total, tally) in totals.iter_mut().zip(tallies) {
        let sums = _mm256_sad_epu8(tally, _mm256_setzero_si256());
        let sums = _mm_add_epi64(_mm256_castsi256_si128(sums), _mm256_extracti128_si256::<1>(sums));
        *total = (_mm_cvtsi128_si64(sums) + _mm_extract_epi64::<1>(sums)) as u32;
    }
    totals
}

/// One bit for each byte that is the same in both.
#[inline]
#[target_feature(enable = "avx2")]
pub fn equal(a: &[u8; 32], b: &[u8; 32]) -> u32 {
    _mm256_movemask_epi8(_mm256_cmpeq_epi8(load_wide(a), load_wide(b))).cast_unsigned()
}

/// Asks for the memory of `items[index]`, which may lie beyond their end.
#[inline(always)]
#[allow(unused_unsafe, reason = "older compilers count the intrinsic as unsafe")]
pub fn prefetch<T>(items: &[T], index: usize) {
    // SAFETY: every x86-64 has the instruction, and it accesses nothing, so any address will do.
    unsafe { _mm_prefetch::<_MM_HINT_T0>(items.as_ptr().wrapping_add(index).cast()) }
}

#[inline]
#[target_feature(enable = "avx2")]
pub fn load_wide(bytes: &[u8; 32]) -> __m256i {
    // SAFETY: the reference covers the 32 bytes read, and the load needs no alignment.
    unsafe { _mm256_loadu_si256(bytes.as_ptr().cast()) }
}

#[inline]
#[target_feature(enable = "avx2")]
pub fn store_wide(bytes: &mut [u8; 32], vector: __m256i) {
    // SAFETY: the reference covers the 32 bytes written, and the store needs no alignment.
    unsafe { _mm256_storeu_si256(bytes.as_mut_ptr().cast(), vector) }
}

/// Two registers side by side. One instruction does the same to both.
#[derive(Clone, Copy)]
pub struct Pair(__m256i);

impl Pair {
    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn new(first: Register, second: Register) -> Self {
        Self(_mm256_set_m128i(second, first))
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn load(first: &[u8; 16], second: &[u8; 16]) -> Self {
        Self::new(load(first), load(second))
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn load_whole(bytes: &[u8; 32]) -> Self {
        Self(load_wide(bytes))
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn store(self, bytes: &mut [u8; 32]) {
        store_wide(bytes, self.0);
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn halves(self) -> [Register; 2] {
        [_mm256_castsi256_si128(self.0), _mm256_extracti128_si256::<1>(self.0)]
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn shuffle(self, order: Self) -> Self {
        Self(_mm256_shuffle_epi8(self.0, order.0))
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn add(self, other: Self) -> Self {
        Self(_mm256_add_epi8(self.0, other.0))
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn not(self) -> Self {
        Self(_mm256_xor_si256(self.0, _mm256_set1_epi8(-1)))
    }
}
