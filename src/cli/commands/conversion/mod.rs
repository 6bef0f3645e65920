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
mod settings;
mod task;
mod writing;

use std::{
    fmt::Display,
    io::{self, IsTerminal},
    sync::Arc,
};

use anyhow::{Context, Result, bail, ensure};
use indicatif::HumanBytes;

use action::{Action, Selection, Verdict};
pub use advice::{not_huff, suggest_flag};
pub use copy::read_error;
use dependents::Dependents;
use settings::Settings;
pub use task::Task;
use task::{Coded, TaskRunner};

use super::{in_order, resources};
use crate::cli::{
    args::{Sources, Targets, Work},
    files::{self, Outputs, Source},
    formats::{Kind, Opened},
    terminal::report::{Report, say},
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
        let mut runner = TaskRunner::new(task, Settings::load(task, work, &mut outputs)?);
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
}
