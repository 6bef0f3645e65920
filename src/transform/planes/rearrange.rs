//! Carrying out a transform and undoing it, in tiles that stay in the first-level cache.

use std::{array, iter, ops::Range};

use super::{
    filters,
    shape::{Filter, MAX_PLANES, Transform},
    zip,
};
use crate::{buffer::Scratch, kernel::Kernel};

const TILE: usize = 8 << 10;

impl Transform {
    /// Fills `rearranged`, which is as long as `original`, with the planes one after another.
    pub(crate) fn apply(
        self,
        kernel: Kernel,
        original: &[u8],
        mut rearranged: &mut [u8],
        scratch: &mut Scratch,
    ) {
        let mut lens = self.plane_ranges(original.len()).map(|range| range.len());
        let mut planes: [_; MAX_PLANES] = array::from_fn(|_| {
            rearranged.split_off_mut(..lens.next().unwrap_or(0)).unwrap_or_default()
        });
        let (planes, numbers) = (&mut planes[..self.planes()], self.numbers(original.len()));
        for tile in self.tiles(original.len()) {
            let bytes = if self.filter != Filter::None && numbers.contains(&tile.start) {
                let filtered = scratch.lend(tile.len());
                self.filter(kernel, &original[numbers.start..tile.end], filtered);
                filtered
            } else {
                &original[tile.clone()]
            };
            zip::split(kernel, bytes, planes);
            advance(planes, tile.len(), |plane, len| drop(plane.split_off_mut(..len)));
        }
    }

    /// Fills `original` from its planes.
    pub(crate) fn undo(self, kernel: Kernel, planes: &mut [&[u8]], original: &mut [u8]) {
        let numbers = self.numbers(original.len());
        for tile in self.tiles(original.len()) {
            zip::join(kernel, planes, &mut original[tile.clone()]);
            advance(planes, tile.len(), |plane, len| *plane = &plane[len..]);
            match self.filter {
                _ if !numbers.contains(&tile.start) => {}
                Filter::None => {}
                Filter::Rotate => filters::undo_rotate(kernel, self.width, &mut original[tile]),
                Filter::Delta { stride } => {
                    let so_far = &mut original[numbers.start..tile.end];
                    let (lag, start) = (self.width * stride, tile.start - numbers.start);
                    filters::undo_delta(kernel, self.width, lag, so_far, start);
                }
            }
        }
    }

    /// Fills `filtered` from as many bytes at the end of `numbers`.
    pub(super) fn filter(self, kernel: Kernel, numbers: &[u8], filtered: &mut [u8]) {
        let start = numbers.len() - filtered.len();
        match self.filter {
            Filter::None => filtered.copy_from_slice(&numbers[start..]),
            Filter::Rotate => filters::rotate(kernel, self.width, &numbers[start..], filtered),
            Filter::Delta { stride } => {
                let lag = self.width * stride;
                // The first frame has no partners, and is taken as differing from zeros.
                let (first, rest) =
                    filtered.split_at_mut(lag.saturating_sub(start).min(filtered.len()));
                filters::delta(kernel, self.width, &numbers[start..], &[0; 32], first);
                let next = start + first.len();
                let earlier = &numbers[next.saturating_sub(lag)..];
                filters::delta(kernel, self.width, &numbers[next..], earlier, rest);
            }
        }
    }

    /// Where the whole numbers lie in a chunk of `len`. The bytes around them are not filtered.
    fn numbers(self, len: usize) -> Range<usize> {
        let start = self.phase.min(len);
        start..len - (len - start) % self.width
    }

    /// The bytes before the numbers, the numbers tile by tile, and the bytes after them.
    fn tiles(self, len: usize) -> impl Iterator<Item = Range<usize>> {
        let Range { start, end } = self.numbers(len);
        let numbers = (start..end).step_by(TILE).map(move |start| start..end.min(start + TILE));
        let tiles = iter::once(0..start).chain(numbers).chain(iter::once(end..len));
        tiles.filter(|tile| !tile.is_empty())
    }
}

/// Moves on by `len` bytes that were split among the planes, and puts the plane whose turn is next
/// first.
fn advance<P>(planes: &mut [P], len: usize, skip: impl Fn(&mut P, usize)) {
    let count = planes.len();
    for (index, plane) in planes.iter_mut().enumerate() {
        skip(plane, (len + count - 1 - index) / count);
    }
    planes.rotate_left(len % count);
}
