//! Where the output of an input goes.

use anyhow::{Context, Result, bail, ensure};

use super::{action::Action, advice};
use crate::cli::{
    args::Targets,
    files::{Outputs, Source, Suffix, Target},
    formats::{self, Kind},
};

pub fn target(
    source: &Source,
    kind: Kind,
    action: Action,
    targets: &Targets,
    suffix: &Suffix,
    outputs: &Outputs,
) -> Result<Target> {
    if let Some(path) = &targets.output {
        return Ok(Target::given(path));
    }
    let Some(path) = source.named_path().filter(|_| !targets.stdout) else {
        ensure!(targets.output_dir.is_none(), "has no name to use in --output-dir; use -o");
        return Ok(Target::Stdout);
    };
    let contents = formats::original_name(path);
    let keeps_name = match action {
        Action::Recode(_) => kind.is_huff(),
        Action::Rewrap(_) | Action::Keep | Action::Repair => true,
        Action::Compress(_) | Action::Decode(..) | Action::Salvage => false,
    };
    let renamed = match (action, source.without_suffix()) {
        _ if keeps_name => path.into(),
        (Action::Compress(_), _) => suffix.added_to(path),
        (Action::Recode(_), _) => suffix.added_to(contents.as_deref().unwrap_or(path)),
        (_, Some(original)) => original.into(),
        (Action::Decode(Kind::Other(_), _), None) => {
            contents.context("the name has no known suffix; name the output with -o, or use -c")?
        }
        // For `huff decompress a.gz`, it is the format that is wrong, and not the name.
        _ if kind.other_name().is_some() => return Err(advice::not_huff(kind)),
        _ => bail!("the name does not end in {suffix}; name the output with -o, or use -c"),
    };
    Ok(match &targets.output_dir {
        Some(folder) => Target::Derived(outputs.path_in(folder, &renamed, source.depth())?),
        None if keeps_name => Target::InPlace(renamed),
        None => Target::Derived(renamed),
    })
}
