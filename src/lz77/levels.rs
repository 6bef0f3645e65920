//! What each level does.

use super::{
    greedy::{self, GreedyParams},
    hash_tables::{HashTables, TableParams},
    lazy,
    optimal::{self, Beam, Graph, Margins},
    writer::{Lanes, Match},
};
use crate::{
    buffer::Buffer,
    kernel::{COMPARED_AT_ONCE, Kernel, dispatch},
};

pub(crate) const MAX_LEVEL: u32 = 19;
/// A chunk below this size has settings of its own.
const SMALL_CHUNK: usize = 64 << 10;
const LAST_LAZY_LEVEL: u32 = 7;
const LAST_LAZY_LEVEL_IF_SMALL: u32 = 6;

/// The levels above this one use the optimal parser on a chunk of `len` bytes.
pub(crate) fn last_lazy_level(len: usize) -> u32 {
    if len < SMALL_CHUNK { LAST_LAZY_LEVEL_IF_SMALL } else { LAST_LAZY_LEVEL }
}

/// A parser and its settings. The numbers of tables are fixed, so that the loops over them unroll.
enum Parser {
    Greedy(GreedyParams),
    DoubleGreedy(GreedyParams),
    Lazy { tables: [TableParams; 3], look_ahead: usize },
    Optimal { tables: [TableParams; 3], margins: Margins },
    ThoroughOptimal { tables: [TableParams; 5], margins: Margins },
    Beam { tables: [TableParams; 12], margins: Margins },
}

impl Parser {
    /// A small chunk has few matches and cheap distances, so short matches pay.
    fn for_small_chunk(level: u32, len: usize) -> Self {
        let tables =
            [4, 8, 16].map(|min_match| TableParams { min_match, hash_log: 16, sampling_window: 1 });
        let greedy = GreedyParams { min_match: 4, long_match: 8, hash_log: 13, inserted: 2 };
        match level {
            ..=1 => Self::Greedy(GreedyParams { min_match: 5, long_match: 5, ..greedy }),
            2 | 3 if len < SMALL_CHUNK / 4 => Self::DoubleGreedy(greedy),
            2 | 3 => Self::DoubleGreedy(GreedyParams { min_match: 5, long_match: 9, ..greedy }),
            4..=LAST_LAZY_LEVEL_IF_SMALL => Self::Lazy { tables, look_ahead: 2 },
            7..=11 => {
                Self::Optimal { tables, margins: Margins { head: 16, tail: 16, slack: Some(0) } }
            }
            _ => Self::new(level.max(16), false),
        }
    }

    fn new(level: u32, is_text: bool) -> Self {
        let by_kind = |binary, text| if is_text { text } else { binary };
        match level {
            ..=1 => Self::Greedy(GreedyParams {
                min_match: by_kind(6, 7),
                long_match: by_kind(6, 7),
                hash_log: 15,
                inserted: 0,
            }),
            2 => Self::DoubleGreedy(GreedyParams {
                min_match: by_kind(5, 6),
                long_match: by_kind(8, 12),
                hash_log: 15,
                inserted: 0,
            }),
            3 => Self::DoubleGreedy(GreedyParams {
                min_match: by_kind(5, 6),
                long_match: by_kind(8, 12),
                hash_log: 16,
                inserted: 1,
            }),
            4 => Self::DoubleGreedy(GreedyParams {
                min_match: by_kind(4, 6),
                long_match: by_kind(8, 12),
                hash_log: 17,
                inserted: 2,
            }),
            5 => Self::Lazy {
                tables: [
                    TableParams { min_match: by_kind(4, 5), hash_log: 16, sampling_window: 1 },
                    TableParams { min_match: by_kind(7, 8), hash_log: 17, sampling_window: 2 },
                    TableParams { min_match: by_kind(14, 16), hash_log: 16, sampling_window: 4 },
                ],
                look_ahead: 4,
            },
            6 => Self::Lazy {
                tables: [
                    TableParams { min_match: by_kind(4, 5), hash_log: 17, sampling_window: 1 },
                    TableParams { min_match: by_kind(7, 8), hash_log: 18, sampling_window: 1 },
                    TableParams { min_match: by_kind(14, 16), hash_log: 17, sampling_window: 2 },
                ],
                look_ahead: 2,
            },
            7..=11 => {
                let tables = [
                    TableParams { min_match: by_kind(4, 5), hash_log: 17, sampling_window: 1 },
                    TableParams { min_match: by_kind(6, 8), hash_log: 19, sampling_window: 1 },
                    TableParams { min_match: by_kind(14, 16), hash_log: 19, sampling_window: 1 },
                ];
                let margins = match level {
                    LAST_LAZY_LEVEL => return Self::Lazy { tables, look_ahead: 3 },
                    8 => Margins { head: 4, tail: 8, slack: Some(40) },
                    9 => Margins { head: 4, tail: 8, slack: Some(24) },
                    _ => Margins { head: 8, tail: 12, slack: Some(0) },
                };
                Self::Optimal { tables, margins }
            }
            12..=15 => Self::ThoroughOptimal {
                tables: [
                    TableParams { min_match: by_kind(4, 5), hash_log: 18, sampling_window: 1 },
                    TableParams { min_match: by_kind(6, 7), hash_log: 21, sampling_window: 1 },
                    TableParams { min_match: by_kind(8, 10), hash_log: 21, sampling_window: 1 },
                    TableParams { min_match: by_kind(14, 15), hash_log: 21, sampling_window: 1 },
                    TableParams { min_match: 32, hash_log: 20, sampling_window: 2 },
                ],
                margins: match level {
                    12 | 13 => Margins { head: 8, tail: 8, slack: Some(0) },
                    _ => Margins { head: 32, tail: 31, slack: None },
                },
            },
            _ => Self::Beam {
                tables: [3, 4, 5, 6, 7, 8, 10, 12, 16, 22, 32, 64].map(|min_match| TableParams {
                    min_match,
                    // Short strings come in few kinds, and long ones are found from any part.
                    hash_log: (10 + 2 * min_match as u32).min(21),
                    sampling_window: (min_match / 16).max(1),
                }),
                margins: match level {
                    16 | 17 => Margins { head: 8, tail: 16, slack: None },
                    _ => Margins { head: 48, tail: 48, slack: None },
                },
            },
        }
    }
}

/// The most bytes that the hash tables of `level` take for a chunk of `len` bytes.
pub(crate) fn memory(level: u32, len: usize) -> usize {
    let entries = |tables: &[TableParams]| tables.iter().map(|table| table.entries(len)).sum();
    let entries: usize = match Parser::new(level, false) {
        Parser::Greedy(params) | Parser::DoubleGreedy(params) => 3 << params.hash_log,
        Parser::Lazy { tables, .. } | Parser::Optimal { tables, .. } => entries(&tables),
        Parser::ThoroughOptimal { tables, .. } => entries(&tables),
        Parser::Beam { tables, .. } => entries(&tables),
    };
    entries * size_of::<u32>()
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

/// Finds matches, keeping its memory from one chunk to the next.
#[derive(Default)]
pub(crate) struct Matcher {
    memory: Vec<u32>,
    graph: Graph,
    beam: Beam,
    path: Vec<Match>,
    padded: Buffer,
}

impl Matcher {
    /// Replaces `lanes` by those of `original`, which is at most a chunk.
    pub(crate) fn parse(&mut self, kernel: Kernel, level: u32, original: &[u8], lanes: &mut Lanes) {
        let Self { memory, graph, beam, path, padded } = self;
        let is_small = original.len() < SMALL_CHUNK;
        let parser = match is_small {
            true => Parser::for_small_chunk(level, original.len()),
            false => Parser::new(level, is_like_text(original)),
        };
        // The parsers stop a little before the end, which matters in a small chunk.
        let bytes = if is_small {
            padded.clear();
            padded.append(original);
            padded.append(&[0; COMPARED_AT_ONCE]);
            &padded[..]
        } else {
            original
        };
        lanes.fill(kernel, original, |writer| match parser {
            Parser::Greedy(params) => dispatch!(kernel, |simd| {
                greedy::parse::<false>(simd, bytes, params, memory, writer)
            }),
            Parser::DoubleGreedy(params) => dispatch!(kernel, |simd| {
                greedy::parse::<true>(simd, bytes, params, memory, writer)
            }),
            Parser::Lazy { tables, look_ahead } => dispatch!(kernel, |simd| {
                let tables = &mut HashTables::new(bytes, tables, memory);
                lazy::parse(simd, bytes, look_ahead, tables, writer)
            }),
            Parser::Optimal { tables, margins } => dispatch!(kernel, |simd| {
                let tables = &mut HashTables::new(bytes, tables, memory);
                optimal::parse(simd, bytes, margins, tables, (graph, path), writer)
            }),
            Parser::ThoroughOptimal { tables, margins } => dispatch!(kernel, |simd| {
                let tables = &mut HashTables::new(bytes, tables, memory);
                optimal::parse(simd, bytes, margins, tables, (graph, path), writer)
            }),
            Parser::Beam { tables, margins } => dispatch!(kernel, |simd| {
                let tables = &mut HashTables::new(bytes, tables, memory);
                optimal::parse(simd, bytes, margins, tables, (beam, path), writer)
            }),
        });
    }
}
