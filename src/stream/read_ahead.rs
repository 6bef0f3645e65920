//! The chunks that a `SeekableDecoder` decodes on other threads, beside the one that is wanted.

use std::mem;

use super::batch;
use crate::{
    buffer::Buffer,
    chunk::{ChunkDecoder, decoding_memory},
    frame::Chunk,
    options::{MIN_CHUNK, Memory, Options},
};

/// A chunk's original bytes, or none if it has failed its checks.
#[derive(Default)]
pub(super) struct Decoded {
    /// Where in the original they begin.
    pub start: u64,
    pub bytes: Buffer,
}

impl Decoded {
    /// The bytes from this `position` in the original on, if it has them.
    pub(super) fn at(&self, position: u64) -> &[u8] {
        let skipped = position.checked_sub(self.start).and_then(|len| usize::try_from(len).ok());
        skipped.and_then(|len| self.bytes.get(len..)).unwrap_or_default()
    }
}

/// What one thread works on.
struct Slot {
    decoder: ChunkDecoder,
    /// The chunk that is still to be decoded, and where in the original it begins.
    queued: Option<(Chunk, u64)>,
    body: Buffer,
    decoded: Decoded,
}

pub(super) struct ReadAhead {
    pub is_on: bool,
    options: Options,
    /// The threads that the options ask for. `None` until a second one would help.
    threads: Option<usize>,
    /// How many chunks to decode at once. It doubles while reading goes on in order, so that a
    /// short read after a seek decodes little in vain.
    width: usize,
    slots: Vec<Slot>,
    /// How many of the first slots have a chunk to decode.
    queued: usize,
}

impl ReadAhead {
    pub(super) fn new(options: &Options) -> Self {
        let options = options.clone();
        Self { is_on: false, options, threads: None, width: 1, slots: Vec::new(), queued: 0 }
    }

    /// Notes whether the next chunk that is wanted follows the last that was read.
    pub(super) fn note_order(&mut self, is_in_order: bool) {
        self.width = if is_in_order { self.width.saturating_mul(2) } else { 1 };
    }

    /// Whether another thread should take the chunk after this one.
    pub(super) fn wants_one_after(&mut self, chunk: &Chunk) -> bool {
        let header = chunk.header;
        if !self.is_on || header.len < MIN_CHUNK || header.window.is_some() {
            return false;
        }
        let threads = *self.threads.get_or_insert_with(|| self.options.thread_count());
        let memory = Memory { per_thread: decoding_memory(header), shared: 0 };
        let threads = threads.min(self.options.affordable_threads(memory));
        self.queued + 1 < self.width.min(threads)
    }

    /// The buffer for the body of the next chunk to be queued.
    pub(super) fn next_body(&mut self) -> &mut Buffer {
        if self.slots.len() == self.queued {
            self.slots.push(Slot {
                decoder: ChunkDecoder::from(&self.options),
                queued: None,
                body: Buffer::default(),
                decoded: Decoded::default(),
            });
        }
        &mut self.slots[self.queued].body
    }

    /// Queues the chunk that has been read into [`Self::next_body`], and begins at `start`.
    pub(super) fn queue(&mut self, chunk: Chunk, start: u64) {
        self.slots[self.queued].queued = Some((chunk, start));
        self.queued += 1;
    }

    /// Decodes the queued chunks while the caller does `own_work`.
    pub(super) fn decode_beside<T>(&mut self, own_work: impl FnOnce() -> T) -> T {
        let decode = |slot: &mut Slot| {
            if let Some((chunk, start)) = slot.queued.take() {
                slot.decoded.start = start;
                slot.decoded.bytes.clear();
                // A damaged chunk leaves no bytes. If it is ever wanted, it is decoded again for
                // its error.
                let _ = slot.decoder.append(&chunk, &slot.body, &mut slot.decoded.bytes);
            }
        };
        batch::run_beside(&mut self.slots[..mem::take(&mut self.queued)], decode, own_work)
    }

    /// Swaps `current` for the chunk that holds `position`, and returns whether there is one.
    pub(super) fn swap_in(&mut self, position: u64, current: &mut Decoded) -> bool {
        let mut slots = self.slots.iter_mut();
        let Some(slot) = slots.find(|slot| !slot.decoded.at(position).is_empty()) else {
            return false;
        };
        mem::swap(&mut slot.decoded, current);
        true
    }
}
