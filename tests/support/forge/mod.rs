//! Writes streams part by part: any that the format allows, and any that it does not.
#![allow(dead_code, reason = "each test program uses some of these")]

pub mod columns;
pub mod long;
mod lz77;
pub mod patches;
mod recipe;
pub mod short;
pub mod sorting;
pub mod v2;

pub use lz77::{Lanes, with_matches};
pub use recipe::{from_recipe, sorted_from_recipe};

use huff::huffman::{CodeTable, Frequencies, Tree};

use crate::letters;

const START: &[u8] = b"\x89HUF\x01";

#[derive(Default)]
struct Bits(Vec<bool>);

impl Bits {
    fn number(mut self, value: usize, len: u32) -> Self {
        self.0.extend((0..len).map(|slot| value >> slot & 1 == 1));
        self
    }

    fn gamma(self, value: usize) -> Self {
        self.number(0, value.ilog2()).number(1, 1).number(value, value.ilog2())
    }

    fn padded(&self) -> Vec<u8> {
        self.0
            .chunks(8)
            .map(|byte| byte.iter().rfold(0, |byte, &bit| byte << 1 | u8::from(bit)))
            .collect()
    }
}

pub fn varint(value: usize) -> Vec<u8> {
    if value < 128 {
        vec![value as u8]
    } else {
        [vec![value as u8 | 128], varint(value >> 7)].concat()
    }
}

#[derive(Clone)]
pub struct Block {
    pub header: Vec<u8>,
    pub payload: Vec<u8>,
}

impl From<Block> for Vec<Block> {
    fn from(block: Block) -> Self {
        vec![block]
    }
}

pub fn stored(bytes: &[u8]) -> Block {
    Block { header: [vec![0], varint(bytes.len())].concat(), payload: bytes.into() }
}

pub fn shared(weights: &[(u8, u64)], bytes: &[u8]) -> Block {
    let codes = CodeTable::new(&Tree::new(&letters::frequencies(weights)));
    let bits =
        Bits(bytes.iter().flat_map(|&byte| codes.code(byte.into()).unwrap().bits()).collect());
    let fingerprint = letters::table(weights).fingerprint();
    Block { header: [&[2][..], &fingerprint.to_le_bytes()].concat(), payload: bits.padded() }
}

/// Gives each symbol a range of its own, which the encoder does only for those without neighbours.
pub fn coded(bytes: &[u8]) -> Block {
    let frequencies = Frequencies::of_bytes(bytes);
    let mut table = Bits::default().gamma(frequencies.iter().len());
    let mut next = 0;
    let mut previous = 0;
    for (symbol, count) in frequencies.iter() {
        let width = count.ilog2() + 1;
        let change = 2 * width.abs_diff(previous) + u32::from(width >= previous);
        table = table
            .gamma(symbol - next + 1)
            .gamma(1)
            .gamma(change as usize)
            .number(count as usize, width - 1);
        (next, previous) = (symbol + 1, width);
    }
    Block { header: [vec![1], table.padded()].concat(), payload: runs(&frequencies, bytes) }
}

fn runs(frequencies: &Frequencies, bytes: &[u8]) -> Vec<u8> {
    if frequencies.iter().len() == 1 {
        return Vec::new();
    }
    let codes = CodeTable::new(&Tree::new(frequencies));
    // Each group as its row, its width and its symbols.
    let mut groups = Vec::new();
    for depth in 1..=28 {
        let peers = codes.iter().filter(|(_, code)| code.bits().len() == depth as usize);
        let mut peers: Vec<_> = peers.map(|(symbol, _)| symbol as u8).collect();
        while let Some(width) = peers.len().checked_ilog2() {
            groups.push((depth - width, width, peers.drain(..1 << width).collect::<Vec<_>>()));
        }
    }
    groups.sort();

    // From the last row up, each slot as the symbols under it.
    let mut below = Vec::<Vec<u8>>::new();
    let mut rows = Vec::new();
    for row in (0..=28).rev() {
        let mut slots = Vec::new();
        let mut runs = Vec::new();
        let mut add = |symbols: Vec<u8>, width, entry: &dyn Fn(usize) -> usize| {
            let mut index_of = [None; 256];
            (0..)
                .zip(&symbols)
                .for_each(|(index, &symbol)| index_of[usize::from(symbol)] = Some(index));
            let indices = bytes.iter().filter_map(|&byte| index_of[usize::from(byte)]);
            runs.extend(
                indices
                    .fold(Bits::default(), |bits, index| bits.number(entry(index), width))
                    .padded(),
            );
            slots.push(symbols);
        };
        for (_, width, symbols) in groups.iter().filter(|group| group.0 == row) {
            add(symbols.clone(), *width, &|index| index);
        }
        for children in below.chunks(2) {
            add(children.concat(), 1, &|index| usize::from(index >= children[0].len()));
        }
        rows.insert(0, runs);
        below = slots;
    }
    rows.concat()
}

/// The shape byte of a transform. `filter` is 0 for none, 1 to rotate, or the stride plus 1.
pub fn shape(width: u8, phase: u8, filter: u8) -> u8 {
    filter << 5 | phase << 2 | width.ilog2() as u8
}

/// What the blocks of a chunk with this shape stand for.
pub fn rearrange(shape: u8, original: &[u8]) -> Vec<u8> {
    let width = 1 << (shape & 3);
    let phase = usize::from(shape >> 2 & 7);
    let filter = usize::from(shape >> 5);
    let phase = phase.min(original.len());
    let stride = filter.saturating_sub(1);
    let modulus = 1i128 << (8 * width);
    let value = |bytes: &[u8]| bytes.iter().rfold(0, |value, &byte| value << 8 | i128::from(byte));
    let numbers: Vec<_> = original[phase..].chunks_exact(width).map(value).collect();
    let mut filtered = original.to_vec();
    for (index, &number) in numbers.iter().enumerate() {
        let change = (number - index.checked_sub(stride).map_or(0, |index| numbers[index]))
            .rem_euclid(modulus);
        let replacement = match filter {
            0 => number,
            1 => 2 * number + 2 * number / modulus,
            _ if change < modulus / 2 => 2 * change,
            _ => 2 * (modulus - change) - 1,
        };
        filtered[phase + index * width..][..width]
            .copy_from_slice(&replacement.to_le_bytes()[..width]);
    }
    let planes = if [2, 4, 8].contains(&(width * stride)) { width * stride } else { width };
    (0..planes).flat_map(|plane| filtered.iter().copied().skip(plane).step_by(planes)).collect()
}

#[derive(Clone, Copy, PartialEq)]
pub enum Framing {
    Version1,
    /// A chunk of version 2 that states its position.
    Positioned,
    Sole,
}

#[derive(Clone)]
pub struct Chunk {
    pub framing: Framing,
    pub shape: Option<u8>,
    /// Only in version 2.
    pub has_columns: bool,
    /// Only in version 2.
    pub has_sorting: bool,
    /// Only in version 2.
    pub window: Option<usize>,
    /// The bytes that describe a base. Only in version 2.
    pub base: Option<Vec<u8>>,
    /// The list that begins the body. Empty without a window or a base.
    pub copies: Vec<u8>,
    pub original: Vec<u8>,
    /// Empty without matches.
    pub lane_lengths: Vec<u8>,
    pub blocks: Vec<Block>,
}

pub fn plain(original: &[u8], blocks: impl Into<Vec<Block>>) -> Chunk {
    Chunk {
        framing: Framing::Version1,
        shape: None,
        has_columns: false,
        has_sorting: false,
        window: None,
        base: None,
        copies: Vec::new(),
        original: original.into(),
        lane_lengths: Vec::new(),
        blocks: blocks.into(),
    }
}

impl Chunk {
    pub fn body(&self) -> Vec<u8> {
        let blocks = self.blocks.iter().flat_map(|block| [&block.header[..], &block.payload]);
        Vec::from_iter([&self.copies[..], &self.lane_lengths].into_iter().chain(blocks)).concat()
    }

    pub fn to_bytes(&self, position: usize) -> Vec<u8> {
        if self.framing != Framing::Version1 {
            return v2::chunk_bytes(self, position);
        }
        let body = self.body();
        let kind = if self.lane_lengths.is_empty() { 1 } else { 3 };
        let transform = self.shape.map_or(vec![kind], |shape| vec![kind + 1, shape]);
        let header = [transform, varint(self.original.len()), varint(body.len())].concat();
        let mut hasher = crc32fast::Hasher::new();
        if self.lane_lengths.is_empty() {
            self.blocks.iter().for_each(|block| hasher.update(&block.header));
        } else {
            hasher.update(&body);
        }
        hasher.update(&[&header[..], &(position as u64).to_le_bytes(), &self.original].concat());
        [header, hasher.finalize().to_le_bytes().into(), body].concat()
    }
}

/// Its version and its end are those that the last chunk calls for.
pub fn stream(chunks: &[Chunk]) -> Vec<u8> {
    let framing = chunks.last().map_or(Framing::Version1, |chunk| chunk.framing);
    let start = if framing == Framing::Version1 { START } else { v2::START };
    let mut bytes = start.to_vec();
    let mut position = 0;
    for chunk in chunks {
        bytes.extend(chunk.to_bytes(position));
        position += chunk.original.len();
    }
    if framing == Framing::Sole { bytes } else { [bytes, vec![0], varint(position)].concat() }
}

/// What the stream of these chunks decodes to.
pub fn original_of(chunks: &[Chunk]) -> Vec<u8> {
    chunks.iter().flat_map(|chunk| chunk.original.clone()).collect()
}

/// `input` itself if it begins as a file does, and otherwise the stream that it is the recipe for.
/// Any other first byte from 128 to 159 asks for a sorted chunk.
pub fn file_or_recipe(input: &[u8]) -> Vec<u8> {
    let chunk = match input.first() {
        Some(&first) if first == START[0] => None,
        Some(128..160) => sorted_from_recipe(input),
        _ => from_recipe(input),
    };
    chunk.map_or_else(|| input.into(), |chunk| stream(&[chunk]))
}
