//! Defaults from the environment, for a huff that another program starts.

use std::{env, str::FromStr};

use super::{Cat, Command, Compress, Decompress, Test};
use crate::cli::terminal::report::say;

/// Fills in what the flags have left open.
pub(super) fn apply(mut command: Command) -> Command {
    if let Command::Compress(Compress { method, work, .. }) = &mut command {
        method.is_patch = work.patch_from.is_some();
        method.has_level_flag = method.level.0.is_some();
        // Flags win, so HUFF_LEVEL=0 is ignored beside a flag that implies a higher level.
        let implies_level = method.recompress || method.flag_that_needs_a_level().is_some();
        let suits = |&level: &u32| level > 0 || !implies_level;
        method.level.0 = method.level.0.or_else(|| number("HUFF_LEVEL", work.quiet).filter(suits));
    }
    if let Command::Compress(Compress { work, .. })
    | Command::Decompress(Decompress { work, .. })
    | Command::Cat(Cat { work, .. })
    | Command::Test(Test { work, .. }) = &mut command
    {
        work.threads = work.threads.or_else(|| number("HUFF_THREADS", work.quiet));
    }
    if let Command::Grep(args) = &mut command {
        args.threads = args.threads.or_else(|| number("HUFF_THREADS", false));
    }
    command
}

fn number<T: FromStr>(name: &str, is_quiet: bool) -> Option<T> {
    let value = env::var_os(name).filter(|value| !value.is_empty())?;
    let number = value.to_str().and_then(|text| text.parse().ok());
    if number.is_none() && !is_quiet {
        say(format_args!(
            "huff: {name} is ignored: '{}' is not a whole number from 0 up",
            value.display()
        ));
    }
    number
}
