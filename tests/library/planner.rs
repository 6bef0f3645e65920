//! Where the input is cut, and how each chunk is coded.

use std::io::Cursor;

use fastrand::Rng;
use huff::{Columns, Compressor, Decompressor, Kernel, Options, SeekableDecoder};

use crate::{
    checks::{assert_writers_agree, read_at},
    coders::{compress, compress_at},
    records::{KINDS, of_kind},
    samples::{MIB, bf16s, prose, signal},
};

/// The parts with a header before each and padding after, much as tar has them.
fn archive(parts: &[Vec<u8>]) -> Vec<u8> {
    let mut bytes = Vec::new();
    for (index, part) in parts.iter().enumerate() {
        bytes.extend(format!("{:\0<100}0000644\0{:011o}{:\0<393}", index, part.len(), "").bytes());
        bytes.extend(part);
        bytes.resize(bytes.len().next_multiple_of(512), 0);
    }
    bytes
}

#[track_caller]
fn assert_near_its_parts(level: u32, whole: &[u8], parts: &[Vec<u8>], percent: usize) {
    let alone: usize = parts.iter().map(|part| compress_at(level, part).len()).sum();
    let packed = compress_at(level, whole);
    assert!(100 * packed.len() <= percent * alone, "{} for {alone} at {level}", packed.len());
    assert!(huff::decompress(&packed).unwrap() == whole);
}

#[test]
fn any_mixture_of_records_is_about_as_small_as_its_parts() {
    let mut rng = Rng::with_seed(1);
    for (level, count) in [(6, 3), (6, 5), (6, 14), (9, 4)] {
        let mut kinds = KINDS;
        rng.shuffle(&mut kinds);
        let parts = Vec::from_iter(kinds[..count].iter().map(|(_, make)| make(&mut rng, 6000)));
        assert_near_its_parts(level, &parts.concat(), &parts, 105);
        assert_near_its_parts(level, &archive(&parts), &parts, 105);
    }
}

#[test]
fn a_table_keeps_its_columns_after_a_long_run_of_one_byte() {
    let parts = [vec![0; 3_000_000], of_kind("commas", 30_000)];
    assert_near_its_parts(6, &parts.concat(), &parts, 105);
}

#[test]
fn an_array_that_passes_for_a_table_keeps_its_planes() {
    let mut array = bf16s(MIB);
    for (index, byte) in array.iter_mut().enumerate() {
        *byte = match *byte {
            _ if index % 400 == 0 => b'\n',
            _ if index % 40 == 0 => b',',
            b'\n' | b',' | b'"' | ..4 => b'x',
            byte => byte,
        };
    }
    assert!(100 * compress_at(6, &array).len() <= 101 * huff::compress(&array).len());
}

fn unlike_parts() -> [Vec<u8>; 4] {
    [
        prose(400_001),
        signal(100_000, 2, 2, 90.0),
        of_kind("tabs", 9000),
        of_kind("system log", 5000),
    ]
}

#[test]
fn text_audio_and_records_each_get_their_own_transform() {
    let parts = unlike_parts();
    for level in [1, 6] {
        assert_near_its_parts(level, &parts.concat(), &parts, 103);
    }
}

#[test]
fn a_cut_is_not_made_where_it_would_lose_more_in_matches() {
    let text = prose(600_000);
    let original = [&text[..], &of_kind("commas", 3000), &text].concat();
    let without = compress(Options::new().level(6).columns(Columns::Off), &original);
    assert!(compress_at(6, &original).len() <= without.len());
}

#[test]
fn uneven_chunks_are_the_same_from_every_writer_and_can_be_sought() {
    let original = unlike_parts().concat();
    let plain = Options::new().level(6).chunk_size(MIB / 2);
    for options in [plain.clone(), plain.clone().long(MIB), plain.rsyncable(true)] {
        let mut packed = assert_writers_agree(options.clone(), &original, 70_001);
        let portable = options.threads(3).kernel(Kernel::available().last().unwrap());
        let mut streamed = Vec::new();
        Compressor::new(portable).compress_stream(&original[..], &mut streamed).unwrap();
        assert!(streamed == packed);

        let mut decoder = SeekableDecoder::new(Cursor::new(&packed)).unwrap();
        for start in [1_200_000, 396_000, 795_000] {
            assert!(read_at(&mut decoder, start, 9000).unwrap() == original[start..][..9000]);
        }
        let middle = packed.len() / 2;
        let mut salvaged = Vec::new();
        packed[middle] ^= 1;
        let mut lost = 0..0;
        Decompressor::default()
            .salvage_stream(&packed[..], &mut salvaged, |loss| lost = loss.zeros)
            .unwrap();
        let mut expected = original.clone();
        expected[lost.start as usize..lost.end as usize].fill(0);
        assert!(salvaged == expected && lost.end - lost.start <= MIB as u64 / 2);
    }
}

/// 16-bit notes, loud and quiet by turns. Each repeats one wave of 1,500 samples, with some noise.
fn notes(count: usize, samples: usize) -> Vec<u8> {
    let mut rng = Rng::with_seed(1);
    let mut bytes = Vec::new();
    for loudness in [6000, 900].into_iter().cycle().take(count) {
        let mut level = 0;
        let wave = [(); 1500].map(|()| {
            level = level * 7 / 8 + rng.i32(-loudness..loudness);
            level
        });
        for level in wave.into_iter().cycle().take(samples) {
            bytes.extend(((level + rng.i32(-8..8)) as i16).to_le_bytes());
        }
    }
    bytes
}

#[test]
fn waves_that_repeat_far_apart_are_matched_in_their_planes() {
    for original in [notes(1, 30_000), notes(50, 9000)] {
        let without_matches = huff::compress(&original).len();
        for level in [1, 6, 9] {
            let size = compress_at(level, &original).len();
            assert!(100 * size < 90 * without_matches, "{size} for {without_matches} at {level}");
        }
    }
}

#[test]
fn looking_for_columns_does_not_cut_up_a_sound() {
    let original = notes(6, 60_000);
    let without = compress(Options::new().level(6).columns(Columns::Off), &original);
    assert!(compress_at(6, &original) == without);
}
