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
        if wanted != Wanted::WithoutSuffix
            && !names::is_dash(path)
            && path.symlink_metadata().is_err()
            && let Some(completed) = suffix.complete(path)
        {
            // The original is the name as typed, whichever suffix was added to it.
            return Self { path: completed, depth: 0, original: Some(path.into()) };
        }
        Self::new(path.into(), 0, suffix)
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
        let is_small = metadata.is_file() && (1..=most).contains(&metadata.len());
        if is_small { self.open().ok()? } else { None }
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
    /// Those that end in .huf, or in the suffix of `-S`.
    WithSuffix,
    WithoutSuffix,
    All,
}

/// How the names that were given lead to sources.
#[derive(Clone, Copy)]
pub struct Walk<'a> {
    pub is_recursive: bool,
    pub wanted: Wanted,
    pub suffix: &'a Suffix,
    /// It is not entered, so that no output is taken as input.
    pub output_folder: Option<&'a Path>,
}

impl<'a> Walk<'a> {
    /// Each source in turn. Without `paths`, that is stdin.
    pub fn sources(self, paths: &'a [PathBuf]) -> impl Iterator<Item = Result<Source>> + 'a {
        let stdin = paths.is_empty().then_some(Path::new("-"));
        let paths = paths.iter().map(PathBuf::as_path).chain(stdin);
        paths.flat_map(move |path| -> Box<dyn Iterator<Item = _>> {
            if names::is_dash(path) || !path.is_dir() {
                Box::new(iter::once(Ok(Source::named(path, self.wanted, self.suffix))))
            } else if self.is_recursive {
                Box::new(self.folder(path))
            } else {
                let name = escape::path(path);
                Box::new(iter::once(Err(anyhow!("{name}: is a folder; -r takes each file in it"))))
            }
        })
    }

    fn folder(self, root: &'a Path) -> impl Iterator<Item = Result<Source>> + 'a {
        // Sorting reads a folder whole before any output appears in it.
        let entries = WalkDir::new(root).sort_by_file_name().into_iter();
        let entries = entries.filter_entry(move |entry| !self.is_output_folder(entry));
        entries.filter_map(move |entry| match entry {
            Ok(entry) => self.wanted_source(entry).map(Ok),
            Err(error) => {
                let name = escape::path(error.path().unwrap_or(root));
                let cause = error.io_error().map_or_else(|| error.to_string(), ToString::to_string);
                Some(Err(anyhow!("{name}: {cause}")))
            }
        })
    }

    fn is_output_folder(self, entry: &DirEntry) -> bool {
        entry.depth() > 0
            && entry.file_type().is_dir()
            && self.output_folder.is_some_and(|output| FileSet::of(output).contains(entry.path()))
    }

    fn wanted_source(self, entry: DirEntry) -> Option<Source> {
        let (is_file, depth) = (entry.file_type().is_file(), entry.depth());
        let source = Source::new(entry.into_path(), depth, self.suffix);
        let is_wanted = match self.wanted {
            Wanted::WithSuffix => source.has_suffix(),
            Wanted::WithoutSuffix => !source.has_suffix(),
            Wanted::All => true,
        };
        (is_file && is_wanted).then_some(source)
    }
}
