//! Chunks with columns.

mod agreement;
mod limits;
pub mod random;
mod refused;

use huff::Error;

use crate::{
    decode_everywhere,
    forge::{
        self, Chunk,
        columns::{self, DELTA, Integers, NUMBER, Parts, dictionary, numbers, with_base},
        v2,
    },
    golden::bytes_in_format_document,
    letters::LETTERS,
};

/// The largest number that a row can have.
const LARGEST: i64 = 10i64.pow(16) - 1;
const NO_PATTERNS: &[&str] = &[];

fn file_of(chunk: Chunk) -> Vec<u8> {
    forge::stream(&[v2::sole(chunk)])
}

fn decode(chunk: Chunk) -> Result<Vec<u8>, Error> {
    decode_everywhere(&file_of(chunk), Some(&LETTERS))
}

#[test]
fn the_example_in_the_format_document_is_right() {
    let original = b"09:58 GET /a\n09:59 GET /b\n10:01 GET /a\n";
    let body = bytes_in_format_document("| Bytes | Part of the body with columns |");
    assert_eq!(decode(columns::with_body(original, &body)).unwrap(), original);

    let times = numbers(with_base(DELTA, 958), &["00:00"], &[], Integers::of(&[0, 1, 42]));
    let paths = dictionary(&["/a", "/b"], Integers::of(&[-64, -64, -62]));
    let parts = Parts::new([times, paths], &b"\xFF\x00 GET \xFF\x01\n".repeat(3));
    assert_eq!(parts.stored(original).body(), body);
}

#[test]
fn patterns_print_as_the_format_document_says() {
    let (longest, too_long) = ("7".repeat(31), "7".repeat(32));
    let cases = [
        (-1250, "0", "-1250"),
        (-1250, "0.999", "-1.25"),
        (-1250, "0.000", "-1.250"),
        (-1250, "00:00:00", "00:12:50"),
        (-1250, "NA", "NA"),
        (0, "0", "0"),
        (0, "0.99", "0"),
        (-5, "0.99", "-0.05"),
        (1000, "0.099", "1.0"),
        (-LARGEST, "0.000000000000000", "-9.999999999999999"),
        // None of these is a decimal.
        (-12, "0.", "2."),
        (-1200, "0.90", "2.00"),
        (-12, "00", "12"),
        (-12, "0.0000000000000000", "0.0000000000000012"),
        (12, "", ""),
        (12, &longest, "7777777777777770000000000000012"),
        (12, &too_long, &too_long),
    ];
    for (number, pattern, value) in cases {
        let column = numbers(with_base(NUMBER, 0), &[pattern], &[], Integers::of(&[number]));
        let original = format!("the value is {value}");
        let chunk = Parts::new([column], b"the value is \xFF\x00").stored(original.as_bytes());
        assert_eq!(decode(chunk).ok(), Some(original.into()), "{number} by {pattern}");
    }
}
