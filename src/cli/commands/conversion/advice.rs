//! Naming the likely cause of a failure to decode, and what could help.

use std::io::{self, Read, Write};

use anyhow::anyhow;
use huff::{Damage, Decompressor, Error, Inspector};

use crate::cli::{
    files::{Input, Source, is_zeros},
    formats::{Format, SIGNATURE_LEN, foreign_format, is_huff},
};

/// Adds a hint to `error`. `has_output` says whether anything was decoded before it.
pub fn explain(
    error: Error,
    (source, input): (&Source, &Input),
    has_output: bool,
    decompressor: &mut Decompressor,
) -> anyhow::Error {
    const HINT: &str = "decompress --salvage recovers what it can";
    let mut could_help = || has_output || may_have_sound_chunk(input, &error, decompressor);
    match error {
        Error::NotHuff { .. } if is_tar(input) => anyhow!(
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
        Error::NotHuff { looks_like: None, .. } if source.has_suffix() && could_help() => {
            anyhow!("{error}; if it is damaged, {HINT}")
        }
        _ => suggest_flag(error),
    }
}

/// Names the flag without which the input cannot be read, if there is one.
pub fn suggest_flag(error: Error) -> anyhow::Error {
    match error {
        Error::MissingBase { .. } => anyhow!("{error}; name it with --patch-from"),
        Error::MissingTable { .. } => anyhow!("{error}; name it with --table"),
        Error::NotHuff { looks_like: Some(name), .. } => match Format::named(name) {
            Some(_) => anyhow!("{error}; --any-format reads it"),
            None => anyhow!("{error}; that format is not decoded"),
        },
        _ => error.into(),
    }
}

/// The hint for a truncated huff file that is followed by a file without a signature.
pub fn suggest_joining(first: &Source, next: &Source) -> Option<String> {
    let start = |input: &Input| input.peek(SIGNATURE_LEN).ok();
    let (head, tail) = (reopen(first)?, start(&reopen(next)?)?);
    let is_split = !tail.is_empty()
        && !is_huff(&tail)
        && foreign_format(&tail).is_none()
        && is_huff(&start(&head)?)
        && matches!(Inspector::new(head.seekable()).sizes(), Err(Error::Truncated { .. }));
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
fn reopen(source: &Source) -> Option<Input> {
    source.named_path().filter(|path| path.is_file()).and_then(|_| source.open().ok()?)
}

/// Whether `error` means that a file has parity, but too little.
pub fn is_beyond_parity(error: &Error, input: &Input) -> bool {
    match error {
        Error::Damaged { cause, .. } => *cause == Damage::BeyondParity,
        Error::Truncated { .. } => {
            let mut start = [0; 5];
            input.reread().is_ok_and(|mut file| file.read_exact(&mut start).is_ok())
                && start == *b"\x89HUFP"
        }
        _ => false,
    }
}

fn is_tar(input: &Input) -> bool {
    let mut header = [0; 512];
    input.reread().is_ok_and(|mut file| file.read_exact(&mut header).is_ok())
        && header[257..].starts_with(b"ustar")
}

/// Tries salvage on the start of an input of which nothing could be decoded.
fn may_have_sound_chunk(input: &Input, error: &Error, decompressor: &mut Decompressor) -> bool {
    /// The most bytes that are tried: several of the largest chunks, but few enough that the error
    /// is reported quickly.
    const MOST: u64 = 32 << 20;
    let Ok(file) = input.reread() else {
        // The rest of a pipe is unknown, unless it has ended.
        return !matches!(error, Error::Truncated { .. });
    };
    let mut lost = 0;
    let salvaged = decompressor.salvage_stream(file.take(MOST), &mut OnlyZeros, |loss| {
        lost += loss.zeros.end - loss.zeros.start;
    });
    match salvaged {
        Ok(sizes) => sizes.original > lost || input.len() > Some(MOST),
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
