//! The optimal parser: the shortest path through all the candidates, by their prices in bits.
//!
//! Each position in a span of bytes is a node, and each literal or match an edge with a price from
//! the lanes so far. Positions are visited from left to right, so the cheapest way to each is known
//! when its turn comes. It is fast because the edges for all 32 short lengths are relaxed in one
//! vectorised loop, and the middle of a long match is not searched.

mod graph;
mod prices;

use std::hint::select_unpredictable;

pub(super) use graph::Graph;
use graph::{LONGEST, SPAN};
use prices::Prices;

use super::{
    hash_tables::{HashTables, LOOKUP_BATCH, next_batch},
    match_length::full_length,
    writer::Writer,
};
use crate::kernel::{COMPARED_AT_ONCE, Simd};

/// The first spans are short, because their prices are guesses.
const FIRST_SPAN: usize = 256;

/// Which positions are searched.
#[derive(Clone, Copy)]
pub(super) struct Margins {
    /// Of a long match, only this many positions after its start are.
    pub head: usize,
    /// And this many before its end.
    pub tail: usize,
    /// A position is skipped if the next is known to cost less than this on top.
    pub slack: u32,
}

/// Gives the matches of `bytes` to `writer`.
#[inline(always)]
pub(super) fn parse<const TABLES: usize>(
    simd: impl Simd,
    bytes: &[u8],
    margins: Margins,
    tables: &mut HashTables<'_, TABLES>,
    graph: &mut Graph,
    writer: &mut Writer<'_>,
) {
    let end = bytes.len().saturating_sub(COMPARED_AT_ONCE);
    let mut prices = Prices::new(bytes);
    graph.make_room(end);
    tables.look_up_batch(simd, 0);
    let (mut start, mut batch_start, mut priced) = (1, 0, 0);
    while start < end {
        let last = SPAN.min(end - start).min(start + FIRST_SPAN);
        graph.begin(start, writer.repeats, start - writer.covered, &prices);
        let (mut offset, mut skipped, mut longest) = (0, 0..0, None);
        while offset < last {
            let position = start + offset;
            if position >= batch_start + LOOKUP_BATCH {
                batch_start = next_batch(batch_start, position);
                tables.look_up_batch(simd, batch_start);
            }
            if graph.is_worth_searching(offset, margins.slack) {
                for (candidates, distance) in
                    tables.candidates.iter().zip(graph.new_distances(offset))
                {
                    let is_marked = candidates.marks(position - batch_start) & 1 != 0;
                    let found =
                        position.wrapping_sub(candidates.source(position - batch_start)) as u32;
                    *distance = select_unpredictable(is_marked, found, 1);
                    simd.prefetch(bytes, candidates.source(position - batch_start + 8));
                }
                match graph.add_matches::<TABLES>(simd, bytes, offset, margins.tail, &prices) {
                    Some(found) if found.length > LONGEST => {
                        longest = Some(found);
                        break;
                    }
                    Some(found) if offset + found.length > skipped.end + margins.tail => {
                        skipped = offset + margins.head..offset + found.length - margins.tail;
                    }
                    _ => {}
                }
            }
            graph.add_literal(offset, bytes[position], &prices);
            offset = if skipped.contains(&offset) { skipped.end } else { offset + 1 };
            graph.visit(offset);
        }

        let path = graph.shortest_path(offset);
        if let Some(found) = longest {
            path.push(found);
        } else if let Some(last) = path.last_mut() {
            // The end of the span may have cut it short.
            let after = last.start + last.length;
            last.length += full_length(simd, bytes, after, after - last.distance as usize);
        }
        for &found in &*path {
            writer.push(found);
        }
        start = writer.covered.max(start + offset);
        if start >= priced + SPAN.min(priced) {
            prices.learn(writer.lanes());
            priced = start;
        }
    }
}
