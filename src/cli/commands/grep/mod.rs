//! `huff grep`.
//!
//! A `source` decodes each file. On the thread that has decoded a chunk, a `scan` asks the `matcher`
//! for its selected lines. The `sink` takes those in order, and gives them to the `printer`. Small
//! files are searched whole on other threads, ahead of their turn. The parts are those of ripgrep's
//! `grep-searcher`.

mod filter;
mod matcher;
mod printer;
mod scan;
mod sink;
mod source;
mod stray_bytes;
mod syntax;

use std::{
    borrow::Cow,
    cell::Cell,
    io::{self, BufWriter, IsTerminal, Write},
    path::PathBuf,
};

use anyhow::Result;
use clap::ColorChoice;
use huff::Options;

use self::{
    filter::Filter,
    matcher::Matcher,
    printer::Printer,
    scan::Query,
    sink::{Sink, Stop},
    source::Searcher,
};
use super::{
    base_file::{BaseFile, Purpose},
    flaws::Flaws,
    in_order, resources,
};
use crate::cli::{
    args::Grep,
    files::{self, Input, Outputs, Source, Suffix, Target, Wanted},
    table_file::TableFile,
    terminal::{
        escape,
        report::{Report, say},
    },
};

/// A file of up to this size is searched ahead of its turn, unless it decodes to too much or has
/// too much to print.
const SMALL: u64 = 1 << 20;
const MOST_DECODED_AHEAD: u64 = 64 << 20;
const MOST_PRINTED_AHEAD: usize = 4 << 20;

/// What is the same for all files.
struct Search<'a> {
    args: &'a Grep,
    query: Query,
    has_several: bool,
    /// Whether the names lack the `./` of the folder that was implied.
    is_here: bool,
    is_terminal: bool,
}

/// What the search of one file came to.
struct Found {
    count: u64,
    has_binary_match: bool,
    flaws: Flaws,
    trouble: Option<anyhow::Error>,
}

pub fn run(args: &Grep, report: &mut Report) -> Result<()> {
    let (flags, mut operands) = (&args.printing, args.operands.iter());
    let has_pattern = !args.matching.regexp.is_empty() || !args.matching.file.is_empty();
    let pattern = if has_pattern { None } else { operands.next() };
    let matcher = Matcher::new(&args.matching, pattern.map(|it| it.as_encoded_bytes()))?;
    let mut paths = Vec::from_iter(operands.map(PathBuf::from));
    let is_here = paths.is_empty() && args.recursive;
    paths.extend(is_here.then(|| ".".into()));

    let needs_one = flags.quiet || flags.files_with_matches || flags.files_without_match;
    let most = flags.max_count.and_then(|most| most.try_into().ok()).unwrap_or(u64::MAX);
    let most = if needs_one { most.min(1) } else { most };
    let query = Query {
        matcher,
        most,
        prints_lines: !needs_one && !flags.count,
        is_text: args.matching.text,
    };
    let (has_several, is_terminal) = (paths.len() > 1, io::stdout().is_terminal());
    let search = Search { args, query, has_several, is_here, is_terminal };
    let mut options = resources::share_memory(resources::options(args.threads), 1);
    if let Some(path) = &args.table {
        options = TableFile::open(path, true)?.for_decompression(options)?;
    }
    if let Some(path) = &args.patch_from {
        let base = BaseFile::open(path, Purpose::ReadingPatches, &options, false)?;
        options = base.for_decompression(options);
    }
    let (filter, suffix) = (Filter::new(&args.globs)?, Suffix::default());
    let sources = files::walk(&paths, args.recursive, (Wanted::All, &suffix), None);
    let sources = sources.filter(|source| source.as_ref().map_or(true, |it| filter.takes(it)));
    let is_wanted = most > 0 || flags.files_without_match;
    let has_match = is_wanted && search.all(sources, options, report)?;
    report.conclude_search(has_match, flags.quiet);
    Ok(())
}

impl Search<'_> {
    /// Returns whether any line was selected.
    fn all(
        &self,
        sources: impl Iterator<Item = Result<Source>>,
        options: Options,
        report: &mut Report,
    ) -> Result<bool> {
        let searcher = |options, limit| Searcher::new(&self.query, options, limit);
        // A thread holds a chunk, its sections, a line and what it will print.
        let memory = 2 * MOST_DECODED_AHEAD as usize;
        let count = resources::threads_for_small_files(self.args.threads, memory);
        let workers = (0..count).filter(|_| self.has_several || self.args.recursive).map(|_| {
            let mut searcher = searcher(options.clone().threads(1), MOST_DECODED_AHEAD);
            move |source: &Result<Source>| self.ahead(source.as_ref().ok()?, &mut searcher)
        });
        let (workers, mut searcher) = (workers.collect(), searcher(options, u64::MAX));
        let mut output = BufWriter::with_capacity(
            64 << 10,
            Outputs::new(false, false).create(&Target::Stdout, None)?,
        );
        let (mut has_match, mut written, is_over) = (false, Ok(()), Cell::new(false));
        in_order::run(sources.take_while(|_| !is_over.get()), workers, |source, ahead| {
            if !is_over.get() {
                let found =
                    self.in_turn(source, ahead, (&mut searcher, &mut output, has_match), report);
                written = found.map(|count| has_match |= count > 0);
                is_over.set(written.is_err() || (has_match && self.args.printing.quiet));
            }
        });
        written.map(|()| has_match).map_err(|cause| output.get_ref().write_error(cause))
    }

    /// Any trouble gives `None`: the file is then searched again in its turn.
    fn ahead(&self, source: &Source, searcher: &mut Searcher<'_>) -> Option<(Vec<u8>, Found)> {
        let (input, mut printed) = (source.open_if_small(SMALL)?, Capped(Vec::new()));
        let found = self.one(source, input, searcher, &mut printed, false).ok()?;
        found.trouble.is_none().then_some((printed.0, found))
    }

    /// Prints and reports all about one file. Returns the number of its selected lines.
    fn in_turn(
        &self,
        source: Result<Source>,
        ahead: Option<(Vec<u8>, Found)>,
        (searcher, output, needs_gap): (&mut Searcher<'_>, &mut (impl Write + Send), bool),
        report: &mut Report,
    ) -> io::Result<u64> {
        let opened = source.and_then(|source| {
            let input = if ahead.is_some() { Ok(None) } else { source.open() };
            Ok((input.map_err(|error| error.context(source.name()))?, source))
        });
        let (found, source) = match (opened, ahead) {
            (Ok((_, source)), Some((printed, found))) => {
                let has_context = self.args.printing.has_context();
                let has_lines = found.count > 0 && !(printed.is_empty() && found.has_binary_match);
                if needs_gap && has_context && self.query.prints_lines && has_lines {
                    self.printer(&source, b"", &mut *output).gap()?;
                }
                output.write_all(&printed).and_then(|()| output.flush())?;
                (found, source)
            }
            (Ok((Some(input), source)), _) => {
                (self.one(&source, input, searcher, output, needs_gap)?, source)
            }
            (Ok(_), None) => return Ok(0),
            (Err(error), _) => {
                if self.args.no_messages {
                    report.fail()
                } else {
                    report.error(&error)
                }
                return Ok(0);
            }
        };
        if found.has_binary_match {
            say(format_args!("huff: {}: binary file matches", escape::text(&self.name(&source))));
        }
        for warning in found.flaws.warnings() {
            say(format_args!("huff: {}: {warning}", source.name()));
        }
        found.trouble.into_iter().for_each(|trouble| report.error(&trouble.context(source.name())));
        Ok(found.count)
    }

    fn one(
        &self,
        source: &Source,
        input: Input,
        searcher: &mut Searcher<'_>,
        output: impl Write + Send,
        needs_gap: bool,
    ) -> io::Result<Found> {
        let name = self.name(source);
        let mut sink = Sink::new(&self.query, self.printer(source, &name, output), needs_gap);
        let searched = match self.query.prints_lines && input.is_stdout() {
            true => Err(Stop::Input(anyhow::anyhow!("is also the output"))),
            false => searcher.search(source, input, &mut sink),
        };
        let trouble = match searched {
            Ok(()) | Err(Stop::Done) => None,
            Err(Stop::Input(trouble)) => Some(trouble),
            Err(Stop::Output(error)) => return Err(error),
        };
        // After any trouble, the file may have been read twice, and its error says more.
        let met = searcher.flaws.take();
        let flaws = if trouble.is_none() { met } else { Flaws::default() };
        sink.printer.summary(sink.count)?;
        Ok(Found { count: sink.count, has_binary_match: sink.has_binary_match, flaws, trouble })
    }

    fn name<'a>(&self, source: &'a Source) -> Cow<'a, [u8]> {
        let path = source.path();
        let path = path.strip_prefix(".").ok().filter(|_| self.is_here).unwrap_or(path);
        match (files::is_dash(path) && source.depth() == 0, self.is_terminal) {
            (true, _) => b"(standard input)".into(),
            (_, true) => escape::path(path).into_bytes().into(),
            (_, false) => path.as_os_str().as_encoded_bytes().into(),
        }
    }

    fn printer<'a, W>(&'a self, source: &Source, name: &'a [u8], output: W) -> Printer<'a, W> {
        let flags = &self.args.printing;
        let is_capable =
            || self.is_terminal && std::env::var_os("TERM").is_some_and(|it| it != "dumb");
        let has_color = flags.color == ColorChoice::Always
            || (flags.color == ColorChoice::Auto && is_capable());
        let shows_name =
            flags.with_filename || (!flags.no_filename && (self.has_several || source.depth() > 0));
        Printer { output, flags, has_color, name, shows_name }
    }
}

/// Output in memory, which fails once it is too long.
struct Capped(Vec<u8>);

impl Write for Capped {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self.0.len() + bytes.len() <= MOST_PRINTED_AHEAD {
            true => self.0.write(bytes),
            false => Err(io::ErrorKind::OutOfMemory.into()),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
