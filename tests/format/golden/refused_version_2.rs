//! Files that break one rule of version 2 each, and how the error for each begins.

use super::refused::{Case, WORD};
use crate::{
    forge::{
        self, Block, Chunk, Lanes, coded, shared,
        short::{BUILT_IN, END, ROUNDED, block, built_in, counts, rounded, rounded_as},
        stream,
        v2::{START, lane_lengths, plain, scaled, sole, stored, stored_rest, tag, with_matches},
        varint,
    },
    letters::LETTERS,
    samples::MIB,
};

fn word() -> Chunk {
    plain(WORD, [stored_rest(WORD)])
}

fn after_start(parts: &[&[u8]]) -> Vec<u8> {
    [START, &parts.concat()].concat()
}

/// A sole chunk with a fitting checksum. If both its lengths take a byte, `block` is at offset 12.
fn with_block(original: &[u8], block: Block) -> Vec<u8> {
    stream(&[sole(plain(original, [block]))])
}

fn with_tag(kind: usize, size: usize, block: Block) -> Block {
    let tag_len = 1 + block.header.iter().take_while(|&&byte| byte >= 0x80).count();
    Block { header: [&tag(kind, size), &block.header[tag_len..]].concat(), ..block }
}

pub fn cases() -> Vec<Case> {
    [headers(), streams(), tags(), lanes(), rounded_counts(), payloads(), unsupported()].concat()
}

#[rustfmt::skip]
fn headers() -> Vec<Case> {
    let with_lengths = |start: &[u8], len, body_len| after_start(&[start, &scaled(len), &varint(body_len), &[0; 8]]);
    let with_position = |position: &[u8]| after_start(&[&[16, 2, 2], position, &[0; 8]]);
    vec![
        ("bad-v2-scaled-even-multiple", after_start(&[&[20], &varint(2 * 65_536), &[1; 8]]), "damaged at offset 6: malformed number"),
        ("bad-v2-scaled-even-zero", with_position(&[0]), "damaged at offset 8: malformed number"),
        ("bad-v2-scaled-above-63-bits", with_position(&[0x81, 0x80, 0x80, 0x80, 0x80, 0x80, 0x40]), "damaged at offset 8: malformed number"),
        ("bad-v2-position-largest", with_position(&[0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0x3F]), "damaged at offset 5: the chunk for byte 9223372036854710272 of its stream stands at byte 0"),
        ("bad-v2-original-length-zero", with_lengths(&[20], 0, 1), "damaged at offset 6: a chunk's original length is 0,"),
        ("bad-v2-original-length-large", with_lengths(&[20], 8 * MIB + 1, 1), "damaged at offset 6: a chunk's original length is 8388609, outside 1 to 8388608"),
        ("bad-v2-original-length-with-planes", with_lengths(&[21, 1], MIB + 1, 1), "damaged at offset 7: a chunk's original length is 1048577, outside 1 to 1048576"),
        ("bad-v2-stored-length-zero", with_lengths(&[20], 1, 0), "damaged at offset 7: a chunk's stored length is 0,"),
        ("bad-v2-stored-length-large", with_lengths(&[20], 1, 4098), "damaged at offset 7: a chunk's stored length is 4098, outside 1 to 4097"),
    ]
}

#[rustfmt::skip]
fn streams() -> Vec<Case> {
    let (whole, alone) = (stream(&[word()]), stream(&[sole(word())]));
    // These leave the decoded bytes as they were.
    let other_tag = [&alone[..12], &tag(0, 11), &alone[13..]].concat();
    let made_sole = [START, &[20], &whole[6..8], &whole[9..25]].concat();
    vec![
        ("bad-v2-chunk-repeated", after_start(&[&word().to_bytes(0).repeat(2), &[0, 22]]), "damaged at offset 25: the chunk for byte 0 of its stream stands at byte 11"),
        ("bad-v2-chunk-dropped", after_start(&[&word().to_bytes(11), &[0, 11]]), "damaged at offset 5: the chunk for byte 11 of its stream stands at byte 0"),
        ("bad-v2-sole-after-another", stream(&[word(), sole(word())]), "damaged at offset 25: the chunk for byte 0 of its stream stands at byte 11"),
        ("bad-v2-end-marker-after-sole", [&alone[..], &[0, 11]].concat(), "junk after the end of the stream, at offset 24"),
        ("bad-v2-no-end-marker", whole[..25].into(), "truncated: the input ends too early, at offset 25"),
        ("bad-v2-checksum-of-header", made_sole, "damaged at offset 5: checksum mismatch"),
        ("bad-v2-checksum-of-body", other_tag, "damaged at offset 5: checksum mismatch"),
        ("bad-v2-checksum-of-original", with_block(WORD, stored_rest(b"abracadabrA")), "damaged at offset 5: checksum mismatch"),
    ]
}

#[rustfmt::skip]
fn tags() -> Vec<Case> {
    let (zeros, too_long) = (vec![0; MIB + 1], vec![0; 32_769]);
    let short = built_in("literals", WORD);
    vec![
        ("bad-v2-tag-not-shortest", with_block(WORD, Block { header: vec![0x80, 0], ..stored(WORD) }), "damaged at offset 12: malformed number"),
        ("bad-v2-coded-with-size", with_block(WORD, with_tag(1, 1, coded(WORD))), "damaged at offset 12: malformed number"),
        ("bad-v2-shared-with-size", with_block(b"DEED", with_tag(2, 1, shared(&LETTERS, b"DEED"))), "damaged at offset 12: malformed number"),
        ("bad-v2-stored-too-long", with_block(b"abra", stored(WORD)), "damaged at offset 12: a block's length is 11, outside 1 to 4"),
        ("bad-v2-stored-rest-cut", with_block(WORD, stored_rest(b"abra")), "damaged at offset 12: a block runs past"),
        ("bad-v2-coded-too-long", with_block(&zeros, coded(&zeros)), "damaged at offset 15: a block's length is 1048577, outside 1 to 1048576"),
        ("bad-v2-size-past-the-body", with_block(WORD, with_tag(BUILT_IN, short.payload.len() + 1, short)), "damaged at offset 12: a block runs past"),
        ("bad-v2-rounded-too-long", with_block(&too_long, rounded("literals", &too_long)), "damaged at offset 15: a block's length is 32769, outside 1 to 32768"),
        // The length alone is enough to refuse it, and a whole payload would be large.
        ("bad-v2-built-in-too-long", with_block(&too_long, block(BUILT_IN, &[&[0; 2]])), "damaged at offset 14: a block's length is 32769, outside 1 to 32768"),
    ]
}

#[rustfmt::skip]
fn lanes() -> Vec<Case> {
    let with_body = |len, lane_lengths| stream(&[sole(Chunk { lane_lengths, ..plain(&vec![0; len], []) })]);
    let claiming = |len, lens| with_body(len, lane_lengths(len, lens));
    let in_blocks = |original: &[u8], lanes| sole(with_matches(original, &lanes, |_, lane| stored_rest(lane)));
    let mut padded = in_blocks(b"ab", Lanes::of(&[], b"ab"));
    padded.lane_lengths[0] |= 0x80;
    let far_form = in_blocks(&b"ab".repeat(8192), Lanes { classes: vec![64], ..Lanes::of(&[(b"ab", 16_382, 2)], b"") });
    vec![
        ("bad-v2-lane-of-tokens", claiming(600, [201, 0, 0, 0, 0, 0, 0, 0]), "damaged at offset 13: the lane of tokens claims 201 bytes, but its chunk has room for 200"),
        ("bad-v2-lane-of-runs", claiming(600, [2, 3, 0, 0, 0, 0, 0, 1]), "damaged at offset 13: the lane of runs claims 3 bytes, but its chunk has room for 2"),
        ("bad-v2-lane-of-lengths", claiming(600, [2, 0, 3, 0, 0, 0, 0, 1]), "damaged at offset 13: the lane of lengths claims 3 bytes, but its chunk has room for 2"),
        ("bad-v2-lane-of-escapes-for-its-chunk", claiming(600, [5, 5, 5, 9, 0, 0, 0, 1]), "damaged at offset 13: the lane of escapes claims 9 bytes, but its chunk has room for 6"),
        ("bad-v2-lane-of-escapes-for-its-values", claiming(6000, [5, 2, 2, 15, 0, 0, 0, 1]), "damaged at offset 13: the lane of escapes claims 15 bytes, but its chunk has room for 12"),
        ("bad-v2-lane-of-classes", claiming(600, [2, 0, 0, 0, 3, 3, 0, 1]), "damaged at offset 13: the lane of distance-classes claims 3 bytes, but its chunk has room for 2"),
        ("bad-v2-lane-of-middles", claiming(16_385, [5, 0, 0, 0, 2, 2, 3, 1]), "damaged at offset 14: the lane of distance-middles claims 3 bytes, but its chunk has room for 2"),
        ("bad-v2-middles-in-a-small-chunk", stream(&[far_form]), "damaged at offset 5: the lane of distance-middles ends too early"),
        ("bad-v2-lane-of-literals", claiming(600, [2, 0, 0, 0, 0, 0, 0, 595]), "damaged at offset 13: the lane of literals claims 595 bytes, but its chunk has room for 594"),
        ("bad-v2-lanes-too-long", stream(&[in_blocks(b"abcabc", Lanes::of(&[(b"abc", 3, 3)], b""))]), "damaged at offset 12: the lane of literals claims 3 bytes, but its chunk has room for 2"),
        ("bad-v2-lane-lengths-cut", with_body(600, vec![1]), "damaged at offset 13: a block runs past"),
        ("bad-v2-lane-lengths-padding", stream(&[padded]), "damaged at offset 12: padding bits are set"),
    ]
}

/// The order of the literals begins with a space, so the entries 0 and 0 give it the code 0.
#[rustfmt::skip]
fn rounded_counts() -> Vec<Case> {
    const MALFORMED: &str = "damaged at offset 12: malformed frequency table";
    let with_counts = |counts: &[u8]| with_block(b"  ", block(ROUNDED, &[counts, &[0]]));
    let with_entries = |entries: &[u8]| with_counts(&counts(entries));
    let with_list = |list: &[(u8, u8)]| with_block(b"ab", rounded_as("literals", list, b"ab"));
    let too_deep: Vec<_> = (b'a'..).zip([11, 11, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0, 0]).collect();
    let mut padded = counts(&[0, 0, END]);
    *padded.last_mut().unwrap() |= 0x80;
    // The block ends inside its counts, though the body goes on.
    let whole = rounded("literals", WORD);
    vec![
        ("bad-v2-counts-no-symbol", with_entries(&[END]), MALFORMED),
        ("bad-v2-counts-one-symbol", with_entries(&[0, END]), MALFORMED),
        ("bad-v2-counts-too-deep", with_list(&too_deep), MALFORMED),
        ("bad-v2-counts-exponent-12", with_list(&[(b'a', 12), (b'b', 11)]), MALFORMED),
        ("bad-v2-counts-exponent-below-0", with_entries(&[0, 0x07, END]), MALFORMED),
        ("bad-v2-counts-take-past-the-order", with_entries(&[0, 0xFF, 0xF2, 0, END]), MALFORMED),
        ("bad-v2-counts-skip-past-the-order", with_entries(&[0, 0, 0xFF, 0xF2, END]), MALFORMED),
        ("bad-v2-counts-past-the-size", with_block(WORD, with_tag(ROUNDED, 1, whole)), "damaged at offset 12: a block runs past"),
        ("bad-v2-counts-padding", with_counts(&padded), "damaged at offset 12: padding bits are set"),
    ]
}

/// Each byte takes one bit, so 10 bytes leave 6 between their streams, and 514 fill 33 and 32 bytes.
#[rustfmt::skip]
fn payloads() -> Vec<Case> {
    let with_payload = |len, parts: &[&[u8]]| with_block(&vec![b' '; len], block(ROUNDED, &[&counts(&[0, 0, END]), &parts.concat()]));
    vec![
        ("bad-v2-built-in-empty", with_block(WORD, block(BUILT_IN, &[])), "damaged at offset 12: the code bits disagree"),
        ("bad-v2-built-in-ends-inside-a-code", with_block(b"\xFF", block(BUILT_IN, &[&[0xFF]])), "damaged at offset 12: the code bits disagree"),
        ("bad-v2-built-in-bytes-left", with_block(b" ", block(BUILT_IN, &[&built_in("literals", b" ").payload, &[0]])), "damaged at offset 12: 1 unused bytes"),
        ("bad-v2-streams-overlap", with_payload(9, &[&[0]]), "damaged at offset 12: the code bits disagree"),
        ("bad-v2-streams-8-bits-apart", with_payload(8, &[&[0, 0]]), "damaged at offset 12: 1 unused bytes"),
        ("bad-v2-streams-first-bit-between", with_payload(10, &[&[0x20, 0]]), "damaged at offset 12: padding bits are set"),
        ("bad-v2-streams-last-bit-between", with_payload(10, &[&[0, 0x04]]), "damaged at offset 12: padding bits are set"),
        ("bad-v2-pair-length-cut", with_payload(514, &[&[33]]), "damaged at offset 13: a block runs past"),
        ("bad-v2-pair-length-large", with_payload(514, &[&[66, 0], &[0; 65]]), "damaged at offset 13: a block runs past"),
        ("bad-v2-first-pair-short", with_payload(514, &[&[32, 0], &[0; 64]]), "damaged at offset 13: the code bits disagree"),
        ("bad-v2-second-pair-short", with_payload(514, &[&[33, 0], &[0; 64]]), "damaged at offset 13: the code bits disagree"),
        ("bad-v2-second-pair-bytes-left", with_payload(514, &[&[33, 0], &[0; 67]]), "damaged at offset 13: 2 unused bytes"),
        ("bad-v2-second-pair-bit-between", with_payload(515, &[&[33, 0], &[0; 49], &[0x02], &[0; 16]]), "damaged at offset 13: padding bits are set"),
    ]
}

#[rustfmt::skip]
fn unsupported() -> Vec<Case> {
    let with_transform = |start: &[u8], transform| [start, &[transform], &stream(&[word()])[6..]].concat();
    let with_kind = |kind, size| with_block(WORD, with_tag(kind, size, stored(WORD)));
    let in_version_1 = |kind, block| stream(&[forge::plain(WORD, [with_tag(kind, 0, block)])]);
    vec![
        ("unsupported-version-3", b"\x89HUF\x03\0\0".into(), "unknown format version 3 at offset 4"),
        ("unsupported-v2-transform-1", with_transform(START, 1), "unknown transform 1 at offset 5"),
        ("unsupported-v2-transform-15", with_transform(START, 15), "unknown transform 15 at offset 5"),
        ("unsupported-v2-transform-24", with_transform(START, 24), "unknown transform 24 at offset 5"),
        ("unsupported-v2-block-kind-5", with_kind(5, 0), "unknown block kind 5 at offset 12"),
        ("unsupported-v2-block-kind-6", with_kind(6, 11), "unknown block kind 6 at offset 12"),
        ("unsupported-v2-block-kind-7", with_kind(7, 1 << 30), "unknown block kind 7 at offset 12"),
        ("unsupported-v1-transform-16", with_transform(forge::START, 16), "unknown transform 16 at offset 5"),
        ("unsupported-v1-rounded-block", in_version_1(ROUNDED, rounded("literals", WORD)), "unknown block kind 3 at offset 12"),
        ("unsupported-v1-built-in-block", in_version_1(BUILT_IN, built_in("literals", WORD)), "unknown block kind 4 at offset 12"),
    ]
}
