//! From the names given to the files to read.

use std::{
    iter,
    path::{Path, PathBuf},
};

use anyhow::{Result, anyhow};
use walkdir::{DirEntry, WalkDir};

use super::{file_set::FileSet, input::Input, names, suffix::Suffix};
use crate::cli::terminal::{escape, report::say};

/// A file to read, or stdin.
#[derive(Clone)]
pub struct Source {
    path: PathBuf,
    /// How many folders were entered to find it.
    depth: usize,
    /// Whether it may lie behind links, although it was found in a folder.
    follows_links: bool,
    /// The path without its suffix, if it has one.
    original: Option<PathBuf>,
}

impl Source {
    fn new(path: PathBuf, depth: usize, suffix: &Suffix) -> Self {
        Self { original: suffix.taken_from(&path), path, depth, follows_links: false }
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
            return Self { original: Some(path.into()), ..Self::new(completed, 0, suffix) };
        }
        Self::new(path.into(), 0, suffix)
    }

    /// Returns `None` for what was found in a folder, but is no longer a regular file there.
    pub fn open(&self) -> Result<Option<Input>> {
        if self.depth == 0 || self.follows_links {
            Input::open(&self.path).map(Some)
        } else {
            Input::open_found(&self.path, self.depth)
        }
    }

    /// Opens it ahead of its turn, if it is a regular file of up to `most` bytes. Even opening a
    /// FIFO or a device has effects, and files that claim to be empty may be endless.
    pub fn open_if_small(&self, most: u64) -> Option<Input> {
        // A walk finds only regular files.
        if self.depth == 0 && !self.named_path()?.symlink_metadata().ok()?.is_file() {
            return None;
        }
        self.open().ok()?.filter(|input| input.len().is_some_and(|len| (1..=most).contains(&len)))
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
    pub follows_links: bool,
    pub wanted: Wanted,
    pub suffix: &'a Suffix,
    /// It is not entered, so that no output is taken as input.
    pub output_folder: Option<&'a Path>,
    /// Says whether to leave out a folder that lies so many folders down.
    pub skips_folder: &'a dyn Fn(&Path, usize) -> bool,
}

impl<'a> Walk<'a> {
    /// Each source in turn. Without `paths`, that is stdin.
    pub fn sources(self, paths: &'a [PathBuf]) -> impl Iterator<Item = Result<Source>> + 'a {
        let stdin = paths.is_empty().then_some(Path::new("-"));
        let paths = paths.iter().map(PathBuf::as_path).chain(stdin);
        paths.flat_map(move |path| -> Box<dyn Iterator<Item = _>> {
            if names::is_dash(path) || !path.is_dir() {
                Box::new(iter::once(Ok(Source::named(path, self.wanted, self.suffix))))
            } else if (self.skips_folder)(path, 0) {
                Box::new(iter::empty())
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
        let entries = WalkDir::new(root).follow_links(self.follows_links);
        // The paths in a folder differ only in their names, and are quicker to compare as they are.
        let entries = entries.sort_by(|a, b| a.path().as_os_str().cmp(b.path().as_os_str()));
        let entries = entries.into_iter().filter_entry(move |entry| !self.is_left_out(entry));
        entries.filter_map(move |entry| match entry {
            Ok(entry) => self.wanted_source(entry).map(Ok),
            // All that lies behind such a link is taken anyway, so nothing is missing.
            Err(error) if error.loop_ancestor().is_some() => {
                let name = escape::path(error.path().unwrap_or(root));
                say(format_args!("huff: {name}: warning: recursive directory loop"));
                None
            }
            Err(error) => {
                let name = escape::path(error.path().unwrap_or(root));
                let cause = error.io_error().map_or_else(|| error.to_string(), ToString::to_string);
                Some(Err(anyhow!("{name}: {cause}")))
            }
        })
    }

    fn is_left_out(self, entry: &DirEntry) -> bool {
        let is_output = |output| FileSet::of(output).contains(entry.path());
        entry.depth() > 0
            && entry.file_type().is_dir()
            && ((self.skips_folder)(entry.path(), entry.depth())
                || self.output_folder.is_some_and(is_output))
    }

    fn wanted_source(self, entry: DirEntry) -> Option<Source> {
        let (is_file, depth) = (entry.file_type().is_file(), entry.depth());
        let mut source = Source::new(entry.into_path(), depth, self.suffix);
        source.follows_links = self.follows_links;
        let is_wanted = match self.wanted {
            Wanted::WithSuffix => source.has_suffix(),
            Wanted::WithoutSuffix => !source.has_suffix(),
            Wanted::All => true,
        };
        (is_file && is_wanted).then_some(source)
    }
}
