//! From the names given to the files to read.

use std::{
    iter,
    path::{Path, PathBuf},
};

use anyhow::{Result, anyhow};
use walkdir::{DirEntry, WalkDir};

use super::{file_set::FileSet, input::Input, names, suffix::Suffix};
use crate::cli::terminal::escape;

/// A file to read, or stdin.
#[derive(Clone)]
pub struct Source {
    path: PathBuf,
    /// How many folders were entered to find it.
    depth: usize,
    /// The path without its suffix, if it has one.
    original: Option<PathBuf>,
}

impl Source {
    fn new(path: PathBuf, depth: usize, suffix: &Suffix) -> Self {
        Self { original: suffix.taken_from(&path), path, depth }
    }

    /// The file with exactly this name.
    pub fn at(path: &Path) -> Self {
        Self::new(path.into(), 0, &Suffix::default())
    }

    /// As in gzip, a missing `name` stands for `name.huf` where a compressed file is wanted.
    fn named(path: &Path, wanted: Wanted, suffix: &Suffix) -> Self {
        let is_missing = || !names::is_dash(path) && path.symlink_metadata().is_err();
        let other = (wanted != Wanted::Uncompressed && is_missing()).then(|| suffix.complete(path));
        match other.flatten() {
            // The original is the name as typed, whichever suffix was added to it.
            Some(completed) => Self { path: completed, depth: 0, original: Some(path.into()) },
            None => Self::new(path.into(), 0, suffix),
        }
    }

    /// Returns `None` for what was found in a folder, but is no longer a regular file there.
    pub fn open(&self) -> Result<Option<Input>> {
        match self.depth {
            0 => Input::open(&self.path).map(Some),
            depth => Input::open_found(&self.path, depth),
        }
    }

    /// Opens it ahead of its turn, if it is a regular file of up to `most` bytes. Even opening a
    /// FIFO or a device has effects, and files that claim to be empty may be endless.
    pub fn open_if_small(&self, most: u64) -> Option<Input> {
        let metadata = self.named_path()?.symlink_metadata().ok()?;
        (metadata.is_file() && (1..=most).contains(&metadata.len())).then(|| self.open().ok())??
    }

    pub fn has_suffix(&self) -> bool {
        self.original.is_some()
    }

    pub fn without_suffix(&self) -> Option<&Path> {
        self.original.as_deref()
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
    (wanted, suffix): (Wanted, &'a Suffix),
    output_folder: Option<&'a Path>,
) -> impl Iterator<Item = Result<Source>> + 'a {
    let stdin = paths.is_empty().then_some(Path::new("-"));
    let paths = paths.iter().map(PathBuf::as_path).chain(stdin);
    paths.flat_map(move |path| -> Box<dyn Iterator<Item = _>> {
        if names::is_dash(path) || !path.is_dir() {
            Box::new(iter::once(Ok(Source::named(path, wanted, suffix))))
        } else if is_recursive {
            Box::new(walk_folder(path, (wanted, suffix), output_folder))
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
    (wanted, suffix): (Wanted, &'a Suffix),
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
            let (is_file, depth) = (entry.file_type().is_file(), entry.depth());
            let source = Source::new(entry.into_path(), depth, suffix);
            let kind = if source.has_suffix() { Wanted::Compressed } else { Wanted::Uncompressed };
            (is_file && [kind, Wanted::All].contains(&wanted)).then_some(Ok(source))
        }
        Err(error) => {
            let name = escape::path(error.path().unwrap_or(root));
            let cause = error.io_error().map_or_else(|| error.to_string(), ToString::to_string);
            Some(Err(anyhow!("{name}: {cause}")))
        }
    })
}
