//! What someone probably meant by a word or a flag that huff does not have.

use std::path::Path;

use clap::{
    CommandFactory,
    error::{ContextKind, ErrorKind},
};

use super::{args::CommandLine, escape, files};

/// `word` stood where a command belongs.
pub fn for_stray_word(word: &Path, line: &CommandLine) -> String {
    let (name, huff) = (escape::path(word), CommandLine::command());
    if huff.find_subcommand(word).is_some() {
        return format!("flags go after the command: huff {name} [OPTIONS]");
    }
    let commands: Vec<_> = huff.get_subcommands().map(clap::Command::get_name).collect();
    let distance = |command: &&&str| strsim::damerau_levenshtein(&name, command);
    let advice = if word.exists() || name.contains(['.', '/']) {
        let is_compressed = line.decompress || files::without_suffix(word).is_some();
        let command = if is_compressed { "decompress" } else { "compress" };
        let flag = if line.stdout { " -c" } else { "" };
        format!(" To {command} that file, run: huff {command}{flag} {}", escape::for_shell(&name))
    } else {
        let nearest = commands.iter().min_by_key(distance).filter(|command| distance(command) <= 2);
        nearest.map_or(String::new(), |command| format!(" Did you mean '{command}'?"))
    };
    format!("'{name}' is not a command.{advice}\n\nCommands: {}", commands.join(", "))
}

/// Advice on a flag that comes from gzip's habits.
pub fn for_unknown_flag(error: &clap::Error) -> Option<String> {
    let is_unknown = error.kind() == ErrorKind::UnknownArgument;
    let flag = error.get(ContextKind::InvalidArg).filter(|_| is_unknown)?.to_string();
    let advice = match flag.as_bytes() {
        b"-d" | b"--decompress" => "to decompress, run: huff decompress FILE",
        b"-t" | b"--test" => "to verify, run: huff test FILE",
        b"-l" | b"--list" => "to see sizes, run: huff list FILE",
        _ => return None,
    };
    Some(format!("unexpected argument '{flag}'; {advice}"))
}
