//! Getting data back after damage.

use std::{
    io::{self, Write},
    ops::Range,
};

use fastrand::Rng;
use huff::{Compressor, Damage, Decompressor, Encoder, Error, Loss, Options, Piece};

use crate::{
    coders::{compress, compress_at},
    samples::{MIB, prose, random},
};

const CHUNK: usize = 64 << 10;

fn in_chunks(level: u32, original: &[u8]) -> Vec<u8> {
    compress(Options::new().level(level).chunk_size(CHUNK), original)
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
    let mut output = Vec::new();
    let mut losses = Vec::new();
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
fn intact_files_lose_nothing() {
    let original = prose(3 * CHUNK);
    let mut file =
        [in_chunks(0, &original), compress_at(3, b""), compress_at(3, &original)].concat();
    file.resize(file.len().next_multiple_of(512), 0);
    let (output, losses) = salvage(&file);
    assert!(output == original.repeat(2) && losses.is_empty(), "{losses:?}");
}

#[test]
fn pieces_tell_lost_bytes_from_true_zeros() {
    let (mut file, places) = flushed(0, &[&[0; 100], &[0; 200], &[0; 300]]);
    file[places[1].end - 1] ^= 1;
    let mut found = Vec::new();
    let sizes = Decompressor::default().salvage_pieces(&file[..], |piece| {
        found.push(match piece {
            Piece::Data(bytes) => format!("{} bytes", bytes.len()),
            Piece::Loss(loss) => format!("{:?} lost", loss.zeros),
        });
        Ok(())
    });
    assert_eq!(found, ["100 bytes", "100..300 lost", "300 bytes"]);
    assert_eq!(sizes.unwrap().original, 600);

    let refuse = |_: Piece<'_>| Err(io::ErrorKind::StorageFull.into());
    let outcome = Decompressor::default().salvage_pieces(&file[..], refuse);
    assert!(matches!(outcome, Err(Error::Write(_))), "{outcome:?}");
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
fn a_stored_length_that_is_a_little_off_costs_one_chunk() {
    for len in 130..300 {
        let original = prose(3 * len);
        let (file, places) = flushed(3, &Vec::from_iter(original.chunks(len)));
        for error in [-3, -2, -1, 1, 2, 3] {
            // After the first byte and the two of the original length.
            let mut damaged = file.clone();
            let at = places[0].start + 3;
            damaged[at] = damaged[at].wrapping_add_signed(error);
            assert_eq!(zeros_in(&damaged, &original), len, "{len} bytes, off by {error}");
        }
    }
}

#[test]
fn a_length_that_nothing_confirms_is_not_called_exact() {
    let original = prose(300);
    let stream = compress_at(3, &prose(300));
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
        let third = places[2].start;
        let sixth = places[5].start;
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
fn exactly_the_untouched_chunks_come_back() {
    // The second chunk stores a .huf file, and the later ones differ much in size.
    let inner = compress_at(3, &prose(9000));
    let original =
        [prose(CHUNK + 700), random(9000), inner, random(2 * CHUNK), prose(5 * CHUNK + 999)]
            .concat();
    for level in crate::samples::DISTINCT_LEVELS {
        let (file, places) = flushed(level, &Vec::from_iter(original.chunks(CHUNK)));
        let mut rng = Rng::with_seed(level.into());
        for case in 0..if level < 2 { 300 } else { 20 } {
            let mut damaged = file.clone();
            for _ in 0..rng.usize(1..=5) {
                let place = places[rng.usize(..places.len())].clone();
                let start =
                    if rng.bool() { place.start - 5 + rng.usize(..20) } else { rng.usize(place) };
                let end = file.len().min(start + (1 << rng.u32(..16)));
                match rng.u8(..3) {
                    0 => damaged[start..end].fill(0),
                    1 => rng.fill(&mut damaged[start..end]),
                    _ => damaged[start] ^= 1 << rng.u8(..8),
                }
            }
            let is_untouched = |place: &Range<usize>| file[place.clone()] == damaged[place.clone()];
            if !places[2..].iter().any(is_untouched) {
                // Nothing would show that the stored file is not the next of several streams.
                continue;
            }
            let (output, losses) = salvage(&damaged);
            let mut expected = original.clone();
            for (place, chunk) in places.iter().zip(expected.chunks_mut(CHUNK)) {
                if !is_untouched(place) {
                    chunk.fill(0);
                }
            }
            let kept = CHUNK * (1 + places.iter().rposition(is_untouched).unwrap());
            let is_unsure = losses.last().is_some_and(|loss| !loss.is_exact);
            let len = if is_unsure { kept.min(original.len()) } else { original.len() };
            let (found, rest) = output.split_at(len.min(output.len()));
            assert!(
                found == &expected[..len] && rest.iter().all(|&byte| is_unsure && byte == 0),
                "case {case} at level {level}: {losses:?}"
            );
        }
    }
}

#[test]
fn intact_chunks_between_two_damaged_places_come_back() {
    let original = prose(12 * CHUNK);
    for level in [0, 3] {
        let (file, places) = flushed(level, &Vec::from_iter(original.chunks(CHUNK)));
        for is_removed in [false, true] {
            let mut damaged = file.clone();
            let second = places[7].start + 999;
            damaged[..4096].fill(0);
            damaged.splice(second..second + 4096, vec![0; if is_removed { 0 } else { 4096 }]);
            assert_eq!(zeros_in(&damaged, &original), 2 * CHUNK, "level {level}");
        }
    }
}

#[test]
fn a_stored_huf_file_of_many_chunks_stays_shut() {
    for (level, inner_level) in [(0, 0), (0, 3), (3, 0), (3, 3)] {
        // The inner chunks are small, so each outer one holds several with later positions.
        let inner = in_chunks(inner_level, &[random(9000), vec![7; CHUNK]].concat().repeat(24));
        let original = [random(CHUNK + 5000), inner, random(2 * CHUNK)].concat();
        let (file, places) = flushed(level, &Vec::from_iter(original.chunks(CHUNK)));
        for (index, place) in places.iter().enumerate().take(places.len() - 1) {
            let mut damaged = file.clone();
            damaged[place.start..][..512].fill(0);
            assert_eq!(zeros_in(&damaged, &original), CHUNK, "{level} {inner_level} {index}");
            for cut in place.clone().step_by(4999) {
                let (output, losses) = salvage(&file[..cut]);
                assert!(output == original[..index * CHUNK], "{level} {inner_level} {cut}");
                assert!(matches!(&losses[..], [loss] if !loss.is_exact));
            }
        }
    }
}

#[test]
fn no_cut_passes_for_an_end_marker() {
    let numbers = Vec::from_iter((1..6000).flat_map(|number| format!("{number}\n").into_bytes()));
    for level in [0, 3] {
        let file = compress_at(level, &numbers);
        for cut in 0..file.len() - 4 {
            let (output, losses) = salvage(&file[..cut]);
            assert!(output.is_empty() && matches!(&losses[..], [loss] if !loss.is_exact), "{cut}");
        }
    }
}

#[test]
fn a_loss_among_many_streams_is_exact_only_if_nothing_has_moved() {
    let original = prose(12 * CHUNK);
    let mut file = Vec::new();
    for level in [0, 3] {
        let options = Options::new().level(level).chunk_size(CHUNK).rsyncable(true);
        Compressor::new(options).compress(&original, &mut file);
        for start in (0..file.len() / 2).step_by(4001) {
            let mut damaged = file.clone();
            damaged[start..][..start / 4 + 9].fill(0);
            let (output, losses) = salvage(&damaged);
            assert!(output.ends_with(&original[9 * CHUNK..]), "{start} at level {level}");
            assert!(output.len() == original.len() || losses.iter().any(|loss| !loss.is_exact));
        }
    }
}

#[test]
fn a_restarted_writer_is_named_and_both_its_streams_come_back() {
    let first = prose(3000);
    let second = prose(9000);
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

#[test]
fn chunks_that_copy_from_a_lost_one_keep_their_length() {
    let original = [random(MIB).repeat(80), prose(999)].concat();
    let mut file = Vec::new();
    Compressor::new(Options::new().level(1).chunk_size(MIB).long(MIB))
        .compress(&original, &mut file);
    file[999] ^= 1;
    assert_eq!(zeros_in(&file, &original), 80 * MIB);
}
