//! The input of `explain`, `encode` and `decode`: a file, stdin or `--text`.

use std::{io::Read, path::Path};

use anyhow::{Context, Result};

use crate::cli::{
    args::Message,
    files::{self, Input},
};

/// The bytes that are read at a time.
const PIECE_LEN: usize = 256 << 10;

/// Hands the input to `work`, and puts its name before any error.
pub fn read<T>(message: &Message, work: impl FnOnce(&mut dyn Read) -> Result<T>) -> Result<T> {
    match &message.text {
        Some(text) => work(&mut text.as_encoded_bytes()),
        None => Input::open(path(message)).and_then(|input| work(&mut &input)),
    }
    .with_context(|| name(message))
}

/// The input as an error names it.
pub fn name(message: &Message) -> String {
    if message.text.is_some() { "--text".into() } else { files::name(path(message)) }
}

fn path(message: &Message) -> &Path {
    message.file.as_deref().unwrap_or(Path::new("-"))
}

/// A part of an input of any size.
pub struct Piece<'a> {
    pub bytes: &'a [u8],
    /// Where it begins in the input.
    pub offset: u64,
    pub is_last: bool,
}

/// Hands all of `input` to `work`. No piece ends inside a character of UTF-8, and the last piece has
/// the whole of a final `\r\n`.
pub fn for_each_piece(
    input: &mut dyn Read,
    mut work: impl FnMut(Piece<'_>) -> Result<()>,
) -> Result<()> {
    let mut buffer = Vec::new();
    let mut offset = 0;
    while input.take(PIECE_LEN as u64).read_to_end(&mut buffer).context("cannot read")? == PIECE_LEN
    {
        let latest = buffer.len() - b"\r\n".len();
        let begins_character = |&index: &usize| !matches!(buffer[index], 0x80..0xC0);
        let end =
            (0..=latest).rev().take(char::MAX_LEN_UTF8).find(begins_character).unwrap_or(latest);
        work(Piece { bytes: &buffer[..end], offset, is_last: false })?;
        buffer.drain(..end);
        offset += end as u64;
    }
    work(Piece { bytes: &buffer, offset, is_last: true })
}
