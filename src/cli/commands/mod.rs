//! A module for each command, and those that several share: `alphabet`, `base_file`, `codebook`, `conversion`,
//! `flaws`, `in_order`, `message`, `resources` and `table_file`.

mod alphabet;
mod base_file;
mod codebook;
mod completions;
mod compress;
mod conversion;
mod decode;
mod decompress;
mod encode;
mod explain;
mod flaws;
mod grep;
mod in_order;
mod list;
mod man;
mod message;
mod resources;
mod table_file;
mod test;
mod train;

use anyhow::{Context, Result};

use crate::cli::{args::Command, terminal::report::Report};

/// Failures that do not end the command go to `report`.
pub fn run(command: Command, report: &mut Report) -> Result<()> {
    huff::Kernel::from_env().context("HUFF_KERNEL")?;
    match command {
        Command::Compress(args) => compress::run(&args, report),
        Command::Decompress(args) => decompress::run(&args, report),
        Command::Cat(args) => decompress::run(&args.into(), report),
        Command::Grep(args) => grep::run(&args, report),
        Command::Test(args) => test::run(&args, report),
        Command::List(args) => list::run(&args, report),
        Command::Explain(args) => explain::run(&args),
        Command::Train(args) => train::run(&args),
        Command::Encode(args) => encode::run(&args),
        Command::Decode(args) => decode::run(&args),
        Command::Completions { shell } => completions::run(shell),
        Command::Man => man::run(),
    }
}
