//! Naming the likely cause of a failure to decode, and what could help.

use std::io::{self, Read, Write};

use anyhow::anyhow;
use huff::{Damage, Decompressor, Error, Inspector};

use crate::cli::{
    files::{Source, is_zeros},
    formats::{self, Kind, Opened},
};

/// Adds a hint to `error`. `has_output` says whether anything was decoded before it.
pub fn explain(
    error: Error,
    source: &Source,
    opened: &Opened,
    has_output: bool,
    decompressor: &mut Decompressor,
) -> anyhow::Error {
    const HINT: &str = "decompress --salvage recovers what it can";
    let mut could_help = || has_output || may_have_sound_chunk(opened, &error, decompressor);
    match error {
        Error::NotHuff { .. } if is_tar(opened) => anyhow!(
            "not in huff format: it is a plain tar archive, which tar -xf reads; tar -a does not \
             know huff, so compress with tar -I huff"
        ),
        Error::Damaged { .. }
        | Error::Truncated { .. }
        | Error::Unsupported { .. }
        | Error::TrailingJunk { .. }
            if could_help() =>
        {
            anyhow!("{error}; {HINT}")
        }
        Error::NotHuff { .. } if opened.kind.is_huff() && source.has_suffix() && could_help() => {
            anyhow!("{error}; if it is damaged, {HINT}")
        }
        Error::NotHuff { .. } => not_huff(opened.kind),
        _ => suggest_flag(error),
    }
}

/// The error for an input of this kind, where only huff's format will do.
pub fn not_huff(kind: Kind) -> anyhow::Error {
    let advice = match kind {
        Kind::Other(_) => "--any-format reads it",
        _ => "that format is not decoded",
    };
    match kind.other_name() {
        Some(name) => {
            anyhow!("not in huff format: it has the suffix or signature of {name}; {advice}")
        }
        None => anyhow!("not in huff format: wrong magic number at offset 0"),
    }
}

/// Names the flag without which the input cannot be read, if there is one.
pub fn suggest_flag(error: Error) -> anyhow::Error {
    match error {
        Error::MissingBase { .. } => anyhow!("{error}; name it with --patch-from"),
        Error::MissingTable { .. } => anyhow!("{error}; name it with --table"),
        _ => error.into(),
    }
}

/// The hint for a truncated huff file that is followed by a file without a signature.
pub fn suggest_joining(first: &Source, next: &Source) -> Option<String> {
    let (head, tail) = (reopen(first)?, reopen(next)?);
    // A name that ends in .huf makes any input huff's, so only the bytes are asked.
    let is_split = tail.input.len() > Some(0)
        && huff::sniff(&tail.input).ok()? == huff::Sniffed::Plain
        && matches!(head.summary(), Err(Error::Truncated { .. }))
        && head.input.len() > Some(0);
    is_split.then(|| {
        format!(
            "{} is truncated and {} has no signature; if split made them, join all the parts: \
             cat PARTS | huff -d",
            first.name(),
            next.name()
        )
    })
}

/// Even opening a FIFO has effects, so only a regular file is opened.
pub fn reopen(source: &Source) -> Option<Opened> {
    let input =
        source.named_path().filter(|path| path.is_file()).and_then(|_| source.open().ok()?);
    formats::open(source, input?).ok()
}

/// Whether `error` means that a file has parity, but too little.
pub fn is_beyond_parity(error: &Error, opened: &Opened) -> bool {
    match error {
        Error::Damaged { cause, .. } => *cause == Damage::BeyondParity,
        Error::Truncated { .. } => opened.reread().is_some_and(|file| {
            Inspector::new(file).summary_of_start().is_ok_and(|start| start.parity_percent > 0)
        }),
        _ => false,
    }
}

fn is_tar(opened: &Opened) -> bool {
    opened.input.is_file() && opened.input.peek(512).is_ok_and(|start| formats::is_tar(&start))
}

/// Tries salvage on the start of an input of which nothing could be decoded.
fn may_have_sound_chunk(opened: &Opened, error: &Error, decompressor: &mut Decompressor) -> bool {
    /// The most bytes that are tried: several of the largest chunks, but few enough that the error
    /// is reported quickly.
    const MOST: u64 = 32 << 20;
    let Some(file) = opened.reread() else {
        // The rest of a pipe is unknown, unless it has ended.
        return !matches!(error, Error::Truncated { .. });
    };
    let mut lost = 0;
    let salvaged = decompressor.salvage_stream(file.take(MOST), &mut OnlyZeros, |loss| {
        lost += loss.zeros.end - loss.zeros.start;
    });
    match salvaged {
        Ok(sizes) => sizes.original > lost || opened.input.len() > Some(MOST),
        Err(error) => matches!(error, Error::Write(_)),
    }
}

/// A writer that fails at the first byte that is not zero. Such a byte proves a sound chunk.
struct OnlyZeros;

impl Write for OnlyZeros {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match is_zeros(bytes) {
            true => Ok(bytes.len()),
            false => Err(io::ErrorKind::Other.into()),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
