//! `SeekableDecoder` decodes the earlier chunks that the wanted one copies from.

use std::io::{Cursor, ErrorKind, Read, Seek, SeekFrom};

use fastrand::Rng;
use huff::{Options, SeekableDecoder};

use super::{
    CHUNK, backup,
    layout::{chunks_of, lost},
    long,
};
use crate::{
    checks::read_at,
    coders::compress,
    samples::random,
    stalls::{Flaky, insist},
};

/// Streams with the same window, another one and none, and what they decode to.
fn joined(rng: &mut Rng) -> (Vec<u8>, Vec<u8>) {
    let plain = Options::new().level(3).chunk_size(CHUNK);
    let kinds = [long(3 * CHUNK), long(3 * CHUNK), long(20 * CHUNK), plain, Options::new()];
    let mut file = Vec::new();
    let mut original = Vec::new();
    for _ in 0..6 {
        let len = [rng.usize(..CHUNK), rng.usize(..9 * CHUNK), 8 * CHUNK][rng.usize(..3)];
        let bytes = backup(rng, len);
        file.extend(compress(kinds[rng.usize(..5)].clone(), &bytes));
        original.extend(bytes);
    }
    (file, original)
}

/// Jumps to anywhere, or a little forwards or backwards.
fn check_reads(
    rng: &mut Rng,
    original: &[u8],
    count: usize,
    mut read: impl FnMut(usize, usize) -> Vec<u8>,
) {
    let mut start = 0;
    for _ in 0..count {
        let near = (start + rng.usize(..5 * CHUNK)).saturating_sub(2 * CHUNK).min(original.len());
        start = if rng.bool() { near } else { rng.usize(..original.len()) };
        let len = rng.usize(..2 * CHUNK) >> rng.u8(..8);
        let expected = &original[start..original.len().min(start + len)];
        assert!(read(start, len) == expected, "{len} bytes at {start}");
    }
}

#[test]
fn reads_anywhere_in_one_stream() {
    let rng = &mut Rng::with_seed(1);
    for window in [CHUNK / 2, 3 * CHUNK + 5, 99 * CHUNK] {
        let original = backup(rng, 20 * CHUNK + 7);
        let mut decoder =
            SeekableDecoder::new(Cursor::new(compress(long(window), &original))).unwrap();
        check_reads(rng, &original, 150, |start, len| read_at(&mut decoder, start, len).unwrap());
    }
}

#[test]
fn reads_anywhere_in_joined_streams() {
    for seed in 0..8 {
        let rng = &mut Rng::with_seed(seed);
        let (file, original) = joined(rng);
        let mut decoder = SeekableDecoder::new(Cursor::new(file)).unwrap();
        check_reads(rng, &original, 150, |start, len| read_at(&mut decoder, start, len).unwrap());
    }
}

#[test]
fn a_stalled_seek_back_to_the_source_of_a_copy_can_be_repeated() {
    let original = random(CHUNK).repeat(2);
    let input = Flaky::always(&compress(long(CHUNK), &original), ErrorKind::WouldBlock, 9000);
    let mut decoder = SeekableDecoder::new(input).unwrap();
    let mut byte = [0];
    insist(|| decoder.seek(SeekFrom::Start(CHUNK as u64)));
    insist(|| decoder.read(&mut byte));
    assert_eq!(byte[0], original[CHUNK]);
}

#[test]
fn reads_anywhere_from_a_reader_that_stalls() {
    for kind in [ErrorKind::WouldBlock, ErrorKind::TimedOut, ErrorKind::Interrupted] {
        let rng = &mut Rng::with_seed(kind as u64);
        let (file, original) = joined(rng);
        let mut decoder = SeekableDecoder::new(Flaky::always(&file, kind, 9000)).unwrap();
        check_reads(&mut rng.fork(), &original, 80, |start, len| {
            // A read that is given up halfway does no harm.
            let elsewhere = rng.usize(..original.len());
            for _ in 0..rng.usize(..40) {
                let _ = read_at(&mut decoder, elsewhere, 1);
            }
            insist(|| decoder.seek(SeekFrom::Start(start as u64)));
            let mut reader = (&mut decoder).take(len as u64);
            let mut bytes = Vec::new();
            insist(|| reader.read_to_end(&mut bytes));
            bytes
        });
    }
}

#[test]
fn damage_costs_only_the_chunks_that_need_it() {
    let mut copied_past_damage = 0;
    for seed in 0..20 {
        let rng = &mut Rng::with_seed(seed);
        let original = backup(rng, 12 * CHUNK);
        let mut file = compress(long([3, 20][rng.usize(..2)] * CHUNK), &original);
        let chunks = chunks_of(&file);
        let damaged = rng.usize(..8);
        let end = chunks[damaged].in_file.end;
        file[end - 1] ^= 1;
        let lost = lost(&chunks, std::slice::from_ref(&(end - 1..end)));
        let mut decoder = SeekableDecoder::new(Cursor::new(file)).unwrap();
        for index in (0..40).map(|_| rng.usize(..chunks.len())) {
            let start = chunks[index].in_original.start;
            let expected = (!lost[index]).then_some(&original[start..][..99]);
            let found = read_at(&mut decoder, start, 99);
            assert!(found.as_deref().ok() == expected, "seed {seed}, chunk {index}: {found:?}");
            copied_past_damage +=
                usize::from(index > damaged && found.is_ok() && chunks[index].copied() > 0);
        }
    }
    assert!(copied_past_damage > 0);
}
