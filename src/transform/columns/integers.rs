//! Integers as whole bytes. A head holds a small one, or else the top bits and the length of a
//! tail.

use std::ops::Range;

use super::layout::Origin;
use crate::{
    block::Entropy,
    buffer::Buffer,
    huffman::ByteFrequencies,
    kernel::{Kernel, STEP, Simd, array_at, array_at_mut, first_bits},
};

/// For each length of tail, the head whose top bits are zero, and how many heads lie on either side
/// of that.
const HEADS: [(i64, i64); 8] =
    [(64, 64), (160, 32), (200, 8), (216, 8), (228, 4), (236, 4), (244, 4), (252, 4)];
/// The integer that the head 0 stands for.
pub(super) const LEAST_SMALL: i64 = -HEADS[0].1;
/// The heads from this one on have tails.
const FIRST_WITH_TAIL: u8 = 128;

/// For each count of bits that differ from the sign, the tail's length and the zero of its heads.
static BY_WIDTH: [(u8, u8); 64] = {
    let mut table = [(0, 0); 64];
    let (mut width, mut len) = (0, 0);
    while width < 64 {
        if len < 7 && width > 8 * len + HEADS[len].1.ilog2() as usize {
            len += 1;
        }
        table[width] = (len as u8, HEADS[len].0 as u8);
        width += 1;
    }
    table
};

/// What each head says of its integer.
struct ByHead {
    /// The integer if its tail is all zeros.
    top: [i64; 256],
    tail_mask: [u64; 256],
    tail_len: [u8; 256],
}

static BY_HEAD: ByHead = {
    let mut table = ByHead { top: [0; _], tail_mask: [0; _], tail_len: [0; _] };
    let (mut head, mut len) = (0, 0);
    while head < 256 {
        if head as i64 == HEADS[len].0 + HEADS[len].1 {
            len += 1;
        }
        table.top[head] = (head as i64 - HEADS[len].0) << (8 * len);
        table.tail_mask[head] = (1 << (8 * len)) - 1;
        table.tail_len[head] = len as u8;
        head += 1;
    }
    table
};

/// The head of an integer below 2^58 in size, and the length of its tail.
#[inline(always)]
fn head(integer: i64) -> (u8, usize) {
    let width = ((integer ^ integer >> 63) << 1 | 1).cast_unsigned().ilog2();
    let (len, zero) = BY_WIDTH[width as usize];
    (zero.wrapping_add((integer >> (8 * len)) as u8), len.into())
}

/// Appends the heads and the tails of `integers`.
#[inline(always)]
pub(super) fn write(integers: &[i64], heads: &mut Buffer, tails: &mut Buffer) {
    let heads = heads.claim(integers.len());
    let all_bits = integers.iter().fold(0, |all, integer| all | (integer - LEAST_SMALL));
    if all_bits.cast_unsigned() < FIRST_WITH_TAIL.into() {
        for (head, integer) in heads.iter_mut().zip(integers) {
            *head = (integer - LEAST_SMALL) as u8;
        }
        return;
    }
    let start = tails.len();
    let mut used = 0;
    let room = tails.claim(8 * integers.len());
    for (target, &integer) in heads.iter_mut().zip(integers) {
        let len;
        (*target, len) = head(integer);
        *array_at_mut(room, used) = integer.to_le_bytes();
        used += len;
    }
    tails.truncate(start + used);
}

/// The bytes that the tails of `heads` take.
pub(super) fn tails_len(heads: &[u8]) -> usize {
    let of_head = |head: u8| {
        HEADS[1..].iter().map(|&(zero, reach)| u8::from(head >= (zero - reach) as u8)).sum::<u8>()
    };
    heads
        .chunks(4096)
        .map(|heads| heads.iter().map(|&head| u16::from(of_head(head))).sum::<u16>() as usize)
        .sum()
}

/// The unread heads and tails of a column. There are as many tails as the heads need.
#[derive(Clone, Default)]
pub(super) struct Integers {
    pub heads: Range<usize>,
    pub tails: Range<usize>,
}

impl Integers {
    /// Fills `integers` with the next ones, and returns how many those are. The rest may be
    /// anything small. `sections` has a step to spare.
    #[inline(always)]
    pub(super) fn read(
        &mut self,
        simd: impl Simd,
        sections: &[u8],
        integers: &mut [i64; STEP],
    ) -> usize {
        // A chunk has more columns than the CPU's own prefetcher can follow.
        simd.prefetch(sections, self.heads.start + 2 * STEP);
        simd.prefetch(sections, self.tails.start + 2 * STEP);
        let (heads, count) = (array_at(sections, self.heads.start), self.heads.len().min(STEP));
        self.heads.start += count;
        for (integer, &head) in integers.iter_mut().zip(heads) {
            *integer = i64::from(head) + LEAST_SMALL;
        }
        let mut with_tails = simd.at_least(heads, FIRST_WITH_TAIL) & first_bits(count);
        let mut tail = self.tails.start;
        while with_tails != 0 {
            let row = with_tails.trailing_zeros() as usize;
            let head = usize::from(heads[row]);
            let word = u64::from_le_bytes(*array_at(sections, tail));
            integers[row] = BY_HEAD.top[head] | (word & BY_HEAD.tail_mask[head]).cast_signed();
            with_tails &= with_tails - 1;
            tail += usize::from(BY_HEAD.tail_len[head]);
        }
        self.tails.start = tail;
        count
    }
}

/// The unread numbers of a column.
#[derive(Clone)]
pub(super) struct NumberReader {
    pub integers: Integers,
    pub origin: Origin,
}

impl NumberReader {
    /// As [`Integers::read`], and adds what they are counted from, unless that is a partner.
    #[inline(always)]
    pub(super) fn read(
        &mut self,
        simd: impl Simd,
        sections: &[u8],
        numbers: &mut [i64; STEP],
    ) -> usize {
        let count = self.integers.read(simd, sections, numbers);
        match &mut self.origin {
            Origin::Base(base) => {
                numbers.iter_mut().for_each(|number| *number = number.wrapping_add(*base))
            }
            Origin::Previous(previous) => {
                let mut sum = *previous;
                for number in numbers {
                    sum = sum.wrapping_add(*number);
                    *number = sum;
                }
                *previous = sum;
            }
            Origin::Partner(_) => {}
        }
        count
    }
}

/// About the bits that a sample of integers would take among many like them.
#[inline(always)]
pub(super) fn price(kernel: Kernel, integers: impl Iterator<Item = i64>) -> u64 {
    // A head and a tail's lowest byte cost their entropy, and a tail's other bytes 8 bits each.
    let [mut heads, mut lows] = [[0; 256]; 2];
    let mut others = 0;
    let mut last = 0;
    for integer in integers {
        let (head, len) = head(integer);
        // A tail that repeats the last is free, since LZ77 finds it.
        let len = if std::mem::replace(&mut last, integer) == integer { 0 } else { len };
        heads[usize::from(head)] += 1;
        lows[usize::from(integer as u8)] += u32::from(len > 0);
        others += len.saturating_sub(1) as u64;
    }
    let bits = |counts: &ByteFrequencies| Entropy::of(kernel, counts).sampled_ideal_bits();
    bits(&heads) + bits(&lows) + 8 * others
}
