//! Every splitter on records and on arbitrary bytes, and the parts against their plain definitions.

use fastrand::Rng;

use super::{
    integers::{self, Integers, tails_len},
    pattern::from_eight_digits,
    print::{BATCH, eight_digits},
    split::Dialect,
    *,
};
use crate::{
    buffer::Buffer,
    kernel::{Kernel, dispatch},
    transform::{AnyTransform, Layout, Sections, Workspace},
};

const fn delimited(delimiter: u8, row_end: u8, width: u8) -> Syntax {
    Syntax::Delimited(Dialect { delimiter, row_end, width })
}

const SYNTAXES: [Syntax; 13] = [
    delimited(b',', b'\n', 200),
    delimited(b'\t', b'\n', 2),
    delimited(b' ', b'\n', 200),
    delimited(0x1F, 0x1E, 200),
    Syntax::Tuples,
    Syntax::Fixed,
    Syntax::Json { is_nested: true },
    Syntax::Json { is_nested: false },
    Syntax::Xml { is_keyed: true },
    Syntax::Xml { is_keyed: false },
    Syntax::Pairs,
    Syntax::Log,
    Syntax::Fastq,
];

/// Returns the sections of `text`, if it has columns, once they have given it back.
fn round_trip(
    kernel: Kernel,
    syntax: Syntax,
    text: &[u8],
    workspace: &mut Workspace,
) -> Option<Sections> {
    let (transform, mut sections) = (AnyTransform::Columns(Some(syntax)), Sections::default());
    transform.apply(kernel, text, &mut sections, workspace)?;
    let (mut list, mut layout) = (Buffer::default(), Layout::default());
    list.append(&sections.parameters);
    sections.all.iter().for_each(|(range, _)| Sections::list(range.len(), false, &mut list));
    transform.read_layout(&mut &list[..], 0, text.len(), &mut layout).unwrap();
    let mut pool = [&sections.bytes[..], &vec![0xAA; layout.spare_len]].concat();
    let mut restored = vec![0; text.len()];
    transform.undo(kernel, &layout, &mut pool, [None; _], &mut restored, workspace).unwrap();
    assert!(restored == text, "{syntax:?}");
    Some(sections)
}

fn value(rng: &mut Rng, kind: usize, row: usize) -> Vec<u8> {
    const ODD: [&[u8]; 16] = [
        b"007",
        b"1.10",
        b"-0",
        b"-0.0",
        b"1e5",
        b"123456789012345678901234567890",
        b"",
        b"NA",
        b"\"",
        b"\xFF\x00",
        b".5",
        b"5.",
        b"9999999999999999",
        b"-9999999999999999",
        b"0.30000000000000004",
        b"0x",
    ];
    let text = match if rng.u8(..30) == 0 { rng.usize(..12) } else { kind } {
        0 => row.to_string(),
        1 => (row + rng.usize(..3)).to_string(),
        2 => (f64::from(rng.i32(-5000..5000)) / 100.0).to_string(),
        3 => format!(
            "2024-05-{:02} 10:{:02}:{:02},{:03}",
            1 + row / 99,
            row / 9 % 60,
            row % 60,
            rng.u32(..1000)
        ),
        4 => ["north", "south", "east", "west"][row * row % 7 % 4].into(),
        5 => ["N", "S", "E", "W"][row * row % 7 % 4].into(),
        6 => format!("{:x}", rng.u64(..)),
        7 => format!("10.0.{}.{}:{}", rng.u8(..3), rng.u8(..), rng.u16(..)),
        8 => (rng.i64(..) >> rng.u32(..64)).to_string(),
        9 => "long".repeat(rng.usize(..300) >> rng.u32(..8)),
        _ => return ODD[rng.usize(..ODD.len())].to_vec(),
    };
    text.into_bytes()
}

#[test]
fn every_splitter_gives_back_any_records_and_any_bytes() {
    const FORMS: [[&str; 3]; 12] = [
        ["", "\x1F", "\x1E"],
        ["<r a=\"", "\" b='1'><c n=\"", "\">text</c></r>\n"],
        ["<tr><td>", "</td><td>", "</td></tr>"],
        ["k=", " key=\"q\" other.key=", "\n"],
        ["7\tID=x", ";Parent=g", ":9\n"],
        ["", ",", "\n"],
        ["\"", "\",\"", "\"\r\n"],
        ["", "\t", "\n"],
        ["at ", " and ", "\n"],
        ["INSERT INTO t VALUES (", ", ", ");\n"],
        ["{\"a\":[", "],\"b\":[", "]},"],
        ["@", " ", "\nACGT\n+\nIIII\n"],
    ];
    let (mut rng, mut workspace, mut taken) =
        (Rng::with_seed(1), Workspace::default(), [0; SYNTAXES.len()]);
    for case in 0..300 {
        let [start, between, end] = FORMS[case % FORMS.len()].map(str::as_bytes);
        let first = rng.usize(..10);
        let kinds = first..first + rng.usize(1..6);
        let mut text = Vec::new();
        for row in 0..rng.usize(..200) {
            let values = Vec::from_iter(kinds.clone().map(|kind| value(&mut rng, kind % 11, row)));
            text.extend([start, &values.join(between), end].concat());
        }
        // From a few marks out of place to nothing but noise.
        for _ in 0..text.len() >> rng.u32(..16) {
            let (at, marks) =
                (rng.usize(..text.len()), b",\t \n\r\"'\\(){}[]<>/=;:.-0019ax@+\x1E\xFF");
            text[at] = if case % 5 == 0 { rng.u8(..) } else { marks[rng.usize(..marks.len())] };
        }
        let text = &text[rng.usize(..=text.len() / 8)..];
        for (syntax, taken) in SYNTAXES.into_iter().zip(&mut taken) {
            let mut outputs = Kernel::available().map(|kernel| {
                round_trip(kernel, syntax, text, &mut workspace)
                    .map(|sections| sections.bytes.into_vec())
            });
            let first = outputs.next().flatten();
            assert!(outputs.all(|other| other == first), "case {case}, {syntax:?}");
            *taken += usize::from(first.is_some());
        }
    }
    assert!(taken.iter().all(|&count| count >= 10), "{taken:?}");
}

#[test]
fn each_column_gets_the_coding_that_suits_it() {
    let mut rng = Rng::with_seed(1);
    let line = |row: u64| {
        let (start, side) = (rng.u32(..1 << 30), rng.usize(..4));
        let (name, letter) = (["north", "south", "east", "west"][side], ["N", "S", "E", "W"][side]);
        format!(
            "{},{start},{},same,{name},{letter},x{:x}y\n",
            3 * row,
            start + rng.u32(..9),
            rng.u128(..)
        )
    };
    let text = String::from_iter((0..2000).map(line));
    let sections =
        round_trip(Kernel::default(), SYNTAXES[0], text.as_bytes(), &mut Workspace::default())
            .unwrap();
    let mut columns = Vec::new();
    read_columns(&mut &sections.parameters[..], 0, &mut columns).unwrap();
    let mut codings =
        Vec::from_iter(sections_of(&columns).filter_map(|(section, _)| section.coding()));
    codings.dedup();
    assert_eq!(
        (columns.len(), codings),
        (5, vec!["delta", "number", "difference", "dictionary", "text"])
    );
}

#[test]
fn any_earlier_column_may_be_a_partner() {
    let mut rng = Rng::with_seed(1);
    let line = |_| {
        let numbers = [(); 9].map(|()| rng.u32(..1 << 30));
        format!("{},{}\n", numbers.map(|number| number.to_string()).join(","), numbers[0] + 1)
    };
    let text = String::from_iter((0..500).map(line));
    let sections =
        round_trip(Kernel::default(), SYNTAXES[0], text.as_bytes(), &mut Workspace::default());
    let mut columns = Vec::new();
    read_columns(&mut &sections.unwrap().parameters[..], 0, &mut columns).unwrap();
    assert_eq!(columns[9], Column::Numbers(layout::Origin::Partner(0)));
}

#[test]
fn integers_of_every_width_come_back() {
    let edges =
        (0..57).flat_map(|bits| [(1i64 << bits) - 1, 1 << bits, -1 << bits, (-1 << bits) - 1]);
    let (integers, [mut heads, mut tails]) = (Vec::from_iter(edges), <[Buffer; 2]>::default());
    integers::write(&integers, &mut heads, &mut tails);
    assert_eq!((heads[0], tails_len(&heads)), (64, tails.len()));
    let (sections, mut found) = ([&heads[..], &tails, &[0; BATCH]].concat(), Vec::new());
    let (mut unread, mut batch) =
        (Integers { heads: 0..heads.len(), tails: heads.len()..sections.len() }, [0; BATCH]);
    while !unread.heads.is_empty() {
        let count = dispatch!(Kernel::default(), |simd| unread.read(simd, &sections, &mut batch));
        found.extend_from_slice(&batch[..count]);
    }
    assert_eq!(found, integers);
}

#[test]
fn digits_are_those_of_the_standard_library() {
    let numbers = (0..100_000_000).step_by(9973).chain(0..10_000).chain([99_999_999; BATCH]);
    for numbers in Vec::from_iter(numbers).as_chunks().0 {
        let mut all = [[0; 8]; BATCH];
        eight_digits(numbers, &mut all);
        for (&number, digits) in numbers.iter().zip(all) {
            assert_eq!(digits.map(|digit| b'0' + digit), format!("{number:08}").as_bytes());
            assert_eq!(from_eight_digits(digits), u64::from(number));
        }
    }
}

#[test]
fn a_zone_or_lone_carriage_returns_do_not_hide_a_column_of_times() {
    for (zone, end) in [("+05:30", '\n'), ("-0800", '\r'), ("+01", '\n'), ("Z", '\r')] {
        let line =
            |row| format!("2024-05-06T10:00:{:02}.{:06}{zone},a,b,c{end}", row / 99, row % 99 * 7);
        let text = String::from_iter((0..2000).map(line));
        let (kernel, text) = (Kernel::default(), text.as_bytes());
        let sections = round_trip(kernel, detect(kernel, text)[0], text, &mut Workspace::default());
        assert_eq!(sections.unwrap().parameters[..2], [1, 3], "one column of deltas with {zone}");
    }
}

#[test]
fn a_long_value_is_divided_only_if_its_first_digits_vary() {
    let column_count = |value: &dyn Fn(u64, u64) -> String| {
        let mut rng = Rng::with_seed(1);
        let text = String::from_iter((0..3000).map(|row| value(row, rng.u64(..)) + ",a\n"));
        let sections =
            round_trip(Kernel::default(), SYNTAXES[0], text.as_bytes(), &mut Workspace::default());
        sections.unwrap().parameters[0]
    };
    for places in [2, 3, 6] {
        let time = |row: u64, random: u64| {
            let fraction = random % 10u64.pow(places as u32);
            format!("2024-05-06T10:{:02}:{:02}.{fraction:0places$}Z", row / 60, row % 60)
        };
        assert_eq!(column_count(&time), 1, "a time with {places} places");
    }
    assert_eq!(column_count(&|row, random| format!("{:010}-{row:010}", random >> 32)), 2);
}

#[test]
fn a_splitter_is_skipped_only_if_its_rival_found_the_same_fields() {
    let mut rng = Rng::with_seed(1);
    let mut workspace = Workspace::default();
    // Only with `a` at both depths does it matter whether the outer keys name a column.
    for (inner, are_same) in [("c", true), ("a", false)] {
        let record = |row| format!("{{\"a\":{row},\"b\":{{\"{inner}\":{}}}}}\n", rng.u16(..));
        let text = String::from_iter((0..200).map(record));
        let is_coded = |is_nested, workspace: &mut Workspace| {
            let syntax = Syntax::Json { is_nested };
            round_trip(Kernel::default(), syntax, text.as_bytes(), workspace).is_some()
        };
        workspace.expect_splitters(2);
        assert!(is_coded(true, &mut workspace));
        assert_eq!(is_coded(false, &mut workspace), !are_same);
        assert!(is_coded(false, &mut workspace), "the rivals are forgotten after the last");
    }
}
