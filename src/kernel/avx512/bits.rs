//! The operations that pack and unpack a block's bits, with AVX-512.

use super::{
    intrinsics::*,
    moves::{load, rows, store, store_selected},
};
use crate::kernel::{
    register::prefetch,
    simd::{GroupSymbols, Lower, MaskWord},
    steps::{STEP, Step, array_at, array_at_mut, try_array_at},
};

#[cfg_attr(not(emulate_avx512), target_feature(enable = "avx512bw,avx512vbmi"))]
pub(super) fn translate(lookup: &[u8; 256], steps: &[Step], target: &mut [Step]) {
    let [first, second, third, fourth] =
        [0, 64, 128, 192].map(|start| load(array_at(lookup, start)));
    for (step, entries) in steps.iter().zip(target) {
        prefetch(step, 2048);
        let bytes = load(step);
        let low = _mm512_permutex2var_epi8(first, bytes, second);
        let high = _mm512_permutex2var_epi8(third, bytes, fourth);
        store(entries, _mm512_mask_blend_epi8(_mm512_movepi8_mask(bytes), low, high));
    }
}

#[cfg_attr(not(emulate_avx512), target_feature(enable = "avx512bw,avx512vbmi2,popcnt"))]
pub(super) fn partition(
    ranks: &[Step],
    threshold: u8,
    mask: &mut [MaskWord],
    mut lower: Option<&mut [u8]>,
    upper: &mut [u8],
) -> usize {
    let threshold = _mm512_set1_epi8(threshold.cast_signed());
    let mut ones = 0;
    for (index, (step, word)) in ranks.iter().zip(mask).enumerate() {
        prefetch(word, 512);
        let ranks = load(step);
        let bits = _mm512_cmpge_epu8_mask(ranks, threshold);
        *word = bits.to_le_bytes();
        if let Some(lower) = &mut lower {
            store_selected(lower, index * STEP - ones, !bits, ranks);
        }
        store_selected(upper, ones, bits, ranks);
        ones += bits.count_ones() as usize;
    }
    ones
}

#[cfg_attr(not(emulate_avx512), target_feature(enable = "avx512bw,avx512vbmi2,popcnt"))]
pub(super) fn merge(
    mask: &[MaskWord],
    lower: Lower<'_>,
    upper: &[u8],
    target: &mut [Step],
) -> (usize, usize) {
    let (steps, ones) = merge_steps::<4, { 4 * STEP }>(mask, lower, upper, target, 0, 0);
    merge_steps::<1, STEP>(mask, lower, upper, target, steps, ones)
}

/// Goes on from `steps` and `ones`, checking bounds only once in `STEPS` steps or `LEN` bytes.
#[inline]
#[cfg_attr(not(emulate_avx512), target_feature(enable = "avx512bw,avx512vbmi2,popcnt"))]
fn merge_steps<const STEPS: usize, const LEN: usize>(
    mask: &[MaskWord],
    lower: Lower<'_>,
    upper: &[u8],
    target: &mut [Step],
    mut steps: usize,
    mut ones: usize,
) -> (usize, usize) {
    let words = mask[steps..].as_chunks::<STEPS>().0;
    for (words, group) in words.iter().zip(target[steps..].as_chunks_mut::<STEPS>().0) {
        let Some(upper) = try_array_at::<LEN>(upper, ones) else { break };
        let lower = match lower {
            Lower::Symbols(lower) => match try_array_at::<LEN>(lower, steps * STEP - ones) {
                Some(lower) => Lower::Symbols(lower),
                None => break,
            },
            leaf => leaf,
        };
        prefetch(&words[0], 512);
        let mut taken = 0;
        for (index, (word, step)) in words.iter().zip(group).enumerate() {
            prefetch(step, 2048);
            let bits = u64::from_le_bytes(*word);
            let from_lower = match lower {
                Lower::Leaf(symbol) => _mm512_set1_epi8(symbol.cast_signed()),
                Lower::Symbols(lower) => {
                    let symbols = load(array_at(lower, index * STEP - taken));
                    _mm512_mask_expand_epi8(_mm512_set1_epi8(1), !bits, symbols)
                }
            };
            store(step, _mm512_mask_expand_epi8(from_lower, bits, load(array_at(upper, taken))));
            taken += bits.count_ones() as usize;
        }
        steps += STEPS;
        ones += taken;
    }
    (steps, ones)
}

#[cfg_attr(not(emulate_avx512), target_feature(enable = "avx512bw,avx512vbmi"))]
pub(super) fn pack(ranks: &[Step], first_rank: u8, width: usize, bits: &mut [u8]) {
    /// For each width, the first `width` bytes of every 8.
    static CLOSE_UP: [Step; 8] = rows!(|width, byte| match byte.checked_div(width) {
        Some(word) => word * 8 + byte % width,
        None => 0,
    });
    /// The ternary-logic code of `if a { b } else { c }`.
    const SELECT: i32 = 0xCA;

    let first_rank = _mm512_set1_epi8(first_rank.cast_signed());
    let index_mask = _mm512_set1_epi8(((1 << width) - 1) as i8);
    let pair_weights = _mm512_set1_epi16((1 | 1 << (8 + width)) as i16);
    let quad_weights = _mm512_set1_epi32(1 | 1 << (16 + 2 * width));
    let quad_mask = _mm512_set1_epi64((1 << (4 * width)) - 1);
    let gap = _mm512_set1_epi64(32 - 4 * width as i64);
    let close_up = load(&CLOSE_UP[width]);
    for (index, step) in ranks.iter().enumerate() {
        let indices = _mm512_and_si512(_mm512_sub_epi8(load(step), first_rank), index_mask);
        let quads = _mm512_madd_epi16(_mm512_maddubs_epi16(pair_weights, indices), quad_weights);
        let eights =
            _mm512_ternarylogic_epi64::<SELECT>(quad_mask, quads, _mm512_srlv_epi64(quads, gap));
        let packed = array_at_mut(bits, index * 8 * width);
        prefetch(packed, 1024);
        store(packed, _mm512_permutexvar_epi8(close_up, eights));
    }
}

#[cfg_attr(not(emulate_avx512), target_feature(enable = "avx512bw,avx512vbmi"))]
pub(super) fn unpack(bits: &[u8], width: usize, symbols: &GroupSymbols, target: &mut [Step]) {
    /// For each width, the bytes that hold each eight indices, spread to a word of their own.
    static SPREAD: [Step; 8] = rows!(|width, byte| byte / 8 * width + byte % 8);
    static FIRST_BITS: [Step; 8] = rows!(|width, byte| byte % 8 * width);
    static REPEAT: [Step; 8] = rows!(|width, byte| byte % (1 << width));

    let spread = load(&SPREAD[width]);
    let first_bits = load(&FIRST_BITS[width]);
    let fields = |index: usize| {
        let packed = array_at(bits, index * 8 * width);
        prefetch(packed, 1024);
        let words = _mm512_permutexvar_epi8(spread, load(packed));
        _mm512_multishift_epi64_epi8(first_bits, words)
    };
    let (low, high) = (load(array_at(symbols, 0)), load(array_at(symbols, STEP)));
    if width == 7 {
        for (index, step) in target.iter_mut().enumerate() {
            store(step, _mm512_permutex2var_epi8(low, fields(index), high));
        }
    } else {
        // Repeating the symbols makes the bits above an index harmless.
        let repeated = _mm512_permutexvar_epi8(load(&REPEAT[width]), low);
        for (index, step) in target.iter_mut().enumerate() {
            store(step, _mm512_permutexvar_epi8(fields(index), repeated));
        }
    }
}
