//! The flags of `huff grep`, which are GNU grep's. The doc comments are the text of `--help`.

use std::{collections::BTreeMap, ffi::OsString, path::PathBuf};

use clap::{
    Arg, ArgAction, ArgMatches, Args, ColorChoice, Command, FromArgMatches, ValueEnum, ValueHint,
};

#[derive(Debug, Args)]
#[command(disable_help_flag = true, version, display_name = "huff", arg = digits())]
pub struct Grep {
    /// PATTERN, unless -e or -f gives it, and then each FILE; no FILE, or -, is stdin
    #[arg(value_name = "PATTERN|FILE", value_hint = ValueHint::AnyPath)]
    #[arg(required_unless_present_any = ["regexp", "file"])]
    pub operands: Vec<OsString>,
    #[command(flatten)]
    pub matching: Matching,
    #[command(flatten)]
    pub printing: PrintingFlags,
    /// Search the files in folders, or in the current one, skipping symlinks and special files
    #[arg(short, long, overrides_with = "directories", help_heading = "Files")]
    pub recursive: bool,
    /// As -r, but follow symlinks
    #[arg(short = 'R', long, overrides_with = "directories", help_heading = "Files")]
    pub dereference_recursive: bool,
    /// What to do with a folder [default: read, which is an error]
    #[arg(short, long, value_name = "ACTION", help_heading = "Files")]
    pub directories: Option<Folders>,
    #[command(flatten)]
    pub name_rules: NameRules,
    /// Skip folders whose names match GLOB
    #[arg(long, value_name = "GLOB", help_heading = "Files")]
    pub exclude_dir: Vec<String>,
    /// What to take a file with a zero byte for
    #[arg(long, value_name = "TYPE", default_value = "binary", help_heading = "Files")]
    pub binary_files: BinaryFiles,
    /// Read binary files as text
    #[arg(short = 'a', long, overrides_with = "binary_files", help_heading = "Files")]
    pub text: bool,
    /// Take binary files to have no match
    #[arg(short = 'I', overrides_with_all = ["binary_files", "text"], help_heading = "Files")]
    pub skip_binary: bool,
    /// Say nothing of files that cannot be opened
    #[arg(short = 's', long, help_heading = "Files")]
    pub no_messages: bool,
    /// The shared table that small files were compressed with
    #[arg(long, value_name = "TABLE", action = ArgAction::Append, help_heading = "Files")]
    pub table: Option<PathBuf>,
    /// The base that the files are patches from
    #[arg(long, value_name = "OLD", action = ArgAction::Append, help_heading = "Files")]
    pub patch_from: Option<PathBuf>,
    /// Use N threads [default: 0, one per core]
    #[arg(long, value_name = "N")]
    pub threads: Option<usize>,
    /// Print help
    #[arg(long, action = ArgAction::Help)]
    help: (),
}

/// `-NUM`. clap takes each digit for a flag, so `clusters` repeats the number as a `--context`.
fn digits() -> Arg {
    Arg::new("digits").short('0').short_aliases('1'..='9').action(ArgAction::SetTrue).hide(true)
}

/// What `--directories` takes.
#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub enum Folders {
    Read,
    Skip,
    Recurse,
}

/// What `--binary-files` takes.
#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub enum BinaryFiles {
    Binary,
    Text,
    WithoutMatch,
}

/// One `--include` or `--exclude`.
#[derive(Debug)]
pub struct NameRule {
    pub glob: String,
    pub includes: bool,
}

/// Those of both flags in the order given, which clap's derive would lose.
#[derive(Debug)]
pub struct NameRules(pub Vec<NameRule>);

impl FromArgMatches for NameRules {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut by_index = BTreeMap::new();
        for flag in ["include", "exclude"] {
            let globs = matches.get_many::<String>(flag).unwrap_or_default();
            for (index, glob) in matches.indices_of(flag).unwrap_or_default().zip(globs) {
                by_index
                    .insert(index, NameRule { glob: glob.clone(), includes: flag == "include" });
            }
        }
        Ok(Self(by_index.into_values().collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|rules| *self = rules)
    }
}

impl Args for NameRules {
    fn augment_args(command: Command) -> Command {
        let flag = |name| {
            let flag = Arg::new(name).long(name).value_name("GLOB").action(ArgAction::Append);
            flag.help_heading("Files")
        };
        let include =
            "Search only files whose names match GLOB, with or without their compression's suffix";
        let exclude = "Skip files whose names match GLOB";
        command.arg(flag("include").help(include)).arg(flag("exclude").help(exclude))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Patterns")]
pub struct Matching {
    /// Patterns are basic regular expressions (the default)
    #[arg(short = 'G', long, group = "syntax")]
    basic_regexp: bool,
    /// Patterns are extended regular expressions
    #[arg(short = 'E', long, group = "syntax")]
    pub extended_regexp: bool,
    /// Patterns are plain strings
    #[arg(short = 'F', long, group = "syntax")]
    pub fixed_strings: bool,
    /// Patterns are Perl's regular expressions, without look-around, \K or back-references
    #[arg(short = 'P', long, group = "syntax")]
    pub perl_regexp: bool,
    /// Search for PATTERN; may be repeated
    #[arg(short = 'e', long, value_name = "PATTERN", allow_hyphen_values = true)]
    pub regexp: Vec<OsString>,
    /// Search for each line of FILE; may be repeated
    #[arg(short, long, value_name = "FILE")]
    pub file: Vec<PathBuf>,
    /// Ignore case
    #[arg(short, long)]
    pub ignore_case: bool,
    /// Select the lines that do not match
    #[arg(short = 'v', long)]
    pub invert_match: bool,
    /// Match only whole words
    #[arg(short, long)]
    pub word_regexp: bool,
    /// Match only whole lines
    #[arg(short = 'x', long)]
    pub line_regexp: bool,
    /// A line ends with a zero byte, and not with a newline
    #[arg(short = 'z', long)]
    pub null_data: bool,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Output")]
pub struct PrintingFlags {
    /// Print only the number of selected lines of each file
    #[arg(short, long)]
    pub count: bool,
    /// Print only the names of files with a selected line
    #[arg(short = 'l', long, overrides_with = "files_without_match")]
    pub files_with_matches: bool,
    /// Print only the names of files without one
    #[arg(short = 'L', long)]
    pub files_without_match: bool,
    /// Print nothing, and stop at the first selected line
    #[arg(short, long, alias = "silent")]
    pub quiet: bool,
    /// Stop reading a file after N selected lines
    #[arg(short, long, value_name = "N", allow_negative_numbers = true)]
    pub max_count: Option<i64>,
    /// Print only the matches, each on a line
    #[arg(short, long)]
    pub only_matching: bool,
    /// Print each line's number
    #[arg(short = 'n', long)]
    pub line_number: bool,
    /// Print each line's offset in the decompressed file
    #[arg(short, long)]
    pub byte_offset: bool,
    /// Print each line's file, even if there is only one
    #[arg(short = 'H', long, overrides_with = "no_filename")]
    pub with_filename: bool,
    /// Never print a line's file
    #[arg(short = 'h', long)]
    pub no_filename: bool,
    /// The name to print for stdin
    #[arg(long, value_name = "NAME", default_value = "(standard input)")]
    #[arg(allow_hyphen_values = true)]
    pub label: OsString,
    /// Write each line without delay, even among many files
    #[arg(long)]
    pub line_buffered: bool,
    /// End each file's name with a zero byte
    #[arg(short = 'Z', long)]
    pub null: bool,
    /// Print N lines after each selected one
    #[arg(short = 'A', long, value_name = "N")]
    pub after_context: Option<usize>,
    /// Print N lines before each selected one
    #[arg(short = 'B', long, value_name = "N")]
    pub before_context: Option<usize>,
    /// Print N lines on both sides; -N does the same
    #[arg(short = 'C', long, value_name = "N")]
    pub context: Option<usize>,
    /// Highlight the matches: always, never, or if left out, on a terminal
    #[arg(long, alias = "colour", value_name = "WHEN", default_value = "never")]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "auto")]
    pub color: ColorChoice,
}
