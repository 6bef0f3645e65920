//! The flags of the commands for trees and tables. The doc comments are the text of `--help`.

use std::{
    ffi::OsString,
    path::{Path, PathBuf},
};

use clap::{Args, ValueEnum};

use super::flags::Sources;
use crate::cli::files;

#[derive(Debug, Args)]
pub struct Explain {
    #[command(flatten)]
    pub message: Message,
    /// Take the weights from a table of symbol,weight rows
    #[arg(long, value_name = "TABLE", conflicts_with_all = ["file", "text", "chars"])]
    pub table: Option<PathBuf>,
    /// Draw the tree of a table of symbol,code rows; with weights, say whether it is optimal
    #[arg(long, value_name = "FILE", conflicts_with = "steps")]
    pub codes: Option<PathBuf>,
    /// Count Unicode characters instead of bytes
    #[arg(long)]
    pub chars: bool,
    /// Show the queue after every merge, in text or JSON
    #[arg(long)]
    pub steps: bool,
    /// What to print
    #[arg(long, default_value = "text")]
    pub format: Format,
}

impl Explain {
    /// Whether the line asks for weights. `--codes` alone reads no stdin.
    pub fn has_weights(&self) -> bool {
        self.table.is_some()
            || self.message.file.is_some()
            || self.message.text.is_some()
            || self.chars
    }

    pub(super) fn has_weights_on_stdin(&self) -> bool {
        self.has_weights() && self.table.as_deref().map_or(self.message.is_stdin(), files::is_stdin)
    }
}

#[derive(Debug, Clone, Copy, ValueEnum)]
pub enum Format {
    Text,
    Json,
    Dot,
    Svg,
}

#[derive(Debug, Args)]
pub struct Train {
    #[command(flatten)]
    pub samples: Sources,
    /// Write the table to TABLE instead of stdout
    #[arg(short, long, value_name = "TABLE")]
    pub output: Option<PathBuf>,
    /// Replace an existing file
    #[arg(short, long)]
    pub force: bool,
}

#[derive(Debug, Args)]
pub struct Bits {
    #[command(flatten)]
    pub message: Message,
    #[command(flatten)]
    pub source: CodeSource,
}

#[derive(Debug, Args)]
#[group(multiple = false)]
pub struct CodeSource {
    /// Build the codes from a table of symbol,weight rows
    #[arg(long, value_name = "TABLE")]
    pub table: Option<PathBuf>,
    /// Take the codes from a table of symbol,code rows
    #[arg(long, value_name = "FILE")]
    pub codes: Option<PathBuf>,
}

impl CodeSource {
    /// The path of `--table` or `--codes`, if either was given.
    pub fn path(&self) -> Option<&Path> {
        self.table.as_deref().or(self.codes.as_deref())
    }
}

#[derive(Debug, Args)]
pub struct Message {
    /// The file to read; none, or -, is stdin
    pub file: Option<PathBuf>,
    /// Take STRING instead of a file
    #[arg(long, value_name = "STRING", conflicts_with = "file", allow_hyphen_values = true)]
    pub text: Option<OsString>,
}

impl Message {
    pub(super) fn is_stdin(&self) -> bool {
        self.text.is_none() && self.file.as_deref().is_none_or(files::is_stdin)
    }
}
