//! From the words typed to one valid command, or to a hint.

mod clusters;
mod environment;
mod flags;
mod grep;
mod hints;
mod level;
mod line;
mod method;
mod sizes;
mod trees;

use std::{
    env,
    ffi::OsString,
    io::{self, IsTerminal, Write},
    path::Path,
};

use clap::{ArgMatches, CommandFactory, FromArgMatches, error::ErrorKind};

pub use flags::*;
pub use grep::{Grep, Matching, Printing};
pub use line::{Command, CommandLine};
pub use method::Method;
pub use sizes::ByteRange;
pub use trees::*;

use crate::cli::{
    files,
    terminal::{
        escape,
        report::{self, SUCCESS, WRONG_USAGE},
    },
};

/// What `-h` prints. It fits 40 lines of 80 columns.
const SUMMARY: &str = include_str!("summary.txt");

/// The command to run, or the exit code after the help or a usage error has been printed.
pub fn parse() -> Result<Command, u8> {
    parse_words(env::args_os().collect()).map(environment::apply).and_then(check).map_err(|error| {
        if !error.use_stderr() {
            return error.print().map_or(report::failure(), |()| SUCCESS);
        }
        // The message quotes what was typed, which may hold anything.
        let text = error.render().to_string();
        let _ = text
            .lines()
            .try_for_each(|line| writeln!(io::stderr(), "{}", escape::text(line.as_bytes())));
        WRONG_USAGE
    })
}

fn parse_words(mut words: Vec<OsString>) -> Result<Command, clap::Error> {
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
        hint.or_else(|| hints::for_unknown_flag(&error)).map_or(error, wrong_usage)
    })?;
    let first_file = line.sources.files.first().filter(|_| implied.is_none());
    let first_file = first_file
        .filter(|file| line.is_compressing() || line.sources.suffix.complete(file).is_none());
    let hint =
        |file| hints::for_guessed_command(file).or_else(|| hints::for_mistyped_command(file));
    match first_file.and_then(|file| hint(file)) {
        Some(hint) => Err(wrong_usage(hint)),
        None => Ok(line.into_command()),
    }
}

fn parse_line(words: Vec<OsString>) -> Result<CommandLine, clap::Error> {
    let is_search = words.get(1).is_some_and(|word| word == "grep");
    if is_search {
        report::fail_as_grep();
    }
    let huff = CommandLine::command();
    let words = if is_search {
        words
    } else {
        clusters::disambiguate(&huff, words).map_err(wrong_usage)?
    };
    let is_command =
        words.get(1).is_some_and(|word| word == "help" || huff.find_subcommand(word).is_some());
    let wants_all = is_command || words.iter().any(|word| word == "--help");
    let huff = if wants_all { huff } else { huff.override_help(SUMMARY) };
    let mut matches = huff.try_get_matches_from(words)?;
    refuse_repeats(matches.subcommand().map_or(&matches, |(_, matches)| matches))?;
    let of_search = matches.subcommand_matches("grep").cloned();
    let mut line = CommandLine::from_arg_matches_mut(&mut matches)?;
    if let (Some(Command::Grep(args)), Some(matches)) = (&mut line.command, of_search) {
        args.order_globs(&matches);
    }
    Ok(line)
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

fn wrong_usage(message: impl AsRef<str>) -> clap::Error {
    clap::Error::raw(
        ErrorKind::ArgumentConflict,
        format!("{}\n\nFor more information, try '--help'.", message.as_ref()),
    )
}

/// The rules that clap cannot express.
fn check(command: Command) -> Result<Command, clap::Error> {
    if let Command::Compress(Compress { method, .. }) = &command {
        check_method(*method)?;
    }
    match &command {
        Command::Compress(Compress { sources, targets, work, .. })
        | Command::Decompress(Decompress { sources, targets, work, .. }) => {
            check_work(work, sources)?;
            check_targets(
                sources,
                targets,
                matches!(&command, Command::Decompress(args) if args.part.range.is_some()),
            )?;
        }
        Command::Test(Test { sources, work, .. }) | Command::Cat(Cat { sources, work, .. }) => {
            check_work(work, sources)?
        }
        Command::Decode(args) if args.source.path().is_none() => {
            return Err(wrong_usage("decode needs --table or --codes"));
        }
        Command::Encode(args) | Command::Decode(args) => {
            check_table(args.source.path(), || args.message.is_stdin())?
        }
        Command::Explain(args)
            if args.steps && matches!(args.format, Format::Dot | Format::Svg) =>
        {
            return Err(wrong_usage("--steps needs --format text or json"));
        }
        Command::Explain(args) => {
            check_table(args.codes.as_deref(), || args.has_weights_on_stdin())?
        }
        _ => {}
    }
    Ok(command)
}

fn check_method(method: Method) -> Result<(), clap::Error> {
    let level = method.level();
    if let Some(flag) = method.flag_that_needs_a_level().filter(|_| level == 0) {
        return Err(wrong_usage(format!("{flag} needs a level from -1 up, not -0")));
    }
    if method.long.is_some() && method.rsyncable {
        return Err(wrong_usage(
            "--long cannot be used with --rsyncable: it makes chunks depend on earlier ones, so a \
             change in the input would not stay local in the output",
        ));
    }
    if let Some(flag) = method.flag_against_parity() {
        return Err(wrong_usage(format!(
            "--parity cannot be used with {flag}: it holds back 16 MiB of output at a time, and \
             each parity byte depends on all of it"
        )));
    }
    let most = *method.options(huff::Options::new()).chunk_size_range().end();
    if method.chunk_size.is_some_and(|size| size > most) {
        let mib = most >> 20;
        return Err(wrong_usage(format!("at level {level}, --chunk-size is at most {mib}M")));
    }
    Ok(())
}

fn check_work(work: &Work, sources: &Sources) -> Result<(), clap::Error> {
    if work.patch_from.as_deref().is_some_and(files::is_stdin) && sources.has_stdin() {
        return Err(wrong_usage("the base and the input cannot both come from stdin"));
    }
    check_table(work.table.as_deref(), || sources.has_stdin())
}

fn check_table(table: Option<&Path>, reads_stdin: impl Fn() -> bool) -> Result<(), clap::Error> {
    if table.is_some_and(files::is_stdin) && reads_stdin() {
        return Err(wrong_usage("the table and the input cannot both come from stdin"));
    }
    Ok(())
}

fn check_targets(sources: &Sources, targets: &Targets, has_range: bool) -> Result<(), clap::Error> {
    if targets.output.is_some() && sources.files.len() > 1 {
        return Err(wrong_usage("-o takes one input; use --output-dir or -c for several"));
    }
    let names_a_file = sources.files.iter().any(|path| !files::is_dash(path));
    if has_range && names_a_file && targets.output.is_none() && !targets.stdout {
        return Err(wrong_usage("--range gives only a part of the file, so it needs -c or -o"));
    }
    Ok(())
}
