//! The search of the highest levels: the cheapest path through all the matches on offer.
//!
//! Each place in a span of bytes is a node, and each literal or match an edge with a price. The
//! places are visited from left to right, so the cheapest way to each is known when its turn comes.

mod graph;
mod prices;

use std::hint::select_unpredictable;

pub(super) use graph::Graph;
use graph::{LONGEST, SPAN};
use prices::Prices;

use super::{
    ladder::{Ladder, WINDOW, next_window},
    measure::full_length,
    writer::Writer,
};
use crate::kernel::{COMPARED_AT_ONCE, Vectors};

/// Which places are searched.
#[derive(Clone, Copy)]
pub(super) struct Margins {
    /// Of a long match, only this many places after its start are.
    pub head: usize,
    /// And this many before its end.
    pub tail: usize,
    /// A place is not, if the next is known to cost less than this on top.
    pub slack: u32,
}

/// Gives the matches of `bytes` to `writer`.
#[inline(always)]
pub(super) fn parse<const RUNGS: usize>(
    vectors: impl Vectors,
    bytes: &[u8],
    margins: Margins,
    ladder: &mut Ladder<'_, RUNGS>,
    graph: &mut Graph,
    writer: &mut Writer<'_>,
) {
    let end = bytes.len().saturating_sub(COMPARED_AT_ONCE);
    let mut prices = Prices::new(bytes);
    graph.make_room(end);
    ladder.link(vectors, 0);
    let (mut start, mut window, mut priced) = (1, 0, 0);
    while start < end {
        // The first spans are short, because their prices are guesses.
        let last = SPAN.min(end - start).min(start + 256);
        graph.begin(start, writer.recent, start - writer.covered, &prices);
        let (mut place, mut skipped, mut longest) = (0, 0..0, None);
        while place < last {
            let position = start + place;
            if position >= window + WINDOW {
                window = next_window(window, position);
                ladder.link(vectors, window);
            }
            if graph.is_worth_searching(place, margins.slack) {
                for (links, distance) in ladder.links.iter().zip(graph.new_distances(place)) {
                    let is_marked = links.marks(position - window) & 1 != 0;
                    let found = position.wrapping_sub(links.source(position - window)) as u32;
                    *distance = select_unpredictable(is_marked, found, 1);
                    vectors.prefetch(bytes, links.source(position - window + 8));
                }
                match graph.add_matches::<RUNGS>(vectors, bytes, place, margins.tail, &prices) {
                    Some(found) if found.length > LONGEST => {
                        longest = Some(found);
                        break;
                    }
                    Some(found) if place + found.length > skipped.end + margins.tail => {
                        skipped = place + margins.head..place + found.length - margins.tail;
                    }
                    _ => {}
                }
            }
            graph.add_literal(place, bytes[position], &prices);
            place = if skipped.contains(&place) { skipped.end } else { place + 1 };
            graph.visit(place);
        }

        let path = graph.cheapest_path(place);
        if let Some(found) = longest {
            path.push(found);
        } else if let Some(last) = path.last_mut() {
            // The end of the span may have cut it short.
            let after = last.start + last.length;
            last.length += full_length(vectors, bytes, after, after - last.distance as usize);
        }
        for &found in &*path {
            writer.push(found);
        }
        start = writer.covered.max(start + place);
        if start >= priced + SPAN.min(priced) {
            prices.learn(writer.lanes());
            priced = start;
        }
    }
}
