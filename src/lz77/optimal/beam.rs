//! Several cheap ways to each position of a span, which differ in their latest distance.
//!
//! The cheapest way to a position is not always part of the cheapest way past it: a dearer one may
//! have a repeat distance that soon pays. This beam search finds those, at a third of the speed.

use std::mem;

use super::{LONGEST, Search, prices::Prices};
use crate::{
    kernel::Simd,
    lz77::{
        match_length::length_up_to,
        token::{MIN_LENGTH, NEW_DISTANCE},
        writer::{Match, RepeatDistances},
    },
};

/// The ways that are kept for each position.
const WAYS: usize = 4;

#[derive(Clone, Copy)]
struct Way {
    price: u32,
    /// The literals at its end.
    run: u32,
    repeats: RepeatDistances,
    /// The length of its last edge, one for a literal, and which way that edge began from.
    length: u16,
    from: u16,
}

impl Way {
    const NONE: Self =
        Self { price: u32::MAX, run: 0, repeats: RepeatDistances([0; _]), length: 0, from: 0 };
}

#[derive(Default)]
pub(in crate::lz77) struct Beam {
    /// The position of offset 0.
    start: usize,
    /// For each offset, the cheapest first.
    ways: Vec<[Way; WAYS]>,
}

impl Beam {
    /// Keeps `way` in place of a dearer one: that with the same latest distance, or else the last.
    #[inline(always)]
    fn improve(&mut self, offset: usize, way: Way) {
        let ways = &mut self.ways[offset];
        if way.price >= ways[WAYS - 1].price {
            return;
        }
        let is_alike = |other: &Way| other.repeats.0[0] == way.repeats.0[0];
        let mut index = ways.iter().position(is_alike).unwrap_or(WAYS - 1);
        if way.price < ways[index].price {
            while index > 0 && way.price < ways[index - 1].price {
                ways[index] = ways[index - 1];
                index -= 1;
            }
            ways[index] = way;
        }
    }

    /// Adds the edges of `found`, from the length `shortest` on, to the way numbered `from`. Of a
    /// long range of lengths, only `tail` at either end get one.
    #[inline(always)]
    fn add_match(
        &mut self,
        from: usize,
        found: Match,
        shortest: usize,
        tail: usize,
        prices: &Prices,
    ) {
        let offset = found.start - self.start;
        let Way { mut price, run, mut repeats, .. } = self.ways[offset][from];
        let repeat_index = repeats.take(found.distance);
        if repeat_index == NEW_DISTANCE {
            price += prices.new_distance(found.distance);
        }
        let mut length = shortest.max(MIN_LENGTH);
        while length <= found.length.min(LONGEST) {
            let price = price + prices.token_and_length(run as usize, repeat_index, length);
            let way = Way { price, run: 0, repeats, length: length as u16, from: from as u16 };
            self.improve(offset + length, way);
            length += 1;
            if length == shortest + tail {
                length = length.max(found.length.saturating_sub(tail));
            }
        }
    }
}

impl Search for Beam {
    #[inline(always)]
    fn begin(
        &mut self,
        start: usize,
        span: usize,
        repeats: RepeatDistances,
        run: usize,
        prices: &Prices,
    ) {
        self.start = start;
        self.ways.resize(self.ways.len().max(span + LONGEST + 1), [Way::NONE; _]);
        self.ways[0][0] = Way { price: prices.run(run), run: run as u32, repeats, ..Way::NONE };
    }

    #[inline(always)]
    fn visit(&mut self, _: usize) {}

    #[inline(always)]
    fn price(&self, offset: usize) -> u32 {
        self.ways[offset][0].price
    }

    #[inline(always)]
    fn add_literal(&mut self, offset: usize, byte: u8, prices: &Prices) {
        for from in 0..WAYS {
            let way = self.ways[offset][from];
            if way.price == Way::NONE.price {
                break;
            }
            let run = way.run as usize;
            let price = way.price - prices.run(run) + prices.run(run + 1) + prices.literal(byte);
            self.improve(
                offset + 1,
                Way { price, run: way.run + 1, length: 1, from: from as u16, ..way },
            );
        }
    }

    #[inline(always)]
    fn add_matches<const TABLES: usize>(
        &mut self,
        simd: impl Simd,
        bytes: &[u8],
        offset: usize,
        distances: [u32; TABLES],
        tail: usize,
        prices: &Prices,
    ) -> Option<Match> {
        let start = self.start + offset;
        let measure = |distance| Match {
            start,
            length: length_up_to(simd, bytes, start, distance, LONGEST + 1),
            distance,
        };
        let ways = self.ways[offset];
        let count = ways.iter().take_while(|way| way.price != Way::NONE.price).count();
        for (from, way) in ways[..count].iter().enumerate().skip(1) {
            for found in way.repeats.0.map(measure) {
                self.add_match(from, found, found.length, tail, prices);
            }
        }
        let mut longest = Match { start, length: 0, distance: 0 };
        for found in ways[0].repeats.0.map(measure) {
            self.add_match(0, found, MIN_LENGTH, tail, prices);
            longest = if found.length > longest.length { found } else { longest };
        }
        let mut last = 0;
        for distance in distances {
            if distance != mem::replace(&mut last, distance) {
                // A farther match gets edges only for the lengths that no nearer one reaches.
                let found = measure(distance);
                self.add_match(0, found, found.length.min(longest.length + 1), tail, prices);
                longest = if found.length > longest.length { found } else { longest };
            }
        }
        Some(longest)
    }

    #[inline(always)]
    fn shortest_path(&mut self, last: usize, path: &mut Vec<Match>) {
        let (mut offset, mut index) = (last, 0);
        while offset > 0 {
            let Way { length, from, repeats, .. } = self.ways[offset][index];
            (offset, index) = (offset - usize::from(length), from.into());
            if length > 1 {
                path.push(Match {
                    start: self.start + offset,
                    length: length.into(),
                    distance: repeats.0[0],
                });
            }
        }
        let touched = self.ways.len().min(last + LONGEST + 1);
        self.ways[..touched].fill([Way::NONE; _]);
    }
}
