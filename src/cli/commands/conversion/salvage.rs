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
    let mut is_damaged = false;
    let sizes = decompressor.salvage_stream(input, output, |loss| {
        is_damaged = true;
        say(format_args!("huff: {}: {}; {}", source.name(), loss.cause, describe(&loss)));
    })?;
    Ok((sizes, is_damaged))
}

/// What a loss means for the output.
fn describe(Loss { zeros: Range { start, end }, is_exact, .. }: &Loss) -> String {
    const UNKNOWN: &str = "an unknown number of bytes may be missing at offset";
    match (start < end, is_exact) {
        (true, true) => {
            format!("bytes {start} to {} of the original are lost, and are now zeros", end - 1)
        }
        (true, false) => {
            format!("{UNKNOWN} {start}, besides bytes {start} to {}, which are now zeros", end - 1)
        }
        (false, true) => format!("nothing is missing at offset {start} of the original"),
        (false, false) => format!("{UNKNOWN} {start} of the original"),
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
