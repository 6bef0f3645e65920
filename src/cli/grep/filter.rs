//! `--include`, `--exclude` and `--exclude-dir`.

use std::{iter, path::Path};

use anyhow::Result;
use globset::{Glob, GlobMatcher};

use crate::cli::{
    args::{NameRule, SearchJob},
    files::Source,
    formats,
};

/// Decides by their names which files are searched.
pub struct Filter {
    rules: Vec<Rule>,
    excluded_folders: Vec<GlobMatcher>,
}

struct Rule {
    glob: GlobMatcher,
    /// Whether it came from `--include`, and not from `--exclude`.
    includes: bool,
}

impl Filter {
    pub fn new(job: &SearchJob) -> Result<Self> {
        let mut rules = Vec::new();
        for NameRule { glob, includes } in &job.name_rules {
            rules.push(Rule { glob: Glob::new(glob)?.compile_matcher(), includes: *includes });
        }
        let mut excluded_folders = Vec::new();
        for glob in &job.excluded_folders {
            excluded_folders.push(Glob::new(glob.trim_end_matches('/'))?.compile_matcher());
        }
        Ok(Self { rules, excluded_folders })
    }

    /// Whether to leave out a folder that was found `depth` folders down. For one that the command
    /// line names, a glob may match its path from any slash on.
    pub fn skips_folder(&self, path: &Path, depth: usize) -> bool {
        let mut rest = path.components();
        iter::from_fn(|| Some(rest.as_path()).filter(|_| rest.next().is_some()))
            .filter(|ending| depth == 0 || ending.components().count() == 1)
            .any(|ending| self.excluded_folders.iter().any(|glob| glob.is_match(ending)))
    }

    /// The last glob that matches decides. If none does, a file is taken unless the first glob
    /// came from `--include`. Standard input is always taken.
    pub fn takes(&self, source: &Source) -> bool {
        let Some(first) = self.rules.first() else { return true };
        if source.named_path().is_none() {
            return true;
        }
        // A glob may match a.log.gz.huf as a.log.gz or as a.log too. For a file that the command
        // line names, it may also match the whole path.
        let layers = Vec::from_iter(iter::successors(Some(source.clone()), formats::inner_source));
        let matches = |rule: &&Rule| {
            layers.iter().map(Source::path).any(|path| {
                path.file_name().is_some_and(|name| rule.glob.is_match(name))
                    || (source.depth() == 0 && rule.glob.is_match(path))
            })
        };
        self.rules.iter().rfind(matches).map_or(!first.includes, |rule| rule.includes)
    }
}
