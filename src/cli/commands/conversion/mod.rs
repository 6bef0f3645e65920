//! Taking each input through its task to its output, for `compress`, `decompress` and `test`.
//!
//! One thread creates, names and removes all files, in order. Others only code: the chunks of a
//! large file, or small files ahead of their turn.

mod advice;
mod copy;
mod counting;
mod digest;
mod flush_timeout;
mod intake;
mod leading_zeros;
mod level_hint;
mod naming;
mod salvage;
mod task;

use std::{
    fmt::Display,
    io::{self, IsTerminal, Write},
    sync::Arc,
};

use anyhow::{Context, Result, bail, ensure};
use huff::Sizes;
use indicatif::HumanBytes;

pub use advice::suggest_flag;
use intake::{Intake, Refusal, Selection};
pub use task::Task;
use task::{Coded, TaskRunner};

use super::{base_file, in_order, repairs::Mended, resources, table_file::TableFile};
use crate::cli::{
    args::{Sources, Targets, Work},
    files::{self, Input, Output, Outputs, Source, Suffix, Target},
    terminal::report::{self, Report, say},
};

pub struct FileLoop<'a> {
    runner: TaskRunner,
    selection: Selection,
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
        if work.any_format || task.recompresses() {
            outputs.expect_shared_names();
        }
        let mut options = resources::options(work.threads);
        if let Some(path) = &work.table {
            let file = TableFile::open(path, work.quiet)?;
            if !task.is_compressing() || task.recompresses() {
                options = file.for_decompression(options)?;
            }
            if task.is_compressing() {
                options = options.table(file.shared_table()?);
            }
            outputs.protect(&file.input);
        }
        if let Some(path) = &work.patch_from {
            let input;
            (options, input) = base_file::load(path, options)?;
            outputs.protect(&input);
        }
        let mut runner = TaskRunner::new(task, options);
        runner.lists_losses = targets.is_none();
        let has_no_level =
            matches!(task, Task::Compress { method, .. } if method.is_default_level());
        if has_no_level && work.table.is_none() && !work.quiet && io::stderr().is_terminal() {
            runner.samples = Some(Arc::default());
        }
        Ok(Self {
            runner,
            selection: Selection { task, any_format: work.any_format },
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
        let output_folder = self.targets.and_then(|targets| targets.output_dir.as_deref());
        let selection = self.selection;
        let walk = || {
            let found = sources.walk(selection.wanted(), output_folder);
            found.filter(|source| source.as_ref().map_or(true, |source| selection.takes(source)))
        };
        self.suffix = sources.suffix.clone();
        self.outputs.spare(walk().flatten());

        let has_several = sources.recursive || sources.files.len() > 1;
        // A few chunks at most, but enough to repay clearing a huge page.
        let short = if self.is_compressing() { 16 << 10..8 << 20 } else { 8 << 10..4 << 20 };
        let len = || Some(sources.files.first()?.metadata().ok()?.len());
        if !has_several && len().is_some_and(|len| short.contains(&len)) {
            files::expect_short_run();
        }
        let memory = self.runner.task.memory_for_small_files();
        let count = if has_several {
            resources::threads_for_small_files(self.work.threads, memory)
        } else {
            0
        };
        let workers = (0..count).map(|_| self.runner.for_small_files()).map(|mut runner| {
            move |source: &Result<Source>| runner.code_if_small(source.as_ref().ok()?, selection)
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

    fn convert(&mut self, source: &Source, coded: Option<(Input, Coded)>) -> Result<()> {
        // An earlier output, or another program, may have replaced the file since it was coded.
        let (mut input, coded) = match coded.filter(|(input, _)| input.is_current()) {
            Some((input, coded)) => (input, Some(coded)),
            None => match source.open()? {
                Some(input) => (input, None),
                None => return Ok(()),
            },
        };
        if !self.is_compressing() && !self.force {
            input.refuse_terminal()?;
        }
        let intake = match coded {
            Some(_) => Intake::AsItIs,
            None => match self.selection.intake(source, &input)? {
                Ok(intake) => intake,
                Err(refusal) => return self.leave_alone(source, refusal),
            },
        };
        // Some file systems have taken data for holes, and the check of `--rm` would not notice.
        let reads_all = self.targets.is_some_and(|targets| targets.rm || targets.no_sparse);
        if !reads_all && intake == Intake::AsItIs {
            input.skip_holes();
        }
        match self.targets {
            Some(targets) => self.write((source, input, intake), coded, targets),
            None => self.test((source, &input, intake), coded),
        }
    }

    /// This is an error only where a caller waits for the output.
    fn leave_alone(&self, source: &Source, Refusal(reason): Refusal) -> Result<()> {
        let is_awaited = source.named_path().is_none()
            || self.targets.is_some_and(|targets| targets.output.is_some() || targets.stdout);
        ensure!(source.depth() > 0 || !is_awaited, "not recompressed, because {reason}");
        self.warn(source, format_args!("left alone, because {reason}"));
        Ok(())
    }

    fn warn(&self, source: &Source, warning: impl Display) {
        if !self.work.quiet {
            say(format_args!("huff: {}: {warning}", source.name()));
        }
    }

    fn test(&mut self, opened: (&Source, &Input, Intake), coded: Option<Coded>) -> Result<()> {
        let (source, ..) = opened;
        let outcome = match coded {
            Some(coded) => coded.outcome,
            None => self.runner.code(opened, io::sink(), self.shows_progress(false))?,
        };
        if let Some(mended) = self.runner.repairs.take()
            && outcome.recovery.is_none_or(|recovery| !recovery.is_damaged)
        {
            bail!("{mended}");
        }
        if let Some(recovery) = outcome.recovery {
            ensure!(!recovery.is_damaged, "{recovery}");
            self.warn(source, recovery);
        } else if self.work.verbose || self.is_interactive {
            say(format_args!("{}: ok, {}", source.name(), HumanBytes(outcome.sizes.original)));
        }
        Ok(())
    }

    fn write(
        &mut self,
        (source, input, intake): (&Source, Input, Intake),
        coded: Option<Coded>,
        targets: &Targets,
    ) -> Result<()> {
        let names = (targets, &self.suffix);
        let target = naming::target((source, intake), self.is_compressing(), names, &self.outputs)?;
        let repairs = matches!(self.runner.task, Task::Repair);
        if repairs && source.named_path().is_some() && input.len().is_some() {
            self.runner.try_out(source, &input)?;
        }
        let repaired = self.runner.repairs.take();
        if repairs
            && repaired.is_none()
            && matches!(target, Target::InPlace(_))
            && input.len().is_some()
        {
            if self.work.verbose || self.is_interactive {
                say(format_args!("{}: sound, and left alone", source.name()));
            }
            return Ok(());
        }
        let mut output = self.outputs.create(&target, Some(&input))?;
        let writes_huff = self.is_compressing() || repairs;
        if !writes_huff && !targets.no_sparse {
            output.allow_holes();
        } else if writes_huff && !self.force {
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
            None => self.runner.code((source, &input, intake), &mut output, shows_progress),
        };
        let mended = self.runner.repairs.take();
        let outcome = outcome.map_err(|error| blame(error, &output))?;
        if let Some(recovery) = outcome.recovery.filter(|recovery| recovery.is_total_loss()) {
            bail!("{recovery}; nothing was written");
        }
        if (repairs || outcome.digest.is_some())
            && let Some(written) = output.read_back()
        {
            let verified = written
                .map_err(Into::into)
                .and_then(|file| self.runner.verify(file, outcome.digest));
            verified.with_context(|| {
                format!("kept, because {} failed verification and was discarded", output.name())
            })?;
        }
        let (output_name, is_file) = (output.name().to_owned(), output.is_new_file());
        let mut warnings = Vec::from_iter(self.outputs.commit(output, Some(&input))?);
        if let Some(recovery) = outcome.recovery.filter(|recovery| recovery.is_damaged) {
            bail!("{recovery}; written to {output_name}");
        }

        warnings.extend(repaired.map(|Mended(len)| format!("repaired {}", HumanBytes(len))));
        warnings.extend(
            mended.filter(|_| !matches!(target, Target::InPlace(_))).map(|it| it.to_string()),
        );
        let format = outcome.undecoded_format;
        warnings.extend(format.and_then(|name| self.selection.warn_of_format(name)));
        let is_derived = matches!(target, Target::Derived(_)) && intake != Intake::FromHuff;
        if self.is_compressing() && is_derived && source.has_suffix() {
            let ending =
                if self.suffix.is_usual() { ".huf" } else { "a suffix of compressed files" };
            warnings.push(format!(
                "already ends in {ending}, and was compressed again to {output_name}"
            ));
        }
        if input.is_resized() {
            warnings.push(format!(
                "its size changed while it was read, so {output_name} may lack its latest bytes"
            ));
        }
        let bytes_read = input.bytes_read();
        if targets.rm && !matches!(target, Target::InPlace(_)) {
            let kept = match self.outputs.is_protected(&input) {
                true => Some("it is the table or the base"),
                false => input.remove(is_file)?,
            };
            warnings.extend(kept.map(|reason| format!("kept, because {reason}")));
        }
        warnings.iter().for_each(|warning| self.warn(source, warning));
        if self.work.verbose || is_interactive {
            let summary = self.summary(bytes_read, outcome.sizes);
            say(format_args!("{}: {summary}, {output_name}", source.name()));
        }
        outcome.recovery.inspect(|recovery| self.warn(source, recovery));
        Ok(())
    }

    /// A conversion is compared with the file that it came from, and not with that file's contents.
    fn summary(&self, bytes_read: u64, mut sizes: Sizes) -> String {
        let (before, original) = (HumanBytes(bytes_read), HumanBytes(sizes.original));
        match self.runner.task {
            Task::Compress { .. } => {
                sizes.original = bytes_read;
                format!("{before} -> {} ({})", HumanBytes(sizes.compressed), report::percent(sizes))
            }
            Task::Extract { range, .. } if range.is_from_end => format!("{original} from the end"),
            Task::Extract { range, .. } => format!("{original} from offset {}", range.start),
            Task::Repair => format!("{before} read"),
            _ => format!("{before} -> {original}"),
        }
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
