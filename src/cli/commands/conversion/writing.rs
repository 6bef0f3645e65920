//! Writing the output of one input, verifying it, naming it, and then giving the input up.

use std::io::Write;

use anyhow::{Context, Result, bail, ensure};
use huff::Sizes;
use indicatif::HumanBytes;

use super::{
    FileLoop, Task,
    action::{Action, Recipe},
    naming,
    task::{Coded, Outcome},
};
use crate::cli::{
    args::Targets,
    commands::flaws::Flaws,
    files::{Input, Output, Source, Target},
    formats::Opened,
    terminal::report::{self, say},
};

impl FileLoop<'_> {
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

    pub(super) fn write(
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
        // A conversion that could not remove its input would be in the way of the next attempt.
        if (is_in_place || (targets.rm && matches!(action, Action::Recode(_))))
            && let Some(reason) = self.dependents.reason_to_keep(source, &opened)?
        {
            ensure!(!repairs, "not repaired, because {reason}");
            return self.leave_alone(source, &reason);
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
        self.verify(&output, action, &outcome)?;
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
        warnings.extend(self.remarks(source, input, action, &target, &outcome, &output_name));
        let bytes_read = input.offset();
        if targets.rm && !is_in_place {
            let kept = self.remove(source, opened, is_file)?;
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

    /// Fails if `output` must not get its name.
    fn verify(&mut self, output: &Output, action: Action, outcome: &Outcome) -> Result<()> {
        if let Some(recovery) = outcome.recovery.filter(|recovery| recovery.is_total_loss()) {
            bail!("{recovery}; nothing was written");
        }
        let is_wanted = outcome.digest.is_some()
            || matches!(action, Action::Repair | Action::Rewrap(_) | Action::Keep);
        let Some(written) = is_wanted.then(|| output.read_back()).flatten() else { return Ok(()) };
        let verified = written
            .map_err(Into::into)
            .and_then(|file| self.runner.verify(file, action, outcome.digest));
        verified.with_context(|| {
            format!("kept, because {} failed verification and was discarded", output.name())
        })
    }

    /// What may surprise the user about an output that has been written.
    fn remarks(
        &self,
        source: &Source,
        input: &Input,
        action: Action,
        target: &Target,
        outcome: &Outcome,
        output_name: &str,
    ) -> Vec<String> {
        let format = outcome.taken_as_it_is.and_then(|kind| self.selection.warn_of_format(kind));
        let mut remarks = Vec::from_iter(format);
        match (action, target) {
            (_, Target::InPlace(_)) if input.other_links() > 0 => {
                let state = if matches!(action, Action::Repair) { "damaged" } else { "old" };
                remarks
                    .push(format!("it had other hard links, which still hold the {state} bytes"));
            }
            (Action::Compress(_), Target::Derived(_)) if source.has_suffix() => {
                let is_usual = self.sources.suffix.is_usual();
                let ending = if is_usual { ".huf" } else { "a suffix of compressed files" };
                remarks.push(format!(
                    "already ends in {ending}, and was compressed again to {output_name}"
                ));
            }
            _ => {}
        }
        if input.is_resized() {
            remarks.push(format!(
                "its size changed while it was read, so {output_name} may lack its latest bytes"
            ));
        }
        remarks
    }

    /// Carries out `--rm`, or returns the reason why the input is kept.
    fn remove(
        &mut self,
        source: &Source,
        opened: Opened,
        output_is_file: bool,
    ) -> Result<Option<String>> {
        if self.outputs.is_protected(&opened.input) {
            return Ok(Some("it is the table or the base".into()));
        }
        match self.dependents.reason_to_keep(source, &opened)? {
            Some(reason) => Ok(Some(reason)),
            None => Ok(opened.input.remove(output_is_file)?.map(String::from)),
        }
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

/// Adds the output's name to a write error.
fn blame(error: anyhow::Error, output: &Output) -> anyhow::Error {
    match error.downcast() {
        Ok(huff::Error::Write(cause)) => output.write_error(cause),
        Ok(error) => error.into(),
        Err(error) => error,
    }
}
