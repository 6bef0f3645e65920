//! The formats of other compressors that `--any-format` reads: their signatures and file names.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::copy::{SIGNATURE_LEN, foreign_format};
use crate::cli::files::{Input, Source};

/// A compressed format, and how its program decodes it.
#[derive(Clone, Copy)]
pub struct Format {
    /// The name of the format and of its program.
    pub name: &'static str,
    /// The arguments that decode stdin to stdout.
    pub arguments: &'static [&'static str],
}

const FORMATS: [Format; 5] = [
    Format { name: "gzip", arguments: &["-dc"] },
    // Without this, zstd refuses what `zstd --long=31` wrote.
    Format { name: "zstd", arguments: &["-dc", "--memory=2048MB"] },
    Format { name: "xz", arguments: &["-dc"] },
    Format { name: "bzip2", arguments: &["-dc"] },
    Format { name: "lz4", arguments: &["-dc"] },
];

impl Format {
    /// The format that the library calls `name`, if `--any-format` reads it.
    pub fn named(name: &str) -> Option<Self> {
        FORMATS.into_iter().find(|format| format.name == name)
    }

    /// The format whose signature `input` begins with.
    pub fn of(input: &Input) -> Result<Option<Self>> {
        let start = input.peek(SIGNATURE_LEN).context("cannot read")?;
        Ok(foreign_format(&start).and_then(Self::named))
    }
}

/// Whether `-r` takes a file that it has found. One that cannot be read is taken, to be reported.
pub fn is_archive(source: &Source) -> bool {
    let format = source.open().and_then(|input| input.as_ref().map_or(Ok(None), Format::of));
    !matches!(format, Ok(None))
}

/// The name of an archive's contents, if `path` has the extension of any of the formats.
pub fn original_name(path: &Path) -> Option<PathBuf> {
    let extension = match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
        "gz" | "zst" | "zstd" | "xz" | "bz2" | "bz" | "lz4" => "",
        "tgz" | "tzst" | "txz" | "tbz2" | "tbz" | "tlz4" => "tar",
        _ => return None,
    };
    let stem = path.file_stem()?;
    (stem != "." && stem != "..").then(|| path.with_extension(extension))
}
