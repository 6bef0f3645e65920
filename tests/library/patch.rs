//! Patches: copies from a base.

use std::io::{Cursor, Read, Seek, SeekFrom};

use fastrand::Rng;
use huff::{Base, Decoder, Decompressor, Error, Inspector, Options, SeekableDecoder};

use crate::{
    checks::assert_writers_agree,
    coders::compress,
    samples::{MIB, prose, random},
};

const CHUNK: usize = 64 << 10;

fn from(old: &[u8]) -> Options {
    Options::new().level(3).chunk_size(CHUNK).patch_from(Base::new(old.into()).unwrap())
}

fn decompress_stream(options: &Options, packed: &[u8]) -> Result<Vec<u8>, Error> {
    let mut original = Vec::new();
    Decompressor::new(options.clone().threads(2))
        .decompress_stream(packed, &mut original)
        .map(|_| original)
}

/// `old` with up to 20 bytes replaced by as many others, in `count` places.
fn edited(old: &[u8], count: usize, rng: &mut Rng) -> Vec<u8> {
    let mut new = old.to_vec();
    for _ in 0..count {
        let at = rng.usize(..=new.len());
        new.splice(
            at..new.len().min(at + rng.usize(..20)),
            (0..rng.usize(..20)).map(|_| rng.u8(..)),
        );
    }
    new
}

#[test]
fn a_patch_holds_little_more_than_the_changes() {
    for old in [random(MIB), prose(MIB)] {
        let mut new = edited(&old, 100, &mut Rng::with_seed(1));
        new.rotate_left(300_001);
        let options = from(&old);
        let patch = compress(from(&old), &new);
        assert!(patch.len() < 100 * 20 + 40 * new.len() / CHUNK, "{}", patch.len());
        assert!(decompress_stream(&options, &patch).unwrap() == new);
    }
}

#[test]
fn every_coder_agrees_for_any_lengths_and_options() {
    let rng = &mut Rng::with_seed(1);
    for case in 0..60 {
        let old = prose(rng.usize(..300_000) >> rng.u32(..19));
        let new = [edited(&old, rng.usize(..50), rng), random(rng.usize(..90_000))]
            .concat()
            .repeat(case % 3);
        let options = from(&old).level(1 + case as u32 % 6).rsyncable(case % 5 == 0);
        let options = if case % 2 == 0 { options.long(100_000) } else { options };
        println!("case {case}");
        let patch = assert_writers_agree(options.clone(), &new, usize::MAX);
        let mut read = Vec::new();
        Decoder::with_options(&patch[..], options.clone()).read_to_end(&mut read).unwrap();
        assert!(read == new && decompress_stream(&options, &patch).unwrap() == new);

        let mut decoder = SeekableDecoder::with_options(Cursor::new(patch), options).unwrap();
        let start = decoder.seek(SeekFrom::Start(new.len() as u64 * 3 / 4)).unwrap();
        read.clear();
        decoder.read_to_end(&mut read).unwrap();
        assert!(read == new[start as usize..]);
    }
}

#[test]
fn a_missing_or_other_base_is_told_from_damage() {
    let old = random(5000);
    let mut other = random(5000);
    other[77] ^= 1;
    let patch = compress(from(&old), &old[9..]);
    let needed = Inspector::new(Cursor::new(&patch)).summary().unwrap().base.unwrap();
    assert_eq!(needed.len, 5000);
    assert!(
        matches!(huff::decompress(&patch), Err(Error::MissingBase { needed: it, .. }) if it == needed)
    );
    assert!(matches!(decompress_stream(&from(&other), &patch), Err(Error::WrongBase { .. })));
    let salvaged = Decompressor::new(from(&other)).salvage_stream(&patch[..], Vec::new(), drop);
    assert!(matches!(salvaged, Err(Error::WrongBase { .. })));
    for bit in 0..8 * patch.len() {
        let mut damaged = patch.clone();
        damaged[bit / 8] ^= 1 << (bit % 8);
        let error = decompress_stream(&from(&old), &damaged).unwrap_err();
        assert!(!matches!(error, Error::WrongBase { .. } | Error::MissingBase { .. }), "bit {bit}");
    }
}

#[test]
fn damage_to_a_patch_costs_one_chunk() {
    let old = random(8 * CHUNK);
    let mut new = edited(&old, 400, &mut Rng::with_seed(1));
    let mut patch = compress(from(&old), &new);
    patch[..30].fill(0);
    let mut salvaged = Vec::new();
    Decompressor::new(from(&old)).salvage_stream(&patch[..], &mut salvaged, drop).unwrap();
    new[..CHUNK].fill(0);
    assert!(salvaged == new);
}
