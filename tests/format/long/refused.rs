//! Each rule about windows and copies that `docs/format.md` calls invalid, and its error.

use huff::{Damage, Error};

use super::decode;
use crate::{
    forge::{
        self, Chunk, Lanes,
        columns::Parts,
        long::{stored, with_copies, without_copies},
        stream, v2, varint,
    },
    reference::{
        self,
        Refusal::{Invalid, Unknown},
    },
    samples::MIB,
};

const WINDOW: usize = 100;

#[track_caller]
fn assert_refused(file: &[u8], rule: &'static str, expected: Damage) {
    assert_eq!(reference::decode(file, None), Err(Invalid(rule)));
    match decode(file).unwrap_err() {
        Error::Damaged { cause, .. } => assert_eq!(cause, expected),
        error => panic!("{error}"),
    }
}

fn first() -> Chunk {
    without_copies(WINDOW, b"abcdefgh")
}

fn after_first(chunk: Chunk) -> Vec<u8> {
    stream(&[first(), chunk])
}

/// Four bytes, of which the first is the rest and the others a copy.
fn copy_at(window: usize, distance: i64) -> Chunk {
    with_copies(window, b"!abc", &[(1, 3, distance)], stored(b"!"))
}

fn length(field: &'static str, found: usize, limit: usize) -> Damage {
    Damage::Length { field, found: found as u64, limit: limit as u64 }
}

#[test]
fn a_window_out_of_range() {
    for window in [0, (1 << 31) + 1, 1 << 32, 1 << 62] {
        let expected = length("a window's size", window, 1 << 31);
        assert_refused(&stream(&[without_copies(window, b"a")]), "window out of range", expected);
    }
}

#[test]
fn an_original_length_out_of_range() {
    for (len, shape) in [(0, None), (8 * MIB + 1, None), (8 * MIB + 1, Some(1))] {
        let file = stream(&[Chunk { shape, ..with_copies(9, &vec![0; len], &[], stored(b"a")) }]);
        let expected = length("a chunk's original length", len, 8 * MIB);
        assert_refused(&file, "original length out of range", expected);
    }
}

#[test]
fn an_empty_copy() {
    let file = after_first(with_copies(WINDOW, b"!?", &[(1, 0, 5)], stored(b"!?")));
    assert_refused(&file, "a copy is empty", length("a copy's length", 0, 1));
}

#[test]
fn a_copy_that_ends_past_the_original_length() {
    let most = usize::MAX;
    for (run, len, room) in [(0, 4, 3), (1, 3, 2), (3, 1, 0), (most, 2, 0), (2, most, 1)] {
        let copies = [(0, 1, 8), (run, len, 8)];
        let file = after_first(with_copies(WINDOW, b"abcd", &copies, stored(b"")));
        let expected = length("a copy's length", len, room);
        assert_refused(&file, "a copy ends past the original length", expected);
    }
}

#[test]
fn a_copy_from_its_own_chunk() {
    for distance in [3, 1, 0, -1, -9, i64::MIN] {
        let expected = Damage::CopyDistance { distance: distance.max(0) as u64, least: 4, most: 9 };
        let file = after_first(copy_at(WINDOW, distance));
        assert_refused(&file, "a copy reaches into its own chunk", expected);
    }
}

#[test]
fn a_copy_from_beyond_the_window() {
    for distance in [9, (1 << 32) + 8, i64::MAX] {
        let file = stream(&[without_copies(8, b"abcdefgh"), copy_at(8, distance)]);
        let expected = Damage::CopyDistance { distance: distance as u64, least: 4, most: 8 };
        assert_refused(&file, "a copy reaches past the window", expected);
    }
}

#[test]
fn a_copy_from_before_the_stream() {
    let rule = "a copy reaches before the stream";
    for before in [Vec::new(), stream(&[first(), first()])] {
        let file = [&before[..], &after_first(copy_at(WINDOW, 10))].concat();
        assert_refused(&file, rule, Damage::CopyDistance { distance: 10, least: 4, most: 9 });
        for chunk in [copy_at(WINDOW, 9), v2::sole(copy_at(WINDOW, 9))] {
            let file = [&before[..], &stream(&[chunk])].concat();
            assert_refused(&file, rule, Damage::CopyDistance { distance: 9, least: 4, most: 1 });
        }
    }
}

#[test]
fn a_copy_from_outside_the_run_of_chunks_with_its_window() {
    for other in [stored(b"abc"), without_copies(99, b"abc"), without_copies(101, b"abc")] {
        let cases = [
            (vec![other.clone()], 4),
            (vec![first(), other.clone()], 12),
            (vec![first(), other.clone(), first()], 20),
            // Only its first byte is outside.
            (vec![other, first()], 10),
        ];
        // What an earlier stream has left in the window must not stand in.
        for before in [Vec::new(), stream(&[first(), first(), first()])] {
            for (mut chunks, distance) in cases.clone() {
                chunks.push(copy_at(WINDOW, distance));
                let file = [&before[..], &stream(&chunks)].concat();
                let rule = "a copy reaches a chunk with another window";
                assert_refused(&file, rule, Damage::CopyMissing);
            }
        }
    }
}

#[test]
fn an_empty_rest_with_a_transform() {
    let rests = [
        Chunk { shape: Some(1), ..stored(b"") },
        Chunk { lane_lengths: vec![0], ..stored(b"") },
        Parts::new([], b"").stored(b""),
    ];
    for (rest, limit) in rests.into_iter().zip([MIB, 3, 3]) {
        let file = after_first(with_copies(WINDOW, b"abc", &[(0, 3, 8)], rest));
        let expected = length("the length of a chunk's rest", 0, limit);
        assert_refused(&file, "an empty rest has a transform", expected);
    }
}

#[test]
fn an_empty_rest_with_a_block() {
    for (block, count) in [(v2::stored_rest(b""), 1), (v2::stored(b"!"), 2)] {
        let file = after_first(with_copies(WINDOW, b"abc", &[(0, 3, 8)], v2::plain(b"", block)));
        assert_refused(&file, "bytes are left after the last block", Damage::UnusedBytes { count });
    }
}

#[test]
fn a_rest_that_is_too_long_for_planes() {
    for copies in [&[][..], &[(0, 3, 8)]] {
        let rest = Chunk { shape: Some(1), ..stored(&vec![0; MIB + 1]) };
        let original = vec![0; MIB + 1 + 3 * copies.len()];
        let file = after_first(with_copies(WINDOW, &original, copies, rest));
        let expected = length("the length of a chunk's rest", MIB + 1, MIB);
        assert_refused(&file, "the rest is too long for planes", expected);
    }
}

#[test]
fn a_match_in_the_rest_that_reaches_into_a_copy() {
    let rest = v2::with_matches(b"!c!c!c!", &Lanes::of(&[(b"!", 6, 2)], b""), |_, lane| {
        v2::stored_rest(lane)
    });
    let file = after_first(with_copies(WINDOW, b"abc!c!c!c!", &[(0, 3, 8)], rest));
    assert_refused(
        &file,
        "a match begins before the chunk",
        Damage::Distance { distance: 2, available: 1 },
    );
}

#[test]
fn a_list_that_reaches_past_the_body() {
    for copies in [vec![1], vec![1, 0, 3], vec![1, 0, 3, 0x80], varint(usize::MAX)] {
        let file = after_first(Chunk { copies, ..with_copies(WINDOW, b"abc", &[], stored(b"")) });
        assert_refused(&file, "the body ends early", Damage::BlockOverrun);
    }
}

#[test]
fn a_varint_in_the_list_with_a_needless_zero() {
    for index in 0..4 {
        let mut chunk = copy_at(WINDOW, 9);
        chunk.copies[index] |= 0x80;
        chunk.copies.insert(index + 1, 0);
        assert_refused(&after_first(chunk), "a varint ends in a needless 0", Damage::Number);
    }
}

#[test]
fn a_copy_of_other_bytes_than_the_checksum_covers() {
    let file = after_first(copy_at(WINDOW, 8));
    assert_eq!(reference::decode(&file, None), Err(Invalid("wrong checksum")));
    let error = decode(&file).unwrap_err();
    assert!(matches!(error, Error::Damaged { cause: Damage::Checksum { .. }, .. }), "{error}");
}

#[test]
fn a_window_with_other_flags_or_in_version_1() {
    let valid = stream(&[first()]);
    let in_version_2 = [64, 79, 88, 96, 112, 192, 209, 210, 216].map(|byte| (v2::START, byte));
    for (start, transform) in
        in_version_2.into_iter().chain([65, 80].map(|byte| (forge::START, byte)))
    {
        let file = [start, &[transform], &valid[6..]].concat();
        assert_eq!(reference::decode(&file, None), Err(Unknown("transform")));
        let error = decode(&file).unwrap_err().to_string();
        assert!(
            error.starts_with(&format!("unknown transform {transform} at offset 5")),
            "{error}"
        );
    }
}
