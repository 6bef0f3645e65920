//! The reference decoder and every kernel agree on columns, valid and damaged.

use std::collections::BTreeSet;

use fastrand::Rng;
use huff::{Columns, Damage, Error, Options};
use proptest::prelude::*;

use super::{
    file_of,
    random::{BATCH, Size, WINDOW, any_chunk, any_parts},
};
use crate::{
    agreement::{assert_decoders_agree, damage},
    coders::compress,
    decoders::{WITH_LETTERS, decode_everywhere},
    forge::{
        self, Chunk,
        columns::{self, Coded, Parts},
    },
    records::{self, KINDS},
    samples::seeded,
};

/// The bytes that have a meaning of their own in columns.
const TELLING_BYTES: [u8; 6] = [0, 1, 2, b'\n', b'0', 0xFF];

fn decode(chunk: Chunk) -> Result<Vec<u8>, Error> {
    WITH_LETTERS.decode_with_each_kernel(&file_of(chunk))
}

/// Gives the chunk the length and the checksum that fit its body, so that neither hides a fault
/// that only one of the decoders sees.
fn assert_agreement(mut chunk: Chunk) {
    let len = chunk.original.len();
    chunk.original.resize(2 * len + 1000, 0);
    let len = match huff::decompress(&file_of(chunk.clone())) {
        Err(Error::Damaged { cause: Damage::ColumnLengths { found, .. }, .. }) => found as usize,
        _ => len,
    };
    chunk.original.resize(len, 0);
    assert_decoders_agree(file_of(chunk));
}

fn with_damaged_sections(rng: &mut Rng, mut parts: Parts, original: &[u8], places: usize) -> Chunk {
    for _ in 0..places {
        let of_columns = parts.columns.iter_mut().flat_map(|column| &mut column.sections);
        let sections = Vec::from_iter(of_columns.chain(&mut parts.skeleton));
        let section = rng.choice(sections).unwrap();
        damage(rng, section, usize::MAX, TELLING_BYTES);
    }
    parts.chunk(original, |_, section| {
        if section.first() == section.last() {
            Coded::plain(forge::coded(section))
        } else {
            Coded::plain(forge::v2::stored_rest(section))
        }
    })
}

/// The ways in which a chunk can be hard for the library, and whether this one is.
fn hard_parts(parts: &Parts, original: &[u8]) -> Vec<(String, bool)> {
    let skeleton = parts.skeleton.concat();
    let markers = Vec::from_iter((0..skeleton.len()).filter(|&at| skeleton[at] == 0xFF));
    let gaps = Vec::from_iter(markers.windows(2).map(|pair| pair[1] - pair[0] - 2));
    let lens_with = |sections| {
        let columns = parts.columns.iter().filter(|column| column.sections.len() == sections);
        let strings = columns.flat_map(|column| column.sections[0].split(|&byte| byte == b'\n'));
        Vec::from_iter(strings.map(<[u8]>::len))
    };
    let is_mixed = |batch: &&[u8]| batch.iter().any(|&choice| choice != batch[0]);
    let has_mixed_batches = parts.columns.iter().any(|column| {
        matches!(&column.sections[..], [_, choices, _, _] if choices.chunks(BATCH).filter(is_mixed).count() > 2)
    });
    let mut all = vec![
        ("markers in a fourth window".into(), markers.last() >= Some(&(3 * WINDOW))),
        ("batches with mixed patterns".into(), has_mixed_batches),
    ];
    for offset in [WINDOW - 2, WINDOW - 1, 0] {
        let is_there = markers.iter().any(|&at| at > 0 && at % WINDOW == offset);
        all.push((format!("a marker at byte {offset} of a window"), is_there));
    }
    for (name, lens) in [("gap", gaps), ("value", lens_with(1)), ("entry", lens_with(3))] {
        for range in [33..65, 65..WINDOW, WINDOW + 1..usize::MAX] {
            all.push((format!("{name} of {range:?}"), lens.iter().any(|len| range.contains(len))));
        }
    }
    for number in ["99999999", "100000000", "100000001"] {
        let mut printed = original.split(|byte| !byte.is_ascii_digit());
        all.push((number.into(), printed.any(|digits| digits == number.as_bytes())));
    }
    all
}

#[test]
fn on_large_chunks_valid_and_damaged() {
    let mut wanted = BTreeSet::new();
    let mut met = BTreeSet::new();
    for seed in 0..30 {
        let rng = &mut Rng::with_seed(seed);
        let (parts, original) = any_parts(rng, Size::Large);
        for (name, is_met) in hard_parts(&parts, &original) {
            if is_met {
                met.insert(name.clone());
            }
            wanted.insert(name);
        }
        let valid = with_damaged_sections(rng, parts.clone(), &original, 0);
        assert!(decode(valid).unwrap() == original, "seed {seed}");
        assert_agreement(with_damaged_sections(rng, parts, &original, 1 + seed as usize % 2));
    }
    assert_eq!(met, wanted, "the chunks miss a hard case");
}

#[test]
fn on_what_the_encoder_writes_for_each_kind_of_record() {
    for (name, generate) in KINDS {
        for level in [1, 6] {
            let original = generate(&mut Rng::with_seed(1), 600);
            let file = compress(Options::new().level(level).columns(Columns::On), &original);
            assert_eq!(file[5], 148, "{name} has no columns at level {level}");
            assert!(decode_everywhere(&file, None).unwrap() == original, "{name}, level {level}");
        }
    }
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn on_any_valid_chunk(seed: u64) {
        let chunk = any_chunk(&mut Rng::with_seed(seed), Size::Small);
        prop_assert!(decode(chunk.clone()).unwrap() == chunk.original);
    }

    #[test]
    fn on_damaged_sections(seed: u64) {
        let rng = &mut Rng::with_seed(seed);
        let (parts, original) = any_parts(rng, Size::Small);
        for places in [1, 1, 2] {
            assert_agreement(with_damaged_sections(rng, parts.clone(), &original, places));
        }
    }

    #[test]
    fn on_a_damaged_body(seed: u64) {
        let rng = &mut Rng::with_seed(seed);
        let chunk = any_chunk(rng, Size::Small);
        // The codings and the list of sections have the most rules.
        for reaches in [&[10][..], &[50], &[usize::MAX], &[50, usize::MAX]] {
            let mut body = chunk.body();
            reaches.iter().for_each(|&reach| damage(rng, &mut body, reach, TELLING_BYTES));
            assert_agreement(columns::with_body(&chunk.original, &body));
        }
    }

    #[test]
    fn on_what_the_encoder_writes_for_awkward_records(seed: u64, level in 1..=7u32) {
        let original = records::awkward(&mut Rng::with_seed(seed));
        let file = compress(Options::new().level(level).columns(Columns::On), &original);
        prop_assert!(decode_everywhere(&file, None).unwrap() == original);
    }
}

#[test]
fn on_many_chunks_in_one_stream() {
    // The library keeps its memory from one to the next.
    let rng = &mut Rng::with_seed(1);
    let chunks = Vec::from_iter(
        (0..40)
            .map(|index| any_chunk(rng, if index % 10 == 5 { Size::Large } else { Size::Small })),
    );
    let original = forge::original_of(&chunks);
    assert!(decode_everywhere(&forge::stream(&chunks), None).unwrap() == original);
}
