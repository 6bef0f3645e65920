//! Finding the patches that need the very bytes of a compressed file, before those are given up.
//!
//! huff makes a patch from the contents of its base. But 1.4 took a .gz, or a .huf with a damaged
//! signature, as it was, and those bytes cannot be made again from the contents.

use std::{
    collections::{HashMap, HashSet},
    fs, io,
    path::PathBuf,
};

use huff::{BaseId, Inspector};

use super::{advice::reopen, digest::Digest};
use crate::cli::{
    args::Sources,
    files::{self, Source, Wanted},
    formats::{Kind, Opened},
};

/// The patches among a run's inputs, and in the folders of those that were asked about.
pub struct Dependents<'a> {
    /// `None` once they have been looked through.
    sources: Option<&'a Sources>,
    folders: HashSet<PathBuf>,
    /// The name of each patch with its base, by the length of that.
    patches: HashMap<u64, Vec<(String, BaseId)>>,
}

impl<'a> Dependents<'a> {
    /// Reads nothing yet.
    pub fn among(sources: &'a Sources) -> Self {
        Self { sources: Some(sources), folders: HashSet::new(), patches: HashMap::new() }
    }

    /// Why an input must stay as it is, if a patch needs it so.
    pub fn reason_to_keep(
        &mut self,
        source: &Source,
        opened: &Opened,
    ) -> io::Result<Option<String>> {
        let (Kind::Other(_) | Kind::DamagedHuff, Some(path), Some(len)) =
            (opened.kind, source.named_path(), opened.input.len())
        else {
            return Ok(None);
        };
        if let Some(sources) = self.sources.take() {
            sources.walk(Wanted::All, None).flatten().for_each(|found| self.note(&found));
        }
        let folder = files::folder_of(path);
        if self.folders.insert(folder.into()) {
            let entries = fs::read_dir(folder).into_iter().flatten().flatten();
            entries.for_each(|entry| self.note(&Source::at(&entry.path())));
        }
        let Some(candidates) = self.patches.get(&len) else { return Ok(None) };
        let mut digest = Digest::default();
        io::copy(&mut fs::File::open(path)?, &mut digest)?;
        let patch = candidates.iter().find(|(_, base)| base.hash == digest.value());
        Ok(patch.map(|(patch, _)| {
            format!(
                "{patch} is a patch from its compressed bytes; first run huff -6 --recompress \
                 --patch-from {} {patch}",
                source.name()
            )
        }))
    }

    fn note(&mut self, source: &Source) {
        let opened = reopen(source).filter(|opened| opened.kind.is_huff());
        if let Some(base) = opened.as_ref().and_then(base_of) {
            self.patches.entry(base.len).or_default().push((source.name(), base));
        }
    }
}

/// A patch may be joined to other streams. But a file with parity would have to be read whole to
/// find that out, so only its start is asked.
fn base_of(opened: &Opened) -> Option<BaseId> {
    let start = Inspector::new(opened.packed()).summary_of_start().ok()?;
    if start.base.is_some() || start.parity_percent > 0 {
        return start.base;
    }
    Inspector::new(opened.reread().ok()?).summary().ok()?.base
}
