//! Taking each input through its task to its output, for `compress`, `decompress` and `test`.
//!
//! One thread creates, names and removes all files, in order. Others only code: the chunks of a
//! large file, or small files ahead of their turn.

mod action;
mod advice;
mod copy;
mod counting;
mod dependents;
mod digest;
mod flush_timeout;
mod leading_zeros;
mod level_hint;
mod naming;
mod recompress;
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

use action::{Action, Recipe, Selection, Verdict};
pub use advice::{not_huff, suggest_flag};
use dependents::Dependents;
pub use task::Task;
use task::{Coded, Settings, TaskRunner};

use super::{
    base_file::{BaseFile, Purpose},
    flaws::Flaws,
    in_order, resources,
    table_file::TableFile,
};
use crate::cli::{
    args::{Sources, Targets, Work},
    files::{self, Output, Outputs, Source, Target},
    formats::{Kind, Opened},
    terminal::report::{self, Report, say},
};

pub struct FileLoop<'a> {
    runner: TaskRunner,
    selection: Selection,
    /// `None` for `huff test`.
    targets: Option<&'a Targets>,
    outputs: Outputs,
    sources: &'a Sources,
    dependents: Dependents<'a>,
    force: bool,
    work: &'a Work,
    is_interactive: bool,
}

impl<'a> FileLoop<'a> {
    pub fn new(
        task: Task,
        sources: &'a Sources,
        targets: Option<&'a Targets>,
        force: bool,
        work: &'a Work,
    ) -> Result<Self> {
        let is_interactive = !work.quiet && !work.is_filter && io::stderr().is_terminal();
        let mut outputs = Outputs::new(force, targets.is_some_and(|targets| targets.rm));
        if work.any_format || task.recompresses() {
            outputs.expect_shared_names();
        }
        let mut runner = TaskRunner::new(task, load_settings(task, work, &mut outputs)?);
        runner.lists_losses = targets.is_none();
        let has_no_level =
            matches!(task, Task::Compress { method, .. } if method.is_default_level());
        if has_no_level && work.table.is_none() && !work.quiet && io::stderr().is_terminal() {
            runner.samples = Some(Arc::default());
        }
        Ok(Self {
            runner,
            selection: Selection {
                task,
                any_format: work.any_format,
                has_table: work.table.is_some(),
            },
            targets,
            outputs,
            sources,
            dependents: Dependents::among(sources),
            force,
            work,
            is_interactive,
        })
    }

    fn is_compressing(&self) -> bool {
        self.runner.task.is_compressing()
    }

    /// One bad file does not stop the rest.
    pub fn run(mut self, report: &mut Report) {
        let sources = self.sources;
        let output_folder = self.targets.and_then(|targets| targets.output_dir.as_deref());
        let selection = self.selection;
        let walk = || {
            let found = sources.walk(selection.wanted(), output_folder);
            found.filter(|source| source.as_ref().map_or(true, |source| selection.takes(source)))
        };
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
            files::end_if_told_to_finish();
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

    fn convert(&mut self, source: &Source, coded: Option<(Opened, Coded)>) -> Result<()> {
        // An earlier output, or another program, may have replaced the file since it was coded.
        let is_usable = |opened: &Opened| {
            opened.input.is_current() && !self.outputs.is_protected(&opened.input)
        };
        let (mut opened, coded) = match coded.filter(|(opened, _)| is_usable(opened)) {
            Some((opened, coded)) => (opened, Some(coded)),
            None => {
                let Some(input) = source.open()? else { return Ok(()) };
                if !self.is_compressing() && !self.force {
                    input.refuse_terminal()?;
                }
                (self.selection.open(source, input)?, None)
            }
        };
        let verdict = match &coded {
            Some(coded) => Ok(coded.action.into()),
            None => self.selection.decide(source, &opened),
        };
        let action = match verdict.map_err(|it| self.runner.explain(it, source, &opened, false))? {
            Verdict::Do(action, warnings) => {
                warnings.iter().for_each(|warning| self.warn(source, warning));
                action
            }
            Verdict::Refuse(reason) => return self.leave_alone(source, &reason),
        };
        let Some(targets) = self.targets else { return self.test(source, &opened, action, coded) };
        // Some file systems have taken data for holes, and the check of `--rm` would not notice.
        if !targets.rm && !targets.no_sparse && opened.kind == Kind::Plain {
            opened.input.skip_holes();
        }
        self.write(source, opened, action, coded, targets)
    }

    /// This is an error only where a caller waits for the output.
    fn leave_alone(&self, source: &Source, reason: &str) -> Result<()> {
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

    fn test(
        &mut self,
        source: &Source,
        opened: &Opened,
        action: Action,
        coded: Option<Coded>,
    ) -> Result<()> {
        let outcome = match coded {
            Some(coded) => coded.outcome,
            None => {
                self.runner.code(source, opened, action, io::sink(), self.shows_progress(false))?
            }
        };
        let flaws = self.runner.flaws.take();
        if let Some(note) = flaws.padding_note() {
            self.warn(source, note);
        }
        if let Some(warning) = flaws.damage_warning()
            && outcome.recovery.is_none_or(|recovery| !recovery.is_damaged)
        {
            bail!(warning);
        }
        if let Some(recovery) = outcome.recovery {
            ensure!(!recovery.is_damaged, "{recovery}");
            self.warn(source, recovery);
        } else if self.work.verbose || self.is_interactive {
            say(format_args!("{}: ok, {}", source.name(), HumanBytes(outcome.sizes.original)));
        }
        Ok(())
    }

    /// Whether a file that would be rewritten under its own name stays as it is. It then says why.
    fn stays(&self, source: &Source, opened: &Opened, action: Action, found: Flaws) -> bool {
        let reason = match action {
            Action::Repair if found.damaged == 0 && opened.input.is_file() => {
                "sound, and left alone"
            }
            Action::Keep => "left alone; with a level it would be recoded",
            Action::Recode(_) | Action::Rewrap(_) if self.outputs.is_protected(&opened.input) => {
                self.warn(source, "left alone, because it is the table or the base");
                return true;
            }
            _ => return false,
        };
        if self.work.verbose || self.is_interactive {
            say(format_args!("{}: {reason}", source.name()));
        }
        true
    }

    fn write(
        &mut self,
        source: &Source,
        opened: Opened,
        mut action: Action,
        coded: Option<Coded>,
        targets: &Targets,
    ) -> Result<()> {
        let input = &opened.input;
        let target = naming::target(
            source,
            opened.kind,
            action,
            targets,
            &self.sources.suffix,
            &self.outputs,
        )?;
        // old.huf looks like a copy of old, so it must not need old to be opened.
        if let (Action::Compress(recipe) | Action::Recode(recipe), Target::Derived(_)) =
            (&mut action, &target)
            && self.outputs.is_protected(input)
        {
            *recipe = Recipe::self_contained(recipe.method);
        }
        let repairs = matches!(action, Action::Repair);
        if repairs && source.named_path().is_some() && input.is_file() {
            self.runner.try_out(source, &opened)?;
        }
        let found = self.runner.flaws.take();
        if let Some(note) = found.padding_note() {
            self.warn(source, note);
        }
        let is_in_place = matches!(target, Target::InPlace(_));
        if is_in_place && self.stays(source, &opened, action, found) {
            return Ok(());
        }
        if is_in_place && let Some(reason) = self.dependents.reason_to_keep(source, &opened)? {
            bail!("left alone, because {reason}");
        }
        let mut output = self.outputs.create(&target, Some(input))?;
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
            Some(Coded { bytes, outcome, .. }) => match output.write_all(&bytes) {
                Ok(()) => Ok(outcome),
                Err(cause) => Err(huff::Error::Write(cause).into()),
            },
            None => self.runner.code(source, &opened, action, &mut output, shows_progress),
        };
        let flaws = self.runner.flaws.take();
        let outcome = outcome.map_err(|error| blame(error, &output))?;
        if let Some(recovery) = outcome.recovery.filter(|recovery| recovery.is_total_loss()) {
            bail!("{recovery}; nothing was written");
        }
        if (repairs || self.runner.task.recompresses() || outcome.digest.is_some())
            && let Some(written) = output.read_back()
        {
            let verified = written
                .map_err(Into::into)
                .and_then(|file| self.runner.verify(file, action, outcome.digest));
            verified.with_context(|| {
                format!("kept, because {} failed verification and was discarded", output.name())
            })?;
        }
        let (output_name, is_file) = (output.name().to_owned(), output.is_new_file());
        let mut warnings = Vec::from_iter(self.outputs.commit(output, Some(input))?);
        if let Some(recovery) = outcome.recovery.filter(|recovery| recovery.is_damaged) {
            bail!("{recovery}; written to {output_name}");
        }

        if found.damaged > 0 {
            warnings.push(format!("repaired {}", HumanBytes(found.damaged)));
        }
        warnings.extend(flaws.damage_warning().filter(|_| !is_in_place));
        warnings.extend(flaws.padding_note());
        if is_in_place && input.other_links() > 0 {
            let held = if repairs { "the damaged bytes" } else { "the old bytes" };
            warnings.push(format!("it had other hard links, which still hold {held}"));
        }
        warnings
            .extend(outcome.taken_as_it_is.and_then(|kind| self.selection.warn_of_format(kind)));
        let is_derived = matches!(target, Target::Derived(_));
        if matches!(action, Action::Compress(_)) && is_derived && source.has_suffix() {
            let ending = if self.sources.suffix.is_usual() {
                ".huf"
            } else {
                "a suffix of compressed files"
            };
            warnings.push(format!(
                "already ends in {ending}, and was compressed again to {output_name}"
            ));
        }
        if input.is_resized() {
            warnings.push(format!(
                "its size changed while it was read, so {output_name} may lack its latest bytes"
            ));
        }
        let bytes_read = input.offset();
        if targets.rm && !is_in_place {
            let kept = if self.outputs.is_protected(input) {
                Some("it is the table or the base".into())
            } else if let Some(reason) = self.dependents.reason_to_keep(source, &opened)? {
                Some(reason)
            } else {
                opened.input.remove(is_file)?.map(String::from)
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
            Task::Decompress { range: Some(range), .. } => match range.is_from_end {
                true => format!("{original} from the end"),
                false => format!("{original} from offset {}", range.start),
            },
            Task::Repair => format!("{before} read"),
            _ => format!("{before} -> {original}"),
        }
    }
}

/// Reads the table and the base, and keeps any output from replacing them.
fn load_settings(task: Task, work: &Work, outputs: &mut Outputs) -> Result<Settings> {
    let options = resources::options(work.threads);
    let mut settings =
        Settings { reading: options.clone(), writing: options, base: None, table: None };
    let reads_huff = !task.is_compressing() || task.recompresses();
    if let Some(path) = &work.table {
        let file = TableFile::open(path, work.quiet)?;
        if reads_huff {
            settings.reading = file.for_decompression(settings.reading)?;
        }
        if task.is_compressing() {
            let table = file.shared_table()?;
            settings.reading = settings.reading.table(table.clone());
            settings.table = Some(table);
        }
        outputs.protect(&file.input);
    }
    if let Some(path) = &work.patch_from {
        let purpose = if reads_huff { Purpose::ReadingPatches } else { Purpose::MakingPatches };
        let file = BaseFile::open(path, purpose, &settings.reading, work.quiet)?;
        settings.reading = file.for_decompression(settings.reading);
        outputs.protect(&file.input);
        settings.base = Some(file.contents);
    }
    Ok(settings)
}

/// Adds the output's name to a write error.
fn blame(error: anyhow::Error, output: &Output) -> anyhow::Error {
    match error.downcast() {
        Ok(huff::Error::Write(cause)) => output.write_error(cause),
        Ok(error) => error.into(),
        Err(error) => error,
    }
}
