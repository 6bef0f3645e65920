//! Putting a stream into an envelope.

use reed_solomon_simd::{
    engine::DefaultEngine,
    rate::{HighRateEncoder, RateEncoder},
};
use twox_hash::XxHash3_64;

use super::{
    shape::{FULL, Shape},
    shard::Header,
};

/// Shards are handed on in pieces of about this size, which stay in the cache.
const PIECE: usize = 256 << 10;
const VALID: &str = "the code takes every valid shape";

/// Holds a stream's bytes until it has a group of them.
pub(crate) struct Protector {
    percent: usize,
    data: Vec<u8>,
    id: Option<u32>,
    group: u32,
    /// The bytes that have been handed on.
    pub written: u64,
}

impl Protector {
    pub(crate) fn new(percent: usize) -> Self {
        Self { percent, data: Vec::new(), id: None, group: 0, written: 0 }
    }

    /// Takes the stream's next `bytes`, and gives `emit` the shards of each group that is complete.
    pub(crate) fn push<E>(
        &mut self,
        mut bytes: &[u8],
        is_end: bool,
        mut emit: impl FnMut(&[u8]) -> Result<(), E>,
    ) -> Result<(), E> {
        loop {
            let taken;
            (taken, bytes) = bytes.split_at(bytes.len().min(FULL - self.data.len()));
            self.data.extend(taken);
            if bytes.is_empty() {
                return if is_end { self.end_group(true, &mut emit) } else { Ok(()) };
            }
            self.end_group(false, &mut emit)?;
        }
    }

    fn end_group<E>(
        &mut self,
        is_last: bool,
        emit: impl FnMut(&[u8]) -> Result<(), E>,
    ) -> Result<(), E> {
        let shape = Shape::choose(self.data.len(), is_last, self.percent, self.written);
        // No byte of it is zero, so it changes every byte that it masks.
        let id =
            *self.id.get_or_insert_with(|| XxHash3_64::oneshot(&self.data) as u32 | 0x0101_0101);
        self.data.resize(shape.data_count() * shape.payload, 0);
        write_group(Header { id, group: self.group, index: 0, shape }, &self.data, emit)?;
        self.data.clear();
        self.group += 1;
        self.written += shape.size() as u64;
        Ok(())
    }
}

/// Gives `emit` all shards of the group that has this `header`. `data` is padded to whole shards.
pub(super) fn write_group<E>(
    header: Header,
    data: &[u8],
    mut emit: impl FnMut(&[u8]) -> Result<(), E>,
) -> Result<(), E> {
    let shape = header.shape;
    let parity = parity_of(shape, data);
    let mut piece = Vec::with_capacity(shape.size().min(PIECE + shape.shard_len()));
    for (index, payload) in
        data.chunks(shape.payload).chain(parity.chunks(shape.payload)).enumerate()
    {
        Header { index, ..header }.write(payload, &mut piece);
        if piece.len() >= PIECE || index + 1 == shape.count() {
            emit(&piece)?;
            piece.clear();
        }
    }
    Ok(())
}

/// The payloads of the parity shards, one after another.
fn parity_of(shape: Shape, data: &[u8]) -> Vec<u8> {
    /// The code treats each 64 bytes of a shard alone. A stripe of all shards stays in the cache,
    /// where the whole group would be a second copy in memory.
    const STRIPE: usize = 512;
    let (mut parity, mut work) = (vec![0; shape.parity_count * shape.payload], None);
    for start in (0..shape.payload).step_by(STRIPE) {
        let stripe = start..shape.payload.min(start + STRIPE);
        let (originals, engine) = (shape.data_count(), DefaultEngine::new());
        let mut encoder =
            HighRateEncoder::new(originals, shape.parity_count, stripe.len(), engine, work)
                .expect(VALID);
        for payload in data.chunks(shape.payload) {
            encoder.add_original_shard(&payload[stripe.clone()]).expect(VALID);
        }
        let encoded = encoder.encode().expect(VALID);
        for (payload, own) in parity.chunks_mut(shape.payload).zip(encoded.recovery_iter()) {
            payload[stripe.clone()].copy_from_slice(own);
        }
        drop(encoded);
        work = Some(encoder.into_parts().1);
    }
    parity
}
