//! Chunks with columns.

mod agreement;
pub mod random;

use huff::Error;

use crate::{
    decode_everywhere,
    forge::{
        self, Chunk,
        columns::{self, DELTA, Integers, Parts, dictionary, numbers, with_base},
        v2,
    },
    golden::bytes_in_format_document,
    letters::LETTERS,
};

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
