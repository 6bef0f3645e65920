//! Compressing what is compressed already, for `--recompress` and `--any-format`.
//!
//! Another format is converted. Of a .huf, only what the flags ask for changes, and all else is kept.

use std::io;

use anyhow::{Context, Result, bail, ensure};
use huff::{BlockKind, Error, Inspector, Summary};

use super::{
    Runner, advice,
    coder::hash_of_streams,
    finish::{Check, Written, lacks_base_or_table},
    flaws::Flaws,
    naming::Naming,
    resources::{self, Share},
    settings::Recipe,
};
use crate::cli::{
    args::{Coding, Compression, Destination},
    files::Target,
    formats::{self, Format, Kind, Opened},
};

/// Returns `None` if the input is left as it is.
pub fn recompress(
    runner: &mut Runner<'_>,
    opened: &Opened,
    compression: Compression,
    recodes_all: bool,
) -> Result<Option<Written>> {
    if !opened.kind.is_huff() {
        return match reason_not_to_convert(opened)? {
            Some(reason) => leave_alone(runner, opened, &reason).map(|()| None),
            None => {
                // In a folder, the flags may be meant for the .huf files beside this one.
                let Coding { base, table, .. } = &runner.job.coding;
                if opened.source.depth() == 0 && (base.is_some() || table.is_some()) {
                    let warning = "converted without a base or a table; --any-format would use one";
                    runner.warn(&opened.source, warning);
                }
                convert(runner, opened, Recipe::self_contained(compression))
            }
        };
    }
    let explain = |error| advice::explain(error, opened, 0);
    let summary = opened.summary().map_err(explain)?;
    // A file does not record its level, so recoding it unasked could make it larger.
    if recodes_all || summary.is_level_0 {
        let mut recipe = Recipe::of(inherit(compression, &summary)?);
        recipe.uses_base = summary.base.is_some();
        recipe.uses_table =
            runner.job.coding.table.is_some() && needs_table(opened).map_err(explain)?;
        return convert(runner, opened, recipe);
    }

    if let Some(flag) = compression.flag_that_needs_recoding() {
        runner.warn(&opened.source, format!("not recoded with {flag}, because no level is given"));
    }
    let new_parity =
        compression.parity.filter(|&percent| changes_parity(percent, &summary, opened));
    match new_parity {
        Some(1..) if summary.streams > 1 => {
            let warning = format!(
                "each of its {} joined streams has parity of its own; with a level they become one \
                 stream, which survives longer bursts of damage",
                summary.streams
            );
            runner.warn(&opened.source, warning);
        }
        Some(_) => {}
        None => Flaws::of(&summary).warnings().for_each(|it| runner.warn(&opened.source, it)),
    }
    copy_chunks(runner, opened, new_parity)
}

/// Whether `--any-format` converts this input. It compresses any other as it is.
pub fn is_convertible(opened: &Opened) -> Result<bool> {
    Ok(matches!(opened.kind, Kind::Other(_)) && reason_not_to_convert(opened)?.is_none())
}

/// A format such as .svgz or .bam must get its own bytes back, and a walk through a folder cannot ask
/// the user.
fn reason_not_to_convert(opened: &Opened) -> Result<Option<String>> {
    let is_found = opened.source.depth() > 0;
    Ok(Some(match opened.kind {
        Kind::Plain => "it is not compressed".into(),
        Kind::Undecodable(name) => format!("it is in {name} format, which is not decoded"),
        Kind::Other(_) if is_found && formats::original_name(opened.source.path()).is_none() => {
            "its suffix is not that of an archive".into()
        }
        Kind::Other(Format::Gzip)
            if is_found && formats::is_bgzf(&opened.input).context("cannot read")? =>
        {
            "it is in BGZF format, which other programs index".into()
        }
        _ => return Ok(None),
    }))
}

/// Decodes `opened`, and compresses its contents. Returns `None` if the input is left as it is.
pub fn convert(
    runner: &mut Runner<'_>,
    opened: &Opened,
    recipe: Recipe,
) -> Result<Option<Written>> {
    let naming = if opened.kind.is_huff() { Naming::Same } else { Naming::Converted };
    let target = runner.target(opened, naming)?;
    // A conversion that could not remove its input would be in the way of the next attempt.
    let gives_up_input = matches!(target, Target::InPlace(_)) || runner.job.removes_inputs;
    if is_protected(runner, opened, &target) || (gives_up_input && is_needed(runner, opened)?) {
        return Ok(None);
    }
    let mut output = runner.create(opened, &target)?;
    let recipe =
        Recipe { memory: Share::Half, ..recipe.for_target(&runner.outputs, opened, &target) };
    let coded = runner.transfer(opened, &mut output, |coder, input, output| {
        let options = resources::limit_memory(coder.settings.reading.clone(), Share::Half);
        let contents = opened.kind.decode(input, &options, resources::memory().hard / 2)?;
        match coder.compress(opened, contents, output, recipe) {
            Err(Error::Read(cause)) => Err(advice::read_error(cause).into()),
            coded => Ok(coded?),
        }
    })?;
    let mut written = Written::compressed(opened, output, coded.sizes);
    written.check = coded.hash.map(Check::Contents);
    Ok(Some(written))
}

/// Keeps the chunks of a .huf as they are, with this percentage of `new_parity` or else with their own.
/// Returns `None` if the input is left as it is.
fn copy_chunks(
    runner: &mut Runner<'_>,
    opened: &Opened,
    new_parity: Option<u32>,
) -> Result<Option<Written>> {
    let target = runner.target(opened, Naming::Same)?;
    if let Target::InPlace(_) = target {
        if new_parity.is_none() {
            runner.summarize(&opened.source, "left alone; with a level it would be recoded");
            return Ok(None);
        }
        if is_protected(runner, opened, &target) || is_needed(runner, opened)? {
            return Ok(None);
        }
    }
    let mut output = runner.create(opened, &target)?;
    let can_be_read_back = output.is_new_file();
    let (sizes, hash) = runner.transfer(opened, &mut output, |coder, input, output| {
        // What goes to a pipe cannot be read back or taken back, so the chunks are checked first.
        if !can_be_read_back && let Some(packed) = opened.reread() {
            match coder.decompressor.decompress_stream(packed, io::sink()) {
                Err(error) if !lacks_base_or_table(&error) => return Err(error.into()),
                // Copying meets the same flaws again.
                _ => _ = coder.flaws.take(),
            }
        }
        let hash = opened.reread().map(hash_of_streams).transpose()?;
        opened.input.restart();
        let options = coder.settings.reading.clone();
        let sizes = match new_parity {
            Some(percent) => huff::rewrap(input, output, &options.parity(percent))?,
            None => huff::repair(input, output)?,
        };
        Ok((sizes, hash))
    })?;
    let mut written = Written::compressed(opened, output, sizes);
    written.check = Some(Check::CopiedChunks(hash));
    Ok(Some(written))
}

/// Whether `target` would replace the table or the base. It then says so.
fn is_protected(runner: &Runner<'_>, opened: &Opened, target: &Target) -> bool {
    let stays = matches!(target, Target::InPlace(_)) && runner.outputs.is_protected(&opened.input);
    if stays {
        runner.warn(&opened.source, "left alone, because it is the table or the base");
    }
    stays
}

/// Whether a patch needs the very bytes of `opened`. It then says so.
fn is_needed(runner: &mut Runner<'_>, opened: &Opened) -> Result<bool> {
    let Some(reason) = runner.dependents.reason_to_keep(opened)? else { return Ok(false) };
    leave_alone(runner, opened, &reason).map(|()| true)
}

/// This is a warning, or an error if the caller is waiting for this very output.
fn leave_alone(runner: &Runner<'_>, opened: &Opened, reason: &str) -> Result<()> {
    let source = &opened.source;
    let is_awaited = source.named_path().is_none()
        || matches!(runner.job.destination, Destination::File(_) | Destination::Stdout);
    ensure!(source.depth() > 0 || !is_awaited, "not recompressed, because {reason}");
    runner.warn(source, format_args!("left alone, because {reason}"));
    Ok(())
}

/// `compression` with the file's own window and parity, where the flags leave those open.
fn inherit(mut compression: Compression, summary: &Summary) -> Result<Compression> {
    compression.window = compression.window.or(summary.window);
    compression.parity = compression.parity.or(Some(summary.parity_percent));
    if let Some(flag) = compression.flag_against_parity() {
        bail!("it has parity, which it cannot keep with {flag}; --parity=0 removes it");
    }
    Ok(compression)
}

/// Where streams are joined, or may be, some may have other parity than the summary tells.
fn changes_parity(percent: u32, summary: &Summary, opened: &Opened) -> bool {
    percent != summary.parity_percent
        || (percent > 0 && summary.streams > 1)
        || !opened.input.is_file()
}

/// Whether any block was coded with a shared table. A pipe cannot be looked through first, but it
/// is not replaced either.
fn needs_table(opened: &Opened) -> Result<bool, Error> {
    let Some(packed) = opened.reread() else { return Ok(true) };
    let mut is_needed = false;
    Inspector::new(packed).for_each_block(|block| {
        is_needed |= matches!(block.kind, BlockKind::Shared(_));
        Ok::<_, Error>(())
    })?;
    opened.input.restart();
    Ok(is_needed)
}
