//! The kernel for any CPU, in safe Rust. The others must give the same results.
#![forbid(unsafe_code)]

use std::array;

use super::{
    entropy::Counts,
    numbers, planes,
    routines::{GroupSymbols, Lower, MaskWord, Routines, plain_loops},
    sequences::{Distance, NEW, RECENT, move_to_front, token_fields},
    steps::{STEP, Step, try_window, window, window_mut},
    vectors::{COMPARED_AT_ONCE, Vectors},
};

pub(super) static ROUTINES: Routines = Routines {
    name: "portable",
    is_supported: || true,
    count: |bytes, _, _| count_each(bytes),
    translate,
    partition,
    merge,
    pack,
    unpack,
    split,
    join,
    add_up: numbers::add_up,
    loops: plain_loops!(),
};

pub(super) fn count_each(bytes: &[u8]) -> Counts {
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

fn translate(lookup: &[u8; 256], steps: &[Step], target: &mut [Step]) {
    for (&byte, entry) in steps.as_flattened().iter().zip(target.as_flattened_mut()) {
        *entry = lookup[usize::from(byte)];
    }
}

/// How the bytes of a word that a mask byte selects get to its low end.
struct Route {
    selected: u64,
    /// The bytes that move down by one, then by two, then by four places.
    moves: [u64; 3],
}

static ROUTES: [Route; 256] = {
    let mut routes = [const { Route { selected: 0, moves: [0; 3] } }; 256];
    let mut entry = 0usize;
    while entry < 256 * 8 * 3 {
        let (mask, position, stage) = (entry / 24, entry / 3 % 8, entry % 3);
        if mask >> position & 1 == 1 {
            let distance = position - (mask % (1 << position)).count_ones() as usize;
            let place = position - distance % (1 << stage);
            routes[mask].selected |= 0xFF << (8 * position);
            routes[mask].moves[stage] |= (0xFF * (distance as u64 >> stage & 1)) << (8 * place);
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

/// Undoes [`compress`], with zeros in the other places.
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

fn partition(
    ranks: &[Step],
    threshold: u8,
    mask: &mut [MaskWord],
    mut lower: Option<&mut [u8]>,
    upper: &mut [u8],
) -> usize {
    let mut ones = 0;
    for (index, (step, word)) in ranks.iter().zip(mask).enumerate() {
        *word = Words.at_least(step, threshold).to_le_bytes();
        let (before, all) = ones_before(*word);
        for (part, &eight) in step.as_chunks().0.iter().enumerate() {
            let (eight, ones) = (u64::from_le_bytes(eight), ones + before[part]);
            if let Some(lower) = &mut lower {
                *window_mut(lower, index * STEP + part * 8 - ones) = compress(eight, !word[part]);
            }
            *window_mut(upper, ones) = compress(eight, word[part]);
        }
        ones += all;
    }
    ones
}

fn merge(mask: &[MaskWord], lower: Lower<'_>, upper: &[u8], target: &mut [Step]) -> (usize, usize) {
    let mut ones = 0;
    for (index, (&word, step)) in mask.iter().zip(target).enumerate() {
        let zeros = index * STEP - ones;
        let is_lower_short = matches!(lower, Lower::Symbols(lower) if lower.len() < zeros + STEP);
        let Some(upper) = try_window::<STEP>(upper, ones).filter(|_| !is_lower_short) else {
            return (index, ones);
        };
        let (before, all) = ones_before(word);
        for (part, eight) in step.as_chunks_mut().0.iter_mut().enumerate() {
            let from_lower = match lower {
                Lower::Leaf(symbol) => {
                    u64::from_le_bytes([symbol; 8]) & !ROUTES[usize::from(word[part])].selected
                }
                Lower::Symbols(lower) => {
                    expand(window(lower, zeros + part * 8 - before[part]), !word[part])
                }
            };
            *eight = (from_lower | expand(window(upper, before[part]), word[part])).to_le_bytes();
        }
        ones += all;
    }
    (mask.len(), ones)
}

fn pack(ranks: &[Step], first_rank: u8, width: usize, bits: &mut [u8]) {
    let index_of = |rank: u8| u64::from(rank.wrapping_sub(first_rank)) % (1 << width);
    for (index, eight) in ranks.as_flattened().as_chunks::<8>().0.iter().enumerate() {
        let word = eight.iter().rfold(0, |word, &rank| word << width | index_of(rank));
        *window_mut(bits, index * width) = word.to_le_bytes();
    }
}

fn unpack(bits: &[u8], width: usize, symbols: &GroupSymbols, target: &mut [Step]) {
    let index_mask = ((1 << width) - 1) % symbols.len();
    for (index, eight) in target.as_flattened_mut().as_chunks_mut::<8>().0.iter_mut().enumerate() {
        let mut word = u64::from_le_bytes(*window(bits, index * width));
        for symbol in eight {
            *symbol = symbols[word as usize & index_mask];
            word >>= width;
        }
    }
}

fn split(bytes: &[u8], planes: &mut [&mut [u8]]) {
    let unzip = |a: [u8; 16], b: [u8; 16]| {
        let both = [a, b];
        [0, 1].map(|odd| array::from_fn(|index| both.as_flattened()[2 * index + odd]))
    };
    planes::split(bytes, planes, |&bytes| bytes, |bytes, vector| *bytes = vector, unzip);
}

fn join(planes: &[&[u8]], bytes: &mut [u8]) {
    let zip = |a: [u8; 16], b: [u8; 16]| {
        [0, 8].map(|start| array::from_fn(|index| [a, b][index % 2][start + index / 2]))
    };
    planes::join(planes, bytes, |&bytes| bytes, |bytes, vector| *bytes = vector, zip);
}

/// The single operations, in plain words.
#[derive(Clone, Copy)]
pub(crate) struct Words;

impl Vectors for Words {
    #[inline(always)]
    fn enable<T>(self, work: impl FnOnce() -> T) -> T {
        work()
    }

    #[inline(always)]
    fn equal(self, a: &[u8; COMPARED_AT_ONCE], b: &[u8; COMPARED_AT_ONCE]) -> u32 {
        let flags: [u8; COMPARED_AT_ONCE] = array::from_fn(|index| u8::from(a[index] == b[index]));
        u32::from_le_bytes(array::from_fn(|part| collect_flags(*window(&flags, 8 * part))))
    }

    #[inline(always)]
    fn at_least(self, step: &Step, threshold: u8) -> u64 {
        let flags = step.map(|byte| u8::from(byte >= threshold));
        u64::from_le_bytes(array::from_fn(|part| collect_flags(*window(&flags, 8 * part))))
    }

    #[inline(always)]
    fn select(self, step: &Step, mask: u64, target: &mut Step) {
        let (word, (before, _)) = (mask.to_le_bytes(), ones_before(mask.to_le_bytes()));
        for (part, &eight) in step.as_chunks().0.iter().enumerate() {
            *window_mut(target, before[part]) = compress(u64::from_le_bytes(eight), word[part]);
        }
    }

    #[inline(always)]
    fn expand(self, step: &Step, mask: u64, source: &Step) -> Step {
        let (word, (before, _)) = (mask.to_le_bytes(), ones_before(mask.to_le_bytes()));
        let mut expanded = *step;
        for (part, eight) in expanded.as_chunks_mut().0.iter_mut().enumerate() {
            let kept = u64::from_le_bytes(*eight) & !ROUTES[usize::from(word[part])].selected;
            *eight = (kept | expand(window(source, before[part]), word[part])).to_le_bytes();
        }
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
        let mut kept = [0, 1, 2].map(|pick| u32::from_le_bytes(recent[pick]));
        let mut taken = 0;
        for (&token, distance) in tokens.iter().zip(distances) {
            let (_, _, pick) = token_fields(token);
            let choices = [kept[0], kept[1], kept[2], u32::from_le_bytes(new[taken % STEP])];
            kept = move_to_front(kept, pick, choices[usize::from(pick)]);
            *distance = kept[0].to_le_bytes();
            taken += usize::from(pick == NEW);
        }
        recent[..RECENT].copy_from_slice(&kept.map(u32::to_le_bytes));
    }

    #[inline(always)]
    fn prefetch<T>(self, _: &[T], _: usize) {}
}
