//! The cheapest known path to each position of a span.
//!
//! It is fast because the edges for all 32 short lengths are relaxed in one vectorised loop.

use std::{array, hint::select_unpredictable};

use super::{
    LONGEST, SPAN, Search,
    prices::{MAX_PRICE, Prices},
};
use crate::{
    kernel::{COMPARED_AT_ONCE, Simd},
    lz77::{
        match_length::{equal_bytes, full_length},
        token::{MIN_LENGTH, Match, NEW_DISTANCE, REPEATS},
        writer::{RepeatDistances, Writer},
    },
};

/// The matches at one position: the repeat distances, and then one from each hash table.
const CANDIDATES: usize = 8;

/// The last edge of a path to a position. Its price is in the highest bits, so the least is the
/// best.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Arrival(u32);

impl Arrival {
    const LENGTH_BITS: u32 = LONGEST.ilog2() + 1;
    const CANDIDATE_BITS: u32 = 4;
    const NONE: Self = Self(u32::MAX);

    /// A literal has the length one.
    #[inline(always)]
    fn new(price: u32, candidate: usize, length: usize) -> Self {
        const { assert!((SPAN as u32 + 64) * MAX_PRICE < Self::NONE.price()) };
        Self(
            (price << Self::CANDIDATE_BITS | candidate as u32) << Self::LENGTH_BITS | length as u32,
        )
    }

    #[inline(always)]
    const fn price(self) -> u32 {
        self.0 >> (Self::CANDIDATE_BITS + Self::LENGTH_BITS)
    }

    #[inline(always)]
    fn candidate(self) -> usize {
        (self.0 >> Self::LENGTH_BITS) as usize % CANDIDATES
    }

    #[inline(always)]
    fn length(self) -> usize {
        self.0 as usize & LONGEST
    }
}

/// A position that has been visited.
#[derive(Clone, Copy, Default)]
struct Node {
    /// The literals just before it.
    run: u32,
    distances: [u32; CANDIDATES],
}

impl Node {
    /// The index that a candidate's token holds, and what the distance costs besides.
    #[inline(always)]
    fn index_and_price(&self, candidate: usize, prices: &Prices) -> (u8, u32) {
        match candidate {
            ..REPEATS => (candidate as u8, 0),
            _ => (NEW_DISTANCE, prices.new_distance(self.distances[candidate])),
        }
    }
}

#[derive(Default)]
pub(in crate::lz77) struct Graph {
    /// The position of offset 0.
    start: usize,
    arrivals: Vec<Arrival>,
    nodes: Vec<Node>,
}

impl Graph {
    #[inline(always)]
    fn improve(&mut self, offset: usize, arrival: Arrival) {
        self.arrivals[offset] = self.arrivals[offset].min(arrival);
    }

    /// Adds an edge for each length that a candidate reaches. The loops are written to be
    /// vectorised.
    #[inline(always)]
    fn add_short_matches(&mut self, offset: usize, lengths: &[usize], prices: &Prices) {
        const UNREACHED: u16 = u16::MAX;
        let (price, node) = (self.arrivals[offset].price(), &self.nodes[offset]);
        // For each length, the price and the number of the cheapest candidate.
        let mut best = [UNREACHED; COMPARED_AT_ONCE];
        for (candidate, &length) in lengths.iter().enumerate() {
            let (repeat_index, distance_price) = node.index_and_price(candidate, prices);
            let own = (distance_price << Arrival::CANDIDATE_BITS) as u16 | candidate as u16;
            let by_length = prices.short_matches(node.run as usize, repeat_index);
            for index in 0..COMPARED_AT_ONCE {
                let edge = (by_length[index] << Arrival::CANDIDATE_BITS) + own;
                let is_too_long = (index + MIN_LENGTH) as i16 > length as i16;
                best[index] = best[index].min(edge | (UNREACHED * u16::from(is_too_long)));
            }
        }
        // Leaving out the next offsets lets their visits begin before this store is done.
        let arrivals = &mut self.arrivals[offset + MIN_LENGTH..][..COMPARED_AT_ONCE];
        // Sign extension and saturation turn `UNREACHED` into `Arrival::NONE`. A comparison would
        // be compiled to masked stores, which are slow.
        let start = Arrival::new(price, 0, 0).0;
        for index in 0..COMPARED_AT_ONCE {
            let edge = i32::from(best[index].cast_signed()).cast_unsigned() << Arrival::LENGTH_BITS;
            let arrival = start.saturating_add(edge | (index + MIN_LENGTH) as u32);
            arrivals[index].0 = arrivals[index].0.min(arrival);
        }
    }
}

impl Search for Graph {
    #[inline(always)]
    fn begin(&mut self, start: usize, span: usize, writer: &Writer<'_>, prices: &Prices) {
        let (run, repeats) = (start - writer.covered, writer.repeats);
        self.start = start;
        self.arrivals.resize(self.arrivals.len().max(span + LONGEST + 1), Arrival::NONE);
        self.nodes.resize(self.arrivals.len(), Node::default());
        self.arrivals[0] = Arrival::new(prices.run(run), 0, 1);
        self.nodes[0].run = run as u32;
        self.nodes[0].distances[..REPEATS].copy_from_slice(&repeats.0);
    }

    #[inline(always)]
    fn visit(&mut self, offset: usize) {
        let arrival = self.arrivals[offset];
        let before = &self.nodes[offset - arrival.length()];
        let run = select_unpredictable(arrival.length() == 1, before.run + 1, 0);
        let mut repeats =
            RepeatDistances(array::from_fn(|repeat_index| before.distances[repeat_index]));
        repeats.take(before.distances[arrival.candidate()]);
        self.nodes[offset].run = run;
        self.nodes[offset].distances[..REPEATS].copy_from_slice(&repeats.0);
    }

    #[inline(always)]
    fn price(&self, offset: usize) -> u32 {
        self.arrivals[offset].price()
    }

    #[inline(always)]
    fn add_literal(&mut self, offset: usize, byte: u8, prices: &Prices) {
        let price = prices.after_literal(self.price(offset), self.nodes[offset].run, byte);
        self.improve(offset + 1, Arrival::new(price, 0, 1));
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
        let position = self.start + offset;
        self.nodes[offset].distances[REPEATS..][..TABLES].copy_from_slice(&distances);
        let mut lengths = [0; CANDIDATES];
        let mut all = 0;
        let lengths = &mut lengths[..REPEATS + TABLES];
        for (length, &distance) in lengths.iter_mut().zip(&self.nodes[offset].distances) {
            let source = position.wrapping_sub(distance as usize);
            *length = equal_bytes(simd, bytes, position, source).trailing_ones() as usize;
            all |= *length;
        }
        if all >= MIN_LENGTH {
            self.add_short_matches(offset, lengths, prices);
        }
        if all < COMPARED_AT_ONCE {
            return None;
        }

        let (price, node) = (self.arrivals[offset].price(), self.nodes[offset]);
        let mut longest = Match { start: position, length: 0, distance: 0 };
        for (candidate, (&length, &distance)) in lengths.iter().zip(&node.distances).enumerate() {
            if length < COMPARED_AT_ONCE || distance == longest.distance {
                continue;
            }
            let length = full_length(simd, bytes, position, position - distance as usize);
            if length <= longest.length {
                continue;
            }
            longest = Match { start: position, length, distance };
            if length <= LONGEST {
                let (repeat_index, distance_price) = node.index_and_price(candidate, prices);
                for length in (length - tail).max(COMPARED_AT_ONCE + 1)..=length {
                    let own = distance_price
                        + prices.token_and_length(node.run as usize, repeat_index, length);
                    self.improve(offset + length, Arrival::new(price + own, candidate, length));
                }
            }
        }
        Some(longest)
    }

    #[inline(always)]
    fn shortest_path(&mut self, last: usize, matches: &mut Vec<Match>) {
        let mut offset = last;
        while offset > 0 {
            let length = self.arrivals[offset].length();
            let distance = self.nodes[offset].distances[0];
            offset -= length;
            if length > 1 {
                matches.push(Match { start: self.start + offset, length, distance });
            }
        }
        let touched = self.arrivals.len().min(last + LONGEST + 1);
        self.arrivals[..touched].fill(Arrival::NONE);
    }
}
