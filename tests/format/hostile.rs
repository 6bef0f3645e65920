//! Valid input that is made to be as much trouble as possible.

use std::io::Cursor;

use huff::{
    Error, Inspector,
    huffman::{CodeTable, Frequencies, Tree},
};

use crate::{
    decode_everywhere,
    forge::{Chunk, Lanes, coded, plain, stream, varint, with_matches},
    samples::{MIB, with_counts},
};

/// Decodes `file` with the command in 48 MiB of address space, and counts the bytes written.
#[cfg(all(feature = "cli", target_os = "linux", target_arch = "x86_64"))]
fn assert_decodes_in_little_memory(file: &[u8], len: usize) {
    let script = r#"ulimit -v 49152; set -o pipefail; "$0" -d -T2 | wc -c"#;
    let mut bash = assert_cmd::Command::new("bash");
    bash.args(["-c", script, env!("CARGO_BIN_EXE_huff")]).write_stdin(file);
    bash.assert().success().stdout(format!("{len}\n"));
}

#[cfg(not(all(feature = "cli", target_os = "linux", target_arch = "x86_64")))]
fn assert_decodes_in_little_memory(file: &[u8], len: usize) {
    assert_eq!(
        std::io::copy(&mut huff::Decoder::new(file), &mut std::io::sink()).unwrap(),
        len as u64
    );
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
