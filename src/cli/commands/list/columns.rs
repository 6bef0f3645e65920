//! What each column of a chunk takes.

use std::io::{self, Read, Seek};

use anyhow::Result;
use huff::Inspector;

/// One column of one chunk, or with neither number nor coding, the chunk's skeleton.
pub struct ColumnSize {
    pub chunk: u64,
    pub number: Option<usize>,
    pub coding: Option<&'static str>,
    /// The sum of its blocks, with their headers.
    pub compressed: u64,
}

/// Hands each column to `visit` in turn. A column's blocks are adjacent, so one sum is all that is
/// held.
pub fn for_each(
    inspector: Inspector<impl Read + Seek>,
    mut visit: impl FnMut(ColumnSize) -> io::Result<()>,
) -> Result<()> {
    let mut current: Option<ColumnSize> = None;
    inspector.for_each_block(|block| {
        let Some(section) = block.section else { return Ok(()) };
        let (chunk, number, coding) = (block.chunk, section.column(), section.coding());
        if let Some(done) = current.take_if(|sum| (sum.chunk, sum.number) != (chunk, number)) {
            visit(done)?;
        }
        let sum = current.get_or_insert(ColumnSize { chunk, number, coding, compressed: 0 });
        sum.compressed += block.sizes.compressed;
        anyhow::Ok(())
    })?;
    Ok(current.map_or(Ok(()), visit)?)
}
