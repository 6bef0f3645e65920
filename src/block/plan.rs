//! Writing blocks: their kinds and headers are settled first, their payloads later.

use arrayvec::ArrayVec;

use super::{
    CODED, KIND_BITS, SHARED, STORED,
    code_table::PackedCodeTable,
    frequency_header::{self, MAX_HEADER_LEN},
    pack::pack,
    shared_table::Table,
    short::ShortInput,
};
use crate::{
    buffer::{Buffer, Scratch},
    huffman::{ByteFrequencies, TreeBuilder},
    kernel::Kernel,
    varint,
    version::Version,
};

/// Coding must save one part in this many to be worth its time.
const MIN_SAVING: usize = 128;
/// A shared table codes bit by bit, and a longer block's own table is under 1% of it.
pub(crate) const MAX_SHARED_LEN: usize = 32 << 10;

/// Where a block's payload will come from.
enum Coding {
    Stored,
    Huffman,
    Shared(Table),
    /// Its size is known only once it is packed, so that has been done.
    Short,
}

/// A block whose size is known, but whose payload is not yet written.
pub(crate) struct PlannedBlock {
    coding: Coding,
    code_table: PackedCodeTable,
    short_payload: Buffer,
    header: [u8; 1 + MAX_HEADER_LEN + 8],
    header_len: usize,
    /// The number of bytes that the block stands for.
    pub len: usize,
    payload_len: usize,
}

impl PlannedBlock {
    pub(crate) fn header(&self) -> &[u8] {
        &self.header[..self.header_len]
    }

    /// The bytes that header and payload take together.
    pub(crate) fn size(&self) -> usize {
        self.header_len + self.payload_len
    }

    fn set(&mut self, coding: Coding, header: &[u8], len: usize, payload_len: usize) {
        self.header[..header.len()].copy_from_slice(header);
        (self.coding, self.header_len, self.len, self.payload_len) =
            (coding, header.len(), len, payload_len);
    }

    /// Fills `target`, of the block's size, from the bytes that it was planned for.
    pub(crate) fn encode(
        &self,
        kernel: Kernel,
        bytes: &[u8],
        target: &mut [u8],
        scratch: &mut Scratch,
    ) {
        let (header, payload) = target.split_at_mut(self.header_len);
        header.copy_from_slice(self.header());
        match &self.coding {
            Coding::Stored => payload.copy_from_slice(bytes),
            Coding::Huffman => pack(kernel, &self.code_table, bytes, payload, scratch),
            Coding::Short => payload.copy_from_slice(&self.short_payload),
            Coding::Shared(shared_table) => shared_table.encode(bytes, payload),
        }
    }
}

/// The blocks of a chunk. It keeps their memory from one chunk to the next.
#[derive(Default)]
pub(crate) struct PlannedBlocks {
    version: Version,
    all: Vec<PlannedBlock>,
    count: usize,
    /// The first block of the current section: a plane, a lane or a whole chunk. No block reaches
    /// from one section into the next.
    section_start: usize,
}

impl PlannedBlocks {
    pub(crate) fn clear(&mut self, version: Version) {
        (self.version, self.count, self.section_start) = (version, 0, 0);
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &PlannedBlock> {
        self.all[..self.count].iter()
    }

    pub(super) fn begin_section(&mut self) {
        self.section_start = self.count;
    }

    /// The block after the last, as it was left.
    fn spare(&mut self) -> &mut PlannedBlock {
        if self.count == self.all.len() {
            let (coding, code_table) = (Coding::Stored, PackedCodeTable::default());
            self.all.push(PlannedBlock {
                coding,
                code_table,
                short_payload: Buffer::default(),
                header: [0; _],
                header_len: 0,
                len: 0,
                payload_len: 0,
            });
        }
        &mut self.all[self.count]
    }

    /// Adds the kind of block that suits bytes with these frequencies.
    pub(super) fn push_counted(&mut self, frequencies: &ByteFrequencies, trees: &mut TreeBuilder) {
        let block = self.spare();
        block.code_table.rebuild(&trees.code_lengths(frequencies), frequencies);
        let len = block.code_table.len();
        block.set(Coding::Huffman, &[CODED], len, block.code_table.packed_len());
        block.header_len += frequency_header::write(frequencies, &mut block.header[1..]);
        match block.size() + len / MIN_SAVING > len {
            true => self.push_stored(len),
            false => self.count += 1,
        }
    }

    /// Adds a short block that ends a lane or the chunk, or a stored one if that is no larger.
    pub(super) fn push_short(
        &mut self,
        kernel: Kernel,
        input: &ShortInput<'_>,
        trees: &mut TreeBuilder,
        scratch: &mut Scratch,
    ) {
        let (block, len) = (self.spare(), input.bytes.len());
        // The tag of a stored block is up to two bytes shorter.
        let limit = len - len / MIN_SAVING - usize::from(len > 16) - usize::from(len > 2048);
        let Some(kind) = input.pack(kernel, limit, trees, (&mut block.short_payload, scratch))
        else {
            return self.push_stored(len);
        };
        let (mut tag, size) = (ArrayVec::<u8, 4>::new(), block.short_payload.len());
        varint::write((size as u64) << KIND_BITS | u64::from(kind), &mut tag);
        block.set(Coding::Short, &tag, len, size);
        self.count += 1;
    }

    /// It joins a stored block just before it.
    pub(super) fn push_stored(&mut self, mut len: usize) {
        if let [.., last] = &self.all[self.section_start..self.count]
            && matches!(last.coding, Coding::Stored)
        {
            len += last.len;
            self.count -= 1;
        }
        let mut header = ArrayVec::<u8, 4>::new();
        match self.version {
            Version::One => {
                header.push(STORED);
                varint::write(len as u64, &mut header);
            }
            Version::Two => varint::write((len as u64) << KIND_BITS, &mut header),
        }
        self.spare().set(Coding::Stored, &header, len, len);
        self.count += 1;
    }

    /// Says that the last block ends a lane or the chunk. In version 2 it then needs no length.
    pub(crate) fn close(&mut self) {
        if let (Version::Two, [.., last]) = (self.version, &mut self.all[..self.count])
            && matches!(last.coding, Coding::Stored)
        {
            last.set(Coding::Stored, &[STORED], last.len, last.len);
        }
    }

    /// Replaces the blocks of the last section, which stand for `bytes`, by one with the codes of
    /// `shared_table`, if that has them all and takes fewer than `limit` bytes. Says whether it did.
    pub(crate) fn share(&mut self, shared_table: &Table, bytes: &[u8], limit: usize) -> bool {
        let [a, b, c, d] = shared_table.fingerprint().to_le_bytes();
        let header = [SHARED, a, b, c, d];
        let payload_len =
            (bytes.len() <= MAX_SHARED_LEN).then(|| shared_table.encoded_len(bytes)).flatten();
        let Some(payload_len) = payload_len.filter(|len| header.len() + len < limit) else {
            return false;
        };
        self.count = self.section_start;
        self.spare().set(Coding::Shared(shared_table.clone()), &header, bytes.len(), payload_len);
        self.count += 1;
        true
    }

    /// The bytes that the blocks of the last section take.
    pub(crate) fn size_of_last_section(&self) -> usize {
        self.iter().skip(self.section_start).map(PlannedBlock::size).sum()
    }
}
