//! Valid chunks with any codings, patterns and blocks.

use fastrand::Rng;

use crate::{
    agreement::any_blocks,
    forge::{
        self, Chunk, Lanes,
        columns::{
            self, Coded, Column, DELTA, Integers, LARGEST, NUMBER, Parts, with_base, with_partner,
        },
    },
};

type Values = Vec<Vec<u8>>;

/// The library looks for markers in so many bytes of the skeleton at a time.
pub const WINDOW: usize = 4096;
/// It reads so many rows of a column at a time.
pub const BATCH: usize = 64;

#[derive(Clone, Copy, PartialEq)]
pub enum Size {
    Small,
    /// With several windows and batches, and strings that are longer than a window.
    Large,
}

fn any_string(rng: &mut Rng, size: Size, forbidden: u8) -> Vec<u8> {
    let len = match rng.u32(..900) {
        0 if size == Size::Large => rng.usize(WINDOW - 50..2 * WINDOW + 200),
        ..30 => rng.usize(..200),
        30..40 => [16, 32, 64][rng.usize(..3)] - 1 + rng.usize(..3),
        _ => rng.usize(..8),
    };
    let mut byte = || if rng.bool() { b"ab0\n\0\xFF"[rng.usize(..6)] } else { rng.u8(..) };
    (0..len).map(|_| byte()).filter(|&byte| byte != forbidden).collect()
}

/// Of any magnitude, and often with zeros at its end.
fn any_number(rng: &mut Rng, most_digits: u32) -> i64 {
    let limit = 10i64.pow(rng.u32(..=most_digits));
    let number = rng.i64(0..limit);
    let round = 10i64.pow(rng.u32(..16));
    let number = [number, number, number / round * round, limit - 1][rng.usize(..4)];
    if rng.u8(..3) == 0 { -number } else { number }
}

/// Up to eight digits are printed in a quicker way, so some columns only just exceed that.
fn any_rows(rng: &mut Rng, rows: usize, most_digits: u32) -> Vec<i64> {
    let has_borderline = most_digits <= 8 && rng.bool();
    let number = |_| {
        if has_borderline && rng.usize(..BATCH) == 0 {
            (10i64.pow(8) + rng.i64(-1..=1)) * [1, -1][rng.usize(..2)]
        } else {
            any_number(rng, most_digits)
        }
    };
    (0..rows).map(number).collect()
}

/// A batch's usual pattern is printed first, so the share of the others varies.
fn any_choices(rng: &mut Rng, rows: usize, patterns: usize) -> Vec<u8> {
    let mut usual = rng.usize(..patterns);
    let one_in = [1, 3, 20, 100][rng.usize(..4)];
    let choice = |_| {
        if rng.usize(..2 * BATCH) == 0 {
            usual = rng.usize(..patterns);
        }
        (if rng.usize(..one_in) == 0 { rng.usize(..patterns) } else { usual }) as u8
    };
    (0..rows).map(choice).collect()
}

fn in_any_form(rng: &mut Rng, integers: impl IntoIterator<Item = i64>) -> Integers {
    let mut all = Integers::default();
    for integer in integers {
        all.push(integer, if rng.u8(..8) == 0 { rng.usize(..8) } else { 0 });
    }
    all
}

fn any_dictionary(rng: &mut Rng, size: Size, rows: usize) -> (Column, Values) {
    let mut entries = Values::new();
    let mut values = Values::new();
    let mut integers = Vec::new();
    let novelty = rng.u8(..);
    for row in 0..rows {
        let index = if row == 0 || rng.u8(..) < novelty {
            0
        } else if rng.bool() {
            1
        } else {
            2 + rng.usize(..entries.len())
        };
        if index == 0 {
            entries.push(any_string(rng, size, b'\n'));
        }
        values.push(match index {
            0 => entries[entries.len() - 1].clone(),
            1 => values[row - 1].clone(),
            _ => entries[index - 2].clone(),
        });
        integers.push(index as i64 - 64);
    }
    (columns::dictionary(&entries, in_any_form(rng, integers)), values)
}

enum Pattern {
    Decimal { zeros: usize, nines: usize },
    Other(Vec<u8>),
}

impl Pattern {
    const WHOLE: Self = Self::Decimal { zeros: 0, nines: 0 };

    fn any(rng: &mut Rng) -> Self {
        const ALMOST_DECIMAL: [&str; 8] =
            ["0.", "0.90", "00", "9", "1.0", "-0", "0.0x", "0.0000000099999999"];
        match rng.u8(..6) {
            0 => Self::WHOLE,
            1 | 2 => {
                let places = rng.usize(1..=15);
                let zeros = rng.usize(..=places);
                Self::Decimal { zeros, nines: places - zeros }
            }
            3 => Self::Other(ALMOST_DECIMAL[rng.usize(..8)].into()),
            _ => {
                // Without the digit 0, so that it is no decimal.
                let len = [rng.usize(..10), rng.usize(..40), rng.usize(30..34)][rng.usize(..3)];
                Self::Other(
                    (0..len).map(|_| b"123456789999./:-a\0\xB0\xFF"[rng.usize(..20)]).collect(),
                )
            }
        }
    }

    fn spelled(&self) -> Vec<u8> {
        match self {
            Self::Decimal { zeros: 0, nines: 0 } => b"0".into(),
            Self::Decimal { zeros, nines } => {
                format!("0.{}{}", "0".repeat(*zeros), "9".repeat(*nines)).into()
            }
            Self::Other(bytes) => bytes.clone(),
        }
    }

    /// By arithmetic, where the reference decoder edits a string of digits.
    fn print(&self, number: i64) -> Vec<u8> {
        let mut rest = number.unsigned_abs();
        match self {
            &Self::Decimal { zeros, nines } => {
                let mut places = zeros + nines;
                while places > zeros && rest.is_multiple_of(10) {
                    (rest, places) = (rest / 10, places - 1);
                }
                let sign = if number < 0 { "-" } else { "" };
                let unit = 10u64.pow(places as u32);
                match places {
                    0 => format!("{sign}{rest}").into(),
                    _ => format!("{sign}{}.{:0places$}", rest / unit, rest % unit).into(),
                }
            }
            Self::Other(bytes) => {
                let mut value = bytes.clone();
                let digits = if bytes.len() < 32 { 16 } else { 0 };
                for byte in value.iter_mut().rev().filter(|byte| byte.is_ascii_digit()).take(digits)
                {
                    (*byte, rest) = (b'0' + (rest % 10) as u8, rest / 10);
                }
                value
            }
        }
    }
}

/// `partners` has the column's number and the rows' numbers of each column with a base.
fn any_numbers(
    rng: &mut Rng,
    column: usize,
    rows: usize,
    partners: &mut Vec<(usize, Vec<i64>)>,
) -> (Column, Values) {
    let partner = rng.choice(partners.iter()).filter(|_| rng.bool()).cloned();
    let rows = partner.as_ref().map_or(rows, |(_, numbers)| numbers.len());
    let most_digits = [2, 8, 9, 16][rng.usize(..4)];
    let numbers = any_rows(rng, rows, most_digits);
    // A base may be larger than any number.
    let base =
        if rng.bool() { any_number(rng, most_digits) } else { rng.i64(-9 * LARGEST..9 * LARGEST) };
    if partner.is_none() {
        partners.push((column, numbers.clone()));
    }
    let (coding, added) = match partner {
        Some((partner, theirs)) => (with_partner(partner), theirs),
        None if rng.bool() => (with_base(NUMBER, base), vec![base; rows]),
        None => (with_base(DELTA, base), [&[base], &numbers[..]].concat()),
    };
    let integers =
        in_any_form(rng, numbers.iter().zip(added).map(|(number, added)| number - added));

    let count = [0, 1, rng.usize(2..6), 256][rng.usize(..4)].min(rows.max(1));
    let patterns = Vec::from_iter((0..count).map(|_| Pattern::any(rng)));
    let choices = if count > 1 { any_choices(rng, rows, count) } else { Vec::new() };
    let values = numbers.iter().enumerate().map(|(row, &number)| {
        let choice = choices.get(row).map_or(0, |&choice| choice.into());
        patterns.get(choice).unwrap_or(&Pattern::WHOLE).print(number)
    });
    let spelled = Vec::from_iter(patterns.iter().map(Pattern::spelled));
    (columns::numbers(coding, &spelled, &choices, integers), values.collect())
}

/// The parts of a chunk, and what they decode to.
pub fn any_parts(rng: &mut Rng, size: Size) -> (Parts, Vec<u8>) {
    let count = if rng.u8(..60) == 0 { 255 } else { rng.usize(..7) };
    let mut columns = vec![];
    let mut unread = vec![];
    let mut partners = vec![];
    let mut markers = vec![];
    for number in 0..count {
        let rows = match size {
            _ if count == 255 => rng.usize(..4),
            Size::Large => rng.usize(3 * BATCH..20 * BATCH),
            Size::Small => {
                let about_a_batch = rng.usize(BATCH - 1..=BATCH + 1);
                let rows =
                    [rng.usize(..4), rng.usize(..30), about_a_batch, 2 * BATCH, rng.usize(..600)];
                rows[rng.usize(..5)]
            }
        };
        let (column, values) = match rng.u8(..5) {
            0 => {
                let values = Values::from_iter((0..rows).map(|_| any_string(rng, size, b'\n')));
                (columns::text(&values), values)
            }
            1 => any_dictionary(rng, size, rows),
            _ => any_numbers(rng, number, rows, &mut partners),
        };
        markers.extend(vec![number; values.len()]);
        columns.push(column);
        unread.push(values.into_iter());
    }
    if rng.bool() {
        rng.shuffle(&mut markers);
    }
    let mut skeleton = Vec::new();
    let mut original = Vec::new();
    let gaps = rng.u8(..);
    for marker in [None].into_iter().chain(markers.into_iter().map(Some)) {
        if let Some(column) = marker {
            skeleton.extend([0xFF, column as u8]);
            original.extend(unread[column].next().unwrap());
        }
        let mut gap = if rng.u8(..) < gaps { any_string(rng, size, 0xFF) } else { Vec::new() };
        // Puts the next marker just before, across or just after the end of a window.
        let room = WINDOW - (skeleton.len() + gap.len()) % WINDOW;
        if (3..40).contains(&room) {
            gap.extend(vec![b'_'; room - rng.usize(..3)]);
        }
        skeleton.extend(&gap);
        original.extend(gap);
    }
    let second = skeleton.split_off(rng.usize(..=skeleton.len()));
    let mut parts = Parts { columns, skeleton: [skeleton, second] };

    // Dots, which take no room in the body, bring the chunk within its limits.
    let total: usize = parts.sections().iter().map(|(_, section)| section.len()).sum();
    if original.is_empty() || total > 3 * original.len() || total > original.len() + 1000 {
        let dots = vec![b'.'; 2 * total + 1];
        let [first, second] = parts.skeleton;
        original.extend(&dots);
        parts.skeleton = [[first, second].concat(), dots];
    }
    (parts, original)
}

fn any_coding(rng: &mut Rng, table: &str, section: &[u8]) -> Coded {
    if section.len() > 100 && section.iter().all(|&byte| byte == b'.') {
        return Coded::plain(forge::coded(section));
    }
    let lanes = (section.len() < 300 && rng.bool()).then(|| Lanes::find(section));
    match lanes.filter(|lanes| lanes.total() <= section.len()) {
        Some(lanes) => {
            Coded::with_matches(section, &lanes, |table, lane| any_blocks(rng, table, lane, false))
        }
        None => Coded::plain(any_blocks(rng, table, section, false)),
    }
}

pub fn any_chunk(rng: &mut Rng, size: Size) -> Chunk {
    loop {
        let (parts, original) = any_parts(rng, size);
        let chunk = parts.chunk(&original, |table, section| any_coding(rng, table, section));
        if chunk.body().len() <= original.len() + 4096 {
            return chunk;
        }
    }
}
