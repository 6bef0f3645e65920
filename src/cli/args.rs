//! The commands and their flags. The doc comments are the text of `--help`.

use std::{ffi::OsString, path::PathBuf};

use clap::{Args, Parser, Subcommand, ValueEnum, ValueHint};

use super::level::{IgnoredLevel, Level};

const EXAMPLES: &str = "\
Examples:
  huff compress genome.fna             write genome.fna.huf
  huff compress -3 access.log          look for repeats too, as gzip does
  huff decompress genome.fna.huf       write genome.fna
  cat a | huff | huff -d               filter stdin to stdout
  tar -I huff -cf logs.tar.huf logs    compress an archive
  huff explain --text abracadabra      show a tree and its codes

Exit status: 0 for success, 1 for failure, 2 for wrong usage.
HUFF_KERNEL=portable|avx2|avx512|neon forces an instruction set.";

/// A Huffman file compressor. Without a command, it filters stdin to stdout
#[derive(Parser)]
#[command(name = "huff", bin_name = "huff", version, after_help = EXAMPLES)]
#[command(args_conflicts_with_subcommands = true, args_override_self = true)]
pub struct CommandLine {
    #[command(subcommand)]
    pub command: Option<Command>,
    /// Decompress instead of compressing
    #[arg(short, long)]
    pub decompress: bool,
    /// Write compressed bytes to a terminal, or read them from one
    #[arg(short, long)]
    pub force: bool,
    #[command(flatten)]
    pub method: Method,
    #[command(flatten)]
    pub work: Work,
    // Accepted out of gzip's habits; a filter does both anyway.
    #[arg(short = 'c', long, hide = true)]
    pub stdout: bool,
    #[arg(short, long, hide = true)]
    keep: bool,
    // Caught so that the error can suggest a command.
    #[arg(hide = true)]
    pub stray_words: Vec<OsString>,
}

// Building only the flags of the command that was named shortens the start.
#[derive(Debug, Subcommand)]
#[command(defer = true)]
pub enum Command {
    /// Compress each FILE to FILE.huf
    #[command(after_help = "Examples:
  huff compress model.safetensors
  huff compress -r logs --output-dir packed
  pg_dump shop | huff compress -o shop.sql.huf")]
    Compress(Compress),
    /// Decompress each FILE.huf to FILE
    #[command(after_help = "Examples:
  huff decompress model.safetensors.huf
  huff decompress -c --range 5M:100 genome.fna.huf")]
    Decompress(Decompress),
    /// Verify compressed files without writing anything
    #[command(after_help = "Example:\n  huff test -r backups")]
    Test(Test),
    /// Show the sizes of compressed files without decoding them
    #[command(after_help = "Example:\n  huff list --json --blocks genome.fna.huf")]
    List(List),
    /// Show the tree and the codes for some input, or for a table of weights
    #[command(after_help = "Examples:
  huff explain --steps --text abracadabra
  huff explain --table letters.csv --format svg > tree.svg")]
    Explain(Explain),
    /// Write a table of how often each byte occurs in some samples
    #[command(after_help = "Example:
  huff train -r old-messages -o table.csv
  huff compress --table table.csv message")]
    Train(Train),
    /// Turn text into a string of 0s and 1s, with the codes of a table
    #[command(after_help = "Example:\n  huff encode --table letters.csv --text DEED")]
    Encode(Bits),
    /// Turn a string of 0s and 1s back into text
    #[command(after_help = "Example:\n  huff decode --table letters.csv --text '101 0 0 101'")]
    Decode(Bits),
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  source <(huff completions bash)")]
    Completions {
        /// The shell to complete for
        shell: clap_complete::Shell,
    },
    /// Print the manual page
    #[command(after_help = "Example:\n  huff man | man -l -")]
    Man,
}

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
    /// Decode only LENGTH bytes from START on, to -c or -o. Both take K, M, G or T; "START:" is all the rest
    #[arg(long, value_name = "START:LENGTH", value_parser = parse_range, conflicts_with_all = ["rm", "output_dir"])]
    pub range: Option<ByteRange>,
    #[command(flatten)]
    pub level: IgnoredLevel,
    #[command(flatten)]
    pub work: Work,
}

#[derive(Debug, Args)]
pub struct Test {
    #[command(flatten)]
    pub sources: Sources,
    /// Read compressed bytes from a terminal
    #[arg(short, long)]
    pub force: bool,
    #[command(flatten)]
    pub work: Work,
}

#[derive(Debug, Args)]
pub struct List {
    #[command(flatten)]
    pub sources: Sources,
    /// Print an array of JSON objects
    #[arg(long)]
    pub json: bool,
    /// Add each block, with the frequency table from its header
    #[arg(long)]
    pub blocks: bool,
    /// Read compressed bytes from a terminal
    #[arg(short, long)]
    pub force: bool,
}

#[derive(Debug, Args)]
pub struct Explain {
    #[command(flatten)]
    pub message: Message,
    /// Take the weights from a table of symbol,weight rows
    #[arg(long, value_name = "TABLE", conflicts_with_all = ["file", "text", "chars"])]
    pub table: Option<PathBuf>,
    /// Count Unicode characters instead of bytes
    #[arg(long)]
    pub chars: bool,
    /// Show the queue after every merge, in text or JSON
    #[arg(long)]
    pub steps: bool,
    /// What to print
    #[arg(long, default_value = "text")]
    pub format: Format,
}

#[derive(Debug, Clone, Copy, ValueEnum)]
pub enum Format {
    Text,
    Json,
    Dot,
    Svg,
}

#[derive(Debug, Args)]
pub struct Train {
    #[command(flatten)]
    pub samples: Sources,
    /// Write the table to TABLE instead of stdout
    #[arg(short, long, value_name = "TABLE")]
    pub output: Option<PathBuf>,
    /// Replace an existing file
    #[arg(short, long)]
    pub force: bool,
}

#[derive(Debug, Args)]
pub struct Bits {
    #[command(flatten)]
    pub message: Message,
    /// The table of symbol,weight rows that gives the codes
    #[arg(long, value_name = "TABLE")]
    pub table: PathBuf,
}

#[derive(Debug, Args)]
pub struct Message {
    /// The file to read; none, or -, is stdin
    pub file: Option<PathBuf>,
    /// Take STRING instead of a file
    #[arg(long, value_name = "STRING", conflicts_with = "file", allow_hyphen_values = true)]
    pub text: Option<OsString>,
}

#[derive(Debug, Args, Default)]
pub struct Sources {
    /// The files to read; none, or -, is stdin
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Go through folders, skipping symlinks and special files
    #[arg(short, long)]
    pub recursive: bool,
}

#[derive(Debug, Args, Default)]
pub struct Targets {
    /// Write to PATH; - is stdout
    #[arg(short, long, value_name = "PATH", conflicts_with_all = ["stdout", "output_dir", "recursive"])]
    pub output: Option<PathBuf>,
    /// Write to stdout
    #[arg(short = 'c', long, conflicts_with = "output_dir")]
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
    /// Remove each input once its output is safely on disk
    #[arg(long)]
    pub rm: bool,
}

#[derive(Debug, Args, Default)]
pub struct Method {
    #[command(flatten)]
    pub level: Level,
    /// Find arrays of numbers, and give each of their bytes its own tree
    #[arg(long, value_name = "WHEN", default_value = "auto")]
    pub planes: Planes,
}

#[derive(Debug, Clone, Copy, Default, ValueEnum)]
pub enum Planes {
    #[default]
    Auto,
    Off,
}

#[derive(Debug, Args, Default)]
pub struct Work {
    /// A shared table for small files, from `huff train`; reading them takes the same table
    #[arg(long, value_name = "TABLE")]
    pub table: Option<PathBuf>,
    /// Use N threads [default: 0, one per core]
    #[arg(short = 'T', long, value_name = "N", default_value_t = 0, hide_default_value = true)]
    pub threads: usize,
    /// Print errors only
    #[arg(short, long, overrides_with = "verbose")]
    pub quiet: bool,
    /// Print a line for each file, also in a script
    #[arg(short, long)]
    pub verbose: bool,
}

#[derive(Debug, Clone, Copy)]
pub struct ByteRange {
    pub start: u64,
    pub len: u64,
}

fn parse_range(text: &str) -> Result<ByteRange, String> {
    let (start, len) = text.split_once(':').ok_or("expected START:LENGTH, such as 4096:100")?;
    Ok(ByteRange {
        start: parse_size(start)?,
        len: if len.is_empty() { u64::MAX } else { parse_size(len)? },
    })
}

fn parse_size(text: &str) -> Result<u64, String> {
    let (digits, unit) =
        text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let shift = match unit.to_ascii_uppercase().as_str() {
        "" => Some(0),
        "K" | "KIB" => Some(10),
        "M" | "MIB" => Some(20),
        "G" | "GIB" => Some(30),
        "T" | "TIB" => Some(40),
        _ => None,
    };
    let size = digits
        .parse::<u64>()
        .ok()
        .zip(shift)
        .and_then(|(number, shift)| number.checked_mul(1 << shift));
    size.ok_or_else(|| format!("{text:?} is not a number of bytes below 2^64"))
}
