//! From the skeleton and the columns back to the text.

use std::ops::Range;

use super::{
    MARKER,
    layout::{Column, SKELETON_SECTIONS, fault},
    pattern::SLOT,
    values::{BATCH, LEFT_OVER, Tables, Value, Values},
};
use crate::{
    error::Damage,
    kernel::{Kernel, STEP, Simd, array_at, dispatch, try_array_at},
};

/// The bytes that one move takes.
const MOVE: usize = 32;

/// The bytes that decoding needs after the sections: a batch of printed numbers for each column,
/// and room to read past the end of either.
pub(crate) fn spare_len(columns: usize) -> usize {
    2 * STEP + columns * BATCH * SLOT + MOVE
}

/// Decodes one chunk after another, reusing its memory.
#[derive(Default)]
pub(crate) struct ColumnDecoder {
    columns: Vec<Values>,
    tables: Tables,
    /// The latest batch of each column lies at the end of its row.
    batches: Vec<[Value; BATCH]>,
}

impl ColumnDecoder {
    /// Fills `original` from `pool`, which holds the sections at `ranges` and then [`spare_len`] bytes.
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
        self.tables.clear();
        self.batches.resize(columns.len(), [Value::default(); _]);
        for (number, &column) in columns.iter().enumerate() {
            let parts = ranges.split_off(..column.sections().len()).expect("each is listed");
            let values = dispatch!(kernel, |simd| Values::new(
                simd,
                column,
                parts,
                pool,
                &self.columns,
                &mut self.tables
            ));
            self.columns.push(values.map_err(|cause| fault(number, cause))?);
        }
        if pool[skeleton.clone()].iter().rev().take(2).take_while(|&&byte| byte == MARKER).count()
            == 1
        {
            return Err(Damage::Marker);
        }
        dispatch!(kernel, |simd| self.join(simd, skeleton, pool, original))
    }

    #[inline(always)]
    fn join(
        &mut self,
        simd: impl Simd,
        skeleton: Range<usize>,
        pool: &mut [u8],
        original: &mut [u8],
    ) -> Result<(), Damage> {
        let mut next = [BATCH as u8; 256];
        let (mut done, mut written) = (skeleton.start, 0);
        for start in skeleton.clone().step_by(STEP) {
            let mut markers = simd.at_least(array_at(pool, start), MARKER);
            markers &= u64::MAX >> STEP.saturating_sub(skeleton.end - start);
            while markers != 0 {
                let marker = start + markers.trailing_zeros() as usize;
                markers &= markers - 1;
                let column = usize::from(pool[marker + 1]);
                let mut row = usize::from(next[column]);
                if row >= BATCH {
                    row = self.refill(simd, column, skeleton.end, pool)?;
                }
                next[column] = row as u8 + 1;
                let Value { start, len } = self.batches[column][row % BATCH];
                written = copy(pool, done, marker - done, original, written)?;
                written = copy(pool, start as usize, len as usize, original, written)?;
                done = marker + 2;
            }
        }
        written = copy_exactly(&pool[done..skeleton.end], original, written)?;
        for (column, values) in self.columns.iter().enumerate() {
            let finished =
                if usize::from(next[column]) < BATCH { Err(LEFT_OVER) } else { values.finish() };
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
        let slots_start = sections_len + 2 * STEP + column * BATCH * SLOT;
        let ((sections, slots), batch) =
            (pool.split_at_mut(slots_start), &mut self.batches[column]);
        let slots = (slots_start, slots.as_chunks_mut().0);
        let count = simd.enable(
            #[inline(always)]
            || values.read(simd, sections, &self.tables, slots, batch),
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

/// Copies `len` bytes, and returns where they end. It moves whole vectors while there is room to.
#[inline(always)]
fn copy(
    pool: &[u8],
    from: usize,
    len: usize,
    original: &mut [u8],
    to: usize,
) -> Result<usize, Damage> {
    let mut moved = 0;
    while let (Some(source), Some(target)) =
        (try_array_at::<MOVE>(pool, from + moved), original.get_mut(to + moved..to + moved + MOVE))
    {
        target.copy_from_slice(source);
        moved += MOVE;
        if moved >= len {
            return Ok(to + len);
        }
    }
    copy_exactly(&pool[from..from + len], original, to)
}

#[cold]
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
