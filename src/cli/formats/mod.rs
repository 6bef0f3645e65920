//! What an input is, and how to get at its contents.
//!
//! Every command that reads compressed input goes through `open`, which finds its `kind`. The crates
//! of other compressors `decode` their formats, and `layers` goes on where the contents are
//! compressed again.

mod decode;
mod kind;
mod layers;
mod open;
mod pieces;

use std::{
    io,
    path::{Path, PathBuf},
};

pub use kind::Kind;
pub use layers::{ContentsStart, MOST_LAYERS, innermost, source_of_contents, too_many_layers};
pub use open::{Opened, open};
pub use pieces::for_each_piece;

use super::files::{Input, Source};

/// A compressed format that huff decodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Gzip,
    Zstd,
    Xz,
    Bzip2,
    /// Frames, and the legacy format of `lz4 -l`.
    Lz4,
    Lzip,
    Lzma,
}

impl Format {
    /// What messages and the library call it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Gzip => "gzip",
            Self::Zstd => "zstd",
            Self::Xz => "xz",
            Self::Bzip2 => "bzip2",
            Self::Lz4 => "lz4",
            Self::Lzip => "lzip",
            Self::Lzma => "lzma",
        }
    }

    /// The format that the library calls `name`, if huff decodes it.
    pub fn named(name: &str) -> Option<Self> {
        SUFFIXES.iter().filter_map(|&(format, ..)| format).find(|format| format.name() == name)
    }

    /// The format that the suffix of `path` stands for.
    fn of_suffix(path: &Path) -> Option<Self> {
        look_up_suffix(path)?.0
    }
}

/// Each format's suffixes, and those for a tar in it. The last row is that of `compress`.
const SUFFIXES: [(Option<Format>, &[&str], &[&str]); 8] = [
    (Some(Format::Gzip), &["gz"], &["tgz"]),
    (Some(Format::Zstd), &["zst", "zstd"], &["tzst"]),
    (Some(Format::Xz), &["xz"], &["txz"]),
    (Some(Format::Bzip2), &["bz2", "bz"], &["tbz2", "tbz"]),
    (Some(Format::Lz4), &["lz4"], &["tlz4"]),
    (Some(Format::Lzip), &["lz"], &[]),
    (Some(Format::Lzma), &["lzma"], &["tlz"]),
    (None, &["z"], &["taz"]),
];

/// The format that the suffix of `path` stands for, and the extension that takes its place.
fn look_up_suffix(path: &Path) -> Option<(Option<Format>, &'static str)> {
    let suffix = path.extension()?.to_str()?.to_ascii_lowercase();
    SUFFIXES.iter().find_map(|&(format, own, of_tar)| match &*suffix {
        suffix if own.contains(&suffix) => Some((format, "")),
        suffix if of_tar.contains(&suffix) => Some((format, "tar")),
        _ => None,
    })
}

/// Whether `start` holds the header of a tar.
pub fn is_tar(start: &[u8]) -> bool {
    start.get(257..).is_some_and(|magic| magic.starts_with(b"ustar"))
}

/// Whether a gzip file is in blocks as bgzip writes them. Its indexes point into those blocks.
pub fn is_bgzf(input: &Input) -> io::Result<bool> {
    const HAS_EXTRA: u8 = 4;
    let [_, _, _, flags, _, _, _, _, _, _, low, high] = input.peek(12)?[..] else {
        return Ok(false);
    };
    let len = if flags & HAS_EXTRA == 0 { 0 } else { u16::from_le_bytes([low, high]) };
    let header = input.peek(12 + usize::from(len))?;
    let mut fields = header.get(12..).unwrap_or_default();
    while let [first, second, low, high, rest @ ..] = fields {
        if [*first, *second] == *b"BC" {
            return Ok(true);
        }
        fields = rest.get(u16::from_le_bytes([*low, *high]).into()..).unwrap_or_default();
    }
    Ok(false)
}

/// The name of an archive's contents, if `path` has the extension of any of the formats.
pub fn original_name(path: &Path) -> Option<PathBuf> {
    let (_, extension) = look_up_suffix(path)?;
    let stem = path.file_stem()?;
    (stem != "." && stem != "..").then(|| path.with_extension(extension))
}

/// The name that the contents of `source` would have, if it has the suffix of any format.
pub fn inner_source(source: &Source) -> Option<Source> {
    let path = source.without_suffix().map(PathBuf::from).or_else(|| original_name(source.path()));
    path.as_deref().map(Source::at)
}
