//! Further ways to break the rules about columns. Each rule also has a file in `tests/golden`.

use super::file_of;
use crate::{
    decoders::{assert_invalid, assert_unknown_transform},
    forge::{
        Chunk,
        columns::{
            self, Coded, Column, DELTA, Integers, LARGEST, NUMBER, Parts, text, with_base,
            with_partner,
        },
        short,
    },
};

/// Long enough to leave room for the sections of each case.
const ORIGINAL: &[u8] = &[0; 1000];
const NO_PATTERNS: &[&str] = &[];

/// Each chunk must break the reference decoder's `rule`, and give the library's `cause`.
#[track_caller]
fn assert_each_invalid<const N: usize>(chunks: [Chunk; N], rule: &'static str, cause: &str) {
    for (index, chunk) in chunks.into_iter().enumerate() {
        println!("{rule}: chunk {index}");
        assert_invalid(&file_of(chunk), rule, cause);
    }
}

fn with_markers(column: Column, markers: usize) -> Chunk {
    Parts::new([column], &b"\xFF\0".repeat(markers)).stored(ORIGINAL)
}

/// Each column has a marker for each of its heads.
fn chunk_of(columns: impl Into<Vec<Column>>) -> Chunk {
    let columns = columns.into();
    let mut skeleton = Vec::new();
    for (number, Column { sections, .. }) in columns.iter().enumerate() {
        let rows = sections.iter().nth_back(1).map_or(1, Vec::len);
        skeleton.extend([0xFF, number as u8].repeat(rows));
    }
    Parts::new(columns, &skeleton).stored(ORIGINAL)
}

/// A chunk of one column, in which the section with this `index` is replaced.
fn with_section(mut column: Column, index: usize, bytes: &[u8]) -> Chunk {
    column.sections[index] = bytes.into();
    chunk_of([column])
}

fn dictionary(entries: &[&str], indices: &[i64]) -> Column {
    let integers = Vec::from_iter(indices.iter().map(|index| index - 64));
    columns::dictionary(entries, Integers::of(&integers))
}

fn whole_numbers(coding: Vec<u8>, integers: &[i64]) -> Column {
    columns::numbers(coding, NO_PATTERNS, &[], Integers::of(integers))
}

fn zeros(rows: usize) -> Column {
    whole_numbers(with_base(NUMBER, 0), &vec![0; rows])
}

#[test]
fn markers_that_do_not_fit_the_values() {
    let columns = [dictionary(&["a"], &[0]), zeros(0), zeros(1), zeros(64)];
    assert_each_invalid(
        columns.map(|column| with_markers(column, 65)),
        "a column has no value left",
        "column 0 has fewer values than markers",
    );
    assert_each_invalid(
        [
            with_markers(dictionary(&["a"], &[0, 1]), 1),
            with_markers(zeros(1), 0),
            with_markers(zeros(65), 64),
        ],
        "no marker takes a value",
        "column 0 has values that no marker takes",
    );
    assert_each_invalid(
        [Parts::new([text(&["ab"])], b"c\xFF\0").stored(b"ab")],
        "the columns do not yield the original length",
        "skeleton and columns come to 3 bytes, in a chunk of 2",
    );
}

#[test]
fn malformed_bodies() {
    assert_each_invalid(
        [columns::with_body(ORIGINAL, &[0, 0x82, 0, 0])],
        "a varint ends in a needless 0",
        "malformed number",
    );
    let bodies: [&[u8]; _] =
        [&[1, 2], &[1, 0], &[0, 2], &[0, 2, 0], &[0, 4, 0, 0, b'a'], &[0, 7, 0]];
    assert_each_invalid(
        bodies.map(|body| columns::with_body(ORIGINAL, body)),
        "the body ends early",
        "a block runs past the end of its chunk",
    );
}

#[test]
fn unusable_partners() {
    // Column 1 has the partner.
    let with =
        |first, partner| chunk_of([first, whole_numbers(with_partner(partner), &[0]), zeros(1)]);
    let rule = "a partner is not an earlier column with coding 2 or 3";
    let cause = "column 1 has no partner to count from";
    assert_each_invalid([2, 255, 256, 1 << 32].map(|partner| with(zeros(1), partner)), rule, cause);
    assert_each_invalid([with(dictionary(&["1"], &[0]), 0)], rule, cause);
    assert_each_invalid(
        [with(zeros(2), 0)],
        "a partner has more or fewer rows",
        "column 1 has not as many rows as its partner",
    );
}

#[test]
fn malformed_sections() {
    let spaces = [b' '; 32_769];
    let built_in = |table: &str, section: &[u8]| Coded::plain(short::built_in(table, section));
    assert_each_invalid(
        [Parts::new([], &spaces).chunk(&spaces, built_in)],
        "a short block stands for more than 32,768 bytes",
        "a block's length is 32769, outside 1 to 32768",
    );
    assert_each_invalid(
        [dictionary(&[], &[0]), zeros(1)].map(|column| with_section(column, 0, b"0\n0")),
        "a string is not ended",
        "column 0 has an entry without an end",
    );
    let cause = "column 0 has tails that do not fit its heads";
    let too_few = with_section(dictionary(&["a"], &[]), 1, &[159]);
    assert_each_invalid([too_few], "the tails end early", cause);
    let too_many = with_section(dictionary(&["a"], &[0]), 2, &[0]);
    assert_each_invalid([too_many], "tails are left", cause);
}

#[test]
fn indices_that_do_not_fit_the_dictionary() {
    let with = |entries: &[&str], indices: &[i64]| chunk_of([dictionary(entries, indices)]);
    let cause = "column 0 names an entry that it lacks";
    assert_each_invalid([with(&["a"], &[0, -1 << 32])], "an index is negative", cause);
    assert_each_invalid([with(&["a"], &[0, 0])], "no entry is left to become known", cause);
    let unknown = [4, (1 << 32) + 2].map(|index| with(&["a", "b"], &[0, index, 0]));
    assert_each_invalid(unknown, "an entry is not known", cause);
    assert_each_invalid(
        [with(&["a", "b"], &[0, 2])],
        "an entry never becomes known",
        "column 0 has entries that no row takes",
    );
}

#[test]
fn numbers_that_are_too_large() {
    let columns = [
        whole_numbers(with_base(NUMBER, 0), &[-LARGEST - 1]),
        whole_numbers(with_base(NUMBER, i64::MAX), &[1]),
        whole_numbers(with_base(DELTA, i64::MIN), &[0]),
        whole_numbers(with_base(DELTA, 0), &[LARGEST, 1, -1]),
        // These two patterns print no digit of the number.
        columns::numbers(with_base(NUMBER, LARGEST), &["NA"], &[], Integers::of(&[1])),
        columns::numbers(with_base(NUMBER, LARGEST), &[[b'x'; 32]], &[], Integers::of(&[1])),
    ];
    assert_each_invalid(
        columns.map(|column| chunk_of([column])),
        "a number has more than 16 digits",
        "column 0 has a number of more than 16 digits",
    );
}

#[test]
fn choices_that_do_not_fit_the_patterns() {
    let with = |patterns: &[&str], choices: &[u8], rows| {
        let integers = Integers::of(&vec![0; rows]);
        chunk_of([columns::numbers(with_base(NUMBER, 0), patterns, choices, integers)])
    };
    assert_each_invalid(
        [with(&["0"; 3], &[0; 2], 2)],
        "the patterns outnumber the rows",
        "column 0 has too many patterns",
    );
    let cause = "column 0 has choices that do not fit its heads";
    assert_each_invalid([with(&["0"], &[0], 1)], "one pattern has choices", cause);
    let other_lengths = [1, 3].map(|len| with(&["0"; 2], &vec![0; len], 2));
    assert_each_invalid(other_lengths, "more or fewer choices than rows", cause);
    assert_each_invalid(
        [with(&["0"; 2], &[0, 255], 2)],
        "a choice names no pattern",
        "column 0 chooses a pattern that it lacks",
    );
}

#[test]
fn unknown_transforms() {
    let valid = file_of(Parts::new([], b"a").stored(b"a"));
    for transform in [128, 132, 145, 146, 147, 149, 151] {
        assert_unknown_transform(&valid, 2, transform);
    }
    assert_unknown_transform(&valid, 1, 144);
}
