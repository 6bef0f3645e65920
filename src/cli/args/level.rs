//! The flags `-0` to `-19`, `--fast` and `--best`.

use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};

/// Each level's flag. The last one given counts.
const FLAGS: [&str; huff::Options::MAX_LEVEL as usize + 1] = [
    "0", "1", "2", "3", "4", "5", "6", "7", "8", "9", "10", "11", "12", "13", "14", "15", "16",
    "17", "18", "19",
];

/// The level, if a flag gave one.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Level(pub Option<u32>);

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

/// The flag that clap reads as the level with these digits. A number above 19 means 19.
pub fn flag_for(digits: &str) -> String {
    let level = digits.parse().unwrap_or(usize::MAX).min(FLAGS.len() - 1);
    format!("{}{level}", if level < 10 { "-" } else { "--" })
}
