//! Valid input that is made to be as much trouble as possible.

use std::io::Cursor;

use fastrand::Rng;
use huff::{
    Damage, Decompressor, Error, Inspector, Options,
    huffman::{CodeTable, Frequencies, Tree},
};

use crate::{
    checksums::decode_fixing_checksums,
    decoders::decode_everywhere,
    forge::{
        Block, Chunk, Lanes, coded,
        columns::{self, Coded, Column, DELTA, Integers, Parts, with_base, with_partner},
        long, plain, short,
        sorting::{Run, Sorted, TokenLanes, with_sorting},
        stream, v2, varint, with_matches,
    },
    reference,
    samples::{MIB, with_counts},
};

/// Decodes `file` with the command in `mib` MiB of address space, and counts the bytes written.
#[cfg(all(feature = "cli", target_os = "linux", target_arch = "x86_64"))]
fn assert_decodes_within(mib: usize, file: &[u8], len: usize) {
    // The limits are those for a release build. A debug build has this much more code.
    let mib = mib + if cfg!(debug_assertions) { 5 } else { 0 };
    let script = format!(r#"ulimit -v {}; set -o pipefail; "$0" -d -T2 | wc -c"#, mib << 10);
    let mut bash = assert_cmd::Command::new("bash");
    bash.args(["-c", &script, env!("CARGO_BIN_EXE_huff")]).write_stdin(file);
    bash.assert().success().stdout(format!("{len}\n"));
}

#[cfg(not(all(feature = "cli", target_os = "linux", target_arch = "x86_64")))]
fn assert_decodes_within(_mib: usize, file: &[u8], len: usize) {
    assert_eq!(
        std::io::copy(&mut huff::Decoder::new(file), &mut std::io::sink()).unwrap(),
        len as u64
    );
}

fn assert_decodes_in_little_memory(file: &[u8], len: usize) {
    assert_decodes_within(48, file, len);
}

#[test]
fn the_deepest_tree() {
    // Each count is the least that keeps the tree a single path. One more would not fit a chunk.
    let mut counts = vec![1, 1, 1];
    while counts.len() < 28 {
        counts.push(counts[..counts.len() - 1].iter().sum::<usize>() + 1);
    }
    let original = with_counts(counts);
    let codes = CodeTable::new(&Tree::new(&Frequencies::of_bytes(&original)));
    assert_eq!(codes.iter().map(|(_, code)| code.bits().len()).max(), Some(27));
    let file = stream(&[plain(&original, [coded(&original)])]);
    assert!(decode_everywhere(&file, None).unwrap() == original);
    assert_decodes_in_little_memory(&file.repeat(8), 8 * original.len());
}

#[test]
fn the_most_blocks_that_a_chunk_can_hold() {
    let count = 1_052_672 / 2;
    let file = stream(&[plain(&vec![0; count], vec![coded(&[0]); count])]);
    assert_decodes_in_little_memory(&file.repeat(2), 2 * count);
}

#[test]
fn a_million_empty_streams() {
    let file = stream(&[]).repeat(1_000_000);
    assert_eq!(Inspector::new(Cursor::new(&file)).sizes().unwrap().compressed, 7_000_000);
    assert_decodes_in_little_memory(&file, 0);
}

#[test]
fn terabytes_of_zeros_stop_at_the_limit() {
    let file = huff::compress(&vec![0; 16 * MIB]).repeat(1 << 17);
    assert_eq!(Inspector::new(Cursor::new(&file)).sizes().unwrap().original, 2 << 40);
    let error = huff::decompress_with_limit(&file, 3 * MIB).unwrap_err();
    assert!(matches!(error, Error::LimitExceeded { limit: 0x30_0000, .. }), "{error}");
    assert_decodes_in_little_memory(&file[..file.len() >> 12], 512 * MIB);
}

#[test]
fn the_most_sequences_all_at_distance_one() {
    let count = (MIB - 1) / 3;
    let lanes = Lanes {
        tokens: [vec![1], vec![0; count - 1]].concat(),
        literals: vec![7],
        ..Lanes::default()
    };
    let file = stream(&[with_matches(&vec![7; MIB], &lanes, coded)]);
    assert!(decode_everywhere(&file, None).unwrap() == vec![7; MIB]);
    assert_decodes_in_little_memory(&file.repeat(8), 8 * MIB);
}

#[test]
fn the_fullest_lanes() {
    // Each sequence spells all that it can, and an escape takes it off the quick path.
    let count = 2 * MIB / 9 - 1;
    let lanes = Lanes {
        tokens: vec![0xFF; count],
        runs: vec![1; count],
        lengths: vec![255; count / 3].into_iter().chain(vec![0; count - count / 3]).collect(),
        escapes: vec![0; count / 3 * 3],
        classes: vec![64; count],
        lows: vec![0; count],
        middles: vec![0; count],
        literals: vec![7; MIB - 3 * count],
    };
    let file = stream(&[with_matches(&vec![7; MIB], &lanes, coded)]);
    assert_decodes_in_little_memory(&file.repeat(8), 8 * MIB);
}

#[test]
fn the_most_blocks_in_every_lane() {
    // A sequence's ten bytes, each in a block of up to four bytes.
    let (count, bytes): (_, [&[u8]; 8]) =
        (30_000, [&[255], &[255], &[1], &[1, 0, 0], &[64], &[0], &[0], &[0]]);
    let blocks = bytes.iter().flat_map(|lane| {
        let blocks: Vec<_> = lane.iter().map(|&byte| coded(&[byte])).collect();
        blocks.into_iter().cycle().take(count * lane.len())
    });
    let lane_lengths = bytes.map(|lane| varint(count * lane.len())).concat();
    let chunk = Chunk { lane_lengths, ..plain(&vec![0; 5 * count], Vec::from_iter(blocks)) };
    assert_decodes_in_little_memory(&stream(&[chunk]).repeat(2), 10 * count);
}

/// The most bytes in a chunk of version 2.
const LARGEST: usize = 8 * MIB;

/// Five in a row are more than two threads hold at once.
fn assert_largest_chunks_decode(chunk: Chunk) {
    assert_eq!(chunk.original.len(), LARGEST);
    assert_decodes_within(96, &stream(&[chunk]).repeat(5), 5 * LARGEST);
}

fn longest_coded_blocks(bytes: &[u8]) -> Vec<Block> {
    bytes.chunks(MIB).map(coded).collect()
}

/// `count` blocks in one, as millions of them would take long to forge.
fn repeated(block: Block, count: usize) -> Block {
    Block { header: Vec::new(), payload: [block.header, block.payload].concat().repeat(count) }
}

#[test]
fn the_most_blocks_in_the_largest_chunk() {
    // Blocks of two bytes fill the body, but for 32 bytes that stand for all the rest.
    let original = vec![0; LARGEST];
    let count = (LARGEST + 4096 - 32) / 2;
    let mut blocks =
        vec![repeated(coded(&[0]), 50_000), repeated(v2::stored(&[0]), count - 50_000)];
    blocks.extend(longest_coded_blocks(&original[count..]));
    assert_largest_chunks_decode(v2::plain(&original, blocks));
}

#[test]
fn the_most_sequences_in_the_largest_chunk() {
    let count = LARGEST / 3;
    let lanes = Lanes {
        tokens: [vec![1], vec![0; count - 1]].concat(),
        literals: vec![7; LARGEST - 3 * count],
        ..Lanes::default()
    };
    let blocks = |_: &str, lane: &[u8]| longest_coded_blocks(lane);
    assert_largest_chunks_decode(v2::with_matches(&vec![7; LARGEST], &lanes, blocks));
}

#[test]
fn the_fullest_lanes_in_the_largest_chunk() {
    // A sequence spells seven bytes and yields seven, or with an escape ten and ten.
    let escapes = LARGEST / 255;
    let count = (LARGEST - 3 * escapes) / 7;
    let lanes = Lanes {
        tokens: vec![0xFF; count],
        runs: vec![1; count],
        lengths: [vec![255; escapes], vec![3; count - escapes]].concat(),
        escapes: [6, 0, 0].repeat(escapes),
        classes: vec![64; count],
        lows: vec![0; count],
        middles: vec![0; count],
        literals: vec![7; LARGEST - 6 * count - 3 * escapes],
    };
    assert_eq!(lanes.total(), LARGEST);
    // Stored, they make the body, the lanes and the output 8 MiB each.
    let blocks = |_: &str, lane: &[u8]| v2::stored_rest(lane);
    assert_largest_chunks_decode(v2::with_matches(&vec![7; LARGEST], &lanes, blocks));
}

#[test]
fn the_largest_body() {
    let original = vec![7; LARGEST];
    let blocks = [repeated(v2::stored(&[7]), 4095), v2::stored_rest(&original[4095..])];
    let chunk = v2::plain(&original, blocks);
    assert_eq!(chunk.body().len(), LARGEST + 4096);
    assert_largest_chunks_decode(chunk);
}

#[test]
fn tiny_chunks_with_a_tree_of_256_symbols_in_each_lane() {
    let list: Vec<_> = (0..=255).map(|byte| (byte, byte % 5)).collect();
    let original = b"abc".repeat(8);
    let lanes = Lanes::of(&[(b"abc", 21, 3)], b"");
    let chunk =
        v2::with_matches(&original, &lanes, |table, lane| short::rounded_as(table, &list, lane));
    assert_decodes_within(96, &stream(&vec![chunk; 5000]), 5000 * original.len());
}

#[test]
fn a_header_that_claims_the_largest_chunk_stops_at_the_limit() {
    // No body follows, so only the header can give the limit away.
    let file = [v2::START, &[20], &v2::scaled(LARGEST), &varint(LARGEST), &[0; 4]].concat();
    let errors = |limit: usize| {
        let mut decompressor = Decompressor::new(Options::new().limit(limit as u64));
        [
            decompressor.decompress(&file, &mut Vec::new()).unwrap_err(),
            decompressor.decompress_stream(&file[..], Vec::new()).unwrap_err(),
        ]
    };
    for error in errors(LARGEST - 1) {
        assert!(matches!(error, Error::LimitExceeded { .. }), "{error}");
    }
    for error in errors(LARGEST) {
        assert!(matches!(error, Error::Truncated { .. }), "{error}");
    }
}

/// A section that repeats becomes one match, so that it fits the body.
fn assert_columns_decode(columns: Vec<Column>, skeleton: &[u8], original: &[u8]) {
    let (front, back) = skeleton.split_at(skeleton.len().min(LARGEST));
    let parts = Parts { columns, skeleton: [front.into(), back.into()] };
    let chunk = parts.chunk(original, |_, section| {
        let (most, last) = section.split_at(section.len() - 1);
        let repeats =
            |&period: &usize| most.len() > period + 99 && most.starts_with(&most[period..]);
        match (1..=510).find(repeats) {
            Some(period) => {
                let lanes = Lanes::of(&[(&most[..period], most.len() - period, period)], last);
                Coded::with_matches(section, &lanes, |_, lane| v2::stored_rest(lane))
            }
            None => Coded::plain(v2::stored_rest(section)),
        }
    });
    assert_decodes_within(128, &stream(&[chunk]).repeat(3), 3 * original.len());
}

#[test]
fn nothing_but_markers() {
    // Their heads and the skeleton fill the room for sections.
    let rows = LARGEST - 1;
    let skeleton = |last: &[u8]| [&b"\xFF\x00".repeat(rows), last].concat();
    let all = |head| Integers { heads: vec![head; rows], tails: Vec::new() };
    let digits = columns::numbers(with_base(DELTA, 0), &["0"], &[], all(64));
    assert_columns_decode(vec![digits], &skeleton(b"0"), &vec![b'0'; LARGEST]);
    let mut indices = all(1);
    indices.heads[0] = 0;
    assert_columns_decode(
        vec![columns::dictionary(&["7"], indices)],
        &skeleton(b"7"),
        &vec![b'7'; LARGEST],
    );
}

#[test]
fn the_most_entries_and_all_of_them_empty() {
    let rows = (3 * LARGEST - LARGEST) / 4;
    let sections = vec![vec![b'\n'; rows], vec![0; rows], Vec::new()];
    let original = vec![7; LARGEST];
    let skeleton = [b"\xFF\x00".repeat(rows), original.clone()].concat();
    assert_columns_decode(vec![Column { coding: vec![1], sections }], &skeleton, &original);
}

#[test]
fn the_most_columns_each_with_a_partner_and_the_most_patterns() {
    let rows = 16 << 10;
    let choices = Vec::from_iter((0..rows).map(|row| row as u8));
    let column = |number| {
        let coding = if number == 0 { with_base(DELTA, 42) } else { with_partner(0) };
        columns::numbers(coding, &["00"; 256], &choices, Integers::of(&vec![0; rows]))
    };
    let line = Vec::from_iter((0..255).flat_map(|number| [0xFF, number]));
    assert_columns_decode(
        Vec::from_iter((0..255).map(column)),
        &line.repeat(rows),
        &b"42".repeat(255 * rows),
    );
}

#[test]
fn the_longest_values() {
    let value = vec![7; LARGEST / 8];
    let longest = vec![7; LARGEST - 1];
    let indices = Integers { heads: vec![0, 1, 2, 1, 2, 1, 2, 1], tails: Vec::new() };
    assert_columns_decode(
        vec![columns::dictionary(&[value], indices)],
        &b"\xFF\x00".repeat(8),
        &vec![7; LARGEST],
    );
    assert_columns_decode(vec![columns::text(&[&longest])], b"\xFF\x00", &longest);
}

#[test]
fn the_most_copies_all_of_one_byte() {
    let original = vec![7; LARGEST];
    let count = LARGEST / 3;
    let sevens = |len| v2::plain(&original[..len], longest_coded_blocks(&original[..len]));
    let first = long::with_copies(LARGEST, &original, &[], sevens(LARGEST));
    let copies = vec![(0, 1, LARGEST as i64); count];
    let later = long::with_copies(LARGEST, &original, &copies, sevens(LARGEST - count));
    let chunks = [vec![first], vec![later; 2]].concat();
    assert_decodes_within(128, &stream(&chunks), 3 * LARGEST);
}

/// Decompressing may take 80 MiB for each thread, and the command gets two.
const MIB_FOR_SORTING: usize = 2 * 80;

/// Takes runs and rows that no encoder wrote, so the checksum comes from the library, and the
/// reference decoder confirms it.
fn assert_largest_sorted_chunks_decode(sorted: &Sorted) {
    let mut file = stream(&[sorted.stored(&vec![0; LARGEST])]);
    decode_fixing_checksums(&mut Decompressor::default(), &mut file, &mut Vec::new()).unwrap();
    assert_eq!(reference::decode(&file, None).unwrap().len(), LARGEST);
    assert_decodes_within(MIB_FOR_SORTING, &file.repeat(2), 2 * LARGEST);
}

/// Runs of one byte with near ranks, which make the lanes as long as they may be.
fn the_most_runs() -> Vec<Run> {
    let mut rng = Rng::with_seed(1);
    Vec::from_iter((0..LARGEST).map(|_| Run { rank: rng.u8(1..16), length: 1 }))
}

#[test]
fn the_most_tokens_and_a_single_row() {
    let sorted = Sorted::from_runs(&the_most_runs(), TokenLanes::One, 23, vec![LARGEST / 2]);
    assert_eq!(sorted.total(), LARGEST);
    assert_largest_sorted_chunks_decode(&sorted);
}

#[test]
fn the_most_tokens_and_the_most_rows_all_of_them_wrong() {
    let rows = [LARGEST, 1, LARGEST - 1, 12_345].repeat(16);
    let sorted = Sorted::from_runs(&the_most_runs(), TokenLanes::Four, 17, rows);
    assert_largest_sorted_chunks_decode(&sorted);
}

#[test]
fn the_most_far_ranks_and_all_of_them_the_farthest() {
    let runs = vec![Run { rank: 255, length: 2 }; LARGEST / 2];
    let sorted = Sorted::from_runs(&runs, TokenLanes::Four, 17, vec![1; 64]);
    assert_eq!(sorted.total(), LARGEST);
    assert_largest_sorted_chunks_decode(&sorted);
}

#[test]
fn the_longest_run_with_right_and_wrong_rows() {
    let original = vec![7; LARGEST];
    // With the row 1, each index links to itself.
    let wrong = Sorted { rows: vec![1; 64], ..Sorted::one_run(7, LARGEST, TokenLanes::One, 17) };
    let sorts = [
        Sorted::one_run(7, LARGEST, TokenLanes::One, 23),
        Sorted::one_run(7, LARGEST, TokenLanes::One, 17),
        wrong,
    ];
    let file = stream(&sorts.map(|sorted| sorted.stored(&original)));
    assert_decodes_within(MIB_FOR_SORTING, &file, 3 * LARGEST);
}

#[test]
fn runs_that_are_far_longer_than_the_largest_chunk() {
    // A run has 16 bytes more than its varint says.
    for extra in [usize::MAX, usize::MAX - 15, usize::MAX - 16, 1 << 40, LARGEST - 15] {
        let sorted =
            Sorted { long_runs: varint(extra), ..Sorted::one_run(7, LARGEST, TokenLanes::One, 17) };
        let file = stream(&[sorted.stored(&vec![7; LARGEST])]);
        match decode_everywhere(&file, None).unwrap_err() {
            Error::Damaged { cause, .. } => assert!(!matches!(cause, Damage::Checksum { .. })),
            error => panic!("{error}"),
        }
    }
}

#[test]
fn the_largest_sections_all_of_them_sorted() {
    // Each of the 4 Mi markers takes an empty value, and the skeleton's second half is the output.
    let rows = LARGEST / 2;
    let original = vec![7; LARGEST];
    let values = Column { coding: vec![0], sections: vec![vec![b'\n'; rows]] };
    let markers = b"\xFF\x00".repeat(rows);
    let parts = Parts { columns: vec![values], skeleton: [markers, original.clone()] };
    let chunk = parts.chunk(&original, |_, section| {
        let sorted = if section[0] == 0xFF {
            // The suffixes that begin with 0 come first, and each kind is sorted by length.
            let runs = [0, 255, 1].into_iter().zip([1, rows, rows - 1]);
            let runs = Vec::from_iter(runs.map(|(rank, length)| Run { rank, length }));
            Sorted::from_runs(&runs, TokenLanes::One, 23, vec![LARGEST])
        } else {
            Sorted::one_run(section[0], section.len(), TokenLanes::One, 17)
        };
        sorted.section(|_, lane| v2::stored_rest(lane))
    });
    let file = stream(&[with_sorting(chunk)]).repeat(3);
    assert_decodes_within(MIB_FOR_SORTING, &file, 3 * LARGEST);
}
