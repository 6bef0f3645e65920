//! "Chunk": its header, its transform and its checksum.

use twox_hash::XxHash3_64;

use super::Refusal::{self, Invalid, Unknown};
use super::bits::{Reader, crc32};
use super::blocks::{Blocks, read_blocks};
use super::built_in::built_in;
use super::columns::read_columns;
use super::copies::{History, join, read_copies};
use super::lanes::read_lanes;
use super::lz77::follow_sequences;
use super::patches::{BaseName, read_base_name};
use super::planes::{Shape, read_shape, undo_filter, undo_split};
use super::sorting::{is_sorted, read_sorted};
use super::tree::Weights;
use super::{Version, require};

pub struct Chunk {
    pub bytes: Vec<u8>,
    /// The stream ends with this chunk, without an end marker or total length.
    pub is_sole: bool,
    pub window: Option<u64>,
}

pub struct Header {
    /// Only with planes.
    shape: Option<Shape>,
    base: Option<BaseName>,
    window: Option<u64>,
    has_lz77: bool,
    has_columns: bool,
    pub has_sorting: bool,
    pub is_sole: bool,
    pub original_length: u64,
    pub stored_length: u64,
}

/// Gives `None` at the end marker.
pub fn read_chunk(
    file: &mut Reader,
    version: Version,
    history: &History,
    table: Option<&Weights>,
    base: Option<&[u8]>,
) -> Result<Option<Chunk>, Refusal> {
    let position = history.bytes.len() as u64;
    let start = file.position();
    let Some(header) = read_header(file, version, position)? else { return Ok(None) };
    let own_bytes = file.bytes_since(start);
    let checksum = file.number(32)?;
    let body = file.bytes(header.stored_length)?;

    let reader = &mut Reader::new(&body, "the body ends early");
    let base = header.base.map(|name| name.find(base)).transpose()?;
    let copies = match (header.window, base) {
        (None, None) => Vec::new(),
        (window, base) => read_copies(reader, header.original_length, window, base, history)?,
    };
    let copied: u64 = copies.iter().map(|copy| copy.bytes.len() as u64).sum();
    let rest_length = header.original_length - copied;
    let has_planes = header.shape.is_some();
    require(!has_planes || rest_length <= 1_048_576, Invalid("the rest is too long for planes"))?;
    let (block_headers, mut bytes) = if rest_length == 0 {
        let has_transform =
            has_planes || header.has_lz77 || header.has_columns || header.has_sorting;
        require(!has_transform, Invalid("an empty rest has a transform"))?;
        (None, Vec::new())
    } else if header.has_columns {
        (None, read_columns(reader, &header, rest_length, table)?)
    } else if header.has_sorting && is_sorted(reader, rest_length) {
        (None, read_sorted(reader, rest_length, table)?)
    } else if header.has_lz77 {
        let lanes = read_lanes(reader, version, rest_length, table)?;
        (None, follow_sequences(lanes, rest_length as usize)?)
    } else {
        let Blocks { headers, bytes } =
            read_blocks(reader, version, rest_length, built_in("literals"), table)?;
        (Some(headers), bytes)
    };
    require(reader.is_at_end(), Invalid("bytes are left after the last block"))?;
    if let Some(shape) = header.shape {
        bytes = undo_split(&bytes, &shape);
        undo_filter(&mut bytes, &shape);
    }
    let bytes = join(&copies, &bytes);

    let expected = match version {
        Version::One => {
            let covered_of_body = block_headers.unwrap_or(body);
            crc32(&[&covered_of_body, own_bytes, &position.to_le_bytes(), &bytes].concat())
        }
        Version::Two => {
            let hashes = [own_bytes, &body, &bytes].map(XxHash3_64::oneshot);
            XxHash3_64::oneshot(&hashes.map(u64::to_le_bytes).concat()) & 0xFFFF_FFFF
        }
    };
    require(checksum == expected, Invalid("wrong checksum"))?;
    Ok(Some(Chunk { bytes, is_sole: header.is_sole, window: header.window }))
}

/// Reads the fields before the checksum. Gives `None` at the end marker.
pub fn read_header(
    file: &mut Reader,
    version: Version,
    position: u64,
) -> Result<Option<Header>, Refusal> {
    match (file.byte()?, version) {
        (0, _) => Ok(None),
        (transform, Version::One) => read_header_of_version_1(file, transform).map(Some),
        (transform, Version::Two) => read_header_of_version_2(file, transform, position).map(Some),
    }
}

pub fn is_transform_of_version_2(byte: u8) -> bool {
    matches!(byte & !32, 16..=24 | 28 | 80..=88 | 92 | 144 | 148 | 152 | 156 | 208 | 212 | 216 | 220)
}

fn read_header_of_version_1(file: &mut Reader, transform: u8) -> Result<Header, Refusal> {
    let (shape, has_lz77) = match transform {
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
    Ok(Header {
        shape,
        base: None,
        window: None,
        has_lz77,
        has_columns: false,
        has_sorting: false,
        is_sole: false,
        original_length,
        stored_length,
    })
}

fn read_header_of_version_2(
    file: &mut Reader,
    transform: u8,
    position: u64,
) -> Result<Header, Refusal> {
    require(is_transform_of_version_2(transform), Unknown("transform"))?;
    let [has_planes, has_lz77, is_sole, has_sorting, has_base, has_window, has_columns] =
        [1, 2, 4, 8, 32, 64, 128].map(|flag| transform & flag != 0);
    let shape = if has_planes { Some(read_shape(file)?) } else { None };
    let base = if has_base { Some(read_base_name(file)?) } else { None };
    let window = if has_window { Some(file.scaled()?) } else { None };
    let is_in_range = window.is_none_or(|size| (1..=1 << 31).contains(&size));
    require(is_in_range, Invalid("window out of range"))?;
    let original_length = file.scaled()?;
    let most = if has_planes && !has_window && !has_base { 1_048_576 } else { 8_388_608 };
    require((1..=most).contains(&original_length), Invalid("original length out of range"))?;
    let stored_length = file.varint()?;
    let most = original_length + 4_096;
    require((1..=most).contains(&stored_length), Invalid("stored length out of range"))?;
    if is_sole {
        // No chunk is empty, so only a stream's first has position 0.
        require(position == 0, Invalid("a sole chunk follows another chunk"))?;
    } else {
        require(file.scaled()? == position, Invalid("wrong position"))?;
    }
    Ok(Header {
        shape,
        base,
        window,
        has_lz77,
        has_columns,
        has_sorting,
        is_sole,
        original_length,
        stored_length,
    })
}
