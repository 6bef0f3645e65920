//! The shards of one group that have arrived, and restoring the others.

use reed_solomon_simd::{
    engine::DefaultEngine,
    rate::{HighRateDecoder, RateDecoder},
};

use super::{
    shape::{HEADER_LEN, Shape},
    shard::{Header, mask},
    writer::{parity_of, write_group},
};

pub(crate) struct Group {
    /// That of the first shard to arrive.
    pub(super) header: Header,
    /// Each payload at its index. Those that have not arrived hold anything.
    payloads: Vec<u8>,
    is_present: Vec<bool>,
    /// How many shards have arrived.
    arrived: usize,
}

impl Group {
    /// `payloads` is only memory to reuse.
    pub(super) fn new(header: Header, payloads: Vec<u8>) -> Self {
        Self { header, payloads, is_present: vec![false; header.shape.count()], arrived: 0 }
    }

    pub(super) fn into_memory(self) -> Vec<u8> {
        self.payloads
    }

    pub(crate) fn shape(&self) -> Shape {
        self.header.shape
    }

    /// Whether a shard belongs here, and has not arrived yet.
    pub(super) fn lacks(&self, header: Header) -> bool {
        header == Header { index: header.index, ..self.header } && !self.is_present[header.index]
    }

    pub(super) fn add(&mut self, index: usize, shard: &[u8]) {
        let id = self.header.id;
        let payload = self.payload_mut(index);
        payload.copy_from_slice(&shard[HEADER_LEN..]);
        mask(payload, id);
        self.arrived += 1;
    }

    fn payload_mut(&mut self, index: usize) -> &mut [u8] {
        let len = self.shape().payload;
        if self.payloads.len() < (index + 1) * len {
            self.payloads.reserve_exact(self.shape().count() * len - self.payloads.len());
            self.payloads.resize((index + 1) * len, 0);
        }
        self.is_present[index] = true;
        &mut self.payloads[index * len..][..len]
    }

    /// The stream's bytes from `start` to the end of their shard, or none if that is missing.
    pub(super) fn bytes_at(&self, start: usize) -> &[u8] {
        let Shape { len, payload, .. } = self.shape();
        let index = start / payload;
        if start >= len || !self.is_present[index] {
            return &[];
        }
        &self.payloads[start..len.min((index + 1) * payload)]
    }

    /// The bytes of the shards that did not arrive.
    pub(super) fn missing_len(&self) -> u64 {
        ((self.shape().count() - self.arrived) * self.shape().shard_len()) as u64
    }

    pub(super) fn has_enough(&self) -> bool {
        self.arrived >= self.shape().data_count()
    }

    /// Restores the missing data shards. It needs [`Self::has_enough`].
    pub(super) fn repair(&mut self) {
        const ENOUGH: &str = "the shape is valid, and enough distinct shards have arrived";
        let shape = self.shape();
        let originals = shape.data_count();
        if !self.is_present[..originals].contains(&false) {
            return;
        }
        let engine = DefaultEngine::new();
        let mut decoder =
            HighRateDecoder::new(originals, shape.parity_count, shape.payload, engine, None)
                .expect(ENOUGH);
        for index in (0..shape.count()).filter(|&index| self.is_present[index]) {
            let payload = &self.payloads[index * shape.payload..][..shape.payload];
            let added = match index.checked_sub(originals) {
                None => decoder.add_original_shard(index, payload),
                Some(index) => decoder.add_recovery_shard(index, payload),
            };
            added.expect(ENOUGH);
        }
        for (index, payload) in decoder.decode().expect(ENOUGH).restored_original_iter() {
            self.payload_mut(index).copy_from_slice(payload);
        }
    }

    /// Gives `emit` all the shards of a repaired group, as they were before any damage.
    pub(crate) fn write<E>(&self, emit: impl FnMut(&[u8]) -> Result<(), E>) -> Result<(), E> {
        let shape = self.shape();
        let (data, parity) = self.payloads.split_at(shape.data_count() * shape.payload);
        if self.is_present[shape.data_count()..].contains(&false) {
            write_group(self.header, data, &parity_of(shape, data), emit)
        } else {
            write_group(self.header, data, &parity[..shape.parity_count * shape.payload], emit)
        }
    }

    /// Makes the most of a group that cannot be repaired. Zeros stand for the missing shards before
    /// the last intact one, so that the intact ones keep their offsets.
    pub(super) fn fill_gaps(&mut self) {
        /// Without a bound, one forged shard could stand for a whole group of zeros.
        const MAX_SHARDS_PER_INTACT: usize = 16;
        let data = &self.is_present[..self.shape().data_count()];
        let last = data.iter().rposition(|&is_present| is_present);
        let (count, filler) = match last {
            Some(last) if last < MAX_SHARDS_PER_INTACT * self.arrived => (last + 1, 0),
            // One shard of junk lets salvage notice the loss. Zeros could pass for padding.
            _ => (1, u8::MAX),
        };
        self.is_present[count..].fill(false);
        for index in 0..count {
            if !self.is_present[index] {
                self.payload_mut(index).fill(filler);
            }
        }
    }
}
