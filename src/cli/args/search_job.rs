//! What `huff grep` is to do. Where flags override each other, that is settled here.

use std::{
    env,
    ffi::OsString,
    io::{self, IsTerminal},
    path::PathBuf,
};

use clap::ColorChoice;

use super::{
    flags::Sources,
    grep::{BinaryFiles, Folders, Grep, Matching, NameRule, PrintingFlags},
    job::Coding,
};
use crate::cli::files::Suffix;

/// Searching each input for some patterns.
pub struct SearchJob {
    /// The pattern that was given as an operand, if no flag gives any.
    pub pattern: Option<OsString>,
    pub matching: Matching,
    pub printing: Printing,
    pub sources: Sources,
    /// Whether `-r` was given no folder. The names then lack the `./` of the current one.
    pub is_folder_implied: bool,
    pub folders: Folders,
    pub follows_links: bool,
    pub name_rules: Vec<NameRule>,
    pub excluded_folders: Vec<String>,
    pub binary_files: BinaryFiles,
    /// The name of stdin.
    pub label: PathBuf,
    /// `-s`: a file that cannot be opened gets no message.
    pub hides_unopened: bool,
    pub coding: Coding,
}

/// What is printed, and how.
pub struct Printing {
    pub shows: Shows,
    /// The most lines to select in a file.
    pub most: u64,
    /// `None` unless groups of lines are set apart, as they are even with `-C 0`.
    pub context: Option<Context>,
    /// What `-H` or `-h` says. Without either, a line gets its file's name if there may be several.
    pub has_names: Option<bool>,
    pub has_line_numbers: bool,
    pub has_offsets: bool,
    pub ends_names_with_zero: bool,
    pub has_color: bool,
    pub is_line_buffered: bool,
}

/// What is printed of each file.
#[derive(Clone, Copy, PartialEq)]
pub enum Shows {
    Lines,
    Matches,
    Count,
    NameIfFound,
    NameIfNotFound,
    Nothing,
}

impl Shows {
    /// Whether each selected line is needed, and not only their number.
    pub fn needs_lines(self) -> bool {
        matches!(self, Self::Lines | Self::Matches)
    }
}

/// How many lines are printed on each side of a selected one.
#[derive(Clone, Copy, Default)]
pub struct Context {
    pub before: usize,
    pub after: usize,
}

impl SearchJob {
    pub(super) fn new(flags: Grep, threads: usize) -> Self {
        let mut operands = flags.operands.into_iter();
        let has_pattern = !flags.matching.regexp.is_empty() || !flags.matching.file.is_empty();
        let pattern = if has_pattern { None } else { operands.next() };
        let mut files = Vec::from_iter(operands.map(PathBuf::from));
        let is_asked_to_recurse = flags.recursive || flags.dereference_recursive;
        let usual = if is_asked_to_recurse { Folders::Recurse } else { Folders::Read };
        let folders = flags.directories.unwrap_or(usual);
        let recursive = folders == Folders::Recurse;
        let is_folder_implied = files.is_empty() && recursive;
        if is_folder_implied {
            files.push(".".into());
        }
        Self {
            pattern,
            matching: flags.matching,
            printing: Printing::new(&flags.printing),
            sources: Sources { files, recursive, suffix: Suffix::default() },
            is_folder_implied,
            folders,
            follows_links: flags.dereference_recursive,
            name_rules: flags.name_rules.0,
            excluded_folders: flags.exclude_dir,
            binary_files: match flags.binary_files {
                _ if flags.text => BinaryFiles::Text,
                _ if flags.skip_binary => BinaryFiles::WithoutMatch,
                given => given,
            },
            label: flags.printing.label.into(),
            hides_unopened: flags.no_messages,
            coding: Coding { threads, table: flags.table, base: flags.patch_from, is_quiet: false },
        }
    }
}

impl Printing {
    fn new(flags: &PrintingFlags) -> Self {
        let shows = match flags {
            PrintingFlags { quiet: true, .. } => Shows::Nothing,
            PrintingFlags { files_with_matches: true, .. } => Shows::NameIfFound,
            PrintingFlags { files_without_match: true, .. } => Shows::NameIfNotFound,
            PrintingFlags { count: true, .. } => Shows::Count,
            PrintingFlags { only_matching: true, .. } => Shows::Matches,
            _ => Shows::Lines,
        };
        // As in GNU grep, a negative count is no limit.
        let most = flags.max_count.and_then(|most| most.try_into().ok()).unwrap_or(u64::MAX);
        let needs_all = shows.needs_lines() || shows == Shows::Count;
        let before = flags.before_context.or(flags.context);
        let after = flags.after_context.or(flags.context);
        let context = Context { before: before.unwrap_or(0), after: after.unwrap_or(0) };
        let has_color = match flags.color {
            ColorChoice::Auto => {
                io::stdout().is_terminal() && env::var_os("TERM").is_some_and(|it| it != "dumb")
            }
            choice => choice == ColorChoice::Always,
        };
        Self {
            shows,
            most: if needs_all { most } else { most.min(1) },
            context: (shows.needs_lines() && before.or(after).is_some()).then_some(context),
            has_names: (flags.with_filename || flags.no_filename).then_some(flags.with_filename),
            has_line_numbers: flags.line_number,
            has_offsets: flags.byte_offset,
            ends_names_with_zero: flags.null,
            has_color,
            is_line_buffered: flags.line_buffered,
        }
    }
}
