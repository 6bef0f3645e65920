//! The reference decoder and every kernel agree, on valid and on damaged input.

use fastrand::Rng;
use huff::{Decompressor, Options};
use proptest::{collection::vec, prelude::*, sample::Index};

use crate::{
    checksums::decode_fixing_checksums,
    coders::{compress, compress_at},
    decoders::decode_everywhere,
    forge::{self, Block, Chunk, Framing, Lanes, short::any_last_block, v2},
    letters::{self, LETTERS},
    reference::{self, Refusal},
    samples::{self, seeded},
};

/// Corrects the checksums, so that they cannot hide a fault that only one of the decoders sees.
/// Returns whether the file is then valid.
pub fn assert_decoders_agree(mut file: Vec<u8>) -> bool {
    let mut over_old_data = vec![0xEE; 70_000];
    let fixed =
        decode_fixing_checksums(&mut Decompressor::default(), &mut file, &mut over_old_data);
    let wrong_checksum = Some(Refusal::Invalid("wrong checksum"));
    assert_ne!(reference::decode(&file, None).err(), wrong_checksum, "the library: {fixed:?}");
    let outcome = decode_everywhere(&file, None).ok();
    assert!(outcome == fixed.ok().map(|()| over_old_data));
    outcome.is_some()
}

/// Inserts, removes or changes one byte, at most `reach` from the start. A new byte is mostly one of
/// the `telling` ones.
pub fn damage(rng: &mut Rng, bytes: &mut Vec<u8>, reach: usize, telling: [u8; 6]) {
    let at = rng.usize(..=bytes.len().saturating_sub(1).min(reach));
    let any = rng.u8(..);
    let byte = telling.get(rng.usize(..telling.len() + 1)).copied().unwrap_or(any);
    match if bytes.is_empty() { 0 } else { rng.u8(..6) } {
        0 => bytes.insert(at, byte),
        1 => drop(bytes.remove(at)),
        2 => bytes[at] = byte,
        _ => bytes[at] ^= 1 << rng.u8(..8),
    }
}

/// Blocks of version 2 for a lane or a chunk, of which only the last can be short or shared.
pub fn any_blocks(rng: &mut Rng, table: &str, mut rest: &[u8], may_share: bool) -> Vec<Block> {
    let mut blocks = Vec::new();
    while rest.len() > 1 && rng.u8(..4) == 0 {
        let bytes = rest.split_off(..rng.usize(1..rest.len())).unwrap();
        blocks.push(if rng.bool() { v2::stored(bytes) } else { forge::coded(bytes) });
    }
    if may_share && are_letters(rest) && rng.bool() {
        blocks.push(forge::shared(&LETTERS, rest));
    } else {
        blocks.push(any_last_block(rng.usize(..4), table, rest));
    }
    blocks
}

fn are_letters(bytes: &[u8]) -> bool {
    bytes.iter().all(|byte| LETTERS.iter().any(|letter| letter.0 == *byte))
}

fn any_chunk_of_version_2(rng: &mut Rng, original: &[u8], rearranged: &[u8]) -> Chunk {
    let lanes = (original.len() < 600 && rng.bool()).then(|| Lanes::find(rearranged));
    match lanes.filter(|lanes| lanes.total() <= original.len()) {
        Some(lanes) => v2::with_matches(original, &lanes, |table, lane| {
            any_blocks(rng, table, lane, table == "literals")
        }),
        None => v2::plain(original, any_blocks(rng, "literals", rearranged, true)),
    }
}

/// A chunk with any shape, cut anywhere into blocks of any kind.
pub fn any_chunk(rng: &mut Rng, framing: Framing) -> Chunk {
    let len = match rng.u8(..50) {
        0 => rng.usize(1..80_000),
        // Short blocks have four streams from 512 bytes on.
        1..12 => rng.usize(500..2000),
        _ => rng.usize(1..600),
    };
    let range = rng.u8(..);
    let skew = rng.usize(1..5);
    let is_letters = rng.u8(..5) == 0;
    let mut byte = || {
        if is_letters {
            LETTERS[rng.usize(..LETTERS.len())].0
        } else {
            (0..skew).fold(range, |limit, _| rng.u8(..=limit))
        }
    };
    let original: Vec<_> = (0..len).map(|_| byte()).collect();
    let width = 1 << rng.u8(..4);
    let shape = rng.bool().then(|| forge::shape(width, rng.u8(..width), rng.u8(..6)));

    let rearranged = shape.map_or(original.clone(), |shape| forge::rearrange(shape, &original));
    if framing != Framing::Version1 {
        return Chunk { framing, shape, ..any_chunk_of_version_2(rng, &original, &rearranged) };
    }
    if len < 600 && rng.bool() {
        let block = if rng.bool() { forge::stored } else { forge::coded };
        return Chunk { shape, ..forge::with_matches(&original, &Lanes::find(&rearranged), block) };
    }
    let mut rest = &rearranged[..];
    let mut blocks = Vec::new();
    while !rest.is_empty() {
        if rng.bool() && are_letters(rest) {
            blocks.push(forge::shared(&LETTERS, rest));
            break;
        }
        let cut = [rng.usize(1..=len), len.div_ceil(width.into()), len][rng.usize(..3)];
        let bytes = rest.split_off(..cut.min(rest.len())).unwrap();
        blocks.push(if rng.u8(..4) == 0 { forge::stored(bytes) } else { forge::coded(bytes) });
    }
    Chunk { shape, ..forge::plain(&original, blocks) }
}

fn any_chunks(seed: u64) -> Vec<Chunk> {
    let mut rng = Rng::with_seed(seed);
    match rng.u8(..3) {
        0 => vec![any_chunk(&mut rng, Framing::Sole)],
        1 => (0..rng.usize(1..3)).map(|_| any_chunk(&mut rng, Framing::Version1)).collect(),
        _ => (0..rng.usize(1..3)).map(|_| any_chunk(&mut rng, Framing::Positioned)).collect(),
    }
}

#[test]
fn on_what_the_encoder_writes() {
    let originals = [
        samples::text(samples::MIB + 100),
        samples::alternating(40_000, 5),
        samples::with_counts(samples::fibonacci(24)),
        [b"odd".into(), samples::f32s(40_000)].concat(),
        samples::signal(30_000, 2, 2, 100.0),
    ];
    for original in originals {
        assert!(decode_everywhere(&huff::compress(&original), None).unwrap() == original);
    }
}

#[test]
fn on_what_each_level_writes() {
    let times = (0..9000u64).flat_map(|index| (index * 1_000_003).to_le_bytes()).collect();
    let large = [samples::prose(90_000), samples::patchwork(200_000, 1), times];
    // Short blocks pay only where a lane is short.
    let small = [200, 700, 3000, 12_000, 40_000]
        .map(|len| [samples::prose(len), samples::text(len), samples::patchwork(len, 2)]);
    for original in large.into_iter().chain(small.into_iter().flatten()) {
        for &level in &samples::DISTINCT_LEVELS[1..] {
            let file = compress_at(level, &original);
            assert!(decode_everywhere(&file, None).unwrap() == original, "level {level}");
        }
    }
}

#[test]
fn on_what_each_level_writes_in_chunks_of_any_size() {
    let original = [samples::prose(70_000), samples::patchwork(61_073, 3)].concat();
    // The last chunk has one byte, a third of the input, or all of it.
    for size in [64 << 10, 90_001, original.len()] {
        for level in samples::DISTINCT_LEVELS {
            let file = compress(Options::new().level(level).chunk_size(size), &original);
            assert!(
                decode_everywhere(&file, None).unwrap() == original,
                "level {level}, size {size}"
            );
        }
    }
}

proptest! {
    #![proptest_config(seeded(900))]

    #[test]
    fn on_any_valid_stream(seed: u64) {
        let chunks = any_chunks(seed);
        let original = forge::original_of(&chunks);
        prop_assert!(decode_everywhere(&forge::stream(&chunks), Some(&LETTERS)).unwrap() == original);
    }

    #[test]
    fn on_damage_with_and_without_a_fitting_checksum(seed: u64, flips in vec((any::<Index>(), 0..8u8, any::<bool>()), 1..4)) {
        let valid = forge::stream(&any_chunks(seed));
        let mut file = valid.clone();
        for (index, bit, is_near_start) in flips {
            // Headers have the most rules.
            file[index.index(if is_near_start { valid.len().min(60) } else { valid.len() })] ^= 1u8 << bit;
        }
        prop_assert_eq!(decode_everywhere(&file, Some(&LETTERS)).is_ok(), file == valid);

        let mut decompressor = Decompressor::new(Options::new().table(letters::table(&LETTERS)));
        let fixed = decode_fixing_checksums(&mut decompressor, &mut file, &mut Vec::new());
        prop_assert_eq!(decode_everywhere(&file, Some(&LETTERS)).is_ok(), fixed.is_ok());
    }

    #[test]
    fn on_lanes_with_and_without_faults(mut recipe in vec(any::<u8>(), 8..3000), has_faults: bool) {
        // Only the low values of these two bytes name a fault.
        for position in [2, 5] {
            recipe[position] = if has_faults { recipe[position] % 40 } else { u8::MAX };
        }
        let mut file = forge::stream(&[forge::from_recipe(&recipe).unwrap()]);
        let mut over_old_data = vec![0xEE; 70_000];
        let fixed = decode_fixing_checksums(&mut Decompressor::default(), &mut file, &mut over_old_data);
        prop_assert!(has_faults || fixed.is_ok());
        prop_assert!(decode_everywhere(&file, None).ok() == fixed.ok().map(|()| over_old_data));
    }
}
