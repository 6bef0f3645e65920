//! Settings for both directions.

use std::{num::NonZero, thread};

use crate::{block::Table, kernel::Kernel, lz77::MAX_LEVEL, transform::Planes};

/// More threads than this would only wait for the input and output.
const MAX_THREADS: usize = 256;

/// How to compress or decompress. The defaults suit most uses.
///
/// ```
/// let options = huff::Options::new().threads(2).kernel("portable".parse()?);
/// let mut packed = Vec::new();
/// huff::Compressor::new(options).compress_stream(&b"banana"[..], &mut packed)?;
/// assert_eq!(packed, huff::compress(b"banana"));
/// # Ok::<(), huff::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Options {
    pub(super) kernel: Kernel,
    pub(super) level: u32,
    pub(super) planes: Planes,
    pub(super) shared_table: Option<Table>,
    pub(super) fallback_tables: Vec<Table>,
    threads: usize,
    limit: Option<u64>,
}

impl Options {
    /// The defaults: level 0, [`Kernel::default`], [`Planes::Auto`], all cores, no limit.
    pub fn new() -> Self {
        Self::default()
    }

    /// Uses this kernel. The output does not depend on it.
    pub fn kernel(self, kernel: Kernel) -> Self {
        Self { kernel, ..self }
    }

    /// Says how hard compression looks for LZ77 matches: from 1, the fastest, to 9, the smallest.
    /// A higher level means 9. Level 0, the default, does not look, and is plain Huffman coding.
    /// Decompression needs no level.
    ///
    /// ```
    /// let text = b"to be or not to be, ".repeat(100);
    /// let mut packed = Vec::new();
    /// huff::Compressor::new(huff::Options::new().level(3)).compress(&text, &mut packed);
    /// assert!(packed.len() < huff::compress(&text).len() / 8);
    /// assert_eq!(huff::decompress(&packed)?, text);
    /// # Ok::<(), huff::Error>(())
    /// ```
    pub fn level(self, level: u32) -> Self {
        Self { level: level.min(MAX_LEVEL), ..self }
    }

    /// Says whether compression looks for arrays of numbers.
    pub fn planes(self, planes: Planes) -> Self {
        Self { planes, ..self }
    }

    /// Codes small messages with `table` where that is smaller. Decompression then needs it too.
    pub fn table(self, table: Table) -> Self {
        Self { shared_table: Some(table), ..self }
    }

    /// Lets decompression use this table too, for the blocks that name it. Compression never does.
    ///
    /// ```
    /// use huff::{Compressor, Decompressor, Options, Table, huffman::Frequencies};
    ///
    /// let old = Table::new(&Frequencies::of_bytes(b"abracadabra"))?;
    /// let new = Table::new(&Frequencies::of_bytes(b"alakazam"))?;
    /// let (mut packed, mut restored) = (Vec::new(), Vec::new());
    /// Compressor::new(Options::new().table(old.clone())).compress(b"barbara", &mut packed);
    ///
    /// let options = Options::new().table(new).fallback_table(old);
    /// Decompressor::new(options).decompress(&packed, &mut restored)?;
    /// assert_eq!(restored, b"barbara");
    /// # Ok::<(), huff::Error>(())
    /// ```
    pub fn fallback_table(mut self, table: Table) -> Self {
        self.fallback_tables.push(table);
        self
    }

    /// Lets the `_stream` methods use this many threads, or one per core for 0.
    /// The output does not depend on it. Everything else runs on the caller's thread.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Makes decompression fail rather than produce more than `bytes` in all.
    pub fn limit(self, bytes: u64) -> Self {
        Self { limit: Some(bytes), ..self }
    }

    pub(super) fn output_limit(&self) -> u64 {
        self.limit.unwrap_or(u64::MAX)
    }

    /// Asking for the core count reads several files, so small inputs never get here.
    pub(super) fn thread_count(&self) -> usize {
        let threads = NonZero::new(self.threads).or_else(|| thread::available_parallelism().ok());
        threads.map_or(1, NonZero::get).min(MAX_THREADS)
    }
}
