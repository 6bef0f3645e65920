//! How much input is coded at a time. Every way of compressing asks here, so that all write the
//! same bytes.

use fastcdc::v2020::{self, FastCDC, Normalization};

use super::runs::{self, RunFinder};
use crate::{
    buffer::Buffer,
    error::Error,
    kernel::Kernel,
    options::{MIN_CHUNK, Options},
    transform::{
        AnyTransform, line_boundary,
        long::{LongMatch, LongSearch},
    },
};

/// Only a flush or the end of the input makes a shorter cut.
pub(crate) const MIN_CUT: usize = MIN_CHUNK / 4;

/// What follows a [`Cut`] in the output.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Next {
    MoreChunks,
    /// An end marker, and with it the next stream's start. So a writer that is killed here leaves
    /// a file that reads as truncated.
    AnotherStream,
    End,
}

/// The input that is coded at a time. Only the last may be empty.
pub(crate) struct Cut {
    /// The bytes before it in its stream.
    pub position: u64,
    pub len: usize,
    pub next: Next,
    /// What it has in common with earlier cuts or with a base.
    pub copies: Vec<LongMatch>,
}

/// Cuts one input into chunks.
pub(crate) struct Chunker {
    /// The most bytes in a chunk.
    pub size: usize,
    position: u64,
    is_rsyncable: bool,
    /// What finds records, if columns are tried.
    records: Option<(Kernel, RunFinder, Buffer)>,
    search: Option<LongSearch>,
    /// The most bytes that the search may take.
    memory: usize,
}

impl Chunker {
    pub(crate) fn new(options: &Options) -> Self {
        let (window, base) = (options.window(), options.base_to_compress().cloned());
        let search = (window.is_some() || base.is_some())
            .then(|| LongSearch::new(options.kernel, window, base));
        Self {
            size: options.chunk_len(),
            position: 0,
            is_rsyncable: options.is_rsyncable(),
            records: options
                .tries_columns()
                .then(|| (options.kernel, RunFinder::default(), Buffer::default())),
            search,
            memory: options.memory_for_window(options.thread_memory()),
        }
    }

    /// Makes room in the window for the next `len` bytes, if the options allow.
    pub(crate) fn reserve(&mut self, len: usize) -> Result<(), Error> {
        self.search.as_mut().map_or(Ok(()), |search| search.reserve(len, self.memory))
    }

    /// Cuts a chunk off the front of `bytes`. They are at least [`Self::size`], unless they are
    /// being flushed or are the end of the input.
    pub(crate) fn cut(&mut self, bytes: &[u8], is_end: bool) -> Cut {
        let bytes = &bytes[..bytes.len().min(self.size)];
        let len = match self.is_rsyncable {
            true => self.content_defined_len(bytes),
            false => self.len_before_records(bytes).unwrap_or(bytes.len()),
        };
        let is_last = is_end && len == bytes.len() && len < self.size;
        let (len, copies) = match &mut self.search {
            Some(search) => search.search(&bytes[..len], self.position, is_last),
            None => (len, Vec::new()),
        };
        let next = match (len == bytes.len() && len < self.size, is_end) {
            (true, true) => Next::End,
            // A new stream restarts the positions, so no checksum depends on earlier chunks.
            (false, _) if self.is_rsyncable => Next::AnotherStream,
            _ => Next::MoreChunks,
        };
        let cut = Cut { position: self.position, len, next, copies };
        self.position = if next == Next::AnotherStream { 0 } else { self.position + len as u64 };
        cut
    }

    /// If records may go on after `bytes`: where they begin, so that they stay together, or else
    /// where their last line does.
    fn len_before_records(&mut self, bytes: &[u8]) -> Option<usize> {
        let (kernel, finder, sample) =
            self.records.as_mut().filter(|_| bytes.len() == self.size)?;
        let last = finder.find(*kernel, bytes, runs::OF_RECORDS).last()?.range.start;
        AnyTransform::propose_columns(*kernel, &bytes[last..], sample).first()?;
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
