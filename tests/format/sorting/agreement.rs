//! The reference decoder and every kernel agree on forged sorted sections, valid and damaged.

use fastrand::Rng;
use proptest::{collection::vec, prelude::*};

use super::{assert_valid, file_of};
use crate::{
    agreement::{any_blocks, assert_decoders_agree, damage},
    columns::random::{Size, any_parts},
    decoders::WITH_LETTERS,
    forge::{
        self, Block, Chunk,
        columns::Coded,
        long,
        sorting::{Sorted, TokenLanes, spacings, with_sorting},
    },
    samples::{self, seeded},
};

/// The bytes that have a meaning of their own in a sorted section.
const TELLING_BYTES: [u8; 6] = [0, 5, 13, 0x0F, 0x80, 0xFF];

/// Stretches of few or many symbols, in short or long runs, some of which repeat earlier ones.
fn any_bytes(rng: &mut Rng, len: usize) -> Vec<u8> {
    let mut bytes = Vec::new();
    while bytes.len() < len {
        let lowest = rng.u8(..);
        let range = rng.u8(..) >> rng.u8(..8);
        let longest = [1, 1, 3, 20, 300][rng.usize(..5)];
        for _ in 0..rng.usize(1..=300 / longest) {
            let byte = lowest.wrapping_add(rng.u8(..=range));
            bytes.extend(std::iter::repeat_n(byte, rng.usize(1..=longest)));
        }
        let start = rng.usize(..bytes.len());
        bytes.extend_from_within(start..bytes.len().min(start + rng.usize(..300)));
    }
    bytes.truncate(len);
    bytes
}

/// Gives `None` if the lanes would be longer than the section.
fn any_sort(rng: &mut Rng, section: &[u8]) -> Option<Sorted> {
    let lanes = if rng.bool() { TokenLanes::One } else { TokenLanes::Four };
    let valid = spacings(section.len());
    // Most of the valid spacings give a single row.
    let spacing = if rng.u8(..4) == 0 { rng.u8(valid) } else { valid.start() + rng.u8(..3) };
    Some(Sorted::of(section, lanes, spacing)).filter(|sorted| sorted.total() <= section.len())
}

fn any_sorted_bytes(rng: &mut Rng) -> (Sorted, Vec<u8>) {
    loop {
        let most = [70, 700, 700, 5000, 5000, 40_000][rng.usize(..6)];
        let len = rng.usize(1..most);
        let original = any_bytes(rng, len);
        if let Some(sorted) = any_sort(rng, &original) {
            return (sorted, original);
        }
    }
}

/// Tries again if the random blocks make the body too long.
fn any_whole_chunk(rng: &mut Rng) -> Chunk {
    loop {
        let (sorted, original) = any_sorted_bytes(rng);
        let chunk = sorted.chunk(&original, |table, lane| any_blocks(rng, table, lane, false));
        if chunk.body().len() <= original.len() + 4096 {
            return chunk;
        }
    }
}

/// At least one of its sections is sorted.
fn any_chunk_with_columns(rng: &mut Rng) -> Chunk {
    loop {
        let (parts, original) = any_parts(rng, Size::Small);
        let mut is_any_sorted = false;
        let chunk = parts.chunk(&original, |table, section| {
            let sorted = if section.len() < 5000 { any_sort(rng, section) } else { None };
            match sorted {
                Some(sorted) if rng.u8(..4) > 0 => {
                    is_any_sorted = true;
                    sorted.section(|table, lane| any_blocks(rng, table, lane, false))
                }
                _ => Coded::plain(any_blocks(rng, table, section, false)),
            }
        });
        if is_any_sorted && chunk.body().len() <= original.len() + 4096 {
            return with_sorting(chunk);
        }
    }
}

fn any_chunk(rng: &mut Rng) -> Chunk {
    if rng.u8(..4) == 0 { any_chunk_with_columns(rng) } else { any_whole_chunk(rng) }
}

/// Returns whether the chunk is valid, once its checksum is corrected.
fn assert_agreement(chunk: Chunk) -> bool {
    assert_decoders_agree(file_of(chunk))
}

#[test]
fn on_lengths_around_multiples_of_the_spacing() {
    let text = samples::prose(600).repeat(30);
    for spacing in [6, 8] {
        for pieces in [1, 2, 3, 4, 5, 7, 8, 9, 15, 16, 17, 31, 32, 33, 63, 64] {
            let multiple = pieces << spacing;
            for len in (multiple - 1..=multiple + 1).filter(|&len| len <= 64 << spacing) {
                // With only eight symbols, few ranks are far, and even a short text can be sorted.
                let original = Vec::from_iter(text[..len].iter().map(|byte| byte % 8));
                for lanes in [TokenLanes::One, TokenLanes::Four] {
                    println!("{len} bytes, spacing {spacing}, {lanes:?}");
                    assert_valid(Sorted::of(&original, lanes, spacing).stored(&original));
                }
            }
        }
    }
}

#[test]
fn on_many_chunks_in_one_stream_with_copies() {
    // The library keeps its memory from one to the next.
    let rng = &mut Rng::with_seed(1);
    let mut chunks = vec![long::without_copies(1 << 20, b"start")];
    for _ in 0..40 {
        let rest = any_chunk(rng);
        let run = rng.usize(..=rest.original.len());
        let original = [&rest.original[..run], b"start", &rest.original[run..]].concat();
        let distance = (forge::original_of(&chunks).len() + run) as i64;
        chunks.push(long::with_copies(1 << 20, &original, &[(run, 5, distance)], rest));
    }
    let found = WITH_LETTERS.decode_in_each_way(&forge::stream(&chunks)).unwrap();
    assert!(found == forge::original_of(&chunks));
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn on_any_valid_chunk(seed: u64) {
        assert_valid(any_chunk(&mut Rng::with_seed(seed)));
    }

    #[test]
    fn on_wrong_rows(seed: u64) {
        let rng = &mut Rng::with_seed(seed);
        let (mut sorted, original) = any_sorted_bytes(rng);
        let len = original.len();
        for _ in 0..rng.usize(1..=sorted.rows.len()) {
            let row = [1, len, sorted.rows[0], rng.usize(1..=len)][rng.usize(..4)];
            *rng.choice(&mut sorted.rows).unwrap() = row;
        }
        prop_assert!(assert_agreement(sorted.stored(&original)));
    }

    #[test]
    fn on_damaged_lanes(seed: u64) {
        let rng = &mut Rng::with_seed(seed);
        let (valid, original) = any_sorted_bytes(rng);
        for places in [1, 1, 2] {
            let mut sorted = valid.clone();
            for _ in 0..places {
                let lane = rng.choice(sorted.lanes_mut()).unwrap();
                damage(rng, lane, usize::MAX, TELLING_BYTES);
            }
            assert_agreement(sorted.stored(&original));
        }
    }

    #[test]
    fn on_a_damaged_body(seed: u64) {
        let rng = &mut Rng::with_seed(seed);
        let chunk = any_chunk(rng);
        // The header of a section has the most rules.
        for reaches in [&[10][..], &[50], &[usize::MAX], &[50, usize::MAX]] {
            let mut body = chunk.body();
            for &reach in reaches {
                damage(rng, &mut body, reach, TELLING_BYTES);
            }
            let blocks = vec![Block { header: Vec::new(), payload: body }];
            assert_agreement(Chunk { blocks, ..chunk.clone() });
        }
    }

    #[test]
    fn on_any_runs_with_and_without_faults(mut recipe in vec(any::<u8>(), 30..3000), has_faults: bool) {
        // Only the low values of these two bytes name a fault.
        for position in [2, 5] {
            recipe[position] = if has_faults { recipe[position] % 40 } else { u8::MAX };
        }
        let is_valid = assert_agreement(forge::sorted_from_recipe(&recipe).unwrap());
        prop_assert!(has_faults || is_valid);
    }
}
