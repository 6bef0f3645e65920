//! Valid files with columns: each coding, each kind of pattern, and what is only just valid.

use super::good::{Case, forged, scrambled};
use crate::{
    forge::{
        self, Chunk, Lanes,
        columns::{
            Coded, Column, DELTA, Integers, LARGEST, NO_PATTERNS, NUMBER, Parts, dictionary,
            numbers, text, with_base, with_partner,
        },
        short, v2,
    },
    letters::LETTERS,
    samples::MIB,
};

pub fn cases() -> Vec<Case> {
    [codings(), patterns(), sections(), limits()].into_iter().flatten().collect()
}

fn sole(name: &str, chunk: Chunk) -> Case {
    forged(&format!("columns-{name}"), &[v2::sole(chunk)])
}

/// Each section is a stored or a coded block, whichever is shorter.
fn compact(parts: &Parts, original: &[u8]) -> Chunk {
    parts.chunk(original, |_, section| {
        let blocks = [v2::stored_rest(section), forge::coded(section)].into_iter();
        Coded::plain(blocks.min_by_key(|block| block.header.len() + block.payload.len()).unwrap())
    })
}

/// A line for each value of one column.
fn lines(column: Column, values: &[impl ToString]) -> Chunk {
    let original =
        String::from_iter(values.iter().map(|value| format!("is {}\n", value.to_string())));
    compact(&Parts::new([column], &b"is \xFF\0\n".repeat(values.len())), original.as_bytes())
}

fn whole(coding: Vec<u8>, integers: &[i64]) -> Column {
    numbers(coding, NO_PATTERNS, &[], Integers::of(integers))
}

/// A table with a column of each coding, in which no kind of section is empty.
pub fn table(rows: usize) -> (Parts, Vec<u8>) {
    const WORDS: [&str; 3] = ["red", "green", "blue"];
    let mut columns: [Vec<i64>; 4] = Default::default();
    let (mut names, mut choices, mut original, mut time) = (vec![], vec![], String::new(), 1000);
    for (row, number) in scrambled(rows).enumerate() {
        let (word, is_missing) = (if row < 3 { row } else { number as usize % 3 }, row % 7 == 1);
        let [cents, step, wait] = [900, 70, 9].map(|limit| i64::from((number >> 8) % limit));
        let index = if row < 3 { 0 } else { 2 + word as i64 };
        let price =
            if is_missing { "NA".into() } else { format!("{}.{:02}", cents / 100, cents % 100) };
        time += step;
        names.push(format!("n{}", row % 5));
        choices.push(u8::from(is_missing));
        columns
            .iter_mut()
            .zip([index - 64, cents, step, wait])
            .for_each(|(all, one)| all.push(one));
        original += &format!("{},{},{price},{time},{}\n", names[row], WORDS[word], time + wait);
    }
    let [indices, cents, steps, waits] = columns;
    let mut words = Integers::default();
    indices.iter().enumerate().for_each(|(row, &index)| words.push(index, usize::from(row == 1)));
    let columns = [
        text(&names),
        dictionary(&WORDS, words),
        numbers(with_base(NUMBER, 0), &["0.00", "NA"], &choices, Integers::of(&cents)),
        whole(with_base(DELTA, 1000), &steps),
        whole(with_partner(3), &waits),
    ];
    let skeleton = b"\xFF\0,\xFF\x01,\xFF\x02,\xFF\x03,\xFF\x04\n".repeat(rows);
    (Parts::new(columns, &skeleton), original.into())
}

fn codings() -> Vec<Case> {
    let long = "long".repeat(20);
    let values = ["one", "", &long, "\0\r"];
    let indices = Integers::of(&[0, 1, 0, 2, 0, 0, 1, 3, 4, 5].map(|index| index - 64));
    let entries = ["a", "a", "bc", "a", "", "a", "a", "bc", "", "a"];
    let differences = [
        whole(with_base(NUMBER, 100), &[0, 5]),
        whole(with_base(DELTA, -3), &[1, 4]),
        whole(with_partner(0), &[-1, 200]),
        whole(with_partner(1), &[2, -9]),
    ];
    // A difference may be used before its partner.
    let skeleton = b"\xFF\x03 \xFF\x03 \xFF\x02 \xFF\0 \xFF\x01 \xFF\x02 \xFF\0 \xFF\x01.....";
    // Both ends of each form, except that the last form's are too large to be numbers.
    let ends = [6, 13, 19, 27, 34, 42, 50].map(|bits| 1i64 << bits);
    let ends = ends.map(|end| [end - 1, -end, end, -end - 1]).concat();
    let mut long_forms = Integers::default();
    (0..8).for_each(|len| [5, -5].into_iter().for_each(|integer| long_forms.push(integer, len)));
    let long_forms = numbers(with_base(NUMBER, 0), NO_PATTERNS, &[], long_forms);
    vec![
        sole("text", lines(text(&values), &values)),
        sole("dictionary", lines(dictionary(&["a", "bc", "", "a"], indices), &entries)),
        sole("number", lines(whole(with_base(NUMBER, -7), &[0, 7, 300, -1]), &[-7, 0, 293, -8])),
        sole("delta", lines(whole(with_base(DELTA, 10), &[1, 0, -20, 500]), &[11, 11, -9, 491])),
        sole(
            "difference",
            Parts::new(differences, skeleton).stored(b"0 -7 99 100 -2 305 105 2....."),
        ),
        sole("integers-of-every-form", lines(whole(with_base(NUMBER, 0), &ends), &ends)),
        sole("integers-in-long-forms", lines(long_forms, &[5, -5].repeat(8))),
    ]
}

/// Each file has a chunk for each pattern, and then one that chooses among them all.
fn patterns() -> Vec<Case> {
    let file = |name: &str, rows: &[(i64, &str, &str)]| {
        let chunk = |rows: &[(i64, &str, &str)]| {
            let (integers, patterns, values): (Vec<_>, Vec<_>, Vec<_>) =
                rows.iter().copied().collect();
            let choices = Vec::from_iter((0..rows.len() as u8).filter(|_| rows.len() > 1));
            let column =
                numbers(with_base(NUMBER, 0), &patterns, &choices, Integers::of(&integers));
            lines(column, &values)
        };
        forged(
            &format!("columns-patterns-{name}"),
            &Vec::from_iter(rows.chunks(1).chain([rows]).map(chunk)),
        )
    };
    let (longest, too_long) = ("7".repeat(31), "7".repeat(32));
    let decimals = [
        (-1250, "0", "-1250"),
        (-1250, "0.999", "-1.25"),
        (-1250, "0.000", "-1.250"),
        (0, "0", "0"),
        (0, "0.99", "0"),
        (-5, "0.99", "-0.05"),
        (1000, "0.099", "1.0"),
        (-LARGEST, "0.000000000000000", "-9.999999999999999"),
    ];
    let almost_decimals = [
        (-12, "0.", "2."),
        (-1200, "0.90", "2.00"),
        (-12, "00", "12"),
        (-12, "0.0000000000000000", "0.0000000000000012"),
    ];
    let others = [
        (-1250, "00:00:00", "00:12:50"),
        (-1250, "NA", "NA"),
        (12, "", ""),
        (12, &longest, "7777777777777770000000000000012"),
    ];
    vec![
        file("decimal", &decimals),
        file("almost-decimal", &almost_decimals),
        file("other", &others),
        file("of-32-bytes", &[(12, &too_long, &too_long), (12, "0", "12")]),
    ]
}

/// With LZ77 in each section that has room for its lanes.
fn with_matches(parts: &Parts, original: &[u8]) -> Chunk {
    parts.chunk(original, |_, section| match Lanes::find(section) {
        lanes if lanes.total() > section.len() => Coded::plain(v2::stored_rest(section)),
        lanes => Coded::with_matches(section, &lanes, short::built_in),
    })
}

fn sections() -> Vec<Case> {
    let (parts, original) = table(12);
    let built_in = parts.chunk(&original, |name, bytes| Coded::plain(short::built_in(name, bytes)));
    let rounded = parts.chunk(&original, |name, bytes| Coded::plain(short::rounded(name, bytes)));
    let shared = Parts::new([text(&[""; 0])], b"DECK")
        .chunk(b"DECK", |_, section| Coded::plain(forge::shared(&LETTERS, section)));
    let split =
        Parts { columns: vec![text(&[b"\xFF\0"])], skeleton: [b"a\xFF".into(), b"\0b".into()] };
    let second = Parts { columns: vec![text(&["ab"])], skeleton: [vec![], b"\xFF\0c".into()] };
    let among_others = [
        compact(&parts, &original),
        v2::plain(b"plain", v2::stored_rest(b"plain")),
        lines(text(&["again"]), &["again"]),
    ];
    let (many, many_lines) = table(140);
    vec![
        sole("built-in-blocks", built_in),
        sole("rounded-blocks", rounded),
        sole("shared-block", shared),
        sole("sections-with-lz77", with_matches(&many, &many_lines)),
        sole("marker-across-sections", split.stored(b"a\xFF\0b")),
        sole("skeleton-in-its-second-section", second.stored(b"abc")),
        forged("columns-among-other-chunks", &among_others),
    ]
}

fn limits() -> Vec<Case> {
    let stored = |name, columns: &[Column], skeleton: &[u8], original: &[u8]| {
        sole(name, Parts::new(columns, skeleton).stored(original))
    };
    let without_rows = [
        text(&[""; 0]),
        dictionary(&[""; 0], Integers::default()),
        whole(with_base(NUMBER, i64::MIN), &[]),
        numbers(with_base(DELTA, i64::MAX), &["0.0"], &[], Integers::default()),
        whole(with_partner(3), &[]),
    ];
    let mut most_columns = vec![text(&[""; 0]); 253];
    most_columns
        .extend([with_base(NUMBER, 40), with_partner(253)].map(|coding| whole(coding, &[1])));

    let (most, least) = ((1 << 58) - 1, -1 << 58);
    let largest = [
        whole(with_base(NUMBER, LARGEST - most), &[most]),
        whole(with_base(NUMBER, -LARGEST - least), &[least]),
    ];
    let patterns =
        (0..=255).map(|index| format!("{index:08b}").replace('0', "x").replace('1', "y"));
    let (patterns, choices) = (Vec::from_iter(patterns), Vec::from_iter(0..=255));
    let most_patterns = numbers(with_base(NUMBER, 0), &patterns, &choices, Integers::of(&[0; 256]));

    let original = vec![b'a'; 8 * MIB];
    let lanes = Lanes::of(&[(b"a", original.len() - 1, 1)], b"");
    let longest = Parts::new([], &original).chunk(&original, |_, section| {
        Coded::with_matches(section, &lanes, |_, lane| v2::stored_rest(lane))
    });
    vec![
        stored("none", &[], b"a", b"a"),
        stored("without-rows", &without_rows, b"word", b"word"),
        stored("most-columns", &most_columns, b"\xFF\xFE \xFF\xFD", b"42 41"),
        stored(
            "largest-numbers",
            &largest,
            b"\xFF\0\xFF\x01",
            format!("{LARGEST}-{LARGEST}").as_bytes(),
        ),
        stored("sections-of-three-times-the-chunk", &[text(&["ab", ""])], b"\xFF\0\xFF\0c", b"abc"),
        sole("most-patterns", lines(most_patterns, &patterns)),
        sole("longest-section", longest),
    ]
}
