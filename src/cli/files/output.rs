//! A file being written.

use std::{
    fs::File,
    io::{self, IsTerminal, Seek, Write},
    path::PathBuf,
};

use anyhow::{Result, anyhow, ensure};

use super::{Kind, holes, pipe::Traffic, platform, temporary_file::TemporaryFile};

pub struct Output {
    pub(super) name: String,
    pub(super) sink: Sink,
    written: u64,
    may_have_holes: bool,
    traffic: Traffic,
}

pub(super) enum Sink {
    /// A regular file that gets its name once it is complete.
    NewFile { file: TemporaryFile, path: PathBuf, replaces_input: bool },
    /// A descriptor, a pipe or a device: written to as it is.
    Existing(File, Kind),
}

impl Output {
    pub(super) fn new(name: String, sink: Sink) -> Self {
        Self { name, sink, written: 0, may_have_holes: false, traffic: Traffic::default() }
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
        matches!(self.sink, Sink::NewFile { .. })
    }

    /// What has been written, from its start, if this is a new file.
    pub fn read_back(&self) -> Option<io::Result<&File>> {
        let Sink::NewFile { file: temporary, .. } = &self.sink else { return None };
        Some(temporary.file().rewind().map(|()| temporary.file()))
    }

    pub fn may_reach_terminal(&self) -> bool {
        matches!(self.sink, Sink::Existing(_, Kind::Pipe)) || self.is_terminal()
    }

    pub fn refuse_terminal(&self) -> Result<()> {
        ensure!(!self.is_terminal(), "will not write compressed bytes to a terminal; -f forces it");
        Ok(())
    }

    pub fn write_error(&self, cause: io::Error) -> anyhow::Error {
        anyhow!("cannot write {}: {cause}", self.name)
    }

    fn is_terminal(&self) -> bool {
        matches!(&self.sink, Sink::Existing(file, _) if file.is_terminal())
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let len = match &self.sink {
            Sink::NewFile { file: temporary, .. } if self.may_have_holes => {
                holes::write(temporary.file(), self.written, bytes)?
            }
            Sink::NewFile { file: temporary, .. } => temporary.file().write(bytes)?,
            Sink::Existing(file, _) => platform::write_blocking(file, bytes)?,
        };
        if let Sink::Existing(pipe, Kind::Pipe) = &self.sink {
            self.traffic.add(pipe, len);
        }
        self.written += len as u64;
        Ok(len)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
