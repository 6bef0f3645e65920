//! Valid files of version 2: the encoder's, and forged ones for the framing and the lanes.

use huff::{Compressor, Options};

use super::{
    good::{Case, case, forged, scrambled, skewed},
    lz77::{expand, words},
};
use crate::{
    forge::{
        self, Chunk, Lanes, coded, rearrange, shape, shared,
        short::{built_in, rounded},
        stream,
        v2::{START, plain, sole, stored, stored_rest, with_matches},
    },
    letters::LETTERS,
    samples::MIB,
};

pub fn cases() -> Vec<Case> {
    [from_the_encoder(), streams(), blocks(), lanes()].into_iter().flatten().collect()
}

fn from_the_encoder() -> Vec<Case> {
    let encoded = |name: &str, options: Options, original: &[u8]| {
        let mut file = Vec::new();
        Compressor::new(options).compress(original, &mut file);
        case(&format!("v2-encoder-{name}"), file, original)
    };
    let at = |level| Options::new().level(level);
    let levels =
        [1, 3, 6, 9, 19].map(|level| encoded(&format!("level-{level}"), at(level), &words()));
    let others = [
        encoded("empty", at(3), b""),
        encoded("small", at(3), &words()[..300]),
        encoded("three-chunks", at(3).chunk_size(64 << 10), &skewed(70).repeat(2000)),
    ];
    levels.into_iter().chain(others).collect()
}

fn streams() -> Vec<Case> {
    let chunk = |bytes: &[u8]| plain(bytes, [stored_rest(bytes)]);
    let zeros = |len| plain(&vec![0; len], [coded(&vec![0; len])]);
    let mixed = [
        stream(&[sole(chunk(b"two "))]),
        stream(&[forge::plain(b"one ", [forge::stored(b"one ")])]),
        [START, &[0, 0]].concat(),
        stream(&[chunk(b"tw"), chunk(b"o ")]),
        stream(&[sole(chunk(b"again"))]),
    ];
    let mut padded = stream(&[sole(chunk(b"tar"))]);
    padded.resize(512, 0);
    vec![
        case("v2-empty", [START, &[0, 0]].concat(), b""),
        forged("v2-sole-chunk", &[sole(chunk(b"alone"))]),
        forged("v2-one-chunk-that-is-not-sole", &[chunk(b"alone")]),
        // Lengths and positions in both forms of a scaled number.
        forged("v2-several-chunks", &[65_536, 1, 65_535, 131_072, 7].map(zeros)),
        case("v2-mixed-versions", mixed.concat(), b"two one two again"),
        case("v2-padding-after-a-sole-chunk", padded, b"tar"),
    ]
}

fn blocks() -> Vec<Case> {
    let ending_in = |last| plain(b"onebananaDEED", [stored(b"one"), coded(b"banana"), last]);
    let lasts = [
        stored(b"DEED"),
        stored_rest(b"DEED"),
        rounded("literals", b"DEED"),
        built_in("literals", b"DEED"),
    ];
    let original = &skewed(24).repeat(9)[..203];
    let planes = |shape| {
        let rearranged = rearrange(shape, original);
        [
            plain(original, [rounded("literals", &rearranged)]),
            with_matches(original, &Lanes::find(&rearranged), built_in),
        ]
        .map(|chunk| Chunk { shape: Some(shape), ..chunk })
    };
    let shapes = [shape(2, 1, 0), shape(4, 0, 1), shape(2, 0, 3), shape(8, 7, 2)];
    let largest = Chunk { shape: Some(shape(4, 0, 0)), ..plain(&[9; MIB], [coded(&[9; MIB])]) };
    vec![
        forged("v2-several-blocks", &lasts.map(ending_in)),
        forged("v2-shared-block", &[sole(ending_in(shared(&LETTERS, b"DEED")))]),
        forged("v2-planes", shapes.map(planes).as_flattened()),
        forged("v2-largest-chunk-with-planes", &[sole(largest)]),
    ]
}

fn lanes() -> Vec<Case> {
    let one = |name, sequences: &[(&[u8], usize, usize)], last, change: fn(&mut Lanes)| {
        let mut lanes = Lanes::of(sequences, last);
        change(&mut lanes);
        let original = expand(sequences, last);
        forged(name, &[sole(with_matches(&original, &lanes, |_, lane| stored_rest(lane)))])
    };
    let far_form = |lanes: &mut Lanes| (lanes.classes, lanes.middles) = (vec![64], vec![0]);
    let noise: Vec<_> = scrambled(255).map(|number| number as u8).collect();
    vec![
        one(
            "v2-longest-distance",
            &[(b"abcd", 8 * MIB - 7, 1), (b"", 3, 8 * MIB - 3)],
            b"",
            |_| (),
        ),
        one("v2-smallest-chunk-with-middles", &[(b"ab", 16_383, 2)], b"", far_form),
        one("v2-lanes-as-long-as-their-chunk", &[(b"ab", 3, 2)], b"!", |_| ()),
        one("v2-most-escapes", &[(&noise, 258, 200)], b"", |_| ()),
        one("v2-without-tokens", &[], b"ab", |_| ()),
    ]
}
