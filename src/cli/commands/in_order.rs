//! Working ahead on other threads, and taking the results in order.

use std::{
    collections::VecDeque,
    sync::{
        Mutex,
        mpsc::{self, SyncSender},
    },
    thread,
};

/// The items that may be under way for each worker, so that a slow one does not idle the others.
pub const AHEAD: usize = 3;

/// Hands each item to `finish` on this thread, in order, with whatever a worker has made of it.
pub fn run<T: Send, U: Send>(
    items: impl Iterator<Item = T>,
    workers: Vec<impl FnMut(&T) -> Option<U> + Send>,
    mut finish: impl FnMut(T, Option<U>),
) {
    let (jobs, queue) = mpsc::channel::<(T, SyncSender<(T, Option<U>)>)>();
    let queue = Mutex::new(queue);
    let next_job = || queue.lock().ok()?.recv().ok();
    thread::scope(|scope| {
        let started = workers.into_iter().map_while(|mut worker| {
            let work = move || {
                while let Some((item, reply)) = next_job() {
                    let made = worker(&item);
                    let _ = reply.send((item, made));
                }
            };
            thread::Builder::new().spawn_scoped(scope, work).ok()
        });
        let most_under_way = AHEAD * started.count();
        if most_under_way == 0 {
            return items.for_each(|item| finish(item, None));
        }

        let mut replies = items.map(move |item| {
            let (reply, receiver) = mpsc::sync_channel(1);
            let _ = jobs.send((item, reply));
            receiver
        });
        let mut under_way: VecDeque<_> = replies.by_ref().take(most_under_way).collect();
        while let Some(Ok((item, made))) = under_way.pop_front().map(|reply| reply.recv()) {
            finish(item, made);
            under_way.extend(replies.next());
        }
    });
}
