//! Blocks whose kinds and headers are settled, and whose payloads are written later.

use super::{
    CODED, KIND_BITS, SHARED, STORED,
    code_table::PackedCodeTable,
    entropy::Entropy,
    frequency_header::{self, MAX_HEADER_LEN},
    pack::pack,
    shared_table::Table,
    short::{BuiltIn, ShortInput},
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
    pub place: Place,
    /// A table that may code them, if they end the body.
    pub shared_table: Option<&'a Table>,
}

/// A block that ends a lane or a chunk needs no length, and may be a short one.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Place {
    Inner,
    Lane(BuiltIn),
    EndOfChunk,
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
        (self.coding, self.payload_len) = (coding, payload_len);
    }

    fn store(&mut self, version: Version, is_last: bool) {
        let size = if version.has_short_blocks() && !is_last { self.len } else { 0 };
        self.set(Coding::Stored, size << KIND_BITS | usize::from(STORED), self.len);
        if !version.has_short_blocks() {
            varint::write(self.len as u64, &mut self.header);
        }
    }
}

/// Chooses the kind of each block.
pub(super) struct KindChooser {
    pub kernel: Kernel,
    pub version: Version,
    /// Whether to prefer built-in tables where they cost little.
    pub favours_speed: bool,
    pub trees: TreeBuilder,
    pub scratch: Scratch,
}

impl KindChooser {
    /// Makes `block` the smallest kind for these frequencies, which may be those of a `whole`
    /// stretch.
    fn choose(
        &mut self,
        block: &mut PlannedBlock,
        frequencies: &ByteFrequencies,
        whole: Option<Stretch<'_>>,
    ) {
        let (len, place) = (block.len, whole.map_or(Place::Inner, |whole| whole.place));
        let may_be_short =
            self.version.has_short_blocks() && len <= SHORT_BLOCK && place != Place::Inner;
        let short = whole.filter(|_| may_be_short).map(|Stretch { bytes, .. }| ShortInput {
            bytes,
            frequencies,
            entropy: Entropy::of(self.kernel, frequencies),
            table: if let Place::Lane(table) = place { table } else { BuiltIn::Literals },
            leaf_price: if self.favours_speed { ROUNDED_LEAF_PRICE } else { 0 },
        });
        block.store(self.version, place != Place::Inner);
        let mut limit = len - len / MIN_SAVING;

        // Exact counts seldom beat a short block, so they are tried beside one in only two cases:
        // for a lone symbol, which then takes no bits, and at the end of a chunk without matches,
        // where level 0 would use them.
        if short.as_ref().is_none_or(|short| {
            (short.entropy.symbols == 1 && len > 8) || place == Place::EndOfChunk
        }) {
            block.code_table.rebuild(&self.trees.code_lengths(frequencies), frequencies);
            let header = self.scratch.lend(MAX_HEADER_LEN + 8);
            let header_len = frequency_header::write(frequencies, header);
            if header_len + block.code_table.packed_len() < limit {
                block.set(Coding::Huffman, CODED.into(), block.code_table.packed_len());
                block.header.append(&header[..header_len]);
                limit = block.size();
            }
        }
        if let Some(short) = short {
            // A short block's tag holds its size, and so takes up to two more bytes.
            let limit = limit - usize::from(limit > 16) - usize::from(limit > 2048);
            let buffers = (&mut block.short_payload, &mut self.scratch);
            if let Some(kind) = short.pack(self.kernel, limit, &mut self.trees, buffers) {
                let size = block.short_payload.len();
                block.set(Coding::Short, size << KIND_BITS | usize::from(kind), size);
            }
        }
        if let Some(table) = whole.and_then(|whole| whole.shared_table)
            && let Some(bits) = table.bits_for(frequencies)
            && let (name, size) = (table.fingerprint().to_le_bytes(), bits.div_ceil(8))
            && 1 + name.len() + size < block.size()
        {
            block.set(Coding::Shared(table.clone()), SHARED.into(), size);
            block.header.append(&name);
        }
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
        (self.count, self.missing) = (0, 0);
    }

    /// Adds a block for the next `len` bytes of `stretch`. Without `frequencies` it is stored.
    pub(super) fn push(
        &mut self,
        chooser: &mut KindChooser,
        stretch: Stretch<'_>,
        len: usize,
        frequencies: Option<&ByteFrequencies>,
    ) {
        if self.missing == 0 {
            (self.missing, self.is_storing) = (stretch.bytes.len(), false);
        }
        self.missing -= len;
        self.all.resize_with(self.all.len().max(self.count + 1), PlannedBlock::default);
        let block = &mut self.all[self.count];
        (block.len, block.coding) = (len, Coding::Stored);
        if let Some(frequencies) = frequencies {
            chooser.choose(
                block,
                frequencies,
                Some(stretch).filter(|_| len == stretch.bytes.len()),
            );
        }
        let is_stored = matches!(block.coding, Coding::Stored);
        if is_stored && self.is_storing {
            self.all[self.count - 1].len += len;
        } else {
            self.count += 1;
        }
        if is_stored {
            let is_last = self.missing == 0 && stretch.place != Place::Inner;
            self.all[self.count - 1].store(chooser.version, is_last);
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
