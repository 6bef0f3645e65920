//! Coding a few chunks at once, on threads that end before the call does.
//!
//! The adapters for `Write` and `Read` cannot use a `pipeline`, whose threads would have to run on
//! between two calls, and to read or write on their own.

use std::{
    panic,
    sync::{Mutex, PoisonError},
    thread,
};

use super::threads;
use crate::options::{Memory, Options};

/// The coders of the threads beside the caller's. They are kept from one batch to the next.
pub(super) struct Helpers<Coder> {
    pub options: Options,
    /// The threads that may run, with the caller's. `None` until a second one would help.
    threads: Option<usize>,
    coders: Vec<Coder>,
}

impl<Coder: Send + for<'a> From<&'a Options>> Helpers<Coder> {
    /// There are none until [`Self::allow`] is called.
    pub(super) fn new(options: Options) -> Self {
        Self { options, threads: Some(1), coders: Vec::new() }
    }

    pub(super) fn allow(&mut self) {
        self.threads = None;
    }

    /// How many threads to use if they need this much `memory`. The number never rises again.
    pub(super) fn threads(&mut self, memory: Memory) -> usize {
        let wanted = self.threads.unwrap_or_else(|| self.options.thread_count());
        *self.threads.insert(wanted.min(self.options.affordable_threads(memory)))
    }

    /// Does `work` for each of the `items`. The caller's thread does `own_work` first, and then takes
    /// its share of them.
    pub(super) fn run<Item: Send, Outcome>(
        &mut self,
        items: &mut [Item],
        work: impl Fn(&mut Coder, &mut Item) + Sync,
        own_coder: &mut Coder,
        own_work: impl FnOnce(&mut Coder) -> Outcome,
    ) -> Outcome {
        // A scope allocates, and a warm coder on one thread must not.
        if items.is_empty() {
            return own_work(own_coder);
        }
        let count = items.len().min(self.threads.unwrap_or(1) - 1);
        self.coders.resize_with(count.max(self.coders.len()), || Coder::from(&self.options));
        let queue = Mutex::new(items.iter_mut());
        let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
        let take_items = |coder: &mut Coder| {
            while let Some(item) = next() {
                work(coder, item);
            }
        };
        thread::scope(|scope| {
            let start = |coder| threads::start(scope, || take_items(coder));
            let threads: Vec<_> = self.coders[..count].iter_mut().map_while(start).collect();
            let outcome = own_work(own_coder);
            take_items(own_coder);
            // A scope only waits for the work to end, and not for the threads.
            for thread in threads {
                thread.join().unwrap_or_else(|cause| panic::resume_unwind(cause));
            }
            outcome
        })
    }
}
