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
        mut emit: impl FnMut(&[u8]) -> Result<(), E>,
    ) -> Result<(), E> {
        // A full group waits for one more byte, since its shards say whether it is the last.
        while self.data.len() + bytes.len() > FULL {
            let (own, later) = bytes.split_at(FULL - self.data.len());
            self.data.extend(own);
            let is_last = false;
            self.end_group(Shape::choose(FULL, is_last, self.percent, self.written), &mut emit)?;
            bytes = later;
        }
        self.data.extend(bytes);
        Ok(())
    }

    /// Gives `emit` the shards of the last group.
    pub(crate) fn finish<E>(&mut self, emit: impl FnMut(&[u8]) -> Result<(), E>) -> Result<(), E> {
        let is_last = true;
        self.end_group(Shape::choose(self.data.len(), is_last, self.percent, self.written), emit)
    }

    fn end_group<E>(
        &mut self,
        shape: Shape,
        emit: impl FnMut(&[u8]) -> Result<(), E>,
    ) -> Result<(), E> {
        // No byte of the id is zero, so that it changes every byte that it masks.
        let id =
            *self.id.get_or_insert_with(|| XxHash3_64::oneshot(&self.data) as u32 | 0x0101_0101);
        self.data.resize(shape.data_count() * shape.payload, 0);
        let header = Header { id, group: self.group, index: 0, shape };
        write_group(header, &self.data, &parity_of(shape, &self.data), emit)?;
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
    parity: &[u8],
    mut emit: impl FnMut(&[u8]) -> Result<(), E>,
) -> Result<(), E> {
    let shape = header.shape;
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
pub(super) fn parity_of(shape: Shape, data: &[u8]) -> Vec<u8> {
    /// The code treats each 64 bytes of a shard alone, so it can take this many of every shard at a
    /// time. Those stay in the cache, and the encoder needs no second copy of the whole group.
    const STRIPE: usize = 512;
    let mut parity = vec![0; shape.parity_count * shape.payload];
    let mut work = None;
    for start in (0..shape.payload).step_by(STRIPE) {
        let stripe = start..shape.payload.min(start + STRIPE);
        let originals = shape.data_count();
        let engine = DefaultEngine::new();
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
