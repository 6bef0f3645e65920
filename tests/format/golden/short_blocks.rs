//! Valid files with rounded and built-in blocks.

use std::collections::BTreeSet;

use super::{
    good::{Case, forged, skewed},
    lz77::expand,
};
use crate::{
    forge::{
        Block, Lanes, coded,
        short::{END, ROUNDED, block, built_in, counts, order, rounded, rounded_as, streams},
        v2::{plain, sole, with_matches},
    },
    samples::MIB,
};

type Kind = fn(&str, &[u8]) -> Block;
type Sequences<'a> = [(&'a [u8], usize, usize)];

const KINDS: [(&str, Kind); 2] = [("built-in", built_in), ("rounded", rounded)];

pub fn cases() -> Vec<Case> {
    [lengths(), rounded_counts(), tables()].into_iter().flatten().collect()
}

/// One stream may be empty, 512 bytes are the first with four, and those may end at any stream.
fn lengths() -> Vec<Case> {
    let of_kind = |(name, kind): (&str, Kind)| {
        let chunk = |len| plain(&skewed(len), [kind("literals", &skewed(len))]);
        [
            forged(&format!("v2-{name}-two-streams"), &[1, 2, 3, 511].map(chunk)),
            forged(&format!("v2-{name}-four-streams"), &[512, 513, 514, 515].map(chunk)),
        ]
    };
    let longest: Vec<_> = skewed(32_768).iter().map(|byte| byte % 2).collect();
    let longest = sole(plain(&longest, [rounded("literals", &longest)]));
    KINDS
        .into_iter()
        .flat_map(of_kind)
        .chain([forged("v2-longest-short-block", &[longest])])
        .collect()
}

fn rounded_counts() -> Vec<Case> {
    let order = order("literals");
    let chunk = |list: &[(u8, u8)]| {
        let original: Vec<_> = list.iter().map(|entry| entry.0).collect();
        plain(&original, [rounded_as("literals", list, &original)])
    };
    let with_gap = |gap: usize| chunk(&[order[0], order[1 + gap]]);
    let deepest: Vec<_> = (b'a'..).zip([11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0, 0]).collect();
    // Five equal counts give two depths, and the order is not that of the bytes' values.
    let ties: Vec<_> = b"aet x".iter().map(|&byte| (byte, 3)).collect();
    // After 16 bytes, long gaps pass all the other 240.
    let (list, original) = ([(order[0].0, 8), (order[15].0, 8)], [order[15].0, order[0].0]);
    let to_the_end = [counts(&[0x00, 0xE0, 0xFF, 0xF1, END]), streams(&list, &original)];
    let unused = rounded_as("literals", &ties, b"xxx");
    vec![
        forged("v2-rounded-long-gaps", &[14, 15, 16, 30, 225, 239, 240, 254].map(with_gap)),
        forged(
            "v2-rounded-gap-to-the-end",
            &[plain(&original, [block(ROUNDED, &[&to_the_end.concat()])])],
        ),
        forged("v2-rounded-depth-12", &[chunk(&deepest)]),
        forged("v2-rounded-ties", &[chunk(&ties)]),
        forged("v2-rounded-unused-symbols", &[plain(b"xxx", [unused])]),
    ]
}

/// A chunk of built-in blocks, for the table's codes, and one of rounded blocks, for its order.
fn in_both_kinds(name: &str, sequences: &Sequences, lanes: &Lanes) -> Case {
    let original = expand(sequences, b"");
    let chunk = |(_, kind): (_, Kind)| {
        with_matches(&original, lanes, |table, lane| match lane.len() {
            ..1000 => vec![kind(table, lane)],
            // The literals of long runs would make the file large.
            _ => lane.chunk_by(u8::eq).map(coded).collect(),
        })
    };
    forged(&format!("v2-table-{name}"), &KINDS.map(chunk))
}

fn tables() -> Vec<Case> {
    let bytes: Vec<_> = (0..=255).collect();
    let literals = KINDS.map(|(_, kind)| plain(&bytes, [kind("literals", &bytes)]));
    vec![
        forged("v2-table-literals", &literals),
        every_token(),
        every_run(),
        every_length(),
        every_class_and_low(),
    ]
}

fn distinct(lane: &[u8]) -> usize {
    BTreeSet::from_iter(lane).len()
}

fn every_token() -> Case {
    let (literals, mut repeats) = (skewed(300), vec![1, 4, 8]);
    let mut sequences = vec![(&literals[..40], 3, 1)];
    for token in (0..256).rev() {
        let index = token >> 6;
        let distance = if index == 3 { 9 + token % 30 } else { repeats.remove(index) };
        repeats.insert(0, distance);
        sequences.push((&literals[token..][..token % 4], 3 + token / 4 % 16, distance));
    }
    let lanes = Lanes::of(&sequences, b"");
    assert_eq!(distinct(&lanes.tokens), 256);
    in_both_kinds("tokens", &sequences, &lanes)
}

fn every_run() -> Case {
    let runs: Vec<_> = (0..=255).rev().map(|run| vec![run; run.into()]).collect();
    let sequences: Vec<_> = runs.iter().map(|run| (&run[..], 3, 1)).collect();
    let mut lanes = Lanes::of(&sequences, b"");
    // The shortest take the long form too.
    lanes.tokens.iter_mut().for_each(|token| *token |= 3);
    lanes.runs.extend((0..3).rev());
    assert_eq!(distinct(&lanes.runs), 256);
    in_both_kinds("runs", &sequences, &lanes)
}

fn every_length() -> Case {
    let literals = skewed(256);
    let sequences: Vec<_> =
        (0..256).rev().map(|value| (&literals[value..=value], 3 + value, 1)).collect();
    let mut lanes = Lanes::of(&sequences, b"");
    lanes.tokens.iter_mut().for_each(|token| *token |= 15 << 2);
    lanes.lengths.extend((0..15).rev());
    assert_eq!(distinct(&lanes.lengths), 256);
    in_both_kinds("lengths", &sequences, &lanes)
}

/// A class above 191 would reach before even the largest chunk.
fn every_class_and_low() -> Case {
    let literals = skewed(251);
    let mut sequences = vec![(&literals[..], 8 * MIB - 2000, 251)];
    for index in 0..256 {
        let high = if index < 64 { 0 } else { (index - 64) % 128 };
        sequences.push((b"", 4, 65_536 * high + 256 * index + (255 - index) + 1));
    }
    let lanes = Lanes::of(&sequences, b"");
    assert_eq!([distinct(&lanes.classes), distinct(&lanes.lows)], [192, 256]);
    in_both_kinds("classes-and-numbers", &sequences, &lanes)
}
