//! The kernel for x86-64 with AVX-512 VBMI2: Ice Lake, Zen 4 and later. A step is one vector.
#![cfg_attr(emulate_avx512, allow(unused_unsafe, reason = "the stand-ins are safe"))]

mod count;
mod moves;
#[cfg(any(test, emulate_avx512))]
#[path = "../../../tests/support/avx512/mod.rs"]
mod stand_ins;
mod vectors;

#[cfg(not(emulate_avx512))]
use std::arch::x86_64 as intrinsics;

#[cfg(emulate_avx512)]
use stand_ins as intrinsics;

use self::intrinsics::*;

use self::moves::{load, rows, store, store_selected};
pub(super) use self::vectors::Avx512;
use super::{
    planes,
    register::prefetch,
    routines::{GroupSymbols, Lower, MaskWord, Routines, plain_loops},
    shuffle,
    steps::{STEP, Step, try_window, window, window_mut},
};

fn cpu_has_avx512() -> bool {
    is_x86_feature_detected!("avx512f")
        && is_x86_feature_detected!("avx512bw")
        && is_x86_feature_detected!("avx512vl")
        && is_x86_feature_detected!("avx512vbmi")
        && is_x86_feature_detected!("avx512vbmi2")
        && is_x86_feature_detected!("avx512vpopcntdq")
        && is_x86_feature_detected!("gfni")
}

pub(super) static ROUTINES: Routines = Routines {
    name: "avx512",
    is_supported: || {
        (cfg!(emulate_avx512) || cpu_has_avx512()) && (super::avx2::ROUTINES.is_supported)()
    },
    count: count::count,
    translate,
    partition,
    merge,
    pack,
    unpack,
    split,
    join,
    add_up: shuffle::add_up,
    loops: plain_loops!(#[cfg_attr(not(emulate_avx512), target_feature(enable = "avx512bw,avx512vl"))]),
};

#[cfg_attr(not(emulate_avx512), target_feature(enable = "avx512bw,avx512vbmi"))]
fn translate(lookup: &[u8; 256], steps: &[Step], target: &mut [Step]) {
    let [first, second, third, fourth] = [0, 64, 128, 192].map(|start| load(window(lookup, start)));
    for (step, entries) in steps.iter().zip(target) {
        prefetch(step, 2048);
        let bytes = load(step);
        let low = _mm512_permutex2var_epi8(first, bytes, second);
        let high = _mm512_permutex2var_epi8(third, bytes, fourth);
        store(entries, _mm512_mask_blend_epi8(_mm512_movepi8_mask(bytes), low, high));
    }
}

#[cfg_attr(not(emulate_avx512), target_feature(enable = "avx512bw,avx512vbmi2,popcnt"))]
fn partition(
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
fn merge(mask: &[MaskWord], lower: Lower<'_>, upper: &[u8], target: &mut [Step]) -> (usize, usize) {
    let done = merge_runs::<4, { 4 * STEP }>(mask, lower, upper, target, (0, 0));
    merge_runs::<1, STEP>(mask, lower, upper, target, done)
}

/// Goes on from `steps` and `ones`, checking bounds only once in `STEPS` steps or `LEN` bytes.
#[inline]
#[cfg_attr(not(emulate_avx512), target_feature(enable = "avx512bw,avx512vbmi2,popcnt"))]
fn merge_runs<const STEPS: usize, const LEN: usize>(
    mask: &[MaskWord],
    lower: Lower<'_>,
    upper: &[u8],
    target: &mut [Step],
    (mut steps, mut ones): (usize, usize),
) -> (usize, usize) {
    let words = mask[steps..].as_chunks::<STEPS>().0;
    for (words, run) in words.iter().zip(target[steps..].as_chunks_mut::<STEPS>().0) {
        let Some(upper) = try_window::<LEN>(upper, ones) else { break };
        let lower = match lower {
            Lower::Symbols(lower) => match try_window::<LEN>(lower, steps * STEP - ones) {
                Some(lower) => Lower::Symbols(lower),
                None => break,
            },
            leaf => leaf,
        };
        prefetch(&words[0], 512);
        let mut taken = 0;
        for (index, (word, step)) in words.iter().zip(run).enumerate() {
            prefetch(step, 2048);
            let bits = u64::from_le_bytes(*word);
            let from_lower = match lower {
                Lower::Leaf(symbol) => _mm512_set1_epi8(symbol.cast_signed()),
                Lower::Symbols(lower) => {
                    let symbols = load(window(lower, index * STEP - taken));
                    _mm512_mask_expand_epi8(_mm512_set1_epi8(1), !bits, symbols)
                }
            };
            store(step, _mm512_mask_expand_epi8(from_lower, bits, load(window(upper, taken))));
            taken += bits.count_ones() as usize;
        }
        (steps, ones) = (steps + STEPS, ones + taken);
    }
    (steps, ones)
}

#[cfg_attr(not(emulate_avx512), target_feature(enable = "avx512bw,avx512vbmi"))]
fn pack(ranks: &[Step], first_rank: u8, width: usize, bits: &mut [u8]) {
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
        let packed = window_mut(bits, index * 8 * width);
        prefetch(packed, 1024);
        store(packed, _mm512_permutexvar_epi8(close_up, eights));
    }
}

#[cfg_attr(not(emulate_avx512), target_feature(enable = "avx512bw,avx512vbmi"))]
fn unpack(bits: &[u8], width: usize, symbols: &GroupSymbols, target: &mut [Step]) {
    /// For each width, the bytes that hold each eight indices, spread to a word of their own.
    static SPREAD: [Step; 8] = rows!(|width, byte| byte / 8 * width + byte % 8);
    static FIRST_BITS: [Step; 8] = rows!(|width, byte| byte % 8 * width);
    static REPEAT: [Step; 8] = rows!(|width, byte| byte % (1 << width));

    let spread = load(&SPREAD[width]);
    let first_bits = load(&FIRST_BITS[width]);
    let fields = |index: usize| {
        let packed = window(bits, index * 8 * width);
        prefetch(packed, 1024);
        let words = _mm512_permutexvar_epi8(spread, load(packed));
        _mm512_multishift_epi64_epi8(first_bits, words)
    };
    let (low, high) = (load(window(symbols, 0)), load(window(symbols, STEP)));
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

/// Picks two vectors from the 128 bytes of `a` and `b`, in the orders of two rows.
#[inline]
#[cfg_attr(not(emulate_avx512), target_feature(enable = "avx512bw,avx512vbmi"))]
fn reorder(a: __m512i, b: __m512i, orders: &[Step; 8]) -> [__m512i; 2] {
    [
        _mm512_permutex2var_epi8(a, load(&orders[0]), b),
        _mm512_permutex2var_epi8(a, load(&orders[1]), b),
    ]
}

#[cfg_attr(not(emulate_avx512), target_feature(enable = "avx512bw,avx512vbmi"))]
fn split(bytes: &[u8], planes: &mut [&mut [u8]]) {
    static UNZIP: [Step; 8] = rows!(|row, byte| 2 * byte + row);
    let fetch = |bytes: &Step| {
        prefetch(bytes, 4096);
        load(bytes)
    };
    planes::split(
        bytes,
        planes,
        fetch,
        |bytes, vector| store(bytes, vector),
        |a, b| reorder(a, b, &UNZIP),
    );
}

#[cfg_attr(not(emulate_avx512), target_feature(enable = "avx512bw,avx512vbmi"))]
fn join(planes: &[&[u8]], bytes: &mut [u8]) {
    static ZIP: [Step; 8] = rows!(|row, byte| byte % 2 * 64 + row * 32 + byte / 2);
    let fetch = |bytes: &Step| {
        prefetch(bytes, 2048);
        load(bytes)
    };
    let put = |bytes: &mut Step, vector| {
        prefetch(bytes, 4096);
        store(bytes, vector);
    };
    planes::join(planes, bytes, fetch, put, |a, b| reorder(a, b, &ZIP));
}
