//! Writes chunks with columns.

use super::{Block, Chunk, Lanes, v2, varint};

pub const NUMBER: u8 = 2;
pub const DELTA: u8 = 3;
/// The largest number that a row can have.
pub const LARGEST: i64 = 10i64.pow(16) - 1;

/// For each length of a tail: the lowest head, the one that stands for zero, and the highest.
const HEADS: [[i64; 3]; 8] = [
    [0, 64, 127],
    [128, 160, 191],
    [192, 200, 207],
    [208, 216, 223],
    [224, 228, 231],
    [232, 236, 239],
    [240, 244, 247],
    [248, 252, 255],
];

#[derive(Clone, Default)]
pub struct Integers {
    pub heads: Vec<u8>,
    pub tails: Vec<u8>,
}

impl Integers {
    /// Each in its shortest form.
    pub fn of(integers: &[i64]) -> Self {
        let mut all = Self::default();
        integers.iter().for_each(|&integer| all.push(integer, 0));
        all
    }

    /// Takes the shortest form that has at least `least` bytes of tail.
    pub fn push(&mut self, integer: i64, least: usize) {
        let form = (least..8).find_map(|len| {
            let [lowest, zero, highest] = HEADS[len];
            let head = zero + (integer >> (8 * len));
            (lowest..=highest).contains(&head).then_some((head as u8, len))
        });
        let (head, len) = form.expect("it has at most 59 bits");
        self.heads.push(head);
        self.tails.extend(&integer.to_le_bytes()[..len]);
    }
}

#[derive(Clone)]
pub struct Column {
    /// The coding's byte, and its varint if it has one.
    pub coding: Vec<u8>,
    pub sections: Vec<Vec<u8>>,
}

fn list(strings: &[impl AsRef<[u8]>]) -> Vec<u8> {
    strings.iter().flat_map(|string| [string.as_ref(), b"\n"].concat()).collect()
}

pub fn text(values: &[impl AsRef<[u8]>]) -> Column {
    Column { coding: vec![0], sections: vec![list(values)] }
}

/// An integer is its index less 64.
pub fn dictionary(entries: &[impl AsRef<[u8]>], integers: Integers) -> Column {
    Column { coding: vec![1], sections: vec![list(entries), integers.heads, integers.tails] }
}

/// `coding` comes from [`with_base`] or [`with_partner`].
pub fn numbers(
    coding: Vec<u8>,
    patterns: &[impl AsRef<[u8]>],
    choices: &[u8],
    integers: Integers,
) -> Column {
    Column {
        coding,
        sections: vec![list(patterns), choices.into(), integers.heads, integers.tails],
    }
}

pub fn with_base(coding: u8, base: i64) -> Vec<u8> {
    let doubled = 2 * i128::from(base);
    [vec![coding], varint(if base < 0 { -doubled - 1 } else { doubled } as usize)].concat()
}

pub fn with_partner(partner: usize) -> Vec<u8> {
    [vec![4], varint(partner)].concat()
}

/// How a section is coded.
pub struct Coded {
    /// Empty without matches.
    pub lane_lengths: Vec<u8>,
    pub blocks: Vec<Block>,
}

impl Coded {
    pub fn plain(blocks: impl Into<Vec<Block>>) -> Self {
        Self { lane_lengths: Vec::new(), blocks: blocks.into() }
    }

    /// As [`v2::with_matches`].
    pub fn with_matches<B: Into<Vec<Block>>>(
        section: &[u8],
        lanes: &Lanes,
        blocks: impl FnMut(&str, &[u8]) -> B,
    ) -> Self {
        let Chunk { lane_lengths, blocks, .. } = v2::with_matches(section, lanes, blocks);
        Self { lane_lengths, blocks }
    }
}

#[derive(Clone)]
pub struct Parts {
    pub columns: Vec<Column>,
    pub skeleton: [Vec<u8>; 2],
}

impl Parts {
    pub fn new(columns: impl Into<Vec<Column>>, skeleton: &[u8]) -> Self {
        Self { columns: columns.into(), skeleton: [skeleton.into(), Vec::new()] }
    }

    /// Each section, with the name of its built-in table.
    pub fn sections(&self) -> Vec<(&'static str, &[u8])> {
        let mut all = Vec::new();
        for Column { sections, .. } in &self.columns {
            let tables: &[_] = match sections.len() {
                4 => &["literals", "classes", "classes", "numbers"],
                _ => &["literals", "classes", "numbers"],
            };
            all.extend(tables.iter().copied().zip(sections.iter().map(Vec::as_slice)));
        }
        all.extend(self.skeleton.iter().map(|half| ("literals", &half[..])));
        all
    }

    /// `code` is given each section that is not empty, and the name of its built-in table.
    pub fn chunk(&self, original: &[u8], mut code: impl FnMut(&str, &[u8]) -> Coded) -> Chunk {
        let mut front = vec![self.columns.len() as u8];
        front.extend(self.columns.iter().flat_map(|column| &column.coding));
        let mut rest = Vec::new();
        for (table, section) in self.sections() {
            let coded = if section.is_empty() { Coded::plain([]) } else { code(table, section) };
            front.extend(varint(2 * section.len() + usize::from(!coded.lane_lengths.is_empty())));
            rest.extend(coded.lane_lengths);
            rest.extend(
                coded.blocks.into_iter().flat_map(|block| [block.header, block.payload].concat()),
            );
        }
        with_body(original, &[front, rest].concat())
    }

    pub fn stored(&self, original: &[u8]) -> Chunk {
        self.chunk(original, |_, section| Coded::plain(v2::stored_rest(section)))
    }
}

/// A chunk with columns whose body is exactly this.
pub fn with_body(original: &[u8], body: &[u8]) -> Chunk {
    let body = Block { header: Vec::new(), payload: body.into() };
    Chunk { has_columns: true, ..v2::plain(original, body) }
}
