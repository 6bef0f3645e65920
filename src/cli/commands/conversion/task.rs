//! What is done to the bytes of one input.

use std::{
    io::{self, Read, Seek, Write},
    sync::Arc,
    time::Duration,
};

use anyhow::{Result, ensure};
use huff::{Compressor, Decoder, Decompressor, Error, Options, Sizes};

use super::{
    advice,
    copy::{SignatureTap, copy_all, copy_range, extract, read_error},
    counting::Counting,
    digest::{Digest, Tap},
    flush_timeout,
    intake::{Intake, Selection},
    level_hint::{Sampled, Samples},
    salvage::{self, Recovery},
};
use crate::cli::{
    args::{ByteRange, Method},
    commands::{repairs::Repairs, resources},
    files::{Input, Source},
    formats::{self, SIGNATURE_LEN, foreign_format, is_huff},
    terminal::progress::Progress,
};

/// A file of up to this size is coded whole, ahead of its turn.
const SMALL: u64 = 1 << 20;

#[derive(Clone, Copy)]
pub enum Task {
    Compress {
        method: Method,
        /// Whether an output file will be read back and compared with the input.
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
    Repair,
}

impl Task {
    pub(super) fn is_compressing(self) -> bool {
        matches!(self, Self::Compress { .. })
    }

    pub(super) fn recompresses(self) -> bool {
        matches!(self, Self::Compress { method: Method { recompress: true, .. }, .. })
    }

    /// Whether what is not compressed is passed on.
    pub(super) fn copies(self) -> bool {
        matches!(self, Self::DecompressOrCopy | Self::Extract { copies: true, .. })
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
    pub repairs: Repairs,
    /// Whether to say which bytes are lost, if parity cannot mend an input.
    pub lists_losses: bool,
    /// What the flags say, apart from the method.
    options: Options,
    /// The latest compressor, and whether it is the one for conversions.
    compressor: Option<(Compressor, bool)>,
    decompressor: Decompressor,
}

impl TaskRunner {
    pub fn new(task: Task, options: Options) -> Self {
        let (repairs, options) = Repairs::watch(resources::share_memory(options, 1));
        let decompressor = Decompressor::new(options.clone());
        Self {
            task,
            samples: None,
            repairs,
            lists_losses: false,
            options,
            compressor: None,
            decompressor,
        }
    }

    /// A runner on one thread, for [`Self::code_if_small`].
    pub fn for_small_files(&self) -> Self {
        let options = self.options.clone().threads(1).limit(SMALL);
        Self { samples: self.samples.clone(), ..Self::new(self.task, options) }
    }

    /// Codes a small regular file into memory, ahead of its turn. Any error or damage gives `None`:
    /// the file is then coded again in its turn, and the trouble reported.
    pub fn code_if_small(
        &mut self,
        source: &Source,
        selection: Selection,
    ) -> Option<(Input, Coded)> {
        let (input, mut bytes) = (source.open_if_small(SMALL)?, Vec::new());
        let outcome = match (self.task, selection.intake(source, &input).ok()?.ok()?) {
            (Task::Extract { .. } | Task::Salvage, _) => return None,
            (_, Intake::From(_) | Intake::FromHuff) => return None,
            _ => self.code_stream(source, (&input).take(SMALL + 1), &mut bytes, false),
        };
        let is_sound = self.repairs.take().is_none();
        let outcome = outcome.ok().filter(|_| is_sound)?;
        (input.len() == Some(input.bytes_read())).then_some((input, Coded { bytes, outcome }))
    }

    /// Takes `input` through the task to `output`.
    pub fn code(
        &mut self,
        (source, input, intake): (&Source, &Input, Intake),
        output: impl Write + Send,
        shows_progress: bool,
    ) -> Result<Outcome> {
        let (name, mut written) = (source.name(), 0);
        let output = input.abandon_with(Counting { output, len: &mut written });
        let reader = Progress::new(input, &name, input.len(), shows_progress);
        let may_wait = input.len().is_none();
        // A conversion shares the memory between its decoder and its compressor.
        let coders = 1 + usize::from(self.task.is_compressing());
        let coded = match (intake, self.task) {
            (_, Task::Repair) => huff::repair(reader, output).map(Outcome::from),
            (Intake::From(format), _) => {
                let decoded = formats::reader(format, reader, resources::memory().hard / coders);
                self.code_decoded(decoded, output, may_wait)
            }
            (Intake::FromHuff, _) => {
                let options = resources::share_memory(self.options.clone(), coders);
                self.code_decoded(Decoder::with_options(reader, options), output, may_wait)
            }
            (Intake::AsItIs, Task::Extract { range, copies }) => {
                self.extract(input, range, copies && !source.has_suffix(), output)
            }
            (Intake::AsItIs, _) => self.code_stream(source, reader, output, may_wait),
        };
        let has_output = written > 0 && !self.task.is_compressing();
        coded.map_err(|error| self.explain(error, (source, input), has_output))
    }

    /// Decodes a regular file to nowhere, and goes back to its start.
    pub fn try_out(&mut self, source: &Source, input: &Input) -> Result<()> {
        let mut file = input.reread().map_err(Error::Read)?;
        let tried = self.decompressor.decompress_stream(file, io::sink());
        tried.map_err(|error| self.explain(error, (source, input), false))?;
        Ok(file.rewind().map_err(Error::Read)?)
    }

    fn explain(
        &mut self,
        error: Error,
        opened: (&Source, &Input),
        has_output: bool,
    ) -> anyhow::Error {
        let (source, input) = opened;
        if self.lists_losses
            && advice::is_beyond_parity(&error, input)
            && let Ok(file) = input.reread()
        {
            _ = salvage::run(&mut self.decompressor, source, file, io::sink());
        }
        let explained = advice::explain(error, opened, has_output, &mut self.decompressor);
        self.repairs.take();
        explained
    }

    fn code_decoded(
        &mut self,
        decoded: impl Read + Send,
        output: impl Write + Send,
        may_wait: bool,
    ) -> Result<Outcome, Error> {
        let outcome = match self.task {
            Task::Compress { method, verifies } => {
                self.compress(decoded, output, (method.for_conversion(), verifies), may_wait)
            }
            Task::Extract { range, .. } => copy_range(decoded, range, output).map(Outcome::from),
            _ => copy_all(decoded, output).map(Outcome::from),
        };
        outcome
            .map_err(|error| if let Error::Read(cause) = error { read_error(cause) } else { error })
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

    /// Confirms that `compressed` is sound, and decodes to bytes with any `expected` hash.
    pub fn verify(&mut self, compressed: impl Read + Send, expected: Option<u64>) -> Result<()> {
        // Under a limit, either direction may need all the memory.
        let is_limited = resources::memory().is_limited();
        let has_window =
            matches!(self.task, Task::Compress { method, .. } if method.long.is_some());
        if is_limited || has_window {
            self.compressor = None;
        }
        let mut digest = Digest::default();
        let decoded = self.decompressor.decompress_stream(compressed, &mut digest);
        if self.compressor.is_none() {
            self.decompressor = Decompressor::new(self.options.clone());
        }
        let is_sound = self.repairs.take().is_none();
        decoded?;
        ensure!(is_sound, "it is damaged already");
        ensure!(
            expected.is_none_or(|hash| hash == digest.value()),
            "it decodes to other bytes than were read"
        );
        Ok(())
    }

    /// With `may_wait`, the input is one that can trickle in.
    fn compress(
        &mut self,
        input: impl Read + Send,
        output: impl Write + Send,
        (method, verifies): (Method, bool),
        may_wait: bool,
    ) -> Result<Outcome, Error> {
        let is_conversion = method.recompress;
        let options = method.options(self.options.clone());
        let options = resources::share_memory(options, 1 + usize::from(is_conversion));
        let mut digest = verifies.then(Digest::default);
        let input = Sampled::new(input, self.samples.as_deref().filter(|_| !is_conversion));
        let input = Tap { input, digest: digest.as_mut() };
        // As in xz, a timeout of zero means no timeout.
        let sizes = match method.flush_timeout.filter(|&timeout| timeout > 0 && may_wait) {
            Some(timeout) => {
                flush_timeout::compress(input, output, options, Duration::from_millis(timeout))
            }
            None => {
                self.compressor.take_if(|(_, converts)| *converts != is_conversion);
                let new = || (Compressor::new(options), is_conversion);
                self.compressor.get_or_insert_with(new).0.compress_stream(input, output)
            }
        }?;
        Ok(Outcome { digest: digest.as_ref().map(Digest::value), ..sizes.into() })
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
                let outcome = self.compress(input, output, (method, verifies), may_wait)?;
                return Ok(Outcome { undecoded_format: foreign_format(&start), ..outcome });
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
        let mut verify =
            |bytes: &[u8]| runner.verify(&huff::compress(bytes)[..], Some(digest.value()));
        verify(b"original").unwrap();
        assert!(verify(b"originaL").unwrap_err().to_string().contains("other bytes"));
    }
}
