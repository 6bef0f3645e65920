//! Compressing an input as it is.

use std::path::Path;

use anyhow::Result;

use super::{
    Runner,
    ahead::Early,
    coder::SIGNATURE_LEN,
    finish::{Check, Written},
    naming::Naming,
    settings::Recipe,
};
use crate::cli::{
    args::{Compression, Formats},
    files::{Source, Target},
    formats::{Kind, Opened},
};

/// Writes the .huf of `opened`.
pub fn compress(
    runner: &mut Runner<'_>,
    opened: &Opened,
    compression: Compression,
    early: Option<Early>,
) -> Result<Written> {
    let target = runner.target(opened, Naming::Compressed)?;
    let mut output = runner.create(opened, &target)?;
    let recipe = Recipe::of(compression).for_target(&runner.outputs, opened, &target);
    let coded = match early {
        Some(early) => early.write_to(&mut output)?,
        None => runner.transfer(opened, &mut output, |coder, input, output| {
            Ok(coder.compress(opened, input, output, recipe)?)
        })?,
    };

    let mut written = Written::compressed(opened, output, coded.sizes);
    written.check = coded.hash.map(Check::Contents);
    written.warnings.extend(warn_of_format(&coded.start, runner.job.formats));
    if opened.source.has_suffix() && matches!(target, Target::Derived(_)) {
        let is_usual = runner.job.sources.suffix.is_usual();
        let ending = if is_usual { ".huf" } else { "a suffix of compressed files" };
        let name = written.output.name();
        written
            .warnings
            .push(format!("already ends in {ending}, and was compressed again to {name}"));
    }
    if runner.job.mode.suggests_level() {
        runner.samples.add(coded.start);
    }
    Ok(written)
}

/// The warning for an input that begins with `start`, if another compressor has written it.
fn warn_of_format(start: &[u8], formats: Formats) -> Option<String> {
    let signature = &start[..start.len().min(SIGNATURE_LEN)];
    // Only the bytes count here, so they get a name without a suffix.
    let kind = Kind::of_bytes(signature, &Source::at(Path::new("")));
    let effect = match (kind, formats) {
        (Kind::Undecodable(".Z"), Formats::AnyCompressor) => ", since it is not decoded",
        (Kind::Other(_), Formats::Huff) => "; --any-format converts it",
        _ => return None,
    };
    Some(format!("is in {} format, and was compressed again{effect}", kind.other_name()?))
}
