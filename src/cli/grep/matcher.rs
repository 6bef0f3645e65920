//! Finding the selected lines of a text, and the matches within a line.

use std::{
    borrow::Cow,
    env,
    io::Read,
    ops::{ControlFlow, Range},
    sync::OnceLock,
};

use anyhow::{Context, Result, anyhow, ensure};
use memchr::{memchr, memrchr};
use regex_automata::{Anchored, Input, MatchKind, meta::Regex, util::syntax};

use super::{
    stray_bytes::StrayBytes,
    syntax::{Syntax, translate},
};
use crate::cli::{args::Matching, files, terminal::escape};

/// All patterns of a search, as one regular expression.
pub struct Matcher {
    regex: Regex,
    /// POSIX wants the longest match, and `regex` gives the first alternative that fits. Few
    /// searches need to know where a match ends, so this one is built when it is first used.
    longest: OnceLock<Option<Regex>>,
    /// `Some` if it matters which bytes are not UTF-8, because the pattern asks where words end.
    stray_bytes: Option<StrayBytes>,
    /// As `regex`, for one line whose stray bytes are masked. A mask is a newline, so here `^` and
    /// `$` match only at the ends of the text.
    for_masked: OnceLock<Option<Regex>>,
    pattern: String,
    /// The syntax of `longest` and `for_masked`, which search one line at a time.
    config: syntax::Config,
    pub is_inverted: bool,
    pub is_utf8: bool,
}

/// Whether the locale's characters are UTF-8. Otherwise each is a byte.
fn is_utf8_locale() -> bool {
    let mut locales = ["LC_ALL", "LC_CTYPE", "LANG"].into_iter().filter_map(env::var_os);
    let Some(locale) = locales.find(|locale| !locale.is_empty()) else { return cfg!(windows) };
    locale.to_ascii_lowercase().to_string_lossy().replace('-', "").contains("utf8")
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

/// The text of each `-e`, of the `operand` and of each `-f`. Each line of a text is a pattern.
fn pattern_texts(flags: &Matching, operand: Option<&[u8]>) -> Result<Vec<Vec<u8>>> {
    let given = flags.regexp.iter().map(|pattern| pattern.as_encoded_bytes()).chain(operand);
    let mut texts = Vec::from_iter(given.map(Vec::from));
    for path in &flags.file {
        let mut text = Vec::new();
        let read = files::Input::open(path).and_then(|file| Ok((&file).read_to_end(&mut text)?));
        // An empty file has no pattern, but an empty line is a pattern that matches every line.
        if read.with_context(|| files::name(path))? > 0 {
            text.pop_if(|last| *last == b'\n');
            texts.push(text);
        }
    }
    Ok(texts)
}

impl Matcher {
    /// For the patterns of the flags, or else for `operand`.
    pub fn new(flags: &Matching, operand: Option<&[u8]>) -> Result<Self> {
        ensure!(!flags.perl_regexp, "-P is not supported; -E has extended regular expressions");
        let texts = pattern_texts(flags, operand)?;
        let syntax = if flags.fixed_strings {
            Syntax::Fixed
        } else if flags.extended_regexp {
            Syntax::Extended
        } else {
            Syntax::Basic
        };
        let is_utf8 = is_utf8_locale();
        let mut alternatives = Vec::new();
        for line in texts.iter().flat_map(|text| text.split(|&byte| byte == b'\n')) {
            let explain = |fault| anyhow!("cannot search for '{}': {fault}", escape::text(line));
            alternatives.push(translate(line, syntax, is_utf8).map_err(explain)?);
        }
        let any = alternatives.join("|");
        let pattern = if alternatives.is_empty() {
            // No character is both a and b, so this matches nothing.
            "[a&&b]".into()
        } else if flags.line_regexp {
            format!("^(?:{any})$")
        } else if flags.word_regexp {
            format!(r"\b{{start-half}}(?:{any})\b{{end-half}}")
        } else {
            any
        };
        let config = syntax::Config::new().utf8(false).unicode(is_utf8);
        let config = config.case_insensitive(flags.ignore_case);
        // The translation writes each literal by its code, such as `\x{62}` for b. So `\b` and `\B`
        // can only be word boundaries.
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

    /// Gives `visit` each stretch of selected lines, until it breaks. Each line of `text` ends in
    /// a newline.
    pub fn select(
        &self,
        text: &[u8],
        mut visit: impl FnMut(Range<usize>) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let mut done = 0;
        // A line with a stray byte is searched alone, as a masked copy.
        while self.stray_bytes.is_some()
            && let Some(stray) = StrayBytes::find(&text[done..])
        {
            let line = line_around(text, done + stray);
            self.select_unmasked(&text[..line.start], done, &mut visit)?;
            let (regex, masked) = self.for_line(&text[line.start..line.end - 1]);
            done = line.end;
            if regex.is_match(&*masked) != self.is_inverted {
                visit(line)?;
            }
        }
        self.select_unmasked(text, done, &mut visit)
    }

    /// As [`Self::select`] from the offset `done` on, for a `text` in which no byte needs a mask.
    fn select_unmasked(
        &self,
        text: &[u8],
        mut done: usize,
        visit: &mut impl FnMut(Range<usize>) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        while done < text.len() {
            // Leave out the last newline. Otherwise `^$` would find an empty line after it.
            let input = Input::new(&text[..text.len() - 1]).range(done..).earliest(true);
            let found = self.regex.search_half(&input);
            let line = found.map_or(text.len()..text.len(), |end| line_around(text, end.offset()));
            let selected = if self.is_inverted { done..line.start } else { line.clone() };
            if !selected.is_empty() {
                visit(selected)?;
            }
            done = line.end;
        }
        ControlFlow::Continue(())
    }

    /// The expression for a `line` without its newline, and the line itself or its masked copy.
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

    /// The matches in a `line` without its newline, except empty ones. Each begins as early as it
    /// can, and is then as long as it can be.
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
