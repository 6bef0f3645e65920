//! Which files a job takes, and opening them.

use anyhow::Result;

use crate::cli::{
    args::{Destination, FileJob, Formats, Mode},
    files::{Input, Source, Walk, Wanted},
    formats::{self, Kind, Opened},
};

/// Each input in turn. Of a folder, these are the files that the mode can do something with.
pub fn walk(job: &FileJob) -> impl Iterator<Item = Result<Source>> {
    let wanted = match job.mode {
        Mode::Compress { .. } => Wanted::WithoutSuffix,
        Mode::Recompress { .. } => Wanted::All,
        _ if job.formats == Formats::Huff => Wanted::WithSuffix,
        _ => Wanted::All,
    };
    let output_folder = match &job.destination {
        Destination::Folder(folder) => Some(folder.as_path()),
        _ => None,
    };
    let found = Walk { output_folder, ..job.sources.walker(wanted) }.sources(&job.sources.files);
    found.filter(|source| source.as_ref().map_or(true, |source| takes(job, source)))
}

fn takes(job: &FileJob, source: &Source) -> bool {
    if source.depth() == 0 || source.has_suffix() {
        return true;
    }
    match job.mode {
        Mode::Compress { .. } => true,
        Mode::Recompress { .. } => formats::original_name(source.path()).is_some(),
        _ if job.formats == Formats::All => true,
        // A file that cannot be read is taken, so that it is reported in its turn.
        _ => is_in_other_format(source).unwrap_or(true),
    }
}

fn is_in_other_format(source: &Source) -> Result<bool> {
    let Some(input) = source.open()? else { return Ok(false) };
    Ok(matches!(formats::open(source, input)?.kind, Kind::Other(_)))
}

/// Finds out what `input` is, as far as the job needs to know.
pub fn open(job: &FileJob, source: &Source, input: Input) -> Result<Opened> {
    if !job.mode.compresses() && !job.is_forced {
        input.refuse_terminal()?;
    }
    let mut opened = match (job.mode, job.formats) {
        // Plain compression takes any bytes as they are, so it does not wait to learn what they are.
        (Mode::Compress { .. }, Formats::Huff) => Opened::as_plain(source, input),
        _ => formats::open(source, input)?,
    };
    // `--any-format` converts only other formats. A .huf keeps its very bytes, even damaged ones.
    if matches!(job.mode, Mode::Compress { .. }) && opened.kind.is_huff() {
        opened.kind = Kind::Plain;
    }
    // Some file systems have taken data for holes, and the check of `--rm` would not notice.
    if job.uses_holes && !job.removes_inputs && opened.kind == Kind::Plain {
        opened.input.skip_holes();
    }
    Ok(opened)
}
