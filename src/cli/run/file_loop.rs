//! The loop over the inputs of a job. Other threads work ahead on the small ones.

use std::ops::ControlFlow;

use anyhow::Result;

use super::in_order::in_order;
use crate::cli::{
    files::{self, Input, Source},
    terminal::report::Report,
};

/// A regular file of up to this size is given to a worker.
pub const SMALL: u64 = 1 << 20;

/// Calls `in_turn` for each source, in order and on this thread, with whatever one of the `workers`
/// has made of it. An error goes to `report` under the source's name, and the loop goes on.
pub fn each_file<T: Send>(
    sources: impl Iterator<Item = Result<Source>>,
    workers: Vec<impl FnMut(&Source, Input) -> Option<T> + Send>,
    report: &mut Report,
    mut in_turn: impl FnMut(&Source, Option<T>, &mut Report) -> Result<ControlFlow<()>>,
) {
    let workers = workers.into_iter().map(|mut worker| {
        move |source: &Result<Source>| {
            let source = source.as_ref().ok()?;
            worker(source, source.open_if_small(SMALL)?)
        }
    });
    in_order(sources, workers, |source, early| {
        let mut flow = ControlFlow::Continue(());
        match source {
            Ok(source) => match in_turn(&source, early, report) {
                Ok(next) => flow = next,
                Err(error) => report.error(&error.context(source.name())),
            },
            Err(error) => report.cannot_open(&error),
        }
        files::end_if_told_to_finish();
        flow
    });
}
