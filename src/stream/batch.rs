//! Coding a few chunks at once, on threads that end before the call does.
//!
//! The adapters for `Write` and `Read` cannot use a `pipeline`, whose threads would have to run on
//! between two calls, and to read or write on their own.

use std::{
    panic,
    sync::{Mutex, PoisonError},
    thread,
};

/// Does `work` for each of the `items` on a thread of its own, while the caller does `own_work`. The
/// caller also takes the items for which the system has no thread.
pub(super) fn run_beside<T: Send, Outcome>(
    items: &mut [T],
    work: impl Fn(&mut T) + Sync,
    own_work: impl FnOnce() -> Outcome,
) -> Outcome {
    // A scope allocates, and a warm coder on one thread must not.
    if items.is_empty() {
        return own_work();
    }
    let count = items.len();
    let queue = Mutex::new(items.iter_mut());
    let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
    let take_items = || {
        while let Some(item) = next() {
            work(item);
        }
    };
    thread::scope(|scope| {
        let start = |_| thread::Builder::new().spawn_scoped(scope, take_items).ok();
        let threads: Vec<_> = (0..count).map_while(start).collect();
        let outcome = own_work();
        take_items();
        // A scope only waits for the work to end, and not for the threads.
        for thread in threads {
            thread.join().unwrap_or_else(|cause| panic::resume_unwind(cause));
        }
        outcome
    })
}
