//! `huff decompress`, `huff cat` and `huff --repair`.

use anyhow::Result;

use super::conversion::{FileLoop, Task};
use crate::cli::{args, terminal::report::Report};

pub fn run(args: &args::Decompress, report: &mut Report) -> Result<()> {
    let task = match args.part.range {
        Some(range) => Task::Extract { range, copies: args.copies_other_files },
        None if args.repairs => Task::Repair,
        None if args.part.salvage => Task::Salvage,
        None if args.copies_other_files => Task::DecompressOrCopy,
        None => Task::Decompress,
    };
    FileLoop::new(task, Some(&args.targets), args.targets.force, &args.work)?
        .run(&args.sources, report);
    Ok(())
}
