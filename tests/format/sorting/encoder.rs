//! The reference decoder and the library agree on what the encoder sorts.

use std::io::Cursor;

use fastrand::Rng;
use huff::{Base, BlockInfo, Columns, Error, Inspector, Lane, Options};

use crate::{coders::compress, decoders::Decoders};

const WITHOUT_BASE: Decoders<'static> = Decoders { table: None, base: None };

/// Short words of a small vocabulary in random order, which sorting codes better than LZ77 does.
fn words(len: usize) -> Vec<u8> {
    let rng = &mut Rng::with_seed(len as u64);
    let word = |rng: &mut Rng| String::from_iter((0..rng.usize(2..6)).map(|_| rng.lowercase()));
    let vocabulary = Vec::from_iter((0..8 + len / 400).map(|_| word(rng)));
    let mut bytes = Vec::new();
    while bytes.len() < len {
        let known = rng.usize(1..=vocabulary.len());
        bytes.extend(vocabulary[rng.usize(..known)].bytes());
        bytes.push(b' ');
    }
    bytes.truncate(len);
    bytes
}

/// A table with a column of numbers and one of words.
fn table(rows: usize) -> Vec<u8> {
    let line = |(row, text): (usize, &[u8])| {
        format!("{},{},{}\n", 1000 + 3 * row, str::from_utf8(text).unwrap(), row * row % 977)
    };
    String::from_iter(words(60 * rows).chunks(60).enumerate().map(line)).into()
}

fn extreme() -> Options {
    Options::new().level(3).extreme(true).columns(Columns::Off)
}

/// Asserts that all decoders give `original`, and returns the blocks of the sorted lanes. There
/// must be some.
#[track_caller]
fn assert_sorted(decoders: Decoders<'_>, file: &[u8], original: &[u8]) -> Vec<BlockInfo> {
    assert!(decoders.decode_in_each_way(file).unwrap() == original);
    let mut blocks = Vec::new();
    let collect = |block: BlockInfo| {
        if matches!(block.lane, Some(Lane::SortedTokens | Lane::FarRanks | Lane::LongRuns)) {
            blocks.push(block);
        }
        Ok::<_, Error>(())
    };
    Inspector::new(Cursor::new(file)).for_each_block(collect).unwrap();
    assert!(has_lane(&blocks, Lane::SortedTokens), "{} bytes are not sorted", original.len());
    blocks
}

fn has_lane(blocks: &[BlockInfo], lane: Lane) -> bool {
    blocks.iter().any(|block| block.lane == Some(lane))
}

/// What the header of a sorted section says.
struct Layout {
    token_lanes: usize,
    spacing: u8,
}

fn skip_varints(mut bytes: &[u8], count: usize) -> &[u8] {
    for _ in 0..count {
        bytes = &bytes[1 + bytes.iter().take_while(|&&byte| byte >= 0x80).count()..];
    }
    bytes
}

/// `file` must be a sole chunk that is sorted as a whole.
fn layout(file: &[u8]) -> Layout {
    assert_eq!(file[5], 28);
    // Two lengths and the checksum come before the body.
    let body = &skip_varints(&file[6..], 2)[4..];
    let token_lanes = if body[0] == 5 { 1 } else { 4 };
    Layout { token_lanes, spacing: skip_varints(&body[1..], token_lanes + 2)[0] }
}

#[test]
fn whole_chunks_with_one_lane_of_tokens_and_with_four() {
    for (len, token_lanes) in [(2000, 1), (300_000, 4)] {
        let original = words(len);
        let file = compress(extreme(), &original);
        let blocks = assert_sorted(WITHOUT_BASE, &file, &original);
        assert!(has_lane(&blocks, Lane::FarRanks) && has_lane(&blocks, Lane::LongRuns));
        assert_eq!(layout(&file).token_lanes, token_lanes, "{len} bytes");
    }
}

#[test]
fn lengths_around_multiples_of_64_and_of_the_spacing() {
    let mut full_last_pieces = 0;
    for multiple in [17 << 6, 64 << 6, 3 << 12, 1 << 15, 1 << 16, 5 << 14, 1 << 17] {
        for len in multiple - 1..=multiple + 1 {
            let original = words(len);
            let file = compress(extreme(), &original);
            assert_sorted(WITHOUT_BASE, &file, &original);
            let piece = 1 << layout(&file).spacing;
            full_last_pieces += usize::from(len > piece && len.is_multiple_of(piece));
        }
    }
    assert!(
        full_last_pieces > 0,
        "no chunk has several rows and ends at a multiple of its spacing"
    );
}

#[test]
fn at_low_and_high_levels() {
    let original = words(30_000);
    for level in [1, 6, 12] {
        assert_sorted(WITHOUT_BASE, &compress(extreme().level(level), &original), &original);
    }
}

#[test]
fn sections_of_columns() {
    for rows in [100, 4000] {
        let original = table(rows);
        let file = compress(extreme().columns(Columns::On), &original);
        assert_eq!(file[5], 156, "{rows} rows");
        let blocks = assert_sorted(WITHOUT_BASE, &file, &original);
        assert!(blocks.iter().all(|block| block.section.is_some()));
    }
}

#[test]
fn the_rest_of_chunks_with_a_window() {
    // The second chunk begins with a part of the first.
    let first = words(1 << 16);
    let original = [&first[..], &first[1000..20_000], &words(30_000)].concat();
    let file = compress(extreme().chunk_size(1 << 16).long(1 << 20), &original);
    assert_eq!(file[5], 88);
    let blocks = assert_sorted(WITHOUT_BASE, &file, &original);
    let end = blocks.last().map(|block| block.offset + block.sizes.compressed);
    // Only the end marker and three bytes of total length follow.
    assert_eq!(end, Some(file.len() as u64 - 4), "the second chunk is not sorted");
    assert!(file.len() < compress(extreme().chunk_size(1 << 16), &original).len());
}

#[test]
fn the_rest_of_patches() {
    let old = crate::samples::random(20_000);
    let options = extreme().patch_from(Base::new(old.clone()).unwrap());
    let new = [&old[..9000], &words(30_000), &old[9000..]].concat();
    let patch = compress(options, &new);
    assert_eq!(patch[5] & !4, 56);
    assert_sorted(Decoders { table: None, base: Some(&old) }, &patch, &new);
    assert!(patch.len() < old.len());
}

#[test]
fn an_envelope_of_parity_intact_and_damaged() {
    let original = words(40_000);
    let mut file = compress(extreme().parity(10), &original);
    assert_eq!(file[4], 0x50);
    assert_sorted(WITHOUT_BASE, &file, &original);
    file[50] ^= 1;
    assert!(WITHOUT_BASE.decode_in_each_way(&file).unwrap() == original);
}
