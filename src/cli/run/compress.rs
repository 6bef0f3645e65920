//! Compressing an input as it is.

use std::path::Path;

use anyhow::Result;

use super::{
    Run,
    ahead::Early,
    coder::SIGNATURE_LEN,
    finish::{Check, Written},
    naming::Naming,
    settings::Recipe,
};
use crate::cli::{
    args::{Formats, Method},
    files::{Source, Target},
    formats::{Kind, Opened},
};

/// Writes the .huf of `opened`.
pub fn compress(
    run: &mut Run<'_>,
    opened: &Opened,
    method: Method,
    early: Option<Early>,
) -> Result<Written> {
    let target = run.target(opened, Naming::Compressed)?;
    let mut output = run.create(opened, &target)?;
    let recipe = Recipe::of(method).for_target(&run.outputs, opened, &target);
    let coded = match early {
        Some(early) => early.write_to(&mut output)?,
        None => run.transfer(opened, &mut output, |coder, input, output| {
            Ok(coder.compress(opened, input, output, recipe)?)
        })?,
    };

    let mut written = Written::compressed(opened, output, coded.sizes);
    written.check = coded.hash.map(Check::Contents);
    written.warnings.extend(warn_of_format(&coded.start, run.job.formats));
    if opened.source.has_suffix() && matches!(target, Target::Derived(_)) {
        let is_usual = run.job.sources.suffix.is_usual();
        let ending = if is_usual { ".huf" } else { "a suffix of compressed files" };
        let name = written.output.name();
        written
            .warnings
            .push(format!("already ends in {ending}, and was compressed again to {name}"));
    }
    if run.job.mode.suggests_level() {
        run.samples.add(coded.start);
    }
    Ok(written)
}

/// The warning for an input that begins with `start`, if another compressor has written it.
fn warn_of_format(start: &[u8], formats: Formats) -> Option<String> {
    let signature = &start[..start.len().min(SIGNATURE_LEN)];
    // Only the bytes count here, so they get a name without a suffix.
    let kind = Kind::of_bytes(signature, &Source::at(Path::new("")));
    let effect = match (kind, formats) {
        (Kind::Undecodable(".Z"), Formats::Compressed) => ", since it is not decoded",
        (Kind::Other(_), Formats::Huff) => "; --any-format converts it",
        _ => return None,
    };
    Some(format!("is in {} format, and was compressed again{effect}", kind.other_name()?))
}
