//! `huff completions`, generated from the flags.

use anyhow::Result;
use clap::CommandFactory;

use crate::cli::{args::CommandLine, files};

pub fn run(shell: clap_complete::Shell) -> Result<()> {
    // The generator panics if its writer fails, so it gets one that cannot.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut CommandLine::command(), "huff", &mut script);
    files::print(|out| Ok(out.write_all(&script)?))
}
