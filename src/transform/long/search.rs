//! Finding the copies: look each anchor up among the earlier ones, and extend it both ways.

use super::{base::Base, copies::LongMatch, table::AnchorTable, versions, window::Window};
use crate::{
    error::Error,
    kernel::{Kernel, Simd, dispatch},
    lz77::{HASHED, common_prefix, common_suffix, for_each_anchor},
};

/// A shorter copy gains less than its entry in the list costs. One at about the last distance takes
/// a shorter entry.
const MIN_LEN: usize = 64;
const MIN_LEN_AGAIN: usize = 16;
/// The bytes by which a copy at a new distance must be longer than one at the last.
const NEW_DISTANCE_LEAD: usize = 16;
/// A copy may take the place of so many before it. Those were chance likenesses of records.
const MOST_REPLACED: usize = 8;

/// Searches one chunk of a stream after another.
pub(crate) struct LongSearch {
    kernel: Kernel,
    base: Option<Base>,
    /// The size of the window, or zero without one.
    size: usize,
    window: Window,
    table: AnchorTable,
    anchors: Vec<(u32, u64)>,
    /// The distance of the latest copy, which the next chunk may go on with.
    distance: usize,
}

impl LongSearch {
    pub(crate) fn new(kernel: Kernel, window: Option<usize>, base: Option<Base>) -> Self {
        let (size, (window, anchors)) = (window.unwrap_or(0), Default::default());
        let distance = base.as_ref().map_or(0, |base| base.bytes().len());
        Self { kernel, base, size, window, table: AnchorTable::new(size), anchors, distance }
    }

    /// Makes room for the next `len` bytes, if the window then stays within `limit` bytes.
    pub(crate) fn reserve(&mut self, len: usize, limit: usize) -> Result<(), Error> {
        let position = self.window.range().end;
        // The table may grow fourfold, and the old one lives until it has.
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
        let (mut copies, mut len) = (Vec::new(), bytes.len());
        self.anchors.clear();
        dispatch!(self.kernel, |simd| {
            for_each_anchor::<HASHED>(simd, bytes, |anchors| {
                self.anchors.extend_from_slice(anchors)
            });
            self.find(simd, bytes, position, &mut copies);
        });
        let mut later = copies.iter().peekable();
        let uncovered = self.anchors.iter().copied().filter(|&(offset, _)| {
            while later.next_if(|copy| copy.end() <= offset as usize).is_some() {}
            later.peek().is_none_or(|copy| copy.start > offset as usize)
        });
        if let Some(end) =
            (self.size >= len).then(|| versions::end_of_first(uncovered, len)).flatten()
        {
            len = end;
            copies.retain(|copy| copy.end() <= end);
            self.anchors.retain(|&(offset, _)| (offset as usize) < end);
        }
        // Only now, since a copy cannot come from its own chunk.
        if self.size > 0 && !(is_last && len == bytes.len()) {
            self.table.grow((position + len as u64).min(self.size as u64) as usize);
            let batches = self.anchors.chunks(64);
            dispatch!(self.kernel, |simd| batches.for_each(|it| self.table.insert(
                simd,
                position as u32,
                it
            )));
            self.window.append(self.size, position, &bytes[..len]);
        }
        self.distance = copies.last().map_or(self.distance, |last| last.distance);
        (len, copies)
    }

    #[inline(always)]
    fn find(&self, simd: impl Simd, bytes: &[u8], position: u64, copies: &mut Vec<LongMatch>) {
        let in_base = self.base.as_ref().map(|base| (base.table(self.kernel), base.bytes().len()));
        let mut last = LongMatch { start: 0, len: 0, distance: self.distance };
        for anchors in self.anchors.chunks(32) {
            if (anchors[anchors.len() - 1].0 as usize) < last.end() {
                continue;
            }
            self.table.prefetch(simd, anchors);
            in_base.inspect(|(table, _)| table.prefetch(simd, anchors));
            for &(offset, hash) in anchors {
                if (offset as usize) < last.end() {
                    continue;
                }
                let here = position + u64::from(offset);
                let of_window =
                    self.table.get(hash).map(|there| (here as u32).wrapping_sub(there).into());
                let of_base = in_base.and_then(|(table, len)| {
                    (here + len as u64).checked_sub(table.get(hash)?.into())
                });
                let floor = copies
                    .len()
                    .checked_sub(MOST_REPLACED + 1)
                    .map_or(0, |kept| copies[kept].end());
                let extend = |distance| {
                    self.extend(simd, bytes, position, (floor, offset as usize), distance)
                };
                let gain = |copy: LongMatch| copy.end() - copy.start.max(last.end());
                let mut best =
                    Some(extend(last.distance)).filter(|&again| gain(again) >= MIN_LEN_AGAIN);
                for distance in
                    [of_base, of_window].into_iter().flatten().filter_map(|it| it.try_into().ok())
                {
                    let is_near = last.distance.abs_diff(distance) < MIN_LEN;
                    let least = best.map_or(if is_near { HASHED } else { MIN_LEN }, |it| {
                        gain(it) + NEW_DISTANCE_LEAD
                    });
                    if distance != last.distance {
                        best = Some(extend(distance)).filter(|&new| gain(new) >= least).or(best);
                    }
                }
                if let Some(mut copy) = best {
                    while copies
                        .pop_if(|before| before.start + MIN_LEN_AGAIN > copy.start)
                        .is_some()
                    {}
                    let overlap =
                        copies.last().map_or(0, |before| before.end().saturating_sub(copy.start));
                    (copy.start, copy.len) = (copy.start + overlap, copy.len - overlap);
                    copies.push(copy);
                    last = copy;
                    // After a small change the copy often goes on, and the next may have no anchor.
                    while let Some(next) = self.resume(simd, bytes, position, last) {
                        copies.push(next);
                        last = next;
                    }
                }
            }
        }
    }

    /// The next copy at the distance of the `last`, if it begins soon after that.
    #[inline(always)]
    fn resume(
        &self,
        simd: impl Simd,
        bytes: &[u8],
        position: u64,
        last: LongMatch,
    ) -> Option<LongMatch> {
        for offset in (last.end()..bytes.len()).step_by(MIN_LEN_AGAIN).skip(1).take(3) {
            let next = self.extend(simd, bytes, position, (last.end(), offset), last.distance);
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
        bytes: &[u8],
        position: u64,
        (floor, offset): (usize, usize),
        distance: usize,
    ) -> LongMatch {
        let (held, base) = (self.window.range(), self.base.as_ref().map_or(&[][..], Base::bytes));
        let (before, after) = match (position + offset as u64).checked_sub(distance as u64) {
            Some(source) if distance <= self.size && held.contains(&source) => {
                (self.window.get(held.start..source), self.window.get(source..held.end))
            }
            None if let Some(source) =
                base.len().checked_sub(distance - offset - position as usize) =>
            {
                ([&base[..source], &[]], [&base[source..], &[]])
            }
            _ => Default::default(),
        };
        let (mut start, mut end) = (offset, offset);
        for piece in after {
            let len = common_prefix(simd, piece, &bytes[end..]);
            end += len;
            if len < piece.len() {
                break;
            }
        }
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
