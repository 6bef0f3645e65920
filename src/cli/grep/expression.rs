//! All patterns of a search, as one regular expression.

use std::{borrow::Cow, ops::Range, sync::OnceLock};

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
    regex: Regex,
    /// The regex has such a pool too, but would take a cache from it for each line.
    caches: Pool<Option<Cache>>,
    /// POSIX wants the longest match, and `regex` gives the first alternative that fits, as Perl does.
    /// Few searches need to know where a match ends, so this one is built when it is first used.
    longest: OnceLock<Option<Regex>>,
    /// `Some` if it matters which bytes are not UTF-8, because the pattern asks where words end.
    stray_bytes: Option<StrayBytes>,
    /// As `regex`, for one line whose stray bytes are masked. A mask is the end of a line, so here `^`
    /// and `$` match only at the ends of the text.
    for_masked: OnceLock<Option<Regex>>,
    pattern: String,
    /// The syntax of `longest` and `for_masked`, which search one line at a time.
    config: syntax::Config,
}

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
        let any = alternatives.join("|");
        let pattern = match extent {
            _ if alternatives.is_empty() => pattern::NOTHING.into(),
            Extent::Line => format!("^(?:{any})$"),
            Extent::Word if is_perl => {
                format!(r"(?-u:\b{{start-half}})(?:{any})(?-u:\b{{end-half}})")
            }
            Extent::Word => format!(r"\b{{start-half}}(?:{any})\b{{end-half}}"),
            Extent::Any => any,
        };
        let config = syntax::Config::new()
            .utf8(false)
            .unicode(alphabet.is_utf8)
            .line_terminator(alphabet.line_end)
            .case_insensitive(patterns.ignores_case);
        // The translation writes each literal by its code, such as `\x{62}` for b. So `\b` and `\B`
        // can only be word boundaries. Perl's words are those of ASCII.
        let has_word_edge = !is_perl && (pattern.contains(r"\b") || pattern.contains(r"\B"));
        Ok(Self {
            regex: build(&pattern, config.multi_line(true), MatchKind::LeftmostFirst)?,
            caches: Pool::new(|| None),
            longest: if is_perl { None.into() } else { OnceLock::new() },
            stray_bytes: (alphabet.is_utf8 && has_word_edge).then(|| StrayBytes::new(patterns)),
            for_masked: OnceLock::new(),
            pattern,
            config,
        })
    }

    /// The offset of the first byte in `text` whose line must be searched alone, as a masked copy.
    pub fn first_unusual(&self, text: &[u8]) -> Option<usize> {
        self.stray_bytes.as_ref().and_then(|_| StrayBytes::find(text))
    }

    /// A function that gives an offset in the first line of `text` that matches, from some line on.
    pub fn finder<'a>(&'a self, text: &'a [u8]) -> impl FnMut(usize) -> Option<usize> + 'a {
        let mut cache = self.caches.get();
        move |from| {
            let cache = cache.get_or_insert_with(|| self.regex.create_cache());
            let input = Input::new(text).range(from..).earliest(true);
            self.regex.search_half_with(cache, &input).map(|end| end.offset())
        }
    }

    /// Whether a `line` matches, even an unusual one. It comes without its end.
    pub fn is_match(&self, line: &[u8]) -> bool {
        let (regex, line) = self.for_line(line);
        regex.is_match(&*line)
    }

    /// The expression for a `line` without its end, and the line itself or its masked copy.
    fn for_line<'a>(&self, line: &'a [u8]) -> (&Regex, Cow<'a, [u8]>) {
        let masked = self.stray_bytes.as_ref().and_then(|stray_bytes| stray_bytes.mask(line));
        let build = || build(&self.pattern, self.config, MatchKind::LeftmostFirst).ok();
        match masked {
            Some(masked) if let Some(regex) = self.for_masked.get_or_init(build) => {
                (regex, masked.into())
            }
            _ => (&self.regex, line.into()),
        }
    }

    /// As [`Matcher::matches`](super::matcher::Matcher::matches).
    pub fn matches(&self, line: &[u8]) -> impl Iterator<Item = Range<usize>> {
        let longest =
            self.longest.get_or_init(|| build(&self.pattern, self.config, MatchKind::All).ok());
        let (regex, line) = self.for_line(line);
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
