//! Further ways to break the rules about windows and copies. Each rule also has a file in
//! `tests/golden`.

use huff::Damage;

use crate::{
    decoders::{assert_invalid, assert_unknown_transform},
    forge::{
        self, Chunk,
        long::{stored, with_copies, without_copies},
        stream, v2, varint,
    },
    samples::MIB,
};

const WINDOW: usize = 100;

/// A valid chunk of eight bytes, for later ones to copy from.
fn first() -> Chunk {
    without_copies(WINDOW, b"abcdefgh")
}

fn after_first(chunk: Chunk) -> Vec<u8> {
    stream(&[first(), chunk])
}

/// A stream whose bytes stay in a decoder's window, where the next stream must not find them.
fn earlier_stream() -> Vec<u8> {
    stream(&[first(), first(), first()])
}

/// Four bytes, of which the first is the rest and the others a copy.
fn copy_at(window: usize, distance: i64) -> Chunk {
    with_copies(window, b"!abc", &[(1, 3, distance)], stored(b"!"))
}

/// The damage in [`copy_at`], if its `distance` may be at `most` that large.
fn wrong_distance(distance: i64, most: u64) -> Damage {
    Damage::CopyDistance { distance: distance.max(0) as u64, least: 4, most }
}

fn wrong_length(field: &'static str, found: usize, limit: usize) -> Damage {
    Damage::Length { field, found: found as u64, limit: limit as u64 }
}

#[test]
fn lengths_in_the_header_that_are_out_of_range() {
    for window in [1 << 32, 1 << 62] {
        let cause = wrong_length("a window's size", window, 1 << 31);
        assert_invalid(&stream(&[without_copies(window, b"a")]), "window out of range", cause);
    }
    for len in [8 * MIB + 1, 0] {
        let file = stream(&[with_copies(9, &vec![0; len], &[], stored(b"a"))]);
        let cause = wrong_length("a chunk's original length", len, 8 * MIB);
        assert_invalid(&file, "original length out of range", cause);
    }
}

#[test]
fn unknown_transforms() {
    let valid = stream(&[first()]);
    for transform in [64, 79, 96, 121, 192, 209, 210, 217] {
        assert_unknown_transform(&valid, 2, transform);
    }
    assert_unknown_transform(&valid, 1, 65);
}

#[test]
fn copies_that_end_past_their_chunk() {
    for (run, len, room) in [(1, 3, 2), (3, 1, 0), (usize::MAX, 2, 0), (2, usize::MAX, 1)] {
        let chunk = with_copies(WINDOW, b"abcd", &[(0, 1, 8), (run, len, 8)], stored(b""));
        let cause = wrong_length("a copy's length", len, room);
        assert_invalid(&after_first(chunk), "a copy ends past the original length", cause);
    }
}

#[test]
fn malformed_lists_of_copies() {
    for copies in [vec![1, 0, 3], vec![1, 0, 3, 0x80], varint(usize::MAX)] {
        let chunk = Chunk { copies, ..with_copies(WINDOW, b"abc", &[], stored(b"")) };
        assert_invalid(&after_first(chunk), "the body ends early", Damage::BlockOverrun);
    }
    // The copy's run, its length and its distance each get a needless zero.
    for index in 1..4 {
        let mut chunk = copy_at(WINDOW, 9);
        chunk.copies[index] |= 0x80;
        chunk.copies.insert(index + 1, 0);
        assert_invalid(&after_first(chunk), "a varint ends in a needless 0", Damage::Number);
    }
}

#[test]
fn copies_that_are_too_near_or_too_far() {
    for distance in [1, 0, -1, -9, i64::MIN] {
        let file = after_first(copy_at(WINDOW, distance));
        assert_invalid(&file, "a copy reaches into its own chunk", wrong_distance(distance, 9));
    }
    for distance in [(1 << 32) + 8, i64::MAX] {
        let file = stream(&[without_copies(8, b"abcdefgh"), copy_at(8, distance)]);
        assert_invalid(&file, "a copy reaches past the window", wrong_distance(distance, 8));
    }
}

#[test]
fn a_copy_in_the_first_chunk_of_a_stream() {
    for chunk in [copy_at(WINDOW, 9), v2::sole(copy_at(WINDOW, 9))] {
        let alone = stream(&[chunk]);
        for file in [[&earlier_stream()[..], &alone].concat(), alone] {
            assert_invalid(&file, "a copy reaches before the stream", wrong_distance(9, 1));
        }
    }
}

#[test]
fn copies_from_a_chunk_with_another_window_or_none() {
    let rule = "a copy reaches a chunk with another window";
    let others =
        [stored(b"abc"), without_copies(WINDOW - 1, b"abc"), without_copies(WINDOW + 1, b"abc")];
    for other in others {
        let streams = [
            stream(&[other.clone(), copy_at(WINDOW, 4)]),
            stream(&[first(), other.clone(), copy_at(WINDOW, 12)]),
            stream(&[first(), other.clone(), first(), copy_at(WINDOW, 20)]),
            // Only the first byte of this copy lies in the other chunk.
            stream(&[other, first(), copy_at(WINDOW, 10)]),
        ];
        for alone in streams {
            assert_invalid(&alone, rule, Damage::CopyMissing);
            assert_invalid(&[earlier_stream(), alone].concat(), rule, Damage::CopyMissing);
        }
    }
}

#[test]
fn a_block_where_the_copies_leave_no_rest() {
    let chunk = with_copies(WINDOW, b"abc", &[(0, 3, 8)], v2::plain(b"", v2::stored(b"!")));
    let cause = Damage::UnusedBytes { count: 2 };
    assert_invalid(&after_first(chunk), "bytes are left after the last block", cause);
}

#[test]
fn a_chunk_without_copies_that_is_too_long_for_planes() {
    let blocks = [forge::coded(&vec![0; MIB]), v2::stored_rest(&[0])];
    let rest = Chunk { shape: Some(1), ..v2::plain(b"", blocks) };
    let file = after_first(with_copies(WINDOW, &vec![0; MIB + 1], &[], rest));
    let cause = wrong_length("the length of a chunk's rest", MIB + 1, MIB);
    assert_invalid(&file, "the rest is too long for planes", cause);
}
