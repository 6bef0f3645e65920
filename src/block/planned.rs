//! Blocks whose kinds and headers are settled, and whose payloads are written later.

use super::{
    CODED, KIND_BITS, SHARED, STORED,
    code_table::PackedCodeTable,
    entropy::Entropy,
    frequency_header::{self, MAX_HEADER_LEN},
    pack::pack,
    shared_table::Table,
    short::{BuiltIn, ShortBlock},
};
use crate::{
    buffer::{Buffer, Scratch},
    huffman::{self, ByteFrequencies, TreeBuilder},
    kernel::Kernel,
    varint,
    version::Version,
};

/// A block is stored unless coding saves `1 / MIN_SAVING` of its bytes.
const MIN_SAVING: usize = 128;
/// The longest block that is tried as a short one. A longer one decodes faster from bits stored by
/// node, and its exact counts take only about 1% of it.
const SHORT_BLOCK: usize = 8 << 10;
/// The bits that a rounded block must save for each leaf, where speed is favoured.
const ROUNDED_LEAF_PRICE: usize = 7;

/// Bytes that get blocks of their own: no block reaches from one stretch into the next.
#[derive(Clone, Copy)]
pub(crate) struct Stretch<'a> {
    pub bytes: &'a [u8],
    pub ending: Ending,
    /// A table that may code them, if they end the body.
    pub shared_table: Option<&'a Table>,
}

/// What ends with a stretch. The last block of a lane or a chunk needs no length, and may be a
/// short block.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Ending {
    Nothing,
    /// A lane or a section, whose short blocks have this table.
    Lane(BuiltIn),
    Chunk,
}

/// What decides between two kinds of block whose sizes are close.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Priority {
    Size,
    /// A built-in table is preferred, since its tree is built only once.
    Speed,
}

/// Where a block's payload will come from.
#[derive(Default)]
enum Coding {
    #[default]
    Stored,
    Huffman,
    Shared(Table),
    /// A short block is packed while it is planned, because only that gives its size.
    Short,
}

#[derive(Default)]
struct PlannedBlock {
    coding: Coding,
    code_table: PackedCodeTable,
    short_payload: Buffer,
    header: Buffer,
    /// The number of bytes that the block stands for.
    len: usize,
    payload_len: usize,
}

impl PlannedBlock {
    fn size(&self) -> usize {
        self.header.len() + self.payload_len
    }

    /// Begins the header with `tag`.
    fn set(&mut self, coding: Coding, tag: usize, payload_len: usize) {
        self.header.clear();
        varint::write(tag as u64, &mut self.header);
        self.coding = coding;
        self.payload_len = payload_len;
    }

    /// Makes it a stored block, with which `ending` ends.
    fn store(&mut self, version: Version, ending: Ending) {
        let has_size = version.has_short_blocks() && ending == Ending::Nothing;
        let size = if has_size { self.len } else { 0 };
        self.set(Coding::Stored, size << KIND_BITS | usize::from(STORED), self.len);
        if !version.has_short_blocks() {
            varint::write(self.len as u64, &mut self.header);
        }
    }
}

/// Chooses the kind of each block.
pub(super) struct KindChooser {
    pub kernel: Kernel,
    version: Version,
    priority: Priority,
    trees: TreeBuilder,
    scratch: Scratch,
}

impl KindChooser {
    pub(super) fn new(kernel: Kernel, version: Version, priority: Priority) -> Self {
        Self {
            kernel,
            version,
            priority,
            trees: TreeBuilder::default(),
            scratch: Scratch::default(),
        }
    }

    /// Makes `block` the smallest kind for these frequencies. Only a block that is a `whole`
    /// stretch can be a short one or use a shared table.
    fn choose(
        &mut self,
        block: &mut PlannedBlock,
        frequencies: &ByteFrequencies,
        whole: Option<Stretch<'_>>,
    ) {
        let ending = whole.map_or(Ending::Nothing, |whole| whole.ending);
        let may_be_short = self.version.has_short_blocks()
            && block.len <= SHORT_BLOCK
            && ending != Ending::Nothing;
        let short = whole.filter(|_| may_be_short).map(|whole| ShortBlock {
            bytes: whole.bytes,
            frequencies,
            entropy: Entropy::of(self.kernel, frequencies),
            table: if let Ending::Lane(table) = ending { table } else { BuiltIn::Literals },
            leaf_price: if self.priority == Priority::Speed { ROUNDED_LEAF_PRICE } else { 0 },
        });
        block.store(self.version, ending);
        let mut limit = block.len - block.len / MIN_SAVING;

        // Exact counts seldom beat a short block, so they are tried beside one in only two cases:
        // for a single symbol, which then takes no bits, and at the end of a chunk without matches,
        // where level 0 would use them.
        let is_one_symbol = |short: &ShortBlock<'_>| short.entropy.symbols == 1 && block.len > 8;
        if short.as_ref().is_none_or(is_one_symbol) || ending == Ending::Chunk {
            limit = self.try_exact_counts(block, frequencies, limit);
        }
        if let Some(short) = short {
            // A short block's tag holds its size, and so takes up to two more bytes.
            let limit = limit - usize::from(limit > 16) - usize::from(limit > 2048);
            let payload = &mut block.short_payload;
            if let Some(kind) =
                short.pack(self.kernel, limit, &mut self.trees, payload, &mut self.scratch)
            {
                let size = payload.len();
                block.set(Coding::Short, size << KIND_BITS | usize::from(kind), size);
            }
        }
        if let Some(table) = whole.and_then(|whole| whole.shared_table)
            && let Some(bits) = table.bits_for(frequencies)
        {
            let name = table.fingerprint().to_le_bytes();
            if 1 + name.len() + bits.div_ceil(8) < block.size() {
                block.set(Coding::Shared(table.clone()), SHARED.into(), bits.div_ceil(8));
                block.header.append(&name);
            }
        }
    }

    /// The ordinary block: has the heap build the tree, and puts the frequency table in the header,
    /// if that takes fewer than `limit` bytes. Returns the size that another kind must then beat.
    fn try_exact_counts(
        &mut self,
        block: &mut PlannedBlock,
        frequencies: &ByteFrequencies,
        limit: usize,
    ) -> usize {
        let lengths = self.trees.code_lengths(frequencies);
        block.code_table.rebuild(&lengths, frequencies);
        let header = self.scratch.lend(MAX_HEADER_LEN);
        let header_len = frequency_header::write(frequencies, header);
        if header_len + block.code_table.packed_len() >= limit {
            return limit;
        }
        block.set(Coding::Huffman, CODED.into(), block.code_table.packed_len());
        block.header.append(&header[..header_len]);
        block.size()
    }
}

/// The blocks of some stretches. It keeps their memory from one chunk to the next.
#[derive(Default)]
pub(crate) struct PlannedBlocks {
    all: Vec<PlannedBlock>,
    count: usize,
    /// The bytes of the current stretch that have no block yet.
    missing: usize,
    /// Whether the last block is a stored one of the current stretch.
    is_storing: bool,
}

impl PlannedBlocks {
    pub(crate) fn clear(&mut self) {
        self.count = 0;
        self.missing = 0;
    }

    /// Adds a block for the next `len` bytes of `stretch`, and has the `chooser` build its tree from
    /// the `frequencies`. Without those, it is stored.
    pub(super) fn plan_block(
        &mut self,
        chooser: &mut KindChooser,
        stretch: Stretch<'_>,
        len: usize,
        frequencies: Option<&ByteFrequencies>,
    ) {
        if self.missing == 0 {
            self.missing = stretch.bytes.len();
            self.is_storing = false;
        }
        self.missing -= len;
        self.all.resize_with(self.all.len().max(self.count + 1), PlannedBlock::default);
        let block = &mut self.all[self.count];
        block.len = len;
        block.coding = Coding::Stored;
        if let Some(frequencies) = frequencies {
            let whole = (len == stretch.bytes.len()).then_some(stretch);
            chooser.choose(block, frequencies, whole);
        }
        let is_stored = matches!(block.coding, Coding::Stored);
        // Stored blocks in a row become one.
        if is_stored && self.is_storing {
            self.all[self.count - 1].len += len;
        } else {
            self.count += 1;
        }
        if is_stored {
            let ending = if self.missing == 0 { stretch.ending } else { Ending::Nothing };
            self.all[self.count - 1].store(chooser.version, ending);
        }
        self.is_storing = is_stored;
    }

    pub(crate) fn headers(&self) -> impl Iterator<Item = &[u8]> {
        self.all[..self.count].iter().map(|block| &block.header[..])
    }

    /// The bytes that headers and payloads take together.
    pub(crate) fn size(&self) -> usize {
        self.all[..self.count].iter().map(PlannedBlock::size).sum()
    }

    /// Fills `room`, of that size, from the bytes that the blocks were planned for.
    pub(super) fn write(&self, chooser: &mut KindChooser, sources: &[&[u8]], mut room: &mut [u8]) {
        let (kernel, scratch) = (chooser.kernel, &mut chooser.scratch);
        let mut blocks = self.all[..self.count].iter();
        for &(mut rest) in sources {
            while !rest.is_empty()
                && let Some(block) = blocks.next()
            {
                let (bytes, header, payload);
                (bytes, rest) = rest.split_at(block.len);
                (header, room) = room.split_at_mut(block.header.len());
                (payload, room) = room.split_at_mut(block.payload_len);
                header.copy_from_slice(&block.header);
                match &block.coding {
                    Coding::Stored => payload.copy_from_slice(bytes),
                    Coding::Huffman => pack(kernel, &block.code_table, bytes, payload, scratch),
                    Coding::Short => payload.copy_from_slice(&block.short_payload),
                    Coding::Shared(table) => huffman::encode(&table.codes, bytes, payload),
                }
            }
        }
    }
}
