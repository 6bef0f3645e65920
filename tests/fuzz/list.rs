//! What `huff list` reads, against what the decoder finds.
#![no_main]

#[path = "../support/checksums.rs"]
mod checksums;
#[path = "../support/letters.rs"]
mod letters;

use std::io::Cursor;

use huff::{BlockKind, Decompressor, Error, Inspector, Options};

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    let sizes = Inspector::new(Cursor::new(file)).sizes();
    let (mut covered, mut has_lanes) = (0, false);
    let listed = Inspector::new(Cursor::new(file)).for_each_block(|block| {
        assert!(block.offset + block.sizes.compressed <= file.len() as u64);
        if let BlockKind::Coded(frequencies) = &block.kind {
            assert_eq!(frequencies.total(), block.sizes.original);
        }
        has_lanes |= block.lane.is_some();
        covered += block.sizes.original;
        Ok::<_, Error>(())
    });
    if listed.is_ok() {
        let sizes = sizes.as_ref().unwrap();
        assert!(sizes.compressed == file.len() as u64 && (has_lanes || sizes.original == covered));
    }

    let options = Options::new().table(letters::table(&letters::LETTERS)).limit(20_000);
    let mut original = Vec::new();
    if checksums::decode_fixing_checksums(
        &mut Decompressor::new(options),
        &mut file.to_vec(),
        &mut original,
    )
    .is_ok()
    {
        assert!(listed.is_ok() && sizes.unwrap().original == original.len() as u64);
    }
});
