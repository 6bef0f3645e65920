//! A file being read, and its removal afterwards.

use std::{
    fs::{self, File, Metadata},
    io::{self, IsTerminal, Seek},
    path::{Path, PathBuf},
    sync::{LazyLock, OnceLock},
};

use anyhow::{Context, Result, anyhow, ensure};

use super::{
    FileType, linux, names,
    platform::{self, Attributes, FileId},
    reading::Reading,
};

/// An open file, pipe or device. Several threads may share it, and read it through `&Input`.
pub struct Input {
    pub(super) file: File,
    pub(super) kind: FileType,
    /// Where a regular file stood when it was opened. A descriptor may have been read before.
    pub(super) origin: u64,
    pub(super) skips_holes: bool,
    pub(super) reading: Reading,
    /// As it was when the file was opened.
    metadata: Option<Metadata>,
    /// Only an input that gets an output needs them.
    attributes: OnceLock<Attributes>,
    /// `None` for stdin and other descriptors.
    pub(super) path: Option<PathBuf>,
}

impl Input {
    /// Opens what the user has named.
    pub fn open(path: &Path) -> Result<Self> {
        let opened = if names::is_dash(path) {
            platform::duplicate(io::stdin())
        } else {
            platform::open_descriptor(path).unwrap_or_else(|| File::open(path))
        };
        let input = Self::new(opened.context("cannot open")?, path)?;
        ensure!(input.kind != FileType::Folder, "is a folder");
        Ok(input)
    }

    /// Opens what a walk has found `depth` folders down, if it is still a regular file.
    pub(super) fn open_found(path: &Path, depth: usize) -> Result<Option<Self>> {
        let file = match platform::open_without_links(path, depth) {
            // The walk runs ahead, so with folders that overlap, `--rm` may have been here since.
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            opened => opened.context("cannot open")?,
        };
        Ok(file.map(|file| Self::new(file, path)).transpose()?.filter(Self::is_file))
    }

    pub(super) fn new(file: File, path: &Path) -> io::Result<Self> {
        let (kind, metadata) = platform::examine(&file)?;
        let is_named = !names::is_dash(path) && !names::is_descriptor(path);
        Ok(Self {
            attributes: OnceLock::new(),
            skips_holes: false,
            origin: if kind == FileType::File && !is_named {
                (&file).stream_position()?
            } else {
                0
            },
            reading: Reading::new(),
            file,
            kind,
            metadata,
            path: is_named.then(|| path.into()),
        })
    }

    /// What an output takes from it.
    pub(super) fn attributes(&self) -> Option<&Attributes> {
        let metadata = self.metadata.as_ref()?;
        Some(self.attributes.get_or_init(|| Attributes::of_file(&self.file, metadata)))
    }

    /// Trusts the file system to say where the holes are, and does not read them.
    pub fn skip_holes(&mut self) {
        self.skips_holes = self.is_file() && self.metadata.as_ref().is_some_and(is_worth_skipping);
    }

    /// How many other names the file has.
    pub fn other_links(&self) -> u64 {
        self.metadata.as_ref().map_or(0, platform::other_links)
    }

    /// Whether this is a regular file whose size has changed since it was opened.
    pub fn is_resized(&self) -> bool {
        self.len().is_some_and(|len| self.file.metadata().is_ok_and(|now| now.len() != len))
    }

    /// Whether its name still leads to this file, and nothing has changed it.
    pub fn is_current(&self) -> bool {
        self.is_at_its_path() && self.is_unchanged()
    }

    fn is_at_its_path(&self) -> bool {
        let Some(path) = &self.path else { return false };
        match FileId::of_file(&self.file) {
            Ok(id) => FileId::of_path(path).is_ok_and(|named| named == id),
            // This file system has no IDs.
            Err(_) => fs::metadata(path).is_ok_and(|named| {
                self.file
                    .metadata()
                    .is_ok_and(|own| platform::version(&own) == platform::version(&named))
            }),
        }
    }

    fn is_unchanged(&self) -> bool {
        let now = self.file.metadata().ok();
        now.as_ref().map(platform::version) == self.metadata.as_ref().map(platform::version)
    }

    /// The size, if this is a regular file.
    pub fn len(&self) -> Option<u64> {
        self.metadata.as_ref().filter(|_| self.is_file()).map(Metadata::len)
    }

    pub fn is_file(&self) -> bool {
        self.kind == FileType::File
    }

    /// Whether this is the regular file that stdout writes to.
    pub fn is_stdout(&self) -> bool {
        static STDOUT: LazyLock<Option<FileId>> = LazyLock::new(|| {
            let stdout = platform::duplicate(io::stdout()).ok()?;
            let (kind, _) = platform::examine(&stdout).ok()?;
            FileId::of_file(&stdout).ok().filter(|_| kind == FileType::File)
        });
        STDOUT.is_some() && *STDOUT == FileId::of_file(&self.file).ok()
    }

    pub fn refuse_terminal(&self) -> Result<()> {
        ensure!(
            self.is_file() || !self.file.is_terminal(),
            "will not read compressed bytes from a terminal; -f forces it"
        );
        Ok(())
    }

    /// Checks that nothing is lost if the name is removed or replaced, now that all has been read.
    /// Returns the reason if this kind of file is always kept.
    pub(super) fn check_disposable(&self) -> Result<Option<&'static str>> {
        if !self.is_file() || self.path.as_deref().is_none_or(Path::is_symlink) {
            return Ok(Some("it is not a regular file"));
        }
        // This comes first, so that the last lines of a writer that has just left count as a change.
        let has_writer = linux::has_writer(&self.file);
        ensure!(self.is_at_its_path(), "it was moved or replaced while it was read");
        let is_unchanged = self.len() == Some(self.offset()) && self.is_unchanged();
        ensure!(is_unchanged, "it changed while it was read");
        Ok(has_writer.then_some("another program has it open for writing"))
    }

    /// Carries out `--rm`, or returns the reason why this kind of file is always kept.
    pub fn remove(self, output_is_file: bool) -> Result<Option<&'static str>> {
        let Some(path) = &self.path else { return Ok(None) };
        if !output_is_file {
            return Ok(Some("the output is not a regular file"));
        }
        let kept = self.check_disposable().map_err(|why| anyhow!("not removed, because {why}"))?;
        if kept.is_none() {
            drop(self.file);
            fs::remove_file(path).context("cannot remove")?;
        }
        Ok(kept)
    }
}

/// Small files are left out, because those of `/sys` have a length and no blocks, like a hole,
/// although reading them gives text.
fn is_worth_skipping(metadata: &Metadata) -> bool {
    metadata.len() >= 1 << 20 && platform::is_sparse(metadata)
}
