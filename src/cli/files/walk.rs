//! From the names given to the files to read.

use std::{
    iter,
    path::{Path, PathBuf},
};

use anyhow::{Result, anyhow};
use walkdir::{DirEntry, WalkDir};

use super::{file_set::FileSet, input::Input, names};
use crate::cli::terminal::escape;

/// A file to read, or stdin.
pub struct Source {
    path: PathBuf,
    /// How many folders were entered to find it.
    depth: usize,
}

impl Source {
    /// Returns `None` for what was found in a folder, but is no longer a regular file there.
    pub fn open(&self) -> Result<Option<Input>> {
        match self.depth {
            0 => Input::open(&self.path).map(Some),
            depth => Input::open_found(&self.path, depth),
        }
    }

    pub fn has_suffix(&self) -> bool {
        names::without_suffix(&self.path).is_some()
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn depth(&self) -> usize {
        self.depth
    }

    /// The path, if an output could be named after it.
    pub fn named_path(&self) -> Option<&Path> {
        Some(self.path()).filter(|path| !names::is_dash(path) && !names::is_descriptor(path))
    }

    /// The name for messages.
    pub fn name(&self) -> String {
        names::name(&self.path)
    }
}

/// Which files to take from a folder, going by their names.
#[derive(Clone, Copy, PartialEq)]
pub enum Wanted {
    Compressed,
    Uncompressed,
    All,
}

/// Each source in turn. `output_folder` is not entered, so that no output is taken as input.
pub fn walk<'a>(
    paths: &'a [PathBuf],
    is_recursive: bool,
    wanted: Wanted,
    output_folder: Option<&'a Path>,
) -> impl Iterator<Item = Result<Source>> + 'a {
    let stdin = paths.is_empty().then_some(Path::new("-"));
    let paths = paths.iter().map(PathBuf::as_path).chain(stdin);
    paths.flat_map(move |path| -> Box<dyn Iterator<Item = _>> {
        if names::is_dash(path) || !path.is_dir() {
            Box::new(iter::once(Ok(Source { path: path.into(), depth: 0 })))
        } else if is_recursive {
            Box::new(walk_folder(path, wanted, output_folder))
        } else {
            Box::new(iter::once(Err(anyhow!(
                "{}: is a folder; -r takes each file in it",
                escape::path(path)
            ))))
        }
    })
}

fn walk_folder<'a>(
    root: &'a Path,
    wanted: Wanted,
    output_folder: Option<&'a Path>,
) -> impl Iterator<Item = Result<Source>> + 'a {
    let is_output_folder = move |entry: &DirEntry| {
        entry.depth() > 0
            && entry.file_type().is_dir()
            && output_folder.is_some_and(|output| FileSet::of(output).contains(entry.path()))
    };
    // Sorting reads a folder whole before any output appears in it.
    let entries = WalkDir::new(root)
        .sort_by_file_name()
        .into_iter()
        .filter_entry(move |entry| !is_output_folder(entry));
    entries.filter_map(move |entry| match entry {
        Ok(entry) => {
            let is_compressed = names::without_suffix(entry.path()).is_some();
            let own_kind = if is_compressed { Wanted::Compressed } else { Wanted::Uncompressed };
            let is_wanted =
                entry.file_type().is_file() && [own_kind, Wanted::All].contains(&wanted);
            is_wanted.then(|| Ok(Source { depth: entry.depth(), path: entry.into_path() }))
        }
        Err(error) => {
            let name = escape::path(error.path().unwrap_or(root));
            let cause = error.io_error().map_or_else(|| error.to_string(), ToString::to_string);
            Some(Err(anyhow!("{name}: {cause}")))
        }
    })
}
