//! What `huff list` reads, against what the decoder finds.
#![no_main]

#[path = "../support/checksums.rs"]
mod checksums;
#[path = "../support/letters.rs"]
mod letters;

use std::io::Cursor;

use huff::{BlockKind, Decompressor, Error, Inspector, Options, Summary};

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    let summary = Inspector::new(Cursor::new(file)).summary();
    let mut covered = 0;
    let mut is_rearranged = false;
    let listed = Inspector::new(Cursor::new(file)).for_each_block(|block| {
        assert!(block.offset + block.sizes.compressed <= file.len() as u64);
        if let BlockKind::Coded(frequencies) = &block.kind {
            assert_eq!(frequencies.total(), block.sizes.original);
        }
        is_rearranged |= block.lane.is_some() || block.section.is_some();
        covered += block.sizes.original;
        Ok::<_, Error>(())
    });
    if listed.is_ok() {
        let sizes = summary.as_ref().unwrap().sizes;
        assert!(
            sizes.compressed == file.len() as u64 && (is_rearranged || covered <= sizes.original)
        );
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
        let Summary { sizes, window, .. } = summary.unwrap();
        assert!(listed.is_ok() && sizes.original == original.len() as u64);
        // No block stands for the bytes of a long copy.
        assert!(is_rearranged || window.is_some() || covered == sizes.original);
    }
});
