//! `--include` and `--exclude`.

use std::iter;

use anyhow::Result;
use globset::{Glob, GlobMatcher};

use crate::cli::{args::NameRule, files::Source, formats};

/// Decides by their names which files are searched.
pub struct Filter(Vec<Rule>);

struct Rule {
    glob: GlobMatcher,
    /// Whether it came from `--include`, and not from `--exclude`.
    includes: bool,
}

impl Filter {
    pub fn new(name_rules: &[NameRule]) -> Result<Self> {
        let mut rules = Vec::new();
        for NameRule { glob, includes } in name_rules {
            rules.push(Rule { glob: Glob::new(glob)?.compile_matcher(), includes: *includes });
        }
        Ok(Self(rules))
    }

    /// The last glob that matches decides. If none does, a file is taken unless the first glob
    /// came from `--include`. Standard input is always taken.
    pub fn takes(&self, source: &Source) -> bool {
        let Some(first) = self.0.first() else { return true };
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
        self.0.iter().rfind(matches).map_or(!first.includes, |rule| rule.includes)
    }
}
