//! The command line. Each part uses only those before it: `terminal`, `files`, `formats`, `table`,
//! `args`, `commands`.

mod args;
mod commands;
mod files;
mod formats;
mod table;
mod table_file;
mod teach;
mod terminal;

use terminal::report::Report;

/// Returns the exit code.
pub fn run() -> u8 {
    files::prepare_process();
    let command = match args::parse() {
        Ok(command) => command,
        Err(exit_code) => return exit_code,
    };
    let mut report = Report::default();
    if let Err(error) = commands::run(command, &mut report) {
        report.error(&error);
    }
    report.exit_code()
}
