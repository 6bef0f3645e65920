//! The optimal parser: the shortest path through all the candidates, by their prices in bits.
//!
//! Each position in a span of bytes is a node, and each literal or match an edge with a price from
//! the lanes so far. Positions are visited from left to right, so the cheapest path to each is
//! known when its turn comes. The middle of a long match is not searched. A `graph` keeps one path
//! to each position and is vectorised. A `beam` keeps several, and serves the highest levels.

mod beam;
mod graph;
mod prices;

pub(super) use beam::Beam;
pub(super) use graph::Graph;
use prices::Prices;

use super::{
    hash_tables::{HashTables, LOOKUP_BATCH, next_batch},
    match_length::full_length,
    token::Match,
    writer::Writer,
};
use crate::kernel::{COMPARED_AT_ONCE, Simd};

/// The most positions in one search. The prices are brought up to date between searches.
const SPAN: usize = 4096;
/// The first spans are short, because their prices are guesses.
const FIRST_SPAN: usize = 256;
/// A longer match gets no edge, and is taken without a search.
const LONGEST: usize = 511;
/// A shorter match is searched throughout. In records, the best path often leaves it midway.
const MIN_SKIPPED: usize = 48;
/// Shorter matches stay as the search priced them.
const MIN_EXTENDED: usize = 12;
/// The bytes of a candidate are fetched this many positions before its turn.
const PREFETCH_DISTANCE: usize = 12;

/// Which positions are searched. The others get no edges for matches.
#[derive(Clone, Copy)]
pub(crate) struct Margins {
    /// Inside a long match, this many positions are searched after its start.
    pub head: usize,
    /// And this many before its end, which for a `Graph` is at most 32. It must be less than
    /// `head`, or a match that starts there would hide that end, where the next one often belongs.
    pub tail: usize,
    /// A position is skipped if reaching the next costs less than this much more, in eighths of a
    /// bit. That shows that both lie inside a good match.
    pub slack: Option<u32>,
}

/// The known paths through one span. An offset counts from the span's start.
pub(super) trait Search {
    /// Begins a span of at most `span` positions, which follows what `writer` has.
    fn begin(&mut self, start: usize, span: usize, writer: &Writer<'_>, prices: &Prices);

    /// Settles the paths to `offset`, to which no cheaper one can come.
    fn visit(&mut self, offset: usize);

    /// The price of the cheapest known path to `offset`.
    fn price(&self, offset: usize) -> u32;

    fn add_literal(&mut self, offset: usize, byte: u8, prices: &Prices);

    /// Adds the edges of the matches at the repeat distances and at the new `distances`. A long one
    /// needs edges only for its shortest lengths and its `tail` longest. Returns the longest, if
    /// it is long.
    fn add_matches<const TABLES: usize>(
        &mut self,
        simd: impl Simd,
        bytes: &[u8],
        offset: usize,
        distances: [u32; TABLES],
        tail: usize,
        prices: &Prices,
    ) -> Option<Match>;

    /// Adds the matches on the path to `last` to `matches`, the last first, and clears the span.
    fn shortest_path(&mut self, last: usize, matches: &mut Vec<Match>);
}

/// The memory that a parse borrows.
pub(super) struct Paths<'a, S> {
    pub search: &'a mut S,
    /// The matches on the shortest path through the latest span.
    pub path: &'a mut Vec<Match>,
}

/// Gives the matches of `bytes` to `writer`.
#[inline(always)]
pub(super) fn parse<const TABLES: usize>(
    simd: impl Simd,
    bytes: &[u8],
    margins: Margins,
    tables: &mut HashTables<'_, TABLES>,
    paths: Paths<'_, impl Search>,
    writer: &mut Writer<'_>,
) {
    let Paths { search, path } = paths;
    let end = bytes.len().saturating_sub(COMPARED_AT_ONCE);
    let mut prices = Prices::new(bytes);
    let mut start = 1;
    let mut batch_start = 0;
    let mut priced = 0;
    tables.look_up_distances(simd, batch_start);
    while start < end {
        let last = SPAN.min(end - start).min(start + FIRST_SPAN);
        search.begin(start, last, writer, &prices);
        let mut offset = 0;
        let mut skipped = 0..0;
        path.clear();
        while offset < last {
            let position = start + offset;
            if position >= batch_start + LOOKUP_BATCH {
                batch_start = next_batch(batch_start, position);
                tables.look_up_distances(simd, batch_start);
            }
            let mut distances = [0; TABLES];
            for (distance, candidates) in distances.iter_mut().zip(&tables.candidates) {
                let later = position + PREFETCH_DISTANCE;
                let source = later.wrapping_sub(candidates.distance(later - batch_start) as usize);
                simd.prefetch(bytes, source);
                *distance = candidates.distance(position - batch_start);
            }
            match search.add_matches(simd, bytes, offset, distances, margins.tail, &prices) {
                Some(found) if found.length > LONGEST => {
                    path.push(found);
                    break;
                }
                Some(found)
                    if found.length >= MIN_SKIPPED
                        && offset + found.length
                            > skipped.end.max(offset + margins.head) + margins.tail =>
                {
                    skipped = offset + margins.head..offset + found.length - margins.tail;
                }
                _ => {}
            }
            search.add_literal(offset, bytes[position], &prices);
            loop {
                offset = if skipped.contains(&offset) { skipped.end } else { offset + 1 };
                let Some(slack) = margins.slack else { break };
                if offset >= last || search.price(offset + 1) >= search.price(offset) + slack {
                    break;
                }
            }
            search.visit(offset);
        }

        search.shortest_path(offset, path);
        if let Some(last) = path.first_mut() {
            // The end of the span may have cut it short.
            let after = last.start + last.length;
            last.length += full_length(simd, bytes, after, after - last.distance as usize);
        }
        for &found in path.iter().rev() {
            // A match is often found only at a rare string in its middle. Extended backwards, it
            // may cover the match before it.
            if found.length.min(writer.last_length) >= MIN_EXTENDED {
                writer.push_extended(simd, found);
            } else {
                writer.push(found);
            }
        }
        start = writer.covered.max(start + offset);
        if start >= priced + SPAN.min(priced) {
            prices.learn(writer.lanes());
            priced = start;
        }
    }
}
