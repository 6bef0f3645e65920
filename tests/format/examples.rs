//! The examples in `docs/format.md` are right.

use crate::{
    decoders::{WITH_LETTERS, decode_everywhere},
    forge::{
        self, Block, Chunk, Lanes,
        columns::{self, DELTA, Integers, Parts, dictionary, numbers, with_base},
        long,
        sorting::{self, Sorted, TokenLanes},
        v2,
    },
};

/// The bytes in the first column of the table that has this heading.
fn bytes_under(heading: &str) -> Vec<u8> {
    let page = include_str!("../../docs/format.md").split(heading).nth(1).unwrap();
    let rows = page.lines().skip(2).take_while(|line| !line.is_empty());
    let digits = rows.flat_map(|row| row.split('|').nth(1).unwrap().split([' ', '`']));
    digits.filter_map(|digits| u8::from_str_radix(digits, 16).ok()).collect()
}

#[test]
fn a_file_of_version_1() {
    assert_eq!(bytes_under("| Bytes | Field |"), huff::compress(b"abracadabra"));
}

#[test]
fn a_body_with_matches() {
    let chunk =
        forge::with_matches(b"abababab!", &Lanes::of(&[(b"ab", 6, 2)], b"!"), forge::stored);
    assert_eq!(bytes_under("| Bytes | Part of the body |"), chunk.to_bytes(0)[7..]);
    assert_eq!(decode_everywhere(&forge::stream(&[chunk]), None).unwrap(), b"abababab!");
}

#[test]
fn a_file_of_version_2() {
    let file = bytes_under("| Bytes | Part of the file |");
    assert_eq!(decode_everywhere(&file, None).unwrap(), b"abababab!");
    let lanes = Lanes::of(&[(b"ab", 6, 2)], b"!");
    let chunk = v2::with_matches(b"abababab!", &lanes, |_, lane| v2::stored_rest(lane));
    assert_eq!(file, forge::stream(&[v2::sole(chunk)]));
}

#[test]
fn planes() {
    let original = [0xAA, 0x00, 0x01, 0xFF, 0x00, 0xBB];
    let planes = forge::stored(&[0xAA, 0x02, 0x00, 0x00, 0x01, 0xBB]);
    let file = forge::stream(&[Chunk { shape: Some(0x45), ..forge::plain(&original, [planes]) }]);
    assert_eq!(decode_everywhere(&file, None).unwrap(), original);
}

#[test]
fn a_shared_block() {
    let block = Block { header: vec![2, 0x78, 0xDF, 0xA2, 0xFF], payload: vec![0x32] };
    let file = forge::stream(&[forge::plain(b"abac", [block])]);
    let table = [(b'a', 2), (b'b', 1), (b'c', 1)];
    assert_eq!(decode_everywhere(&file, Some(&table)).unwrap(), b"abac");
}

#[test]
fn a_body_with_columns() {
    let original = b"09:58 GET /a\n09:59 GET /b\n10:01 GET /a\n";
    let body = bytes_under("| Bytes | Part of the body with columns |");
    let file = forge::stream(&[v2::sole(columns::with_body(original, &body))]);
    assert_eq!(WITH_LETTERS.decode_with_each_kernel(&file).unwrap(), original);

    let times = numbers(with_base(DELTA, 958), &["00:00"], &[], Integers::of(&[0, 1, 42]));
    let paths = dictionary(&["/a", "/b"], Integers::of(&[-64, -64, -62]));
    let parts = Parts::new([times, paths], &b"\xFF\x00 GET \xFF\x01\n".repeat(3));
    assert_eq!(parts.stored(original).body(), body);
}

#[test]
fn a_sorted_body() {
    let original = b"bananabanana";
    let body = bytes_under("| Bytes | Part of the sorted body |");
    let file = forge::stream(&[v2::sole(sorting::with_body(original, &body))]);
    assert_eq!(WITH_LETTERS.decode_in_each_way(&file).unwrap(), original);
    assert_eq!(Sorted::of(original, TokenLanes::One, 6).stored(original).body(), body);
}

#[test]
fn a_body_with_copies() {
    let chunk = long::with_copies(12, b"cde!abc", &[(0, 3, 6), (1, 3, 12)], long::stored(b"!"));
    assert_eq!(bytes_under("| Bytes | Part of the body with copies |"), chunk.body());
    let file = forge::stream(&[long::without_copies(12, b"abcdefgh"), chunk]);
    assert_eq!(WITH_LETTERS.decode_in_each_way(&file).unwrap(), b"abcdefghcde!abc");
}
