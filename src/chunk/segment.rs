//! Cutting the input into segments. Every way of compressing does that here, so that all write the
//! same bytes.

use fastcdc::v2020::{self, FastCDC, Normalization};

use super::runs::{self, RunFinder};
use crate::{
    buffer::Buffer,
    error::Error,
    kernel::Kernel,
    options::{MIN_CHUNK, Options},
    transform::{
        choose_splitters, line_boundary,
        long::{LongMatch, LongSearch},
    },
};

/// Only a flush or the end of the input makes a shorter segment.
pub(crate) const MIN_SEGMENT: usize = MIN_CHUNK / 4;

/// What follows a [`Segment`] in the output.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Next {
    MoreChunks,
    /// An end marker, and with it the next stream's start. So a writer that is killed here leaves
    /// a file that reads as truncated.
    AnotherStream,
    End,
}

/// Whether the input ends with the bytes at hand.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum InputEnd {
    Reached,
    NotReached,
}

/// The input that one thread takes at a time. Only the last may be empty.
pub(crate) struct Segment {
    /// The bytes before it in its stream.
    pub position: u64,
    pub len: usize,
    pub next: Next,
    /// What it has in common with earlier segments or with a base.
    pub copies: Vec<LongMatch>,
}

/// Cuts one input into segments.
pub(crate) struct Segmenter {
    /// The most bytes in a segment.
    pub size: usize,
    position: u64,
    is_rsyncable: bool,
    tries_columns: bool,
    kernel: Kernel,
    finder: RunFinder,
    sample: Buffer,
    search: Option<LongSearch>,
    /// The most bytes that the search may take.
    memory: usize,
}

impl Segmenter {
    pub(crate) fn new(options: &Options) -> Self {
        let window = options.window();
        let base = options.base_to_compress().cloned();
        let search = (window.is_some() || base.is_some())
            .then(|| LongSearch::new(options.kernel, window, base));
        Self {
            size: options.chunk_len(),
            position: 0,
            is_rsyncable: options.is_rsyncable(),
            tries_columns: options.tries_columns(),
            kernel: options.kernel,
            finder: RunFinder::default(),
            sample: Buffer::default(),
            search,
            memory: options.memory_for_window(options.thread_memory()),
        }
    }

    /// Makes room in the window for the next `len` bytes, if the options allow.
    pub(crate) fn reserve(&mut self, len: usize) -> Result<(), Error> {
        self.search.as_mut().map_or(Ok(()), |search| search.reserve(len, self.memory))
    }

    /// Cuts a segment off the front of `bytes`. They are at least [`Self::size`], unless they are
    /// being flushed or are the end of the input.
    pub(crate) fn cut(&mut self, bytes: &[u8], end: InputEnd) -> Segment {
        let bytes = &bytes[..bytes.len().min(self.size)];
        let len = if self.is_rsyncable {
            self.content_defined_len(bytes)
        } else {
            self.len_before_records(bytes).unwrap_or(bytes.len())
        };
        let is_last = end == InputEnd::Reached && len == bytes.len() && len < self.size;
        let (len, copies) = match &mut self.search {
            Some(search) => search.search(&bytes[..len], self.position, is_last),
            None => (len, Vec::new()),
        };
        let is_exhausted = len == bytes.len() && len < self.size;
        let next = if is_exhausted && end == InputEnd::Reached {
            Next::End
        } else if self.is_rsyncable && !is_exhausted {
            // A new stream restarts the positions, so no checksum depends on earlier chunks.
            Next::AnotherStream
        } else {
            Next::MoreChunks
        };
        let position = self.position;
        self.position = if next == Next::AnotherStream { 0 } else { position + len as u64 };
        Segment { position, len, next, copies }
    }

    /// Where to end a full segment whose last run is records, which may go on after it. It ends
    /// before that run, so that the records stay together. If there is no other run, it ends
    /// between two lines.
    fn len_before_records(&mut self, bytes: &[u8]) -> Option<usize> {
        if !self.tries_columns || bytes.len() < self.size {
            return None;
        }
        let last =
            self.finder.find(self.kernel, bytes, runs::RECORDS_DIVERGENCE).last()?.range.start;
        if choose_splitters(self.kernel, &bytes[last..], &mut self.sample).is_empty() {
            return None;
        }
        Some(if last > 0 { last } else { line_boundary(bytes, bytes.len()) })
    }

    /// Where a rolling hash of the last few bytes says to cut (FastCDC, by W. Xia and others).
    fn content_defined_len(&self, bytes: &[u8]) -> usize {
        // FastCDC takes only even sizes.
        let [least, usual, most] = [4, 2, 1].map(|divisor| self.size / divisor / 2 * 2);
        let least = least.min(v2020::MINIMUM_MAX);
        let mut chunks = FastCDC::with_level(bytes, least, usual, most, Normalization::Level2);
        chunks.next().map_or(0, |chunk| chunk.length)
    }
}
