//! `huff test`.

use anyhow::Result;

use super::conversion::{FileLoop, Task};
use crate::cli::{args, terminal::report::Report};

pub fn run(args: &args::Test, report: &mut Report) -> Result<()> {
    let task =
        if args.salvage { Task::Salvage } else { Task::Decompress { range: None, copies: false } };
    FileLoop::new(task, &args.sources, None, args.force, &args.work)?.run(report);
    Ok(())
}
