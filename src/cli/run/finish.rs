//! The last step for each input: verifying its output, naming that, and giving the input up.

use std::io::{Read, Seek};

use anyhow::{Context, Result, bail, ensure};
use huff::{Error, Sizes};
use indicatif::HumanBytes;

use super::{
    Runner, advice,
    coder::{Coder, hash_of_streams},
    salvage::Recovery,
};
use crate::cli::{
    args::{Destination, Mode},
    files::Output,
    formats::Opened,
    terminal::report::{self, say},
};

/// An output that a mode has written. A new file has no name yet.
pub struct Written {
    pub output: Output,
    /// What must hold before a new file gets its name.
    pub check: Option<Check>,
    /// What the user is told once it has.
    pub warnings: Vec<String>,
    summary: String,
    /// What `--salvage` got back.
    pub recovery: Option<Recovery>,
}

/// What is asked of a .huf that is read back.
#[derive(Clone, Copy)]
pub enum Check {
    /// It decodes, and its parity has nothing to repair.
    Decodes,
    /// Besides, its contents have this hash.
    Contents(u64),
    /// Its chunks were only copied, so it may lack the base or the table that decoding needs.
    /// The hash is that of the input without its parity, and `None` if the input was a pipe.
    CopiedChunks(Option<u64>),
}

impl Written {
    /// `summary` is the middle of the line that `-v` prints.
    pub fn new(output: Output, summary: String) -> Self {
        Self { output, check: None, warnings: Vec::new(), summary, recovery: None }
    }

    /// A conversion is compared with the file that it came from, and not with that file's contents.
    pub fn compressed(opened: &Opened, output: Output, mut sizes: Sizes) -> Self {
        sizes.original = opened.input.offset();
        let (before, after) = (HumanBytes(sizes.original), HumanBytes(sizes.compressed));
        Self::new(output, format!("{before} -> {after} ({})", report::percent(sizes)))
    }
}

/// After an error the input is still there. So is the output, but only if it is complete.
pub fn finish(runner: &mut Runner<'_>, opened: Opened, written: Written) -> Result<()> {
    if let Destination::Nowhere = runner.job.destination {
        return finish_test(runner, &opened, &written);
    }
    let Written { output, check, warnings, summary, recovery } = written;
    let source = opened.source.clone();
    let output_name = output.name().to_owned();
    let (is_new_file, replaces_input) = (output.is_new_file(), output.replaces_input());
    let is_terminal_free = !output.may_reach_terminal();
    let flaws = runner.coder.flaws.take();
    if let Some(check) = check
        && let Some(file) = output.read_back()
    {
        let verified = file.map_err(Into::into).and_then(|it| verify(&mut runner.coder, it, check));
        verified.with_context(|| {
            format!("kept as it was, because the new {output_name} failed verification and was discarded")
        })?;
    }
    let lost_attributes = runner.outputs.commit(output, Some(&opened.input))?;
    for warning in warnings.into_iter().chain(lost_attributes).chain(flaws.padding_note()) {
        runner.warn(&source, warning);
    }
    if opened.input.is_resized() {
        let effect = format!("{output_name} may lack its latest bytes");
        runner.warn(&source, format!("its size changed while it was read, so {effect}"));
    }
    if let Some(recovery) = recovery.filter(|recovery| recovery.is_damaged) {
        bail!("{recovery}; written to {output_name}");
    }

    if replaces_input {
        warn_of_links(runner, &opened);
    } else if runner.job.removes_inputs {
        if let Some(damage) = flaws.damage() {
            runner.warn(&source, damage);
        }
        if let Some(reason) = remove(runner, opened, is_new_file)? {
            runner.warn(&source, format!("kept, because {reason}"));
        }
    } else if let Some(warning) = flaws.damage_warning() {
        runner.warn(&source, warning);
    }
    if runner.job.shows_summary.holds(is_terminal_free) {
        say(format_args!("{}: {summary}, {output_name}", source.name()));
    }
    if let Some(recovery) = recovery {
        runner.warn(&source, recovery);
    }
    Ok(())
}

/// A test or a dry run fails on any damage, even if parity makes up for it.
fn finish_test(runner: &Runner<'_>, opened: &Opened, written: &Written) -> Result<()> {
    let flaws = runner.coder.flaws.take();
    if let Some(note) = flaws.padding_note() {
        runner.warn(&opened.source, note);
    }
    match (written.recovery, flaws.damage_warning()) {
        (Some(recovery), _) if recovery.is_damaged => bail!("{recovery}"),
        (Some(recovery), Some(warning)) => bail!("{recovery}; {warning}"),
        (None, Some(warning)) => bail!(warning),
        (Some(recovery), None) => runner.warn(&opened.source, recovery),
        (None, None) => runner.summarize(&opened.source, &written.summary),
    }
    Ok(())
}

/// Fails unless the .huf that was `written` passes the `check`.
fn verify(coder: &mut Coder<'_>, mut written: impl Read + Seek + Send, check: Check) -> Result<()> {
    let contents = match (coder.hash_of_contents(&mut written), check) {
        // So a folder of patches can get parity without all their bases.
        (Err(error), Check::CopiedChunks(_)) if lacks_base_or_table(&error) => None,
        (decoded, _) => Some(decoded.map_err(advice::suggest_flag)?),
    };
    ensure!(coder.flaws.take().damaged == 0, "it is damaged already");
    let is_same = match check {
        Check::Decodes | Check::CopiedChunks(None) => true,
        Check::Contents(hash) => contents == Some(hash),
        Check::CopiedChunks(Some(hash)) => {
            written.rewind()?;
            hash_of_streams(written)? == hash
        }
    };
    ensure!(is_same, "it holds other bytes than were read");
    Ok(())
}

/// Whether decoding has failed only for want of another file.
pub fn lacks_base_or_table(error: &Error) -> bool {
    matches!(
        error,
        Error::MissingBase { .. }
            | Error::WrongBase { .. }
            | Error::MissingTable { .. }
            | Error::WrongTable { .. }
    )
}

/// An input may have been replaced under only one of its names.
fn warn_of_links(runner: &Runner<'_>, opened: &Opened) {
    if opened.input.other_links() > 0 {
        let state = if matches!(runner.job.mode, Mode::Repair) { "damaged" } else { "old" };
        let warning = format!("it had other hard links, which still hold the {state} bytes");
        runner.warn(&opened.source, warning);
    }
}

/// Carries out `--rm`, or returns the reason why the input is kept.
fn remove(
    runner: &mut Runner<'_>,
    opened: Opened,
    is_output_a_file: bool,
) -> Result<Option<String>> {
    if runner.outputs.is_protected(&opened.input) {
        return Ok(Some("it is the table or the base".into()));
    }
    match runner.dependents.reason_to_keep(&opened)? {
        Some(reason) => Ok(Some(reason)),
        None => Ok(opened.input.remove(is_output_a_file)?.map(String::from)),
    }
}

#[cfg(test)]
mod tests {
    use std::io::Cursor;

    use clap::Parser;
    use huff::Options;

    use super::*;
    use crate::cli::{
        args::{self, Job},
        run::{coder::hash_of, settings::Settings},
    };

    #[test]
    fn an_intact_stream_of_other_bytes_fails_verification() {
        let Ok(Job::Files(job)) = args::resolve(Parser::parse_from(["huff"])) else { panic!() };
        let settings =
            Settings { reading: Options::new(), writing: Options::new(), base: None, table: None };
        let mut coder = Coder::new(&job, settings);
        for check in [
            Check::Contents(hash_of(|hashed| hashed.write_all(b"original")).unwrap()),
            Check::CopiedChunks(hash_of_streams(&huff::compress(b"original")[..]).ok()),
        ] {
            let mut verify = |bytes| verify(&mut coder, Cursor::new(huff::compress(bytes)), check);
            verify(b"original").unwrap();
            assert!(verify(b"originaL").unwrap_err().to_string().contains("other bytes"));
        }
    }
}
