//! How many shards a group has, and of what size.

use crate::frame::begins_unsorted_chunk;

/// The code works on this many bytes at a time.
pub(super) const UNIT: usize = 64;
pub(super) const MAX_PAYLOAD: usize = 4096;
/// The most data shards in a group, and the most parity shards.
pub(super) const MAX_COUNT: usize = 4096;
/// The data in every group but the last.
pub(super) const FULL: usize = MAX_COUNT * MAX_PAYLOAD;
/// The flag for the last group, beside the payload in units.
pub(super) const LAST: u8 = 128;
pub(super) const HEADER_LEN: usize = 24;
pub(crate) const MAX_SHARD_LEN: usize = HEADER_LEN + MAX_PAYLOAD;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Shape {
    /// The bytes of the stream that the group holds.
    pub len: usize,
    /// The bytes in each shard, without its header.
    pub payload: usize,
    pub parity_count: usize,
    pub is_last: bool,
}

impl Shape {
    /// The smallest shape for `len` bytes that follow `written` ones in their envelope.
    pub(super) fn choose(len: usize, is_last: bool, percent: usize, written: u64) -> Self {
        let with_payload = |payload| {
            let mut shape = Self { len, payload, parity_count: 0, is_last };
            shape.parity_count = shape.data_count() * percent / 100;
            loop {
                // A burst that is not aligned touches one shard more, so even the shortest needs two.
                let burst = burst(written + shape.size() as u64, percent);
                let needed = (burst.div_ceil(shape.shard_len()) + 1).max(2);
                if shape.parity_count >= needed {
                    return shape;
                }
                shape.parity_count = needed;
            }
        };
        // Small shards waste less on padding and on that extra shard, but more on headers.
        let mut best = with_payload(MAX_PAYLOAD);
        for shape in (UNIT..MAX_PAYLOAD).step_by(UNIT).map(with_payload) {
            // The payload's size stands where a stream has its first chunk. If it could begin one,
            // a single wrong byte before it would turn the shard into the start of a stream. The
            // sizes that could begin a sorted chunk are not avoided, since `percent` must find the
            // shapes of older files. In a first shard, the rest of such a header is never valid.
            let looks_like_chunk = begins_unsorted_chunk(shape.to_byte());
            if shape.is_valid() && !looks_like_chunk && shape.size() < best.size() {
                best = shape;
            }
        }
        best
    }

    /// The percentage that gives an envelope's first group this shape. A small group has the same
    /// shape for several, and then the usual one is preferred, or else the highest.
    pub(crate) fn percent(self) -> u32 {
        const USUAL: usize = 5;
        let fits = |&percent: &usize| Self::choose(self.len, self.is_last, percent, 0) == self;
        let chosen = [USUAL].into_iter().chain((1..=100).rev()).find(fits);
        // If none fits, another program has written it.
        chosen.unwrap_or((100 * self.parity_count).div_ceil(self.data_count()).min(100)) as u32
    }

    pub(super) fn is_valid(&self) -> bool {
        (UNIT..=MAX_PAYLOAD).contains(&self.payload)
            && self.data_count() <= MAX_COUNT
            && (1..=MAX_COUNT).contains(&self.parity_count)
            && (self.is_last || self.len == FULL)
    }

    /// The byte of a header that has the payload's size.
    pub(super) fn to_byte(self) -> u8 {
        (self.payload / UNIT) as u8 + LAST * u8::from(self.is_last)
    }

    pub(super) fn data_count(self) -> usize {
        self.len.div_ceil(self.payload)
    }

    pub(super) fn count(self) -> usize {
        self.data_count() + self.parity_count
    }

    pub(super) fn shard_len(self) -> usize {
        HEADER_LEN + self.payload
    }

    /// The bytes that the whole group takes.
    pub(crate) fn size(self) -> usize {
        self.count() * self.shard_len()
    }
}

/// The longest burst that an envelope of `size` must survive: at 5%, just over 3% of it, up to
/// 256 KiB.
fn burst(size: u64, percent: usize) -> usize {
    let percent = percent as u64;
    // The bound on the size only keeps the product from overflowing.
    let share = size.min(1 << 40) * 64 * percent / (100 * (100 + percent));
    share.min((256 << 10) * percent / 5) as usize
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_default_costs_at_most_seven_and_a_half_percent_above_100_kb() {
        let mut len = 100_000;
        while len < 3 * FULL {
            let full = Shape::choose(FULL, false, 5, 0).size() * ((len - 1) / FULL);
            let last = Shape::choose((len - 1) % FULL + 1, true, 5, full as u64);
            assert!((full + last.size()) * 1000 <= len * 1075, "{len}: {last:?}");
            len += len / 397;
        }
    }

    #[test]
    fn every_chosen_shape_is_valid() {
        for percent in [1, 5, 50, 100] {
            for len in [1, 64, 65, 5000, 1 << 20, FULL - 1, FULL] {
                for written in [0, 1 << 50] {
                    assert!(Shape::choose(len, true, percent, written).is_valid());
                }
            }
            assert!(Shape::choose(FULL, false, percent, 0).is_valid());
        }
    }
}
