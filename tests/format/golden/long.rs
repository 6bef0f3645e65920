//! Valid files with a window: the limits of copies, and copies beside each kind of rest.

use super::{
    columns::table,
    good::{Case, case, forged, skewed},
};
use crate::{
    forge::{
        self, Chunk, Lanes,
        long::{stored, with_copies, without_copies},
        rearrange, shape, short, stream, v2,
    },
    letters::LETTERS,
    samples::MIB,
};

const WINDOW: usize = 1000;

pub fn cases() -> Vec<Case> {
    [limits(), rests(), streams()].into_iter().flatten().collect()
}

fn first() -> Chunk {
    without_copies(WINDOW, b"abcdefgh")
}

fn only_copies(window: usize, original: &[u8], copies: &[(usize, usize, i64)]) -> Chunk {
    with_copies(window, original, copies, stored(b""))
}

fn limits() -> Vec<Case> {
    let of_size = |name, window| {
        let (start, copy) =
            (without_copies(window, b"ab"), only_copies(window, b"b", &[(0, 1, 1)]));
        let streams = [stream(&[start.clone(), copy.clone(), copy]), stream(&[v2::sole(start)])];
        case(name, streams.concat(), b"abbbab")
    };
    // The stream's first byte, then the byte just before the chunk, then the first again.
    let ends = with_copies(WINDOW, b"ab!gha?", &[(0, 2, 8), (1, 2, 5), (0, 1, 13)], stored(b"!?"));
    let whole_window = [
        without_copies(5, b"abc"),
        without_copies(5, b"d"),
        without_copies(5, b"efg"),
        only_copies(5, b"cdefg", &[(0, 5, 5)]),
        with_copies(5, b"!def", &[(1, 3, 5)], stored(b"!")),
    ];
    vec![
        of_size("long-smallest-window", 1),
        of_size("long-largest-window", 1 << 31),
        forged("long-least-and-most-distance", &[first(), ends]),
        forged("long-whole-window-across-chunks", &whole_window),
        forged("long-longest-rest-with-planes", &longest_rest_with_planes()),
    ]
}

/// The second chunk is as long as a chunk can be, too.
fn longest_rest_with_planes() -> [Chunk; 2] {
    const PERIOD: usize = 61;
    let periodic = |parts: &[&[u8]]| {
        let sequences = parts.iter().map(|part| (&part[..PERIOD], part.len() - PERIOD, PERIOD));
        let lanes = Lanes::of(&Vec::from_iter(sequences), b"");
        v2::with_matches(&parts.concat(), &lanes, |_, lane| v2::stored_rest(lane))
    };
    let piece = Vec::from_iter(skewed(PERIOD).into_iter().cycle().take(MIB));
    let planes = rearrange(shape(2, 0, 0), &piece);
    let rest = periodic(&[&planes[..MIB / 2], &planes[MIB / 2..]]);
    let rest = Chunk { shape: Some(shape(2, 0, 0)), ..rest };
    let copies = Vec::from_iter((1..8).map(|count| (0, MIB, (count * MIB) as i64)));
    [
        with_copies(7 * MIB, &piece, &[], periodic(&[&piece])),
        with_copies(7 * MIB, &piece.repeat(8), &copies, rest),
    ]
}

fn rests() -> Vec<Case> {
    // The copies have odd lengths, and fall inside a number, a match or a value of the rest.
    let around = |name, rest: Chunk| {
        let bytes = &rest.original;
        let original = [&bytes[..1], b"cde", &bytes[1..30], b"h", &bytes[30..]].concat();
        forged(name, &[first(), with_copies(WINDOW, &original, &[(1, 3, 7), (29, 1, 34)], rest)])
    };
    let (bytes, shape) = (skewed(12).repeat(7), shape(4, 1, 2));
    let matches = |coded: &[u8]| v2::with_matches(&bytes, &Lanes::find(coded), short::built_in);
    let (planes, letters) = (rearrange(shape, &bytes), b"MUCKLEDDEED".repeat(3));
    let with_planes = |rest| Chunk { shape: Some(shape), ..rest };
    let (parts, rows) = table(5);
    vec![
        around("long-with-a-short-block", v2::plain(&bytes, short::built_in("literals", &bytes))),
        around("long-with-a-shared-block", v2::plain(&letters, forge::shared(&LETTERS, &letters))),
        around("long-with-lz77", matches(&bytes)),
        around("long-with-planes", with_planes(v2::plain(&bytes, v2::stored_rest(&planes)))),
        around("long-with-planes-and-lz77", with_planes(matches(&planes))),
        around("long-with-columns", parts.stored(&rows)),
    ]
}

fn streams() -> Vec<Case> {
    let changing = [
        stored(b"none"),
        first(),
        only_copies(WINDOW, b"abc", &[(0, 3, 8)]),
        without_copies(9, b"nine"),
        only_copies(9, b"nine", &[(0, 4, 4)]),
        stored(b"none"),
        without_copies(9, b"xy"),
        only_copies(9, b"xy", &[(0, 2, 2)]),
    ];
    let (parts, rows) = table(4);
    let columns = with_copies(WINDOW, &rows, &[], parts.stored(&rows));
    let streams = [
        vec![forge::plain(b"one", [forge::stored(b"one")])],
        vec![first(), only_copies(WINDOW, b"fgh", &[(0, 3, 3)])],
        vec![columns.clone(), only_copies(WINDOW, &rows, &[(0, rows.len(), rows.len() as i64)])],
        vec![v2::sole(columns)],
        vec![v2::sole(stored(b"end"))],
    ];
    let file = Vec::from_iter(streams.iter().flat_map(|chunks| stream(chunks)));
    let original = Vec::from_iter(streams.concat().into_iter().flat_map(|chunk| chunk.original));
    vec![forged("long-changing-windows", &changing), case("long-several-streams", file, &original)]
}
