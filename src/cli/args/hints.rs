//! What someone probably meant by a word or a flag that huff does not have.

use std::path::Path;

use clap::{
    CommandFactory,
    error::{ContextKind, ErrorKind},
};

use super::line::CommandLine;
use crate::cli::terminal::escape;

/// Advice if the first file of a line without a command is missing, and named like a job that
/// other programs have a command for.
pub fn for_guessed_command(file: &Path) -> Option<String> {
    let word = missing_name(file)?;
    let (job, line) = match &*word {
        "egrep" | "fgrep" | "zgrep" | "rg" | "search" => {
            ("search", "huff grep PATTERN FILE...".into())
        }
        "diff" | "zdiff" | "cmp" | "zcmp" | "compare" => {
            ("compare", "diff <(huff cat FILE1) <(huff cat FILE2)".into())
        }
        "less" | "zless" | "more" | "zmore" | "view" | "show" => {
            ("read a file", "huff cat FILE | less".into())
        }
        "head" | "tail" | "wc" => ("do that", format!("huff cat FILE | {word}")),
        "zcat" | "print" => ("print a file", "huff cat FILE".into()),
        "ls" | "info" | "stat" | "stats" | "inspect" => ("see sizes", "huff list FILE.huf".into()),
        "check" | "verify" | "validate" => ("verify", "huff test FILE.huf".into()),
        "extract" | "unpack" | "unzip" | "gunzip" | "unhuff" | "expand" | "inflate" => {
            ("decompress", "huff decompress FILE.huf".into())
        }
        "pack" | "zip" | "gzip" | "deflate" | "create" | "add" => {
            ("compress", "huff compress FILE".into())
        }
        "tar" | "archive" => ("pack a folder", "tar -I huff -cf FOLDER.tar.huf FOLDER".into()),
        "repair" | "mend" => ("restore a file that has parity", "huff --repair FILE.huf".into()),
        "salvage" | "recover" | "fix" => {
            ("read a damaged file", "huff decompress --salvage FILE.huf".into())
        }
        "bench" | "benchmark" => ("time a level", "time huff -3 -c FILE | wc -c".into()),
        "version" => ("see the version", "huff --version".into()),
        _ => return None,
    };
    let typed = escape::path(file);
    Some(format!("'{typed}' is neither a file nor a command. To {job}, run: {line}"))
}

/// Advice if the first file of a line without a command is missing, and named much like a command.
pub fn for_mistyped_command(file: &Path) -> Option<String> {
    let word = missing_name(file).filter(|word| !word.contains(['.', '/']))?;
    let huff = CommandLine::command();
    let commands = huff.get_subcommands();
    let names = commands.flat_map(|command| command.get_all_aliases().chain([command.get_name()]));
    let candidates = names.chain(["help"]).map(|name| (slips(&word, name), name));
    let close = candidates.filter(|&(slips, name)| slips <= (name.len() / 3).min(2));
    let (_, command) = close.min()?;
    let typed = escape::path(file);
    Some(if typed == command {
        format!(
            "there is no file '{typed}', and flags go after the command: huff {typed} [OPTIONS]"
        )
    } else {
        format!("'{typed}' is neither a file nor a command. Did you mean '{command}'?")
    })
}

/// The typing errors that turn `name` into `word`. An abbreviation such as `decomp` counts as one.
fn slips(word: &str, name: &str) -> usize {
    let is_abbreviation = word.len() >= 4 && word != name && name.starts_with(word);
    if is_abbreviation { 1 } else { strsim::damerau_levenshtein(word, name) }
}

/// The name in lower case, unless such a file exists.
fn missing_name(file: &Path) -> Option<String> {
    file.to_str().filter(|_| file.symlink_metadata().is_err()).map(str::to_lowercase)
}

/// Advice on one of gzip's flags, given to a command that does something else.
pub fn for_unknown_flag(error: &clap::Error) -> Option<String> {
    let is_unknown = error.kind() == ErrorKind::UnknownArgument;
    let flag = error.get(ContextKind::InvalidArg).filter(|_| is_unknown)?.to_string();
    let advice = match &*flag {
        "-d" | "--decompress" | "--uncompress" => "to decompress, run: huff decompress FILE",
        "-t" | "--test" => "to verify, run: huff test FILE",
        "-l" | "--list" => "to see sizes, run: huff list FILE",
        "-z" | "--compress" => "to compress, run: huff compress FILE",
        "--level" => "the levels are -0 to -19",
        _ => return None,
    };
    Some(format!("unexpected argument '{flag}'; {advice}"))
}
