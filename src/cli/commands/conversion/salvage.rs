//! `--salvage`: reporting its losses, and pointing to it.

use std::{
    io::{Read, Write},
    ops::Range,
};

use anyhow::anyhow;
use huff::{Decompressor, Error, Loss, Sizes};

use crate::cli::{files::Source, terminal::report::say};

/// Also returns whether there was any damage.
pub fn run(
    decompressor: &mut Decompressor,
    source: &Source,
    input: impl Read,
    output: impl Write,
) -> Result<(Sizes, bool), Error> {
    let (mut is_damaged, mut zeros, mut lacks_table) = (false, 0, None);
    let sizes = decompressor.salvage_stream(input, output, |loss| {
        say(format_args!("huff: {}: {}; {}", source.name(), loss.cause, describe(&loss)));
        (is_damaged, zeros) = (true, zeros + (loss.zeros.end - loss.zeros.start));
        if matches!(loss.cause, Error::MissingTable { .. } | Error::WrongTable { .. }) {
            lacks_table = Some(loss.cause);
        }
    })?;
    // Damage can look like a shared block, but if no chunk opens, the file is probably sound.
    lacks_table.filter(|_| zeros == sizes.original).map_or(Ok((sizes, is_damaged)), Err)
}

/// What a loss means for the output.
fn describe(Loss { zeros: Range { start, end }, is_exact, .. }: &Loss) -> String {
    match (start < end, is_exact) {
        (true, true) => {
            format!("bytes {start} to {} of the original are lost, and are now zeros", end - 1)
        }
        (true, false) => {
            format!(
                "bytes {start} to {} are now zeros, but the length of the loss is not certain",
                end - 1
            )
        }
        (false, true) => format!("nothing is missing at offset {start} of the original"),
        (false, false) => {
            format!("an unknown number of bytes may be missing at offset {start} of the original")
        }
    }
}

/// Adds a hint to an error about damage.
pub fn suggest(error: Error, source: &Source) -> anyhow::Error {
    const HINT: &str = "decompress --salvage recovers what it can";
    match error {
        Error::Damaged { .. }
        | Error::Truncated { .. }
        | Error::Unsupported { .. }
        | Error::TrailingJunk { .. } => anyhow!("{error}; {HINT}"),
        Error::NotHuff { looks_like: None, .. } if source.has_suffix() => {
            anyhow!("{error}; if it is damaged, {HINT}")
        }
        _ => error.into(),
    }
}
