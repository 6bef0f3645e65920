//! From the flags and the environment to a [`Job`], under the rules that clap cannot express.
//! Every error here is a usage error.

use std::{
    env,
    io::{self, IsTerminal},
    path::Path,
    str::FromStr,
    time::Duration,
};

use anyhow::{Result, bail, ensure};
use huff::{Columns, Options};

use super::{
    flags::{
        Cat, Compress, CompressionFlags, Decompress, List, OutputFlags, Part, Sources, Test,
        WorkFlags,
    },
    job::{Coding, Compression, Destination, FileJob, Formats, Job, Mode, When, first_given},
    line::{Command, CommandLine},
    search_job::SearchJob,
    trees::{Bits, Format},
};
use crate::cli::{files, terminal::report::say};

/// The level if none is given, beside a flag that would do nothing at level 0.
const IMPLIED_LEVEL: u32 = 3;
/// The level for what was compressed before, if none is given. At level 0 it would grow.
const CONVERSION_LEVEL: u32 = 6;

/// The job of the command that was named, or else of gzip's flags.
pub fn resolve(mut line: CommandLine) -> Result<Job> {
    let Some(command) = line.command.take() else { return without_command(line) };
    Ok(match command {
        Command::Compress(Compress { sources, output, compression, work }) => {
            Job::Files(file_job(compress_mode(&compression, &work)?, sources, output, work)?)
        }
        Command::Decompress(Decompress { sources, output, part, work, .. }) => {
            Job::Files(file_job(decompress_mode(&part), sources, output, work)?)
        }
        Command::Cat(Cat { sources, range, work }) => {
            let output = OutputFlags { stdout: true, force: true, ..OutputFlags::default() };
            let job = file_job(Mode::Decompress(range), sources, output, work)?;
            Job::Files(FileJob { formats: Formats::All, ..job })
        }
        Command::Test(flags) => Job::Files(test_job(flags)?),
        Command::Grep(flags) => {
            // grep's -q is about stdout, and hides no warning.
            let is_quiet = false;
            let threads = flags.threads.or_else(|| from_environment("HUFF_THREADS", is_quiet));
            Job::Search(SearchJob::new(flags, threads.unwrap_or(0)))
        }
        Command::List(flags) => Job::List(flags),
        Command::Explain(flags) => {
            let is_picture = matches!(flags.format, Format::Dot | Format::Svg);
            ensure!(!(flags.steps && is_picture), "--steps needs --format text or json");
            refuse_shared_stdin("table", flags.codes.as_deref(), || flags.has_weights_on_stdin())?;
            Job::Explain(flags)
        }
        Command::Train(flags) => Job::Train(flags),
        Command::Encode(flags) => Job::Encode(check_bits(flags)?),
        Command::Decode(flags) => {
            ensure!(flags.source.path().is_some(), "decode needs --table or --codes");
            Job::Decode(check_bits(flags)?)
        }
        Command::Completions { shell } => Job::Completions(shell),
        Command::Man => Job::Manual,
    })
}

fn without_command(line: CommandLine) -> Result<Job> {
    let CommandLine { sources, output, work, part, detail, .. } = line;
    let force = output.force;
    if line.list {
        return Ok(Job::List(List { sources, detail, quiet: work.quiet, force }));
    }
    if line.test {
        return test_job(Test { sources, salvage: part.salvage, force, work }).map(Job::Files);
    }
    let mode = if line.repair {
        Mode::Repair
    } else if line.decompress {
        decompress_mode(&part)
    } else {
        compress_mode(&line.compression, &work)?
    };
    let is_cat = matches!(mode, Mode::Decompress(_)) && output.stdout && force;
    let is_filter = output.output.is_none() && sources.files.iter().all(|it| files::is_dash(it));
    let mut job = file_job(mode, sources, output, work)?;
    if is_cat {
        job.formats = Formats::All;
    }
    // A filter from stdin to stdout, as under `tar -I`, prints no summary unasked.
    if is_filter && job.shows_summary == When::TerminalIsFree {
        job.shows_summary = When::Never;
    }
    Ok(Job::Files(job))
}

fn file_job(mode: Mode, sources: Sources, flags: OutputFlags, work: WorkFlags) -> Result<FileJob> {
    let threads = work.threads.or_else(|| from_environment("HUFF_THREADS", work.quiet));
    refuse_shared_stdin("base", work.patch_from.as_deref(), || sources.has_stdin())?;
    refuse_shared_stdin("table", work.table.as_deref(), || sources.has_stdin())?;
    ensure!(
        flags.output.is_none() || sources.files.len() <= 1,
        "-o takes one input; use --output-dir or -c for several"
    );
    let destination = match (flags.output, flags.output_dir) {
        (Some(path), _) if files::is_dash(&path) => Destination::Stdout,
        (Some(path), _) => Destination::File(path),
        (None, Some(folder)) => Destination::Folder(folder),
        (None, None) if flags.stdout => Destination::Stdout,
        (None, None) => Destination::BesideInput,
    };
    if let (Mode::Decompress(Some(_)), Destination::BesideInput) = (mode, &destination) {
        ensure!(
            sources.files.iter().all(|path| files::is_dash(path)),
            "--range gives only a part of the file, so it needs -c or -o"
        );
    }

    let has_terminal = io::stderr().is_terminal();
    let unasked = if has_terminal && !work.quiet { When::TerminalIsFree } else { When::Never };
    let shows_progress = if work.no_progress {
        When::Never
    } else if work.progress && has_terminal {
        When::Always
    } else {
        unasked
    };
    Ok(FileJob {
        mode,
        sources,
        formats: if work.any_format { Formats::AnyCompressor } else { Formats::Huff },
        destination,
        coding: Coding {
            threads: threads.unwrap_or(0),
            table: work.table,
            base: work.patch_from,
            is_quiet: work.quiet,
        },
        is_forced: flags.force,
        removes_inputs: flags.rm,
        uses_holes: !flags.no_sparse,
        is_quiet: work.quiet,
        shows_summary: if work.verbose { When::Always } else { unasked },
        shows_progress,
    })
}

fn test_job(flags: Test) -> Result<FileJob> {
    let mode = if flags.salvage { Mode::Salvage } else { Mode::Test };
    let output = OutputFlags { force: flags.force, ..OutputFlags::default() };
    let job = file_job(mode, flags.sources, output, flags.work)?;
    Ok(FileJob { destination: Destination::Nowhere, ..job })
}

fn decompress_mode(part: &Part) -> Mode {
    if part.salvage { Mode::Salvage } else { Mode::Decompress(part.range) }
}

fn compress_mode(flags: &CompressionFlags, work: &WorkFlags) -> Result<Mode> {
    let needs_level = first_given(&[
        ("-e", flags.extreme),
        ("--columns on", flags.columns() == Columns::On),
        ("--long", flags.long.is_some()),
        ("--patch-from", work.patch_from.is_some()),
    ]);
    let default_level = match needs_level {
        _ if flags.extreme => Options::EXTREME_LEVEL,
        _ if flags.recompress => CONVERSION_LEVEL,
        Some(_) => IMPLIED_LEVEL,
        None => 0,
    };
    // Flags win, so HUFF_LEVEL can neither turn off a flag that needs a level nor weaken -e.
    let least_level = if flags.extreme { default_level } else { default_level.min(1) };
    let given_level = flags.level.0.or_else(|| {
        from_environment("HUFF_LEVEL", work.quiet).filter(|&level| level >= least_level)
    });
    let compression = Compression {
        level: given_level.unwrap_or(default_level),
        is_extreme: flags.extreme,
        planes: flags.planes(),
        columns: flags.columns(),
        window: flags.long,
        parity: flags.parity,
        chunk_size: flags.chunk_size,
        is_rsyncable: flags.rsyncable,
        // As in xz, a timeout of zero means no timeout.
        flush_timeout: flags.flush_timeout.filter(|&ms| ms > 0).map(Duration::from_millis),
    };
    if let Some(flag) = needs_level {
        ensure!(compression.level > 0, "{flag} needs a level from -1 up, not -0");
    }
    check_compression(compression)?;
    if flags.recompress {
        return Ok(Mode::Recompress {
            compression,
            recodes_all: flags.level.0.is_some() || flags.extreme,
        });
    }
    let is_default = given_level.is_none() && compression.level == 0 && work.table.is_none();
    Ok(Mode::Compress {
        compression,
        conversion_level: given_level.unwrap_or(default_level.max(CONVERSION_LEVEL)),
        suggests_level: is_default && !work.quiet && io::stderr().is_terminal(),
    })
}

fn check_compression(compression: Compression) -> Result<()> {
    if compression.window.is_some() && compression.is_rsyncable {
        bail!(
            "--long cannot be used with --rsyncable: it makes chunks depend on earlier ones, so a \
             change in the input would not stay local in the output"
        );
    }
    if let Some(flag) = compression.flag_against_parity() {
        bail!(
            "--parity cannot be used with {flag}: it holds back 16 MiB of output at a time, and \
             each parity byte depends on all of it"
        );
    }
    let most = *compression.apply_to(Options::new()).chunk_size_range().end();
    if compression.chunk_size > Some(most) {
        bail!("at level {}, --chunk-size is at most {}M", compression.level, most >> 20);
    }
    Ok(())
}

fn check_bits(flags: Bits) -> Result<Bits> {
    refuse_shared_stdin("table", flags.source.path(), || flags.message.is_stdin())?;
    Ok(flags)
}

/// Fails if both the input and the file at `path`, which is a `role` such as "table", are stdin.
fn refuse_shared_stdin(
    role: &str,
    path: Option<&Path>,
    is_input_stdin: impl Fn() -> bool,
) -> Result<()> {
    let is_shared = path.is_some_and(files::is_stdin) && is_input_stdin();
    ensure!(!is_shared, "the {role} and the input cannot both come from stdin");
    Ok(())
}

/// A default from the environment, for a huff that another program starts.
fn from_environment<T: FromStr>(name: &str, is_quiet: bool) -> Option<T> {
    let value = env::var_os(name).filter(|value| !value.is_empty())?;
    let number = value.to_str().and_then(|text| text.parse().ok());
    if number.is_none() && !is_quiet {
        let value = value.display();
        say(format_args!("huff: {name} is ignored: '{value}' is not a whole number from 0 up"));
    }
    number
}
