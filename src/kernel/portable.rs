//! The back end for any CPU, in safe Rust. The others must give the same results.
#![forbid(unsafe_code)]

use std::array;

use super::{
    simd::{
        COMPARED_AT_ONCE, CountCosts, GroupSymbols, Lower, MaskWord, Simd, TAKE_NEW, Word,
        moved_to_front,
    },
    steps::{STEP, Step, array_at, array_at_mut, try_array_at},
};
use crate::buffer::Scratch;

/// For fewer bytes, clearing and summing eight tables of counts takes longer than they save.
const MIN_FOR_TABLES: usize = 384;

pub(super) fn count_each(bytes: &[u8]) -> [u32; 256] {
    if bytes.len() < MIN_FOR_TABLES {
        let mut counts = [0; 256];
        bytes.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
        return counts;
    }
    // With a single table, a repeated byte would wait for its own last increment. Counters of
    // 16 bits would do, but Zen 3 takes twice as long to raise those.
    let mut tables = [[0u32; 256]; 8];
    let (words, tail) = bytes.as_chunks::<8>();
    for word in words {
        for (table, &byte) in tables.iter_mut().zip(word) {
            table[usize::from(byte)] += 1;
        }
    }
    for &byte in tail {
        tables[0][usize::from(byte)] += 1;
    }
    array::from_fn(|value| tables.iter().map(|table| table[value]).sum())
}

/// For one mask byte: how to move the bytes that it selects in a word to the low end of that word.
struct Route {
    selected: u64,
    /// The bytes that move down by one, then by two, then by four positions.
    moves: [u64; 3],
}

static ROUTES: [Route; 256] = {
    let mut routes = [const { Route { selected: 0, moves: [0; 3] } }; 256];
    let mut entry = 0usize;
    while entry < 256 * 8 * 3 {
        let mask = entry / 24;
        let position = entry / 3 % 8;
        let stage = entry % 3;
        if mask >> position & 1 == 1 {
            let distance = position - (mask % (1 << position)).count_ones() as usize;
            let target = position - distance % (1 << stage);
            routes[mask].selected |= 0xFF << (8 * position);
            routes[mask].moves[stage] |= (0xFF * (distance as u64 >> stage & 1)) << (8 * target);
        }
        entry += 1;
    }
    routes
};

/// The bytes of `word` that `mask` selects, closed up.
fn compress(word: u64, mask: u8) -> [u8; 8] {
    let route = &ROUTES[usize::from(mask)];
    let stage =
        |word: u64, (stage, moves): (usize, &u64)| word & !moves | (word & moves) >> (8 << stage);
    route.moves.iter().enumerate().fold(word & route.selected, stage).to_le_bytes()
}

/// Undoes [`compress`], with zeros in the other positions.
fn expand(bytes: &[u8; 8], mask: u8) -> u64 {
    let route = &ROUTES[usize::from(mask)];
    let stage =
        |word: u64, (stage, moves): (usize, &u64)| word ^ (word ^ word << (8 << stage)) & moves;
    route.moves.iter().enumerate().rfold(u64::from_le_bytes(*bytes), stage) & route.selected
}

/// For each byte of a mask word, the ones in the bytes before it; and the ones in all.
fn ones_before(word: MaskWord) -> ([usize; 8], usize) {
    let bits = u64::from_le_bytes(word);
    let pairs = bits - (bits >> 1 & 0x5555_5555_5555_5555);
    let nibbles = (pairs & 0x3333_3333_3333_3333) + (pairs >> 2 & 0x3333_3333_3333_3333);
    let sums =
        ((nibbles + (nibbles >> 4)) & 0x0F0F_0F0F_0F0F_0F0F).wrapping_mul(0x0101_0101_0101_0101);
    ((sums << 8).to_le_bytes().map(usize::from), (sums >> 56) as usize)
}

/// Eight bytes that are 0 or 1, as eight bits.
#[inline(always)]
fn collect_flags(flags: [u8; 8]) -> u8 {
    (u64::from_le_bytes(flags).wrapping_mul(0x0102_0408_1020_4080) >> 56) as u8
}

/// The operations in 64-bit integers.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Portable;

impl Simd for Portable {
    type Vector = [u8; 16];
    const VECTOR_LEN: usize = 16;
    const COUNT_COSTS: Option<CountCosts> = None;

    #[inline(always)]
    fn enable<T>(self, work: impl FnOnce() -> T) -> T {
        work()
    }

    fn count(self, bytes: &[u8], _: &[u8], _: &mut Scratch) -> [u32; 256] {
        count_each(bytes)
    }

    fn translate(self, lookup: &[u8; 256], steps: &[Step], target: &mut [Step]) {
        for (&byte, entry) in steps.as_flattened().iter().zip(target.as_flattened_mut()) {
            *entry = lookup[usize::from(byte)];
        }
    }

    fn partition(
        self,
        ranks: &[Step],
        threshold: u8,
        mask: &mut [MaskWord],
        mut lower: Option<&mut [u8]>,
        upper: &mut [u8],
    ) -> usize {
        let mut ones = 0;
        for (index, (step, word)) in ranks.iter().zip(mask).enumerate() {
            *word = self.at_least(step, threshold).to_le_bytes();
            let (before, all) = ones_before(*word);
            for (part, &eight) in step.as_chunks().0.iter().enumerate() {
                let (eight, ones) = (u64::from_le_bytes(eight), ones + before[part]);
                if let Some(lower) = &mut lower {
                    *array_at_mut(lower, index * STEP + part * 8 - ones) =
                        compress(eight, !word[part]);
                }
                *array_at_mut(upper, ones) = compress(eight, word[part]);
            }
            ones += all;
        }
        ones
    }

    fn merge(
        self,
        mask: &[MaskWord],
        lower: Lower<'_>,
        upper: &[u8],
        target: &mut [Step],
    ) -> (usize, usize) {
        let mut ones = 0;
        for (index, (&word, step)) in mask.iter().zip(target).enumerate() {
            let zeros = index * STEP - ones;
            let is_lower_short =
                matches!(lower, Lower::Symbols(lower) if lower.len() < zeros + STEP);
            let Some(upper) = try_array_at::<STEP>(upper, ones).filter(|_| !is_lower_short) else {
                return (index, ones);
            };
            let (before, all) = ones_before(word);
            for (part, eight) in step.as_chunks_mut().0.iter_mut().enumerate() {
                let from_lower = match lower {
                    Lower::Leaf(symbol) => {
                        u64::from_le_bytes([symbol; 8]) & !ROUTES[usize::from(word[part])].selected
                    }
                    Lower::Symbols(lower) => {
                        expand(array_at(lower, zeros + part * 8 - before[part]), !word[part])
                    }
                };
                *eight =
                    (from_lower | expand(array_at(upper, before[part]), word[part])).to_le_bytes();
            }
            ones += all;
        }
        (mask.len(), ones)
    }

    fn pack(self, ranks: &[Step], first_rank: u8, width: usize, bits: &mut [u8]) {
        let index_of = |rank: u8| u64::from(rank.wrapping_sub(first_rank)) % (1 << width);
        for (index, eight) in ranks.as_flattened().as_chunks::<8>().0.iter().enumerate() {
            let word = eight.iter().rfold(0, |word, &rank| word << width | index_of(rank));
            *array_at_mut(bits, index * width) = word.to_le_bytes();
        }
    }

    fn unpack(self, bits: &[u8], width: usize, symbols: &GroupSymbols, target: &mut [Step]) {
        let index_mask = ((1 << width) - 1) % symbols.len();
        for (index, eight) in
            target.as_flattened_mut().as_chunks_mut::<8>().0.iter_mut().enumerate()
        {
            let mut word = u64::from_le_bytes(*array_at(bits, index * width));
            for symbol in eight {
                *symbol = symbols[word as usize & index_mask];
                word >>= width;
            }
        }
    }

    #[inline(always)]
    fn load(self, bytes: &[u8]) -> [u8; 16] {
        *array_at(bytes, 0)
    }

    #[inline(always)]
    fn store(self, bytes: &mut [u8], vector: [u8; 16]) {
        *array_at_mut(bytes, 0) = vector;
    }

    #[inline(always)]
    fn unzip(self, a: [u8; 16], b: [u8; 16]) -> [[u8; 16]; 2] {
        let both = [a, b];
        [0, 1].map(|odd| array::from_fn(|index| both.as_flattened()[2 * index + odd]))
    }

    #[inline(always)]
    fn zip(self, even: [u8; 16], odd: [u8; 16]) -> [[u8; 16]; 2] {
        [0, 8].map(|start| array::from_fn(|index| [even, odd][index % 2][start + index / 2]))
    }

    fn prefix_sum(self, _: usize, _: usize, _: &mut [u8]) -> usize {
        0
    }

    #[inline(always)]
    fn equal(self, a: &[u8; COMPARED_AT_ONCE], b: &[u8; COMPARED_AT_ONCE]) -> u32 {
        let flags: [u8; COMPARED_AT_ONCE] = array::from_fn(|index| u8::from(a[index] == b[index]));
        u32::from_le_bytes(array::from_fn(|part| collect_flags(*array_at(&flags, 8 * part))))
    }

    #[inline(always)]
    fn at_least(self, step: &Step, threshold: u8) -> u64 {
        let flags = step.map(|byte| u8::from(byte >= threshold));
        u64::from_le_bytes(array::from_fn(|part| collect_flags(*array_at(&flags, 8 * part))))
    }

    #[inline(always)]
    fn select(self, step: &Step, mask: u64, target: &mut Step) {
        let (word, (before, _)) = (mask.to_le_bytes(), ones_before(mask.to_le_bytes()));
        for (part, &eight) in step.as_chunks().0.iter().enumerate() {
            *array_at_mut(target, before[part]) = compress(u64::from_le_bytes(eight), word[part]);
        }
    }

    #[inline(always)]
    fn expand(self, step: &Step, mask: u64, source: &Step) -> Step {
        let (word, (before, _)) = (mask.to_le_bytes(), ones_before(mask.to_le_bytes()));
        let mut expanded = *step;
        for (part, eight) in expanded.as_chunks_mut().0.iter_mut().enumerate() {
            let kept = u64::from_le_bytes(*eight) & !ROUTES[usize::from(word[part])].selected;
            *eight = (kept | expand(array_at(source, before[part]), word[part])).to_le_bytes();
        }
        expanded
    }

    #[inline(always)]
    fn shuffle(self, bytes: &[u8; 16], order: &[u8; 16]) -> [u8; 16] {
        order.map(|index| if index < 0x80 { bytes[usize::from(index % 16)] } else { 0 })
    }

    #[inline(always)]
    fn move_to_front(
        self,
        selectors: &Step,
        new: &[Word; STEP],
        list: &mut [Word; 4],
        chosen: &mut [Word; STEP],
    ) {
        let mut kept = [0, 1, 2].map(|index| u32::from_le_bytes(list[index]));
        let mut taken = 0;
        for (&selector, word) in selectors.iter().zip(chosen) {
            let choices = [kept[0], kept[1], kept[2], u32::from_le_bytes(new[taken % STEP])];
            kept = moved_to_front(kept, selector >> 6, choices[usize::from(selector >> 6)]);
            *word = kept[0].to_le_bytes();
            taken += usize::from(selector >> 6 == TAKE_NEW);
        }
        list[..3].copy_from_slice(&kept.map(u32::to_le_bytes));
    }

    #[inline(always)]
    fn prefetch<T>(self, _: &[T], _: usize) {}
}
