//! Several cheap paths to each position of a span, which differ in their latest distance.
//!
//! The cheapest path to a position is not always part of the cheapest path past it: a costlier one
//! may have a repeat distance that soon pays. This beam search finds those, at a third of the
//! speed.

use std::mem;

use super::{LONGEST, Search, prices::Prices};
use crate::{
    kernel::Simd,
    lz77::{
        match_length::length_up_to,
        token::{MIN_LENGTH, Match, NEW_DISTANCE},
        writer::{RepeatDistances, Writer},
    },
};

/// The paths that are kept for each position.
const PATHS: usize = 4;

#[derive(Clone, Copy)]
struct Path {
    price: u32,
    /// The literals at its end.
    run: u32,
    repeats: RepeatDistances,
    /// The length of its last edge, one for a literal, and which path that edge began from.
    length: u16,
    from: u16,
}

impl Path {
    const NONE: Self =
        Self { price: u32::MAX, run: 0, repeats: RepeatDistances([0; _]), length: 0, from: 0 };
}

#[derive(Default)]
pub(in crate::lz77) struct Beam {
    /// The position of offset 0.
    start: usize,
    /// For each offset, the cheapest first.
    paths: Vec<[Path; PATHS]>,
}

impl Beam {
    /// Keeps `path` in place of a costlier one: the one with the same latest distance, or else the
    /// last.
    #[inline(always)]
    fn improve(&mut self, offset: usize, path: Path) {
        let paths = &mut self.paths[offset];
        if path.price >= paths[PATHS - 1].price {
            return;
        }
        let is_alike = |other: &Path| other.repeats.0[0] == path.repeats.0[0];
        let mut index = paths.iter().position(is_alike).unwrap_or(PATHS - 1);
        if path.price < paths[index].price {
            while index > 0 && path.price < paths[index - 1].price {
                paths[index] = paths[index - 1];
                index -= 1;
            }
            paths[index] = path;
        }
    }

    /// Adds the edges of `found`, from the length `shortest` on, to the path numbered `from`. Of a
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
        let Path { mut price, run, mut repeats, .. } = self.paths[offset][from];
        let repeat_index = repeats.take(found.distance);
        if repeat_index == NEW_DISTANCE {
            price += prices.new_distance(found.distance);
        }
        let mut length = shortest.max(MIN_LENGTH);
        while length <= found.length.min(LONGEST) {
            let price = price + prices.token_and_length(run as usize, repeat_index, length);
            let path = Path { price, run: 0, repeats, length: length as u16, from: from as u16 };
            self.improve(offset + length, path);
            length += 1;
            if length == shortest + tail {
                length = length.max(found.length.saturating_sub(tail));
            }
        }
    }
}

impl Search for Beam {
    #[inline(always)]
    fn begin(&mut self, start: usize, span: usize, writer: &Writer<'_>, prices: &Prices) {
        let (run, repeats) = (start - writer.covered, writer.repeats);
        self.start = start;
        self.paths.resize(self.paths.len().max(span + LONGEST + 1), [Path::NONE; _]);
        self.paths[0][0] = Path { price: prices.run(run), run: run as u32, repeats, ..Path::NONE };
    }

    #[inline(always)]
    fn visit(&mut self, _: usize) {}

    #[inline(always)]
    fn price(&self, offset: usize) -> u32 {
        self.paths[offset][0].price
    }

    #[inline(always)]
    fn add_literal(&mut self, offset: usize, byte: u8, prices: &Prices) {
        for from in 0..PATHS {
            let path = self.paths[offset][from];
            if path.price == Path::NONE.price {
                break;
            }
            let price = prices.after_literal(path.price, path.run, byte);
            let longer = Path { price, run: path.run + 1, length: 1, from: from as u16, ..path };
            self.improve(offset + 1, longer);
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
        let paths = self.paths[offset];
        let count = paths.iter().take_while(|path| path.price != Path::NONE.price).count();
        for (from, path) in paths[..count].iter().enumerate().skip(1) {
            for found in path.repeats.0.map(measure) {
                self.add_match(from, found, found.length, tail, prices);
            }
        }
        let mut longest = Match { start, length: 0, distance: 0 };
        for found in paths[0].repeats.0.map(measure) {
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
    fn shortest_path(&mut self, last: usize, matches: &mut Vec<Match>) {
        let mut offset = last;
        let mut index = 0;
        while offset > 0 {
            let Path { length, from, repeats, .. } = self.paths[offset][index];
            offset -= usize::from(length);
            index = from.into();
            if length > 1 {
                matches.push(Match {
                    start: self.start + offset,
                    length: length.into(),
                    distance: repeats.0[0],
                });
            }
        }
        let touched = self.paths.len().min(last + LONGEST + 1);
        self.paths[..touched].fill([Path::NONE; _]);
    }
}
