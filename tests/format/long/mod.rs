//! Chunks with a window, and their copies.

mod agreement;

use std::io::Read;

use huff::{Decoder, Decompressor, Error, Options};

use crate::{
    decode_everywhere,
    forge::{
        self, Chunk,
        long::{stored, with_copies, without_copies},
    },
    golden::bytes_in_format_document,
    letters::{self, LETTERS},
};

fn options() -> Options {
    Options::new().table(letters::table(&LETTERS)).max_window(usize::MAX)
}

/// As [`decode_everywhere`], and the decoders of streams must agree too: each keeps its own window.
#[track_caller]
pub fn decode(file: &[u8]) -> Result<Vec<u8>, Error> {
    let outcome = decode_everywhere(file, Some(&LETTERS));
    let expected = outcome.as_ref().map_err(Error::to_string);
    let (mut read, mut written) = (Vec::new(), Vec::new());
    let found = Decoder::with_options(file, options()).read_to_end(&mut read);
    let found = found.map(|_| &read).map_err(|error| error.to_string());
    assert!(found == expected, "a Decoder: {:?}, not {:?}", found.err(), expected.err());
    let found = Decompressor::new(options().threads(3)).decompress_stream(file, &mut written);
    let found = found.map(|_| &written).map_err(|error| error.to_string());
    assert!(found == expected, "three threads: {:?}, not {:?}", found.err(), expected.err());
    outcome
}

fn original_of(chunks: &[Chunk]) -> Vec<u8> {
    chunks.iter().flat_map(|chunk| chunk.original.clone()).collect()
}

#[track_caller]
fn assert_valid(chunks: &[Chunk]) {
    assert!(decode(&forge::stream(chunks)).unwrap() == original_of(chunks));
}

#[test]
fn the_example_in_the_format_document_is_right() {
    let chunk = with_copies(12, b"cde!abc", &[(0, 3, 6), (1, 3, 12)], stored(b"!"));
    assert_eq!(bytes_in_format_document("| Bytes | Part of the body with copies |"), chunk.body());
    assert_valid(&[without_copies(12, b"abcdefgh"), chunk]);
}

/// Its body of more than 4,096 bytes is too long for a golden file.
#[test]
fn the_stored_length_is_limited_by_the_whole_chunk_and_not_by_the_rest() {
    let copies = Vec::from_iter((1..=2000).map(|distance| (0, 1, distance)));
    let second = with_copies(2000, &[7; 2000], &copies, stored(b""));
    assert!(second.body().len() > 4096);
    assert_valid(&[without_copies(2000, &[7]), second]);
}
