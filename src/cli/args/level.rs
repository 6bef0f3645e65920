//! The flags `-0` to `-9`, `--fast` and `--best`.

use std::ffi::OsString;

use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};

/// Each level's flag. The last one given counts.
const FLAGS: [&str; 10] = ["0", "1", "2", "3", "4", "5", "6", "7", "8", "9"];

#[derive(Clone, Copy, Debug, Default)]
pub struct Level(pub u32);

impl FromArgMatches for Level {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let given = (0..).zip(FLAGS).find(|(_, flag)| matches.get_flag(flag));
        Ok(Self(given.map_or(0, |(level, _)| level)))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|level| *self = level)
    }
}

impl Args for Level {
    fn augment_args(command: Command) -> Command {
        command.args(('0'..).zip(FLAGS).map(|(digit, name)| {
            let flag = Arg::new(name).short(digit).action(ArgAction::SetTrue);
            match digit {
                '0' => flag.help("Plain Huffman coding, the fastest (the default)"),
                '1' => flag.long("fast").help("Add LZ77 matches; -2 to -8 look harder"),
                '9' => flag.long("best").help("Look hardest, for the smallest file"),
                _ => flag.hide(true),
            }
            .overrides_with_all(FLAGS)
        }))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

/// A level that is accepted and changes nothing, as `tar -I 'huff -3'` needs when it extracts.
#[derive(Clone, Copy, Debug, Default)]
pub struct IgnoredLevel;

impl FromArgMatches for IgnoredLevel {
    fn from_arg_matches(_: &ArgMatches) -> Result<Self, clap::Error> {
        Ok(Self)
    }

    fn update_from_arg_matches(&mut self, _: &ArgMatches) -> Result<(), clap::Error> {
        Ok(())
    }
}

impl Args for IgnoredLevel {
    fn augment_args(command: Command) -> Command {
        let hide = |command: Command, flag| command.mut_arg(flag, |flag| flag.hide(true));
        FLAGS.into_iter().fold(Level::augment_args(command), hide)
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

/// Rewrites zstd's `-10` to `-22` as `-9`, also among other letters. clap would take `-10` for
/// `-1 -0`.
pub fn cap_at_nine(words: &mut [OsString]) {
    let mut is_value = false;
    for word in words.iter_mut().take_while(|word| *word != "--") {
        let is_flag = !std::mem::replace(&mut is_value, *word == "--text");
        let letters = word.to_str().and_then(|word| word.strip_prefix('-'));
        let Some(letters) = letters.filter(|_| is_flag) else { continue };
        // What follows these is a value or a long name.
        let (flags, rest) =
            letters.split_at(letters.find(['o', 'T', '-']).unwrap_or(letters.len()));
        let mut capped = String::from("-");
        for letter in flags.chars() {
            let previous = capped.chars().last().filter(char::is_ascii_digit);
            match previous.filter(|_| letter.is_ascii_digit()) {
                Some(previous) => {
                    capped.pop();
                    capped.push(if previous == '0' { letter } else { '9' });
                }
                None => capped.push(letter),
            }
        }
        *word = (capped + rest).into();
    }
}
