//! From the skeleton and the columns back to the text.

use std::{array, hint::black_box, ops::Range};

use super::{
    MARKER,
    layout::{Column, SKELETON_SECTIONS, fault},
    print::{BATCH, SLOTS_LEN, Slots},
    values::{LEFT_OVER, Lookups, Values},
};
use crate::{
    error::Damage,
    kernel::{
        FillCursors, Kernel, SKELETON_WINDOW, STEP, Simd, Value, WINDOW_READ, array_at, dispatch,
        fill_markers,
    },
};

/// A batch, and a value that stops the copy loop.
const ROW: usize = BATCH + 1;

/// The bytes that decoding needs after the sections: a batch of printed numbers for each column,
/// and room to read past the end of either.
pub(crate) fn spare_len(columns: usize) -> usize {
    WINDOW_READ + columns * SLOTS_LEN
}

/// Decodes one chunk after another, reusing its memory.
#[derive(Default)]
pub(crate) struct ColumnDecoder {
    columns: Vec<Values>,
    lookups: Lookups,
    /// The latest batch of each column lies at the end of its row.
    batches: Vec<[Value; ROW]>,
    /// Where each column's first value lies in the latest text.
    pub first_values: Vec<Option<Range<usize>>>,
}

impl ColumnDecoder {
    /// Fills `original` from `pool`, which holds the sections at `ranges` and then [`spare_len`]
    /// bytes.
    pub(crate) fn undo(
        &mut self,
        kernel: Kernel,
        columns: &[Column],
        ranges: &[Range<usize>],
        pool: &mut [u8],
        original: &mut [u8],
    ) -> Result<(), Damage> {
        let (mut ranges, skeleton) = ranges.split_at(ranges.len() - SKELETON_SECTIONS);
        let skeleton = skeleton[0].start..skeleton[1].end;
        self.columns.clear();
        self.lookups.clear();
        self.first_values.clear();
        self.first_values.resize(columns.len(), None);
        self.batches.resize(columns.len(), [Value::STOP; _]);
        for (number, &column) in columns.iter().enumerate() {
            let parts = ranges.split_off(..column.sections().len()).expect("each is listed");
            let Self { columns: earlier, lookups, .. } = self;
            let values =
                dispatch!(kernel, |simd| Values::new(simd, column, parts, pool, earlier, lookups));
            self.columns.push(values.map_err(|cause| fault(number, cause))?);
        }
        // A marker at the very end lacks its column's number.
        let bytes = &pool[skeleton.clone()];
        if bytes.ends_with(&[MARKER]) && !bytes.ends_with(&[MARKER; 2]) {
            return Err(Damage::Marker);
        }
        dispatch!(kernel, |simd| self.join(simd, skeleton, pool, original))
    }

    /// The copy loop fills most markers. Where it stops, at the end of a column's batch or near the
    /// end of a buffer, this fills one with every check.
    #[inline(always)]
    fn join(
        &mut self,
        simd: impl Simd,
        skeleton: Range<usize>,
        pool: &mut [u8],
        original: &mut [u8],
    ) -> Result<(), Damage> {
        let next = array::from_fn(|column| (column * ROW + BATCH) as u16);
        let mut cursors = FillCursors { read: skeleton.start, written: 0, next };
        pool[skeleton.end..][..STEP].fill(0);
        let mut markers = [0; _];
        for start in skeleton.clone().step_by(SKELETON_WINDOW) {
            let len = SKELETON_WINDOW.min(skeleton.end - start);
            let count = find_markers(simd, array_at(pool, start), len, &mut markers);
            let mut rest = &markers[..count];
            loop {
                let values = self.batches.as_flattened();
                let filled = fill(simd, start, rest, pool, values, original, &mut cursors);
                rest = &rest[filled..];
                let Some(&offset) = rest.split_off_first() else { break };
                let marker = start + usize::from(offset);
                let column = usize::from(pool[marker + 1]);
                let mut row = usize::from(cursors.next[column]) % ROW;
                if row == BATCH {
                    row = self.refill(simd, column, skeleton.end, pool)?;
                }
                cursors.next[column] = (column * ROW + row + 1) as u16;
                let value = self.batches[column][row];
                let written = copy_exactly(&pool[cursors.read..marker], original, cursors.written)?;
                let value = &pool[value.start as usize..][..value.len as usize];
                cursors.written = copy_exactly(value, original, written)?;
                // A first value always comes this way, since it needs a refill.
                self.first_values[column].get_or_insert(written..cursors.written);
                cursors.read = marker + 2;
            }
        }
        let written = copy_exactly(&pool[cursors.read..skeleton.end], original, cursors.written)?;
        for (column, values) in self.columns.iter().enumerate() {
            let is_spent = usize::from(cursors.next[column]) % ROW == BATCH;
            let finished = if is_spent { values.finish() } else { Err(LEFT_OVER) };
            finished.map_err(|cause| fault(column, cause))?;
        }
        if written < original.len() { Err(wrong_length(original, written)) } else { Ok(()) }
    }

    /// Reads a column's next batch, and returns where in its row that begins.
    #[inline(never)]
    fn refill(
        &mut self,
        simd: impl Simd,
        column: usize,
        sections_len: usize,
        pool: &mut [u8],
    ) -> Result<usize, Damage> {
        let values = self.columns.get_mut(column).ok_or(fault(column, "does not exist"))?;
        let slots_start = sections_len + 2 * STEP + column * SLOTS_LEN;
        let slots_start = slots_start - (pool.as_ptr().addr() + slots_start) % STEP;
        let (sections, slots) = pool.split_at_mut(slots_start);
        let bytes = slots.as_chunks_mut().0.first_chunk_mut().expect("the pool has spare bytes");
        let slots = Slots { start: slots_start as u32, bytes };
        let batch = self.batches[column].first_chunk_mut().expect("a row is longer");
        let count = simd.enable(
            #[inline(always)]
            || values.read(simd, sections, &self.lookups, slots, batch),
        );
        match count.map_err(|cause| fault(column, cause))? {
            0 => Err(fault(column, "has fewer values than markers")),
            BATCH => Ok(0),
            count => {
                batch.copy_within(..count, BATCH - count);
                Ok(BATCH - count)
            }
        }
    }
}

/// Lists the markers in the steps that hold the first `len` bytes, and returns how many they are.
/// Two markers in a row are an error that ends the decoding, so any after those may be missed.
#[inline(always)]
fn find_markers<S: Simd>(
    simd: S,
    window: &[u8; SKELETON_WINDOW],
    len: usize,
    markers: &mut [u16; SKELETON_WINDOW / 2],
) -> usize {
    // Without `black_box`, the compiler rebuilds this vector in each round, which stalls AMD's
    // CPUs.
    let mut count = 0;
    let marker = black_box(MARKER);
    for (start, step) in (0..len).step_by(STEP).zip(window.as_chunks().0) {
        let mut mask = simd.at_least(step, marker);
        let room = &mut markers[count..][..STEP / 2];
        count += (mask.count_ones() as usize).min(room.len());
        if S::VECTOR_LEN == STEP {
            let mut offsets = [0; STEP];
            simd.select(&array::from_fn(|offset| offset as u8), mask, &mut offsets);
            for (marker, offset) in room.iter_mut().zip(offsets) {
                *marker = start as u16 + u16::from(offset);
            }
            continue;
        }
        // Taking four at a time leaves fewer branches to mispredict. The idea is simdjson's.
        for group in room.as_chunks_mut::<4>().0 {
            for marker in group {
                *marker = start as u16 + mask.trailing_zeros() as u16;
                mask &= mask.wrapping_sub(1);
            }
            if mask == 0 {
                break;
            }
        }
    }
    count
}

/// A function of its own, so that the copy loop has the registers to itself.
#[inline(never)]
fn fill(
    simd: impl Simd,
    window: usize,
    markers: &[u16],
    pool: &[u8],
    values: &[Value],
    original: &mut [u8],
    cursors: &mut FillCursors,
) -> usize {
    simd.enable(
        #[inline(always)]
        || fill_markers(simd, window, markers, pool, values, original, cursors),
    )
}

#[inline(always)]
fn copy_exactly(bytes: &[u8], original: &mut [u8], to: usize) -> Result<usize, Damage> {
    let end = to + bytes.len();
    if end > original.len() {
        return Err(wrong_length(original, end));
    }
    original[to..end].copy_from_slice(bytes);
    Ok(end)
}

fn wrong_length(original: &[u8], found: usize) -> Damage {
    Damage::ColumnLengths { expected: original.len() as u64, found: found as u64 }
}
