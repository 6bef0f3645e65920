//! The flags `-0` to `-19`, `--fast` and `--best`.

use std::{
    ffi::{OsStr, OsString},
    mem,
};

use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};

/// Each level's flag. The last one given counts.
const FLAGS: [&str; 20] = [
    "0", "1", "2", "3", "4", "5", "6", "7", "8", "9", "10", "11", "12", "13", "14", "15", "16",
    "17", "18", "19",
];

/// `None` unless one was given.
#[derive(Clone, Copy, Debug, Default)]
pub struct Level(pub Option<u32>);

impl Level {
    pub fn number(self) -> u32 {
        self.0.unwrap_or(0)
    }
}

impl FromArgMatches for Level {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let given = (0..).zip(FLAGS).find(|(_, flag)| matches.get_flag(flag));
        Ok(Self(given.map(|(level, _)| level)))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|level| *self = level)
    }
}

impl Args for Level {
    fn augment_args(command: Command) -> Command {
        command.args((0..).zip(FLAGS).map(|(level, name)| {
            let flag = Arg::new(name).short(char::from_digit(level, 10)).action(ArgAction::SetTrue);
            match level {
                0 => flag.help("Plain Huffman coding, the fastest (the default)"),
                1 => flag.long("fast").help("Add LZ77 matches; -2 to -8 look harder"),
                9 => flag.long("best").help("Look hard; -10 to -19 are slower still, and smaller"),
                2..=8 => flag.hide(true),
                _ => flag.long(name).hide(true),
            }
            .overrides_with_all(FLAGS)
        }))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

/// Respells each level of several digits as a long flag, so `-k19v` as `-k --19 -v`. clap would
/// take `-10` for `-1 -0`.
pub fn respell(words: Vec<OsString>) -> Vec<OsString> {
    let (mut respelled, mut is_value, mut are_files) = (Vec::new(), false, false);
    for word in words {
        are_files |= word == "--";
        let is_flag = !mem::replace(&mut is_value, takes_any_value(&word)) && !are_files;
        match word.to_str().and_then(|word| word.strip_prefix('-')) {
            Some(letters) if is_flag && !letters.is_empty() => {
                respell_letters(letters, &mut respelled)
            }
            _ => respelled.push(word),
        }
    }
    respelled
}

/// Whether the next word is this flag's value, even if it begins with a hyphen.
fn takes_any_value(word: &OsStr) -> bool {
    let is_short =
        |word: &str| word.starts_with('-') && word.find(['o', 'S', 'T']) == Some(word.len() - 1);
    word == "--text" || word == "--suffix" || word.to_str().is_some_and(is_short)
}

fn respell_letters(mut letters: &str, respelled: &mut Vec<OsString>) {
    // What follows these is a value or a long name.
    let is_stop = |letter: char| letter.is_ascii_digit() || "oST-".contains(letter);
    while let Some((before, rest)) = letters.find(is_stop).map(|index| letters.split_at(index))
        && let after = rest.trim_start_matches(|letter: char| letter.is_ascii_digit())
        && after.len() < rest.len()
    {
        let level = rest[..rest.len() - after.len()].parse().unwrap_or(usize::MAX);
        let dashes = if level < 10 { "-" } else { "--" };
        respelled.extend((!before.is_empty()).then(|| format!("-{before}").into()));
        respelled.push(format!("{dashes}{}", FLAGS[level.min(FLAGS.len() - 1)]).into());
        letters = after;
    }
    respelled.extend((!letters.is_empty()).then(|| format!("-{letters}").into()));
}
