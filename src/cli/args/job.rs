//! All that the flags and the environment say, resolved and checked once.

use std::{path::PathBuf, time::Duration};

use huff::{Columns, Options, Planes};

use super::{
    flags::{List, Sources},
    search_job::SearchJob,
    sizes::ByteRange,
    trees::{Bits, Explain, Train},
};

/// What this run of huff is to do.
pub enum Job {
    Files(FileJob),
    Search(SearchJob),
    List(List),
    Explain(Explain),
    Train(Train),
    Encode(Bits),
    Decode(Bits),
    Completions(clap_complete::Shell),
    Manual,
}

/// Taking each input through a [`Mode`] to an output.
pub struct FileJob {
    pub mode: Mode,
    pub sources: Sources,
    pub formats: Formats,
    pub destination: Destination,
    pub coding: Coding,
    /// `-f`: existing files may be replaced, and compressed bytes may pass through a terminal.
    pub is_forced: bool,
    pub removes_inputs: bool,
    /// Whether an input's holes are skipped, and an output's runs of zeros become holes.
    pub uses_holes: bool,
    pub is_quiet: bool,
    /// When each file gets a line on stderr, and when it gets a progress bar.
    pub shows_summary: When,
    pub shows_progress: When,
}

/// What is done to each input.
#[derive(Clone, Copy)]
pub enum Mode {
    Compress {
        compression: Compression,
        /// The level for an input in another format, which `--any-format` converts.
        conversion_level: u32,
        suggests_level: bool,
    },
    /// As `Compress`, for inputs that are compressed already.
    Recompress {
        compression: Compression,
        /// Whether every .huf is coded anew, and not only those of level 0.
        recodes_all: bool,
    },
    /// All the contents, or a range of them.
    Decompress(Option<ByteRange>),
    Test,
    Repair,
    Salvage,
}

impl Mode {
    /// Whether the outputs are coded anew.
    pub fn compresses(self) -> bool {
        matches!(self, Self::Compress { .. } | Self::Recompress { .. })
    }

    /// Whether the outputs are what the inputs hold, and no .huf files.
    pub fn decodes(self) -> bool {
        matches!(self, Self::Decompress(_) | Self::Test | Self::Salvage)
    }

    /// Whether to say at the end if a level would make the output much smaller.
    pub fn suggests_level(self) -> bool {
        matches!(self, Self::Compress { suggests_level: true, .. })
    }
}

/// The formats that are read as such.
#[derive(Clone, Copy, PartialEq)]
pub enum Formats {
    Huff,
    /// `--any-format`: those of other compressors too.
    AnyCompressor,
    /// `huff cat`: plain files too, which are copied.
    All,
}

/// Where the outputs go.
pub enum Destination {
    /// Into each input's own folder, or to stdout for an input without a name.
    BesideInput,
    Folder(PathBuf),
    File(PathBuf),
    Stdout,
    /// For a test or a dry run.
    Nowhere,
}

/// What coding needs in either direction.
pub struct Coding {
    /// Zero stands for one thread per core, as in the library.
    pub threads: usize,
    pub table: Option<PathBuf>,
    /// The file of `--patch-from`.
    pub base: Option<PathBuf>,
    /// Whether notes about those two files are left out.
    pub is_quiet: bool,
}

/// When something is shown on stderr.
#[derive(Clone, Copy, PartialEq)]
pub enum When {
    Never,
    /// Unless the output, or a pager that shows it, may be using the terminal.
    TerminalIsFree,
    Always,
}

impl When {
    /// Whether it is shown now.
    pub fn holds(self, is_terminal_free: bool) -> bool {
        self == Self::Always || (self == Self::TerminalIsFree && is_terminal_free)
    }
}

/// How to compress.
#[derive(Clone, Copy, PartialEq)]
pub struct Compression {
    pub level: u32,
    pub is_extreme: bool,
    pub planes: Planes,
    pub columns: Columns,
    /// The window of `--long`, and the percentage of `--parity`. Where these are `None`, a .huf that
    /// is recompressed keeps its own.
    pub window: Option<usize>,
    pub parity: Option<u32>,
    pub chunk_size: Option<usize>,
    pub is_rsyncable: bool,
    pub flush_timeout: Option<Duration>,
}

impl Compression {
    /// `options` with this compression.
    pub fn apply_to(self, options: Options) -> Options {
        let mut options = options
            .level(self.level)
            .extreme(self.is_extreme)
            .planes(self.planes)
            .columns(self.columns)
            .rsyncable(self.is_rsyncable)
            .parity(self.parity.unwrap_or(0));
        if let Some(window) = self.window {
            options = options.long(window);
        }
        if let Some(size) = self.chunk_size {
            options = options.chunk_size(size);
        }
        options
    }

    /// If there is parity, a flag that cannot work because parity holds the output back.
    pub fn flag_against_parity(self) -> Option<&'static str> {
        let has_parity = self.parity > Some(0);
        first_given(&[
            ("--rsyncable", has_parity && self.is_rsyncable),
            ("--flush-timeout", has_parity && self.flush_timeout.is_some()),
        ])
    }

    /// A flag that has no effect unless the chunks are coded anew.
    pub fn flag_that_needs_recoding(self) -> Option<&'static str> {
        first_given(&[
            ("--long", self.window.is_some()),
            ("--columns", self.columns != Columns::Auto),
            ("--planes", self.planes != Planes::Auto),
            ("--chunk-size", self.chunk_size.is_some()),
            ("--rsyncable", self.is_rsyncable),
        ])
    }
}

/// The name of the first flag that is given. Each comes with whether it is.
pub(super) fn first_given(flags: &[(&'static str, bool)]) -> Option<&'static str> {
    flags.iter().find_map(|&(flag, is_given)| is_given.then_some(flag))
}
