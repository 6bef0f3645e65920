//! Running a parser, and a second one where the first may have gone astray.

use std::mem;

use super::{
    MatchLengths,
    greedy::{self, GreedyParams},
    hash_tables::{HashTables, TableParams},
    lane::Lane,
    lazy,
    optimal::{self, Beam, Graph, Margins, Paths},
    token::Match,
    writer::Lanes,
};
use crate::{
    buffer::Buffer,
    kernel::{COMPARED_AT_ONCE, Kernel, dispatch},
};

/// A chunk below this size has few matches and cheap distances, and so settings of its own.
const SMALL_CHUNK: usize = 64 << 10;
/// A chunk that shrinks by a factor between these two is parsed with [`SPARSE`] as well.
const VERY_REPETITIVE: usize = 32;
const TOO_SMALL_TO_MATTER: usize = 1024;
/// In data that repeats at every scale, a full hash table knows only near and short matches. This
/// parser inserts so little that it keeps the far and long ones.
const SPARSE: Parser = Parser::Greedy(GreedyParams {
    min_match: [6, 7],
    long_match: [6, 7],
    hash_log: 15,
    inserted: 0,
});
/// An optimal parser can be stuck on a poor distance, since a better one pays only slowly. A parse
/// with more sequences than this for each new distance is repeated with [`UNSTUCK`].
const STUCK: usize = 256;
const UNSTUCK: Parser = Parser::Lazy {
    tables: [
        TableParams { min_match: [4; 2], hash_log: 16, sampling_window: 1 },
        TableParams { min_match: [8; 2], hash_log: 16, sampling_window: 1 },
        TableParams { min_match: [16; 2], hash_log: 16, sampling_window: 1 },
    ],
    look_ahead: 3,
};

/// A parser and its settings. The numbers of tables are fixed, so that the loops over them unroll.
#[derive(Clone, Copy)]
#[expect(clippy::large_enum_variant, reason = "the table of levels is a constant")]
pub(crate) enum Parser {
    Greedy(GreedyParams),
    DoubleGreedy(GreedyParams),
    Lazy { tables: [TableParams; 3], look_ahead: usize },
    Optimal { tables: [TableParams; 3], margins: Margins },
    ThoroughOptimal { tables: [TableParams; 5], margins: Margins },
    Beam { tables: [TableParams; 12], margins: Margins },
}

/// A level's parsers for small and for large chunks.
#[derive(Clone, Copy)]
pub(crate) struct Parsers {
    pub small: Parser,
    pub large: Parser,
}

impl Parsers {
    /// Whether they take the first match that they find, and so are quick.
    pub(crate) fn are_greedy(&self) -> bool {
        matches!(self.large, Parser::Greedy(_) | Parser::DoubleGreedy(_))
    }

    /// The most bytes that the hash tables take for a chunk of `len` bytes.
    pub(crate) fn memory(&self, len: usize) -> usize {
        let entries = |tables: &[TableParams]| tables.iter().map(|table| table.entries(len)).sum();
        let entries: usize = match &self.large {
            Parser::Greedy(params) | Parser::DoubleGreedy(params) => 3 << params.hash_log,
            Parser::Lazy { tables, .. } | Parser::Optimal { tables, .. } => entries(tables),
            Parser::ThoroughOptimal { tables, .. } => entries(tables),
            Parser::Beam { tables, .. } => entries(tables),
        };
        entries * size_of::<u32>()
    }
}

/// Whether `bytes` use at most half of the values. The idea is libdeflate's.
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
    second: Lanes,
}

impl Matcher {
    /// Replaces `lanes` by those of `original`, which is at most a chunk.
    pub(crate) fn parse(
        &mut self,
        kernel: Kernel,
        parsers: &Parsers,
        original: &[u8],
        lanes: &mut Lanes,
    ) {
        let len = original.len();
        let parser = if len < SMALL_CHUNK { &parsers.small } else { &parsers.large };
        self.run(kernel, parser, original, lanes);
        let count = |lane| lanes.get(lane).len();
        let is_stuck = count(Lane::DistanceClasses) < count(Lane::Tokens) / STUCK;
        // This quick test spares most chunks the estimate below.
        let is_short = lanes.lengths().total() < len / 4;
        if matches!(parser, Parser::Greedy(_)) || !(is_short || is_stuck) {
            return;
        }
        let size = lanes.estimate(kernel);
        let other = match parser {
            _ if size < len / TOO_SMALL_TO_MATTER => return,
            _ if size < len / VERY_REPETITIVE => SPARSE,
            Parser::DoubleGreedy(_) | Parser::Lazy { .. } => return,
            _ if is_stuck => UNSTUCK,
            _ => return,
        };
        let mut second = mem::take(&mut self.second);
        self.run(kernel, &other, original, &mut second);
        if second.estimate(kernel) < size {
            mem::swap(lanes, &mut second);
        }
        self.second = second;
    }

    fn run(&mut self, kernel: Kernel, parser: &Parser, original: &[u8], lanes: &mut Lanes) {
        let Self { memory, graph, beam, path, padded, .. } = self;
        let (bytes, wants_long) = if original.len() < SMALL_CHUNK {
            // The parsers stop a vector before the end, which a small chunk cannot afford.
            padded.clear();
            padded.append(original);
            padded.append(&[0; COMPARED_AT_ONCE]);
            (&padded[..], original.len() >= SMALL_CHUNK / 4)
        } else {
            (original, is_like_text(original))
        };
        let lengths = if wants_long { MatchLengths::LONG } else { MatchLengths::SHORT };
        lanes.fill(kernel, original, |writer| match *parser {
            Parser::Greedy(params) => dispatch!(kernel, |simd| {
                greedy::parse::<1>(simd, bytes, params, lengths, memory, writer)
            }),
            Parser::DoubleGreedy(params) => dispatch!(kernel, |simd| {
                greedy::parse::<2>(simd, bytes, params, lengths, memory, writer)
            }),
            Parser::Lazy { tables, look_ahead } => dispatch!(kernel, |simd| {
                let tables = &mut HashTables::new(bytes, tables, lengths, memory);
                lazy::parse(simd, bytes, look_ahead, tables, writer)
            }),
            Parser::Optimal { tables, margins } => dispatch!(kernel, |simd| {
                let tables = &mut HashTables::new(bytes, tables, lengths, memory);
                optimal::parse(simd, bytes, margins, tables, Paths { search: graph, path }, writer)
            }),
            Parser::ThoroughOptimal { tables, margins } => dispatch!(kernel, |simd| {
                let tables = &mut HashTables::new(bytes, tables, lengths, memory);
                optimal::parse(simd, bytes, margins, tables, Paths { search: graph, path }, writer)
            }),
            Parser::Beam { tables, margins } => dispatch!(kernel, |simd| {
                let tables = &mut HashTables::new(bytes, tables, lengths, memory);
                optimal::parse(simd, bytes, margins, tables, Paths { search: beam, path }, writer)
            }),
        });
    }
}
