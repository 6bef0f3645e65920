//! The reference decoder and the library agree on copies, valid and damaged.

use fastrand::Rng;
use huff::{Columns, Decompressor, Error, Options};
use proptest::prelude::*;

use crate::{
    agreement,
    checksums::decode_fixing_checksums,
    coders::compress,
    columns::random::{self, Size},
    decoders::WITH_LETTERS,
    forge::{
        self, Chunk, Framing,
        long::{stored, with_copies, without_copies},
        v2,
    },
    records::KINDS,
    reference::Refusal::Invalid,
    samples::{self, seeded},
};

#[track_caller]
fn decode(file: &[u8]) -> Result<Vec<u8>, Error> {
    WITH_LETTERS.decode_in_each_way(file)
}

/// Often one of the two ends, where the rules are.
fn within(rng: &mut Rng, least: usize, most: usize) -> usize {
    [least, most, rng.usize(least..=most), rng.usize(least..=most)][rng.usize(..4)]
}

/// Most are shorter than their stream, so that they wrap.
fn any_window(rng: &mut Rng) -> usize {
    [rng.usize(1..40), rng.usize(40..3000), rng.usize(40..3000), 65_536, 1 << 31][rng.usize(..5)]
}

fn any_rest(rng: &mut Rng) -> Chunk {
    match rng.u8(..6) {
        0 => stored(b""),
        1 => random::any_chunk(rng, Size::Small),
        _ => agreement::any_chunk(rng, Framing::Positioned),
    }
}

/// Puts copies of `history`, which the earlier chunks with this window decode to, into any rest.
fn any_chunk(rng: &mut Rng, window: usize, history: &[u8]) -> Chunk {
    loop {
        let rest = any_rest(rng);
        let mut left = &rest.original[..];
        let mut original = Vec::new();
        let mut copies = Vec::new();
        for _ in 0..rng.usize(..8) {
            let run = within(rng, 0, left.len().min(window / 3));
            let start = original.len() + run;
            let reach = history.len().min(window.saturating_sub(start));
            if reach > 0 {
                let back = within(rng, 1, reach);
                let length = within(rng, 1, back.min(5000));
                original.extend(left.split_off(..run).unwrap());
                original.extend(&history[history.len() - back..][..length]);
                copies.push((run, length, (start + back) as i64));
            }
        }
        original.extend(left);
        let chunk = with_copies(window, &original, &copies, rest);
        if !original.is_empty() && chunk.body().len() <= original.len() + 4096 {
            return chunk;
        }
    }
}

fn any_chunks(rng: &mut Rng, usual_window: usize) -> Vec<Chunk> {
    let mut chunks = Vec::new();
    let mut window = Some(usual_window);
    let mut history = Vec::new();
    for _ in 0..rng.usize(1..8) {
        let next = match rng.u8(..16) {
            0 => None,
            1 => Some(any_window(rng)),
            2..8 => Some(usual_window),
            _ => window,
        };
        if next != window {
            (window, history) = (next, Vec::new());
        }
        let chunk = match window {
            Some(window) => any_chunk(rng, window, &history),
            None => agreement::any_chunk(rng, Framing::Positioned),
        };
        history.extend(&chunk.original);
        chunks.push(chunk);
    }
    if chunks.len() == 1 && rng.bool() { vec![v2::sole(chunks.remove(0))] } else { chunks }
}

/// Leaves the stored length right, so that the damage is met in the body.
fn damage(rng: &mut Rng, chunk: &mut Chunk) {
    let at = rng.usize(..chunk.copies.len().max(1));
    match (rng.u8(..9), chunk.copies.get_mut(at), chunk.window) {
        (0, _, Some(window)) => {
            chunk.window = Some([window.saturating_sub(1), window + 1][rng.usize(..2)])
        }
        (1, ..) => chunk.original.push(0),
        (2, Some(_), _) => drop(chunk.copies.remove(at)),
        (3 | 4, Some(byte), _) => *byte = byte.wrapping_add_signed([-2, -1, 1, 2][rng.usize(..4)]),
        (5..8, Some(byte), _) => *byte ^= 1 << rng.u8(..8),
        _ => chunk.copies.insert(at, rng.u8(..)),
    }
}

#[track_caller]
fn assert_agreement(mut file: Vec<u8>) {
    let _ = decode(&file);
    let mut decompressor = Decompressor::new(WITH_LETTERS.options());
    let mut over_old_data = vec![0xEE; 70_000];
    let fixed = decode_fixing_checksums(&mut decompressor, &mut file, &mut over_old_data);
    // That would mean that the library saw a fault where the reference sees none.
    let refusal = WITH_LETTERS.reference(&file).err();
    assert_ne!(refusal, Some(Invalid("wrong checksum")), "the library: {fixed:?}");
    assert!(decode(&file).ok() == fixed.ok().map(|()| over_old_data));
}

#[test]
fn on_what_the_encoder_writes() {
    let records = KINDS[0].1(&mut Rng::with_seed(1), 1500);
    for piece in [samples::prose(70_000), samples::f32s(20_000), records] {
        let original = [&piece, &piece[..30_000], &piece[30_009..], &piece].concat();
        for level in [1, 3, 9] {
            let options = Options::new().level(level).chunk_size(64 << 10).columns(Columns::On);
            let file = compress(options.long(piece.len() + 999), &original);
            assert!(decode(&file).unwrap() == original, "level {level}");
        }
    }
}

#[test]
fn on_a_body_that_is_limited_by_the_whole_chunk_and_not_by_the_rest() {
    let copies = Vec::from_iter((1..=2000).map(|distance| (0, 1, distance)));
    let second = with_copies(2000, &[7; 2000], &copies, stored(b""));
    assert!(second.body().len() > 4096);
    let chunks = [without_copies(2000, &[7]), second];
    assert!(decode(&forge::stream(&chunks)).unwrap() == forge::original_of(&chunks));
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn on_any_valid_streams(seed: u64, count in 1..4) {
        let rng = &mut Rng::with_seed(seed);
        let window = any_window(rng);
        let streams = Vec::from_iter((0..count).map(|_| any_chunks(rng, window)));
        let file = Vec::from_iter(streams.iter().flat_map(|chunks| forge::stream(chunks)));
        prop_assert!(decode(&file).unwrap() == forge::original_of(&streams.concat()));
    }

    #[test]
    fn on_damaged_copies_and_windows(seed: u64, is_second: bool) {
        let rng = &mut Rng::with_seed(seed);
        let window = any_window(rng);
        let before = if is_second { forge::stream(&any_chunks(rng, window)) } else { Vec::new() };
        let mut chunks = any_chunks(rng, window);
        // Some get a second fault, after the first has been tried alone.
        for _ in 0..1 + usize::from(rng.u8(..3) == 0) {
            let index = rng.usize(..chunks.len());
            damage(rng, &mut chunks[index]);
            assert_agreement([&before[..], &forge::stream(&chunks)].concat());
        }
    }

    #[test]
    fn on_flipped_bits(seed: u64, is_near_start: bool) {
        let rng = &mut Rng::with_seed(seed);
        let window = any_window(rng);
        let chunks = any_chunks(rng, window);
        let mut file = forge::stream(&chunks);
        let index = rng.usize(..chunks.len());
        // The stream of the earlier chunks is a little longer than they are.
        let start = forge::stream(&chunks[..index]).len() - 4;
        let end = if is_near_start { file.len().min(start + 30) } else { file.len() };
        file[rng.usize(start..end)] ^= 1 << rng.u8(..8);
        prop_assert!(decode(&file).is_err());
        assert_agreement(file.clone());
        if rng.u8(..4) == 0 {
            let at = rng.usize(start..file.len());
            file[at] ^= 1 << rng.u8(..8);
            assert_agreement(file);
        }
    }
}
