//! The input of `explain`, `encode` and `decode`: a file, stdin or `--text`.

use std::{io::Read, path::Path};

use anyhow::{Context, Result};

use crate::cli::{
    args::Message,
    files::{self, Input},
};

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
