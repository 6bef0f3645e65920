//! A file being written.

use std::{
    fs::File,
    io::{self, IsTerminal, Seek, Write},
    path::PathBuf,
};

use anyhow::{Result, anyhow, ensure};

use super::{FileType, holes, pipe::PipeWriter, platform, temporary_file::TemporaryFile};

/// An open output. [`Outputs`](super::Outputs) creates and completes it.
pub struct Output {
    pub(super) name: String,
    pub(super) medium: Medium,
    written: u64,
    may_have_holes: bool,
    pipe_writer: PipeWriter,
}

pub(super) enum Medium {
    NewFile(NewFile),
    /// A descriptor, a pipe or a device: written to as it is.
    Existing(File, FileType),
    Nowhere,
}

/// A regular file that gets its name once it is complete.
pub(super) struct NewFile {
    pub temporary: TemporaryFile,
    pub path: PathBuf,
    pub replaces_input: bool,
}

impl Output {
    pub(super) fn new(name: String, medium: Medium) -> Self {
        Self { name, medium, written: 0, may_have_holes: false, pipe_writer: PipeWriter::default() }
    }

    /// Lets runs of zeros become holes, but only in a new file. In an existing one, a hole would
    /// leave old bytes in place.
    pub fn allow_holes(&mut self) {
        self.may_have_holes = true;
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn is_new_file(&self) -> bool {
        matches!(self.medium, Medium::NewFile(_))
    }

    pub fn replaces_input(&self) -> bool {
        matches!(&self.medium, Medium::NewFile(new) if new.replaces_input)
    }

    /// How many bytes have been written.
    pub fn len(&self) -> u64 {
        self.written
    }

    /// What has been written, from its start, if this is a new file.
    pub fn read_back(&self) -> Option<io::Result<&File>> {
        let Medium::NewFile(NewFile { temporary, .. }) = &self.medium else { return None };
        Some(temporary.file().rewind().map(|()| temporary.file()))
    }

    pub fn may_reach_terminal(&self) -> bool {
        matches!(self.medium, Medium::Existing(_, FileType::Pipe)) || self.is_terminal()
    }

    pub fn refuse_terminal(&self) -> Result<()> {
        ensure!(!self.is_terminal(), "will not write compressed bytes to a terminal; -f forces it");
        Ok(())
    }

    pub fn write_error(&self, cause: io::Error) -> anyhow::Error {
        anyhow!("cannot write {}: {cause}", self.name)
    }

    fn is_terminal(&self) -> bool {
        matches!(&self.medium, Medium::Existing(file, _) if file.is_terminal())
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let len = match &self.medium {
            Medium::NewFile(NewFile { temporary, .. }) if self.may_have_holes => {
                holes::write(temporary.file(), self.written, bytes)?
            }
            Medium::NewFile(NewFile { temporary, .. }) => temporary.file().write(bytes)?,
            Medium::Existing(pipe, FileType::Pipe) => self.pipe_writer.write(pipe, bytes)?,
            Medium::Existing(file, _) => platform::write_blocking(file, bytes)?,
            Medium::Nowhere => bytes.len(),
        };
        self.written += len as u64;
        Ok(len)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
