//! From the words typed to one valid [`Job`], or to a hint.
//!
//! `line`, `flags`, `grep` and `trees` declare the flags for clap, and `resolve` turns what clap has
//! found into the `job`. The flags of `list` and of the teaching commands need no resolving, and are
//! their own job.

mod clusters;
mod flags;
mod grep;
mod hints;
mod job;
mod level;
mod line;
pub mod manual;
mod resolve;
mod search_job;
mod sizes;
mod trees;

use std::{
    env,
    ffi::OsString,
    fmt::Display,
    io::{self, IsTerminal, Write},
    path::Path,
};

use clap::{ArgMatches, CommandFactory, FromArgMatches, error::ErrorKind};

pub use flags::{List, Sources};
pub use grep::{BinaryFiles, Folders, NameRule};
pub use job::{Coding, Compression, Destination, FileJob, Formats, Job, Mode, When};
#[cfg(test)]
pub use resolve::resolve;
pub use search_job::{Printing, SearchJob, Shows};
pub use sizes::ByteRange;
pub use trees::*;

use crate::cli::terminal::{
    escape,
    report::{self, SUCCESS, WRONG_USAGE},
};
use line::CommandLine;

/// What `-h` prints. It fits 40 lines of 80 columns.
const SUMMARY: &str = include_str!("summary.txt");

/// The job, or the exit code after the help or a usage error has been printed.
pub fn parse() -> Result<Job, u8> {
    let line = parse_words(env::args_os().collect()).map_err(print_error)?;
    resolve::resolve(line).map_err(|error| print_error(wrong_usage(error)))
}

/// Returns the exit code. To clap, a request for the help is an error too.
fn print_error(error: clap::Error) -> u8 {
    if !error.use_stderr() {
        return error.print().map_or(report::failure(), |()| SUCCESS);
    }
    // The message quotes what was typed, which may hold anything.
    for line in error.render().to_string().lines() {
        let _ = writeln!(io::stderr(), "{}", escape::text(line.as_bytes()));
    }
    WRONG_USAGE
}

fn parse_words(mut words: Vec<OsString>) -> Result<CommandLine, clap::Error> {
    let program = words.first().and_then(|word| Path::new(word).file_stem()?.to_str());
    let implied = match program {
        Some("huffcat") => Some("-dcf"),
        Some("unhuff") => Some("-d"),
        Some("huffgrep") => Some("grep"),
        _ => None,
    };
    if let Some(flags) = implied {
        words.insert(1, flags.into());
    } else if words.len() <= 1 && io::stdin().is_terminal() {
        let _ = write!(io::stderr(), "{SUMMARY}");
        std::process::exit(WRONG_USAGE.into());
    }
    let first_word = words.get(1).cloned();
    let line = parse_line(words).map_err(|error| {
        // The flags in `huff zgrep -i word` are not huff's, but the mistake is `zgrep`.
        let first_file = first_word.as_deref().map(Path::new).filter(|_| error.use_stderr());
        let hint = first_file.and_then(hints::for_guessed_command);
        let is_search = first_word.as_ref().is_some_and(|word| word == "grep");
        hint.or_else(|| hints::for_unknown_flag(&error).filter(|_| !is_search))
            .map_or(error, wrong_usage)
    })?;
    if implied.is_none()
        && let Some(file) = line.sources.files.first()
        // In `huff -d logs`, the name stands for logs.huf if that exists.
        && (line.is_compressing() || line.sources.suffix.complete(file).is_none())
        && let Some(hint) =
            hints::for_guessed_command(file).or_else(|| hints::for_mistyped_command(file))
    {
        return Err(wrong_usage(hint));
    }
    Ok(line)
}

fn parse_line(words: Vec<OsString>) -> Result<CommandLine, clap::Error> {
    if words.get(1).is_some_and(|word| word == "grep") {
        report::fail_as_grep();
    }
    let huff = CommandLine::command();
    let words = clusters::disambiguate(&huff, words).map_err(wrong_usage)?;
    let is_command =
        words.get(1).is_some_and(|word| word == "help" || huff.find_subcommand(word).is_some());
    let wants_all = is_command || words.iter().any(|word| word == "--help");
    let huff = if wants_all { huff } else { huff.override_help(SUMMARY) };
    let mut matches = huff.try_get_matches_from(words)?;
    refuse_repeats(matches.subcommand().map_or(&matches, |(_, matches)| matches))?;
    CommandLine::from_arg_matches_mut(&mut matches)
}

/// The last of most flags wins. But whoever names two bases or tables expects both to be used.
fn refuse_repeats(matches: &ArgMatches) -> Result<(), clap::Error> {
    for (id, flag) in [("patch_from", "--patch-from"), ("table", "--table")] {
        if matches.try_get_raw(id).is_ok_and(|values| values.is_some_and(|it| it.len() > 1)) {
            return Err(wrong_usage(format!("{flag} can be given only once")));
        }
    }
    Ok(())
}

fn wrong_usage(message: impl Display) -> clap::Error {
    let message = format!("{message}\n\nFor more information, try '--help'.");
    clap::Error::raw(ErrorKind::ArgumentConflict, message)
}
