//! The loop over the inputs of a job. Other threads work ahead on the small ones.

use std::{
    collections::VecDeque,
    ops::ControlFlow,
    sync::{
        Mutex,
        mpsc::{self, SyncSender},
    },
    thread,
};

use anyhow::Result;

use crate::cli::{
    files::{self, Input, Source},
    terminal::report::Report,
};

/// A regular file of up to this size is given to a worker.
pub const SMALL: u64 = 1 << 20;
/// The files that may be under way for each worker, so that a slow one does not idle the others.
pub const AHEAD: usize = 3;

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

/// Gives each worker a thread, and hands each item to `take` with what a worker has made of it.
fn in_order<I: Send, T: Send>(
    mut items: impl Iterator<Item = I>,
    workers: impl Iterator<Item = impl FnMut(&I) -> Option<T> + Send>,
    mut take: impl FnMut(I, Option<T>) -> ControlFlow<()>,
) {
    // Each item travels with a channel of its own, on which it comes back.
    let (requests, queue) = mpsc::channel::<(I, SyncSender<(I, Option<T>)>)>();
    let queue = Mutex::new(queue);
    let next_request = || queue.lock().ok()?.recv().ok();
    thread::scope(|scope| {
        let started = workers.map_while(|mut worker| {
            let work = move || {
                while let Some((item, reply)) = next_request() {
                    let made = worker(&item);
                    let _ = reply.send((item, made));
                }
            };
            thread::Builder::new().spawn_scoped(scope, work).ok()
        });
        let most_under_way = AHEAD * started.count();
        if most_under_way == 0 {
            let _ = items.try_for_each(|item| take(item, None));
            return;
        }

        // This owns `requests`, so the workers end when it is dropped.
        let mut replies = items.map(move |item| {
            let (reply, receiver) = mpsc::sync_channel(1);
            let _ = requests.send((item, reply));
            receiver
        });
        let mut under_way: VecDeque<_> = replies.by_ref().take(most_under_way).collect();
        while let Some(Ok((item, made))) = under_way.pop_front().map(|reply| reply.recv())
            && take(item, made).is_continue()
        {
            under_way.extend(replies.next());
        }
    });
}
