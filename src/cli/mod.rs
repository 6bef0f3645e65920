//! The command line: `args` reads it, one module carries out each command, and all of them
//! reach the disk through `files`.

#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod allocator;
mod alphabet;
mod args;
mod bits;
mod convert;
mod escape;
mod explain;
mod files;
mod hints;
mod level;
mod list;
mod manual;
mod message;
mod progress;
mod report;
mod shortcut;
mod table;
mod train;
mod usage;

use anyhow::{Context, Result};

use args::Command;
use report::Report;

/// Returns the exit code.
pub fn run() -> u8 {
    files::prepare_signals();
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    allocator::fit_address_space();
    let command = match usage::parse() {
        Ok(command) => command,
        Err(exit_code) => return exit_code,
    };
    let mut report = Report::default();
    if let Err(error) = dispatch(command, &mut report) {
        report.error(&error);
    }
    report.exit_code()
}

fn dispatch(command: Command, report: &mut Report) -> Result<()> {
    huff::Kernel::from_env().context("HUFF_KERNEL")?;
    match command {
        Command::Compress(args) => convert::compress(&args, report),
        Command::Decompress(args) => convert::decompress(&args, report),
        Command::Test(args) => convert::test(&args, report),
        Command::List(args) => list::list(&args, report),
        Command::Explain(args) => explain::explain(&args),
        Command::Train(args) => train::train(&args),
        Command::Encode(args) => bits::encode(&args),
        Command::Decode(args) => bits::decode(&args),
        Command::Completions { shell } => manual::completions(shell),
        Command::Man => manual::man_page(),
    }
}
