//! `huff compress`.

use anyhow::Result;

use super::conversion::{FileLoop, Task};
use crate::cli::{
    args::{self, Planes},
    terminal::report::Report,
};

pub fn run(args: &args::Compress, report: &mut Report) -> Result<()> {
    let planes = match args.method.planes {
        Planes::Auto => huff::Planes::Auto,
        Planes::Off => huff::Planes::Off,
    };
    let task = Task::Compress { level: args.method.level.0, planes, verifies: args.targets.rm };
    FileLoop::new(task, Some(&args.targets), args.targets.force, &args.work)?
        .run(&args.sources, report);
    Ok(())
}
