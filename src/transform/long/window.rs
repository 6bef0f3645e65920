//! The latest bytes of a stream, in a ring that grows as they come.

use std::{collections::VecDeque, ops::Range};

use crate::error::Error;

/// Beyond this many, a new gap is merged with the last one, so that memory stays bounded.
const MOST_GAPS: usize = 4096;

#[derive(Default)]
pub(crate) struct Window {
    ring: Vec<u8>,
    /// How long the ring gets. Zero while it holds nothing.
    size: usize,
    /// The positions of the first byte that it took, and of the next that it expects.
    origin: u64,
    end: u64,
    /// What salvage or seeking has passed over.
    gaps: VecDeque<Range<u64>>,
}

impl Window {
    pub(crate) fn clear(&mut self) {
        self.size = 0;
        self.origin = 0;
        self.end = 0;
    }

    pub(crate) fn size(&self) -> usize {
        self.size
    }

    /// The positions that it reaches over.
    pub(crate) fn range(&self) -> Range<u64> {
        self.origin.max(self.end.saturating_sub(self.size as u64))..self.end
    }

    pub(crate) fn holds(&self, wanted: Range<u64>) -> bool {
        let gap = self.gaps.get(self.gaps.partition_point(|gap| gap.end <= wanted.start));
        self.range().start <= wanted.start
            && wanted.end <= self.end
            && gap.is_none_or(|gap| gap.start >= wanted.end)
    }

    /// Whether bytes at `position` in a stream with a window of `size` would go on from those so
    /// far.
    fn goes_on(&self, size: usize, position: u64) -> bool {
        size == self.size && position.checked_sub(self.end).is_some_and(|gap| gap < size as u64)
    }

    /// Makes room for [`Self::append`], if the ring then stays within `limit` bytes.
    pub(crate) fn reserve(
        &mut self,
        size: usize,
        position: u64,
        len: usize,
        limit: usize,
    ) -> Result<(), Error> {
        let before = if self.goes_on(size, position) { position - self.origin } else { 0 };
        let needed = (before + len as u64).min(size as u64) as usize;
        // It grows by half, so that it is seldom moved.
        let wanted = needed.max(size.min(limit).min(self.ring.capacity() / 2 * 3));
        let fits = needed <= self.ring.capacity()
            || (needed <= limit && self.ring.try_reserve_exact(wanted - self.ring.len()).is_ok());
        if fits { Ok(()) } else { Err(Error::NoMemoryForWindow { window: size as u64 }) }
    }

    /// Takes the `bytes` at `position` in a stream with a window of `size`.
    pub(crate) fn append(&mut self, size: usize, position: u64, bytes: &[u8]) {
        if !self.goes_on(size, position) {
            self.size = size;
            self.origin = position;
            self.ring.truncate(size);
            self.gaps.clear();
        } else if position > self.end {
            if self.gaps.len() < MOST_GAPS {
                self.gaps.push_back(self.end..position);
            } else {
                self.gaps[MOST_GAPS - 1].end = position;
            }
        }
        self.end = position + bytes.len() as u64;
        let oldest = self.range().start;
        while self.gaps.pop_front_if(|gap| gap.end <= oldest).is_some() {}

        let mut rest = &bytes[bytes.len().saturating_sub(size)..];
        while !rest.is_empty() {
            let index = self.index(self.end - rest.len() as u64);
            let (piece, later) = rest.split_at(rest.len().min(size - index));
            rest = later;
            self.ring.resize(self.ring.len().max(index), 0);
            let (old, new) = piece.split_at(piece.len().min(self.ring.len() - index));
            self.ring[index..][..old.len()].copy_from_slice(old);
            self.ring.extend_from_slice(new);
        }
    }

    fn index(&self, position: u64) -> usize {
        ((position - self.origin) % self.size as u64) as usize
    }

    /// The bytes of a `range` that it holds, in two pieces.
    pub(super) fn get(&self, range: Range<u64>) -> [&[u8]; 2] {
        let index = self.index(range.start);
        let len = (range.end - range.start) as usize;
        let first = len.min(self.size - index);
        [&self.ring[index..][..first], &self.ring[..len - first]]
    }

    /// Fills `target` with the bytes from `position` on, which it holds.
    pub(super) fn read(&self, position: u64, target: &mut [u8]) {
        let [first, second] = self.get(position..position + target.len() as u64);
        let (front, back) = target.split_at_mut(first.len());
        front.copy_from_slice(first);
        back.copy_from_slice(second);
    }
}
