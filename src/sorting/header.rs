//! What precedes the lanes of a sorted section: a tag, the lanes' lengths, and the rows.

use super::{
    bwt::{MAX_CHAINS, MIN_SPACING_LOG, Rows},
    lanes::{LANES, LaneLens},
};
use crate::{buffer::Buffer, error::Damage, varint};

/// The tags for one lane of tokens, and for four. They stand where a section's first block would
/// begin, and have a kind that no block has.
const ONE_LANE: u8 = 5;
const FOUR_LANES: u8 = 13;
const ROW_LEN: usize = 3;
/// One chain of this spacing covers the longest section.
const MAX_SPACING_LOG: u32 = 23;

/// Appends the header.
pub(super) fn write(lens: LaneLens, rows: &Rows, header: &mut Buffer) {
    header.extend([if lens.is_dealt { FOUR_LANES } else { ONE_LANE }]);
    for number in lens.stated() {
        varint::write(lens.all[number] as u64, header);
    }
    header.extend([rows.spacing_log as u8]);
    for row in &rows.all {
        header.append(&row.to_le_bytes()[..ROW_LEN]);
    }
}

/// A header that has been read and checked.
#[derive(Clone, Copy)]
pub(crate) struct Header<'a> {
    pub lens: LaneLens,
    spacing_log: u32,
    rows: &'a [[u8; ROW_LEN]],
}

impl<'a> Header<'a> {
    /// Reads it from the front of `body`, if a sorted section of `len` bytes begins there.
    pub(crate) fn read(body: &mut &'a [u8], len: usize) -> Result<Option<Self>, Damage> {
        let [tag @ (ONE_LANE | FOUR_LANES), ref rest @ ..] = **body else { return Ok(None) };
        *body = rest;
        let mut lens = LaneLens { all: [0; LANES], is_dealt: tag == FOUR_LANES };
        for number in lens.stated() {
            let found = varint::split_off(body)?;
            let limit = (len - lens.total()) as u64;
            if let Some((lane, _)) = lens.lane(number).filter(|_| found > limit) {
                return Err(Damage::LaneTooLong { lane: lane.name(), found, limit });
            }
            lens.all[number] = found as usize;
        }
        let spacing_log = u32::from(*body.split_off_first().ok_or(Damage::BlockOverrun)?);
        if !(MIN_SPACING_LOG..=MAX_SPACING_LOG).contains(&spacing_log) {
            return Err(Damage::Spacing { log: spacing_log as u8 });
        }
        let count = len.div_ceil(1 << spacing_log);
        Damage::check_length("the number of a sorted section's rows", count as u64, MAX_CHAINS)?;
        let rows = body.split_off(..count * ROW_LEN).ok_or(Damage::BlockOverrun)?;
        let header = Self { lens, spacing_log, rows: rows.as_chunks().0 };
        for row in header.rows().all {
            Damage::check_length("a row of a sorted section", row.into(), len)?;
        }
        Ok(Some(header))
    }

    pub(super) fn rows(&self) -> Rows {
        let row = |&[low, middle, high]: &[u8; ROW_LEN]| u32::from_le_bytes([low, middle, high, 0]);
        Rows { spacing_log: self.spacing_log, all: self.rows.iter().map(row).collect() }
    }
}
