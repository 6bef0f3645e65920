//! What each level does.

use super::{
    cheapest::{self, Graph, Margins},
    greedy::{self, Effort},
    ladder::{Ladder, Rung},
    lazy,
    writer::Lanes,
};
use crate::kernel::{Kernel, with_vectors};

pub(crate) const MAX_LEVEL: u32 = 9;

/// A way of searching. The numbers of rungs are fixed, so that the loops over them unroll.
enum Search {
    Greedy(Effort),
    ThoroughGreedy(Effort),
    Lazy { rungs: [Rung; 3], look_ahead: usize },
    Cheapest([Rung; 3], Margins),
    ThoroughCheapest([Rung; 4], Margins),
}

impl Search {
    fn new(level: u32, bytes: &[u8]) -> Self {
        // Each context is given for binary data, and then for text.
        let kind = usize::from(is_like_text(bytes));
        let effort = |context: [usize; 2], longer: [usize; 2], size, entered| Effort {
            context: context[kind],
            longer: longer[kind],
            size,
            entered,
        };
        let rung =
            |context: [usize; 2], size, spacing| Rung { context: context[kind], size, spacing };
        match level {
            ..=1 => Self::Greedy(effort([5, 7], [0, 0], 15, 0)),
            2 => Self::ThoroughGreedy(effort([5, 6], [3, 6], 14, 0)),
            3 => Self::ThoroughGreedy(effort([4, 6], [4, 6], 16, 2)),
            4 => Self::ThoroughGreedy(effort([4, 5], [4, 7], 17, 4)),
            5 => Self::Lazy {
                rungs: [rung([4, 5], 16, 1), rung([7, 8], 17, 2), rung([14, 16], 16, 4)],
                look_ahead: 4,
            },
            6 => Self::Lazy {
                rungs: [rung([4, 5], 17, 1), rung([7, 8], 18, 1), rung([14, 16], 17, 2)],
                look_ahead: 3,
            },
            7 | 8 => Self::Cheapest(
                [rung([4, 5], 17, 1), rung([6, 8], 18, 1), rung([12, 16], 18, 1)],
                match level {
                    7 => Margins { head: 4, tail: 8, slack: 32 },
                    _ => Margins { head: 8, tail: 8, slack: 0 },
                },
            ),
            _ => Self::ThoroughCheapest(
                [
                    rung([4, 4], 17, 1),
                    rung([6, 6], 18, 1),
                    rung([10, 10], 18, 1),
                    rung([20, 22], 18, 1),
                ],
                Margins { head: 8, tail: 8, slack: 0 },
            ),
        }
    }
}

/// Whether `bytes` use few values. Their literals are then cheap, and a match must be longer to
/// pay. The idea is libdeflate's.
fn is_like_text(bytes: &[u8]) -> bool {
    const SAMPLES: usize = 2048;
    let mut is_seen = [false; 256];
    for &byte in bytes.iter().step_by((bytes.len() / SAMPLES) | 1) {
        is_seen[usize::from(byte)] = true;
    }
    is_seen.iter().filter(|&&is_seen| is_seen).count() <= 128
}

/// Finds repeats, keeping its memory from one chunk to the next.
#[derive(Default)]
pub(crate) struct Finder {
    hash_tables: Vec<u32>,
    graph: Graph,
}

impl Finder {
    /// Replaces `lanes` by those of `bytes`, which are at most a chunk.
    pub(crate) fn find(&mut self, kernel: Kernel, level: u32, bytes: &[u8], lanes: &mut Lanes) {
        let Self { hash_tables, graph } = self;
        lanes.fill(kernel, bytes, |writer| match Search::new(level, bytes) {
            Search::Greedy(effort) => with_vectors!(kernel, |vectors| {
                greedy::parse::<false>(vectors, bytes, effort, hash_tables, writer)
            }),
            Search::ThoroughGreedy(effort) => with_vectors!(kernel, |vectors| {
                greedy::parse::<true>(vectors, bytes, effort, hash_tables, writer)
            }),
            Search::Lazy { rungs, look_ahead } => with_vectors!(kernel, |vectors| {
                let ladder = &mut Ladder::new(bytes, rungs, hash_tables);
                lazy::parse(vectors, bytes, look_ahead, ladder, writer)
            }),
            Search::Cheapest(rungs, margins) => with_vectors!(kernel, |vectors| {
                let ladder = &mut Ladder::new(bytes, rungs, hash_tables);
                cheapest::parse(vectors, bytes, margins, ladder, graph, writer)
            }),
            Search::ThoroughCheapest(rungs, margins) => with_vectors!(kernel, |vectors| {
                let ladder = &mut Ladder::new(bytes, rungs, hash_tables);
                cheapest::parse(vectors, bytes, margins, ladder, graph, writer)
            }),
        });
    }
}
