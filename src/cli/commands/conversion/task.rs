//! What is done to the bytes of one input.

use std::{
    io::{self, Read, Seek, Write},
    path::Path,
    sync::Arc,
    time::Duration,
};

use anyhow::{Result, ensure};
use huff::{Compressor, Decompressor, Error, Options, Sizes};

use super::{
    action::{Action, Recipe, Selection, Verdict},
    advice,
    copy::{SignatureTap, copy_all, copy_range, extract, read_error},
    counting::Counting,
    digest::{Digest, Tap},
    flush_timeout,
    level_hint::{Sampled, Samples},
    salvage::{self, Recovery},
    settings::Settings,
};
use crate::cli::{
    args::{ByteRange, Method},
    commands::{flaws::FlawCounter, resources},
    files::Source,
    formats::{Kind, Opened},
    terminal::progress::Progress,
};

/// A file of up to this size is coded whole, ahead of its turn.
const SMALL: u64 = 1 << 20;

/// What the flags ask for. The [`Action`] for an input follows from this and from what it is.
#[derive(Clone, Copy)]
pub enum Task {
    Compress {
        method: Method,
        /// Whether an output file will be read back and compared with the input.
        verifies: bool,
    },
    Decompress {
        range: Option<ByteRange>,
        /// Whether every kind of input is taken, and a plain one is passed on, as `cat` does.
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

    pub(super) fn copies(self) -> bool {
        matches!(self, Self::Decompress { copies: true, .. })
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
    /// What the first bytes say of an input that was compressed as it is.
    pub taken_as_it_is: Option<Kind>,
    /// The hash that [`TaskRunner::verify`] expects.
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
    pub action: Action,
    pub bytes: Vec<u8>,
    pub outcome: Outcome,
}

pub struct TaskRunner {
    pub task: Task,
    /// The samples for the hint about levels, or `None` if no hint may be printed.
    pub samples: Option<Arc<Samples>>,
    pub flaws: FlawCounter,
    /// Whether to say which bytes are lost, if parity cannot mend an input.
    pub lists_losses: bool,
    settings: Settings,
    /// The latest compressor, and what it was made for.
    compressor: Option<(Compressor, Recipe)>,
    decompressor: Decompressor,
}

impl TaskRunner {
    pub fn new(task: Task, settings: Settings) -> Self {
        let (flaws, reading) = FlawCounter::watch(resources::share_memory(settings.reading, 1));
        Self {
            task,
            samples: None,
            flaws,
            lists_losses: false,
            compressor: None,
            decompressor: Decompressor::new(reading.clone()),
            settings: Settings { reading, ..settings },
        }
    }

    /// A runner on one thread, for [`Self::code_if_small`].
    pub fn for_small_files(&self) -> Self {
        let mut settings = self.settings.clone();
        settings.reading = settings.reading.threads(1).limit(SMALL);
        settings.writing = settings.writing.threads(1);
        Self { samples: self.samples.clone(), ..Self::new(self.task, settings) }
    }

    /// Codes a small regular file into memory, ahead of its turn. Any error or flaw gives `None`:
    /// the file is then coded again in its turn, and the trouble reported.
    pub fn code_if_small(
        &mut self,
        source: &Source,
        selection: Selection,
    ) -> Option<(Opened, Coded)> {
        if self.task.recompresses() {
            return None;
        }
        let opened = selection.open(source, source.open_if_small(SMALL)?).ok()?;
        let Verdict::Do(action, _) = selection.decide(source, &opened).ok()? else { return None };
        // Nothing limits what another format would decode to.
        let is_bounded = match action {
            Action::Decode(kind, None) => kind.other_name().is_none(),
            _ => matches!(action, Action::Compress(_)),
        };
        if !is_bounded {
            return None;
        }
        let mut bytes = Vec::new();
        let outcome =
            self.run(source, &opened, action, &mut opened.packed().take(SMALL + 1), &mut bytes);
        let is_sound = self.flaws.take().is_empty();
        let outcome = outcome.ok().filter(|_| is_sound)?;
        let is_whole = opened.input.len() == Some(opened.input.offset());
        is_whole.then_some((opened, Coded { action, bytes, outcome }))
    }

    /// Takes an input through its `action` to `output`.
    pub fn code(
        &mut self,
        source: &Source,
        opened: &Opened,
        action: Action,
        output: impl Write + Send,
        shows_progress: bool,
    ) -> Result<Outcome> {
        let (name, input, mut written) = (source.name(), &opened.input, 0);
        let output = input.abandon_with(Counting { output, len: &mut written });
        let mut reader = Progress::new(opened.packed(), &name, input.len(), shows_progress);
        let coded = self.run(source, opened, action, &mut reader, output);
        drop(reader);
        let has_output = written > 0 && !self.task.is_compressing();
        coded.map_err(|error| self.explain(error, source, opened, has_output))
    }

    /// `reader` gives the bytes of `opened`.
    fn run(
        &mut self,
        source: &Source,
        opened: &Opened,
        action: Action,
        reader: &mut (dyn Read + Send),
        output: impl Write + Send,
    ) -> Result<Outcome> {
        let reading = &self.settings.reading;
        let may_wait = !opened.input.is_file();
        Ok(match action {
            Action::Compress(recipe) => {
                let mut start = Vec::new();
                let reader = SignatureTap { input: reader, start: &mut start };
                let outcome = self.compress(reader, output, recipe, may_wait)?;
                let unnamed = Source::at(Path::new(""));
                Outcome { taken_as_it_is: Some(Kind::of_bytes(&start, &unnamed)), ..outcome }
            }
            Action::Recode(recipe) => {
                let options = resources::share_memory(reading.clone(), 2);
                let contents =
                    opened.kind.decode(reader, &options, resources::memory().hard / 2)?;
                self.compress(contents, output, recipe, may_wait).map_err(|error| match error {
                    Error::Read(cause) => read_error(cause),
                    error => error,
                })?
            }
            Action::Rewrap(_) | Action::Keep => {
                let digest = opened.reread().map(hash_of_streams).transpose()?;
                opened.input.restart();
                let sizes = match action {
                    Action::Rewrap(percent) => {
                        huff::rewrap(reader, output, &reading.clone().parity(percent))?
                    }
                    _ => huff::repair(reader, output)?,
                };
                Outcome { digest, ..sizes.into() }
            }
            Action::Repair => huff::repair(reader, output)?.into(),
            Action::Decode(kind, None) if kind.is_huff() => {
                self.decompressor.decompress_stream(reader, output)?.into()
            }
            Action::Decode(kind, Some(range)) if kind.is_huff() => {
                extract(opened, range, reading, output)?.into()
            }
            Action::Decode(kind, range) => {
                let mut contents = kind.decode(reader, reading, resources::memory().hard)?;
                let sizes = match range {
                    Some(range) => copy_range(&mut contents, range, output)?,
                    None => copy_all(&mut contents, output)?,
                };
                // Another format's checksum comes only at its end.
                if kind != Kind::Plain {
                    copy_all(contents, io::sink())?;
                }
                sizes.into()
            }
            Action::Salvage => {
                let (sizes, recovery) =
                    salvage::run(&mut self.decompressor, source, reader, output)?;
                Outcome { recovery: Some(recovery), ..sizes.into() }
            }
        })
    }

    /// Decodes a regular file to nowhere, and goes back to its start.
    pub fn try_out(&mut self, source: &Source, opened: &Opened) -> Result<()> {
        let tried = self.decompressor.decompress_stream(opened.packed(), io::sink());
        tried.map_err(|error| self.explain(error.into(), source, opened, false))?;
        opened.input.restart();
        Ok(())
    }

    /// Adds advice to an error of the library.
    pub fn explain(
        &mut self,
        error: anyhow::Error,
        source: &Source,
        opened: &Opened,
        has_output: bool,
    ) -> anyhow::Error {
        let explained = error.downcast().map(|error: Error| {
            if self.lists_losses
                && advice::is_beyond_parity(&error, opened)
                && let Some(file) = opened.reread()
            {
                _ = salvage::run(&mut self.decompressor, source, file, io::sink());
            }
            advice::explain(error, source, opened, has_output, &mut self.decompressor)
        });
        self.flaws.take();
        explained.unwrap_or_else(|error| error)
    }

    /// Confirms that the `output` of `action` is sound, and has any `expected` hash.
    pub fn verify(
        &mut self,
        mut output: impl Read + Seek + Send,
        action: Action,
        expected: Option<u64>,
    ) -> Result<()> {
        // Under a limit, either direction may need all the memory.
        let is_limited = resources::memory().is_limited();
        self.compressor.take_if(|(_, recipe)| is_limited || recipe.method.long.is_some());
        let mut digest = Digest::default();
        let decoded = self.decompressor.decompress_stream(&mut output, &mut digest);
        if self.compressor.is_none() {
            self.decompressor = Decompressor::new(self.settings.reading.clone());
        }
        let is_sound = self.flaws.take().damaged == 0;
        let is_copy = matches!(action, Action::Rewrap(_) | Action::Keep);
        match decoded {
            // Its chunks were only copied, so a folder of patches does not need all their bases.
            Err(
                Error::MissingBase { .. }
                | Error::WrongBase { .. }
                | Error::MissingTable { .. }
                | Error::WrongTable { .. },
            ) if is_copy => {}
            decoded => _ = decoded?,
        }
        ensure!(is_sound, "it is damaged already");
        output.rewind()?;
        let found = if is_copy { hash_of_streams(output)? } else { digest.value() };
        ensure!(expected.is_none_or(|hash| hash == found), "it holds other bytes than were read");
        Ok(())
    }

    /// With `may_wait`, the input is one that can trickle in.
    fn compress(
        &mut self,
        input: impl Read + Send,
        output: impl Write + Send,
        recipe: Recipe,
        may_wait: bool,
    ) -> Result<Outcome, Error> {
        let verifies = matches!(self.task, Task::Compress { verifies: true, .. });
        let mut digest = verifies.then(Digest::default);
        let samples = self.samples.as_deref().filter(|_| !recipe.method.recompress);
        let input = Tap { input: Sampled::new(input, samples), digest: digest.as_mut() };
        // As in xz, a timeout of zero means no timeout.
        let sizes = match recipe.method.flush_timeout.filter(|&timeout| timeout > 0 && may_wait) {
            Some(timeout) => {
                let options = self.settings.options(recipe);
                flush_timeout::compress(input, output, options, Duration::from_millis(timeout))
            }
            None => {
                self.compressor.take_if(|(_, latest)| *latest != recipe);
                let new = || (Compressor::new(self.settings.options(recipe)), recipe);
                self.compressor.get_or_insert_with(new).0.compress_stream(input, output)
            }
        }?;
        Ok(Outcome { digest: digest.as_ref().map(Digest::value), ..sizes.into() })
    }
}

/// The hash of a .huf without its parity.
fn hash_of_streams(packed: impl Read) -> Result<u64, Error> {
    let mut digest = Digest::default();
    huff::rewrap(packed, &mut digest, &Options::new()).map(|_| digest.value())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sound_stream_of_other_bytes_fails_verification() {
        let (reading, writing) = (Options::new(), Options::new());
        let settings = Settings { reading, writing, base: None, table: None };
        let mut runner = TaskRunner::new(Task::Repair, settings);
        let mut of_original = Digest::default();
        of_original.write_all(b"original").unwrap();
        for (action, expected) in [
            (Action::Compress(Recipe::of(Method::default())), of_original.value()),
            (Action::Rewrap(5), hash_of_streams(&huff::compress(b"original")[..]).unwrap()),
        ] {
            let mut verify = |bytes: &[u8]| {
                runner.verify(io::Cursor::new(huff::compress(bytes)), action, Some(expected))
            };
            verify(b"original").unwrap();
            assert!(verify(b"originaL").unwrap_err().to_string().contains("other bytes"));
        }
    }
}
