//! Chunks with a window, and their copies.

mod agreement;
mod refused;

use std::io::Read;

use huff::{Decoder, Decompressor, Error, Options};

use crate::{
    decode_everywhere,
    forge::{
        self, Chunk,
        long::{stored, with_copies, without_copies},
        v2,
    },
    golden::bytes_in_format_document,
    letters::{self, LETTERS},
    samples::{MIB, random},
};

fn options() -> Options {
    Options::new().table(letters::table(&LETTERS)).max_window(usize::MAX)
}

/// As [`decode_everywhere`], and the decoders of streams must agree too: each keeps its own window.
#[track_caller]
fn decode(file: &[u8]) -> Result<Vec<u8>, Error> {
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

#[test]
fn the_smallest_and_the_largest_window() {
    for window in [1, 1 << 31] {
        let copy = with_copies(window, b"b", &[(0, 1, 1)], stored(b""));
        assert_valid(&[without_copies(window, b"ab"), copy.clone(), copy]);
        assert_valid(&[v2::sole(without_copies(window, b"ab"))]);
    }
}

#[test]
fn the_longest_rest_with_planes_in_the_longest_chunk() {
    let (first, shape) = (random(MIB), forge::shape(2, 0, 0));
    let rest = Chunk { shape: Some(shape), ..stored(&forge::rearrange(shape, &first)) };
    let copies = Vec::from_iter((1..8).map(|count| (0, MIB, (count * MIB) as i64)));
    let second = with_copies(7 * MIB, &first.repeat(8), &copies, rest);
    assert_valid(&[without_copies(7 * MIB, &first), second]);
}

#[test]
fn the_stored_length_is_limited_by_the_whole_chunk_and_not_by_the_rest() {
    let copies = Vec::from_iter((1..=2000).map(|distance| (0, 1, distance)));
    let second = with_copies(2000, &[7; 2000], &copies, stored(b""));
    assert!(second.body().len() > 4096);
    assert_valid(&[without_copies(2000, &[7]), second]);
}
