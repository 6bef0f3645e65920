//! `huff man` and `huff completions`, generated from the flags.

use std::io::{self, IsTerminal, Write};

use anyhow::Result;
use clap::CommandFactory;
use clap_mangen::Man;

use super::line::CommandLine;
use crate::cli::files;

/// Prints the completion script for `shell`.
pub fn print_completions(shell: clap_complete::Shell) -> Result<()> {
    // The generator panics if its writer fails, so it gets one that cannot.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut CommandLine::command(), "huff", &mut script);
    files::print(|out| Ok(out.write_all(&script)?))
}

/// Prints the manual: as text on a terminal, and otherwise as a page for man.
pub fn print_manual() -> Result<()> {
    let mut huff = CommandLine::command().disable_help_subcommand(true);
    huff.build();
    let write = if io::stdout().is_terminal() { write_text } else { write_roff };
    files::print(|out| Ok(write(&mut huff, out)?))
}

fn write_text(huff: &mut clap::Command, out: &mut dyn Write) -> io::Result<()> {
    write!(out, "HUFF\n\n{}", huff.render_help())?;
    for command in huff.get_subcommands_mut() {
        let title = command.get_name().to_uppercase();
        write!(out, "\n\nHUFF {title}\n\n{}", command.render_help())?;
    }
    Ok(())
}

/// One page for everything: clap_mangen alone would refer to a page for each command.
fn write_roff(huff: &mut clap::Command, out: &mut dyn Write) -> io::Result<()> {
    let page = Man::new(huff.clone());
    page.render_title(out)?;
    page.render_name_section(out)?;
    // The generated synopsis would show hidden arguments.
    writeln!(out, ".SH SYNOPSIS\n\\fBhuff\\fR [OPTIONS] [FILE]...")?;
    writeln!(out, ".br\n\\fBhuff\\fR COMMAND [ARGUMENTS]")?;
    page.render_options_section(out)?;
    for command in huff.get_subcommands() {
        writeln!(out, ".SH \"HUFF {}\"", command.get_name().to_uppercase())?;
        let page = Man::new(command.clone());
        let mut roff = Vec::new();
        page.render_synopsis_section(&mut roff)?;
        page.render_description_section(&mut roff)?;
        page.render_options_section(&mut roff)?;
        for line in String::from_utf8_lossy(&roff).lines() {
            writeln!(out, "{}", if line.starts_with(".SH") { ".PP" } else { line })?;
        }
        write_examples(command, out)?;
    }
    writeln!(out, ".SH NOTES")?;
    write_examples(huff, out)
}

fn write_examples(command: &clap::Command, out: &mut dyn Write) -> io::Result<()> {
    let text = command.get_after_help().map(ToString::to_string).unwrap_or_default();
    writeln!(out, ".PP\n.nf\n{}\n.fi", text.replace('\\', r"\e").replace('-', r"\-"))
}
