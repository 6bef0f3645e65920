//! Seeking and reading, against decoding from the start.
#![no_main]

#[path = "../support/checksums.rs"]
mod checksums;
#[path = "../support/forge/mod.rs"]
mod forge;
#[path = "../support/letters.rs"]
mod letters;

use std::{
    hash::{DefaultHasher, Hasher},
    io::{Cursor, Read, Seek, SeekFrom},
};

use huff::{Decompressor, Options, SeekableDecoder};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let options = Options::new().table(letters::table(&letters::LETTERS)).limit(300_000);
    let mut file = forge::file_or_recipe(input);
    let mut original = Vec::new();
    let is_valid = checksums::decode_fixing_checksums(
        &mut Decompressor::new(options.clone()),
        &mut file,
        &mut original,
    )
    .is_ok();

    // The moves come from a hash, so that the input can be a plain .huf file.
    let mut moves = DefaultHasher::new();
    moves.write(&file);
    let mut decoder = SeekableDecoder::with_options(Cursor::new(&file), options).unwrap();
    let mut model = Cursor::new(&original);
    for round in 0..6 {
        moves.write_u8(round);
        let random = moves.finish();
        let span = original.len() as u64 + 20;
        let distance = (random >> 16) % span;
        let target = match random % 8 {
            0 => SeekFrom::Start(random),
            1 => SeekFrom::End(10 - distance.cast_signed()),
            2 => SeekFrom::Current(distance.cast_signed() - span.cast_signed() / 2),
            _ => SeekFrom::Start(distance),
        };
        let sought = decoder.seek(target).ok();
        if is_valid {
            assert_eq!(sought, model.seek(target).ok());
        }
        let Some(position) = sought else { continue };
        let len = random >> 8 & 255;
        let mut found = Vec::new();
        let outcome = decoder.by_ref().take(len).read_to_end(&mut found);

        // Whatever lies before the first fault must be there, and be right.
        let expected = original.get(position as usize..).unwrap_or_default();
        let expected = &expected[..expected.len().min(len as usize)];
        assert!(found.starts_with(expected));
        if is_valid {
            assert!(outcome.is_ok() && found == expected);
            model.set_position(position + found.len() as u64);
        }
    }
});
