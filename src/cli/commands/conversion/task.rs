//! What is done to the bytes of one input.

use std::{
    io::{Read, Write},
    sync::Arc,
    time::Duration,
};

use anyhow::{Result, ensure};
use huff::{Compressor, Decompressor, Error, Options, Sizes};

use super::{
    advice,
    copy::{SIGNATURE_LEN, SignatureTap, copy_all, copy_range, extract, foreign_format, is_huff},
    counting::Counting,
    digest::Digest,
    flush_timeout,
    foreign::Format,
    level_hint::{Sampled, Samples},
    program,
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
    Extract {
        range: ByteRange,
        /// Whether the range is also taken from what is not huff's.
        copies: bool,
    },
    Salvage,
}

impl Task {
    pub(super) fn is_compressing(self) -> bool {
        matches!(self, Self::Compress { .. })
    }

    /// How many bytes of its input this task has read.
    pub(super) fn bytes_read(self, Outcome { sizes, foreign_len, .. }: &Outcome) -> u64 {
        foreign_len.unwrap_or(if self.is_compressing() { sizes.original } else { sizes.compressed })
    }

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
    /// The format of an input that was taken as it is, although it is compressed.
    pub undecoded_format: Option<&'static str>,
    /// The length of an input that another program has decoded.
    pub foreign_len: Option<u64>,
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
    /// The samples for the hint about levels, or `None` if no hint may be printed.
    pub samples: Option<Arc<Samples>>,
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
        Self { task, samples: None, options, compressor, decompressor }
    }

    /// A runner on one thread, for [`Self::code_if_small`].
    pub fn for_small_files(&self) -> Self {
        let options = self.options.clone().threads(1).limit(SMALL);
        Self { samples: self.samples.clone(), ..Self::new(self.task, options) }
    }

    /// Codes a small regular file into memory, ahead of its turn. Any error gives `None`: the file
    /// is then coded again in its turn, and the error reported.
    pub fn code_if_small(&mut self, source: &Source, any_format: bool) -> Option<(Input, Coded)> {
        // Even opening a FIFO or a device has effects, and files that claim to be empty may be
        // endless.
        let metadata = source.named_path()?.symlink_metadata().ok()?;
        if !metadata.is_file() || !(1..=SMALL).contains(&metadata.len()) {
            return None;
        }
        let (input, mut bytes) = (source.open().ok()??, Vec::new());
        let outcome = match self.task {
            Task::Extract { .. } | Task::Salvage => return None,
            _ if any_format && Format::of(&input).ok()?.is_some() => return None,
            _ => self.code_stream(source, (&input).take(SMALL + 1), &mut bytes, false).ok()?,
        };
        (self.task.bytes_read(&outcome) == metadata.len())
            .then_some((input, Coded { bytes, outcome }))
    }

    /// With a `format`, its program decodes the input first.
    pub fn code(
        &mut self,
        source: &Source,
        input: &Input,
        format: Option<Format>,
        output: impl Write + Send,
        shows_progress: bool,
    ) -> Result<Outcome> {
        let (name, mut written) = (source.name(), 0);
        let output = input.abandon_with(Counting { output, len: &mut written });
        let reader = Progress::new(input, &name, input.len(), shows_progress);
        let may_wait = input.len().is_none();
        let coded = match (format, self.task) {
            (Some(format), _) => self.code_foreign(source, format, reader, output, may_wait),
            (None, Task::Extract { range, copies }) => {
                self.extract(input, range, copies && !source.has_suffix(), output)
            }
            (None, _) => self.code_stream(source, reader, output, may_wait),
        };
        coded.map_err(|error| {
            advice::explain(error, (source, input), written > 0, &mut self.decompressor)
        })
    }

    fn code_foreign(
        &mut self,
        source: &Source,
        format: Format,
        input: impl Read + Send,
        output: impl Write + Send,
        may_wait: bool,
    ) -> Result<Outcome, Error> {
        let (mut outcome, len) = program::decode(format, input, |decoded| match self.task {
            Task::Compress { .. } => self.code_stream(source, decoded, output, may_wait),
            Task::Extract { range, .. } => copy_range(decoded, range, output).map(Outcome::from),
            _ => copy_all(decoded, output).map(Outcome::from),
        })?;
        if !self.task.is_compressing() {
            outcome.sizes.compressed = len.unwrap_or(0);
        }
        Ok(Outcome { foreign_len: len, undecoded_format: None, ..outcome })
    }

    fn extract(
        &self,
        input: &Input,
        range: ByteRange,
        copies: bool,
        output: impl Write,
    ) -> Result<Outcome, Error> {
        if copies {
            let start = input.peek(SIGNATURE_LEN).map_err(Error::Read)?;
            if !is_huff(&start) {
                let sizes = copy_range(input, range, output)?;
                return Ok(Outcome { undecoded_format: foreign_format(&start), ..sizes.into() });
            }
        }
        extract(input, range, &self.options, output).map(Outcome::from)
    }

    /// Confirms that `compressed` decodes to bytes with the hash `expected`.
    pub fn verify(&mut self, compressed: impl Read + Send, expected: u64) -> Result<()> {
        let mut digest = Digest::default();
        if self.task.writes_window() {
            // A window may take most of the memory, so the two directions must not hold any at
            // once.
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
        let input = Sampled::new(input, self.samples.as_deref());
        // As in xz, a timeout of zero means no timeout.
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
            Task::Compress { method, verifies } => {
                let input = SignatureTap { input, start: &mut start };
                let mut digest = verifies.then(Digest::default);
                let sizes = match &mut digest {
                    Some(digest) => self.compress(digest.tap(input), output, method, may_wait)?,
                    None => self.compress(input, output, method, may_wait)?,
                };
                return Ok(Outcome {
                    digest: digest.as_ref().map(Digest::value),
                    undecoded_format: foreign_format(&start),
                    ..sizes.into()
                });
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
                    let sizes = copy_all(start.chain(rest), output)?;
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
