//! `--repair`: restoring a damaged file from its parity, byte for byte.

use std::io;

use anyhow::{Result, bail};
use indicatif::HumanBytes;

use super::{
    Run, advice,
    coder::Coder,
    finish::{Check, Written},
    naming::Naming,
};
use crate::cli::{
    files::{self, Target},
    formats::Opened,
};

/// Writes `opened` as it was before any damage. Returns `None` if it would replace an intact file.
pub fn repair(run: &mut Run<'_>, opened: &Opened) -> Result<Option<Written>> {
    let source = &opened.source;
    let target = run.target(opened, Naming::Same)?;
    if matches!(target, Target::InPlace(_)) && opened.input.is_file() {
        if is_intact(&mut run.coder, opened)? {
            if let Some(note) = run.coder.flaws.take().padding_note() {
                run.warn(source, note);
            }
            run.summarize(source, "intact, and left alone");
            return Ok(None);
        }
        if let Some(reason) = run.dependents.reason_to_keep(opened)? {
            bail!("not repaired, because {reason}");
        }
        opened.input.restart();
        run.coder.flaws.take();
    }

    let mut output = run.create(opened, &target)?;
    // Repairing decodes no chunk, so `finish` decodes the new file. Any other output cannot be read
    // back, and the chunks are checked before it gets a byte.
    if !output.is_new_file() && source.named_path().is_some() && opened.input.is_file() {
        let decoded = run.coder.decompressor.decompress_stream(opened.packed(), io::sink());
        decoded.map_err(|error| advice::explain(error, opened, false))?;
        opened.input.restart();
        run.coder.flaws.take();
    }
    run.transfer(opened, &mut output, |coder, input, output| {
        Ok(coder.decompressor.repair_stream(input, output)?)
    })?;

    let mut written = Written::new(output, format!("{} read", HumanBytes(opened.input.offset())));
    written.check = Some(Check::Decodes);
    let flaws = run.coder.flaws.take();
    written.warnings.extend(flaws.padding_note());
    if flaws.damaged > 0 {
        written.warnings.push(format!("repaired {}", HumanBytes(flaws.damaged)));
    }
    Ok(Some(written))
}

/// Decodes `opened` as far as the first damage that its parity repairs. So looking after an intact
/// archive reads it once, and needs no room or right to write.
fn is_intact(coder: &mut Coder<'_>, opened: &Opened) -> Result<bool> {
    let flaws = &coder.flaws;
    let input = files::watch(opened.packed(), |_| {
        if flaws.has_damage() { Err(io::Error::other("damage was found")) } else { Ok(()) }
    });
    let decoded = coder.decompressor.decompress_stream(input, io::sink());
    if flaws.has_damage() {
        return Ok(false);
    }
    decoded.map_err(|error| advice::explain(error, opened, false))?;
    Ok(true)
}
