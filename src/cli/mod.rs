//! The command line.
//!
//! `args` turns the words into a `Job`, and one of `run`, `grep`, `list` and `teach` does it. They
//! rest on `files`, on `formats`, which says what an input is, and on `table`, which reads the tables
//! that users write.

mod args;
mod files;
mod formats;
mod grep;
mod list;
mod run;
mod table;
mod table_file;
mod teach;
mod terminal;

use anyhow::{Context, Result};

use args::{Job, manual};
use terminal::report::Report;

/// Returns the exit code.
pub fn main() -> u8 {
    files::prepare_process();
    let job = match args::parse() {
        Ok(job) => job,
        Err(exit_code) => return exit_code,
    };
    let mut report = Report::default();
    if let Err(error) = do_job(&job, &mut report) {
        report.error(&error);
    }
    report.exit_code()
}

/// Failures that do not end the job go to `report`.
fn do_job(job: &Job, report: &mut Report) -> Result<()> {
    huff::Kernel::from_env().context("HUFF_KERNEL")?;
    match job {
        Job::Files(job) => run::run(job, report),
        Job::Search(job) => grep::run(job, report),
        Job::List(job) => list::run(job, report),
        Job::Explain(job) => teach::explain::run(job),
        Job::Train(job) => teach::train::run(job),
        Job::Encode(job) => teach::encode::run(job),
        Job::Decode(job) => teach::decode::run(job),
        Job::Completions(shell) => manual::print_completions(*shell),
        Job::Manual => manual::print_manual(),
    }
}
