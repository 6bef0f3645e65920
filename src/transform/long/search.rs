//! Finding the copies: look each anchor up among the earlier ones, and extend it both ways.

use super::{copies::LongMatch, window::Window};
use crate::{
    error::Error,
    kernel::{COMPARED_AT_ONCE, Kernel, Simd, dispatch},
    lz77::{HASHED, for_each_anchor},
};

/// A shorter copy gains less than LZ77 loses by the cut. One at the last distance costs less.
const MIN_LEN: usize = 64;
const MIN_LEN_AGAIN: usize = 32;
/// A copy of this length is no chance likeness of two records.
const SURE_LEN: usize = 512;
/// The table has an entry for so many bytes of the window, and at most this many entries.
const BYTES_PER_ENTRY: usize = 64;
const MOST_ENTRIES: usize = 1 << 22;

/// Searches one chunk of a stream after another.
pub(crate) struct LongSearch {
    kernel: Kernel,
    size: usize,
    window: Window,
    /// The high half of an anchor's hash, above the low half of its position. The hash's top bits
    /// give the slot, so the table can grow.
    table: Vec<u64>,
}

impl LongSearch {
    pub(crate) fn new(kernel: Kernel, size: usize) -> Self {
        Self { kernel, size, window: Window::default(), table: vec![0; 2] }
    }

    /// The bytes that the table takes beside a window of `size`.
    pub(crate) fn table_memory(size: usize) -> usize {
        size_of::<u64>() * (size / BYTES_PER_ENTRY).next_power_of_two().min(MOST_ENTRIES)
    }

    /// Makes room for the next `len` bytes, if the window then stays within `limit` bytes.
    pub(crate) fn reserve(&mut self, len: usize, limit: usize) -> Result<(), Error> {
        let position = self.window.range().end;
        // The table may grow fourfold, and the old one lives until it has.
        let table =
            (4 * Self::table_memory(position as usize + len)).min(Self::table_memory(self.size));
        self.window.reserve(self.size, position, len, limit.saturating_sub(table / 4 * 5))
    }

    /// The copies in the stream's next `bytes`. Unless they are its last, they join the window.
    pub(crate) fn search(&mut self, bytes: &[u8], is_last: bool) -> Vec<LongMatch> {
        let (position, mut copies) = (self.window.range().end, Vec::new());
        if !(is_last && position == 0) {
            self.grow_table((position + bytes.len() as u64).min(self.size as u64) as usize);
            dispatch!(self.kernel, |simd| self.find(simd, bytes, &mut copies));
            // Short copies pay between versions of a file. Elsewhere they only break up rows.
            let sure = copies.iter().filter(|copy| copy.len >= SURE_LEN).map(|copy| copy.len);
            if sure.sum::<usize>() < bytes.len() / 128 {
                copies.retain(|copy| copy.len >= SURE_LEN);
            }
        }
        if !is_last {
            self.window.append(self.size, position, bytes);
        }
        copies
    }

    fn grow_table(&mut self, window_len: usize) {
        let len = Self::table_memory(window_len) / size_of::<u64>();
        if len > self.table.len() {
            // Growing fourfold takes few passes.
            let len = (2 * len).min(Self::table_memory(self.size) / size_of::<u64>());
            let old = std::mem::replace(&mut self.table, vec![0; len]);
            let shift = 64 - len.ilog2();
            old.into_iter()
                .filter(|&entry| entry != 0)
                .for_each(|entry| self.table[(entry >> shift) as usize] = entry);
        }
    }

    #[inline(always)]
    fn find(&mut self, simd: impl Simd, bytes: &[u8], copies: &mut Vec<LongMatch>) {
        let (table, window) = (&mut self.table[..], &self.window);
        let (position, shift) = (window.range().end, 64 - table.len().ilog2());
        // A window that is too large for the table keeps only a share of the anchors.
        let thinning = (self.size / BYTES_PER_ENTRY / MOST_ENTRIES).next_power_of_two() as u64 - 1;
        let mut last = LongMatch { start: 0, len: 0, distance: 0 };
        for_each_anchor::<HASHED>(
            simd,
            bytes,
            #[inline(always)]
            |anchors| {
                anchors
                    .iter()
                    .for_each(|&(_, hash)| simd.prefetch(table, (hash >> shift) as usize));
                for &(offset, hash) in anchors.iter().filter(|(_, hash)| hash & thinning == 0) {
                    let entry =
                        hash >> 32 << 32 | u64::from((position as u32).wrapping_add(offset));
                    let old = std::mem::replace(&mut table[(hash >> shift) as usize], entry);
                    let (offset, distance) =
                        (offset as usize, (entry as u32).wrapping_sub(old as u32) as usize);
                    // What has stood in this chunk before is left to LZ77.
                    if (old ^ entry) >> 32 != 0 || offset < last.end() || distance <= offset {
                        continue;
                    }
                    let again = extend(simd, window, bytes, (last.end(), offset), last.distance);
                    let new = (distance != last.distance)
                        .then(|| extend(simd, window, bytes, (last.end(), offset), distance));
                    last = match new {
                        Some(new) if new.len >= MIN_LEN && new.len > again.len + 16 => new,
                        _ if again.len >= MIN_LEN_AGAIN => again,
                        _ => continue,
                    };
                    copies.push(last);
                }
            },
        );
    }
}

/// The copy at `distance` around `offset`, which begins no earlier than `floor`. It may be empty.
#[inline(always)]
fn extend(
    simd: impl Simd,
    window: &Window,
    bytes: &[u8],
    (floor, offset): (usize, usize),
    distance: usize,
) -> LongMatch {
    let held = window.range();
    if distance <= offset
        || distance > window.size()
        || (distance - offset) as u64 > held.end - held.start
    {
        return LongMatch { start: offset, len: 0, distance };
    }
    let source = held.end - (distance - offset) as u64;
    let (mut start, mut end) = (offset, offset);
    for piece in window.get(source..held.end) {
        let len = common_prefix(simd, piece, &bytes[end..]);
        end += len;
        if len < piece.len() {
            break;
        }
    }
    for piece in window.get(held.start..source).into_iter().rev() {
        let len = common_suffix(simd, piece, &bytes[floor..start]);
        start -= len;
        if len < piece.len() {
            break;
        }
    }
    LongMatch { start, len: end - start, distance }
}

#[inline(always)]
fn common_prefix(simd: impl Simd, a: &[u8], b: &[u8]) -> usize {
    let mut len = 0;
    for (a, b) in a.as_chunks().0.iter().zip(b.as_chunks().0) {
        let same = simd.equal(a, b).trailing_ones() as usize;
        if same < COMPARED_AT_ONCE {
            return len + same;
        }
        len += COMPARED_AT_ONCE;
    }
    len + a[len..].iter().zip(&b[len..]).take_while(|(a, b)| a == b).count()
}

#[inline(always)]
fn common_suffix(simd: impl Simd, a: &[u8], b: &[u8]) -> usize {
    let mut len = 0;
    for (a, b) in a.as_rchunks().1.iter().rev().zip(b.as_rchunks().1.iter().rev()) {
        let same = simd.equal(a, b).leading_ones() as usize;
        if same < COMPARED_AT_ONCE {
            return len + same;
        }
        len += COMPARED_AT_ONCE;
    }
    let pairs = a[..a.len() - len].iter().rev().zip(b[..b.len() - len].iter().rev());
    len + pairs.take_while(|(a, b)| a == b).count()
}
