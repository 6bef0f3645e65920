//! Finding the selected lines of a text, and the matches within a line.

use std::{borrow::Cow, env, io::Read, ops::Range, sync::OnceLock};

use anyhow::{Context, Result, anyhow, ensure};
use memchr::{memchr, memrchr};
use regex_automata::{Anchored, Input, MatchKind, meta::Regex, util::syntax};

use super::{
    stray_bytes::StrayBytes,
    syntax::{Syntax, translate},
};
use crate::cli::{args::Matching, files, terminal::escape};

pub struct Matcher {
    regex: Regex,
    /// POSIX wants the longest match, and `regex` gives the first alternative that fits. Few
    /// searches need to know where a match ends, so this one is built when it is first used.
    longest: OnceLock<Option<Regex>>,
    /// `Some` if it matters which bytes are not UTF-8, because the pattern asks where words end.
    stray_bytes: Option<StrayBytes>,
    /// As `regex`, for a line whose stray bytes are masked.
    for_masked: OnceLock<Option<Regex>>,
    pattern: String,
    /// The syntax for one line at a time, in which `^` and `$` pay no heed to a mask.
    config: syntax::Config,
    pub is_inverted: bool,
    pub is_utf8: bool,
}

/// Whether the locale's characters are UTF-8. Otherwise each is a byte.
fn is_utf8_locale() -> bool {
    let names = ["LC_ALL", "LC_CTYPE", "LANG"].into_iter().filter_map(env::var_os);
    let locale = names.filter(|name| !name.is_empty()).map(|name| name.to_ascii_lowercase()).next();
    locale.map_or(cfg!(windows), |name| name.to_string_lossy().replace('-', "").contains("utf8"))
}

fn build(pattern: &str, config: syntax::Config, kind: MatchKind) -> Result<Regex> {
    /// Room for a few hundred thousand words from `-f`.
    const MOST_MEMORY: usize = 256 << 20;
    let limits =
        Regex::config().match_kind(kind).utf8_empty(false).nfa_size_limit(Some(MOST_MEMORY));
    let built = Regex::builder().syntax(config).configure(limits).build(pattern);
    built.map_err(|_| anyhow!("the pattern is too large, or too deeply nested"))
}

/// The line of `text` that holds the byte at `offset`, with its newline.
fn line_around(text: &[u8], offset: usize) -> Range<usize> {
    let (before, after) = text.split_at(offset);
    let start = memrchr(b'\n', before).map_or(0, |at| at + 1);
    start..offset + memchr(b'\n', after).map_or(0, |at| at + 1)
}

impl Matcher {
    /// For the patterns of the flags, or else for `operand`.
    pub fn new(flags: &Matching, operand: Option<&[u8]>) -> Result<Self> {
        ensure!(!flags.perl_regexp, "-P is not supported; -E has extended regular expressions");
        let given = flags.regexp.iter().map(|pattern| pattern.as_encoded_bytes()).chain(operand);
        let mut texts = Vec::from_iter(given.map(Vec::from));
        for path in &flags.file {
            let mut text = Vec::new();
            let read =
                files::Input::open(path).and_then(|file| Ok((&file).read_to_end(&mut text)?));
            if read.with_context(|| files::name(path))? > 0 {
                text.pop_if(|last| *last == b'\n');
                texts.push(text);
            }
        }
        let syntax = match (flags.fixed_strings, flags.extended_regexp) {
            (true, _) => Syntax::Fixed,
            (_, true) => Syntax::Extended,
            _ => Syntax::Basic,
        };
        let is_utf8 = is_utf8_locale();
        let patterns = texts.iter().flat_map(|text| text.split(|&byte| byte == b'\n')).map(|it| {
            let fault = |fault| anyhow!("cannot search for '{}': {fault}", escape::text(it));
            translate(it, syntax, is_utf8).map_err(fault)
        });
        let any = patterns.collect::<Result<Vec<_>>>()?.join("|");
        let pattern = match (texts.is_empty(), flags.line_regexp, flags.word_regexp) {
            (true, ..) => "[a&&b]".into(),
            (_, true, _) => format!("^(?:{any})$"),
            (_, _, true) => format!(r"\b{{start-half}}(?:{any})\b{{end-half}}"),
            _ => any,
        };
        let config = syntax::Config::new().utf8(false).unicode(is_utf8);
        let config = config.case_insensitive(flags.ignore_case);
        // Every literal is spelled as a number, so these letters can only be assertions.
        let has_word_edge = pattern.contains(r"\b") || pattern.contains(r"\B");
        Ok(Self {
            regex: build(&pattern, config.multi_line(true), MatchKind::LeftmostFirst)?,
            longest: OnceLock::new(),
            stray_bytes: (is_utf8 && has_word_edge).then(|| StrayBytes::except_in(&texts)),
            for_masked: OnceLock::new(),
            pattern,
            config,
            is_inverted: flags.invert_match,
            is_utf8,
        })
    }

    /// Gives `visit` each stretch of selected lines, for as long as it returns true. Each line of
    /// `text` ends in a newline.
    pub fn select(&self, text: &[u8], mut visit: impl FnMut(Range<usize>) -> bool) {
        let mut done = 0;
        while done < text.len() {
            let stray = self.stray_bytes.as_ref().and_then(|_| StrayBytes::find(&text[done..]));
            let line = stray.map_or(text.len()..text.len(), |at| line_around(text, done + at));
            if !self.select_among(&text[..line.start], done, &mut visit) || line.is_empty() {
                return;
            }
            let (regex, masked) = self.for_line(&text[line.start..line.end - 1]);
            done = line.end;
            if regex.is_match(&*masked) != self.is_inverted && !visit(line) {
                return;
            }
        }
    }

    /// As [`Self::select`] from the offset `done` on, where no byte needs a mask. Returns whether
    /// `visit` wants more.
    fn select_among(
        &self,
        text: &[u8],
        mut done: usize,
        visit: &mut impl FnMut(Range<usize>) -> bool,
    ) -> bool {
        while done < text.len() {
            // No line begins after the last newline.
            let input = Input::new(&text[..text.len() - 1]).range(done..).earliest(true);
            let found = self.regex.search_half(&input);
            let line = found.map_or(text.len()..text.len(), |end| line_around(text, end.offset()));
            let selected = if self.is_inverted { done..line.start } else { line.clone() };
            if !selected.is_empty() && !visit(selected) {
                return false;
            }
            done = line.end;
        }
        true
    }

    /// What to search in place of a `line` without its newline, and with which expression.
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

    /// The matches in a `line` without its newline, except empty ones.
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
