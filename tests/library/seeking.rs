//! `SeekableDecoder` behaves as a file of the original would.

use std::io::{Cursor, Read, Seek, SeekFrom};

use fastrand::Rng;
use huff::{Compressor, Options, SeekableDecoder, compress};

use crate::samples::{MIB, text};

fn read_at(mut file: impl Read + Seek, target: SeekFrom, len: u64) -> Option<(u64, Vec<u8>)> {
    let position = file.seek(target).ok()?;
    let mut bytes = Vec::new();
    file.take(len).read_to_end(&mut bytes).ok()?;
    Some((position, bytes))
}

fn on_four_threads<R: Read + Seek>(input: R) -> SeekableDecoder<R> {
    SeekableDecoder::with_options(input, Options::new().threads(4)).unwrap().multithreaded()
}

/// Joined streams that begin at the cursor's position, with an empty one after each.
fn streams(original: &[u8], stream_len: usize) -> Cursor<Vec<u8>> {
    let streams =
        original.chunks(stream_len).flat_map(|part| [compress(part), compress(b"")].concat());
    let mut input = Cursor::new(b"before".iter().copied().chain(streams).collect::<Vec<_>>());
    input.set_position(6);
    input
}

fn check_random_reads(original: &[u8], mut decoder: impl Read + Seek) {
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
    let original = text(5 * MIB);
    check_random_reads(&original, SeekableDecoder::new(streams(&original, 2 * MIB + 77)).unwrap());
}

#[test]
fn reads_anywhere_in_more_chunks_than_it_can_remember() {
    let original = text(70_000);
    check_random_reads(&original, SeekableDecoder::new(streams(&original, 1)).unwrap());
}

#[test]
fn reads_ahead_through_streams_of_every_kind() {
    let part = text(200_000).repeat(3);
    let small = Options::new().level(1).chunk_size(64 << 10);
    let kinds = [small.clone(), small.clone().long(MIB), small.clone().parity(5), small.long(MIB)];
    let mut packed = Vec::new();
    for options in kinds.iter().chain(&kinds) {
        Compressor::new(options.clone()).compress_stream(&part[..], &mut packed).unwrap();
    }
    let original = part.repeat(8);
    let whole = read_at(on_four_threads(Cursor::new(&packed)), SeekFrom::Start(0), u64::MAX);
    assert!(whole.unwrap().1 == original);
    check_random_reads(&original, on_four_threads(Cursor::new(&packed)));
}

#[test]
fn reading_ahead_delivers_all_before_the_damage_and_nothing_after() {
    let original = text(6 * MIB);
    let packed = compress(&original);
    for chunk in 0..6 {
        let middle = packed.len() * (2 * chunk + 1) / 12;
        let mut flipped = packed.clone();
        flipped[middle] ^= 1;
        for damaged in [&flipped[..], &packed[..middle]] {
            let mut restored = Vec::new();
            assert!(on_four_threads(Cursor::new(damaged)).read_to_end(&mut restored).is_err());
            assert!(restored == original[..chunk * MIB]);
        }
    }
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
    let options = Options::new().limit(100);
    let mut decoder =
        SeekableDecoder::with_options(Cursor::new(compress(&original)), options).unwrap();
    assert_eq!(read_at(&mut decoder, SeekFrom::End(-60), 99).unwrap().1, original[3 * MIB - 60..]);
    assert_eq!(read_at(&mut decoder, SeekFrom::Start(0), 40).unwrap().1, original[..40]);
    let error = decoder.read(&mut [0]).unwrap_err().downcast().unwrap();
    assert!(matches!(error, huff::Error::LimitExceeded { limit: 100, .. }));
}
