//! Each rule about columns that `docs/format.md` calls invalid or unknown, and its error.

use huff::Error;

use super::{LARGEST, NO_PATTERNS, decode, file_of};
use crate::{
    decode_everywhere,
    forge::{
        self, Chunk, Lanes,
        columns::{
            self, Coded, Column, DELTA, Integers, NUMBER, Parts, text, with_base, with_partner,
        },
        short, v2, varint,
    },
    letters::LETTERS,
    reference::{
        self,
        Refusal::{self, Invalid, Unknown},
    },
    samples::MIB,
};

/// Long enough for the sections of most cases.
const LEN: usize = 1000;

#[track_caller]
fn assert_refused(chunk: Chunk, rule: Refusal, message: &str) {
    let is_unknown = matches!(rule, Unknown(_));
    assert_eq!(reference::decode(&file_of(chunk.clone()), Some(&LETTERS)), Err(rule));
    match decode(chunk).unwrap_err() {
        Error::Damaged { cause, .. } if !is_unknown => assert_eq!(cause.to_string(), message),
        Error::Unsupported { field, value, .. } if is_unknown => {
            assert_eq!(format!("{field} {value}"), message)
        }
        error => panic!("{error}"),
    }
}

/// A test for each rule: the chunks that break it, the reference's refusal and the library's.
macro_rules! rules {
    ($($name:ident: $chunks:expr => $rule:expr, $message:expr;)*) => {$(
        #[test]
        fn $name() {
            for chunk in $chunks {
                assert_refused(chunk, $rule, $message);
            }
        }
    )*};
}

fn body(bytes: &[u8]) -> Chunk {
    columns::with_body(&[0; LEN], bytes)
}

fn with_skeleton(columns: impl Into<Vec<Column>>, skeleton: &[u8]) -> Chunk {
    Parts::new(columns, skeleton).stored(&[0; LEN])
}

/// Each column has a marker for each of its heads.
fn of(columns: impl Into<Vec<Column>>) -> Chunk {
    let (columns, mut skeleton) = (columns.into(), Vec::new());
    for (number, Column { sections, .. }) in columns.iter().enumerate() {
        let rows = sections.iter().nth_back(1).map_or(1, Vec::len);
        skeleton.extend([0xFF, number as u8].repeat(rows));
    }
    with_skeleton(columns, &skeleton)
}

fn dictionary(entries: &[&str], indices: &[i64]) -> Column {
    columns::dictionary(
        entries,
        Integers::of(&Vec::from_iter(indices.iter().map(|index| index - 64))),
    )
}

fn whole(coding: Vec<u8>, integers: &[i64]) -> Column {
    columns::numbers(coding, NO_PATTERNS, &[], Integers::of(integers))
}

fn zeros(rows: usize) -> Column {
    whole(with_base(NUMBER, 0), &vec![0; rows])
}

fn patterned(patterns: &[&str], choices: &[u8], rows: usize) -> Chunk {
    of([columns::numbers(with_base(NUMBER, 0), patterns, choices, Integers::of(&vec![0; rows]))])
}

fn with_section(mut column: Column, index: usize, bytes: &[u8]) -> Chunk {
    column.sections[index] = bytes.into();
    of([column])
}

/// Column 1 has this partner.
fn partnered(first: Column, partner: usize) -> Chunk {
    of([first, whole(with_partner(partner), &[0]), zeros(1)])
}

/// The skeleton's sections are `abc` and then this, which is coded with these lanes.
fn second_section(section: &[u8], lanes: &Lanes) -> Chunk {
    let parts = Parts { columns: Vec::new(), skeleton: [b"abc".into(), section.into()] };
    parts.chunk(&parts.skeleton.concat(), |_, section| match section {
        b"abc" => Coded::plain(v2::stored_rest(section)),
        _ => Coded::with_matches(section, lanes, |_, lane| v2::stored_rest(lane)),
    })
}

const OVERRUN: &str = "a block runs past the end of its chunk";
const LACKS_ENTRY: &str = "column 0 names an entry that it lacks";
const NO_PARTNER: Refusal = Invalid("a partner is not an earlier column with coding 2 or 3");
const TOO_LARGE: Refusal = Invalid("a number has more than 16 digits");

rules! {
    a_skeleton_that_ends_in_a_marker: [with_skeleton([text(&["a"])], b"\xFF\0\xFF")]
        => Invalid("the skeleton ends in a marker"), "the skeleton ends in the middle of a marker";
    a_marker_for_no_column: [with_skeleton([text(&["a"])], b"\xFF\0\xFF\x01")]
        => Invalid("a marker's column does not exist"), "column 1 does not exist";
    a_marker_for_column_255: [with_skeleton(vec![text(&[""; 0]); 255], b"\xFF\xFF")]
        => Invalid("a marker's column does not exist"), "column 255 does not exist";
    a_marker_without_a_value:
        [text(&["a"]), dictionary(&["a"], &[0]), zeros(0), zeros(1), zeros(64)]
            .map(|column| with_skeleton([column], &b"\xFF\0".repeat(65)))
        => Invalid("a column has no value left"), "column 0 has fewer values than markers";
    a_value_without_a_marker:
        [(text(&["a", ""]), 1), (dictionary(&["a"], &[0, 1]), 1), (zeros(1), 0), (zeros(65), 64)]
            .map(|(column, markers)| with_skeleton([column], &b"\xFF\0".repeat(markers)))
        => Invalid("no marker takes a value"), "column 0 has values that no marker takes";
    too_little_output: [Parts::new([text(&["ab"])], b"\xFF\0c").stored(b"abcd")]
        => Invalid("the columns do not yield the original length"),
            "skeleton and columns come to 3 bytes, in a chunk of 4";
    too_much_output:
        [b"\xFF\0c", b"c\xFF\0"].map(|skeleton| Parts::new([text(&["ab"])], skeleton).stored(b"ab"))
        => Invalid("the columns do not yield the original length"),
            "skeleton and columns come to 3 bytes, in a chunk of 2";

    coding_5: [body(&[1, 5, 0, 0, 0])] => Unknown("coding"), "column coding 5";
    coding_255: [body(&[2, 0, 255, 0, 0])] => Unknown("coding"), "column coding 255";
    a_malformed_varint: [&[1, 2, 0x80, 0][..], &[0, 0x82, 0, 0]].map(body)
        => Invalid("a varint ends in a needless 0"), "malformed number";
    a_partner_that_is_not_earlier: [1, 2, 255, 256, 1 << 32].map(|to| partnered(zeros(1), to))
        => NO_PARTNER, "column 1 has no partner to count from";
    a_partner_without_numbers:
        [text(&["1"]), dictionary(&["1"], &[0])].map(|first| partnered(first, 0))
        => NO_PARTNER, "column 1 has no partner to count from";
    a_partner_with_a_partner:
        [of([zeros(1), whole(with_partner(0), &[0]), whole(with_partner(1), &[0])])]
        => NO_PARTNER, "column 2 has no partner to count from";
    a_partner_with_other_rows: [0, 2].map(|rows| partnered(zeros(rows), 0))
        => Invalid("a partner has more or fewer rows"),
            "column 1 has not as many rows as its partner";

    a_section_that_is_too_long:
        [columns::with_body(&vec![0; 3 * MIB], &[vec![0], varint(16 * MIB + 2), vec![0]].concat())]
        => Invalid("a section is longer than 8,388,608 bytes"),
            "sections claim 8388609 bytes, but their chunk has room for 8388608";
    sections_that_are_too_long_together: [Parts::new([text(&["a"])], b"\xFF\0").stored(b"a")]
        => Invalid("the sections exceed three times the original length"),
            "sections claim 4 bytes, but their chunk has room for 3";
    an_empty_section_with_lz77: [body(&[0, 2, 1, 0, b'a'])]
        => Invalid("an empty section has LZ77"), "the length of a section with LZ77 is 0, outside 1 to 8388608";
    a_body_that_ends_early:
        [&[1][..], &[1, 2], &[1, 0], &[0, 2], &[0, 2, 0], &[0, 4, 0, 0, b'a'], &[0, 7, 0]].map(body)
        => Invalid("the body ends early"), OVERRUN;
    bytes_after_the_last_section: [columns::with_body(b"a", &[0, 2, 0, 0, b'a', 0, 0])]
        => Invalid("bytes are left after the last block"),
            "2 unused bytes at the end of a chunk or block";
    a_block_across_sections: [columns::with_body(b"ab", &[0, 2, 2, 16, b'a', b'b'])]
        => Invalid("a block reaches past its chunk or lane"), "a block's length is 2, outside 1 to 1";
    a_match_across_sections: [second_section(b"cccc", &Lanes::of(&[(b"", 4, 1)], b""))]
        => Invalid("a match begins before the chunk"),
            "a distance of 1 reaches before the chunk, from its byte 0";
    a_short_block_for_a_long_section: [Parts::new([], &[b' '; 32_769]).chunk(
            &[b' '; 32_769], |table, section| Coded::plain(short::built_in(table, section)))]
        => Invalid("a short block stands for more than 32,768 bytes"),
            "a block's length is 32769, outside 1 to 32768";
    a_section_after_a_shared_block:
        [Parts { columns: Vec::new(), skeleton: [b"DECK".into(), b"E".into()] }
            .chunk(b"DECKE", |_, section| Coded::plain(forge::shared(&LETTERS, section)))]
        => Invalid("bytes are left after a shared block"),
            "6 unused bytes at the end of a chunk or block";
    a_string_without_an_end:
        [text(&[""]), dictionary(&[], &[0]), zeros(1)].map(|column| with_section(column, 0, b"0\n0"))
        => Invalid("a string is not ended"), "column 0 has an entry without an end";

    too_few_tails: [with_section(zeros(1), 2, &[160]), with_section(dictionary(&["a"], &[]), 1, &[159])]
        => Invalid("the tails end early"), "column 0 has tails that do not fit its heads";
    too_many_tails: [with_section(zeros(1), 3, &[0]), with_section(dictionary(&["a"], &[0]), 2, &[0])]
        => Invalid("tails are left"), "column 0 has tails that do not fit its heads";

    a_negative_index: [-1, -1 << 32].map(|index| of([dictionary(&["a"], &[0, index])]))
        => Invalid("an index is negative"), LACKS_ENTRY;
    a_new_entry_that_is_not_there: [of([dictionary(&[], &[0])]), of([dictionary(&["a"], &[0, 0])])]
        => Invalid("no entry is left to become known"), LACKS_ENTRY;
    a_repeat_in_the_first_row: [of([dictionary(&["a"], &[1, 0])])]
        => Invalid("the first row repeats the row before"), LACKS_ENTRY;
    an_entry_that_is_not_known:
        [3, 4, (1 << 32) + 2].map(|index| of([dictionary(&["a", "b"], &[0, index, 0])]))
        => Invalid("an entry is not known"), LACKS_ENTRY;
    an_entry_that_never_becomes_known:
        [of([dictionary(&["a"], &[])]), of([dictionary(&["a", "b"], &[0, 2])])]
        => Invalid("an entry never becomes known"), "column 0 has entries that no row takes";

    a_number_that_is_too_large: [
            whole(with_base(NUMBER, LARGEST), &[1]),
            whole(with_base(NUMBER, 0), &[-LARGEST - 1]),
            whole(with_base(NUMBER, i64::MAX), &[1]),
            whole(with_base(DELTA, i64::MIN), &[0]),
            whole(with_base(DELTA, 0), &[LARGEST, 1, -1]),
            columns::numbers(with_base(NUMBER, LARGEST), &["NA"], &[], Integers::of(&[1])),
            columns::numbers(with_base(NUMBER, LARGEST), &[[b'x'; 32]], &[], Integers::of(&[1])),
        ].map(|column| of([column]))
        => TOO_LARGE, "column 0 has a number of more than 16 digits";
    a_difference_that_is_too_large:
        [of([whole(with_base(NUMBER, LARGEST), &[0]), whole(with_partner(0), &[1])])]
        => TOO_LARGE, "column 1 has a number of more than 16 digits";
    more_than_256_patterns: [patterned(&["0"; 257], &[0; 257], 257)]
        => Invalid("more than 256 patterns"), "column 0 has too many patterns";
    more_patterns_than_rows: [patterned(&["0"; 2], &[], 0), patterned(&["0"; 3], &[0; 2], 2)]
        => Invalid("the patterns outnumber the rows"), "column 0 has too many patterns";
    choices_with_one_pattern: [patterned(&[], &[0], 1), patterned(&["0"], &[0], 1)]
        => Invalid("one pattern has choices"), "column 0 has choices that do not fit its heads";
    choices_of_another_length: [0, 1, 3].map(|len| patterned(&["0"; 2], &vec![0; len], 2))
        => Invalid("more or fewer choices than rows"),
            "column 0 has choices that do not fit its heads";
    a_choice_of_no_pattern: [2, 255].map(|choice| patterned(&["0"; 2], &[0, choice], 2))
        => Invalid("a choice names no pattern"), "column 0 chooses a pattern that it lacks";
}

#[test]
fn columns_with_other_flags_or_in_version_1() {
    let valid = file_of(Parts::new([], b"a").stored(b"a"));
    let in_version_2 =
        [24, 28, 128, 132, 145, 146, 147, 149, 150, 151, 152].map(|transform| (2, transform));
    for (version, transform) in in_version_2.into_iter().chain([(1, 144), (1, 148)]) {
        let file = [&valid[..4], &[version, transform], &valid[6..]].concat();
        assert_eq!(reference::decode(&file, None), Err(Unknown("transform")));
        let error = decode_everywhere(&file, None).unwrap_err().to_string();
        assert!(
            error.starts_with(&format!("unknown transform {transform} at offset 5")),
            "{error}"
        );
    }
}
