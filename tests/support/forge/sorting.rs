//! Writes sorted chunks and sections.

use std::ops::RangeInclusive;

use super::{Block, Chunk, columns::Coded, v2, varint};

#[derive(Clone, Copy, Debug)]
pub enum TokenLanes {
    One = 1,
    Four = 4,
}

#[derive(Clone, Copy)]
pub struct Run {
    pub rank: u8,
    pub length: usize,
}

/// The parts of a sorted section.
#[derive(Clone)]
pub struct Sorted {
    /// One lane or four.
    pub tokens: Vec<Vec<u8>>,
    pub far_ranks: Vec<u8>,
    pub long_runs: Vec<u8>,
    pub spacing: u8,
    pub rows: Vec<usize>,
}

/// The valid spacings for a section of `len` bytes.
pub fn spacings(len: usize) -> RangeInclusive<u8> {
    let least = (6..=23).find(|spacing| len.div_ceil(1 << spacing) <= 64);
    least.expect("a section has at most 8 MiB")..=23
}

fn move_to_front(sorted: &[u8]) -> Vec<Run> {
    let mut list = Vec::from_iter(0..=255);
    let mut runs = Vec::new();
    for run in sorted.chunk_by(|a, b| a == b) {
        let rank = list.iter().position(|&byte| byte == run[0]).unwrap();
        list[..=rank].rotate_right(1);
        runs.push(Run { rank: rank as u8, length: run.len() });
    }
    runs
}

impl Sorted {
    /// Compares whole suffixes, which is slow if `section` has long repeats.
    pub fn of(section: &[u8], lanes: TokenLanes, spacing: u8) -> Self {
        let mut starts = Vec::from_iter(0..=section.len());
        starts.sort_by_key(|&start| &section[start..]);
        let mut row_of = vec![0; starts.len()];
        let mut sorted = Vec::new();
        for (row, start) in starts.into_iter().enumerate() {
            row_of[start] = row;
            sorted.extend(section[..start].last());
        }
        let rows = row_of[..section.len()].iter().copied().step_by(1 << spacing).collect();
        Self::from_runs(&move_to_front(&sorted), lanes, spacing, rows)
    }

    /// As [`Self::of`] for `len` times this byte, but quick: the suffixes sort by their length.
    pub fn one_run(byte: u8, len: usize, lanes: TokenLanes, spacing: u8) -> Self {
        let rows = (1..=len).rev().step_by(1 << spacing).collect();
        Self::from_runs(&[Run { rank: byte, length: len }], lanes, spacing, rows)
    }

    /// Any runs and any rows decode to something, though no encoder might write them.
    pub fn from_runs(runs: &[Run], lanes: TokenLanes, spacing: u8, rows: Vec<usize>) -> Self {
        let mut tokens = vec![Vec::new(); lanes as usize];
        let mut far_ranks = Vec::new();
        let mut long_runs = Vec::new();
        // The format page calls this m.
        let mut recent_weight = 0;
        for &Run { rank, length } in runs {
            let high = if rank < 16 { rank } else { 0 };
            if high == 0 {
                far_ranks.push(rank);
            }
            if length >= 16 {
                long_runs.extend(varint(length - 16));
            }
            let lane = (recent_weight / 128).min(tokens.len() - 1);
            tokens[lane].push(16 * high + (length.min(16) - 1) as u8);
            let weight = 10 * high.checked_ilog2().unwrap_or(3) as usize;
            recent_weight = recent_weight - recent_weight / 16 + weight;
        }
        Self { tokens, far_ranks, long_runs, spacing, rows }
    }

    /// Each lane in order, with the name of its built-in table.
    fn lanes(&self) -> impl Iterator<Item = (&'static str, &Vec<u8>)> {
        let tokens = self.tokens.iter().map(|lane| ("tokens", lane));
        tokens.chain([("numbers", &self.far_ranks), ("numbers", &self.long_runs)])
    }

    pub fn lanes_mut(&mut self) -> Vec<&mut Vec<u8>> {
        self.tokens.iter_mut().chain([&mut self.far_ranks, &mut self.long_runs]).collect()
    }

    /// The bytes in all lanes. They may not exceed the section's length, so a section with few
    /// repeats cannot be sorted.
    pub fn total(&self) -> usize {
        self.lanes().map(|(_, lane)| lane.len()).sum()
    }

    fn header(&self) -> Vec<u8> {
        let mut header = vec![if self.tokens.len() == 1 { 5 } else { 13 }];
        header.extend(self.lanes().flat_map(|(_, lane)| varint(lane.len())));
        header.push(self.spacing);
        header.extend(self.rows.iter().flat_map(|row| row.to_le_bytes().into_iter().take(3)));
        header
    }

    /// `blocks` is given each lane that is not empty, and the name of its built-in table.
    pub fn section<B: Into<Vec<Block>>>(&self, mut blocks: impl FnMut(&str, &[u8]) -> B) -> Coded {
        let mut all = vec![Block { header: self.header(), payload: Vec::new() }];
        for (table, lane) in self.lanes().filter(|(_, lane)| !lane.is_empty()) {
            all.extend(blocks(table, lane).into());
        }
        Coded::plain(all)
    }

    /// A chunk that is sorted as a whole. `blocks` is as for [`Self::section`].
    pub fn chunk<B: Into<Vec<Block>>>(
        &self,
        original: &[u8],
        blocks: impl FnMut(&str, &[u8]) -> B,
    ) -> Chunk {
        with_sorting(v2::plain(original, self.section(blocks).blocks))
    }

    pub fn stored(&self, original: &[u8]) -> Chunk {
        self.chunk(original, |_, lane| v2::stored_rest(lane))
    }
}

/// Lets the chunk's first byte allow sorted sections.
pub fn with_sorting(chunk: Chunk) -> Chunk {
    Chunk { has_sorting: true, ..chunk }
}

/// A chunk with sorting whose body is exactly this.
pub fn with_body(original: &[u8], body: &[u8]) -> Chunk {
    with_sorting(v2::plain(original, Block { header: Vec::new(), payload: body.into() }))
}
