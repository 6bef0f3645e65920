//! The input of `explain`, `encode` and `decode`: a file, stdin or `--text`.

use std::{io::Read, path::Path};

use anyhow::{Context, Result};

use crate::cli::{
    args::Message,
    files::{self, Input},
};

/// Hands the input to `work`, and puts its name before any error.
pub fn read<T>(message: &Message, work: impl FnOnce(&mut dyn Read) -> Result<T>) -> Result<T> {
    if let Some(text) = &message.text {
        return work(&mut text.as_encoded_bytes()).context("--text");
    }
    let path = message.file.as_deref().unwrap_or(Path::new("-"));
    Input::open(path).and_then(|input| work(&mut &input)).with_context(|| files::name(path))
}
