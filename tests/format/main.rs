//! The file format, held against `docs/format.md`.

mod agreement;
#[path = "../support/checksums.rs"]
mod checksums;
mod columns;
#[path = "../support/forge/mod.rs"]
mod forge;
mod golden;
mod hostile;
#[path = "../support/letters.rs"]
mod letters;
mod long;
mod parity_and_patches;
#[path = "../support/records.rs"]
mod records;
#[path = "../support/reference/mod.rs"]
mod reference;
#[path = "../support/samples.rs"]
mod samples;

use huff::{Decompressor, Error, Kernel, Options};

/// What every kernel and the reference decoder make of `file`. They must agree.
#[track_caller]
fn decode_everywhere(file: &[u8], weights: Option<&[(u8, u64)]>) -> Result<Vec<u8>, Error> {
    let expected = reference::decode(file, weights);
    let options = weights
        .map_or(Options::new(), |weights| Options::new().table(letters::table(weights)))
        .max_window(usize::MAX);
    let decode = |kernel| {
        let mut original = Vec::new();
        Decompressor::new(options.clone().kernel(kernel))
            .decompress(file, &mut original)
            .map(|()| original)
    };
    let outcome = decode(Kernel::default());
    for kernel in Kernel::available() {
        match (decode(kernel), &expected) {
            (Ok(found), Ok(expected)) => {
                assert!(found == *expected, "{kernel:?} decodes other bytes")
            }
            (Err(error), Err(_)) => {
                assert_eq!(Some(error.to_string()), outcome.as_ref().err().map(Error::to_string))
            }
            (found, _) => {
                panic!("{kernel:?}: {:?}; the reference: {:?}", found.err(), expected.err())
            }
        }
    }
    outcome
}
