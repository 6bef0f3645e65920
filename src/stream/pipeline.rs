//! Threads that read, code and write chunks at the same time, and keep them in order.
//!
//! All threads are alike. Each reads a chunk, codes it while it is still in that core's cache,
//! and hands it in. Two steps are left to do in order, finishing and writing. A thread takes either
//! whenever it is due and no other is at it.

use std::{
    collections::{BTreeMap, VecDeque},
    io::Write,
    mem,
    sync::{Condvar, Mutex, MutexGuard, PoisonError},
    thread::{self, Scope},
};

use crate::{buffer::Buffer, error::Error, options::Options};

/// One direction's coder of chunks.
pub(super) trait Worker: Send + for<'a> From<&'a Options> {
    /// What a worker has to know besides the chunk's bytes.
    type Job;

    /// Whether the job is so large that more of its kind are likely to follow.
    fn is_worth_a_thread(job: &Self::Job) -> bool;

    /// The most bytes that a thread's buffers take for such jobs, and those that all share.
    fn memory(job: &Self::Job, options: &Options) -> [usize; 2];
}

/// The work on one job, from its input to its output. It returns what is left to do in order.
pub(super) type Code<'a, T, D> =
    &'a (dyn Fn(&mut T, <T as Worker>::Job, &[u8], &mut Buffer) -> Result<D, Error> + Sync);

/// The calling thread's worker and buffers, which serve one input after another.
pub(super) struct Workspace<T> {
    pub worker: T,
    input: Buffer,
    outputs: Vec<Buffer>,
}

impl<T: Worker> Workspace<T> {
    pub(super) fn new(options: &Options) -> Self {
        Self { worker: T::from(options), input: Buffer::default(), outputs: Vec::new() }
    }

    /// Codes what `read` delivers until it returns `None`, and returns the bytes written.
    /// `finish` gets each output in order, just before it is written.
    ///
    /// Everything before the first faulty chunk is written, so the outcome does not depend on
    /// timing. `output` is dropped as soon as the run has failed.
    pub(super) fn run<D: Send>(
        &mut self,
        options: &Options,
        read: impl FnMut(&mut Buffer) -> Result<Option<T::Job>, Error> + Send,
        code: Code<'_, T, D>,
        finish: impl FnMut(D, &mut Buffer) -> Result<(), Error> + Send,
        output: impl Write + Send,
    ) -> Result<u64, Error> {
        let pipeline = Pipeline {
            options,
            source: Mutex::new(Source {
                read: Some(read),
                next_number: 0,
                running: 1,
                wanted: None,
                affordable: usize::MAX,
            }),
            sink: Mutex::new(Sink {
                finish: Some(finish),
                output: Some(output),
                due: 0,
                waiting: BTreeMap::new(),
                finished: VecDeque::new(),
                spare: mem::take(&mut self.outputs),
                allowance: 0,
                outcome: Ok(0),
            }),
            sink_changed: Condvar::new(),
        };
        thread::scope(|scope| pipeline.work(scope, code, &mut self.worker, &mut self.input));

        let sink = pipeline.sink.into_inner().unwrap_or_else(PoisonError::into_inner);
        self.outputs = sink.spare;
        let written = sink.outcome?;
        assert!(lock(&pipeline.source).read.is_none(), "every thread retired before the end");
        sink.output.map_or(Ok(()), |mut output| output.flush()).map_err(Error::Write)?;
        Ok(written)
    }
}

/// With a second buffer, a thread can go on while its last chunk waits to be written.
const BUFFERS_PER_THREAD: usize = 2;

struct Pipeline<'a, F, G, W, D> {
    options: &'a Options,
    source: Mutex<Source<F>>,
    sink: Mutex<Sink<G, W, D>>,
    sink_changed: Condvar,
}

struct Source<F> {
    /// `None` once the input has ended or failed.
    read: Option<F>,
    next_number: u64,
    running: usize,
    /// `None` until a second thread is first wanted.
    wanted: Option<usize>,
    /// The threads that there is memory for. It falls when chunks grow.
    affordable: usize,
}

struct Sink<G, W, D> {
    /// Each is `None` while a thread uses it, and after it has failed.
    finish: Option<G>,
    output: Option<W>,
    /// The number of the chunk to finish next.
    due: u64,
    waiting: BTreeMap<u64, Result<(D, Buffer), Error>>,
    finished: VecDeque<Result<Buffer, Error>>,
    spare: Vec<Buffer>,
    /// How many more output buffers may be in use.
    allowance: usize,
    /// The bytes written, or the first failure.
    outcome: Result<u64, Error>,
}

/// A panic in the caller's reader or writer reaches the caller when the threads are joined.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<F: Send, G, W: Write + Send, D: Send> Pipeline<'_, F, G, W, D>
where
    G: FnMut(D, &mut Buffer) -> Result<(), Error> + Send,
{
    fn work<'scope, T: Worker>(
        &'scope self,
        scope: &'scope Scope<'scope, '_>,
        code: Code<'scope, T, D>,
        worker: &mut T,
        input: &mut Buffer,
    ) where
        F: FnMut(&mut Buffer) -> Result<Option<T::Job>, Error>,
    {
        let _guard = StopOnPanic(self);
        lock(&self.sink).allowance += BUFFERS_PER_THREAD;
        // The buffer comes before the number, so the chunk that is due never waits for one.
        while let Some(mut output) = self.take_buffer() {
            let mut source = lock(&self.source);
            if source.running > source.affordable {
                source.running -= 1;
                return self.retire();
            }
            let Some(job) = source.read.as_mut().and_then(|read| read(input).transpose()) else {
                source.read = None;
                return self.return_buffer(&mut lock(&self.sink), output);
            };
            let number = source.next_number;
            source.next_number += 1;
            match &job {
                Ok(job) => source.fit_in_memory(T::memory(job, self.options), self.options),
                Err(_) => source.read = None,
            }
            let start_thread =
                job.as_ref().is_ok_and(T::is_worth_a_thread) && source.claim_thread(self.options);
            drop(source);

            if start_thread {
                let work = move || {
                    self.work(scope, code, &mut T::from(self.options), &mut Buffer::default())
                };
                if thread::Builder::new().spawn_scoped(scope, work).is_err() {
                    lock(&self.source).unclaim_thread();
                }
            }
            let coded = job.and_then(|job| code(worker, job, input, &mut output));
            lock(&self.sink).waiting.insert(number, coded.map(|done| (done, output)));
        }
    }

    /// Gives up a thread's buffers, of which it has taken one.
    fn retire(&self) {
        for _ in 1..BUFFERS_PER_THREAD {
            self.take_buffer();
        }
    }

    /// Takes any steps that are due, and waits for an empty output buffer. Returns `None` once the
    /// run has failed.
    fn take_buffer(&self) -> Option<Buffer> {
        let mut sink = self.advance(lock(&self.sink));
        while sink.allowance == 0 && sink.outcome.is_ok() {
            sink =
                self.advance(self.sink_changed.wait(sink).unwrap_or_else(PoisonError::into_inner));
        }
        sink.outcome.as_ref().ok()?;
        sink.allowance -= 1;
        Some(sink.spare.pop().unwrap_or_default())
    }

    fn return_buffer(&self, sink: &mut Sink<G, W, D>, mut buffer: Buffer) {
        buffer.clear();
        sink.spare.push(buffer);
        sink.allowance += 1;
        self.sink_changed.notify_one();
    }

    /// Finishes and writes each chunk that is due, unless another thread is already at that step.
    fn advance<'a>(
        &'a self,
        mut sink: MutexGuard<'a, Sink<G, W, D>>,
    ) -> MutexGuard<'a, Sink<G, W, D>> {
        loop {
            if sink.output.is_some()
                && let Some(finished) = sink.finished.pop_front()
                && let Some(mut output) = sink.output.take()
            {
                if sink.waiting.contains_key(&sink.due) {
                    self.sink_changed.notify_one();
                }
                drop(sink);
                let write = |buffer: Buffer| {
                    output.write_all(&buffer).map_err(Error::Write).and(Ok(buffer))
                };
                let written = finished.and_then(write).map_err(|error| self.fail(error));
                let Ok(buffer) = written else {
                    drop(output);
                    return lock(&self.sink);
                };
                sink = lock(&self.sink);
                if let Ok(total) = &mut sink.outcome {
                    *total += buffer.len() as u64;
                }
                sink.output = Some(output);
                self.return_buffer(&mut sink, buffer);
            } else if sink.finish.is_some()
                && let Some(coded) = sink.take_due()
                && let Some(mut finish) = sink.finish.take()
            {
                drop(sink);
                let finished =
                    coded.and_then(|(done, mut buffer)| finish(done, &mut buffer).and(Ok(buffer)));
                sink = lock(&self.sink);
                sink.finish = finished.is_ok().then_some(finish);
                sink.finished.push_back(finished);
            } else {
                return sink;
            }
        }
    }
}

impl<F, G, W, D> Pipeline<'_, F, G, W, D> {
    fn fail(&self, error: Error) {
        lock(&self.sink).outcome = Err(error);
        self.sink_changed.notify_all();
    }
}

impl<F> Source<F> {
    fn fit_in_memory(&mut self, bytes: [usize; 2], options: &Options) {
        self.affordable = self.affordable.min(options.affordable_threads(bytes));
    }

    /// Whether one more thread may start.
    fn claim_thread(&mut self, options: &Options) -> bool {
        let wanted = *self.wanted.get_or_insert_with(|| options.thread_count());
        let may_start = self.running < wanted.min(self.affordable);
        self.running += usize::from(may_start);
        may_start
    }

    /// The system had no thread to give, so the running ones do the work. Were it still counted,
    /// the last of them could retire before the input has ended.
    fn unclaim_thread(&mut self) {
        self.running -= 1;
        self.wanted = Some(self.running);
    }
}

impl<G, W, D> Sink<G, W, D> {
    fn take_due(&mut self) -> Option<Result<(D, Buffer), Error>> {
        let coded = self.waiting.remove(&self.due)?;
        self.due += 1;
        Some(coded)
    }
}

/// Keeps the other threads from waiting for a chunk that will never come.
struct StopOnPanic<'a, 'b, F, G, W, D>(&'a Pipeline<'b, F, G, W, D>);

impl<F, G, W, D> Drop for StopOnPanic<'_, '_, F, G, W, D> {
    fn drop(&mut self) {
        if thread::panicking() {
            self.0.fail(Error::Write(std::io::Error::other("a thread panicked")));
        }
    }
}
