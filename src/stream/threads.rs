//! Starting a thread so that it runs at once.

use std::{
    sync::mpsc,
    thread::{self, Scope, ScopedJoinHandle},
};

/// Starts a thread for `work`, or returns `None` if the system refuses one.
///
/// Linux often queues a new thread behind its parent, and leaves it there for milliseconds while another
/// core is idle. A thread that is woken does get an idle core. So the parent sleeps until the new thread
/// runs and wakes it.
pub(super) fn start<'scope>(
    scope: &'scope Scope<'scope, '_>,
    work: impl FnOnce() + Send + 'scope,
) -> Option<ScopedJoinHandle<'scope, ()>> {
    let (is_starting, started) = mpsc::channel::<()>();
    let run = move || {
        drop(is_starting);
        work();
    };
    let thread = thread::Builder::new().spawn_scoped(scope, run).ok()?;
    let _ = started.recv();
    Some(thread)
}
