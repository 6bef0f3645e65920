//! The chunks that a `SeekableDecoder` decodes on other threads, beside the one that is wanted.

use std::cmp::Reverse;

use super::{batch::Helpers, pipeline::Worker};
use crate::{
    buffer::Buffer,
    chunk::{ChunkDecoder, decoding_memory},
    error::Error,
    frame::Chunk,
    options::{Memory, Options},
};

/// Chunks differ in size, so a batch has several for each thread. Otherwise all would wait for the
/// largest. It ends when it has this many, or this many original bytes, for each thread.
const CHUNKS_PER_THREAD: usize = 4;
const BYTES_PER_THREAD: usize = 8 << 20;

/// One chunk of a batch, with the place for its original bytes.
struct Job<'a> {
    chunk: &'a Chunk,
    body: &'a [u8],
    /// Where `original` begins in the batch.
    start: usize,
    original: &'a mut [u8],
    is_intact: bool,
}

pub(super) struct ReadAhead {
    pub helpers: Helpers<ChunkDecoder>,
    /// The most chunks in a batch. It grows while reading goes on in order, so that a short read
    /// after a seek decodes little in vain.
    width: usize,
    /// The chunks of the batch after its first. There may be more bodies, from earlier batches.
    queued: Vec<Chunk>,
    bodies: Vec<Buffer>,
}

impl ReadAhead {
    pub(super) fn new(options: Options) -> Self {
        Self { helpers: Helpers::new(options), width: 1, queued: Vec::new(), bodies: Vec::new() }
    }

    /// Notes whether the next chunk that is wanted follows the last that was read.
    pub(super) fn note_order(&mut self, is_in_order: bool) {
        self.width = if is_in_order { self.width.saturating_mul(CHUNKS_PER_THREAD) } else { 1 };
    }

    /// Whether the batch should take the chunk after its `last`. It has `len` original bytes so far.
    pub(super) fn wants_more(&mut self, last: &Chunk, len: u64) -> bool {
        if !ChunkDecoder::is_worth_a_thread(last) || last.header.window.is_some() {
            return false;
        }
        let per_thread = decoding_memory(last.header) + BYTES_PER_THREAD;
        let threads = self.helpers.threads(Memory { per_thread, shared: 0 });
        let has_room = self.queued.len() + 1 < self.width.min(threads * CHUNKS_PER_THREAD);
        // The next chunk is likely to be as long as the last.
        let is_within = len + last.header.len as u64 <= (threads * BYTES_PER_THREAD) as u64;
        threads > 1 && has_room && is_within
    }

    /// The buffer for the body of the next chunk to be queued.
    pub(super) fn next_body(&mut self) -> &mut Buffer {
        if self.bodies.len() == self.queued.len() {
            self.bodies.push(Buffer::default());
        }
        &mut self.bodies[self.queued.len()]
    }

    /// Queues the chunk whose body has been read into [`Self::next_body`].
    pub(super) fn queue(&mut self, chunk: Chunk) {
        self.queued.push(chunk);
    }

    /// Replaces `output` by the `first` chunk's bytes and those of the queued ones, up to any damage.
    /// Only damage in the first is an error. Another chunk is decoded again if it is ever wanted.
    pub(super) fn decode(
        &mut self,
        decoder: &mut ChunkDecoder,
        first: &Chunk,
        body: &[u8],
        output: &mut Buffer,
    ) -> Result<(), Error> {
        let len = first.header.len + self.queued.iter().map(|it| it.header.len).sum::<usize>();
        output.clear();
        let (first_room, mut room) = output.claim(len).split_at_mut(first.header.len);
        let mut jobs = Vec::new();
        for (chunk, body) in self.queued.iter().zip(&self.bodies) {
            let start = len - room.len();
            let original = room.split_off_mut(..chunk.header.len).expect("all have room");
            jobs.push(Job { chunk, body, start, original, is_intact: false });
        }
        // With the longest first, the threads end at about the same time.
        jobs.sort_unstable_by_key(|job| Reverse(job.original.len()));
        let decode = |decoder: &mut ChunkDecoder, job: &mut Job<'_>| {
            job.is_intact = decoder.decode(job.chunk, job.body, job.original).is_ok();
        };
        let decode_first = |decoder: &mut ChunkDecoder| decoder.decode(first, body, first_room);
        let outcome = self.helpers.run(&mut jobs, decode, decoder, decode_first);

        let damage = jobs.iter().filter(|job| !job.is_intact).map(|job| job.start).min();
        output.truncate(if outcome.is_ok() { damage.unwrap_or(len) } else { 0 });
        self.queued.clear();
        outcome
    }
}
