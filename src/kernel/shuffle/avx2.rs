//! Lookups and bit packing for x86-64 with AVX2. It avoids `pdep` and `pext`, which are slow before
//! Zen 3.

use std::{arch::x86_64::*, array};

use crate::kernel::{
    register::{self, load_wide, store_wide},
    simd::GroupSymbols,
    steps::{Step, array_at, array_at_mut},
};

pub(in crate::kernel) const NAME: &str = "avx2";

pub(super) fn is_supported() -> bool {
    is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("bmi1")
        && is_x86_feature_detected!("bmi2")
        && is_x86_feature_detected!("lzcnt")
        && is_x86_feature_detected!("popcnt")
}

#[inline]
#[target_feature(enable = "avx2")]
fn in_both_halves(bytes: &[u8; 16]) -> __m256i {
    _mm256_broadcastsi128_si256(register::load(bytes))
}

/// A table of up to 128 bytes in rows of 16, each stored as its difference from the row before.
struct Lookup<const ROWS: usize>([__m256i; ROWS]);

impl<const ROWS: usize> Lookup<ROWS> {
    #[inline]
    #[target_feature(enable = "avx2")]
    fn new(lookup: &[u8; 128]) -> Self {
        let row = |index: usize| in_both_halves(array_at(lookup, index * 16));
        Self(array::from_fn(|index| match index {
            0 => row(0),
            _ => _mm256_xor_si256(row(index), row(index - 1)),
        }))
    }

    /// An index takes part in each row up to its own, then turns negative, which selects zero.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn get(&self, mut indices: __m256i) -> __m256i {
        let mut entries = _mm256_setzero_si256();
        for &row in &self.0 {
            entries = _mm256_xor_si256(entries, _mm256_shuffle_epi8(row, indices));
            indices = _mm256_subs_epi8(indices, _mm256_set1_epi8(16));
        }
        entries
    }
}

#[target_feature(enable = "avx2")]
pub(super) fn translate(lookup: &[u8; 256], steps: &[Step], target: &mut [Step]) {
    let low = Lookup::<8>::new(array_at(lookup, 0));
    let high = Lookup::<8>::new(array_at(lookup, 128));
    let halves = steps.as_flattened().as_chunks().0.iter();
    for (half, entries) in halves.zip(target.as_flattened_mut().as_chunks_mut().0) {
        let bytes = load_wide(half);
        register::prefetch(half, 2048);
        let mut found = low.get(bytes);
        if _mm256_movemask_epi8(bytes) != 0 {
            found = _mm256_or_si256(
                found,
                high.get(_mm256_xor_si256(bytes, _mm256_set1_epi8(i8::MIN))),
            );
        }
        store_wide(entries, found);
    }
}

#[target_feature(enable = "avx2")]
pub(super) fn pack(ranks: &[Step], first_rank: u8, width: usize, bits: &mut [u8]) {
    let first_rank = _mm256_set1_epi8(first_rank.cast_signed());
    let index_mask = _mm256_set1_epi8(((1 << width) - 1) as i8);
    let pair_weights = _mm256_set1_epi16((1 | 1 << (8 + width)) as i16);
    let quad_weights = _mm256_set1_epi32(1 | 1 << (16 + 2 * width));
    let quad_mask = _mm256_set1_epi64x((1 << (4 * width)) - 1);
    let gap = _mm256_set1_epi64x(32 - 4 * width as i64);
    let close_up = in_both_halves(&array::from_fn(|byte| {
        (if byte < width { byte } else { byte + 8 - width }) as u8
    }));
    for (index, half) in ranks.as_flattened().as_chunks().0.iter().enumerate() {
        let indices = _mm256_and_si256(_mm256_sub_epi8(load_wide(half), first_rank), index_mask);
        let quads = _mm256_madd_epi16(_mm256_maddubs_epi16(pair_weights, indices), quad_weights);
        let second_quads = _mm256_andnot_si256(quad_mask, _mm256_srlv_epi64(quads, gap));
        let eights = _mm256_or_si256(_mm256_and_si256(quads, quad_mask), second_quads);
        let packed = _mm256_shuffle_epi8(eights, close_up);
        let bits = array_at_mut::<32>(bits, index * 4 * width);
        register::prefetch(bits, 1024);
        register::store(array_at_mut(bits, 0), _mm256_castsi256_si128(packed));
        register::store(array_at_mut(bits, 2 * width), _mm256_extracti128_si256::<1>(packed));
    }
}

#[target_feature(enable = "avx2")]
pub(super) fn unpack(bits: &[u8], width: usize, symbols: &GroupSymbols, target: &mut [Step]) {
    match width {
        ..=4 => unpack_through(bits, width, &Lookup::<1>::new(symbols), target),
        5 => unpack_through(bits, width, &Lookup::<2>::new(symbols), target),
        6 => unpack_through(bits, width, &Lookup::<4>::new(symbols), target),
        _ => unpack_through(bits, width, &Lookup::<8>::new(symbols), target),
    }
}

#[inline]
#[target_feature(enable = "avx2")]
fn unpack_through<const ROWS: usize>(
    bits: &[u8],
    width: usize,
    symbols: &Lookup<ROWS>,
    target: &mut [Step],
) {
    // For the even or the odd indices of 16: the two bytes that hold each, and the factor that
    // lifts it into the second of them.
    let fields = |first_bit: usize| {
        let evens = _mm256_setr_epi16(0, 2, 4, 6, 8, 10, 12, 14, 0, 2, 4, 6, 8, 10, 12, 14);
        let offsets = _mm256_mullo_epi16(evens, _mm256_set1_epi16(width as i16));
        let first_bits = _mm256_add_epi16(offsets, _mm256_set1_epi16(first_bit as i16));
        let bytes_twice =
            _mm256_mullo_epi16(_mm256_srli_epi16::<3>(first_bits), _mm256_set1_epi16(0x0101));
        let shifts = _mm256_and_si256(first_bits, _mm256_set1_epi16(7));
        let half_factors = _mm256_shuffle_epi8(_mm256_set1_epi64x(0x0102_0408_1020_4080), shifts);
        let factors =
            _mm256_slli_epi16::<1>(_mm256_and_si256(half_factors, _mm256_set1_epi16(0xFF)));
        (_mm256_add_epi16(bytes_twice, _mm256_set1_epi16(0x0100)), factors)
    };
    let (even, odd) = (fields(0), fields(width));
    let index_mask = (1 << width) - 1;
    for (index, half) in target.as_flattened_mut().as_chunks_mut().0.iter_mut().enumerate() {
        let bits = array_at::<32>(bits, index * 4 * width);
        register::prefetch(bits, 1024);
        let packed = _mm256_set_m128i(
            register::load(array_at(bits, 2 * width)),
            register::load(array_at(bits, 0)),
        );
        let lift = |(order, factors)| {
            let words = _mm256_mullo_epi16(_mm256_shuffle_epi8(packed, order), factors);
            _mm256_and_si256(words, _mm256_set1_epi16(index_mask << 8))
        };
        let indices = _mm256_or_si256(_mm256_srli_epi16::<8>(lift(even)), lift(odd));
        store_wide(half, symbols.get(indices));
    }
}
