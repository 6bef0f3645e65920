//! What version 2 writes in another way. Coded and shared blocks are the same in both.

use twox_hash::XxHash3_64;

use super::{Bits, Block, Chunk, Framing, Lanes, varint};

pub const START: &[u8] = b"\x89HUF\x02";

pub fn scaled(number: usize) -> Vec<u8> {
    varint(if number.is_multiple_of(65_536) { number / 65_536 * 2 + 1 } else { 2 * number })
}

pub fn tag(kind: usize, size: usize) -> Vec<u8> {
    varint(8 * size + kind)
}

pub fn stored(bytes: &[u8]) -> Block {
    Block { header: tag(0, bytes.len()), payload: bytes.into() }
}

/// A stored block that takes all that its chunk or lane still lacks.
pub fn stored_rest(bytes: &[u8]) -> Block {
    Block { header: tag(0, 0), payload: bytes.into() }
}

pub fn plain(original: &[u8], blocks: impl Into<Vec<Block>>) -> Chunk {
    Chunk { framing: Framing::Positioned, ..super::plain(original, blocks) }
}

pub fn sole(chunk: Chunk) -> Chunk {
    Chunk { framing: Framing::Sole, ..chunk }
}

/// Takes each lane's length in bytes. A number that is too wide for its limit loses its high bits.
fn lane_lengths(original_len: usize, lens: [usize; 8]) -> Vec<u8> {
    let [tokens, runs, lengths, escapes, classes, _, middles, literals] = lens;
    let entries_and_limits = [
        (tokens, original_len / 3),
        (runs, tokens),
        (lengths, tokens),
        (escapes / 3, (runs + lengths).min(original_len / 255)),
        (classes, tokens),
        (middles, if original_len <= 16_384 { 0 } else { classes }),
        (literals, original_len.saturating_sub(3 * tokens)),
    ];
    let mut bits = Bits::default();
    for (entries, limit) in entries_and_limits {
        bits = bits.number(entries, usize::BITS - limit.leading_zeros());
    }
    bits.padded()
}

/// `blocks` is given each lane that is not empty, and the name of its built-in table.
pub fn with_matches<B: Into<Vec<Block>>>(
    original: &[u8],
    lanes: &Lanes,
    mut blocks: impl FnMut(&str, &[u8]) -> B,
) -> Chunk {
    let tables =
        ["tokens", "runs", "lengths", "numbers", "classes", "numbers", "numbers", "literals"];
    let lanes = lanes.in_order();
    let filled = tables.into_iter().zip(lanes).filter(|(_, lane)| !lane.is_empty());
    let blocks: Vec<_> = filled.flat_map(|(table, lane)| blocks(table, lane).into()).collect();
    let lane_lengths = lane_lengths(original.len(), lanes.map(Vec::len));
    Chunk { lane_lengths, ..plain(original, blocks) }
}

pub(super) fn chunk_bytes(chunk: &Chunk, position: usize) -> Vec<u8> {
    let body = chunk.body();
    let is_sole = chunk.framing == Framing::Sole;
    let flags = u8::from(chunk.shape.is_some())
        + 2 * u8::from(!chunk.lane_lengths.is_empty())
        + 4 * u8::from(is_sole)
        + 8 * u8::from(chunk.has_sorting)
        + 32 * u8::from(chunk.base.is_some())
        + 64 * u8::from(chunk.window.is_some())
        + 128 * u8::from(chunk.has_columns);
    let header = [
        vec![16 + flags],
        Vec::from_iter(chunk.shape),
        chunk.base.clone().unwrap_or_default(),
        chunk.window.map_or(Vec::new(), scaled),
        scaled(chunk.original.len()),
        varint(body.len()),
        if is_sole { Vec::new() } else { scaled(position) },
    ]
    .concat();
    let hashes =
        [&header, &body, &chunk.original].map(|part| XxHash3_64::oneshot(part).to_le_bytes());
    let checksum = XxHash3_64::oneshot(hashes.as_flattened()) as u32;
    [header, checksum.to_le_bytes().into(), body].concat()
}
