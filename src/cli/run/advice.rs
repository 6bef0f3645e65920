//! Naming the likely cause of a failure to decode, and what could help.

use std::{
    io::{self, Seek, SeekFrom},
    ops::Range,
};

use anyhow::anyhow;
use huff::{Damage, Error, Inspector, SeekableDecoder};

use crate::cli::{
    files::Source,
    formats::{self, Kind, Opened},
};

/// Adds a hint to an `error` about `opened`, which had led to `written` bytes of output by then.
pub fn explain(error: Error, opened: &Opened, written: u64) -> anyhow::Error {
    const HINT: &str = "decompress --salvage recovers what it can";
    match error {
        Error::NotHuff { .. } if is_tar(opened) => anyhow!(
            "not in huff format: it is a plain tar archive, which tar -xf reads; tar -a does not \
             know huff, so compress with tar -I huff"
        ),
        Error::NotHuff { .. } if opened.kind.is_huff() => {
            anyhow!("{error}; if it is damaged, {HINT}")
        }
        Error::NotHuff { .. } => not_huff(opened.kind),
        // Salvage gives only whole chunks, so it is no help if the file ends within its first chunk,
        // or if that is its only one.
        Error::Truncated { .. }
            if written == 0 && !has_parity(opened) && !has_whole_chunk(opened) =>
        {
            error.into()
        }
        Error::Damaged { chunk: Some(ref chunk), .. } if is_only_chunk(chunk, opened) => {
            error.into()
        }
        _ if is_damage(&error) => anyhow!("{error}; {HINT}"),
        _ => suggest_flag(error),
    }
}

/// Whether `error` blames the bytes of the input, so that salvage may get past it.
pub fn is_damage(error: &Error) -> bool {
    matches!(
        error,
        Error::Damaged { .. }
            | Error::NotHuff { .. }
            | Error::Truncated { .. }
            | Error::TrailingJunk { .. }
            | Error::Unsupported { .. }
    )
}

/// Gets back an error of the library that has passed through `Read`.
pub fn read_error(error: io::Error) -> Error {
    error.downcast().unwrap_or_else(Error::Read)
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
    if !source.named_path()?.is_file() {
        return None;
    }
    formats::open(source, source.open().ok()??).ok()
}

/// Whether `error` means that a file has parity, but too little.
pub fn is_beyond_parity(error: &Error, opened: &Opened) -> bool {
    match error {
        Error::Damaged { cause, .. } => *cause == Damage::BeyondParity,
        Error::Truncated { .. } => has_parity(opened),
        _ => false,
    }
}

fn is_tar(opened: &Opened) -> bool {
    opened.input.is_file() && opened.input.peek(512).is_ok_and(|start| formats::is_tar(&start))
}

fn has_parity(opened: &Opened) -> bool {
    opened.reread().is_some_and(|file| {
        Inspector::new(file).summary_of_start().is_ok_and(|start| start.parity_percent > 0)
    })
}

/// Whether a truncated file has a chunk before the cut, going by its headers.
fn has_whole_chunk(opened: &Opened) -> bool {
    let Some(Ok(mut decoder)) = opened.reread().map(SeekableDecoder::new) else { return false };
    // This fails at the cut, but notes the chunks before it.
    _ = decoder.seek(SeekFrom::End(0));
    decoder.known_len() > 0
}

/// Whether the file has no room for a chunk besides the one at these `offsets`.
fn is_only_chunk(offsets: &Range<u64>, opened: &Opened) -> bool {
    /// The most that a stream's start and its end marker take together.
    const FRAME_LEN: u64 = 16;
    opened.input.len().is_some_and(|len| len <= offsets.end - offsets.start + FRAME_LEN)
}
