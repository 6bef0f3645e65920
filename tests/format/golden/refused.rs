//! Files that break one rule each, and how the error for each begins.

use crate::{
    forge::{
        Bits, Block, Chunk, Lanes, START, coded, plain, shape, shared, stored, stream, varint,
        with_matches,
    },
    letters::LETTERS,
};

pub type Case = (&'static str, Vec<u8>, &'static str);

pub const WORD: &[u8] = b"abracadabra";

fn word() -> Chunk {
    plain(WORD, [stored(WORD)])
}

fn after_start(parts: &[&[u8]]) -> Vec<u8> {
    [START, &parts.concat()].concat()
}

/// A stream with a fitting checksum, whose only block begins at offset 12.
fn with_block(original: &[u8], mut block: Block, change: impl FnOnce(&mut Block)) -> Vec<u8> {
    change(&mut block);
    stream(&[plain(original, [block])])
}

fn with_table(table: &Bits) -> Vec<u8> {
    with_block(b"a", coded(b"a"), |block| block.header = [vec![1], table.padded()].concat())
}

pub fn cases() -> Vec<Case> {
    [streams(), chunks(), blocks(), tables(), lz77(), unsupported()].concat()
}

#[rustfmt::skip]
fn streams() -> Vec<Case> {
    let whole = stream(&[word()]);
    vec![
        ("bad-empty-file", vec![], "truncated: the input ends too early, at offset 0"),
        ("bad-magic", b"\x89HUG\x01\0\0".into(), "not in huff format: wrong magic number"),
        ("bad-cut-in-body", whole[..20].into(), "truncated: the input ends too early, at offset 20"),
        ("bad-no-end-marker", whole[..25].into(), "truncated: the input ends too early, at offset 25"),
        ("bad-cut-second-stream", [&whole, &START[..2]].concat(), "truncated: the input ends too early, at offset 29"),
        ("bad-trailing-junk", [&whole[..], &[0]].concat(), "junk after the end of the stream, at offset 27"),
        ("bad-padding-not-to-a-record", [&whole[..], &[0; 486]].concat(), "junk after the end of the stream, at offset 27"),
        ("bad-padding-then-a-stream", [&whole[..], &[0; 458], &whole].concat(), "junk after the end of the stream, at offset 27"),
        ("bad-padding-alone", vec![0; 512], "not in huff format"),
        ("bad-total-length", [&whole[..26], &[12]].concat(), "damaged at offset 25: the end marker expects 12 bytes, but the stream holds 11"),
        ("bad-varint-not-shortest", after_start(&[&[0, 0x80, 0]]), "damaged at offset 6: malformed number"),
        ("bad-varint-above-64-bits", after_start(&[&[1, 1], &[0xFF; 9], &[2]]), "damaged at offset 7: malformed number"),
    ]
}

#[rustfmt::skip]
fn chunks() -> Vec<Case> {
    let with_lengths = |len, body_len| after_start(&[&[1], &varint(len), &varint(body_len), &[0; 8]]);
    vec![
        ("bad-original-length-zero", with_lengths(0, 1), "damaged at offset 6: a chunk's original length is 0,"),
        ("bad-original-length-large", with_lengths(1_048_577, 1), "damaged at offset 6: a chunk's original length is 1048577,"),
        ("bad-stored-length-zero", with_lengths(1, 0), "damaged at offset 7: a chunk's stored length is 0,"),
        ("bad-stored-length-large", with_lengths(1, 1_052_673), "damaged at offset 7: a chunk's stored length is 1052673,"),
        ("bad-checksum", stream(&[plain(WORD, [stored(b"abracadabrA")])]), "damaged at offset 5: checksum mismatch"),
        ("bad-chunk-repeated", after_start(&[&word().to_bytes(0).repeat(2), &[0, 22]]), "damaged at offset 25: checksum mismatch"),
        ("bad-blocks-too-few", stream(&[plain(WORD, [stored(b"abra")])]), "damaged at offset 18: a block runs past the end of its chunk"),
        ("bad-blocks-too-many", stream(&[plain(WORD, [stored(WORD), stored(b"!")])]), "damaged at offset 25: 3 unused bytes"),
    ]
}

#[rustfmt::skip]
fn blocks() -> Vec<Case> {
    let coded_word = |change: fn(&mut Block)| with_block(WORD, coded(WORD), change);
    let shared_word = |change: fn(&mut Block)| with_block(b"DEEDE", shared(&LETTERS, b"DEEDE"), change);
    vec![
        ("bad-stored-empty", stream(&[plain(WORD, [stored(b""), stored(WORD)])]), "damaged at offset 12: a block's length is 0,"),
        ("bad-stored-too-long", stream(&[plain(b"abra", [stored(WORD)])]), "damaged at offset 12: a block's length is 11, outside 1 to 4"),
        ("bad-coded-too-long", stream(&[plain(b"abr", [coded(WORD)])]), "damaged at offset 12: a block's length is 11, outside 1 to 3"),
        ("bad-coded-payload-short", coded_word(|block| block.payload.truncate(3)), "damaged at offset 12: a block runs past"),
        ("bad-fork-too-many-ones", coded_word(|block| block.payload[0] |= 1), "damaged at offset 12: the code bits disagree"),
        ("bad-fork-too-few-ones", coded_word(|block| block.payload[0] &= !2), "damaged at offset 12: the code bits disagree"),
        ("bad-fork-padding", coded_word(|block| block.payload[1] |= 0x80), "damaged at offset 12: padding bits are set"),
        ("bad-group-padding", coded_word(|block| block.payload[3] |= 0x10), "damaged at offset 12: padding bits are set"),
        ("bad-shared-fingerprint", shared_word(|block| block.header[1] ^= 1), "wrong table: the block at offset 12"),
        ("bad-shared-header-short", shared_word(|block| *block = Block { header: vec![2, 0], payload: vec![] }), "damaged at offset 12: a block runs past"),
        ("bad-shared-bits-short", shared_word(|block| block.payload.truncate(1)), "damaged at offset 12: the code bits disagree"),
        ("bad-shared-padding", shared_word(|block| block.payload[1] |= 2), "damaged at offset 12: padding bits are set"),
        ("bad-shared-bytes-left", shared_word(|block| block.payload.extend([0, 0])), "damaged at offset 12: 2 unused bytes"),
    ]
}

/// The numbers are those of ranges, gap, size and change.
#[rustfmt::skip]
fn tables() -> Vec<Case> {
    const MALFORMED: &str = "damaged at offset 12: malformed frequency table";
    vec![
        ("bad-table-gamma-too-long", with_table(&Bits::gammas(&[512, 1, 1, 3])), MALFORMED),
        ("bad-table-symbol-256", with_table(&Bits::gammas(&[1, 256, 2, 3, 1])), MALFORMED),
        ("bad-table-width-0", with_table(&Bits::gammas(&[1, 98, 1, 1])), MALFORMED),
        ("bad-table-width-22", with_table(&Bits::gammas(&[1, 98, 1, 45]).number(0, 21)), MALFORMED),
        ("bad-table-cut", with_table(&Bits::gammas(&[2, 98, 1, 3])), "damaged at offset 12: a block runs past"),
        ("bad-table-padding", with_table(&Bits::gammas(&[1, 98, 1, 3]).number(1, 1)), "damaged at offset 12: padding bits are set"),
    ]
}

/// Each is two literals and six bytes from two back, with one fault, after a sound chunk.
#[rustfmt::skip]
fn lz77() -> Vec<Case> {
    let abab = |change: fn(&mut Lanes)| {
        let mut lanes = Lanes::of(&[(b"ab", 6, 2)], b"");
        change(&mut lanes);
        with_matches(b"abababab", &lanes, stored)
    };
    let lanes = |change| stream(&[word(), abab(change)]);
    let body = |change: fn(&mut Chunk)| {
        let mut chunk = abab(|_| ());
        change(&mut chunk);
        stream(&[word(), chunk])
    };
    vec![
        ("bad-repeats-distance", lanes(|lanes| lanes.lows[0] = 2), "damaged at offset 25: a distance of 3 reaches before the chunk, from its byte 2"),
        ("bad-repeats-recent-distance", lanes(|lanes| (lanes.tokens, lanes.classes, lanes.lows) = (vec![0x4E], vec![], vec![])), "damaged at offset 25: a distance of 4 reaches"),
        ("bad-repeats-largest-class", lanes(|lanes| (lanes.classes, lanes.middles) = (vec![255], vec![255])), "damaged at offset 25: a distance of 12582658 reaches"),
        ("bad-repeats-runs-short", lanes(|lanes| lanes.tokens[0] |= 3), "damaged at offset 25: the lane of runs ends too early"),
        ("bad-repeats-lengths-short", lanes(|lanes| lanes.tokens[0] |= 60), "damaged at offset 25: the lane of lengths ends too early"),
        ("bad-repeats-escapes-short", lanes(|lanes| (lanes.tokens, lanes.runs, lanes.escapes) = (vec![0xCF], vec![255], vec![2, 0])), "damaged at offset 25: the lane of escapes ends too early"),
        ("bad-repeats-classes-short", lanes(|lanes| lanes.classes.clear()), "damaged at offset 25: the lane of distance-classes ends too early"),
        ("bad-repeats-lows-short", lanes(|lanes| lanes.lows.clear()), "damaged at offset 25: the lane of distance-lows ends too early"),
        ("bad-repeats-middles-short", lanes(|lanes| lanes.classes[0] = 64), "damaged at offset 25: the lane of distance-middles ends too early"),
        ("bad-repeats-literals-short", lanes(|lanes| lanes.literals.truncate(1)), "damaged at offset 25: the lane of literals ends too early"),
        ("bad-repeats-runs-left", lanes(|lanes| lanes.runs.push(3)), "damaged at offset 25: 1 unused bytes in the lane of runs"),
        ("bad-repeats-lengths-left", lanes(|lanes| lanes.lengths.push(3)), "damaged at offset 25: 1 unused bytes in the lane of lengths"),
        ("bad-repeats-escapes-left", lanes(|lanes| lanes.escapes.extend([0; 3])), "damaged at offset 25: 3 unused bytes in the lane of escapes"),
        ("bad-repeats-classes-left", lanes(|lanes| lanes.classes.push(0)), "damaged at offset 25: 1 unused bytes in the lane of distance-classes"),
        ("bad-repeats-lows-left", lanes(|lanes| lanes.lows.push(0)), "damaged at offset 25: 1 unused bytes in the lane of distance-lows"),
        ("bad-repeats-middles-left", lanes(|lanes| lanes.middles.push(0)), "damaged at offset 25: 1 unused bytes in the lane of distance-middles"),
        ("bad-repeats-too-many-literals", lanes(|lanes| lanes.literals.push(0)), "damaged at offset 25: runs and matches come to 9 bytes, in a chunk of 8"),
        ("bad-repeats-match-too-long", lanes(|lanes| lanes.tokens[0] += 8), "damaged at offset 25: runs and matches come to 10 bytes, in a chunk of 8"),
        ("bad-repeats-too-few-bytes", lanes(|lanes| lanes.tokens[0] -= 4), "damaged at offset 25: runs and matches come to 7 bytes, in a chunk of 8"),
        ("bad-repeats-lane-too-long", lanes(|lanes| lanes.tokens = vec![0; 9]), "damaged at offset 32: the lane of tokens claims 9 bytes, but its chunk has room for 8"),
        ("bad-repeats-lanes-too-long", lanes(|lanes| (lanes.tokens, lanes.runs) = (vec![0; 8], vec![0; 7])), "damaged at offset 32: the lane of distance-lows claims 1 bytes, but its chunk has room for 0"),
        ("bad-repeats-lane-lengths-cut", body(|chunk| (chunk.lane_lengths, chunk.blocks) = (vec![1, 0], vec![])), "damaged at offset 32: a block runs past"),
        ("bad-repeats-block-across-lanes", body(|chunk| drop(chunk.blocks.splice(1..3, [stored(&[0, 1])]))), "damaged at offset 43: a block's length is 2, outside 1 to 1"),
        ("bad-repeats-block-left", body(|chunk| chunk.blocks.push(stored(b"!"))), "damaged at offset 53: 3 unused bytes"),
        ("bad-repeats-checksum", body(|chunk| chunk.original[7] = b'!'), "damaged at offset 25: checksum mismatch"),
    ]
}

#[rustfmt::skip]
fn unsupported() -> Vec<Case> {
    let with_shape = |shape| stream(&[Chunk { shape: Some(shape), ..word() }]);
    vec![
        ("unsupported-version", b"\x89HUF\xFF\0\0".into(), "unknown format version 255 at offset 4: a newer huff is needed"),
        ("unsupported-transform", after_start(&[&[255], &word().to_bytes(0)[1..], &[0, 11]]), "unknown transform 255 at offset 5"),
        ("unsupported-filter", with_shape(shape(1, 0, 7)), "unknown shape 224 at offset 6"),
        ("unsupported-phase", with_shape(shape(2, 2, 0)), "unknown shape 9 at offset 6"),
        ("unsupported-block-kind", with_block(WORD, stored(WORD), |block| block.header[0] = 255), "unknown block kind 255 at offset 12"),
    ]
}
