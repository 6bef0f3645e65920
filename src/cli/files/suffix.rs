//! The ending of a compressed file's name.

use std::{
    fmt,
    path::{self, Path, PathBuf},
    str::FromStr,
};

use super::platform;

const USUAL: &str = ".huf";

#[derive(Clone, Debug)]
pub struct Suffix(String);

impl Suffix {
    pub fn is_usual(&self) -> bool {
        self.0 == USUAL
    }

    pub fn added_to(&self, path: &Path) -> PathBuf {
        add(&self.0, path)
    }

    /// The file that `path` names with this suffix or `.huf` added, if there is one.
    pub fn complete(&self, path: &Path) -> Option<PathBuf> {
        [&self.0, USUAL].into_iter().map(|suffix| add(suffix, path)).find(|path| path.is_file())
    }

    /// The path without this suffix or `.huf`, in any case, if it ends so and a name is left.
    /// Where both fit, this one wins.
    pub(super) fn taken_from(&self, path: &Path) -> Option<PathBuf> {
        let name = path.file_name()?;
        let stem = [&self.0, USUAL].into_iter().find_map(|suffix| {
            let bytes = name.as_encoded_bytes();
            let ending = &bytes[bytes.len().checked_sub(suffix.len())?..];
            ending
                .eq_ignore_ascii_case(suffix.as_bytes())
                .then(|| platform::without_ending(name, suffix))
        })?;
        (!["", ".", ".."].iter().any(|no_name| stem == *no_name)).then(|| path.with_file_name(stem))
    }
}

fn add(suffix: &str, path: &Path) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

impl Default for Suffix {
    fn default() -> Self {
        Self(USUAL.into())
    }
}

impl FromStr for Suffix {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        if text.is_empty() || text.contains(path::is_separator) {
            return Err("expected the ending of a file's name, such as .hf");
        }
        Ok(Self(text.into()))
    }
}

impl fmt::Display for Suffix {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}
