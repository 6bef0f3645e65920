//! The flags of the commands that code files. The doc comments are the text of `--help`.

use std::path::PathBuf;

use clap::{Arg, ArgAction, Args, ValueEnum, ValueHint};
use huff::{Columns, Planes};

use super::{
    level::Level,
    sizes::{ByteRange, parse_chunk_size, parse_range, parse_window},
};
use crate::cli::files::{self, Source, Suffix, Walk, Wanted};

#[derive(Debug, Args)]
pub struct Compress {
    #[command(flatten)]
    pub sources: Sources,
    #[command(flatten)]
    pub output: OutputFlags,
    #[command(flatten)]
    pub compression: CompressionFlags,
    #[command(flatten)]
    pub work: WorkFlags,
}

#[derive(Debug, Args)]
#[command(mut_args = hide_if_for_compression)]
pub struct Decompress {
    #[command(flatten)]
    pub sources: Sources,
    #[command(flatten)]
    pub output: OutputFlags,
    #[command(flatten)]
    pub part: Part,
    // Accepted and ignored, since `tar -I 'huff -3'` passes these flags when it extracts too.
    #[command(flatten)]
    compression: CompressionFlags,
    #[command(flatten)]
    pub work: WorkFlags,
    // Accepted and ignored, since users of gzip type `-d`.
    #[arg(short, long, alias = "uncompress", hide = true)]
    decompress: bool,
}

const COMPRESSION: &str = "Compression";

#[derive(Debug, Args)]
#[command(next_help_heading = COMPRESSION)]
pub struct CompressionFlags {
    #[command(flatten)]
    pub level: Level,
    /// Make the smallest file, which is slower to read and needs huff 2.0. Implies -9 if no level is
    /// given
    #[arg(short, long)]
    pub extreme: bool,
    /// Find arrays of numbers, and give each of their bytes its own tree
    #[arg(long, value_name = "WHEN", default_value = "auto")]
    planes: PlanesFlag,
    /// Split logs, tables and JSON into columns. auto works from level 5 up; on works from level 1
    /// up, and implies -3 if no level is given
    #[arg(long, value_name = "WHEN", default_value = "auto")]
    columns: ColumnsFlag,
    /// Find copies up to SIZE apart, as in backups: 1K to 2G, or 10 to 31 for a power of two; 128M
    /// if left out. Works from level 1 up, and implies -3 if no level is given
    #[arg(long, value_name = "SIZE", value_parser = parse_window)]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "128M")]
    pub long: Option<usize>,
    /// Add PERCENT of parity, up to 100 and 5 if left out, with which damage is repaired. With
    /// --recompress, 0 removes it
    #[arg(long, value_name = "PERCENT", value_parser = clap::value_parser!(u32).range(0..=huff::Options::MAX_PARITY.into()))]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "5")]
    pub parity: Option<u32>,
    /// Compress in chunks of SIZE: 64K to 8M (64K to 1M at level 0). Smaller chunks are quicker for
    /// --range and need less memory [default: 1M to 8M, by level]
    #[arg(long, value_name = "SIZE", value_parser = parse_chunk_size)]
    pub chunk_size: Option<usize>,
    /// End chunks where the content says, so that rsync and backup tools find what is unchanged
    #[arg(long)]
    pub rsyncable: bool,
    /// Write piped input that has waited for MS milliseconds, even if its chunk is not full
    #[arg(long, value_name = "MS")]
    pub flush_timeout: Option<u64>,
    /// Take only files that are already compressed: convert other formats, and rewrite a .huf under
    /// its own name, keeping its parity, window and base. Without a level, only other formats and
    /// level 0 are recoded, at -6
    #[arg(long)]
    pub recompress: bool,
    // Accepted and ignored, since users of zstd type it.
    #[arg(long, hide = true)]
    ultra: bool,
}

#[derive(Debug, Clone, Copy, ValueEnum)]
enum PlanesFlag {
    Auto,
    Off,
}

#[derive(Debug, Clone, Copy, ValueEnum)]
enum ColumnsFlag {
    Auto,
    On,
    Off,
}

impl CompressionFlags {
    pub(super) fn planes(&self) -> Planes {
        match self.planes {
            PlanesFlag::Auto => Planes::Auto,
            PlanesFlag::Off => Planes::Off,
        }
    }

    pub(super) fn columns(&self) -> Columns {
        match self.columns {
            ColumnsFlag::Auto => Columns::Auto,
            ColumnsFlag::On => Columns::On,
            ColumnsFlag::Off => Columns::Off,
        }
    }
}

fn hide_if_for_compression(flag: Arg) -> Arg {
    if flag.get_help_heading() == Some(COMPRESSION) { flag.hide(true) } else { flag }
}

// How much of a file is decompressed.
#[derive(Debug, Args)]
#[command(next_help_heading = "Decompression")]
pub struct Part {
    /// Decode only LENGTH bytes from START on, to -c or -o. Both take K, M, G or T; "START:" is all
    /// the rest, and a negative START counts from the end
    #[arg(long, value_name = "START:LENGTH", value_parser = parse_range, allow_hyphen_values = true, conflicts_with_all = ["rm", "output_dir"])]
    pub range: Option<ByteRange>,
    /// Write every intact chunk of a damaged file, with zeros for what is lost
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
    pub work: WorkFlags,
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
    pub work: WorkFlags,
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

#[derive(Debug, Args)]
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
    /// Whether there may be more than one.
    pub fn are_several(&self) -> bool {
        self.recursive || self.files.len() > 1
    }

    /// The usual way from the names to the sources.
    pub fn walker(&self, wanted: Wanted) -> Walk<'_> {
        Walk {
            is_recursive: self.recursive,
            follows_links: false,
            wanted,
            suffix: &self.suffix,
            output_folder: None,
            skips_folder: &|_, _| false,
        }
    }

    /// Each source in turn.
    pub fn walk(&self, wanted: Wanted) -> impl Iterator<Item = anyhow::Result<Source>> {
        self.walker(wanted).sources(&self.files)
    }

    pub(super) fn has_stdin(&self) -> bool {
        self.files.is_empty() || self.files.iter().any(|path| files::is_stdin(path))
    }
}

#[derive(Debug, Args, Default)]
#[command(next_help_heading = "Output")]
pub struct OutputFlags {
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

#[derive(Debug, Args)]
#[command(next_help_heading = "Threads and messages")]
pub struct WorkFlags {
    /// A shared table for small files, from `huff train`; reading them takes the same table
    #[arg(long, value_name = "TABLE", action = ArgAction::Append, help_heading = "Input")]
    pub table: Option<PathBuf>,
    /// The base of a patch, of up to 64 GiB in any format. Compression stores only what has changed
    /// since OLD, at -3 if no level is given; reading takes the same OLD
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
}
