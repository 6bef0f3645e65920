//! Finding the patches that need the very bytes of a compressed file, before those are given up.
//!
//! huff makes a patch from the contents of its base. But where the base was a .gz, or a .huf with
//! a damaged signature, huff 1.4 made it from the compressed bytes, which the contents do not give
//! back.

use std::{
    collections::{HashMap, HashSet},
    fs, io,
    path::{Path, PathBuf},
};

use huff::{BaseId, Inspector};

use super::{advice::reopen, coder::hash_of};
use crate::cli::{
    args::Sources,
    files::{self, Source, Wanted},
    formats::{Kind, Opened},
};

/// The patches among a job's inputs, and in the folders of the inputs that are to be given up.
pub struct Dependents<'a> {
    /// `None` once they have been looked through.
    sources: Option<&'a Sources>,
    /// The folders that have been listed, and those whose regular files a walk has found.
    listed: HashSet<PathBuf>,
    walked: HashSet<PathBuf>,
    /// The name and the base of each patch, by the length of the base.
    patches: HashMap<u64, Vec<(String, BaseId)>>,
}

impl<'a> Dependents<'a> {
    /// Reads nothing yet.
    pub fn among(sources: &'a Sources) -> Self {
        Self {
            sources: Some(sources),
            listed: HashSet::new(),
            walked: HashSet::new(),
            patches: HashMap::new(),
        }
    }

    /// Why an input must stay as it is, if a patch needs it so.
    pub fn reason_to_keep(&mut self, opened: &Opened) -> io::Result<Option<String>> {
        let source = &opened.source;
        let (Kind::Other(_) | Kind::DamagedHuff, Some(path), Some(len)) =
            (opened.kind, source.named_path(), opened.input.len())
        else {
            return Ok(None);
        };
        self.look_through_sources();
        self.look_through(files::folder_of(path));
        let Some(candidates) = self.patches.get(&len) else { return Ok(None) };
        let hash = hash_of(|hashed| io::copy(&mut fs::File::open(path)?, hashed))?;
        let patch = candidates.iter().find(|(_, base)| base.hash == hash);
        Ok(patch.map(|(patch, _)| {
            format!(
                "{patch} is a patch from its compressed bytes; first run huff -6 --recompress \
                 --patch-from {} {patch}",
                source.name()
            )
        }))
    }

    fn look_through_sources(&mut self) {
        let Some(sources) = self.sources.take() else { return };
        for found in sources.walk(Wanted::All).flatten() {
            self.note(&found);
            if found.depth() > 0 {
                self.walked.insert(files::folder_of(found.path()).into());
            }
        }
    }

    fn look_through(&mut self, folder: &Path) {
        if !self.listed.insert(folder.into()) {
            return;
        }
        let is_walked = self.walked.contains(folder);
        for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
            // A walk passes over links, which may lead to patches too.
            if !(is_walked && entry.file_type().is_ok_and(|kind| kind.is_file())) {
                self.note(&Source::at(&entry.path()));
            }
        }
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
    let start = Inspector::new(opened.reader()).summary_of_start().ok()?;
    if start.base.is_some() || start.parity_percent > 0 {
        return start.base;
    }
    Inspector::new(opened.reread()?).summary().ok()?.base
}
