//! From the words typed to one valid command, or to a hint.

use std::{
    env,
    io::{self, IsTerminal, Write},
    path::Path,
};

use clap::{CommandFactory, Parser, error::ErrorKind};

use super::{
    args::{Command, CommandLine, Compress, Decompress, Format, Sources, Targets},
    escape, files, hints, level,
    report::{FAILURE, SUCCESS, WRONG_USAGE},
    shortcut,
};

/// The command to run, or the exit code after the help or a usage error has been printed.
pub fn parse() -> Result<Command, u8> {
    let parsed = shortcut::parse(env::args_os()).map_or_else(parse_with_clap, Ok);
    parsed.and_then(check).map_err(|error| {
        if !error.use_stderr() {
            return error.print().map_or(FAILURE, |()| SUCCESS);
        }
        // The message quotes what was typed, which may hold anything.
        let text = error.render().to_string();
        let _ = text
            .lines()
            .try_for_each(|line| writeln!(io::stderr(), "{}", escape::text(line.as_bytes())));
        WRONG_USAGE
    })
}

fn parse_with_clap() -> Result<Command, clap::Error> {
    let mut words: Vec<_> = env::args_os().collect();
    level::cap_at_nine(&mut words);
    let line = CommandLine::try_parse_from(words)
        .map_err(|error| hints::for_unknown_flag(&error).map_or(error, wrong_usage))?;
    match line.command {
        Some(command) => Ok(command),
        None => filter(line),
    }
}

fn wrong_usage(message: impl AsRef<str>) -> clap::Error {
    clap::Error::raw(
        ErrorKind::ArgumentConflict,
        format!("{}\n\nFor more information, try '--help'.", message.as_ref()),
    )
}

/// The rules that clap cannot express.
fn check(command: Command) -> Result<Command, clap::Error> {
    let reads_stdin = |sources: &Sources| {
        sources.files.is_empty() || sources.files.iter().any(|path| files::is_dash(path))
    };
    match &command {
        Command::Compress(Compress { sources, targets, work, .. })
        | Command::Decompress(Decompress { sources, targets, work, .. }) => {
            check_table(work.table.as_deref(), reads_stdin(sources))?;
            check_targets(
                sources,
                targets,
                matches!(&command, Command::Decompress(args) if args.range.is_some()),
            )?;
        }
        Command::Test(args) => check_table(args.work.table.as_deref(), reads_stdin(&args.sources))?,
        Command::Encode(args) | Command::Decode(args) => {
            check_table(Some(&args.table), args.message.is_stdin())?
        }
        Command::Explain(args)
            if args.steps && matches!(args.format, Format::Dot | Format::Svg) =>
        {
            return Err(wrong_usage("--steps needs --format text or json"));
        }
        _ => {}
    }
    Ok(command)
}

fn check_table(table: Option<&Path>, reads_stdin: bool) -> Result<(), clap::Error> {
    if reads_stdin
        && table.is_some_and(|path| files::is_dash(path) || path == Path::new("/dev/stdin"))
    {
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

/// `huff` and `huff -d`, as `tar -I` runs them.
fn filter(line: CommandLine) -> Result<Command, clap::Error> {
    if let Some(word) = line.stray_words.iter().find(|word| !files::is_dash(word.as_ref())) {
        return Err(wrong_usage(hints::for_stray_word(word.as_ref(), &line)));
    }
    if env::args_os().len() <= 1 && io::stdin().is_terminal() {
        let _ = write!(io::stderr(), "{}", CommandLine::command().render_help());
        std::process::exit(WRONG_USAGE.into());
    }
    let (sources, targets) =
        (Sources::default(), Targets { force: line.force, ..Targets::default() });
    let mut work = line.work;
    work.quiet = !work.verbose;
    Ok(match line.decompress {
        true => Command::Decompress(Decompress { sources, targets, work, ..Decompress::default() }),
        false => Command::Compress(Compress { sources, targets, method: line.method, work }),
    })
}
