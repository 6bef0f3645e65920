//! Salvage: on any input against the decoder, and on damaged files against their original.
#![no_main]

mod damage;

use std::{io::Write, sync::LazyLock};

use huff::{Columns, Decompressor, Encoder, Error, Loss, Options};

const LIMIT: u64 = 300_000;
const PIECE: usize = 1100;

/// Every third piece ends as the first does, so that there is something to copy.
static ORIGINAL: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let lines =
        (0u32..).flat_map(|line| format!("{line} squared is {}\n", line * line).into_bytes());
    let mut bytes = Vec::from_iter(lines.take(8 * PIECE));
    for piece in [2, 5] {
        bytes.copy_within(PIECE / 4..PIECE, piece * PIECE + PIECE / 4);
    }
    bytes
});
/// Files of each version, with columns and with copies. Each has a chunk for each piece.
static FILES: LazyLock<[Vec<u8>; 4]> = LazyLock::new(|| {
    let plain = Options::new();
    let matches = Options::new().level(3);
    let columns = matches.clone().columns(Columns::On);
    [plain, matches, columns.clone(), columns.long(1 << 16)].map(|options| {
        let mut encoder = Encoder::with_options(Vec::new(), options);
        for piece in ORIGINAL.chunks(PIECE) {
            encoder.write_all(piece).and_then(|()| encoder.flush()).unwrap();
        }
        encoder.finish().unwrap()
    })
});

/// Fails only if the output passes the limit, or if the file is a patch and needs its base.
fn salvage(file: &[u8]) -> Result<(Vec<u8>, Vec<Loss>), Error> {
    let mut decompressor = Decompressor::new(Options::new().limit(LIMIT));
    let mut output = Vec::new();
    let mut losses = Vec::new();
    let mut decoded = Vec::new();
    match decompressor.salvage_stream(file, &mut output, |loss| losses.push(loss)) {
        Err(error @ Error::LimitExceeded { .. }) => return Err(error),
        Err(error @ Error::MissingBase { .. }) => {
            assert!(decompressor.decompress(file, &mut decoded).is_err());
            assert!(output.starts_with(&decoded));
            return Err(error);
        }
        sizes => assert_eq!(sizes.unwrap().compressed, file.len() as u64),
    }
    let is_intact = decompressor.decompress(file, &mut decoded).is_ok();
    assert!(output.starts_with(&decoded) && is_intact == losses.is_empty());
    assert!(losses.is_sorted_by(|a, b| a.skipped.end <= b.skipped.start));
    Ok((output, losses))
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((&kind @ ..0x80, edits)) = input.split_first() else {
        return drop(salvage(input));
    };
    let mut file = FILES[usize::from(kind % 4)].clone();
    damage::edit(&mut file, edits);
    let (mut output, losses) = match salvage(&file) {
        Err(Error::LimitExceeded { .. }) => return,
        outcome => outcome.expect("damage does not make a file into a patch"),
    };
    for loss in losses.iter().rev() {
        let zeros = output.drain(loss.zeros.start as usize..loss.zeros.end as usize);
        assert!(zeros.as_slice().iter().all(|&byte| byte == 0));
    }
    assert!(output.chunks(PIECE).all(|piece| ORIGINAL.chunks(PIECE).any(|known| known == piece)));
});
