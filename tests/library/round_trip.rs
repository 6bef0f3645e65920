//! Everything comes back, and every way of compressing writes the same bytes.

use proptest::{collection::vec, prelude::*};

use crate::{
    checks::check_at,
    samples::{MIB, alternating, fibonacci, random, text, with_counts},
};

#[track_caller]
fn check(original: &[u8]) {
    check_at(0, original);
}

#[test]
fn few_symbols() {
    for original in [&b""[..], b"\0", b"\xFF", b"ab", &[7; 100], &[0; MIB], &[9; MIB + 1]] {
        check(original);
    }
    check(&with_counts([MIB - 1, 1]));
}

#[test]
fn alphabets_of_every_size() {
    for symbols in 1..=256 {
        check(&with_counts(vec![40; symbols]));
        check(&with_counts((0..symbols).map(|symbol| if symbol == 0 { 9000 } else { 30 })));
    }
}

#[test]
fn the_deepest_trees() {
    for terms in 2..=28 {
        check(&with_counts(fibonacci(terms)));
    }
}

#[test]
fn random_data_alternating_with_text() {
    for stretch in [1000, 16 << 10, 100_000] {
        check(&alternating(stretch, 13));
    }
}

#[test]
fn every_length_around_a_vector_edge() {
    for len in 0..=1100 {
        check(&text(len));
        check(&with_counts([len / 2, len / 4, len - len / 2 - len / 4]));
    }
}

#[test]
fn every_length_around_a_block_or_chunk_edge() {
    let source = text(2 * MIB + 70);
    for edge in [16 << 10, 32 << 10, 128 << 10] {
        (edge - 65..=edge + 65).for_each(|len| check(&source[..len]));
    }
    for edge in [MIB, 2 * MIB] {
        [edge - 64, edge - 1, edge, edge + 1, edge + 64]
            .into_iter()
            .for_each(|len| check(&source[..len]));
    }
    check(&random(MIB + 1));
}

proptest! {
    #![proptest_config(crate::seeded(200))]

    #[test]
    fn any_bytes(original in vec(any::<u8>(), 0..3000)) {
        check(&original);
    }

    #[test]
    fn any_run_of_skewed_stretches(stretches in vec(vec((0..12u32, 0..3usize), 1..256), 1..4)) {
        let stretch = |counts: Vec<(u32, usize)>| with_counts(counts.into_iter().map(|(scale, count)| count << scale >> 2));
        check(&stretches.into_iter().flat_map(stretch).collect::<Vec<_>>());
    }
}
