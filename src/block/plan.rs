//! Writing a block: its kind and header are settled first, its payload later.

use super::{CODED, SHARED, STORED, Table, frequency_table, layout::Layout, pack::pack};
use crate::{
    Kernel,
    kernel::{Counts, Scratch},
    varint,
};

/// Coding must save one part in this many to be worth its time.
const LEAST_SAVING: usize = 128;
/// A shared table codes bit by bit, and a longer block's own table is under 1% of it.
pub(crate) const MAX_SHARED_LEN: usize = 32 << 10;

/// Where a block's payload will come from.
enum Coding {
    Stored,
    Huffman(Box<Layout>),
    Ready(Vec<u8>),
}

/// A block whose size is known, but whose payload is not yet written.
pub(crate) struct PlannedBlock {
    coding: Coding,
    pub header: Vec<u8>,
    /// The number of bytes that the block stands for.
    pub len: usize,
    pub payload_len: usize,
}

impl PlannedBlock {
    /// Picks the kind of block that suits bytes with these counts.
    pub(super) fn new(counts: &Counts) -> Self {
        let layout = Layout::new(counts);
        let (len, payload_len) = (layout.len(), layout.packed_len());
        let mut header = Vec::with_capacity(512);
        header.push(CODED);
        frequency_table::write(counts, &mut header);
        if header.len() + payload_len + len / LEAST_SAVING > len {
            return Self::stored(len);
        }
        Self { coding: Coding::Huffman(Box::new(layout)), header, len, payload_len }
    }

    pub(super) fn stored(len: usize) -> Self {
        let mut header = vec![STORED];
        varint::write(len as u64, &mut header);
        Self { coding: Coding::Stored, header, len, payload_len: len }
    }

    /// A block for all of a small chunk, if `table` has a code for each of its bytes.
    pub(crate) fn shared(table: &Table, bytes: &[u8]) -> Option<Self> {
        if bytes.len() > MAX_SHARED_LEN {
            return None;
        }
        let payload = table.encode(bytes)?;
        let header = [&[SHARED][..], &table.fingerprint().to_le_bytes()].concat();
        Some(Self {
            header,
            len: bytes.len(),
            payload_len: payload.len(),
            coding: Coding::Ready(payload),
        })
    }

    pub(super) fn is_stored(&self) -> bool {
        matches!(self.coding, Coding::Stored)
    }

    /// The bytes that header and payload take together.
    pub(crate) fn size(&self) -> usize {
        self.header.len() + self.payload_len
    }

    /// Fills `payload` from the bytes that the block was planned for.
    pub(crate) fn encode(
        &self,
        kernel: Kernel,
        bytes: &[u8],
        payload: &mut [u8],
        scratch: &mut Scratch,
    ) {
        match &self.coding {
            Coding::Stored => payload.copy_from_slice(bytes),
            Coding::Ready(codes) => payload.copy_from_slice(codes),
            Coding::Huffman(layout) => pack(kernel, layout, bytes, payload, scratch),
        }
    }
}
