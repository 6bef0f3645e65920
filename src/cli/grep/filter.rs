//! `--include` and `--exclude`.

use std::{iter, path::Path};

use anyhow::Result;
use globset::{Glob, GlobMatcher};

use crate::cli::{files::Source, formats};

/// Each glob, with whether it includes.
pub struct Filter(Vec<(GlobMatcher, bool)>);

impl Filter {
    pub fn new(globs: &[(String, bool)]) -> Result<Self> {
        let compile =
            |(glob, includes): &(String, bool)| Ok((Glob::new(glob)?.compile_matcher(), *includes));
        globs.iter().map(compile).collect::<Result<_>>().map(Self)
    }

    /// The last glob that matches decides. If none does, a file is taken unless the first includes.
    pub fn takes(&self, source: &Source) -> bool {
        let (Some((_, first)), Some(_)) = (self.0.first(), source.named_path()) else {
            return true;
        };
        // a.log.gz.huf is known as a.log.gz and a.log too, and a file that was named by its path.
        let layers = Vec::from_iter(iter::successors(Some(source.clone()), formats::inner_source));
        let names = layers.iter().map(Source::path).flat_map(|path| {
            [path.file_name().map(Path::new), (source.depth() == 0).then_some(path)]
        });
        let names = Vec::from_iter(names.flatten());
        let last = self.0.iter().rfind(|(glob, _)| names.iter().any(|name| glob.is_match(name)));
        last.map_or(!first, |&(_, includes)| includes)
    }
}
