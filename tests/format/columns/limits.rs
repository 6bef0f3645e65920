//! What is only just valid.

use super::{LARGEST, NO_PATTERNS, decode};
use crate::{
    forge::{
        self,
        columns::{
            Coded, DELTA, Integers, NUMBER, Parts, dictionary, numbers, text, with_base,
            with_partner,
        },
        v2,
    },
    letters::LETTERS,
    samples::MIB,
};

#[track_caller]
fn assert_decodes(parts: &Parts, original: &[u8]) {
    assert_eq!(decode(parts.stored(original)).unwrap(), original);
}

#[test]
fn no_columns() {
    assert_decodes(&Parts::new([], b"a"), b"a");
}

#[test]
fn columns_without_rows_and_with_any_base() {
    let empty = |coding, patterns| numbers(coding, patterns, &[], Integers::default());
    let columns = [
        text(&[""; 0]),
        dictionary(&[""; 0], Integers::default()),
        empty(with_base(NUMBER, i64::MIN), NO_PATTERNS),
        empty(with_base(DELTA, i64::MAX), &["0.0"]),
        empty(with_partner(3), NO_PATTERNS),
    ];
    assert_decodes(&Parts::new(columns, b"word"), b"word");
}

#[test]
fn the_last_column_with_the_last_partner() {
    let mut columns = vec![text(&[""; 0]); 253];
    for coding in [with_base(NUMBER, 40), with_partner(253)] {
        columns.push(numbers(coding, NO_PATTERNS, &[], Integers::of(&[1])));
    }
    assert_decodes(&Parts::new(columns, b"\xFF\xFE \xFF\xFD"), b"42 41");
}

#[test]
fn the_largest_numbers_from_the_largest_integers() {
    let (most, least) = ((1 << 58) - 1, -1 << 58);
    let column = |base, integer| {
        numbers(with_base(NUMBER, base), NO_PATTERNS, &[], Integers::of(&[integer]))
    };
    let columns = [column(LARGEST - most, most), column(-LARGEST - least, least)];
    assert_decodes(
        &Parts::new(columns, b"\xFF\0\xFF\x01"),
        format!("{LARGEST}-{LARGEST}").as_bytes(),
    );
}

#[test]
fn the_most_patterns_in_as_many_rows() {
    let patterns =
        Vec::from_iter((0..=255).map(|index| "x".repeat(index / 16) + &"y".repeat(index % 16)));
    let column =
        numbers(with_base(NUMBER, 0), &patterns, &Vec::from_iter(0..=255), Integers::of(&[0; 256]));
    assert_decodes(&Parts::new([column], &b"\xFF\0".repeat(256)), patterns.concat().as_bytes());
}

#[test]
fn sections_of_three_times_the_original_length() {
    assert_decodes(&Parts::new([text(&["ab", ""])], b"\xFF\0\xFF\0c"), b"abc");
}

#[test]
fn a_marker_across_the_sections_of_the_skeleton() {
    let parts =
        Parts { columns: vec![text(&[b"\xFF\0"])], skeleton: [b"a\xFF".into(), b"\0b".into()] };
    assert_decodes(&parts, b"a\xFF\0b");
}

#[test]
fn a_shared_block_in_the_last_section_that_is_not_empty() {
    let parts = Parts::new([text(&[""; 0])], b"DECK");
    let chunk = parts.chunk(b"DECK", |_, section| Coded::plain(forge::shared(&LETTERS, section)));
    assert_eq!(decode(chunk).unwrap(), b"DECK");
}

#[test]
fn the_longest_section() {
    let original = vec![b'a'; 8 * MIB];
    let lanes = forge::Lanes::of(&[(b"a", original.len() - 1, 1)], b"");
    let chunk = Parts::new([], &original).chunk(&original, |_, section| {
        Coded::with_matches(section, &lanes, |_, lane| v2::stored_rest(lane))
    });
    assert!(decode(chunk).unwrap() == original);
}
