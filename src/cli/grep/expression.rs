//! All patterns of a search, as one regular expression.

use std::{ops::Range, sync::OnceLock};

use anyhow::{Result, anyhow};
use regex_automata::{
    Anchored, Input, MatchKind,
    meta::{Cache, Regex},
    util::{pool::Pool, syntax},
};

use super::{
    pattern::{self, Syntax},
    patterns::{Extent, Patterns},
    stray_bytes::StrayBytes,
};

/// Searches for patterns of any kind.
pub struct Expression {
    /// Searches many lines at once. With `word_edges`, it finds only candidates.
    regex: Regex,
    /// The regex has such a pool too, but would take a cache from it for each line.
    caches: Pool<Option<Cache>>,
    /// POSIX wants the longest match, and `regex` gives the first alternative that fits, as Perl does.
    /// Few searches need to know where a match ends, so this one is built when it is first used.
    longest: OnceLock<Option<Regex>>,
    word_edges: Option<WordEdges>,
    pattern: String,
    /// The syntax of the expressions that search one line at a time.
    config: syntax::Config,
}

/// What is needed if a pattern asks where words end, and the locale uses UTF-8.
///
/// The lazy DFA gives up on such a pattern at the first byte outside ASCII, and the other engines are
/// many times slower. So the edges of ASCII's words find the candidates, and only those are checked.
struct WordEdges {
    /// For one line whose stray bytes are masked. A mask is the end of a line, so here `^` and `$` match
    /// only at the ends of the text.
    exact: Regex,
    stray_bytes: StrayBytes,
    /// Whether the only edges are those of `-w`. A candidate that is all ASCII is then a match.
    trusts_ascii: bool,
}

/// Each edge of a word that a translation can hold, and what is true there if only ASCII has letters.
/// A translation writes each literal by its code, such as `\x{62}` for b, so these stand for nothing else.
const EDGES_IN_ASCII: [(&str, &str); 4] = [
    (r"\b{start}", r"(?-u:\b{start-half})"),
    (r"\b{end}", r"(?-u:\b{end-half})"),
    (r"(?:\b)", r"(?-u:\b{start-half}|\b{end-half})"),
    (r"\B", "(?:)"),
];

fn build(pattern: &str, config: syntax::Config, kind: MatchKind) -> Result<Regex> {
    /// Room for a few hundred thousand patterns from `-f`.
    const MOST_MEMORY: usize = 256 << 20;
    /// The most that a thread spends on the states of the lazy DFA. If they do not fit, a search is
    /// hundreds of times slower.
    const MOST_CACHED: usize = 32 << 20;
    let limits = Regex::config()
        .match_kind(kind)
        .utf8_empty(false)
        .line_terminator(config.get_line_terminator())
        .nfa_size_limit(Some(MOST_MEMORY))
        .hybrid_cache_capacity(MOST_CACHED);
    let built = Regex::builder().syntax(config).configure(limits).build(pattern);
    built.map_err(|_| anyhow!("the pattern is too large, or too deeply nested"))
}

impl Expression {
    pub fn new(patterns: &Patterns) -> Result<Self> {
        let Patterns { syntax, alphabet, extent, .. } = *patterns;
        let is_perl = syntax == Syntax::Perl;
        let alternatives = patterns.translate()?;
        let any =
            if alternatives.is_empty() { pattern::NOTHING.into() } else { alternatives.join("|") };
        let within_extent = |any: &str, edge_flags: &str| match extent {
            Extent::Line => format!("^(?:{any})$"),
            Extent::Word => {
                format!(r"(?{edge_flags}:\b{{start-half}})(?:{any})(?{edge_flags}:\b{{end-half}})")
            }
            Extent::Any => any.into(),
        };
        let config = syntax::Config::new()
            .utf8(false)
            .unicode(alphabet.is_utf8)
            .line_terminator(alphabet.line_end)
            .case_insensitive(patterns.ignores_case);
        // Perl's words are those of ASCII.
        let mut pattern = within_extent(&any, "-u");
        let mut candidates = pattern.clone();
        let mut word_edges = None;
        if alphabet.is_utf8 && !is_perl {
            let loosened = EDGES_IN_ASCII
                .iter()
                .fold(any.clone(), |any, (edge, in_ascii)| any.replace(edge, in_ascii));
            if extent == Extent::Word || loosened != any {
                pattern = within_extent(&any, "u");
                candidates = within_extent(&loosened, "-u");
                word_edges = Some(WordEdges {
                    exact: build(&pattern, config, MatchKind::LeftmostFirst)?,
                    stray_bytes: StrayBytes::new(patterns),
                    trusts_ascii: loosened == any,
                });
            }
        }
        Ok(Self {
            regex: build(&candidates, config.multi_line(true), MatchKind::LeftmostFirst)?,
            caches: Pool::new(|| None),
            longest: if is_perl { None.into() } else { OnceLock::new() },
            word_edges,
            pattern,
            config,
        })
    }

    /// A function that gives an offset in the first line of `text` that may match, from some line on.
    /// [`Self::confirms`] tells whether it does.
    pub fn finder<'a>(&'a self, text: &'a [u8]) -> impl FnMut(usize) -> Option<usize> + 'a {
        let mut cache = self.caches.get();
        move |from| {
            let cache = cache.get_or_insert_with(|| self.regex.create_cache());
            let input = Input::new(text).range(from..).earliest(true);
            self.regex.search_half_with(cache, &input).map(|end| end.offset())
        }
    }

    /// Whether a `line` that the finder has given matches. It comes without its end.
    pub fn confirms(&self, line: &[u8]) -> bool {
        self.word_edges.as_ref().is_none_or(|edges| {
            (edges.trusts_ascii && line.is_ascii())
                || edges.exact.is_match(&*edges.stray_bytes.mask(line))
        })
    }

    /// As [`Matcher::matches`](super::matcher::Matcher::matches).
    pub fn matches(&self, line: &[u8]) -> impl Iterator<Item = Range<usize>> {
        let longest =
            self.longest.get_or_init(|| build(&self.pattern, self.config, MatchKind::All).ok());
        let (regex, line) = match &self.word_edges {
            Some(edges) => (&edges.exact, edges.stray_bytes.mask(line)),
            None => (&self.regex, line.into()),
        };
        let mut done = 0;
        std::iter::from_fn(move || {
            while done < line.len() {
                let first = regex.search(&Input::new(&line).range(done..))?.range();
                let from_there = Input::new(&line).range(first.start..).anchored(Anchored::Yes);
                let end = longest.as_ref().and_then(|regex| regex.search_half(&from_there));
                let end = end.map_or(first.end, |end| end.offset());
                done = end.max(first.start + 1);
                if end > first.start {
                    return Some(first.start..end);
                }
            }
            None
        })
    }
}
