//! "Chunk": its header, its transform and its checksum.

use super::Refusal::{self, Invalid, Unknown};
use super::bits::{Reader, crc32};
use super::blocks::{Blocks, read_blocks};
use super::lz77::read_repeats;
use super::planes::{read_shape, undo_deal, undo_filter};
use super::require;
use super::tree::Weights;

/// Gives `None` at the end marker.
pub fn read_chunk(
    file: &mut Reader,
    earlier_length: u64,
    table: Option<&Weights>,
) -> Result<Option<Vec<u8>>, Refusal> {
    let start = file.position();
    let (shape, has_repeats) = match file.byte()? {
        0 => return Ok(None),
        1 => (None, false),
        2 => (Some(read_shape(file)?), false),
        3 => (None, true),
        4 => (Some(read_shape(file)?), true),
        _ => return Err(Unknown("transform")),
    };
    let original_length = file.varint()?;
    require((1..=1_048_576).contains(&original_length), Invalid("original length out of range"))?;
    let stored_length = file.varint()?;
    require((1..=1_052_672).contains(&stored_length), Invalid("stored length out of range"))?;
    let own_bytes = file.bytes_since(start);
    let checksum = file.number(32)?;
    let body = file.bytes(stored_length)?;

    let reader = &mut Reader::new(&body, "the body ends early");
    let (covered_of_body, mut bytes) = if has_repeats {
        (body.clone(), read_repeats(reader, original_length, table)?)
    } else {
        let Blocks { headers, bytes } = read_blocks(reader, original_length, table)?;
        (headers, bytes)
    };
    require(reader.is_at_end(), Invalid("bytes are left after the last block"))?;
    if let Some(shape) = shape {
        bytes = undo_deal(&bytes, &shape);
        undo_filter(&mut bytes, &shape);
    }
    let covered = [&covered_of_body, own_bytes, &earlier_length.to_le_bytes(), &bytes].concat();
    require(crc32(&covered) == checksum, Invalid("wrong checksum"))?;
    Ok(Some(bytes))
}
