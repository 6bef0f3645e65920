//! The flags of the commands that code files. The doc comments are the text of `--help`.

use std::path::{Path, PathBuf};

use clap::{ArgAction, Args, ValueHint};

use super::{
    method::{IgnoredMethod, Method},
    sizes::{ByteRange, parse_range},
};
use crate::cli::files::{self, Source, Suffix, Wanted};

#[derive(Debug, Args, Default)]
pub struct Compress {
    #[command(flatten)]
    pub sources: Sources,
    #[command(flatten)]
    pub targets: Targets,
    #[command(flatten)]
    pub method: Method,
    #[command(flatten)]
    pub work: Work,
}

#[derive(Debug, Args, Default)]
pub struct Decompress {
    #[command(flatten)]
    pub sources: Sources,
    #[command(flatten)]
    pub targets: Targets,
    #[command(flatten)]
    pub part: Part,
    #[command(flatten)]
    pub method: IgnoredMethod,
    #[command(flatten)]
    pub work: Work,
    // Accepted and ignored, since users of gzip type `-d`.
    #[arg(short, long, alias = "uncompress", hide = true)]
    pub decompress: bool,
    #[arg(skip)]
    pub copies_other_files: bool,
    /// Whether this is `--repair`, which reads the same files but writes them compressed.
    #[arg(skip)]
    pub repairs: bool,
}

// How much of a file is decompressed.
#[derive(Debug, Args, Default)]
#[command(next_help_heading = "Decompression")]
pub struct Part {
    /// Decode only LENGTH bytes from START on, to -c or -o. Both take K, M, G or T; "START:" is all
    /// the rest, and a negative START counts from the end
    #[arg(long, value_name = "START:LENGTH", value_parser = parse_range, allow_hyphen_values = true, conflicts_with_all = ["rm", "output_dir"])]
    pub range: Option<ByteRange>,
    /// Write every sound chunk of a damaged file, with zeros for what is lost
    #[arg(long, conflicts_with = "range")]
    pub salvage: bool,
}

#[derive(Debug, Args)]
pub struct Cat {
    #[command(flatten)]
    pub sources: Sources,
    /// Write only LENGTH bytes of each file, from START on. Both take K, M, G or T; "START:" is all
    /// the rest, and a negative START counts from the end
    #[arg(long, value_name = "START:LENGTH", value_parser = parse_range, allow_hyphen_values = true)]
    #[arg(help_heading = "Decompression")]
    pub range: Option<ByteRange>,
    #[command(flatten)]
    pub work: Work,
}

impl From<Cat> for Decompress {
    fn from(Cat { sources, range, work }: Cat) -> Self {
        let targets = Targets { stdout: true, force: true, ..Targets::default() };
        let part = Part { range, salvage: false };
        Self { sources, targets, part, work, copies_other_files: true, ..Self::default() }
    }
}

#[derive(Debug, Args)]
pub struct Test {
    #[command(flatten)]
    pub sources: Sources,
    /// Report what `decompress --salvage` would recover and lose
    #[arg(long, help_heading = "Decompression")]
    pub salvage: bool,
    /// Read compressed bytes from a terminal
    #[arg(short, long, help_heading = "Input")]
    pub force: bool,
    #[command(flatten)]
    pub work: Work,
}

#[derive(Debug, Args)]
pub struct List {
    #[command(flatten)]
    pub sources: Sources,
    #[command(flatten)]
    pub detail: Detail,
    /// Leave out the title line, the windows and the total
    #[arg(short, long, help_heading = "Listing")]
    pub quiet: bool,
    /// Read compressed bytes from a terminal
    #[arg(short, long, help_heading = "Input")]
    pub force: bool,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Listing")]
pub struct Detail {
    /// List as an array of JSON objects
    #[arg(long)]
    pub json: bool,
    /// List each block too, with the frequency table from its header, and the fields by size
    #[arg(long)]
    pub blocks: bool,
}

#[derive(Debug, Args, Default)]
#[command(next_help_heading = "Input")]
pub struct Sources {
    /// The files to read; none, or -, is stdin
    #[arg(value_name = "FILE", help_heading = None)]
    pub files: Vec<PathBuf>,
    /// Go through folders, skipping symlinks and special files
    #[arg(short, long)]
    pub recursive: bool,
    /// The ending of compressed files' names
    #[arg(short = 'S', long, value_name = "SUFFIX", default_value_t, allow_hyphen_values = true)]
    pub suffix: Suffix,
}

impl Sources {
    /// Each source in turn. `output_folder` is not entered.
    pub fn walk<'a>(
        &'a self,
        wanted: Wanted,
        output_folder: Option<&'a Path>,
    ) -> impl Iterator<Item = anyhow::Result<Source>> + 'a {
        files::walk(&self.files, self.recursive, (wanted, &self.suffix), output_folder)
    }

    pub(super) fn has_stdin(&self) -> bool {
        self.files.is_empty() || self.files.iter().any(|path| files::is_stdin(path))
    }
}

#[derive(Debug, Args, Default)]
#[command(next_help_heading = "Output")]
pub struct Targets {
    /// Write to PATH; - is stdout
    #[arg(short, long, value_name = "PATH", conflicts_with_all = ["stdout", "output_dir", "recursive"])]
    pub output: Option<PathBuf>,
    /// Write to stdout
    #[arg(short = 'c', long, alias = "to-stdout", conflicts_with = "output_dir")]
    pub stdout: bool,
    /// Write into DIR, creating it if need be; with -r, folders are recreated in it
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub output_dir: Option<PathBuf>,
    /// Replace existing files, and allow compressed bytes on a terminal
    #[arg(short, long)]
    pub force: bool,
    /// Keep each input (the default)
    #[arg(short, long, overrides_with = "rm")]
    pub keep: bool,
    /// Remove each input once its output is checked and safely on disk
    #[arg(long)]
    pub rm: bool,
    /// Write runs of zeros out instead of leaving holes, and read the holes of an input
    #[arg(long)]
    pub no_sparse: bool,
    // huff never stores a name or a time.
    #[arg(short, long, hide = true)]
    pub no_name: bool,
}

#[derive(Debug, Args, Default)]
#[command(next_help_heading = "Threads and messages")]
pub struct Work {
    /// A shared table for small files, from `huff train`; reading them takes the same table
    #[arg(long, value_name = "TABLE", action = ArgAction::Append, help_heading = "Input")]
    pub table: Option<PathBuf>,
    /// Store only what has changed since OLD, whose contents may be up to 2 GiB and in any format;
    /// reading the result takes the same contents. Implies -3 if no level is given
    #[arg(long, value_name = "OLD", action = ArgAction::Append, help_heading = "Input")]
    pub patch_from: Option<PathBuf>,
    /// Use N threads [default: 0, one per core]
    #[arg(short = 'T', long, value_name = "N")]
    pub threads: Option<usize>,
    /// Also read gzip, zstd, xz, bzip2, lz4, lzip and lzma; compression converts them, at -6 if no
    /// level is given
    #[arg(long, help_heading = "Input")]
    pub any_format: bool,
    /// Show progress on a terminal, also beside a pager or with -q
    #[arg(long, overrides_with = "no_progress")]
    pub progress: bool,
    /// Show no progress
    #[arg(long)]
    pub no_progress: bool,
    /// Print errors only
    #[arg(short, long, overrides_with = "verbose")]
    pub quiet: bool,
    /// Print a line for each file, also in a script
    #[arg(short, long)]
    pub verbose: bool,
    /// Whether huff only filters stdin to stdout, as under `tar -I`. It then prints no summary.
    #[arg(skip)]
    pub is_filter: bool,
}
