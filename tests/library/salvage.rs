//! Getting data back after damage.

use std::{io::Write, ops::Range};

use huff::{Compressor, Damage, Decompressor, Encoder, Error, Loss, Options};

use crate::{
    levels::compress_at,
    samples::{MIB, prose, random},
};

const CHUNK: usize = 64 << 10;

fn in_chunks(level: u32, original: &[u8]) -> Vec<u8> {
    let mut packed = Vec::new();
    Compressor::new(Options::new().level(level).chunk_size(CHUNK)).compress(original, &mut packed);
    packed
}

/// A chunk for each piece, and where each begins and ends in the file.
fn flushed(level: u32, pieces: &[&[u8]]) -> (Vec<u8>, Vec<Range<usize>>) {
    let mut encoder = Encoder::with_options(Vec::new(), Options::new().level(level));
    let write = |piece: &&[u8]| {
        let start = encoder.get_ref().len().max(5);
        encoder.write_all(piece).and_then(|()| encoder.flush()).unwrap();
        start..encoder.get_ref().len()
    };
    let places = pieces.iter().map(write).collect();
    (encoder.finish().unwrap(), places)
}

fn salvage(file: &[u8]) -> (Vec<u8>, Vec<Loss>) {
    let (mut output, mut losses) = (Vec::new(), Vec::new());
    let mut decompressor = Decompressor::new(Options::new().limit(200 * MIB as u64));
    let sizes = decompressor.salvage_stream(file, &mut output, |loss| losses.push(loss)).unwrap();
    assert_eq!((sizes.original, sizes.compressed), (output.len() as u64, file.len() as u64));
    (output, losses)
}

/// Checks that `file` gives `original` with zeros just where the losses say, and counts those.
#[track_caller]
fn zeros_in(file: &[u8], original: &[u8]) -> usize {
    let ((output, losses), mut expected) = (salvage(file), original.to_vec());
    let ranges = losses.iter().map(|loss| loss.zeros.start as usize..loss.zeros.end as usize);
    ranges.clone().for_each(|range| expected[range].fill(0));
    assert!(!losses.is_empty() && output == expected, "{} bytes, {losses:?}", output.len());
    ranges.map(|range| range.len()).sum()
}

#[test]
fn sound_files_lose_nothing() {
    let original = prose(3 * CHUNK);
    let mut file =
        [in_chunks(0, &original), compress_at(3, b""), compress_at(3, &original)].concat();
    file.resize(file.len().next_multiple_of(512), 0);
    let (output, losses) = salvage(&file);
    assert!(output == original.repeat(2) && losses.is_empty(), "{losses:?}");
}

#[test]
fn any_flipped_bit_costs_one_chunk_at_most() {
    let original = prose(700);
    for level in [0, 3] {
        let (file, places) = flushed(level, &Vec::from_iter(original.chunks(200)));
        for bit in 0..8 * file.len() {
            let mut damaged = file.clone();
            damaged[bit / 8] ^= 1 << (bit % 8);
            let hit = places.iter().position(|place| place.contains(&(bit / 8)));
            let lost = hit.map_or(0, |index| 200.min(original.len() - 200 * index));
            assert_eq!(zeros_in(&damaged, &original), lost, "bit {bit} at level {level}");
        }
    }
}

#[test]
fn a_length_that_nothing_confirms_is_not_called_exact() {
    let (original, stream) = (prose(300), compress_at(3, &prose(300)));
    for bit in 8 * stream.len()..16 * stream.len() {
        let mut file = stream.repeat(3);
        file[bit / 8] ^= 1 << (bit % 8);
        let (output, losses) = salvage(&file);
        assert!(output.starts_with(&original) && output.ends_with(&original), "bit {bit}");
        assert!(output.len() == 900 || losses.iter().any(|loss| !loss.is_exact), "bit {bit}");
    }
}

#[test]
fn later_bytes_keep_their_offsets_whatever_is_hit() {
    let original = prose(8 * CHUNK + 99);
    for level in [0, 3] {
        let (file, places) = flushed(level, &Vec::from_iter(original.chunks(CHUNK)));
        let (third, sixth) = (places[2].start, places[5].start);
        let cases = [(0..4096, 1), (third..third + 512, 1), (third - 1..sixth + 1, 5)];
        for (range, chunks) in cases {
            for replacement in [vec![0; range.len()], random(range.len()), Vec::new()] {
                let damaged = [&file[..range.start], &replacement, &file[range.end..]].concat();
                let lost = zeros_in(&damaged, &original);
                assert!(lost <= chunks * CHUNK && lost > 0, "{range:?} at level {level}: {lost}");
            }
        }
        let dropped = [&file[..third], &file[sixth..]].concat();
        assert_eq!(zeros_in(&dropped, &original), 3 * CHUNK);
        let repeated = [&file[..sixth], &file[third..]].concat();
        assert_eq!(zeros_in(&repeated, &original), 0);
    }
}

#[test]
fn a_stored_huf_file_is_not_taken_for_the_damaged_one() {
    for level in [0, 3] {
        let inner = [in_chunks(level, &random(3000)), compress_at(3, &prose(900))].concat();
        let original = [random(CHUNK + 5000), inner, random(2 * CHUNK)].concat();
        let (file, places) = flushed(level, &Vec::from_iter(original.chunks(CHUNK)));
        for start in [places[1].start, places[1].start + 100] {
            let mut damaged = file.clone();
            damaged[start..start + 512].fill(0);
            assert_eq!(zeros_in(&damaged, &original), CHUNK, "level {level}");
        }
    }
}

#[test]
fn a_restarted_writer_is_named_and_both_its_streams_come_back() {
    let (first, second) = (prose(3000), prose(9000));
    for level in [0, 3] {
        let (file, places) = flushed(level, &[&first, &prose(2000)]);
        for (cut, later) in [(0, &second[..]), (100, &second), (100, b"short")] {
            let joined = [&file[..places[0].end + cut], &compress_at(level, later)].concat();
            let error = huff::decompress(&joined).unwrap_err();
            let at = (places[0].end + cut) as u64;
            assert!(
                matches!(error, Error::Damaged { offset, cause: Damage::Unfinished, .. } if offset == at),
                "{error}"
            );
            let (output, losses) = salvage(&joined);
            assert!(output == [&first, later].concat());
            assert!(matches!(&losses[..], [loss] if !loss.is_exact), "{losses:?}");
        }
    }
}

#[test]
fn a_cut_or_junk_is_a_loss_of_unknown_length() {
    let original = prose(3 * CHUNK);
    let file = in_chunks(3, &original);
    let cases = [
        (file[..file.len() - 99].to_vec(), 2 * CHUNK),
        ([&file[..], b"junk"].concat(), 3 * CHUNK),
        (random(MIB), 0),
        (Vec::new(), 0),
    ];
    for (damaged, kept) in cases {
        let (output, losses) = salvage(&damaged);
        assert!(output == original[..kept] && matches!(&losses[..], [loss] if !loss.is_exact));
    }
}

#[test]
fn false_headers_yield_few_zeros_and_hide_no_chunk() {
    let mut zeros = compress_at(9, &vec![0; 8 * MIB - 1]);
    zeros[12] ^= 1;
    let stored: &[u8] = b"\x01\x80\x80\x40\x84\x80\x40abcd\x00\x80\x80\x40";
    let huge_total: &[u8] = b"\x89HUF\x01 some junk \x00\xFF\xFF\xFF\xFF\xFF\xFF\x7F";
    let last = prose(4 * CHUNK);
    for header in [&zeros, stored, huge_total] {
        let (output, _) =
            salvage(&[header.repeat(20_000), random(MIB), in_chunks(3, &last)].concat());
        assert!(output.ends_with(&last) && output.len() < 70 * MIB, "{}", output.len());
    }
}

#[test]
fn the_limit_counts_zeros_too() {
    let mut file = in_chunks(0, &prose(3 * CHUNK));
    file[100] ^= 1;
    let mut decompressor = Decompressor::new(Options::new().limit(2 * CHUNK as u64));
    let outcome = decompressor.salvage_stream(&file[..], std::io::sink(), drop);
    assert!(matches!(outcome, Err(Error::LimitExceeded { .. })));
}
