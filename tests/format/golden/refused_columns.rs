//! Each rule about columns that `docs/format.md` calls invalid or unknown, and its error.

use super::rules::Rule;
use crate::{
    forge::{
        self, Chunk, Lanes,
        columns::{
            self, Coded, Column, DELTA, Integers, LARGEST, NO_PATTERNS, NUMBER, Parts, text,
            with_base, with_partner,
        },
        short, v2, varint,
    },
    letters::LETTERS,
    reference::Refusal::{self, Invalid, Unknown},
    samples::MIB,
};

/// Long enough for the sections of most cases.
const LEN: usize = 1000;

/// For each rule: its name, the chunks that break it, the reference's refusal and the library's.
macro_rules! rules {
    ($($name:literal: $chunks:expr => $refusal:expr, $message:expr;)*) => {
        fn of_bodies() -> Vec<Rule> {
            vec![$(Rule::new(
                concat!("columns-", $name),
                $refusal,
                $chunks.map(|chunk| (forge::stream(&[v2::sole(chunk)]), $message)),
            )),*]
        }
    };
}

pub fn rules() -> Vec<Rule> {
    of_bodies().into_iter().chain(of_transforms()).collect()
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
    "skeleton-that-ends-in-a-marker": [with_skeleton([text(&["a"])], b"\xFF\0\xFF")]
        => Invalid("the skeleton ends in a marker"), "the skeleton ends in the middle of a marker";
    "marker-for-no-column": [with_skeleton([text(&["a"])], b"\xFF\0\xFF\x01")]
        => Invalid("a marker's column does not exist"), "column 1 does not exist";
    "marker-for-column-255": [with_skeleton(vec![text(&[""; 0]); 255], b"\xFF\xFF")]
        => Invalid("a marker's column does not exist"), "column 255 does not exist";
    "marker-without-a-value":
        [text(&["a"]), dictionary(&["a"], &[0]), zeros(0), zeros(1), zeros(64)]
            .map(|column| with_skeleton([column], &b"\xFF\0".repeat(65)))
        => Invalid("a column has no value left"), "column 0 has fewer values than markers";
    "value-without-a-marker":
        [(text(&["a", ""]), 1), (dictionary(&["a"], &[0, 1]), 1), (zeros(1), 0), (zeros(65), 64)]
            .map(|(column, markers)| with_skeleton([column], &b"\xFF\0".repeat(markers)))
        => Invalid("no marker takes a value"), "column 0 has values that no marker takes";
    "too-little-output": [Parts::new([text(&["ab"])], b"\xFF\0c").stored(b"abcd")]
        => Invalid("the columns do not yield the original length"),
            "skeleton and columns come to 3 bytes, in a chunk of 4";
    "too-much-output":
        [b"\xFF\0c", b"c\xFF\0"].map(|skeleton| Parts::new([text(&["ab"])], skeleton).stored(b"ab"))
        => Invalid("the columns do not yield the original length"),
            "skeleton and columns come to 3 bytes, in a chunk of 2";

    "coding-5": [body(&[1, 5, 0, 0, 0])] => Unknown("coding"), "column coding 5 at offset 14";
    "coding-255": [body(&[2, 0, 255, 0, 0])] => Unknown("coding"), "column coding 255 at offset 15";
    "malformed-varint": [&[1, 2, 0x80, 0][..], &[0, 0x82, 0, 0]].map(body)
        => Invalid("a varint ends in a needless 0"), "malformed number";
    "partner-not-earlier": [1, 2, 255, 256, 1 << 32].map(|to| partnered(zeros(1), to))
        => NO_PARTNER, "column 1 has no partner to count from";
    "partner-without-numbers":
        [text(&["1"]), dictionary(&["1"], &[0])].map(|first| partnered(first, 0))
        => NO_PARTNER, "column 1 has no partner to count from";
    "partner-with-a-partner":
        [of([zeros(1), whole(with_partner(0), &[0]), whole(with_partner(1), &[0])])]
        => NO_PARTNER, "column 2 has no partner to count from";
    "partner-with-other-rows": [0, 2].map(|rows| partnered(zeros(rows), 0))
        => Invalid("a partner has more or fewer rows"),
            "column 1 has not as many rows as its partner";

    "section-too-long":
        [columns::with_body(&vec![0; 3 * MIB], &[vec![0], varint(16 * MIB + 2), vec![0]].concat())]
        => Invalid("a section is longer than 8,388,608 bytes"),
            "sections claim 8388609 bytes, but their chunk has room for 8388608";
    "sections-too-long-together": [Parts::new([text(&["a"])], b"\xFF\0").stored(b"a")]
        => Invalid("the sections exceed three times the original length"),
            "sections claim 4 bytes, but their chunk has room for 3";
    "empty-section-with-lz77": [body(&[0, 2, 1, 0, b'a'])]
        => Invalid("an empty section has LZ77"), "the length of a section with LZ77 is 0, outside 1 to 8388608";
    "body-that-ends-early":
        [&[1][..], &[1, 2], &[1, 0], &[0, 2], &[0, 2, 0], &[0, 4, 0, 0, b'a'], &[0, 7, 0]].map(body)
        => Invalid("the body ends early"), OVERRUN;
    "bytes-after-the-last-section": [columns::with_body(b"a", &[0, 2, 0, 0, b'a', 0, 0])]
        => Invalid("bytes are left after the last block"),
            "2 unused bytes at the end of a chunk or block";
    "block-across-sections": [columns::with_body(b"ab", &[0, 2, 2, 16, b'a', b'b'])]
        => Invalid("a block reaches past its chunk or lane"), "a block's length is 2, outside 1 to 1";
    "match-across-sections": [second_section(b"cccc", &Lanes::of(&[(b"", 4, 1)], b""))]
        => Invalid("a match begins before the chunk"),
            "a distance of 1 reaches before the chunk, from its byte 0";
    "short-block-for-a-long-section": [1, 32_769].map(|coded| Parts::new([], &[b' '; 32_769]).chunk(
            &[b' '; 32_769], |table, section| Coded::plain(short::built_in(table, &section[..coded]))))
        => Invalid("a short block stands for more than 32,768 bytes"),
            "a block's length is 32769, outside 1 to 32768";
    "section-after-a-shared-block":
        [Parts { columns: Vec::new(), skeleton: [b"DECK".into(), b"E".into()] }
            .chunk(b"DECKE", |_, section| Coded::plain(forge::shared(&LETTERS, section)))]
        => Invalid("bytes are left after a shared block"),
            "6 unused bytes at the end of a chunk or block";
    "string-without-an-end":
        [text(&[""]), dictionary(&[], &[0]), zeros(1)].map(|column| with_section(column, 0, b"0\n0"))
        => Invalid("a string is not ended"), "column 0 has an entry without an end";

    "too-few-tails": [with_section(zeros(1), 2, &[160]), with_section(dictionary(&["a"], &[]), 1, &[159])]
        => Invalid("the tails end early"), "column 0 has tails that do not fit its heads";
    "too-many-tails": [with_section(zeros(1), 3, &[0]), with_section(dictionary(&["a"], &[0]), 2, &[0])]
        => Invalid("tails are left"), "column 0 has tails that do not fit its heads";

    "negative-index": [-1, -1 << 32].map(|index| of([dictionary(&["a"], &[0, index])]))
        => Invalid("an index is negative"), LACKS_ENTRY;
    "new-entry-not-there": [of([dictionary(&[], &[0])]), of([dictionary(&["a"], &[0, 0])])]
        => Invalid("no entry is left to become known"), LACKS_ENTRY;
    "repeat-in-the-first-row": [of([dictionary(&["a"], &[1, 0])])]
        => Invalid("the first row repeats the row before"), LACKS_ENTRY;
    "entry-not-known":
        [3, 4, (1 << 32) + 2].map(|index| of([dictionary(&["a", "b"], &[0, index, 0])]))
        => Invalid("an entry is not known"), LACKS_ENTRY;
    "entry-that-never-becomes-known":
        [of([dictionary(&["a"], &[])]), of([dictionary(&["a", "b"], &[0, 2])])]
        => Invalid("an entry never becomes known"), "column 0 has entries that no row takes";

    "number-too-large": [
            whole(with_base(NUMBER, LARGEST), &[1]),
            whole(with_base(NUMBER, 0), &[-LARGEST - 1]),
            whole(with_base(NUMBER, i64::MAX), &[1]),
            whole(with_base(DELTA, i64::MIN), &[0]),
            whole(with_base(DELTA, 0), &[LARGEST, 1, -1]),
            columns::numbers(with_base(NUMBER, LARGEST), &["NA"], &[], Integers::of(&[1])),
            columns::numbers(with_base(NUMBER, LARGEST), &[[b'x'; 32]], &[], Integers::of(&[1])),
        ].map(|column| of([column]))
        => TOO_LARGE, "column 0 has a number of more than 16 digits";
    "difference-too-large":
        [of([whole(with_base(NUMBER, LARGEST), &[0]), whole(with_partner(0), &[1])])]
        => TOO_LARGE, "column 1 has a number of more than 16 digits";
    "more-than-256-patterns": [patterned(&["0"; 257], &[0; 257], 257)]
        => Invalid("more than 256 patterns"), "column 0 has too many patterns";
    "more-patterns-than-rows": [patterned(&["0"; 2], &[], 0), patterned(&["0"; 3], &[0; 2], 2)]
        => Invalid("the patterns outnumber the rows"), "column 0 has too many patterns";
    "choices-with-one-pattern": [patterned(&[], &[0], 1), patterned(&["0"], &[0], 1)]
        => Invalid("one pattern has choices"), "column 0 has choices that do not fit its heads";
    "choices-of-another-length": [0, 1, 3].map(|len| patterned(&["0"; 2], &vec![0; len], 2))
        => Invalid("more or fewer choices than rows"),
            "column 0 has choices that do not fit its heads";
    "choice-of-no-pattern": [2, 255].map(|choice| patterned(&["0"; 2], &[0, choice], 2))
        => Invalid("a choice names no pattern"), "column 0 chooses a pattern that it lacks";
}

fn of_transforms() -> [Rule; 2] {
    let valid = forge::stream(&[v2::sole(Parts::new([], b"a").stored(b"a"))]);
    let with = |version: u8, transform: u8| {
        let file = [&valid[..4], &[version, transform], &valid[6..]].concat();
        (file, format!("transform {transform} at offset 5"))
    };
    let other_flags =
        [150, 24, 28, 128, 132, 145, 146, 147, 149, 151, 152].map(|byte| with(2, byte));
    [
        Rule::new("columns-with-other-flags", Unknown("transform"), other_flags),
        Rule::new("columns-in-version-1", Unknown("transform"), [with(1, 148), with(1, 144)]),
    ]
}
