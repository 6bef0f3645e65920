//! What long matches gain, and that they are not taken where they would lose.

use fastrand::Rng;
use huff::{Options, decompress};

use super::layout::chunks_of;
use crate::{
    coders::compress,
    records::of_kind,
    samples::{MIB, prose, random, signal},
};

fn plain(level: u32) -> Options {
    Options::new().level(level).chunk_size(MIB)
}

fn size_with_window(level: u32, original: &[u8]) -> usize {
    let packed = compress(plain(level).long(64 * MIB), original);
    assert!(decompress(&packed).unwrap() == original);
    packed.len()
}

fn hexadecimal(rng: &mut Rng, len: usize) -> String {
    (0..len).map(|_| rng.digit(16)).collect()
}

#[test]
fn versions_of_any_length_come_to_one() {
    let versions = [
        random(64_000),
        prose(250_001),
        random(1_300_000),
        of_kind("commas", 7000),
        signal(90_000, 2, 2, 90.0),
    ];
    for version in versions {
        for level in [1, 3, 6, 9] {
            let one = compress(plain(level), &version).len();
            let all = size_with_window(level, &version.repeat(12));
            assert!(100 * all <= 105 * one, "{all} for {one} at level {level}");
        }
    }
}

#[test]
fn rows_in_which_one_field_changes_are_copied() {
    let rng = &mut Rng::with_seed(1);
    let rows = Vec::from_iter((0..8000).map(|row| format!("{row},{}\n", hexadecimal(rng, 180))));
    let snapshot = |day| String::from_iter(rows.iter().map(|row| format!("2024-01-0{day},{row}")));
    let one = compress(plain(3), snapshot(1).as_bytes()).len();
    let all = size_with_window(3, String::from_iter((1..=5).map(snapshot)).as_bytes());
    // An entry in the list of copies takes four bytes.
    assert!(all < one + 5 * 4 * rows.len(), "{all} for {one}");
}

#[test]
fn copies_do_not_cut_up_rows_with_a_long_constant_field() {
    let rng = &mut Rng::with_seed(1);
    let constant = hexadecimal(rng, 600);
    let row = |row| format!("{{\"n\":{row},\"v\":{},\"h\":\"{constant}\"}}\n", rng.u8(..100));
    let original = String::from_iter((0..9000).map(row));
    for level in [3, 6] {
        let without = compress(plain(level), original.as_bytes()).len();
        assert!(
            100 * size_with_window(level, original.as_bytes()) <= 102 * without,
            "level {level}"
        );
    }
}

#[test]
fn a_chunk_that_gains_little_takes_no_copies() {
    for (repeated, has_copies) in [(20_000, false), (300_000, true)] {
        let first = random(MIB);
        let original = [&first[..], &first[..repeated], &random(700_000)].concat();
        let chunks = chunks_of(&compress(plain(3).long(64 * MIB), &original));
        assert_eq!(chunks[1].copied() > 0, has_copies, "{repeated}");
    }
}
