//! A histogram with no store to a counter, after an idea of Harold Aptroot's.
//!
//! For eight values at a time, each byte becomes one bit that says which of them it is, and the
//! bits are summed by position with carry-save adders. The common values go first. The bytes that
//! are left are sorted into four bins by their top two bits, so that each meets only eight adders.

use std::array;

use super::{
    intrinsics::*,
    moves::{load, rows, store, store_selected},
};
use crate::{
    buffer::Scratch,
    kernel::{
        portable,
        register::prefetch,
        simd::MAX_COMMON,
        steps::{STEP, Step, array_at},
    },
};

/// The bytes that go through an adder at a time.
const ADDED_AT_ONCE: usize = 8 * STEP;
type Batch = [Step; 8];

/// For each eight values, the bit that stands for each of them.
static ONE_HOT: [Step; 8] =
    rows!(|eight, value| if value / 8 == eight { 1 << (value % 8) } else { 0 });

#[cfg_attr(
    not(emulate_avx512),
    target_feature(enable = "avx512bw,avx512vbmi,avx512vbmi2,avx512vpopcntdq,gfni,popcnt")
)]
pub(super) fn count(bytes: &[u8], common: &[u8], scratch: &mut Scratch) -> [u32; 256] {
    if bytes.len() < 2 * ADDED_AT_ONCE {
        return portable::count_each(bytes);
    }
    let room = bytes.len().next_multiple_of(STEP) + ADDED_AT_ONCE;
    let (others, bins) = scratch.lend(5 * room).split_at_mut(room);
    let mut counts = [0; 256];
    let uncounted = match common {
        [] => bytes,
        common => {
            let (batches, tail) = bytes.split_at(bytes.len() / ADDED_AT_ONCE * ADDED_AT_ONCE);
            let batches = batches.as_chunks().0.as_chunks().0;
            let len = count_common(batches, common, &mut counts, others);
            others[len..][..tail.len()].copy_from_slice(tail);
            &others[..len + tail.len()]
        }
    };

    let in_steps = if uncounted.len() < ADDED_AT_ONCE { 0 } else { uncounted.len() / STEP * STEP };
    let (steps, tail) = uncounted.split_at(in_steps);
    let mut bins = bins.chunks_mut(room);
    let mut bins = array::from_fn(|_| bins.next().unwrap_or_default());
    let lens = sort_into_bins(steps.as_chunks().0, &mut bins);
    for ((bin, len), counts) in bins.into_iter().zip(lens).zip(counts.as_chunks_mut().0) {
        count_bin(bin, len, counts);
    }
    for &byte in tail {
        counts[usize::from(byte)] += 1;
    }
    counts
}

/// Counts the `common` values, and returns how many other bytes it has moved to `others`.
#[cfg_attr(
    not(emulate_avx512),
    target_feature(enable = "avx512bw,avx512vbmi,avx512vbmi2,avx512vpopcntdq,gfni,popcnt")
)]
fn count_common(
    batches: &[Batch],
    common: &[u8],
    counts: &mut [u32; 256],
    others: &mut [u8],
) -> usize {
    // A byte's low seven bits give its slot, and the slot says which byte it is meant for.
    let mut slots = [0; 128];
    let mut values = [common[0]; STEP];
    for (slot, &value) in common.iter().enumerate().rev() {
        slots[usize::from(value % 128)] = slot as u8;
        values[slot] = value;
    }
    let low = load(array_at(&slots, 0));
    let high = load(array_at(&slots, STEP));
    let values = load(&values);
    let unused_slot = _mm512_set1_epi8(MAX_COMMON as i8);
    let mut adders = [Adder::new(); MAX_COMMON / 8];
    let adders = &mut adders[..common.len().div_ceil(8)];
    let mut len = 0;
    for batch in batches {
        let mut slots = [unused_slot; 8];
        for (step, slot) in batch.iter().zip(&mut slots) {
            prefetch(step, 4096);
            let bytes = load(step);
            let guessed = _mm512_permutex2var_epi8(low, bytes, high);
            let is_other = _mm512_cmpneq_epi8_mask(_mm512_permutexvar_epi8(guessed, values), bytes);
            *slot = _mm512_mask_blend_epi8(is_other, guessed, unused_slot);
            store_selected(others, len, is_other, bytes);
            len += is_other.count_ones() as usize;
        }
        for (adder, one_hot) in adders.iter_mut().zip(&ONE_HOT) {
            adder.add(slots, load(one_hot));
        }
    }
    for (adder, values) in adders.iter().zip(common.chunks(8)) {
        for (&value, sum) in values.iter().zip(adder.sums()) {
            counts[usize::from(value)] += sum;
        }
    }
    len
}

/// Returns how many bytes each bin received.
#[inline]
#[cfg_attr(not(emulate_avx512), target_feature(enable = "avx512bw,avx512vbmi2,popcnt"))]
fn sort_into_bins(steps: &[Step], bins: &mut [&mut [u8]; 4]) -> [usize; 4] {
    let mut lens = [0; 4];
    for step in steps {
        prefetch(step, 4096);
        let bytes = load(step);
        let top = _mm512_movepi8_mask(bytes);
        let second = _mm512_test_epi8_mask(bytes, _mm512_set1_epi8(0x40));
        let mut append = |bin: usize, mask: u64| {
            store_selected(bins[bin], lens[bin], mask, bytes);
            lens[bin] += mask.count_ones() as usize;
        };
        append(0, !top & !second);
        append(1, !top & second);
        if top != 0 {
            append(2, top & !second);
            append(3, top & second);
        }
    }
    lens
}

#[inline]
#[cfg_attr(
    not(emulate_avx512),
    target_feature(enable = "avx512bw,avx512vbmi,avx512vpopcntdq,gfni")
)]
fn count_bin(bin: &mut [u8], len: usize, counts: &mut [u32; 64]) {
    if len == 0 {
        return;
    }
    let padded = len.next_multiple_of(ADDED_AT_ONCE);
    bin[len..][..ADDED_AT_ONCE].fill(0);
    let batches: &[Batch] = bin[..padded].as_chunks().0.as_chunks().0;
    for (one_hots, counts) in ONE_HOT.as_chunks::<4>().0.iter().zip(counts.chunks_mut(32)) {
        // Four adders are as many as the registers hold.
        let mut adders = [Adder::new(); 4];
        for batch in batches {
            let mut values = [_mm512_setzero_si512(); 8];
            for (vector, step) in values.iter_mut().zip(batch) {
                *vector = load(step);
            }
            for (adder, one_hot) in adders.iter_mut().zip(one_hots) {
                adder.add(values, load(one_hot));
            }
        }
        for (adder, counts) in adders.iter().zip(counts.as_chunks_mut::<8>().0) {
            counts.iter_mut().zip(adder.sums()).for_each(|(count, sum)| *count += sum);
        }
    }
    counts[0] -= (padded - len) as u32;
}

/// Counts eight values. Each bit of the first three vectors is a binary digit of its own counter.
#[derive(Clone, Copy)]
struct Adder {
    ones: __m512i,
    twos: __m512i,
    fours: __m512i,
    /// For each value, how many eights have been carried out.
    eights: __m512i,
}

impl Adder {
    #[inline]
    #[cfg_attr(not(emulate_avx512), target_feature(enable = "avx512f"))]
    fn new() -> Self {
        let zero = _mm512_setzero_si512();
        Self { ones: zero, twos: zero, fours: zero, eights: zero }
    }

    #[inline]
    #[cfg_attr(
        not(emulate_avx512),
        target_feature(enable = "avx512bw,avx512vbmi,avx512vpopcntdq,gfni")
    )]
    fn add(&mut self, values: [__m512i; 8], one_hot: __m512i) {
        let bits = |index: usize| _mm512_permutexvar_epi8(values[index], one_hot);
        let mut add_four = |first: usize| {
            let carry = add_carrying(&mut self.ones, bits(first), bits(first + 1));
            let next_carry = add_carrying(&mut self.ones, bits(first + 2), bits(first + 3));
            add_carrying(&mut self.twos, carry, next_carry)
        };
        let eights = add_carrying(&mut self.fours, add_four(0), add_four(4));
        self.eights = _mm512_add_epi64(self.eights, count_by_position(eights));
    }

    #[inline]
    #[cfg_attr(
        not(emulate_avx512),
        target_feature(enable = "avx512bw,avx512vbmi,avx512vpopcntdq,gfni")
    )]
    fn sums(&self) -> [u32; 8] {
        let mut total = self.eights;
        for digit in [self.fours, self.twos, self.ones] {
            total = _mm512_add_epi64(_mm512_slli_epi64::<1>(total), count_by_position(digit));
        }
        let mut sums = [0; STEP];
        store(&mut sums, _mm512_zextsi256_si512(_mm512_cvtepi64_epi32(total)));
        array::from_fn(|value| u32::from_le_bytes(*array_at(&sums, 4 * value)))
    }
}

/// Adds `a` and `b` to `sum` bit by bit, and returns the carries.
#[inline]
#[cfg_attr(not(emulate_avx512), target_feature(enable = "avx512f"))]
fn add_carrying(sum: &mut __m512i, a: __m512i, b: __m512i) -> __m512i {
    const PARITY: i32 = 0x96;
    /// The majority of `a`, `b` and the old sum, from `a`, `b` and the new one: this way each
    /// instruction overwrites a value that is no longer needed.
    const CARRY: i32 = 0xD4;
    *sum = _mm512_ternarylogic_epi64::<PARITY>(*sum, a, b);
    _mm512_ternarylogic_epi64::<CARRY>(a, b, *sum)
}

/// For each of the eight bit positions, how many of the 64 bytes have it set.
#[inline]
#[cfg_attr(
    not(emulate_avx512),
    target_feature(enable = "avx512bw,avx512vbmi,avx512vpopcntdq,gfni")
)]
fn count_by_position(bytes: __m512i) -> __m512i {
    static TRANSPOSE: Step = rows!(|_row, byte| byte % 8 * 8 + byte / 8)[0];
    let each_bit = _mm512_set1_epi64(0x8040_2010_0804_0201_u64.cast_signed());
    let by_position = _mm512_gf2p8affine_epi64_epi8::<0>(each_bit, bytes);
    _mm512_popcnt_epi64(_mm512_permutexvar_epi8(load(&TRANSPOSE), by_position))
}
