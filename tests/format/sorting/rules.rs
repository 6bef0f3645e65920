//! Each rule about sorting: the last case that it allows, and the first that it does not.

use huff::{Damage, Error};

use super::{assert_valid, file_of};
use crate::{
    decoders::{WITH_LETTERS, assert_unknown_transform},
    forge::{
        self, Block, Chunk, Lanes,
        columns::{Coded, Parts, text},
        long, short,
        sorting::{Run, Sorted, TokenLanes, with_body, with_sorting},
        v2, varint,
    },
    letters::LETTERS,
    reference::Refusal,
    samples,
};

const BANANAS: &[u8] = b"bananabanana";
const EACH_NUMBER_OF_LANES: [TokenLanes; 2] = [TokenLanes::One, TokenLanes::Four];

fn bananas() -> Sorted {
    Sorted::of(BANANAS, TokenLanes::One, 6)
}

/// Asserts that the reference decoder refuses `chunk` by this `rule`, and that the library calls it
/// damaged for another reason than its checksum.
#[track_caller]
fn assert_refused(chunk: Chunk, rule: &'static str) {
    let file = file_of(chunk);
    assert_eq!(WITH_LETTERS.reference(&file).err(), Some(Refusal::Invalid(rule)));
    let error = WITH_LETTERS.decode_in_each_way(&file).unwrap_err();
    let Error::Damaged { cause, .. } = error else { panic!("{error}") };
    assert!(!matches!(cause, Damage::Checksum { .. }), "{rule}: {cause}");
}

#[track_caller]
fn assert_unknown_block_kind(chunk: Chunk) {
    let file = file_of(chunk);
    assert_eq!(WITH_LETTERS.reference(&file).err(), Some(Refusal::Unknown("block kind")));
    let error = WITH_LETTERS.decode_in_each_way(&file).unwrap_err();
    assert!(matches!(error, Error::Unsupported { field: "block kind", value: 5, .. }), "{error}");
}

#[test]
fn sorting_with_planes_or_lz77_or_in_version_1() {
    let valid = file_of(bananas().stored(BANANAS));
    for transform in [8, 12, 25, 26, 27, 29, 30, 31, 136, 153, 154, 157, 158] {
        for copies in [0, 32, 64, 96] {
            assert_unknown_transform(&valid, 2, transform + copies);
        }
    }
    assert_unknown_transform(&valid, 1, 24);
}

#[test]
fn the_tags_of_a_sorted_section() {
    for lanes in EACH_NUMBER_OF_LANES {
        let valid = Sorted::of(BANANAS, lanes, 6).stored(BANANAS);
        assert_valid(valid.clone());
        assert_unknown_block_kind(Chunk { has_sorting: false, ..valid });
    }
    let body = bananas().stored(BANANAS).body();
    assert_unknown_block_kind(with_body(BANANAS, &[&[21], &body[1..]].concat()));

    let after_a_block = [&[8, b'!'], &body[..]].concat();
    assert_unknown_block_kind(with_body(b"!bananabanana", &after_a_block));
    let in_a_lane = |_: &str, lane: &[u8]| Block { header: vec![5], payload: lane.into() };
    assert_unknown_block_kind(bananas().chunk(BANANAS, in_a_lane));
}

#[test]
fn a_chunk_with_sorting_need_not_sort_anything() {
    assert_valid(with_sorting(v2::plain(BANANAS, short::built_in("literals", BANANAS))));
    assert_valid(with_sorting(Parts::new([text(&["a"])], b"\xFF\0!").stored(b"a!")));
}

#[test]
fn a_sorted_section_after_empty_ones() {
    let parts = Parts { columns: Vec::new(), skeleton: [Vec::new(), BANANAS.into()] };
    let chunk = parts.chunk(BANANAS, |_, _| bananas().section(|_, lane| v2::stored_rest(lane)));
    assert_valid(with_sorting(chunk.clone()));
    assert_unknown_block_kind(chunk);
}

#[test]
fn a_section_with_lz77_is_not_sorted_whatever_its_first_byte() {
    // The lengths of the lanes begin with the number of tokens, which has six bits here.
    for tokens in [5, 13] {
        let original = vec![1; 1 + 8 * tokens + 60];
        let lanes = Lanes {
            tokens: [vec![1 + 4 * 5], vec![4 * 5; tokens - 1]].concat(),
            literals: vec![1; 61],
            ..Lanes::default()
        };
        let coded = |_: &str, section: &[u8]| {
            let coded = Coded::with_matches(section, &lanes, |_, lane| v2::stored_rest(lane));
            assert_eq!(usize::from(coded.lane_lengths[0]), tokens);
            coded
        };
        assert_valid(with_sorting(Parts::new([], &original).chunk(&original, coded)));
    }
}

#[test]
fn an_empty_rest() {
    let copied = |rest| {
        let chunk = long::with_copies(9, b"abc", &[(0, 3, 3)], rest);
        forge::stream(&[long::without_copies(9, b"abc"), chunk])
    };
    assert_eq!(WITH_LETTERS.decode_in_each_way(&copied(long::stored(b""))).unwrap(), b"abcabc");
    let file = copied(with_sorting(long::stored(b"")));
    let refusal = Refusal::Invalid("an empty rest has a transform");
    assert_eq!(WITH_LETTERS.reference(&file), Err(refusal));
    let error = WITH_LETTERS.decode_in_each_way(&file).unwrap_err();
    assert!(matches!(error, Error::Damaged { .. }), "{error}");
}

#[test]
fn the_sum_of_the_lanes() {
    const RULE: &str = "the lanes exceed their sorted section";
    for lanes in EACH_NUMBER_OF_LANES {
        assert_valid(Sorted::of(&[1], lanes, 6).stored(&[1]));
        assert_valid(Sorted::of(b"aa", lanes, 6).stored(b"aa"));
        assert_refused(Sorted::of(b"a", lanes, 6).stored(b"a"), RULE);
    }
    // These add up to 0 or 7 if the sum wraps around.
    for lengths in [[usize::MAX, 1, 0], [1 << 63, 1 << 63, 7], [4, 3, 1 << 32]] {
        let body = [vec![5], lengths.map(varint).concat(), vec![6, 8, 0, 0]].concat();
        assert_refused(with_body(BANANAS, &body), RULE);
    }
}

#[test]
fn the_spacing() {
    for spacing in 6..=23 {
        assert_valid(Sorted { spacing, ..bananas() }.stored(BANANAS));
    }
    for spacing in [0, 5, 24, 32, 64 + 6, 255] {
        assert_refused(Sorted { spacing, ..bananas() }.stored(BANANAS), "spacing out of range");
    }
}

#[test]
fn the_number_of_rows() {
    for spacing in [6, 10] {
        let chunk = |len| Sorted::one_run(1, len, TokenLanes::One, spacing).stored(&vec![1; len]);
        assert_valid(chunk(64 << spacing));
        assert_refused(chunk((64 << spacing) + 1), "a sorted section has more than 64 rows");
    }
}

#[test]
fn the_range_of_a_row() {
    // The whole text is the first of its suffixes in the one, and the last in the other.
    for (original, row) in [([1, 2, 2, 2], 1), ([2, 1, 1, 1], 4)] {
        let sorted = Sorted::of(&original, TokenLanes::One, 6);
        assert_eq!(sorted.rows, [row]);
        assert_valid(sorted.stored(&original));
    }
    for index in 0..3 {
        for row in [0, 151, 0xFF_FFFF] {
            let mut sorted = Sorted::one_run(1, 150, TokenLanes::One, 6);
            sorted.rows[index] = row;
            assert_refused(sorted.stored(&[1; 150]), "a row is out of range");
        }
    }
}

#[test]
fn a_wrong_row_is_caught_by_the_checksum() {
    let file = file_of(Sorted { rows: vec![7], ..bananas() }.stored(BANANAS));
    assert_eq!(WITH_LETTERS.reference(&file), Err(Refusal::Invalid("wrong checksum")));
    let error = WITH_LETTERS.decode_in_each_way(&file).unwrap_err();
    assert!(matches!(error, Error::Damaged { cause: Damage::Checksum { .. }, .. }), "{error}");
}

#[test]
fn a_body_that_is_too_short_or_too_long() {
    for lanes in EACH_NUMBER_OF_LANES {
        let body = Sorted::of(BANANAS, lanes, 6).stored(BANANAS).body();
        for len in 1..body.len() {
            assert_refused(with_body(BANANAS, &body[..len]), "the body ends early");
        }
        let longer = [body, vec![0]].concat();
        assert_refused(with_body(BANANAS, &longer), "bytes are left after the last block");
    }
}

#[test]
fn the_blocks_of_a_lane() {
    let original = samples::prose(9000);
    let sorted = Sorted::of(&original, TokenLanes::Four, 8);
    assert!(sorted.tokens.iter().chain([&sorted.long_runs]).all(|lane| !lane.is_empty()));
    for choice in 0..4 {
        let block = |table: &str, lane: &[u8]| short::any_last_block(choice, table, lane);
        assert_valid(sorted.chunk(&original, block));
    }
    let too_long = |_: &str, lane: &[u8]| v2::stored(&[lane, &[0]].concat());
    assert_refused(bananas().chunk(BANANAS, too_long), "a block reaches past its chunk or lane");
}

#[test]
fn a_shared_block_only_in_the_last_lane_that_is_not_empty() {
    let shared_far_ranks = |len| {
        let original = vec![b'E'; len];
        Sorted::of(&original, TokenLanes::One, 6).chunk(&original, |_, lane| match lane {
            b"E" => forge::shared(&LETTERS, lane),
            _ => v2::stored_rest(lane),
        })
    };
    assert_valid(shared_far_ranks(15));
    assert_refused(shared_far_ranks(16), "bytes are left after a shared block");
}

#[test]
fn far_ranks_of_any_value() {
    for byte in [0, 1, 15, 16, 255] {
        // The second run has the rank 0, and so repeats the byte of the first.
        let far_ranks = vec![byte, 0];
        let sorted = Sorted { tokens: vec![vec![3, 3]], far_ranks, ..bananas() };
        assert_valid(sorted.stored(&[byte; 8]));
    }
}

#[test]
fn runs_around_each_length_of_a_varint() {
    for len in [15, 16, 17, 16 + 127, 16 + 128, 16 + 16_383, 16 + 16_384] {
        for lanes in EACH_NUMBER_OF_LANES {
            assert_valid(Sorted::one_run(1, len, lanes, 23).stored(&vec![1; len]));
        }
    }
}

#[test]
fn a_missing_far_rank() {
    for lanes in EACH_NUMBER_OF_LANES {
        let mut sorted = Sorted::of(BANANAS, lanes, 6);
        while sorted.far_ranks.pop().is_some() {
            assert_refused(sorted.stored(BANANAS), "a far rank is missing");
        }
    }
}

#[test]
fn the_varint_of_a_long_run() {
    let cases = [
        (vec![], "the varint of a long run is missing"),
        (vec![0x84], "the varint of a long run is missing"),
        (vec![0x84, 0], "a varint ends in a needless 0"),
        ([vec![0x84], vec![0x80; 8], vec![2]].concat(), "a varint is 2^64 or more"),
        (vec![3], "the runs do not fill their section"),
        (vec![5], "the runs exceed their section"),
        (varint((1 << 32) + 4), "the runs exceed their section"),
        (varint(usize::MAX), "the runs exceed their section"),
    ];
    for lanes in EACH_NUMBER_OF_LANES {
        for (long_runs, rule) in cases.clone() {
            assert_refused(
                Sorted { long_runs, ..Sorted::one_run(1, 20, lanes, 6) }.stored(&[1; 20]),
                rule,
            );
        }
    }
}

#[test]
fn lengths_that_do_not_add_up() {
    for lanes in EACH_NUMBER_OF_LANES {
        let chunk = |lengths: &[usize]| {
            let runs = Vec::from_iter(lengths.iter().map(|&length| Run { rank: 1, length }));
            Sorted::from_runs(&runs, lanes, 6, vec![1]).stored(&[1; 20])
        };
        for lengths in [&[][..], &[10, 9]] {
            assert_refused(chunk(lengths), "the runs do not fill their section");
        }
        // The last adds up to 20 if the sum wraps around.
        for lengths in [&[10, 11][..], &[10, 10, 1], &[10, usize::MAX, 11]] {
            assert_refused(chunk(lengths), "the runs exceed their section");
        }
    }
}

#[test]
fn a_byte_left_in_a_lane() {
    // The first lane of tokens is always due here, so the other five are never read.
    for lane in 1..6 {
        let mut sorted = Sorted::one_run(1, 10, TokenLanes::Four, 6);
        sorted.lanes_mut()[lane].push(0x10);
        assert_refused(sorted.stored(&[1; 10]), "bytes are left in a lane");
    }
}

#[test]
fn tokens_in_a_lane_that_is_not_due() {
    let mut sorted = Sorted::one_run(1, 10, TokenLanes::Four, 6);
    sorted.tokens.swap(0, 1);
    assert_refused(sorted.stored(&[1; 10]), "the runs do not fill their section");
}
