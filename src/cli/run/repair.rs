//! `--repair`: restoring a damaged file from its parity, byte for byte.
//!
//! One pass repairs, and decodes no chunk. A second pass decodes them: `finish` reads the new file
//! back, and where there is none, the input is decoded instead.

use std::{
    io::{self, Read, Seek, SeekFrom, Write},
    mem,
};

use anyhow::{Result, bail};
use indicatif::HumanBytes;

use super::{
    Runner, advice,
    finish::{Check, Written},
    flaws::Flaws,
    naming::Naming,
};
use crate::cli::{
    files::{self, Input, Output, Target},
    formats::Opened,
};

/// Writes `opened` as it was before any damage. Returns `None` if it would replace an intact file.
pub fn repair(runner: &mut Runner<'_>, opened: &Opened) -> Result<Option<Written>> {
    let target = runner.target(opened, Naming::Same)?;
    let is_in_place = matches!(target, Target::InPlace(_)) && opened.input.is_file();
    let repaired = write_repaired(runner, opened, &target);
    let flaws = runner.coder.flaws.take();
    // An intact file needs no output, so it does not matter if none could be created.
    if is_in_place && flaws.damaged == 0 && is_intact(runner, opened)? {
        return Ok(None);
    }
    let output = repaired?;
    // huff 1.4 may have made a patch from the very bytes of this damaged file.
    if is_in_place && let Some(reason) = runner.dependents.reason_to_keep(opened)? {
        bail!("not repaired, because {reason}");
    }

    let mut written = Written::new(output, format!("{} read", HumanBytes(opened.input.offset())));
    written.check = Some(Check::Decodes);
    if !written.output.is_new_file() && !opened.input.is_file() {
        let warning =
            "its chunks were not checked, since neither end is a file; huff test checks them";
        written.warnings.push(warning.into());
    }
    written.warnings.extend(flaws.padding_note());
    if flaws.damaged > 0 {
        written.warnings.push(format!("repaired {}", HumanBytes(flaws.damaged)));
    }
    Ok(Some(written))
}

/// An output that is to replace the input stays empty unless there is damage. So an intact file
/// takes no room on the disk, however large it is.
fn write_repaired(runner: &mut Runner<'_>, opened: &Opened, target: &Target) -> Result<Output> {
    let mut output = runner.create(opened, target)?;
    // What goes to a pipe cannot be read back or taken back, so the chunks are checked first.
    if !output.is_new_file() && opened.input.is_file() {
        decode_input(runner, opened)?;
    }
    let waits_for_damage = output.replaces_input();
    runner.transfer(opened, &mut output, |coder, input, mut output| {
        // Up to the first damage, the repaired bytes are the input's own. The library reports a
        // group's damage before it writes that group.
        let mut held_back = 0;
        let repaired = files::watch(io::sink(), |bytes| {
            if waits_for_damage && !coder.flaws.has_damage() {
                held_back += bytes.len() as u64;
                return Ok(());
            }
            if held_back > 0 {
                copy_start(&opened.input, mem::take(&mut held_back), &mut output)?;
            }
            output.write_all(bytes)
        });
        Ok(coder.decompressor.repair_stream(input, repaired)?)
    })?;
    Ok(output)
}

/// Copies the first `len` bytes of a regular file, and goes back to where it was being read.
fn copy_start(mut input: &Input, len: u64, output: &mut impl Write) -> io::Result<()> {
    let offset = input.offset();
    input.restart();
    io::copy(&mut input.take(len), output)?;
    input.seek(SeekFrom::Start(offset)).map(drop)
}

/// Whether a regular file decodes without any repair. It then says so.
fn is_intact(runner: &mut Runner<'_>, opened: &Opened) -> Result<bool> {
    let flaws = decode_input(runner, opened)?;
    if flaws.damaged == 0 {
        if let Some(note) = flaws.padding_note() {
            runner.warn(&opened.source, note);
        }
        runner.summarize(&opened.source, "intact, and left alone");
    }
    Ok(flaws.damaged == 0)
}

/// Checks every chunk of a regular file, and leaves the file at its start.
fn decode_input(runner: &mut Runner<'_>, opened: &Opened) -> Result<Flaws> {
    opened.input.restart();
    let decoded = runner.coder.decompressor.decompress_stream(opened.reader(), io::sink());
    decoded.map_err(|error| advice::explain(error, opened, 0))?;
    opened.input.restart();
    Ok(runner.coder.flaws.take())
}
