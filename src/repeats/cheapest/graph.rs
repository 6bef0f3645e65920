//! The cheapest known way to each place of a span.

use std::{array, hint::select_unpredictable};

use super::prices::{MAX_PRICE, Prices};
use crate::{
    kernel::{
        COMPARED_AT_ONCE, Vectors,
        sequences::{MIN_LENGTH, NEW, RECENT},
    },
    repeats::{
        measure::{equal_bytes, full_length},
        writer::{Match, Recent},
    },
};

/// The most places in one search. The prices are brought up to date between searches.
pub(super) const SPAN: usize = 4096;
/// A longer match gets no edge, and is taken without a search.
pub(super) const LONGEST: usize = (1 << Arrival::LENGTH_BITS) - 1;
/// The matches that a place may offer: the recent distances, and then one from each rung.
const OFFERS: usize = 8;

/// The last edge of a way to a place. Its price is in the highest bits, so the least is the best.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Arrival(u32);

impl Arrival {
    const LENGTH_BITS: u32 = 9;
    const OFFER_BITS: u32 = 4;
    const NONE: Self = Self(u32::MAX);

    /// A literal has the length one.
    #[inline(always)]
    fn new(price: u32, offer: usize, length: usize) -> Self {
        const { assert!((SPAN as u32 + 64) * MAX_PRICE < Self::NONE.price()) };
        Self((price << Self::OFFER_BITS | offer as u32) << Self::LENGTH_BITS | length as u32)
    }

    #[inline(always)]
    const fn price(self) -> u32 {
        self.0 >> (Self::OFFER_BITS + Self::LENGTH_BITS)
    }

    #[inline(always)]
    fn offer(self) -> usize {
        (self.0 >> Self::LENGTH_BITS) as usize % OFFERS
    }

    #[inline(always)]
    fn length(self) -> usize {
        self.0 as usize & LONGEST
    }
}

/// A place that has been visited.
#[derive(Clone, Copy, Default)]
struct Node {
    /// The literals just before it.
    run: u32,
    distances: [u32; OFFERS],
}

impl Node {
    /// How a token picks an offer's distance, and what the distance costs besides.
    #[inline(always)]
    fn pick_and_price(&self, offer: usize, prices: &Prices) -> (u8, u32) {
        match offer {
            ..RECENT => (offer as u8, 0),
            _ => (NEW, prices.new_distance(self.distances[offer])),
        }
    }
}

#[derive(Default)]
pub(in crate::repeats) struct Graph {
    /// The position of place 0.
    start: usize,
    arrivals: Vec<Arrival>,
    nodes: Vec<Node>,
    path: Vec<Match>,
}

impl Graph {
    /// Prepares for the spans of `len` bytes.
    pub(super) fn make_room(&mut self, len: usize) {
        self.arrivals.resize(SPAN.min(len) + LONGEST + 1, Arrival::NONE);
        self.nodes.resize(self.arrivals.len(), Node::default());
    }

    #[inline(always)]
    pub(super) fn begin(&mut self, start: usize, recent: Recent, run: usize, prices: &Prices) {
        self.start = start;
        self.arrivals[0] = Arrival::new(prices.run(run), 0, 1);
        self.nodes[0].run = run as u32;
        self.nodes[0].distances[..RECENT].copy_from_slice(&recent.0);
    }

    /// Settles the run and the recent distances at `place`, to which no cheaper way can come.
    #[inline(always)]
    pub(super) fn visit(&mut self, place: usize) {
        let arrival = self.arrivals[place];
        let before = &self.nodes[place - arrival.length()];
        let run = select_unpredictable(arrival.length() == 1, before.run + 1, 0);
        let mut recent = Recent(array::from_fn(|pick| before.distances[pick]));
        recent.take(before.distances[arrival.offer()]);
        self.nodes[place].run = run;
        self.nodes[place].distances[..RECENT].copy_from_slice(&recent.0);
    }

    #[inline(always)]
    pub(super) fn is_worth_searching(&self, place: usize, slack: u32) -> bool {
        self.arrivals[place + 1].price() >= self.arrivals[place].price() + slack
    }

    /// Where the distances from the ladder go.
    #[inline(always)]
    pub(super) fn new_distances(&mut self, place: usize) -> &mut [u32] {
        &mut self.nodes[place].distances[RECENT..]
    }

    #[inline(always)]
    fn improve(&mut self, place: usize, arrival: Arrival) {
        self.arrivals[place] = self.arrivals[place].min(arrival);
    }

    #[inline(always)]
    pub(super) fn add_literal(&mut self, place: usize, byte: u8, prices: &Prices) {
        let (price, run) = (self.arrivals[place].price(), self.nodes[place].run as usize);
        let price = price - prices.run(run) + prices.run(run + 1) + prices.literal(byte);
        self.improve(place + 1, Arrival::new(price, 0, 1));
    }

    /// Adds the edges of the matches at `place`. A long one gets only its shortest lengths and its
    /// `tail` longest. Returns the longest, if it is long.
    #[inline(always)]
    pub(super) fn add_matches<const RUNGS: usize>(
        &mut self,
        vectors: impl Vectors,
        bytes: &[u8],
        place: usize,
        tail: usize,
        prices: &Prices,
    ) -> Option<Match> {
        let position = self.start + place;
        let (mut lengths, mut all) = ([0; OFFERS], 0);
        let lengths = &mut lengths[..RECENT + RUNGS];
        for (length, &distance) in lengths.iter_mut().zip(&self.nodes[place].distances) {
            let source = position.wrapping_sub(distance as usize);
            *length = equal_bytes(vectors, bytes, position, source).trailing_ones() as usize;
            all |= *length;
        }
        if all >= MIN_LENGTH {
            self.add_short_matches(place, lengths, prices);
        }
        if all < COMPARED_AT_ONCE {
            return None;
        }

        let (price, node) = (self.arrivals[place].price(), self.nodes[place]);
        let mut longest = Match { start: position, length: 0, distance: 0 };
        for (offer, (&length, &distance)) in lengths.iter().zip(&node.distances).enumerate() {
            if length < COMPARED_AT_ONCE || distance == longest.distance {
                continue;
            }
            let length = full_length(vectors, bytes, position, position - distance as usize);
            if length <= longest.length {
                continue;
            }
            longest = Match { start: position, length, distance };
            if length <= LONGEST {
                let (pick, distance_price) = node.pick_and_price(offer, prices);
                for length in (length - tail).max(COMPARED_AT_ONCE + 1)..=length {
                    let own =
                        distance_price + prices.token_and_length(node.run as usize, pick, length);
                    self.improve(place + length, Arrival::new(price + own, offer, length));
                }
            }
        }
        Some(longest)
    }

    /// Adds an edge for each length that an offer reaches. The loops are written to be vectorised.
    #[inline(always)]
    fn add_short_matches(&mut self, place: usize, lengths: &[usize], prices: &Prices) {
        const UNREACHED: u16 = u16::MAX;
        const LENGTHS: [i16; COMPARED_AT_ONCE] = {
            let (mut lengths, mut length) = ([i16::MAX; COMPARED_AT_ONCE], MIN_LENGTH);
            while length <= COMPARED_AT_ONCE {
                lengths[length - 1] = length as i16;
                length += 1;
            }
            lengths
        };
        let (price, node) = (self.arrivals[place].price(), &self.nodes[place]);
        // For each length, the price and the number of the cheapest offer.
        let mut best = [UNREACHED; COMPARED_AT_ONCE];
        for (offer, &length) in lengths.iter().enumerate() {
            let (pick, distance_price) = node.pick_and_price(offer, prices);
            let own = (distance_price << Arrival::OFFER_BITS) as u16 | offer as u16;
            let by_length = prices.short_matches(node.run as usize, pick);
            for index in 0..COMPARED_AT_ONCE {
                let edge = (by_length[index] << Arrival::OFFER_BITS) + own;
                let is_too_long = LENGTHS[index] > length as i16;
                best[index] = best[index].min(edge | (UNREACHED * u16::from(is_too_long)));
            }
        }
        let arrivals = &mut self.arrivals[place + 1..][..COMPARED_AT_ONCE];
        for index in 0..COMPARED_AT_ONCE {
            let edge = u32::from(best[index]) << Arrival::LENGTH_BITS;
            let arrival = Arrival::new(price, 0, index + 1).0.wrapping_add(edge);
            let arrival = arrival | (u32::MAX * u32::from(best[index] == UNREACHED));
            arrivals[index].0 = arrivals[index].0.min(arrival);
        }
    }

    /// The matches on the way to `last`. The span is then cleared.
    #[inline(always)]
    pub(super) fn cheapest_path(&mut self, last: usize) -> &mut Vec<Match> {
        self.path.clear();
        let mut place = last;
        while place > 0 {
            let (length, distance) =
                (self.arrivals[place].length(), self.nodes[place].distances[0]);
            place -= length;
            if length > 1 {
                self.path.push(Match { start: self.start + place, length, distance });
            }
        }
        self.path.reverse();
        let touched = self.arrivals.len().min(last + LONGEST + 1);
        self.arrivals[..touched].fill(Arrival::NONE);
        &mut self.path
    }
}
