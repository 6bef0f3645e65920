//! The files in `tests/golden`, and the code that made each.
//!
//! They stand for files that users hold, so they are added to and never made again. To add one,
//! list it in one of the modules below, and run the tests once with `HUFF_ADD_GOLDEN=1`.

mod columns;
mod good;
mod long;
mod lz77;
mod parity;
mod records;
mod refused;
mod refused_columns;
mod refused_long;
mod refused_version_2;
mod rules;
mod short_blocks;
mod version_2;

use std::{
    collections::BTreeSet,
    env,
    fs::{self, File},
    io::Write,
    path::PathBuf,
};

use huff::Error;

use crate::{
    decode_everywhere,
    forge::{self, v2},
    letters::LETTERS,
    reference,
};

fn folder() -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("tests/golden")
}

/// The file as it is on disk. `made` is used only to add one that is not there yet.
fn load(name: &str, made: &[u8]) -> Vec<u8> {
    let path = folder().join(format!("{name}.huf"));
    if env::var_os("HUFF_ADD_GOLDEN").is_some() && !path.exists() {
        File::create_new(&path).unwrap().write_all(made).unwrap();
    }
    fs::read(path).unwrap_or_else(|error| panic!("{name}: {error}"))
}

fn good_cases() -> impl Iterator<Item = good::Case> {
    [
        good::cases,
        lz77::cases,
        version_2::cases,
        short_blocks::cases,
        columns::cases,
        records::with_columns,
        parity::cases,
    ]
    .into_iter()
    .flat_map(|cases| cases())
}

fn good_cases_with_a_window() -> impl Iterator<Item = good::Case> {
    long::cases().into_iter().chain(records::with_a_window())
}

fn rules() -> impl Iterator<Item = rules::Rule> {
    refused_columns::rules().into_iter().chain(refused_long::rules())
}

fn refused_cases() -> Vec<refused::Case> {
    [refused::cases(), refused_version_2::cases()].concat()
}

fn assert_opens_whole(case: &good::Case, decode: impl FnOnce(&[u8]) -> Result<Vec<u8>, Error>) {
    let decoded = decode(&load(&case.name, &case.file));
    assert!(decoded.as_ref().ok() == Some(&case.original), "{}: {:?}", case.name, decoded.err());
}

#[test]
fn good_files_open_whole() {
    for case in good_cases() {
        assert_opens_whole(&case, |file| decode_everywhere(file, Some(case.table)));
    }
}

#[test]
fn good_files_with_a_window_open_in_every_decoder() {
    for case in good_cases_with_a_window() {
        assert_opens_whole(&case, crate::long::decode);
    }
}

#[test]
fn the_patch_opens_with_its_base() {
    let (case, options) = parity::patch();
    assert_opens_whole(&case, |file| {
        let mut original = Vec::new();
        huff::Decompressor::new(options).decompress(file, &mut original).map(|()| original)
    });
}

#[test]
fn the_largest_window_is_refused_unless_it_is_allowed() {
    let file = fs::read(folder().join("good-long-largest-window.huf")).unwrap();
    assert_eq!(
        huff::decompress(&file).unwrap_err().to_string(),
        "the window of 2147483648 bytes at offset 5 exceeds the limit of 134217728"
    );
}

#[test]
fn each_rule_of_columns_and_long_matches_has_its_own_error() {
    for mut rule in rules() {
        rule.breaches[0].0 = load(&rule.name, &rule.breaches[0].0);
        rule.assert_enforced();
    }
}

#[test]
fn each_other_file_has_its_own_error() {
    for (name, made, message) in refused_cases() {
        let file = load(name, &made);
        let error = decode_everywhere(&file, Some(&LETTERS)).expect_err(name);
        let said = match &error {
            Error::Damaged { offset, cause, chunk: Some(chunk), .. } => {
                assert!((chunk.start..=chunk.end).contains(offset), "{name}: {error}");
                format!("damaged at offset {offset}: {cause}")
            }
            _ => error.to_string(),
        };
        assert!(said.starts_with(message), "{name}: {error}");
        let is_unknown =
            matches!(reference::decode(&file, Some(&LETTERS)), Err(reference::Refusal::Unknown(_)));
        assert_eq!(
            [matches!(error, Error::Unsupported { .. }), is_unknown],
            [name.starts_with("unsupported-"); 2],
            "{name}"
        );
    }
}

#[test]
fn no_file_has_dropped_out_of_the_tests() {
    let good = good_cases().chain(good_cases_with_a_window()).chain([parity::patch().0]);
    let good = good.map(|case| case.name);
    let refused = refused_cases().into_iter().map(|case| case.0.into());
    let listed: BTreeSet<_> = good.chain(refused).chain(rules().map(|rule| rule.name)).collect();
    for entry in fs::read_dir(folder()).unwrap() {
        let path = entry.unwrap().path();
        assert!(listed.contains(path.file_stem().unwrap().to_str().unwrap()), "{path:?}");
    }
}

/// The bytes in the first column of the table that has this heading.
pub fn bytes_in_format_document(heading: &str) -> Vec<u8> {
    let page = include_str!("../../../docs/format.md").split(heading).nth(1).unwrap();
    let rows = page.lines().skip(2).take_while(|line| !line.is_empty());
    let digits = rows.flat_map(|row| row.split('|').nth(1).unwrap().split([' ', '`']));
    digits.filter_map(|digits| u8::from_str_radix(digits, 16).ok()).collect()
}

#[test]
fn the_examples_in_the_format_document_are_right() {
    assert_eq!(bytes_in_format_document("| Bytes | Field |"), huff::compress(b"abracadabra"));
    let chunk =
        forge::with_matches(b"abababab!", &forge::Lanes::of(&[(b"ab", 6, 2)], b"!"), forge::stored);
    assert_eq!(bytes_in_format_document("| Bytes | Part of the body |"), chunk.to_bytes(0)[7..]);
    assert_eq!(decode_everywhere(&forge::stream(&[chunk]), None).unwrap(), b"abababab!");
}

#[test]
fn so_is_its_file_of_version_2() {
    let file = bytes_in_format_document("| Bytes | Part of the file |");
    assert_eq!(decode_everywhere(&file, None).unwrap(), b"abababab!");
    let lanes = forge::Lanes::of(&[(b"ab", 6, 2)], b"!");
    let chunk = v2::with_matches(b"abababab!", &lanes, |_, lane| v2::stored_rest(lane));
    assert_eq!(file, forge::stream(&[v2::sole(chunk)]));
}

#[test]
fn so_are_its_examples_of_planes_and_a_shared_block() {
    let original = [0xAA, 0x00, 0x01, 0xFF, 0x00, 0xBB];
    let planes = forge::stored(&[0xAA, 0x02, 0x00, 0x00, 0x01, 0xBB]);
    let file =
        forge::stream(&[forge::Chunk { shape: Some(0x45), ..forge::plain(&original, [planes]) }]);
    assert_eq!(decode_everywhere(&file, None).unwrap(), original);

    let block = forge::Block { header: vec![2, 0x78, 0xDF, 0xA2, 0xFF], payload: vec![0x32] };
    let file = forge::stream(&[forge::plain(b"abac", [block])]);
    assert_eq!(
        decode_everywhere(&file, Some(&[(b'a', 2), (b'b', 1), (b'c', 1)])).unwrap(),
        b"abac"
    );
}
