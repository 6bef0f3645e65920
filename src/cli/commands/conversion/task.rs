//! What is done to the bytes of one input.

use std::{
    io::{BufReader, Read, Write},
    time::Duration,
};

use anyhow::{Result, ensure};
use huff::{Compressor, Decompressor, Error, Options, Sizes};

use super::{
    copy::{SIGNATURE_LEN, copy, extract, foreign_format, is_huff},
    digest::Digest,
    flush_timeout,
    salvage::{self, Recovery},
};
use crate::cli::{
    args::{ByteRange, Method},
    files::{Input, Source},
    terminal::progress::Progress,
};

/// A file of up to this size is coded whole, ahead of its turn.
const SMALL: u64 = 1 << 20;

#[derive(Clone, Copy)]
pub enum Task {
    Compress {
        method: Method,
        /// Whether the output will be read back and compared with the input.
        verifies: bool,
    },
    Decompress,
    /// Copies what is not huff's.
    DecompressOrCopy,
    Extract(ByteRange),
    Salvage,
}

impl Task {
    /// Whether this compresses with `--long`.
    pub(super) fn writes_window(self) -> bool {
        matches!(self, Self::Compress { method: Method { long: Some(_), .. }, .. })
    }

    /// The most memory that a thread for small files takes.
    pub(super) fn memory_for_small_files(self) -> usize {
        let method =
            if let Self::Compress { method, .. } = self { method } else { Method::default() };
        method.options(Options::new()).memory_to_compress(SMALL as usize)
    }
}

/// What became of one input.
#[derive(Default)]
pub struct Outcome {
    pub sizes: Sizes,
    /// The format of an input that was copied although it is compressed.
    pub undecoded_format: Option<&'static str>,
    /// The hash of the input, for [`TaskRunner::verify`].
    pub digest: Option<u64>,
    /// What `--salvage` got back.
    pub recovery: Option<Recovery>,
}

impl From<Sizes> for Outcome {
    fn from(sizes: Sizes) -> Self {
        Self { sizes, ..Self::default() }
    }
}

/// All the output for a small file.
pub struct Coded {
    pub bytes: Vec<u8>,
    pub outcome: Outcome,
}

pub struct TaskRunner {
    pub task: Task,
    options: Options,
    compressor: Compressor,
    decompressor: Decompressor,
}

impl TaskRunner {
    pub fn new(task: Task, mut options: Options) -> Self {
        if let Task::Compress { method, .. } = task {
            options = method.options(options);
        }
        let (compressor, decompressor) =
            (Compressor::new(options.clone()), Decompressor::new(options.clone()));
        Self { task, options, compressor, decompressor }
    }

    /// One for [`Self::code_if_small`].
    pub fn for_small_files(&self) -> Self {
        Self::new(self.task, self.options.clone().threads(1).limit(SMALL))
    }

    /// Any trouble gives `None`. It will come up again, and be reported, in the file's turn.
    pub fn code_if_small(&mut self, source: &Source) -> Option<(Input, Coded)> {
        // Even opening a FIFO or a device has effects, and files that claim to be empty may be endless.
        let metadata = source.named_path()?.symlink_metadata().ok()?;
        if !metadata.is_file() || !(1..=SMALL).contains(&metadata.len()) {
            return None;
        }
        let (input, mut bytes) = (source.open().ok()??, Vec::new());
        let outcome = match self.task {
            Task::Extract(_) | Task::Salvage => return None,
            _ => self.code_stream(source, (&input).take(SMALL + 1), &mut bytes, false).ok()?,
        };
        let bytes_read = match self.task {
            Task::Compress { .. } => outcome.sizes.original,
            _ => outcome.sizes.compressed,
        };
        (bytes_read == metadata.len()).then_some((input, Coded { bytes, outcome }))
    }

    pub fn code(
        &mut self,
        source: &Source,
        input: &Input,
        output: impl Write + Send,
        shows_progress: bool,
    ) -> Result<Outcome> {
        let (output, name) = (input.abandon_with(output), source.name());
        let coded = match self.task {
            Task::Extract(range) => extract(input, range, &self.options, output).map(Outcome::from),
            _ => self.code_stream(
                source,
                Progress::new(input, &name, input.len(), shows_progress),
                output,
                input.len().is_none(),
            ),
        };
        coded.map_err(|error| salvage::suggest(error, source))
    }

    /// Confirms that `compressed` decodes to bytes with the hash `expected`.
    pub fn verify(&mut self, compressed: impl Read + Send, expected: u64) -> Result<()> {
        let mut digest = Digest::default();
        if self.task.writes_window() {
            // A window may take most of the memory, so the two directions must not hold any at once.
            self.compressor = Compressor::new(self.options.clone());
            Decompressor::new(self.options.clone()).decompress_stream(compressed, &mut digest)?;
        } else {
            self.decompressor.decompress_stream(compressed, &mut digest)?;
        }
        ensure!(digest.value() == expected, "it decodes to other bytes than were read");
        Ok(())
    }

    /// With `may_wait`, the input is one that can trickle in.
    fn compress(
        &mut self,
        input: impl Read + Send,
        output: impl Write + Send,
        method: Method,
        may_wait: bool,
    ) -> Result<Sizes, Error> {
        // As in xz, zero means none.
        match method.flush_timeout.filter(|&timeout| timeout > 0 && may_wait) {
            Some(timeout) => flush_timeout::compress(
                input,
                output,
                self.options.clone(),
                Duration::from_millis(timeout),
            ),
            None => self.compressor.compress_stream(input, output),
        }
    }

    fn code_stream(
        &mut self,
        source: &Source,
        mut input: impl Read + Send,
        output: impl Write + Send,
        may_wait: bool,
    ) -> Result<Outcome, Error> {
        let mut start = Vec::new();
        match self.task {
            Task::Compress { method, verifies: true } => {
                let mut digest = Digest::default();
                let sizes = self.compress(digest.tap(input), output, method, may_wait)?;
                return Ok(Outcome { digest: Some(digest.value()), ..sizes.into() });
            }
            Task::Compress { method, .. } => {
                return self.compress(input, output, method, may_wait).map(Outcome::from);
            }
            Task::Salvage => {
                let (sizes, recovery) =
                    salvage::run(&mut self.decompressor, source, input, output)?;
                return Ok(Outcome { recovery: Some(recovery), ..sizes.into() });
            }
            // A file named .huf that lacks the magic number is damaged.
            Task::DecompressOrCopy if !source.has_suffix() => {
                let mut magic = input.by_ref().take(SIGNATURE_LEN as u64);
                magic.read_to_end(&mut start).map_err(Error::Read)?;
                if !is_huff(&start) {
                    // A terminal would wait for more if it were read again after its end.
                    let rest = input.take(if start.len() < SIGNATURE_LEN { 0 } else { u64::MAX });
                    let sizes =
                        copy(BufReader::with_capacity(128 << 10, start.chain(rest)), output)?;
                    return Ok(Outcome {
                        undecoded_format: foreign_format(&start),
                        ..sizes.into()
                    });
                }
            }
            _ => {}
        }
        self.decompressor.decompress_stream(start.chain(input), output).map(Outcome::from)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sound_stream_of_other_bytes_fails_verification() {
        let mut digest = Digest::default();
        digest.write_all(b"original").unwrap();
        let mut runner = TaskRunner::new(Task::Decompress, Options::new());
        let mut verify = |bytes: &[u8]| runner.verify(&huff::compress(bytes)[..], digest.value());
        verify(b"original").unwrap();
        assert!(verify(b"originaL").unwrap_err().to_string().contains("other bytes"));
    }
}
