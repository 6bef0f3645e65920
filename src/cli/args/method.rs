//! The flags of compression, which decompression accepts too.

use clap::{ArgMatches, Args, Command, FromArgMatches, ValueEnum};

use super::{
    level::Level,
    sizes::{parse_chunk_size, parse_window},
};

/// The level if none is given, beside a flag that would do nothing at level 0.
const IMPLIED_LEVEL: u32 = 3;
/// The level for what was compressed before, if none is given. At level 0 it would grow.
const CONVERSION_LEVEL: u32 = 6;

#[derive(Clone, Copy, Debug, Args, Default, PartialEq)]
#[command(next_help_heading = "Compression")]
pub struct Method {
    #[command(flatten)]
    pub level: Level,
    /// Find arrays of numbers, and give each of their bytes its own tree
    #[arg(long, value_name = "WHEN", default_value = "auto")]
    pub planes: Planes,
    /// Split logs, tables and JSON into columns. auto works from level 5 up; on works from level 1
    /// up, and implies -3 if no level is given
    #[arg(long, value_name = "WHEN", default_value = "auto")]
    pub columns: Columns,
    /// Find copies up to SIZE apart, as in backups: 1K to 2G, or 10 to 31 for a power of two; 128M
    /// if left out. Works from level 1 up, and implies -3 if no level is given
    #[arg(long, value_name = "SIZE", value_parser = parse_window)]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "128M")]
    pub long: Option<usize>,
    /// Add PERCENT of parity, up to 100 and 5 if left out, with which damage is mended. With
    /// --recompress, 0 removes it
    #[arg(long, value_name = "PERCENT", value_parser = clap::value_parser!(u32).range(0..=huff::Options::MAX_PARITY.into()))]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "5")]
    pub parity: Option<u32>,
    /// Compress in chunks of SIZE: 64K to 8M (64K to 1M at level 0). Smaller chunks are quicker for
    /// --range and need less memory [default: 1M to 8M, by level]
    #[arg(long, value_name = "SIZE", value_parser = parse_chunk_size)]
    pub chunk_size: Option<usize>,
    /// End chunks where the content says, so that rsync and backup tools find what is unchanged
    #[arg(long)]
    pub rsyncable: bool,
    /// Write piped input that has waited for MS milliseconds, even if its chunk is not full
    #[arg(long, value_name = "MS")]
    pub flush_timeout: Option<u64>,
    /// Take only files that are already compressed: convert other formats, and rewrite a .huf under
    /// its own name, keeping its parity, window and base. Without a level, only other formats and
    /// level 0 are recoded, at -6
    #[arg(long)]
    pub recompress: bool,
    /// Whether `--patch-from` is given, which reading takes too.
    #[arg(skip)]
    pub is_patch: bool,
    /// Whether a flag gave the level. One from the environment is only a default.
    #[arg(skip)]
    pub has_level_flag: bool,
    // Accepted and ignored, since users of zstd and xz type them.
    #[arg(long, hide = true)]
    ultra: bool,
    #[arg(short, long, hide = true)]
    extreme: bool,
}

impl Method {
    /// The first of the given flags that works only from level 1 up.
    pub(super) fn flag_that_needs_a_level(self) -> Option<&'static str> {
        let flags = [
            (self.columns == Columns::On, "--columns on"),
            (self.long.is_some(), "--long"),
            (self.is_patch, "--patch-from"),
        ];
        first_given(&flags)
    }

    /// If there is parity, the first of the given flags that cannot work because it holds output back.
    pub fn flag_against_parity(self) -> Option<&'static str> {
        let flags =
            [(self.rsyncable, "--rsyncable"), (self.flush_timeout > Some(0), "--flush-timeout")];
        first_given(&flags).filter(|_| self.parity > Some(0))
    }

    /// The first of the given flags that has no effect unless the chunks are coded anew.
    pub fn flag_that_needs_recoding(self) -> Option<&'static str> {
        let flags = [
            (self.long.is_some(), "--long"),
            (self.columns != Columns::Auto, "--columns"),
            (self.planes != Planes::Auto, "--planes"),
            (self.chunk_size.is_some(), "--chunk-size"),
            (self.rsyncable, "--rsyncable"),
        ];
        first_given(&flags)
    }

    /// Whether this is level 0 only because nothing else was asked for.
    pub fn is_default_level(self) -> bool {
        self.level.0.is_none() && self.level() == 0
    }

    /// The level that was given, or else the one that the other flags imply.
    pub(super) fn level(self) -> u32 {
        let implied = self.flag_that_needs_a_level().map_or(0, |_| IMPLIED_LEVEL);
        self.level.0.unwrap_or(if self.recompress { CONVERSION_LEVEL } else { implied })
    }

    /// The method for an input that is decoded first.
    pub fn for_conversion(self) -> Self {
        Self { recompress: true, ..self }
    }

    /// The library's options for these flags.
    pub fn options(self, options: huff::Options) -> huff::Options {
        let planes = match self.planes {
            Planes::Auto => huff::Planes::Auto,
            Planes::Off => huff::Planes::Off,
        };
        let columns = match self.columns {
            Columns::Auto => huff::Columns::Auto,
            Columns::On => huff::Columns::On,
            Columns::Off => huff::Columns::Off,
        };
        let options =
            options.level(self.level()).planes(planes).columns(columns).rsyncable(self.rsyncable);
        let options = options.parity(self.parity.unwrap_or(0));
        let options = self.long.into_iter().fold(options, huff::Options::long);
        self.chunk_size.into_iter().fold(options, huff::Options::chunk_size)
    }
}

/// The name of the first flag that is given. Each comes with whether it is.
fn first_given(flags: &[(bool, &'static str)]) -> Option<&'static str> {
    flags.iter().find_map(|&(is_given, flag)| is_given.then_some(flag))
}

#[derive(Debug, Clone, Copy, Default, PartialEq, ValueEnum)]
pub enum Planes {
    #[default]
    Auto,
    Off,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub enum Columns {
    #[default]
    Auto,
    On,
    Off,
}

/// The flags of [`Method`], as decompression takes them. They change nothing, but
/// `tar -I 'huff -3'` passes them when it extracts.
#[derive(Clone, Copy, Debug, Default)]
pub struct IgnoredMethod;

impl FromArgMatches for IgnoredMethod {
    fn from_arg_matches(_: &ArgMatches) -> Result<Self, clap::Error> {
        Ok(Self)
    }

    fn update_from_arg_matches(&mut self, _: &ArgMatches) -> Result<(), clap::Error> {
        Ok(())
    }
}

impl Args for IgnoredMethod {
    fn augment_args(command: Command) -> Command {
        let known = command.get_arguments().count();
        let command = Method::augment_args(command);
        let added: Vec<_> =
            command.get_arguments().skip(known).map(|flag| flag.get_id().clone()).collect();
        added.iter().fold(command, |command, id| command.mut_arg(id, |flag| flag.hide(true)))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}
