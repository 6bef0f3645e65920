//! Where the output of an input goes, and creating it there.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};

use super::{Runner, advice, decompress::decoded_as};
use crate::cli::{
    args::Destination,
    files::{Output, Target},
    formats::{self, Kind, Opened},
};

/// How an output is named after its input.
#[derive(Clone, Copy, PartialEq)]
pub enum Naming {
    /// `a` becomes `a.huf`.
    Compressed,
    /// `a.gz` becomes `a.huf`.
    Converted,
    /// `a.huf` or `a.gz` becomes `a`.
    Decompressed,
    /// The name stays, so in the same folder the output replaces the input.
    Same,
}

impl Runner<'_> {
    /// Where the output of `opened` goes.
    pub(super) fn target(&self, opened: &Opened, naming: Naming) -> Result<Target> {
        Ok(match (&self.job.destination, opened.source.named_path()) {
            (Destination::Nowhere, _) => Target::Nowhere,
            (Destination::File(path), _) => Target::Given(path.clone()),
            (Destination::Stdout, _) | (Destination::BesideInput, None) => Target::Stdout,
            (Destination::BesideInput, Some(path)) if naming == Naming::Same => {
                Target::InPlace(path.into())
            }
            (Destination::BesideInput, Some(path)) => {
                Target::Derived(self.rename(opened, path, naming)?)
            }
            (Destination::Folder(folder), Some(path)) => {
                let renamed = self.rename(opened, path, naming)?;
                Target::Derived(self.outputs.path_in(folder, &renamed, opened.source.depth())?)
            }
            (Destination::Folder(_), None) => bail!("has no name to use in --output-dir; use -o"),
        })
    }

    fn rename(&self, opened: &Opened, path: &Path, naming: Naming) -> Result<PathBuf> {
        const REMEDY: &str = "name the output with -o, or use -c";
        let suffix = &self.job.sources.suffix;
        Ok(match (naming, opened.source.without_suffix()) {
            (Naming::Same, _) => path.into(),
            (Naming::Compressed, _) => suffix.added_to(path),
            (Naming::Converted, _) => {
                suffix.added_to(formats::original_name(path).as_deref().unwrap_or(path))
            }
            (Naming::Decompressed, Some(original)) => original.into(),
            _ if matches!(decoded_as(opened, self.job.formats), Kind::Other(_)) => {
                let original = formats::original_name(path);
                original.with_context(|| format!("the name has no known suffix; {REMEDY}"))?
            }
            // For `huff decompress a.gz`, it is the format that is wrong, and not the name.
            _ if opened.kind.other_name().is_some() => return Err(advice::not_huff(opened.kind)),
            _ => bail!("the name does not end in {suffix}; {REMEDY}"),
        })
    }

    /// Opens `target` for what is made from `opened`.
    pub(super) fn create(&self, opened: &Opened, target: &Target) -> Result<Output> {
        let mut output = self.outputs.create(target, Some(&opened.input))?;
        if !self.job.mode.decodes() && !self.job.is_forced {
            output.refuse_terminal()?;
        }
        if self.job.mode.decodes() && self.job.uses_holes {
            output.allow_holes();
        }
        Ok(output)
    }
}
