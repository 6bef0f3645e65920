//! A module for each command that reads or writes .huf files, and those that they share.

mod base_file;
mod completions;
mod compress;
mod conversion;
mod decompress;
mod flaws;
mod grep;
mod in_order;
mod list;
mod man;
mod resources;
mod test;

use anyhow::{Context, Result};

use crate::cli::{
    args::Command,
    teach::{decode, encode, explain, train},
    terminal::report::Report,
};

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
