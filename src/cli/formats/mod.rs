//! The formats of other compressors: how to recognise them, and how to `decode` them.

mod decode;

use std::{
    io,
    path::{Path, PathBuf},
};

pub use decode::reader;

use super::files::{Input, Source};

/// How many bytes at the start of a file tell its format, be it huff's or another.
pub const SIGNATURE_LEN: usize = 4;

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
        let signed = [Self::Gzip, Self::Zstd, Self::Xz, Self::Bzip2, Self::Lz4, Self::Lzip];
        signed.into_iter().find(|format| format.name() == name)
    }
}

/// What the first bytes of an input say that it is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Signature {
    Huff,
    Other(Format),
    /// A compressed format of this name that huff does not decode.
    Undecodable(&'static str),
    None,
}

impl Signature {
    /// Only .lzma, which has no signature, is known by the name of its `source`.
    pub fn of(source: &Source, input: &Input) -> io::Result<Self> {
        let start = input.peek(SIGNATURE_LEN)?;
        let extension = extension(source.path());
        Ok(match foreign_format(&start).map(|name| (name, Format::named(name))) {
            // Text may begin with the same four letters, but not go on with a version.
            Some((_, Some(Format::Lzip))) if input.peek(5)?.get(4) > Some(&1) => Self::None,
            Some((_, Some(format))) => Self::Other(format),
            Some((name, None)) => Self::Undecodable(name),
            None if is_huff(&start) => Self::Huff,
            None if matches!(extension.as_deref(), Some("lzma" | "tlz")) => {
                Self::Other(Format::Lzma)
            }
            None => Self::None,
        })
    }
}

/// Whether `start` is the signature of a huff stream.
pub fn is_huff(start: &[u8]) -> bool {
    start.len() == SIGNATURE_LEN
        && matches!(huff::decompress(start), Err(huff::Error::Truncated { .. }))
}

/// The name of the compressed format that `start` begins, if it is a well-known one.
pub fn foreign_format(start: &[u8]) -> Option<&'static str> {
    match huff::decompress(start) {
        Err(huff::Error::NotHuff { looks_like, .. }) => looks_like,
        _ => None,
    }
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
    let extension = match &*extension(path)? {
        "gz" | "zst" | "zstd" | "xz" | "bz2" | "bz" | "lz4" | "lz" | "lzma" | "z" => "",
        "tgz" | "tzst" | "txz" | "tbz2" | "tbz" | "tlz4" | "tlz" | "taz" => "tar",
        _ => return None,
    };
    let stem = path.file_stem()?;
    (stem != "." && stem != "..").then(|| path.with_extension(extension))
}

fn extension(path: &Path) -> Option<String> {
    Some(path.extension()?.to_str()?.to_ascii_lowercase())
}
