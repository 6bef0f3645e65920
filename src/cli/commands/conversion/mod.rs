//! Taking each input through its task to its output, for `compress`, `decompress` and `test`.
//!
//! One thread creates, names and removes all files, in order. Others only code: the chunks of a
//! large file, or small files ahead of their turn.

mod advice;
mod copy;
mod counting;
mod digest;
mod flush_timeout;
mod foreign;
mod in_order;
mod leading_zeros;
mod level_hint;
mod program;
mod salvage;
mod task;

use std::{
    io::{self, IsTerminal, Write},
    num::NonZero,
    path::Path,
    sync::Arc,
    thread,
};

use anyhow::{Context, Result, anyhow, bail};
use huff::{Options, Sizes};
use indicatif::HumanBytes;

use foreign::Format;
use salvage::Recovery;
pub use task::Task;
use task::{Coded, TaskRunner};

use super::table_file::TableFile;
use crate::cli::{
    args::{Sources, Targets, Work},
    files::{self, Input, Output, Outputs, Source, Suffix, Target, Wanted},
    terminal::report::{self, Report, say},
};

pub struct FileLoop<'a> {
    runner: TaskRunner,
    /// `None` for `huff test`.
    targets: Option<&'a Targets>,
    outputs: Outputs,
    suffix: Suffix,
    force: bool,
    work: &'a Work,
    is_interactive: bool,
}

impl<'a> FileLoop<'a> {
    pub fn new(
        task: Task,
        targets: Option<&'a Targets>,
        force: bool,
        work: &'a Work,
    ) -> Result<Self> {
        let is_interactive = !work.quiet && !work.is_filter && io::stderr().is_terminal();
        let mut outputs = Outputs::new(force, targets.is_some_and(|targets| targets.rm));
        if work.any_format {
            outputs.expect_shared_names();
        }
        // The command reads any window that the format allows.
        let mut options = Options::new().threads(work.threads.unwrap_or(0)).max_window(usize::MAX);
        if let Some(memory) = memory_for_threads() {
            // With `--rm`, the compressor and the verifier both keep their buffers, so each gets
            // half. With `--long`, each frees its buffers before the other runs.
            let keeps_both =
                matches!(task, Task::Compress { verifies: true, .. }) && !task.writes_window();
            options = options.memory_for_threads(memory / if keeps_both { 2 } else { 1 });
        }
        if let Some(path) = &work.table {
            let file = TableFile::open(path, work.quiet)?;
            options = match task {
                Task::Compress { .. } => options.table(file.shared_table()?),
                _ => file.for_decompression(options)?,
            };
            outputs.protect(&file.input);
        }
        let mut runner = TaskRunner::new(task, options);
        let has_no_level =
            matches!(task, Task::Compress { method, .. } if method.is_default_level());
        if has_no_level && work.table.is_none() && !work.quiet && io::stderr().is_terminal() {
            runner.samples = Some(Arc::default());
        }
        Ok(Self {
            runner,
            targets,
            outputs,
            suffix: Suffix::default(),
            force,
            work,
            is_interactive,
        })
    }

    fn is_compressing(&self) -> bool {
        self.runner.task.is_compressing()
    }

    /// One bad file does not stop the rest.
    pub fn run(mut self, sources: &Sources, report: &mut Report) {
        let wanted = match self.runner.task {
            Task::Compress { .. } => Wanted::Uncompressed,
            Task::DecompressOrCopy | Task::Extract { copies: true, .. } => Wanted::All,
            _ => Wanted::Compressed,
        };
        let output_folder = self.targets.and_then(|targets| targets.output_dir.as_deref());
        let any_format = self.work.any_format;
        let takes_archives = any_format && wanted == Wanted::Compressed;
        let is_taken = |source: &Source| {
            !takes_archives
                || source.depth() == 0
                || source.has_suffix()
                || foreign::is_archive(source)
        };
        let walk = || {
            let found =
                sources.walk(if takes_archives { Wanted::All } else { wanted }, output_folder);
            found.filter(|source| source.as_ref().map_or(true, is_taken))
        };
        self.suffix = sources.suffix.clone();
        self.outputs.spare(walk().flatten());

        let has_several = sources.recursive || sources.files.len() > 1;
        let count = if has_several { self.threads_for_small_files() } else { 0 };
        let workers = (0..count).map(|_| self.runner.for_small_files()).map(|mut runner| {
            move |source: &Result<Source>| runner.code_if_small(source.as_ref().ok()?, any_format)
        });
        let mut just_failed = None;
        in_order::run(walk(), workers.collect(), |source, coded| {
            let previous = just_failed.take().filter(|_| !self.is_compressing());
            let source = match source {
                Ok(source) => source,
                Err(error) => return report.error(&error),
            };
            let hint = previous.and_then(|first| advice::suggest_joining(&first, &source));
            if let Err(error) = self.convert(&source, coded).with_context(|| source.name()) {
                report.error(&error);
                just_failed = Some(source);
            }
            if let Some(hint) = hint {
                say(format_args!("huff: {hint}"));
            }
        });
        if let Some(advice) = self.runner.samples.and_then(|samples| samples.advice()) {
            say(format_args!("huff: {advice}"));
        }
    }

    /// With `may_disturb`, a pager or the output itself may be using the terminal.
    fn shows_progress(&self, may_disturb: bool) -> bool {
        let is_wanted = self.work.progress || (!self.work.quiet && !may_disturb);
        is_wanted && !self.work.no_progress && io::stderr().is_terminal()
    }

    fn threads_for_small_files(&self) -> usize {
        /// The one thread that writes cannot keep up with more threads, and each holds files open.
        const MOST: usize = 32;
        let wanted = wanted_threads(self.work);
        // Most of the memory is left for the threads of a large file.
        let spare = memory_for_threads()
            .map_or(usize::MAX, |memory| memory / 4 / self.runner.task.memory_for_small_files());
        if wanted == 1 {
            0
        } else {
            wanted.min(spare).min(MOST).min(files::spare_descriptors() / in_order::AHEAD)
        }
    }

    fn convert(&mut self, source: &Source, coded: Option<(Input, Coded)>) -> Result<()> {
        // An earlier output, or another program, may have replaced the file since it was coded.
        let (input, coded) = match coded.filter(|(input, _)| input.is_current()) {
            Some((input, coded)) => (input, Some(coded)),
            None => match source.open()? {
                Some(input) => (input, None),
                None => return Ok(()),
            },
        };
        if !self.is_compressing() && !self.force {
            input.refuse_terminal()?;
        }
        // A file that was coded ahead has been read already, and is known not to be in another
        // format.
        let format =
            if self.work.any_format && coded.is_none() { Format::of(&input)? } else { None };
        match self.targets {
            Some(targets) => self.write(source, input, format, coded, targets),
            None => self.test(source, &input, format, coded),
        }
    }

    fn test(
        &mut self,
        source: &Source,
        input: &Input,
        format: Option<Format>,
        coded: Option<Coded>,
    ) -> Result<()> {
        let outcome = match coded {
            Some(coded) => coded.outcome,
            None => {
                self.runner.code(source, input, format, io::sink(), self.shows_progress(false))?
            }
        };
        if let Some(recovery) = outcome.recovery {
            anyhow::ensure!(!recovery.is_damaged, "{recovery}");
            self.report_no_damage(source, recovery);
        } else if self.work.verbose || self.is_interactive {
            say(format_args!("{}: ok, {}", source.name(), HumanBytes(outcome.sizes.original)));
        }
        Ok(())
    }

    /// Prints the totals of `--salvage` for a file that had no damage.
    fn report_no_damage(&self, source: &Source, recovery: Recovery) {
        if !self.work.quiet {
            say(format_args!("huff: {}: {recovery}", source.name()));
        }
    }

    fn write(
        &mut self,
        source: &Source,
        input: Input,
        format: Option<Format>,
        coded: Option<Coded>,
        targets: &Targets,
    ) -> Result<()> {
        let target = self.target(source, format.is_some(), targets)?;
        let mut output = self.outputs.create(&target, Some(&input))?;
        if !self.is_compressing() && !targets.no_sparse {
            output.allow_holes();
        } else if self.is_compressing() && !self.force {
            output.refuse_terminal()?;
        }
        let is_interactive = self.is_interactive && !output.may_reach_terminal();
        // Nobody pages through compressed bytes.
        let shows_progress =
            self.shows_progress(output.may_reach_terminal() && !self.is_compressing());
        let outcome = match coded {
            Some(Coded { bytes, outcome }) => match output.write_all(&bytes) {
                Ok(()) => Ok(outcome),
                Err(cause) => Err(huff::Error::Write(cause).into()),
            },
            None => self.runner.code(source, &input, format, &mut output, shows_progress),
        };
        let outcome = outcome.map_err(|error| blame(error, &output))?;
        if let Some(recovery) = outcome.recovery.filter(|recovery| recovery.is_total_loss()) {
            bail!("{recovery}; nothing was written");
        }
        if let Some(digest) = outcome.digest
            && let Some(written) = output.read_back()
        {
            let verified =
                written.map_err(Into::into).and_then(|file| self.runner.verify(file, digest));
            verified.with_context(|| {
                format!("kept, because {} failed verification and was discarded", output.name())
            })?;
        }
        let sizes = outcome.sizes;
        let (output_name, is_file) = (output.name().to_owned(), output.is_new_file());
        let mut warnings = Vec::from_iter(self.outputs.commit(output, Some(&input))?);
        if let Some(recovery) = outcome.recovery.filter(|recovery| recovery.is_damaged) {
            bail!("{recovery}; written to {output_name}");
        }

        warnings.extend(outcome.undecoded_format.and_then(|name| self.warn_of_format(name)));
        if self.is_compressing() && matches!(target, Target::Derived(_)) && source.has_suffix() {
            let ending =
                if self.suffix.is_usual() { ".huf" } else { "a suffix of compressed files" };
            warnings.push(format!(
                "already ends in {ending}, and was compressed again to {output_name}"
            ));
        }
        if targets.rm && self.outputs.is_protected(&input) {
            warnings.push("kept, because it is the table".into());
        } else if targets.rm {
            let bytes_read = self.runner.task.bytes_read(&outcome);
            warnings.extend(input.remove(is_file, bytes_read)?);
        }
        for warning in warnings.iter().filter(|_| !self.work.quiet) {
            say(format_args!("huff: {}: {warning}", source.name()));
        }
        if self.work.verbose || is_interactive {
            say(format_args!("{}: {}, {output_name}", source.name(), self.summary(sizes)));
        }
        if let Some(recovery) = outcome.recovery {
            self.report_no_damage(source, recovery);
        }
        Ok(())
    }

    /// The warning for an input in the format `name` that was not decoded.
    fn warn_of_format(&self, name: &str) -> Option<String> {
        let effect = match (self.is_compressing(), Format::named(name)) {
            (true, None) => return None,
            (true, Some(_)) => "compressed again; --any-format converts it",
            (false, None) => "copied without being decoded",
            (false, Some(_)) => "copied without being decoded; --any-format decodes it",
        };
        Some(format!("is in {name} format, and was {effect}"))
    }

    fn target(&self, source: &Source, is_foreign: bool, targets: &Targets) -> Result<Target> {
        if let Some(path) = &targets.output {
            return Ok(Target::given(path));
        }
        let Some(path) = source.named_path().filter(|_| !targets.stdout) else {
            anyhow::ensure!(
                targets.output_dir.is_none(),
                "has no name to use in --output-dir; use -o"
            );
            return Ok(Target::Stdout);
        };
        let contents = is_foreign.then(|| foreign::original_name(path)).flatten();
        let renamed = match (self.is_compressing(), source.without_suffix(), contents) {
            (true, _, contents) => self.suffix.added_to(contents.as_deref().unwrap_or(path)),
            (false, Some(original), _) => original.into(),
            (false, None, Some(contents)) => contents,
            (false, None, None) if is_foreign => {
                bail!("the name has no known suffix; name the output with -o, or use -c")
            }
            (false, None, None) => return Err(explain_missing_suffix(path, &self.suffix)),
        };
        Ok(Target::Derived(match &targets.output_dir {
            Some(folder) => self.outputs.path_in(folder, &renamed, source.depth())?,
            None => renamed,
        }))
    }

    fn summary(&self, sizes: Sizes) -> String {
        let (original, compressed) = (HumanBytes(sizes.original), HumanBytes(sizes.compressed));
        match self.runner.task {
            Task::Compress { .. } => {
                format!("{original} -> {compressed} ({})", report::percent(sizes))
            }
            Task::Extract { range, .. } => format!("{original} from offset {}", range.start),
            _ => format!("{compressed} -> {original}"),
        }
    }
}

/// What is left for threads, if this process's memory is limited.
fn memory_for_threads() -> Option<usize> {
    const PROGRAM: usize = 10 << 20;
    Some(files::memory_limit()?.saturating_sub(PROGRAM))
}

fn wanted_threads(work: &Work) -> usize {
    work.threads
        .and_then(NonZero::new)
        .or_else(|| thread::available_parallelism().ok())
        .map_or(1, NonZero::get)
}

/// The error for a name without the suffix. For `huff decompress a.gz`, it says that the file is
/// gzip's, and not that the name is wrong.
fn explain_missing_suffix(path: &Path, suffix: &Suffix) -> anyhow::Error {
    let input = path.is_file().then(|| Input::open(path).ok()).flatten();
    match input.map(|input| huff::Inspector::new(input.seekable()).sizes()) {
        Some(Err(error @ huff::Error::NotHuff { looks_like: Some(_), .. })) => {
            advice::suggest_flag(error)
        }
        _ => anyhow!("the name does not end in {suffix}; name the output with -o, or use -c"),
    }
}

/// Adds the output's name to a write error.
fn blame(error: anyhow::Error, output: &Output) -> anyhow::Error {
    match error.downcast() {
        Ok(huff::Error::Write(cause)) => output.write_error(cause),
        Ok(error) => error.into(),
        Err(error) => error,
    }
}
