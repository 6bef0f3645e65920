//! `huff compress`.

use anyhow::Result;

use super::conversion::{FileLoop, Task};
use crate::cli::{args, terminal::report::Report};

pub fn run(args: &args::Compress, report: &mut Report) -> Result<()> {
    let verifies = args.targets.rm || args.method.recompress;
    let task = Task::Compress { method: args.method, verifies };
    FileLoop::new(task, &args.sources, Some(&args.targets), args.targets.force, &args.work)?
        .run(report);
    Ok(())
}
