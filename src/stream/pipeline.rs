//! Threads that read, code and write chunks at the same time, and keep them in order.
//!
//! All threads are alike. Each reads a chunk, codes it while it is still in that core's cache,
//! and hands it in. Two steps remain, which must take the chunks in order: the caller's *ordered
//! step*, such as making long copies, and writing. Whenever a thread comes for its next buffer, it
//! does either step for each chunk that is due, unless another thread is at that step.

use std::{
    collections::{BTreeMap, VecDeque},
    io::Write,
    mem,
    sync::{Condvar, Mutex, MutexGuard, PoisonError},
    thread::{self, Scope},
};

use super::threads;
use crate::{
    buffer::Buffer,
    error::Error,
    options::{Memory, Options},
};

/// One direction's coder of chunks.
pub(super) trait Worker: Send + for<'a> From<&'a Options> {
    /// What a worker has to know besides the chunk's bytes.
    type Job;

    /// Whether the job is so large that more of its kind are likely to follow.
    fn is_worth_a_thread(job: &Self::Job) -> bool;

    /// The most memory that such jobs take.
    fn memory(job: &Self::Job, options: &Options) -> Memory;
}

/// The work on one job, from its input to its output. It returns what is left to do in order.
pub(super) type Code<'a, T, Pending> =
    &'a (dyn Fn(&mut T, <T as Worker>::Job, &[u8], &mut Buffer) -> Result<Pending, Error> + Sync);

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
    /// `ordered_step` gets each output in order, just before it is written.
    ///
    /// Everything before the first faulty chunk is written, so the outcome does not depend on
    /// timing. `output` is dropped as soon as the run has failed.
    pub(super) fn run<Pending: Send>(
        &mut self,
        options: &Options,
        read: impl FnMut(&mut Buffer) -> Result<Option<T::Job>, Error> + Send,
        code: Code<'_, T, Pending>,
        ordered_step: impl FnMut(Pending, &mut Buffer) -> Result<(), Error> + Send,
        output: impl Write + Send,
    ) -> Result<u64, Error> {
        let pipeline = Pipeline {
            options,
            reading: Mutex::new(ReadSide {
                read: Some(read),
                next_number: 0,
                running: 1,
                wanted: None,
                affordable: usize::MAX,
            }),
            writing: Mutex::new(WriteSide {
                ordered_step: Some(ordered_step),
                output: Some(output),
                due: 0,
                waiting: BTreeMap::new(),
                ready: VecDeque::new(),
                spare: mem::take(&mut self.outputs),
                allowance: 0,
                outcome: Ok(0),
            }),
            writing_changed: Condvar::new(),
        };
        thread::scope(|scope| pipeline.work(scope, code, &mut self.worker, &mut self.input));

        let writing = pipeline.writing.into_inner().unwrap_or_else(PoisonError::into_inner);
        self.outputs = writing.spare;
        let written = writing.outcome?;
        assert!(lock(&pipeline.reading).read.is_none(), "every thread retired before the end");
        writing.output.map_or(Ok(()), |mut output| output.flush()).map_err(Error::Write)?;
        Ok(written)
    }
}

/// With a second buffer, a thread can go on while its last chunk waits to be written.
const BUFFERS_PER_THREAD: usize = 2;

/// `Reader` and `Ordered` are the closures that read a chunk and do its ordered step. `Pending` is
/// what coding a chunk leaves for that step to do, and `W` is the output.
struct Pipeline<'a, Reader, Ordered, W, Pending> {
    options: &'a Options,
    reading: Mutex<ReadSide<Reader>>,
    writing: Mutex<WriteSide<Ordered, W, Pending>>,
    writing_changed: Condvar,
}

struct ReadSide<Reader> {
    /// `None` once the input has ended or failed.
    read: Option<Reader>,
    next_number: u64,
    /// The threads that are running.
    running: usize,
    /// The threads that the options ask for. `None` until a second one would help.
    wanted: Option<usize>,
    /// The threads that there is memory for. It falls when chunks grow.
    affordable: usize,
}

struct WriteSide<Ordered, W, Pending> {
    /// Each is `None` while a thread uses it, and after it has failed.
    ordered_step: Option<Ordered>,
    output: Option<W>,
    /// The number of the chunk whose ordered step is next.
    due: u64,
    /// The chunks that are coded, by their numbers, and those that only need writing, in order.
    waiting: BTreeMap<u64, Result<(Pending, Buffer), Error>>,
    ready: VecDeque<Result<Buffer, Error>>,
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

impl<Reader: Send, Ordered, W: Write + Send, Pending: Send>
    Pipeline<'_, Reader, Ordered, W, Pending>
where
    Ordered: FnMut(Pending, &mut Buffer) -> Result<(), Error> + Send,
{
    fn work<'scope, T: Worker>(
        &'scope self,
        scope: &'scope Scope<'scope, '_>,
        code: Code<'scope, T, Pending>,
        worker: &mut T,
        input: &mut Buffer,
    ) where
        Reader: FnMut(&mut Buffer) -> Result<Option<T::Job>, Error>,
    {
        let _guard = StopOnPanic(self);
        lock(&self.writing).allowance += BUFFERS_PER_THREAD;
        // Take an output buffer before reading the next chunk. Otherwise later chunks could hold every
        // buffer, and the oldest would wait for ever.
        while let Some(mut output) = self.write_due_and_take_buffer() {
            let mut reading = lock(&self.reading);
            if reading.running > reading.affordable {
                reading.running -= 1;
                return self.retire();
            }
            let Some(job) = reading.read.as_mut().and_then(|read| read(input).transpose()) else {
                reading.read = None;
                return self.return_buffer(&mut lock(&self.writing), output);
            };
            let number = reading.next_number;
            reading.next_number += 1;
            match &job {
                Ok(job) => reading.fit_in_memory(T::memory(job, self.options), self.options),
                Err(_) => reading.read = None,
            }
            let start_thread =
                job.as_ref().is_ok_and(T::is_worth_a_thread) && reading.claim_thread(self.options);
            drop(reading);

            if start_thread {
                let work = move || {
                    self.work(scope, code, &mut T::from(self.options), &mut Buffer::default())
                };
                if threads::start(scope, work).is_none() {
                    lock(&self.reading).unclaim_thread();
                }
            }
            let coded = job.and_then(|job| code(worker, job, input, &mut output));
            // The next `write_due_and_take_buffer`, on any thread, writes it if it is due.
            lock(&self.writing).waiting.insert(number, coded.map(|pending| (pending, output)));
        }
    }

    /// Ends a thread for which there is no memory, by taking its share of the output buffers for good.
    /// It has taken the first already.
    fn retire(&self) {
        for _ in 1..BUFFERS_PER_THREAD {
            self.write_due_and_take_buffer();
        }
    }

    /// Writes the chunks that are due, and waits for an empty output buffer. Returns `None` once
    /// the run has failed.
    fn write_due_and_take_buffer(&self) -> Option<Buffer> {
        let mut writing = self.write_due(lock(&self.writing));
        while writing.allowance == 0 && writing.outcome.is_ok() {
            writing = self.write_due(
                self.writing_changed.wait(writing).unwrap_or_else(PoisonError::into_inner),
            );
        }
        writing.outcome.as_ref().ok()?;
        writing.allowance -= 1;
        Some(writing.spare.pop().unwrap_or_default())
    }

    fn return_buffer(&self, writing: &mut WriteSide<Ordered, W, Pending>, mut buffer: Buffer) {
        buffer.clear();
        writing.spare.push(buffer);
        writing.allowance += 1;
        self.writing_changed.notify_one();
    }

    /// Does the ordered step and the writing for each chunk that is due, unless another thread is
    /// already at that step.
    fn write_due<'a>(
        &'a self,
        mut writing: MutexGuard<'a, WriteSide<Ordered, W, Pending>>,
    ) -> MutexGuard<'a, WriteSide<Ordered, W, Pending>> {
        loop {
            if writing.output.is_some()
                && let Some(ready) = writing.ready.pop_front()
                && let Some(mut output) = writing.output.take()
            {
                if writing.waiting.contains_key(&writing.due) {
                    self.writing_changed.notify_one();
                }
                drop(writing);
                let written = ready.and_then(|buffer| {
                    output.write_all(&buffer).map_err(Error::Write)?;
                    Ok(buffer)
                });
                let buffer = match written {
                    Ok(buffer) => buffer,
                    Err(error) => {
                        self.fail(error);
                        drop(output);
                        return lock(&self.writing);
                    }
                };
                writing = lock(&self.writing);
                if let Ok(total) = &mut writing.outcome {
                    *total += buffer.len() as u64;
                }
                writing.output = Some(output);
                self.return_buffer(&mut writing, buffer);
            } else if writing.ordered_step.is_some()
                && let Some(coded) = writing.take_due()
                && let Some(mut ordered_step) = writing.ordered_step.take()
            {
                drop(writing);
                let ready = coded.and_then(|(pending, mut buffer)| {
                    ordered_step(pending, &mut buffer).and(Ok(buffer))
                });
                writing = lock(&self.writing);
                writing.ordered_step = ready.is_ok().then_some(ordered_step);
                writing.ready.push_back(ready);
            } else {
                return writing;
            }
        }
    }
}

impl<Reader, Ordered, W, Pending> Pipeline<'_, Reader, Ordered, W, Pending> {
    fn fail(&self, error: Error) {
        lock(&self.writing).outcome = Err(error);
        self.writing_changed.notify_all();
    }
}

impl<Reader> ReadSide<Reader> {
    fn fit_in_memory(&mut self, memory: Memory, options: &Options) {
        self.affordable = self.affordable.min(options.affordable_threads(memory));
    }

    /// Whether one more thread may start.
    fn claim_thread(&mut self, options: &Options) -> bool {
        let wanted = *self.wanted.get_or_insert_with(|| options.thread_count());
        let may_start = self.running < wanted.min(self.affordable);
        if may_start {
            self.running += 1;
        }
        may_start
    }

    /// Takes back a thread that the system refused to start, and asks for no more. If it were still
    /// counted, the last real thread could retire before the input has ended.
    fn unclaim_thread(&mut self) {
        self.running -= 1;
        self.wanted = Some(self.running);
    }
}

impl<Ordered, W, Pending> WriteSide<Ordered, W, Pending> {
    fn take_due(&mut self) -> Option<Result<(Pending, Buffer), Error>> {
        let coded = self.waiting.remove(&self.due)?;
        self.due += 1;
        Some(coded)
    }
}

/// Keeps the other threads from waiting for a chunk that will never come.
struct StopOnPanic<'a, 'b, Reader, Ordered, W, Pending>(
    &'a Pipeline<'b, Reader, Ordered, W, Pending>,
);

impl<Reader, Ordered, W, Pending> Drop for StopOnPanic<'_, '_, Reader, Ordered, W, Pending> {
    fn drop(&mut self) {
        if thread::panicking() {
            self.0.fail(Error::Write(std::io::Error::other("a thread panicked")));
        }
    }
}
