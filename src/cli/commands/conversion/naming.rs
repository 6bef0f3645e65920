//! Where the output of an input goes.

use std::path::Path;

use anyhow::{Result, anyhow, bail, ensure};

use super::{advice, intake::Intake};
use crate::cli::{
    args::Targets,
    files::{Input, Outputs, Source, Suffix, Target},
    formats,
};

pub fn target(
    (source, intake): (&Source, Intake),
    is_compressing: bool,
    (targets, suffix): (&Targets, &Suffix),
    outputs: &Outputs,
) -> Result<Target> {
    if let Some(path) = &targets.output {
        return Ok(Target::given(path));
    }
    let Some(path) = source.named_path().filter(|_| !targets.stdout) else {
        ensure!(targets.output_dir.is_none(), "has no name to use in --output-dir; use -o");
        return Ok(Target::Stdout);
    };
    let is_foreign = matches!(intake, Intake::From(_));
    let contents = is_foreign.then(|| formats::original_name(path)).flatten();
    let renamed = match (is_compressing, source.without_suffix(), contents) {
        _ if intake == Intake::FromHuff => path.into(),
        (true, _, contents) => suffix.added_to(contents.as_deref().unwrap_or(path)),
        (false, Some(original), _) => original.into(),
        (false, None, Some(contents)) => contents,
        (false, None, None) if is_foreign => {
            bail!("the name has no known suffix; name the output with -o, or use -c")
        }
        (false, None, None) => return Err(explain_missing_suffix(path, suffix)),
    };
    Ok(match &targets.output_dir {
        Some(folder) => Target::Derived(outputs.path_in(folder, &renamed, source.depth())?),
        None if intake == Intake::FromHuff => Target::InPlace(renamed),
        None => Target::Derived(renamed),
    })
}

/// The error for a name without the suffix. For `huff decompress a.gz`, it says that the file is
/// gzip's, and not that the name is wrong.
fn explain_missing_suffix(path: &Path, suffix: &Suffix) -> anyhow::Error {
    let input = path.is_file().then(|| Input::open(path).ok()).flatten();
    match input.map(|input| huff::Inspector::new(input.seekable()).sizes()) {
        Some(Err(error @ huff::Error::NotHuff { looks_like: Some(_), .. })) => {
            advice::suggest_flag(error)
        }
        _ => anyhow!("the name does not end in {suffix}; name the output with -o, or use -c"),
    }
}
