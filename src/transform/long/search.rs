//! Finding the copies: look each anchor up among the earlier ones, and extend it both ways.

use super::{base::Base, copies::LongMatch, table::AnchorTable, versions, window::Window};
use crate::{
    error::Error,
    kernel::{Kernel, Simd, dispatch},
    lz77::{HASHED, common_prefix, common_suffix, for_each_anchor},
};

// The lengths and counts below were chosen by trial.

/// A shorter copy gains less than its entry in the list costs.
const MIN_LEN: usize = 64;
/// The same for a copy at the last distance, whose entry is shorter.
const MIN_LEN_AGAIN: usize = 16;
/// The bytes by which a copy at a new distance must be longer than one at the last.
const NEW_DISTANCE_LEAD: usize = 16;
/// A copy may reach back over this many earlier ones, and replace them. Among similar records, a few
/// short copies are often found by chance before the true one.
const MOST_REPLACED: usize = 8;
/// At how many places after a copy, [`MIN_LEN_AGAIN`] apart, it is tried again.
const RESUME_TRIES: usize = 3;
/// How many anchors are prefetched at a time, before they are looked up or inserted.
const LOOKUP_BATCH: usize = 32;
const INSERT_BATCH: usize = 64;

/// The bytes in which copies are searched for, and their position in the stream.
#[derive(Clone, Copy)]
struct Searched<'a> {
    bytes: &'a [u8],
    position: u64,
}

/// Searches one chunk of a stream after another.
pub(crate) struct LongSearch {
    kernel: Kernel,
    base: Option<Base>,
    /// The size of the window, or zero without one.
    size: usize,
    window: Window,
    table: AnchorTable,
    /// The offset and the hash of each anchor in the latest chunk.
    anchors: Vec<(u32, u64)>,
    /// The distance of the latest copy, which the next chunk may go on with.
    distance: usize,
}

impl LongSearch {
    pub(crate) fn new(kernel: Kernel, window: Option<usize>, base: Option<Base>) -> Self {
        let size = window.unwrap_or(0);
        Self {
            kernel,
            // A new version most likely begins as its base does.
            distance: base.as_ref().map_or(0, |base| base.bytes().len()),
            base,
            size,
            window: Window::default(),
            table: AnchorTable::new(size),
            anchors: Vec::new(),
        }
    }

    /// Makes room for the next `len` bytes, if the window then stays within `limit` bytes.
    pub(crate) fn reserve(&mut self, len: usize, limit: usize) -> Result<(), Error> {
        let position = self.window.range().end;
        // The table may grow fourfold. The old one, a quarter of that, is freed only afterwards.
        let table =
            (4 * AnchorTable::memory(position as usize + len)).min(AnchorTable::memory(self.size));
        self.window.reserve(self.size, position, len, limit.saturating_sub(table / 4 * 5))
    }

    /// How many of the `bytes` at `position` to take, and the copies in those. Unless they are the
    /// last, they join the window.
    pub(crate) fn search(
        &mut self,
        bytes: &[u8],
        position: u64,
        is_last: bool,
    ) -> (usize, Vec<LongMatch>) {
        let mut copies = Vec::new();
        let mut len = bytes.len();
        self.anchors.clear();
        dispatch!(self.kernel, |simd| {
            for_each_anchor::<HASHED>(simd, bytes, |anchors| {
                self.anchors.extend_from_slice(anchors)
            });
            self.find(simd, Searched { bytes, position }, &mut copies);
        });
        let mut later = copies.iter().peekable();
        let uncovered = self.anchors.iter().copied().filter(|&(offset, _)| {
            while later.next_if(|copy| copy.end() <= offset as usize).is_some() {}
            later.peek().is_none_or(|copy| copy.start > offset as usize)
        });
        if self.size >= len
            && let Some(end) = versions::end_of_first(uncovered, len)
        {
            len = end;
            copies.retain(|copy| copy.end() <= end);
            self.anchors.retain(|&(offset, _)| (offset as usize) < end);
        }
        // The anchors enter the table after the search, since a copy cannot come from its own chunk.
        if self.size > 0 && !(is_last && len == bytes.len()) {
            self.table.grow((position + len as u64).min(self.size as u64) as usize);
            dispatch!(self.kernel, |simd| {
                for anchors in self.anchors.chunks(INSERT_BATCH) {
                    self.table.insert(simd, position, anchors);
                }
            });
            self.window.append(self.size, position, &bytes[..len]);
        }
        self.distance = copies.last().map_or(self.distance, |last| last.distance);
        (len, copies)
    }

    #[inline(always)]
    fn find(&self, simd: impl Simd, searched: Searched<'_>, copies: &mut Vec<LongMatch>) {
        let base_table = self.base.as_ref().map(|base| base.table(self.kernel));
        let base_len = self.base_bytes().len() as u64;
        let mut last = LongMatch { start: 0, len: 0, distance: self.distance };
        for anchors in self.anchors.chunks(LOOKUP_BATCH) {
            if (anchors[anchors.len() - 1].0 as usize) < last.end() {
                continue;
            }
            self.table.prefetch(simd, anchors);
            if let Some(table) = base_table {
                table.prefetch(simd, anchors);
            }
            for &(offset, hash) in anchors {
                if (offset as usize) < last.end() {
                    continue;
                }
                let here = searched.position + u64::from(offset);
                let to_window =
                    self.table.get(hash).map(|there| (here.wrapping_sub(there) as u32).into());
                let to_base =
                    base_table.and_then(|table| (here + base_len).checked_sub(table.get(hash)?));
                let kept = copies.len().checked_sub(MOST_REPLACED + 1);
                let floor = kept.map_or(0, |kept| copies[kept].end());
                let extend =
                    |distance| self.extend(simd, searched, floor, offset as usize, distance);
                let gain = |copy: LongMatch| copy.end() - copy.start.max(last.end());

                let mut best = Some(extend(last.distance)).filter(|&it| gain(it) >= MIN_LEN_AGAIN);
                for distance in [to_base, to_window].into_iter().flatten() {
                    let Ok(distance) = usize::try_from(distance) else { continue };
                    if distance == last.distance {
                        continue;
                    }
                    let least_gain = match best {
                        Some(best) => gain(best) + NEW_DISTANCE_LEAD,
                        // The list holds the change of distance, so a small one costs little.
                        None if last.distance.abs_diff(distance) < MIN_LEN => HASHED,
                        None => MIN_LEN,
                    };
                    let copy = extend(distance);
                    if gain(copy) >= least_gain {
                        best = Some(copy);
                    }
                }
                if let Some(copy) = best {
                    last = add_copy(copies, copy);
                    // After a small change the copy often goes on, and the next may have no anchor.
                    while let Some(next) = self.resume(simd, searched, last) {
                        copies.push(next);
                        last = next;
                    }
                }
            }
        }
    }

    fn base_bytes(&self) -> &[u8] {
        self.base.as_ref().map_or(&[], Base::bytes)
    }

    /// The next copy at the distance of the `last`, if it begins soon after that.
    #[inline(always)]
    fn resume(
        &self,
        simd: impl Simd,
        searched: Searched<'_>,
        last: LongMatch,
    ) -> Option<LongMatch> {
        let offsets = (last.end()..searched.bytes.len()).step_by(MIN_LEN_AGAIN);
        for offset in offsets.skip(1).take(RESUME_TRIES) {
            let next = self.extend(simd, searched, last.end(), offset, last.distance);
            if next.len >= HASHED {
                return Some(next);
            }
        }
        None
    }

    /// The copy at `distance` around `offset`, which begins no earlier than `floor`. It may be empty.
    #[inline(always)]
    fn extend(
        &self,
        simd: impl Simd,
        searched: Searched<'_>,
        floor: usize,
        offset: usize,
        distance: usize,
    ) -> LongMatch {
        let Searched { bytes, position } = searched;
        let held = self.window.range();
        let base = self.base_bytes();
        // What lies before and after the copy's source. The window is a ring, so each has two pieces.
        let (before, after) = match (position + offset as u64).checked_sub(distance as u64) {
            Some(source) if distance <= self.size && held.contains(&source) => {
                (self.window.get(held.start..source), self.window.get(source..held.end))
            }
            None if let Some(source) =
                base.len().checked_sub(distance - offset - position as usize) =>
            {
                ([&base[..source], &[]], [&base[source..], &[]])
            }
            _ => return LongMatch { start: offset, len: 0, distance },
        };
        let mut end = offset;
        for piece in after {
            let len = common_prefix(simd, piece, &bytes[end..]);
            end += len;
            if len < piece.len() {
                break;
            }
        }
        let mut start = offset;
        for piece in before.into_iter().rev() {
            let len = common_suffix(simd, piece, &bytes[floor..start]);
            start -= len;
            if len < piece.len() {
                break;
            }
        }
        LongMatch { start, len: end - start, distance }
    }
}

/// Appends `copy`, which may overlap the last ones, and returns what is left of it. An earlier copy
/// is dropped if too little of it lies before the new one. Otherwise the new one begins after it.
fn add_copy(copies: &mut Vec<LongMatch>, mut copy: LongMatch) -> LongMatch {
    while copies.pop_if(|before| before.start + MIN_LEN_AGAIN > copy.start).is_some() {}
    let overlap = copies.last().map_or(0, |before| before.end().saturating_sub(copy.start));
    copy.start += overlap;
    copy.len -= overlap;
    copies.push(copy);
    copy
}
