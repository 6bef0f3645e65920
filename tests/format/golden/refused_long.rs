//! Each rule about windows and copies that `docs/format.md` calls invalid, and its error.

use huff::Damage;

use super::rules::Rule;
use crate::{
    forge::{
        self, Chunk, Lanes,
        columns::Parts,
        long::{stored, with_copies, without_copies},
        stream, v2, varint,
    },
    reference::Refusal::{Invalid, Unknown},
    samples::MIB,
};

const WINDOW: usize = 100;

pub fn rules() -> Vec<Rule> {
    [headers(), lists(), distances(), rests()].into_iter().flatten().collect()
}

fn rule(
    name: &str,
    refusal: &'static str,
    breaches: impl IntoIterator<Item = (Vec<u8>, Damage)>,
) -> Rule {
    Rule::new(&format!("long-{name}"), Invalid(refusal), breaches)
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

fn headers() -> Vec<Rule> {
    let window =
        |size| (stream(&[without_copies(size, b"a")]), length("a window's size", size, 1 << 31));
    let original = |(len, shape)| {
        let chunk = Chunk { shape, ..with_copies(9, &vec![0; len], &[], stored(b"a")) };
        (stream(&[chunk]), length("a chunk's original length", len, 8 * MIB))
    };
    let lengths = [(8 * MIB + 1, Some(1)), (8 * MIB + 1, None), (0, None)].map(original);
    let transform = |start: &[u8], byte: u8| {
        let file = [start, &[byte], &stream(&[first()])[6..]].concat();
        (file, format!("transform {byte} at offset 5"))
    };
    let other_flags =
        [88, 64, 79, 96, 120, 192, 209, 210, 216].map(|byte| transform(v2::START, byte));
    let in_version_1 = [80, 65].map(|byte| transform(forge::START, byte));

    // The checksum is that of `!abc`, but the copy gives `!bcd`.
    let claimed = copy_at(WINDOW, 8);
    let [expected, found] =
        [claimed.clone(), Chunk { original: b"!bcd".into(), ..claimed.clone() }]
            .map(|chunk| u32::from_le_bytes(*chunk.to_bytes(8)[6..].first_chunk().unwrap()));
    vec![
        rule("window-zero", "window out of range", [window(0)]),
        rule("window-large", "window out of range", [(1 << 31) + 1, 1 << 32, 1 << 62].map(window)),
        rule("original-length", "original length out of range", lengths),
        rule(
            "checksum",
            "wrong checksum",
            [(after_first(claimed), Damage::Checksum { expected, found })],
        ),
        Rule::new("long-with-other-flags", Unknown("transform"), other_flags),
        Rule::new("long-in-version-1", Unknown("transform"), in_version_1),
    ]
}

fn lists() -> Vec<Rule> {
    let empty = after_first(with_copies(WINDOW, b"!?", &[(1, 0, 5)], stored(b"!?")));
    let most = usize::MAX;
    let too_long =
        [(0, 4, 3), (1, 3, 2), (3, 1, 0), (most, 2, 0), (2, most, 1)].map(|(run, len, room)| {
            let chunk = with_copies(WINDOW, b"abcd", &[(0, 1, 8), (run, len, 8)], stored(b""));
            (after_first(chunk), length("a copy's length", len, room))
        });
    let cut = [vec![1], vec![1, 0, 3], vec![1, 0, 3, 0x80], varint(most)].map(|copies| {
        let chunk = Chunk { copies, ..with_copies(WINDOW, b"abc", &[], stored(b"")) };
        (after_first(chunk), Damage::BlockOverrun)
    });
    let needless_zero = (0..4).map(|index| {
        let mut chunk = copy_at(WINDOW, 9);
        chunk.copies[index] |= 0x80;
        chunk.copies.insert(index + 1, 0);
        (after_first(chunk), Damage::Number)
    });
    vec![
        rule("copy-empty", "a copy is empty", [(empty, length("a copy's length", 0, 1))]),
        rule("copy-too-long", "a copy ends past the original length", too_long),
        rule("list-cut", "the body ends early", cut),
        rule("varint-not-shortest", "a varint ends in a needless 0", needless_zero),
    ]
}

fn distances() -> Vec<Rule> {
    let outside = |distance: i64, most| Damage::CopyDistance {
        distance: distance.max(0) as u64,
        least: 4,
        most,
    };
    let own_chunk = [3, 1, 0, -1, -9, i64::MIN]
        .map(|distance| (after_first(copy_at(WINDOW, distance)), outside(distance, 9)));
    let past_window = [9, (1 << 32) + 8, i64::MAX].map(|distance| {
        (stream(&[without_copies(8, b"abcdefgh"), copy_at(8, distance)]), outside(distance, 8))
    });
    // What an earlier stream has left in the window must not stand in.
    let earlier = stream(&[first(), first(), first()]);
    let before_stream = |before: &[u8]| {
        let files = [
            (after_first(copy_at(WINDOW, 10)), outside(10, 9)),
            (stream(&[copy_at(WINDOW, 9)]), outside(9, 1)),
            (stream(&[v2::sole(copy_at(WINDOW, 9))]), outside(9, 1)),
        ];
        files.map(|(file, damage)| ([before, &file].concat(), damage))
    };
    let outside_run = |other: Chunk| {
        let cases = [
            (vec![other.clone()], 4),
            (vec![first(), other.clone()], 12),
            (vec![first(), other.clone(), first()], 20),
            // Only its first byte is outside.
            (vec![other, first()], 10),
        ];
        let files = cases
            .map(|(chunks, distance)| stream(&[chunks, vec![copy_at(WINDOW, distance)]].concat()));
        let files =
            files.into_iter().flat_map(|file| [file.clone(), [&earlier[..], &file].concat()]);
        files.map(|file| (file, Damage::CopyMissing))
    };
    let other_sizes =
        [99, 101].into_iter().flat_map(|size| outside_run(without_copies(size, b"abc")));
    let (before, another) =
        ("a copy reaches before the stream", "a copy reaches a chunk with another window");
    vec![
        rule("copy-from-own-chunk", "a copy reaches into its own chunk", own_chunk),
        rule("copy-past-the-window", "a copy reaches past the window", past_window),
        rule("copy-before-the-stream", before, before_stream(&[])),
        rule("copy-from-earlier-stream", before, before_stream(&earlier)),
        rule("copy-from-no-window", another, outside_run(stored(b"abc"))),
        rule("copy-from-another-window", another, other_sizes),
    ]
}

fn rests() -> Vec<Rule> {
    let all_copied = |rest| after_first(with_copies(WINDOW, b"abc", &[(0, 3, 8)], rest));
    let rest_length = |found, limit| length("the length of a chunk's rest", found, limit);
    let empty = |name, rest, limit| {
        rule(name, "an empty rest has a transform", [(all_copied(rest), rest_length(0, limit))])
    };
    let with_block = [(v2::stored_rest(b""), 1), (v2::stored(b"!"), 2)]
        .map(|(block, count)| (all_copied(v2::plain(b"", block)), Damage::UnusedBytes { count }));
    let too_long = [&[(0, 3, 8)][..], &[]].map(|copies| {
        let blocks = [forge::coded(&vec![0; MIB]), v2::stored_rest(&[0])];
        let rest = Chunk { shape: Some(1), ..v2::plain(b"", blocks) };
        let original = vec![0; MIB + 1 + 3 * copies.len()];
        (after_first(with_copies(WINDOW, &original, copies, rest)), rest_length(MIB + 1, MIB))
    });
    let lanes = Lanes::of(&[(b"!", 6, 2)], b"");
    let rest = v2::with_matches(b"!c!c!c!", &lanes, |_, lane| v2::stored_rest(lane));
    let into_copy = after_first(with_copies(WINDOW, b"abc!c!c!c!", &[(0, 3, 8)], rest));
    let too_far = Damage::Distance { distance: 2, available: 1 };
    vec![
        empty("empty-rest-with-planes", Chunk { shape: Some(1), ..stored(b"") }, MIB),
        empty("empty-rest-with-lz77", Chunk { lane_lengths: vec![0], ..stored(b"") }, 3),
        empty("empty-rest-with-columns", Parts::new([], b"").stored(b""), 3),
        rule("empty-rest-with-a-block", "bytes are left after the last block", with_block),
        rule("rest-too-long-for-planes", "the rest is too long for planes", too_long),
        rule("match-into-a-copy", "a match begins before the chunk", [(into_copy, too_far)]),
    ]
}
