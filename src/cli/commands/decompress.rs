//! `huff decompress`, `huff cat` and `huff --repair`.

use anyhow::Result;

use super::conversion::{FileLoop, Task};
use crate::cli::{args, terminal::report::Report};

pub fn run(args: &args::Decompress, report: &mut Report) -> Result<()> {
    let task = if args.repairs {
        Task::Repair
    } else if args.part.salvage {
        Task::Salvage
    } else {
        Task::Decompress { range: args.part.range, copies: args.copies_other_files }
    };
    FileLoop::new(task, &args.sources, Some(&args.targets), args.targets.force, &args.work)?
        .run(report);
    Ok(())
}
