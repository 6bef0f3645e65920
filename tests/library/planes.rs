//! Arrays of numbers are found unaided, and come back exactly.

use huff::{BlockInfo, BlockKind, Options, Planes};
use proptest::prelude::*;

use crate::{
    checks::{assert_kernels_agree, blocks},
    coders::compress,
    samples::*,
    seeded,
};

/// The blocks, after checking that every kernel agrees and that planes did no harm.
fn blocks_of(original: &[u8]) -> Vec<BlockInfo> {
    let packed = assert_kernels_agree(Options::new(), original);
    assert!(packed == huff::compress(original));
    let plain = compress(Options::new().planes(Planes::Off), original);
    assert!(packed.len() <= plain.len() + plain.len() / 1000);
    blocks(&packed)
}

fn choice(block: &BlockInfo) -> String {
    block.transform.map_or("plain".into(), |transform| transform.to_string())
}

#[test]
fn each_kind_of_array_is_recognised_behind_any_header() {
    let cases = [
        (bf16s(60_000), 2, ", rotated"),
        (f32s(40_000), 4, ", rotated"),
        (signal(60_000, 1, 2, 100.0), 2, ", difference at stride 1"),
        (signal(30_000, 2, 2, 100.0), 2, ", difference at stride 2"),
        (signal(20_000, 3, 4, 100.0), 4, ", difference at stride 3"),
        (signal(8_000, 3, 8, 1e12), 8, ", difference at stride 3"),
        (signal(40_000, 3, 1, 2.0), 1, ", difference at stride 3"),
        (signal(30_000, 4, 1, 2.0), 1, ", difference at stride 4"),
    ];
    for (numbers, width, filter) in cases {
        for header_len in [0, 1, 3, 46] {
            let original = [&text(header_len), &numbers[..numbers.len() - 1]].concat();
            let expected = format!("width {width}, phase {}{filter}", header_len % width);
            assert_eq!(choice(&blocks_of(&original)[0]), expected);
        }
    }
    let doubles = blocks_of(&weights(20_000, f64::to_le_bytes));
    assert_eq!(doubles[0].transform.map(|transform| transform.width()), Some(8));
}

#[test]
fn the_type_may_change_from_chunk_to_chunk() {
    let original = [f32s(MIB / 4), text(MIB), vec![0], bf16s(MIB / 8)].concat();
    let mut choices: Vec<_> = blocks_of(&original).iter().map(choice).collect();
    choices.dedup();
    assert_eq!(choices, ["width 4, phase 0, rotated", "plain", "width 2, phase 1, rotated"]);
}

#[test]
fn planes_of_random_data_are_stored() {
    let blocks = blocks_of(&f32s(MIB / 4));
    let stored: Vec<_> = blocks.iter().map(|block| block.kind == BlockKind::Stored).collect();
    assert_eq!(stored, [true, true, true, false]);
}

#[test]
fn ordinary_bytes_are_left_alone() {
    for original in [text(200_000), random(200_000), alternating(40_000, 6), vec![0; 200_000]] {
        assert!(blocks_of(&original).iter().all(|block| block.transform.is_none()));
    }
}

#[test]
fn special_values_keep_their_bits() {
    let mut original = f32s(20_000);
    let specials = [0x7FC0_0001u32, 0xFFFF_FFFF, 0x7F80_0001, 0x8000_0000, 0xFF80_0000, 1];
    for (index, bits) in specials.into_iter().enumerate() {
        original[index * 400..][..4].copy_from_slice(&bits.to_le_bytes());
    }
    assert!(blocks_of(&original)[0].transform.is_some_and(|transform| transform.is_rotated()));
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn any_signal_comes_back(
        frames in 100..3000usize,
        channels in 1..=4usize,
        log_width in 0..4usize,
        log_pace in 0..30i32,
        header_len in 0..9usize,
        trailer_len in 0..9usize,
    ) {
        let numbers = signal(frames, channels, 1 << log_width, 2f64.powi(log_pace));
        let original = [text(header_len), numbers, random(trailer_len)].concat();
        let covered: u64 = blocks_of(&original).iter().map(|block| block.sizes.original).sum();
        prop_assert_eq!(covered, original.len() as u64);
    }
}

#[test]
fn numbers_that_recur_too_far_apart_for_a_sample_are_still_matched() {
    let mut rng = fastrand::Rng::with_seed(1);
    let words = weights(40_000, f64::to_le_bytes);
    let drawn = (0..MIB / 8).flat_map(|_| words.as_chunks::<8>().0[rng.usize(..40_000)]);
    let twice = f32s(MIB / 4).repeat(2);
    for original in [Vec::from_iter(drawn), twice] {
        let with = |planes| compress(Options::new().level(9).planes(planes), &original).len();
        assert!(with(Planes::Off) < huff::compress(&original).len() * 3 / 4);
        assert!(with(Planes::Auto) <= with(Planes::Off));
    }
}
