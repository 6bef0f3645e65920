//! `SeekableDecoder` behaves as a file of the original would.

use std::io::{Cursor, Read, Seek, SeekFrom};

use fastrand::Rng;
use huff::{SeekableDecoder, compress};

use crate::samples::{MIB, text};

fn read_at(mut file: impl Read + Seek, target: SeekFrom, len: u64) -> Option<(u64, Vec<u8>)> {
    let position = file.seek(target).ok()?;
    let mut bytes = Vec::new();
    file.take(len).read_to_end(&mut bytes).ok()?;
    Some((position, bytes))
}

fn check_random_reads(original: &[u8], stream_len: usize) {
    let streams =
        original.chunks(stream_len).flat_map(|part| [compress(part), compress(b"")].concat());
    let mut input = Cursor::new(b"before".iter().copied().chain(streams).collect::<Vec<_>>());
    input.set_position(6);
    let mut decoder = SeekableDecoder::new(input).unwrap();
    let mut file = Cursor::new(original);
    let mut rng = Rng::with_seed(5);
    let reach = original.len() as i64 * 9 / 8;
    for _ in 0..200 {
        let distance = rng.i64(-reach..reach);
        let target = [
            SeekFrom::Start(distance.unsigned_abs()),
            SeekFrom::Current(distance),
            SeekFrom::End(distance),
        ][rng.usize(..3)];
        let len = rng.u64(..reach as u64 / 20);
        assert!(
            read_at(&mut decoder, target, len) == read_at(&mut file, target, len),
            "{target:?}"
        );
    }
}

#[test]
fn reads_anywhere_in_large_chunks() {
    check_random_reads(&text(5 * MIB), 2 * MIB + 77);
}

#[test]
fn reads_anywhere_in_more_chunks_than_it_can_remember() {
    check_random_reads(&text(70_000), 1);
}

#[test]
fn damage_costs_only_its_own_chunk() {
    let original = text(3 * MIB);
    let mut packed = compress(&original);
    let middle = packed.len() / 2;
    packed[middle] ^= 1;
    let mut decoder = SeekableDecoder::new(Cursor::new(packed)).unwrap();
    for (start, is_whole) in
        [(MIB, false), (2 * MIB, true), (MIB + 5, false), (MIB + 5, false), (0, true)]
    {
        let bytes = read_at(&mut decoder, SeekFrom::Start(start as u64), 9).map(|(_, bytes)| bytes);
        assert_eq!(bytes.as_deref(), is_whole.then_some(&original[start..][..9]));
    }
}

#[test]
fn the_limit_counts_the_bytes_that_are_read() {
    let original = text(3 * MIB);
    let options = huff::Options::new().limit(100);
    let mut decoder =
        SeekableDecoder::with_options(Cursor::new(compress(&original)), options).unwrap();
    assert_eq!(read_at(&mut decoder, SeekFrom::End(-60), 99).unwrap().1, original[3 * MIB - 60..]);
    assert_eq!(read_at(&mut decoder, SeekFrom::Start(0), 40).unwrap().1, original[..40]);
    let error = decoder.read(&mut [0]).unwrap_err().downcast().unwrap();
    assert!(matches!(error, huff::Error::LimitExceeded { limit: 100, .. }));
}
