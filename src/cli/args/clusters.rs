//! Words with one dash, such as `-k19v`, which clap alone would misread.

use std::ffi::OsString;

use clap::{Arg, Command};

use super::level;

/// Returns the words for clap to parse, or a usage error.
///
/// clap takes `-10` for `-1 -0`. The last level counts, so the whole level is repeated after its
/// cluster: `-10o out` becomes `-10o out --10`. No word is split, so none needs to be Unicode.
/// In the same way, grep's `-n10` becomes `-n10 --context=10`.
pub fn disambiguate(huff: &Command, words: Vec<OsString>) -> Result<Vec<OsString>, String> {
    let mut subcommand = words.get(1).and_then(|word| huff.find_subcommand(word)).cloned();
    // A subcommand has no flags until it is built.
    if let Some(subcommand) = &mut subcommand {
        subcommand.build();
    }
    let command = subcommand.as_ref().unwrap_or(huff);

    let mut words = words.into_iter();
    let mut checked = Vec::from_iter(words.next());
    while let Some(word) = words.next() {
        let text = word.to_string_lossy().into_owned();
        checked.push(word);
        let flags = match (text.strip_prefix("--"), text.strip_prefix('-')) {
            (Some(""), _) => break,
            (Some(name), _) => read_long(command, name),
            (_, Some(letters)) => read_cluster(command, letters)?,
            _ => continue,
        };
        if flags.takes_next_word {
            let Some(value) = words.next() else { break };
            checked.push(value);
        }
        checked.extend(flags.number.map(OsString::from));
    }
    checked.extend(words);
    Ok(checked)
}

/// What one word of flags means for the words after it.
#[derive(Default)]
struct Flags {
    takes_next_word: bool,
    /// The flag for its last number, if clap would miss that.
    number: Option<String>,
}

fn read_long(command: &Command, name: &str) -> Flags {
    let takes_next_word = |flag: &Arg| takes_value(flag) && !flag.is_require_equals_set();
    Flags { takes_next_word: find_long(command, name).is_some_and(takes_next_word), number: None }
}

fn read_cluster(command: &Command, letters: &str) -> Result<Flags, String> {
    // grep's own habits hold there: `-evalue` is a pattern.
    let is_search = command.get_name() == "grep";
    let name = letters.split_once('=').map_or(letters, |(name, _)| name);
    // clap adds its own two flags only when it parses.
    let is_long = find_long(command, name).is_some() || ["help", "version"].contains(&name);
    if is_long && !is_search && !name.starts_with(|letter: char| letter.is_ascii_digit()) {
        return Err(format!("'-{letters}' has only one dash; did you mean --{letters}?"));
    }

    let has_value = |letter| {
        command.get_arguments().any(|flag| flag.get_short() == Some(letter) && takes_value(flag))
    };
    let mut parts = letters.splitn(2, has_value);
    let switches = parts.next().unwrap_or_default();
    let value = parts.next();
    if switches.contains('-') {
        return Err(format!("'-{letters}' has a hyphen among its flags; put a space between them"));
    }
    let digits =
        switches.rsplit(|letter: char| !letter.is_ascii_digit()).find(|run| !run.is_empty());
    let number = match digits {
        Some(digits) if is_search => Some(format!("--context={digits}")),
        _ => digits.filter(|digits| digits.len() > 1).map(level::flag_for),
    };
    Ok(Flags { takes_next_word: value == Some(""), number })
}

fn find_long<'a>(command: &'a Command, name: &str) -> Option<&'a Arg> {
    command.get_arguments().find(|flag| {
        flag.get_long() == Some(name)
            || flag.get_all_aliases().is_some_and(|all| all.contains(&name))
    })
}

fn takes_value(flag: &Arg) -> bool {
    flag.get_action().takes_values()
}

#[cfg(test)]
mod tests {
    use clap::{ArgMatches, CommandFactory, FromArgMatches};

    use super::*;
    use crate::cli::args::{CommandLine, level::Level};

    fn prepare(line: &str) -> Result<Vec<OsString>, String> {
        disambiguate(&CommandLine::command(), line.split_whitespace().map(Into::into).collect())
    }

    fn parse(line: &str) -> ArgMatches {
        let matches = CommandLine::command().try_get_matches_from(prepare(line).unwrap());
        let matches = matches.unwrap_or_else(|error| panic!("{line}: {error}"));
        matches.subcommand().map_or(&matches, |(_, matches)| matches).clone()
    }

    fn built() -> Command {
        let mut huff = CommandLine::command();
        huff.build();
        huff
    }

    fn long_names(flag: &Arg) -> impl Iterator<Item = &str> {
        flag.get_long().into_iter().chain(flag.get_all_aliases().unwrap_or_default())
    }

    /// Each way to write `flag`, with the value that it is given.
    fn spellings(flag: &Arg) -> Vec<(String, Option<&'static str>)> {
        let values: &[_] = match flag.get_id().as_str() {
            _ if !takes_value(flag) => &[],
            "long" => {
                return vec![("--long".into(), Some("128M")), ("--long=13".into(), Some("13"))];
            }
            "parity" => {
                return vec![("--parity".into(), Some("5")), ("--parity=13".into(), Some("13"))];
            }
            "planes" | "columns" => &["auto", "off"],
            "range" => &["10:12"],
            "threads" | "chunk_size" | "flush_timeout" => &["65536"],
            _ if flag.is_allow_hyphen_values_set() => {
                &[".lzo", "-lzo", "--", "-13", "-force", "-S"]
            }
            _ => &["demo", "aS", "aT", "13", "a-b", "-"],
        };
        let longs = long_names(flag).map(|name| format!("--{name}"));
        let mut spellings = Vec::new();
        for name in longs.chain(flag.get_short().map(|letter| format!("-{letter}"))) {
            spellings.extend(values.is_empty().then(|| (name.clone(), None)));
            for joint in [" ", "="].into_iter().chain((name.len() == 2).then_some("")) {
                spellings.extend(
                    values.iter().map(|&value| (format!("{name}{joint}{value}"), Some(value))),
                );
            }
        }
        spellings
    }

    #[test]
    fn every_flag_goes_before_and_after_a_level_of_two_digits() {
        let huff = built();
        for (name, command) in
            [("", &huff), ("compress", huff.find_subcommand("compress").unwrap())]
        {
            for flag in command.get_arguments() {
                let id = flag.get_id().as_str();
                let mode = match id {
                    "help" | "version" => continue,
                    _ if id.parse::<u32>().is_ok() => continue,
                    "range" | "salvage" => "-d",
                    "json" | "blocks" => "-l",
                    _ => name,
                };
                for (spelling, value) in spellings(flag) {
                    let mut lines = vec![format!("{spelling} -12"), format!("-12 {spelling}")];
                    if !spelling.starts_with("--") {
                        lines.push(format!("-12{}", &spelling[1..]));
                        lines.extend(value.is_none().then(|| format!("{spelling}12")));
                    }
                    for line in lines {
                        let matches = parse(&format!("huff {mode} {line} file"));
                        assert_eq!(
                            Level::from_arg_matches(&matches).unwrap().0,
                            Some(12),
                            "{line}"
                        );
                        let raw = |id| matches.get_raw(id).unwrap().collect::<Vec<_>>();
                        assert_eq!(raw(id), [value.unwrap_or("true")], "{line}");
                        assert_eq!(raw("files"), ["file"], "{line}");
                    }
                }
            }
        }
    }

    #[test]
    fn every_long_flag_of_every_command_needs_two_dashes() {
        let huff = built();
        let subcommands = huff.get_subcommands().map(|command| (command.get_name(), command));
        let subcommands = subcommands.filter(|(name, _)| *name != "grep");
        for (name, command) in subcommands.chain([("", &huff)]) {
            let longs = command.get_arguments().flat_map(long_names);
            for long in longs.filter(|long| long.parse::<u32>().is_err()) {
                for word in [long, &format!("{long}=a")] {
                    let error = prepare(&format!("huff {name} -{word}")).unwrap_err();
                    assert!(error.ends_with(&format!("did you mean --{word}?")), "{error}");
                }
            }
        }
    }
}
