//! Valid files: some as the encoder wrote them, and some that it never would.

use huff::{Compressor, Options, huffman::Frequencies};

use crate::{
    forge::{Chunk, coded, coded_as, plain, rearrange, shape, shared, stored, stream},
    letters::{self, LETTERS},
    samples::{MIB, fibonacci},
};

pub struct Case {
    pub name: String,
    pub file: Vec<u8>,
    pub original: Vec<u8>,
    pub table: &'static [(u8, u64)],
}

/// Numbers that look random, and depend on no other crate's choices.
pub fn scrambled(count: usize) -> impl Iterator<Item = u32> {
    let next = |state: &u64| Some(state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1));
    std::iter::successors(Some(1), next).skip(1).take(count).map(|state| (state >> 32) as u32)
}

pub fn skewed(len: usize) -> Vec<u8> {
    scrambled(len).map(|number| b' ' + (number % 91 % (1 + (number >> 8) % 91)) as u8).collect()
}

pub fn case(name: &str, file: Vec<u8>, original: &[u8]) -> Case {
    Case { name: format!("good-{name}"), file, original: original.into(), table: &LETTERS }
}

fn encoded(name: &str, original: &[u8]) -> Case {
    let mut file = Vec::new();
    Compressor::new(Options::new().table(letters::table(&LETTERS))).compress(original, &mut file);
    case(&format!("encoder-{name}"), file, original)
}

pub fn forged(name: &str, chunks: &[Chunk]) -> Case {
    let original: Vec<_> = chunks.iter().flat_map(|chunk| chunk.original.clone()).collect();
    case(name, stream(chunks), &original)
}

pub fn cases() -> Vec<Case> {
    [from_the_encoder(), blocks(), streams(), transforms()].into_iter().flatten().collect()
}

fn from_the_encoder() -> Vec<Case> {
    let float =
        |number: u32| (number & 0x807F_FFFF | (120 - number.trailing_zeros()) << 23).to_le_bytes();
    let stereo = scrambled(1500).scan([0u16; 2], |levels, number| {
        *levels = [
            levels[0].wrapping_add(number as u16 % 90),
            levels[1].wrapping_sub((number >> 16) as u16 % 70),
        ];
        Some(levels.map(u16::to_le_bytes).concat())
    });
    vec![
        encoded("empty", b""),
        encoded("abracadabra", b"abracadabra"),
        encoded("text", &skewed(3000)),
        encoded("noise", &scrambled(200).map(|number| number as u8).collect::<Vec<_>>()),
        encoded("three-chunks", &[vec![0; MIB], vec![1; MIB + (32 << 10)], skewed(500)].concat()),
        encoded(
            "floats",
            &b"odd".iter().copied().chain(scrambled(1500).flat_map(float)).collect::<Vec<_>>(),
        ),
        encoded("stereo", &stereo.flatten().collect::<Vec<_>>()),
        encoded("shared-table", b"MUCKLEDDEEDELUDED"),
    ]
}

fn blocks() -> Vec<Case> {
    const LONE: &[(u8, u64)] = &[(b'a', 1)];
    let one = |name, original: &[u8]| forged(name, &[plain(original, [coded(original)])]);
    let every_width = (0..=254u8).chain([255; 300]).collect::<Vec<_>>();
    let deep: Vec<_> =
        (0..).zip(fibonacci(16)).flat_map(|(symbol, count)| vec![symbol; count]).collect();
    let kinds =
        [stored(b"one"), coded(b"banana"), coded(b"zzz"), stored(b"!"), shared(&LETTERS, b"DEED")];
    vec![
        one("one-byte-coded", b"\xFF"),
        one("one-group-of-256", &(0..=255).rev().collect::<Vec<_>>()),
        one("groups-of-every-width", &every_width),
        one("ties", b"aabbccddeeffffgggghij"),
        one("deep-tree", &deep),
        forged("every-block-kind", &[plain(b"onebananazzz!DEED", kinds)]),
        forged(
            "false-counts-within-a-group",
            &[plain(b"aaab", [coded_as(&Frequencies::of_bytes(b"aabb"), b"aaab")])],
        ),
        Case {
            table: LONE,
            ..forged("shared-lone-symbol", &[plain(b"aaaaaaaaa", [shared(LONE, b"aaaaaaaaa")])])
        },
    ]
}

fn streams() -> Vec<Case> {
    let chunk = |bytes: &[u8]| plain(bytes, [stored(bytes)]);
    let joined = [
        stream(&[chunk(b"first ")]),
        stream(&[]),
        stream(&[chunk(b"sec"), chunk(b"ond")]),
        stream(&[]),
    ];
    vec![
        forged("short-chunks", &[chunk(b"a"), chunk(b"bc"), chunk(b"def")]),
        case("concatenated", joined.concat(), b"first second"),
    ]
}

/// For each filter and width, a chunk for every phase, and one that is shorter than a number.
fn transforms() -> Vec<Case> {
    let names = ["plain", "rotate", "stride-1", "stride-2", "stride-3", "stride-4"];
    let of_filter = |(filter, name): (u8, &str)| {
        let shapes = [1, 2, 4, 8]
            .into_iter()
            .flat_map(|width| (0..width).map(move |phase| shape(width, phase, filter)));
        let chunk = |(shape, len): (u8, usize)| {
            let original: Vec<_> = scrambled(len).map(|number| number as u8).collect();
            let rearranged = rearrange(shape, &original);
            // The cut falls inside a plane.
            let (first, second) = rearranged.split_at(len - 2);
            Chunk { shape: Some(shape), ..plain(&original, [stored(first), coded(second)]) }
        };
        let chunks: Vec<_> =
            shapes.zip(70..).chain([(shape(8, 5, filter), 3)]).map(chunk).collect();
        forged(&format!("planes-{name}"), &chunks)
    };
    (0..).zip(names).map(of_filter).collect()
}
