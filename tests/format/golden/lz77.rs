//! Valid files with matches or padding: some as the encoder wrote them, and some that it never would.

use huff::{Compressor, Options};

use super::good::{Case, case, forged, scrambled, skewed};
use crate::{
    forge::{Chunk, Lanes, coded, plain, rearrange, shape, shared, stored, stream, with_matches},
    letters::{self, LETTERS},
    samples::MIB,
};

pub fn cases() -> Vec<Case> {
    [from_the_encoder(), fields(), unusual(), planes(), padding()].into_iter().flatten().collect()
}

pub fn words() -> Vec<u8> {
    let letters = skewed(900);
    let word =
        |number: u32| &letters[number as usize % 100 * 8..][..3 + (number >> 8) as usize % 20];
    scrambled(900).flat_map(word).copied().collect()
}

fn from_the_encoder() -> Vec<Case> {
    let encoded = |name: &str, level, original: &[u8]| {
        let (options, mut file) =
            (Options::new().level(level).table(letters::table(&LETTERS)), Vec::new());
        Compressor::new(options).compress(original, &mut file);
        case(&format!("encoder-{name}"), file, original)
    };
    let times = (0..20_000u64).flat_map(|index| (1 << 60 | (index * 1_000_003)).to_le_bytes());
    let mut cases =
        Vec::from([1, 3, 6, 9].map(|level| encoded(&format!("level-{level}"), level, &words())));
    cases.extend([
        encoded("rising-times", 3, &Vec::from_iter(times)),
        encoded("repeats-in-two-chunks", 1, &skewed(70).repeat(MIB / 60)),
        encoded("repeats-shared-table", 3, &b"MUCKLEDDEEDELUDEDDUCKLEDEKEDMULE".repeat(9)),
    ]);
    cases
}

/// The bytes that these sequences and last literals yield.
pub fn expand(sequences: &[(&[u8], usize, usize)], last: &[u8]) -> Vec<u8> {
    let mut original = Vec::new();
    for &(literals, length, distance) in sequences {
        original.extend(literals);
        (0..length).for_each(|_| original.push(original[original.len() - distance]));
    }
    [&original, last].concat()
}

/// A chunk of these sequences, whose lanes `change` may spell in another way.
fn chunk(sequences: &[(&[u8], usize, usize)], last: &[u8], change: fn(&mut Lanes)) -> Chunk {
    let mut lanes = Lanes::of(sequences, last);
    change(&mut lanes);
    with_matches(&expand(sequences, last), &lanes, coded)
}

fn fields() -> Vec<Case> {
    let random = skewed(600);
    let one = |name: &str, sequences: &[(&[u8], usize, usize)]| {
        forged(&format!("repeats-{name}"), &[chunk(sequences, b"end", |_| ())])
    };
    let runs = [1, 0, 2, 3, 4, 16, 17, 254, 255, 256, 600].map(|run| (&random[..run], 3, 1));
    let lengths =
        [3, 17, 18, 32, 33, 257, 258, 259, 70_000].map(|length| (&random[..9], length, 7));
    let picks = [8, 4, 1, 1, 4, 8, 5, 4, 6, 7, 4, 6, 9]
        .map(|distance| (&random[distance..][..9], 5, distance));
    let overlaps: Vec<_> = (1..=40).map(|distance| (&random[..distance], 100, distance)).collect();
    let far = [256, 257, 16_384, 16_385, 65_536, 65_537, 1_048_000]
        .map(|distance| (&random[..2], 4, distance));
    vec![
        one("runs", &runs),
        one("lengths", &lengths),
        one("both-escapes", &[(&random[..300], 400, 299), (&random[..256], 300, 2)]),
        one("recent-distances", &picks),
        one("overlaps", &overlaps),
        one("far-distances", &[&[(&random[..251], 1_048_000, 251)], &far[..]].concat()),
        forged(
            "repeats-longest-distance",
            &[chunk(&[(b"abcd", MIB - 7, 1), (b"", 3, MIB - 3)], b"", |_| ())],
        ),
    ]
}

fn unusual() -> Vec<Case> {
    let abab: &[(&[u8], usize, usize)] = &[(b"ab", 16, 2)];
    let long_forms = |lanes: &mut Lanes| {
        (lanes.tokens, lanes.runs, lanes.lengths) = (vec![0xFF], vec![2], vec![13])
    };
    let escapes = |lanes: &mut Lanes| {
        (lanes.tokens, lanes.runs, lanes.lengths) = (vec![0xFF], vec![255], vec![255]);
        lanes.escapes = vec![2, 0, 0, 13, 0, 0];
    };
    let far_form = |lanes: &mut Lanes| (lanes.classes, lanes.middles) = (vec![64], vec![0]);
    // A new distance of 1 makes the recent ones 1, 1 and 4, so the third is then 4 and not 8.
    let twice_recent = |lanes: &mut Lanes| {
        (lanes.tokens, lanes.classes, lanes.lows) = (vec![0xC3, 0x82], vec![0], vec![0])
    };

    let mut in_pieces =
        with_matches(b"DEEDDEEDMULE", &Lanes::of(&[(b"DEED", 4, 4)], b"MULE"), stored);
    in_pieces.blocks.pop();
    in_pieces.blocks.extend([stored(b"DE"), coded(b"EDM"), shared(&LETTERS, b"ULE")]);
    let mixed = [
        chunk(abab, b"", |_| ()),
        plain(b"plain", [stored(b"plain")]),
        chunk(&[(b"x", 9, 1)], b"", |_| ()),
    ];
    vec![
        forged(
            "repeats-long-forms",
            &[chunk(abab, b"", long_forms), chunk(abab, b"", escapes), chunk(abab, b"", far_form)],
        ),
        forged(
            "repeats-new-distance-that-is-recent",
            &[chunk(&[(b"abcdefgh", 3, 1), (b"ij", 3, 4)], b"", twice_recent)],
        ),
        forged("repeats-without-tokens", &[chunk(&[], b"only literals", |_| ())]),
        forged("repeats-lane-in-several-blocks", &[in_pieces]),
        forged("repeats-among-other-chunks", &mixed),
    ]
}

/// A chunk for each filter and width. Matches reach across planes.
fn planes() -> Vec<Case> {
    let chunk = |(filter, width): (u8, u8)| {
        let (shape, original) =
            (shape(width, width - 1, filter), skewed(24).repeat(9)[..203].to_vec());
        Chunk {
            shape: Some(shape),
            ..with_matches(&original, &Lanes::find(&rearrange(shape, &original)), stored)
        }
    };
    let shapes = (0..6).flat_map(|filter| [1, 2, 4, 8].map(|width| (filter, width)));
    vec![forged("repeats-in-planes", &Vec::from_iter(shapes.map(chunk)))]
}

fn padding() -> Vec<Case> {
    let padded = |name, original: &[u8], len| {
        let mut file = [stream(&[]), stream(&[plain(original, [stored(original)])])].concat();
        assert!(file.len() < len);
        file.resize(len, 0);
        case(name, file, original)
    };
    vec![
        padded("padding-to-a-record", b"tar", 1024),
        padded("padding-of-one-byte", &skewed(484), 512),
    ]
}
