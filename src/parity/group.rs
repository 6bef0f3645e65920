//! The shards of one group that have arrived, and restoring the others.

use reed_solomon_simd::{
    engine::DefaultEngine,
    rate::{HighRateDecoder, RateDecoder},
};

use super::{
    shape::{HEADER_LEN, Shape},
    shard::{Header, mask},
};

pub(super) struct Group {
    /// That of the first shard to arrive.
    pub header: Header,
    /// Each payload at its index. Those that have not arrived hold anything.
    pub payloads: Vec<u8>,
    is_present: Vec<bool>,
    /// How many shards have arrived.
    pub arrived: usize,
}

impl Group {
    /// `payloads` is only memory to reuse.
    pub(super) fn new(header: Header, payloads: Vec<u8>) -> Self {
        Self { header, payloads, is_present: vec![false; header.shape.count()], arrived: 0 }
    }

    pub(super) fn shape(&self) -> Shape {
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

    /// The stream's bytes from `start` to the end of their shard, if that is present.
    pub(super) fn bytes_at(&self, start: usize) -> Option<&[u8]> {
        let Shape { len, payload, .. } = self.shape();
        let index = start / payload;
        (start < len && self.is_present[index])
            .then(|| &self.payloads[start..len.min((index + 1) * payload)])
    }

    pub(super) fn has_enough(&self) -> bool {
        self.arrived >= self.shape().data_count()
    }

    /// Restores the missing data shards. It needs [`Self::has_enough`].
    pub(super) fn mend(&mut self) {
        const ENOUGH: &str = "the shape is valid, and enough distinct shards have arrived";
        let (shape, engine) = (self.shape(), DefaultEngine::new);
        let originals = shape.data_count();
        if !self.is_present[..originals].contains(&false) {
            return;
        }
        let mut decoder =
            HighRateDecoder::new(originals, shape.parity_count, shape.payload, engine(), None)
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

    /// Makes the most of a group that cannot be mended. Zeros stand for missing shards, so that the
    /// others keep their offsets, unless they would be nearly all of it. Returns its usable length.
    pub(super) fn close_gaps(&mut self) -> usize {
        let Shape { len, payload, .. } = self.shape();
        let data = &self.is_present[..self.shape().data_count()];
        let count = data.iter().rposition(|&is_present| is_present).map_or(0, |last| last + 1);
        // A forged shard must not stand for a whole group of zeros.
        let count = if count > 16 * self.arrived { 0 } else { count };
        // With nothing left, a shard of junk shows the loss. Zeros could pass for padding.
        let (count, filler) = if count == 0 { (1, u8::MAX) } else { (count, 0) };
        for index in 0..count {
            if !self.is_present[index] {
                self.payload_mut(index).fill(filler);
            }
        }
        len.min(count * payload)
    }
}
