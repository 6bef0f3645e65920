//! Block sorting: the reference decoder reads what the encoder sorts, and agrees with the library on
//! that after damage.
#![no_main]

#[path = "../support/checksums.rs"]
mod checksums;
mod damage;
#[path = "../support/reference/mod.rs"]
mod reference;

use huff::{Columns, Compressor, Decompressor, Error, Kernel, Options};

const LIMIT: usize = 100_000;

/// The `words` in a random order, which sorting codes better than LZ77 does. As rows, they also get
/// columns.
fn text(words: &[&[u8]], len: usize, has_rows: bool) -> Vec<u8> {
    let mut rng = fastrand::Rng::with_seed(len as u64);
    let mut text = Vec::new();
    for count in 0..len {
        if text.len() >= len {
            break;
        }
        if has_rows && count % 12 == 0 {
            text.extend(format!("\n{count},").bytes());
        }
        let known = rng.usize(1..=words.len());
        text.extend(words[rng.usize(..known)]);
    }
    text
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((&[mode, size], rest)) = input.split_first_chunk() else { return };
    let Some((edits, vocabulary)) = rest.split_at_checked(4 * usize::from(mode % 4)) else {
        return;
    };
    let words = Vec::from_iter(vocabulary.split(|&byte| byte == b'|'));
    let has_rows = mode & 4 != 0;
    let original = text(&words, usize::from(size).pow(3) / 200, has_rows);

    let columns = if has_rows { Columns::On } else { Columns::Off };
    let options = Options::new().level(3).extreme(true).columns(columns).chunk_size(64 << 10);
    let options = if mode & 8 != 0 { options.long(1 << 20) } else { options };
    let kernels = Vec::from_iter(Kernel::available());
    let [writing, reading] =
        [16, 64].map(|place| kernels[usize::from(mode / place % 4) % kernels.len()]);
    let mut file = Vec::new();
    Compressor::new(options.kernel(writing)).compress(&original, &mut file);
    damage::edit(&mut file, edits);

    let mut decompressor = Decompressor::new(
        Options::new().kernel(reading).limit(LIMIT as u64).max_window(usize::MAX),
    );
    let mut restored = Vec::new();
    let outcome = checksums::decode_fixing_checksums(&mut decompressor, &mut file, &mut restored);
    assert!(!edits.is_empty() || (outcome.is_ok() && restored == original));
    if !matches!(outcome, Err(Error::LimitExceeded { .. })) {
        assert!(reference::decode(&file, None).ok() == outcome.ok().map(|()| restored));
    }
});
