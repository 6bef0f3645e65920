//! `huff grep`.
//!
//! A `searcher` decodes each file. On the thread that has decoded a chunk, a `scan` asks the
//! `matcher` for its selected lines. The `selector` takes those in order, and gives them to the
//! `printer`. Small files are searched whole on other threads, ahead of their turn. The parts are
//! those of ripgrep's `grep-searcher`.
//!
//! The matcher takes the `patterns` as a list of `strings` if it can. Otherwise it translates each
//! `pattern`, and joins them into one `expression`.

mod expression;
mod filter;
mod matcher;
mod pattern;
mod patterns;
mod printer;
mod scan;
mod searcher;
mod selector;
mod stray_bytes;
mod string_set;
mod strings;

use std::{
    borrow::Cow,
    io::{self, BufWriter, IsTerminal, Write},
    ops::ControlFlow,
    path::Path,
};

use anyhow::{Result, anyhow};
use huff::Options;

use self::{
    filter::Filter,
    matcher::Matcher,
    patterns::Patterns,
    printer::Printer,
    scan::Query,
    searcher::Searcher,
    selector::{Selector, Stop},
};
use super::{
    args::{Folders, Printing, SearchJob, Shows},
    files::{self, Input, Output, Outputs, Source, Target, Walk, Wanted},
    run::{
        file_loop,
        flaws::Flaws,
        huge_pages::{self, Work},
        resources,
        settings::{Purpose, Settings},
    },
    terminal::{
        escape,
        report::{Report, say},
    },
};

/// A small file is left for its turn after all if it decodes to more, or has more to print.
const MOST_DECODED_AHEAD: u64 = 64 << 20;
const MOST_PRINTED_AHEAD: usize = 4 << 20;

/// What is the same for all files and threads.
struct Search<'a> {
    job: &'a SearchJob,
    query: Query,
    is_terminal: bool,
}

/// What the search of one file came to.
struct Found {
    count: u64,
    has_binary_match: bool,
    flaws: Flaws,
    trouble: Option<anyhow::Error>,
}

/// A file that was searched ahead of its turn.
struct Early {
    printed: Vec<u8>,
    found: Found,
}

/// What the thread has that takes the files in order, and prints.
struct Turn<'a> {
    search: &'a Search<'a>,
    searcher: Searcher<'a>,
    output: BufWriter<Output>,
    /// Whether any file so far has had a selected line.
    has_match: bool,
}

/// Searches each input, and sets the exit code as GNU grep would.
pub fn run(job: &SearchJob, report: &mut Report) -> Result<()> {
    let Printing { shows, most, .. } = job.printing;
    let matcher = Matcher::new(&Patterns::of(job)?, job.matching.invert_match)?;
    let binary_files = job.binary_files;
    let query = Query { matcher, most, prints_lines: shows.needs_lines(), binary_files };
    let search = Search { job, query, is_terminal: io::stdout().is_terminal() };
    let mut outputs = Outputs::default();
    let options = Settings::load(&job.coding, Purpose::Reading, &mut outputs)?.reading;
    huge_pages::use_if_worthwhile(&job.sources, Work::Decoding);
    let filter = Filter::new(job)?;
    let is_quiet = shows == Shows::Nothing;
    if most == 0 && shows != Shows::NameIfNotFound {
        report.conclude_search(false, is_quiet);
        return Ok(());
    }

    let skips_folder = |path: &Path, depth| {
        let is_implied = depth == 0 && job.is_folder_implied;
        job.folders == Folders::Skip || (!is_implied && filter.skips_folder(path, depth))
    };
    let walk = Walk {
        follows_links: job.follows_links,
        skips_folder: &skips_folder,
        ..job.sources.walker(Wanted::All)
    };
    let sources = walk.sources(&job.sources.files);
    let sources = sources.filter(|source| source.as_ref().map_or(true, |it| filter.takes(it)));
    let workers = search.workers(&options);
    let mut turn = Turn {
        search: &search,
        searcher: Searcher::new(&search.query, options, job.coding.threads, u64::MAX),
        output: BufWriter::with_capacity(64 << 10, outputs.create(&Target::Stdout, None)?),
        has_match: false,
    };
    let mut written = Ok(());
    report.hides_unopened = job.hides_unopened;
    file_loop::each_file(sources, workers, report, |source, early, report| {
        written = turn.take(source, early, report);
        let is_over = written.is_err() || (turn.has_match && is_quiet);
        Ok(if is_over { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
    });
    let written = written.and_then(|()| turn.output.flush());
    written.map_err(|cause| turn.output.get_ref().write_error(cause))?;
    report.conclude_search(turn.has_match, is_quiet);
    Ok(())
}

impl Turn<'_> {
    /// Prints and reports all about one file. It fails only if the output does.
    fn take(
        &mut self,
        source: &Source,
        early: Option<Early>,
        report: &mut Report,
    ) -> io::Result<()> {
        let Self { search, searcher, output, has_match } = self;
        let found = match early {
            Some(Early { printed, found }) => {
                // The other thread could not know whether any lines would come before these.
                let has_lines = found.count > 0 && !(printed.is_empty() && found.has_binary_match);
                if *has_match && search.job.printing.context.is_some() && has_lines {
                    search.printer(source, &search.name(source), &mut *output).gap()?;
                }
                output.write_all(&printed)?;
                // A write for each small file would take as long as its search.
                let has_message = found.has_binary_match || !found.flaws.is_empty();
                if has_message || search.is_terminal || search.job.printing.is_line_buffered {
                    output.flush()?;
                }
                found
            }
            None => {
                // Opening may wait, or end in a message.
                output.flush()?;
                match source.open() {
                    Ok(Some(input)) => search.file(source, input, searcher, output, *has_match)?,
                    Ok(None) => return Ok(()),
                    Err(error) => {
                        report.cannot_open(&error.context(source.name()));
                        return Ok(());
                    }
                }
            }
        };
        *has_match |= found.count > 0;
        if found.has_binary_match {
            say(format_args!("huff: {}: binary file matches", escape::text(&search.name(source))));
        }
        for warning in found.flaws.warnings() {
            say(format_args!("huff: {}: {warning}", source.name()));
        }
        if let Some(trouble) = found.trouble {
            report.error(&trouble.context(source.name()));
        }
        Ok(())
    }
}

impl Search<'_> {
    /// One worker for each thread that can be spared. After any trouble a worker gives up, and the
    /// file is searched again in its turn.
    fn workers(
        &self,
        options: &Options,
    ) -> Vec<impl FnMut(&Source, Input) -> Option<Early> + Send + use<'_>> {
        if !self.job.sources.are_several() {
            return Vec::new();
        }
        // A thread holds a chunk, its sections, a line and what it will print.
        let memory = 2 * MOST_DECODED_AHEAD as usize;
        let count = resources::threads_for_small_files(self.job.coding.threads, memory);
        let new_worker = |_| {
            let threads = 1;
            let mut searcher =
                Searcher::new(&self.query, options.clone(), threads, MOST_DECODED_AHEAD);
            move |source: &Source, input| {
                let mut printed = Capped(Vec::new());
                let needs_gap = false;
                let found =
                    self.file(source, input, &mut searcher, &mut printed, needs_gap).ok()?;
                found.trouble.is_none().then_some(Early { printed: printed.0, found })
            }
        };
        (0..count).map(new_worker).collect()
    }

    /// Searches one file. `needs_gap` says whether earlier files have had selected lines.
    fn file(
        &self,
        source: &Source,
        input: Input,
        searcher: &mut Searcher<'_>,
        output: impl Write + Send,
        needs_gap: bool,
    ) -> io::Result<Found> {
        let name = self.name(source);
        let mut selector =
            Selector::new(&self.query, self.printer(source, &name, output), needs_gap);
        let searched = if self.query.prints_lines && input.is_stdout() {
            Err(Stop::Input(anyhow!("is also the output")))
        } else {
            searcher.search(source, input, &mut selector)
        };
        let met = searcher.flaws.take();
        let trouble = match searched {
            Ok(()) | Err(Stop::Done) => None,
            Err(Stop::Input(trouble)) => Some(trouble),
            Err(Stop::Output(error)) => return Err(error),
        };
        // After any trouble, the file may have been read twice, and its error says more.
        let flaws = if trouble.is_none() { met } else { Flaws::default() };
        selector.printer.summary(selector.count)?;
        Ok(Found {
            count: selector.count,
            has_binary_match: selector.has_binary_match,
            flaws,
            trouble,
        })
    }

    fn name<'a>(&'a self, source: &'a Source) -> Cow<'a, [u8]> {
        let path = source.path();
        let path =
            path.strip_prefix(".").ok().filter(|_| self.job.is_folder_implied).unwrap_or(path);
        let is_stdin = files::is_dash(path) && source.depth() == 0;
        let path = if is_stdin { &self.job.label } else { path };
        if self.is_terminal {
            escape::path(path).into_bytes().into()
        } else {
            path.as_os_str().as_encoded_bytes().into()
        }
    }

    fn printer<'a, W>(&'a self, source: &Source, name: &'a [u8], output: W) -> Printer<'a, W> {
        let printing = &self.job.printing;
        let is_one_of_several = self.job.sources.files.len() > 1 || source.depth() > 0;
        Printer {
            output,
            printing,
            name,
            shows_name: printing.has_names.unwrap_or(is_one_of_several),
        }
    }
}

/// Output in memory, which fails once it is too long.
struct Capped(Vec<u8>);

impl Write for Capped {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.0.len() + bytes.len() > MOST_PRINTED_AHEAD {
            return Err(io::ErrorKind::OutOfMemory.into());
        }
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
