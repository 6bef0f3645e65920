//! The stream decoder, on the kernel that `HUFF_KERNEL` names, against the reference decoder.
#![no_main]

#[path = "../support/checksums.rs"]
mod checksums;
#[path = "../support/forge/mod.rs"]
mod forge;
#[path = "../support/letters.rs"]
mod letters;
#[path = "../support/reference/mod.rs"]
mod reference;

use std::{cell::RefCell, io::Cursor};

use huff::{Decompressor, Error, Kernel, Options, Sniffed};
use letters::LETTERS;

const LIMIT: usize = 100_000;

thread_local! {
    /// It is kept, so that its buffers hold old data.
    static DECOMPRESSOR: RefCell<Decompressor> = {
        let options = Options::new().kernel(Kernel::from_env().unwrap()).table(letters::table(&LETTERS));
        Decompressor::new(options.limit(LIMIT as u64).max_window(usize::MAX).threads(1)).into()
    };
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut file = forge::file_or_recipe(input);
    let (mut original, mut streamed) = (vec![0xEE; LIMIT], Vec::new());
    let (outcome, streamed_outcome) = DECOMPRESSOR.with_borrow_mut(|decompressor| {
        let outcome = checksums::decode_fixing_checksums(decompressor, &mut file, &mut original);
        (outcome, decompressor.decompress_stream(&file[..], &mut streamed).map(drop))
    });
    let agree = format!("{outcome:?}") == format!("{streamed_outcome:?}") && streamed == original;
    // A decoder that takes a reader believes a first header, even if damage to an envelope has formed it.
    assert!(
        agree || (streamed_outcome.is_err() && reaches_envelope_with_damaged_start(&file)),
        "{outcome:?}, but from a reader {streamed_outcome:?}"
    );
    if !matches!(outcome, Err(Error::LimitExceeded { .. })) {
        assert!(reference::decode(&file, Some(&LETTERS)).ok() == outcome.ok().map(|()| original));
    }
});

/// Whether such an envelope begins `file`, or follows its valid streams.
fn reaches_envelope_with_damaged_start(file: &[u8]) -> bool {
    (0..file.len()).any(|offset| {
        let (before, rest) = file.split_at(offset);
        let is_due = before.is_empty()
            || (rest.starts_with(b"\x89HUF") && reference::decode(before, Some(&LETTERS)).is_ok());
        is_due && huff::sniff(Cursor::new(rest)).unwrap() == Sniffed::DamagedHuff
    })
}
