//! Settings for both directions. A level is a row in the table of `levels`.

mod levels;

use std::{fmt, num::NonZero, ops::RangeInclusive, panic::RefUnwindSafe, sync::Arc, thread};

pub(crate) use self::levels::{FAST, FASTER, FASTEST, LEVELS, Level};
use crate::{
    base_id::BaseId,
    block::Table,
    kernel::Kernel,
    parity::Protector,
    sorting,
    transform::{
        Columns, Planes,
        long::{AnchorTable, Base, WINDOWS},
    },
};

/// More threads than this would only wait for the input and output.
const MAX_THREADS: usize = 256;
/// The least that [`Options::chunk_size`] takes.
pub(crate) const MIN_CHUNK: usize = 64 << 10;
/// The largest window that decompression takes unless it is told otherwise.
const USUAL_WINDOW: usize = 128 << 20;
/// What any thread needs besides its buffers: its stack, and the nodes of one block.
const THREAD_MEMORY: usize = 6 << 20;

/// The most bytes that coding takes.
pub(crate) struct Memory {
    /// For the buffers of each thread.
    pub per_thread: usize,
    /// For what all threads share.
    pub shared: usize,
}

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
    pub(crate) kernel: Kernel,
    level: Option<usize>,
    is_extreme: bool,
    pub(crate) planes: Planes,
    pub(crate) columns: Columns,
    pub(crate) shared_table: Option<Table>,
    pub(crate) fallback_tables: Vec<Table>,
    pub(crate) base: Option<Base>,
    fallback_bases: Vec<Base>,
    pub(crate) on_repair: Listener,
    pub(crate) on_padding: Listener,
    is_rsyncable: bool,
    parity: usize,
    window: Option<usize>,
    max_window: Option<usize>,
    chunk_size: Option<usize>,
    threads: usize,
    memory: Option<usize>,
    soft_memory: Option<usize>,
    limit: Option<u64>,
}

impl Options {
    /// The highest [level](Options::level).
    pub const MAX_LEVEL: u32 = LEVELS.len() as u32 - 1;
    /// The level with `Options::extreme`, unless another is given.
    pub const EXTREME_LEVEL: u32 = 9;
    /// The most percent of [parity](Options::parity).
    pub const MAX_PARITY: u32 = 100;
    /// The sizes that [`Options::long`] takes.
    pub const WINDOWS: RangeInclusive<usize> = WINDOWS;

    /// The defaults: level 0, [`Kernel::default`], [`Planes::Auto`], [`Columns::Auto`], all cores,
    /// no limit.
    pub fn new() -> Self {
        Self::default()
    }

    /// Uses this kernel. The output does not depend on it.
    pub fn kernel(self, kernel: Kernel) -> Self {
        Self { kernel, ..self }
    }

    /// Says how hard compression looks for LZ77 matches: from 1, the fastest, to 19, the smallest.
    /// A higher level means 19. Level 0, the default, does not look, and is plain Huffman coding.
    /// It writes version 1 of the format, and the others version 2. Decompression needs no level.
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
        Self { level: Some(level.min(Self::MAX_LEVEL) as usize), ..self }
    }

    /// Asks for the smallest output, at the price of slower decoding. Compression then also tries
    /// block sorting, which needs huff 2.0 to read. The level is 9 unless one is given, and at level 0
    /// this does nothing.
    ///
    /// ```
    /// let text = String::from_iter((0..3000).map(|n| format!("{} green bottles ", n * n % 991)));
    /// let [extreme, best] = [true, false].map(|is_extreme| {
    ///     let options = huff::Options::new().level(9).extreme(is_extreme);
    ///     let mut packed = Vec::new();
    ///     huff::Compressor::new(options).compress(text.as_bytes(), &mut packed);
    ///     packed
    /// });
    /// assert!(extreme.len() <= best.len());
    /// assert_eq!(huff::decompress(&extreme)?, text.as_bytes());
    /// # Ok::<(), huff::Error>(())
    /// ```
    #[cfg(feature = "extreme")]
    pub fn extreme(self, is_extreme: bool) -> Self {
        Self { is_extreme, ..self }
    }

    /// Compresses in chunks of `bytes`, brought within 64 KiB to 8 MiB, or to 1 MiB at level 0.
    /// Small chunks make seeking quicker and need less memory. Large ones find more matches. The
    /// default is 1 MiB at level 0, 2 MiB at level 1, 4 MiB up to level 6, and 8 MiB above.
    ///
    /// ```
    /// let options = huff::Options::new().level(3).chunk_size(64 << 10);
    /// let mut packed = Vec::new();
    /// huff::Compressor::new(options).compress(&vec![7; 100_000], &mut packed);
    /// assert_eq!(huff::decompress(&packed)?.len(), 100_000);
    /// # Ok::<(), huff::Error>(())
    /// ```
    pub fn chunk_size(self, bytes: usize) -> Self {
        Self { chunk_size: Some(bytes), ..self }
    }

    /// Ends chunks where their content says, at about half the [chunk size](Options::chunk_size).
    /// A change in the input then changes only the nearby output, which suits rsync and backup
    /// tools. Each cut starts a new stream, so a decoder that reads a
    /// [single stream](crate::Decoder::single_stream) would stop at the first. It does nothing with
    /// [`Options::parity`], where every parity byte depends on a whole group.
    pub fn rsyncable(self, is_rsyncable: bool) -> Self {
        Self { is_rsyncable, ..self }
    }

    /// Lets compression copy from the last `window` bytes, brought within 1 KiB to 2 GiB, as
    /// backups need. Chunks then depend on earlier ones, and both directions hold up to that many
    /// bytes. It does nothing at level 0, or with [`Options::rsyncable`].
    ///
    /// ```
    /// let piece = Vec::from_iter((0..50_000u32).flat_map(|n| n.wrapping_pow(5).to_be_bytes()));
    /// let options = huff::Options::new().level(3).chunk_size(64 << 10).long(1 << 20);
    /// let mut packed = Vec::new();
    /// huff::Compressor::new(options).compress(&piece.repeat(9), &mut packed);
    /// assert!(packed.len() < piece.len() + 1000);
    /// assert_eq!(huff::decompress(&packed)?, piece.repeat(9));
    /// # Ok::<(), huff::Error>(())
    /// ```
    pub fn long(self, window: usize) -> Self {
        Self { window: Some(window.clamp(*WINDOWS.start(), *WINDOWS.end())), ..self }
    }

    /// Lets compression copy from `base`, so that the output is a patch with only what is new.
    /// Decompression then needs the same base. Compression ignores it at level 0.
    ///
    /// ```
    /// let old = Vec::from_iter((0..50_000u32).flat_map(|n| n.wrapping_pow(5).to_be_bytes()));
    /// let new = [&old[..999], b"changed", &old[999..]].concat();
    /// let options = huff::Options::new().level(3).patch_from(huff::Base::new(old)?);
    /// let (mut patch, mut restored) = (Vec::new(), Vec::new());
    /// huff::Compressor::new(options.clone()).compress(&new, &mut patch);
    /// huff::Decompressor::new(options).decompress(&patch, &mut restored)?;
    /// assert!(patch.len() < 100 && restored == new);
    /// # Ok::<(), huff::Error>(())
    /// ```
    pub fn patch_from(self, base: Base) -> Self {
        Self { base: Some(base), ..self }
    }

    /// Lets decompression use this base too, for the patches that name it. Compression never does.
    ///
    /// ```
    /// use huff::{Base, Compressor, Decompressor, Options};
    ///
    /// let (old, other) = (Base::new(b"abracadabra".into())?, Base::new(b"alakazam".into())?);
    /// let (mut patch, mut restored) = (Vec::new(), Vec::new());
    /// Compressor::new(Options::new().level(3).patch_from(old.clone())).compress(b"new", &mut patch);
    ///
    /// let options = Options::new().patch_from(other).fallback_base(old);
    /// Decompressor::new(options).decompress(&patch, &mut restored)?;
    /// assert_eq!(restored, b"new");
    /// # Ok::<(), huff::Error>(())
    /// ```
    pub fn fallback_base(mut self, base: Base) -> Self {
        self.fallback_bases.push(base);
        self
    }

    /// Adds `percent` of Reed-Solomon parity, at most 100, with which every decoder repairs damage by
    /// itself. 0, the default, adds none. The output then comes in groups of 16 MiB, so the `flush`
    /// of an [`Encoder`](crate::Encoder) does not deliver it, and
    /// [`max_compressed_len`](crate::max_compressed_len) does not hold.
    ///
    /// ```
    /// let mut packed = Vec::new();
    /// huff::Compressor::new(huff::Options::new().parity(5)).compress(b"abracadabra", &mut packed);
    /// packed[..20].fill(0);
    /// assert_eq!(huff::decompress(&packed)?, b"abracadabra");
    /// # Ok::<(), huff::Error>(())
    /// ```
    pub fn parity(self, percent: u32) -> Self {
        Self { parity: percent.min(Self::MAX_PARITY) as usize, ..self }
    }

    /// Calls `listener` whenever decompression has repaired damage with [parity](Options::parity). It
    /// gets the number of bytes in the damaged shards.
    pub fn on_repair(self, listener: impl Fn(u64) + Send + Sync + RefUnwindSafe + 'static) -> Self {
        Self { on_repair: Listener(Some(Arc::new(listener))), ..self }
    }

    /// Calls `listener` with the number of zeros that follow the last stream, if any do. tar pads a
    /// file so, but a last stream that was overwritten with zeros looks the same.
    pub fn on_padding(
        self,
        listener: impl Fn(u64) + Send + Sync + RefUnwindSafe + 'static,
    ) -> Self {
        Self { on_padding: Listener(Some(Arc::new(listener))), ..self }
    }

    /// Makes decompression refuse a stream whose window is larger than `bytes`. The default is
    /// 128 MiB, or the window of [`Options::long`] if that is more.
    pub fn max_window(self, bytes: usize) -> Self {
        Self { max_window: Some(bytes), ..self }
    }

    /// Says whether compression looks for arrays of numbers.
    pub fn planes(self, planes: Planes) -> Self {
        Self { planes, ..self }
    }

    /// Says whether compression looks for the columns of logs, tables and JSON. Level 0 never does.
    ///
    /// ```
    /// use huff::{Columns, Compressor, Options};
    ///
    /// let table = String::from_iter((0..9000).map(|row| format!("{row},{},ok\n", row * row % 977)));
    /// let [on, off] = [Columns::On, Columns::Off].map(|columns| {
    ///     let mut packed = Vec::new();
    ///     Compressor::new(Options::new().level(3).columns(columns)).compress(table.as_bytes(), &mut packed);
    ///     packed
    /// });
    /// assert!(on.len() < off.len() / 2);
    /// assert_eq!(huff::decompress(&on)?, table.as_bytes());
    /// # Ok::<(), huff::Error>(())
    /// ```
    pub fn columns(self, columns: Columns) -> Self {
        Self { columns, ..self }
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

    /// Sets the number of threads, or one per core for 0. The output does not depend on it.
    ///
    /// They serve [`compress_stream`](crate::Compressor::compress_stream),
    /// [`decompress_stream`](crate::Decompressor::decompress_stream) and
    /// [`for_each_chunk`](crate::Decompressor::for_each_chunk), and an
    /// [`Encoder`](crate::Encoder::multithreaded) or a
    /// [`SeekableDecoder`](crate::SeekableDecoder::multithreaded) that is made multithreaded.
    /// Everything else runs on the caller's thread.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Uses only as many [threads](Options::threads) as fit in `bytes` of memory, going by the
    /// level or by the chunks that are read. One thread always runs. Coding fails if the window
    /// for [long matches](Options::long) grows beyond it.
    pub fn memory_for_threads(self, bytes: usize) -> Self {
        Self { memory: Some(bytes), ..self }
    }

    /// As [`Options::memory_for_threads`], but it only lowers the number of threads, and nothing
    /// fails for going beyond it. This suits a limit above which a process is merely slowed down.
    pub fn soft_memory_limit(self, bytes: usize) -> Self {
        Self { soft_memory: Some(bytes), ..self }
    }

    /// Makes decompression fail rather than produce more than `bytes` in all.
    pub fn limit(self, bytes: u64) -> Self {
        Self { limit: Some(bytes), ..self }
    }

    /// The sizes that [`Options::chunk_size`] takes at this level.
    ///
    /// ```
    /// assert_eq!(huff::Options::new().chunk_size_range(), 64 << 10..=1 << 20);
    /// ```
    pub fn chunk_size_range(&self) -> RangeInclusive<usize> {
        MIN_CHUNK..=self.level_settings().version.max_chunk_len()
    }

    /// About the most memory that one thread takes to compress `len` bytes.
    ///
    /// ```
    /// let at = |level| huff::Options::new().level(level).memory_to_compress(1 << 20);
    /// assert!(at(0) < at(19));
    /// ```
    pub fn memory_to_compress(&self, len: usize) -> usize {
        THREAD_MEMORY + self.memory_for(len.min(self.chunk_len()))
    }

    pub(crate) fn level_settings(&self) -> &'static Level {
        let default = if self.is_extreme { Self::EXTREME_LEVEL as usize } else { 0 };
        &LEVELS[self.level.unwrap_or(default)]
    }

    /// Whether compression tries block sorting.
    pub(crate) fn sorts(&self) -> bool {
        self.is_extreme && self.level_settings().parsers.is_some()
    }

    /// What adds the parity, if compression has any.
    pub(crate) fn protector(&self) -> Option<Protector> {
        (self.parity > 0).then(|| Protector::new(self.parity))
    }

    /// The window that compression has.
    pub(crate) fn window(&self) -> Option<usize> {
        self.window.filter(|_| self.level_settings().parsers.is_some() && !self.is_rsyncable())
    }

    /// Whether compression ends streams where the content says. An envelope holds only one stream.
    pub(crate) fn is_rsyncable(&self) -> bool {
        self.is_rsyncable && self.parity == 0
    }

    /// The base that decompression has for a chunk that names it.
    pub(crate) fn find_base(&self, needed: BaseId) -> Option<&Base> {
        self.base.iter().chain(&self.fallback_bases).find(|base| base.id() == needed)
    }

    /// The base that compression has.
    pub(crate) fn base_to_compress(&self) -> Option<&Base> {
        self.base.as_ref().filter(|_| self.level_settings().parsers.is_some())
    }

    /// The most bytes that the bases take, with the table for searching the first.
    fn base_memory(&self) -> usize {
        let len = |base: &Base| base.bytes().len();
        let first = self.base.as_ref().map(len).map_or(0, |len| len + Base::memory_to_search(len));
        first + self.fallback_bases.iter().map(len).sum::<usize>()
    }

    /// The most bytes that a thread's buffers take for chunks of `len`.
    fn memory_for(&self, len: usize) -> usize {
        /// Measured as address space, on a table whose fields have one byte each.
        const COLUMN_BUFFERS: usize = 14;
        /// A chunk with copies may be coded both with them and without.
        const COPY_BUFFERS: usize = 2;
        let for_columns = if self.tries_columns() { COLUMN_BUFFERS } else { 0 };
        let has_copies = self.window().is_some() || self.base.is_some();
        let for_copies = if has_copies { COPY_BUFFERS } else { 0 };
        let for_sorting = if self.sorts() { sorting::ENCODING_MEMORY } else { 0 };
        self.level_settings().memory(len) + len * (for_columns + for_copies + for_sorting)
    }

    /// The most bytes that a thread's buffers take to compress.
    pub(crate) fn thread_memory(&self) -> usize {
        self.memory_for(self.chunk_len())
    }

    /// The most bytes that compression takes. All threads share the window, and the table for
    /// searching it.
    pub(crate) fn compression_memory(&self) -> Memory {
        let shared = self.window().map_or(0, |size| size.saturating_add(AnchorTable::memory(size)));
        Memory { per_thread: self.thread_memory(), shared }
    }

    pub(crate) fn window_limit(&self) -> usize {
        self.max_window.unwrap_or(USUAL_WINDOW.max(self.window.unwrap_or(0)))
    }

    /// What is left for a window beside one thread with buffers of `bytes`. Since `bytes` is an
    /// upper bound, the window always gets at least an eighth of the memory.
    pub(crate) fn memory_for_window(&self, bytes: usize) -> usize {
        self.memory.map_or(usize::MAX, |memory| {
            memory.saturating_sub(THREAD_MEMORY + bytes + self.base_memory()).max(memory / 8)
        })
    }

    pub(crate) fn tries_columns(&self) -> bool {
        match self.columns {
            Columns::Auto => self.level_settings().tries_columns,
            Columns::On => self.level_settings().parsers.is_some(),
            Columns::Off => false,
        }
    }

    /// Whether each splitter that may suit a chunk is coded in full, whatever a sample says of it.
    pub(crate) fn tries_all_splitters(&self) -> bool {
        self.level_settings().tries_all_splitters || self.sorts()
    }

    /// The most bytes that compression puts in a chunk.
    pub(crate) fn chunk_len(&self) -> usize {
        let (least, most) = self.chunk_size_range().into_inner();
        self.chunk_size.unwrap_or(self.level_settings().chunk_len).clamp(least, most)
    }

    /// How many threads there is memory for. It is at least one.
    pub(crate) fn affordable_threads(&self, needed: Memory) -> usize {
        let limit = self.memory.unwrap_or(usize::MAX).min(self.soft_memory.unwrap_or(usize::MAX));
        let for_threads = limit.saturating_sub(needed.shared).saturating_sub(self.base_memory());
        (for_threads / (THREAD_MEMORY + needed.per_thread)).max(1)
    }

    pub(crate) fn output_limit(&self) -> u64 {
        self.limit.unwrap_or(u64::MAX)
    }

    /// Asking for the number of cores reads several files, so call this only once a second thread
    /// would help.
    pub(crate) fn thread_count(&self) -> usize {
        let threads = NonZero::new(self.threads).or_else(|| thread::available_parallelism().ok());
        threads.map_or(1, NonZero::get).min(MAX_THREADS)
    }
}

/// The caller's function, if any, that wants to know of repaired bytes or of padding.
#[derive(Clone, Default)]
pub(crate) struct Listener(Option<Arc<dyn Fn(u64) + Send + Sync + RefUnwindSafe>>);

impl Listener {
    /// Tells it of `len` bytes, unless there are none.
    pub(crate) fn tell(&self, len: u64) {
        if let Some(listener) = &self.0
            && len > 0
        {
            listener(len);
        }
    }
}

impl fmt::Debug for Listener {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(if self.0.is_some() { "Some(Listener)" } else { "None" })
    }
}
