//! A stream's start, the header of each chunk, and the end marker.

use std::{cell::Cell, iter};

use arrayvec::ArrayVec;

use super::other_formats::other_format;
use crate::{
    base_id::BaseId,
    error::{Damage, Error},
    kernel::array_at,
    lz77,
    transform::{AnyTransform, long::WINDOWS},
    varint,
    version::Version,
};

/// The most original bytes in a chunk of version 1, or in one with planes.
pub(crate) const MAX_V1_CHUNK: usize = Version::One.max_chunk_len();
/// The most original bytes in any other chunk.
pub(crate) const MAX_CHUNK: usize = Version::Two.max_chunk_len();
/// How much longer than that limit a body may be, for the headers of stored blocks.
pub(crate) const BODY_SURPLUS: usize = 4096;
/// No start, header or end marker has more bytes, valid or not.
pub(crate) const MAX_PART_LEN: usize = 56;

const _: () = assert!(MAX_CHUNK <= lz77::MAX_LEN);

pub(crate) const MAGIC: [u8; 4] = *b"\x89HUF";

/// The first byte of an end marker. Any other value begins a chunk.
const END: u8 = 0;
/// A chunk's first byte is its version's [`base`], plus these flags and its transform's.
const LZ77: u8 = 2;
const SOLE: u8 = 4;
const PATCH: u8 = 32;
const LONG: u8 = 64;
/// Version 2 writes a length or position that is a multiple of this in fewer bytes.
const UNIT: u64 = 64 << 10;

/// The sizes of the same data before and after compression.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Sizes {
    /// Bytes before compression.
    pub original: u64,
    /// Bytes after compression.
    pub compressed: u64,
}

pub(crate) fn start(version: Version) -> [u8; 5] {
    let [a, b, c, d] = MAGIC;
    [a, b, c, d, version as u8]
}

pub(crate) fn end(total_len: u64) -> ArrayVec<u8, MAX_PART_LEN> {
    let mut marker = ArrayVec::from_iter([END]);
    varint::write(total_len, &mut marker);
    marker
}

/// A chunk's header, up to its checksum.
#[derive(Clone, Copy)]
pub(crate) struct ChunkHeader {
    pub version: Version,
    pub transform: Option<AnyTransform>,
    pub has_matches: bool,
    /// Whether this is its stream's only chunk, with neither a position nor an end marker.
    pub is_sole: bool,
    /// How far its copies may reach, if it has long matches.
    pub window: Option<usize>,
    /// What else its copies may come from, if it belongs to a patch.
    pub base: Option<BaseId>,
    pub len: usize,
    pub body_len: usize,
    /// The original bytes before this chunk in its stream. Version 1 has it only in the checksum.
    pub position: u64,
}

impl ChunkHeader {
    /// A header has only one valid form, so these are also the bytes that it was read from.
    pub(crate) fn to_bytes(self) -> ArrayVec<u8, MAX_PART_LEN> {
        let (flag, parameter) = self.transform.map_or((0, None), AnyTransform::to_bytes);
        let flags = flag
            + LZ77 * u8::from(self.has_matches)
            + SOLE * u8::from(self.is_sole)
            + PATCH * u8::from(self.base.is_some())
            + LONG * u8::from(self.window.is_some());
        let mut bytes = ArrayVec::from_iter([base(self.version) + flags]);
        bytes.extend(parameter);
        self.base.inspect(|&base| bytes.extend(base_to_bytes(base)));
        self.window.inspect(|&window| varint::write(scale(window as u64), &mut bytes));
        let is_scaled = self.version.states_position();
        varint::write(if is_scaled { scale(self.len as u64) } else { self.len as u64 }, &mut bytes);
        varint::write(self.body_len as u64, &mut bytes);
        if is_scaled && !self.is_sole {
            varint::write(scale(self.position), &mut bytes);
        }
        bytes
    }

    /// Whether the body begins with a list of copies, which may be empty.
    pub(crate) fn has_copies(self) -> bool {
        self.window.is_some() || self.base.is_some()
    }

    /// The position after this chunk.
    pub(crate) fn end_position(self) -> u64 {
        self.position + self.len as u64
    }
}

/// A base's length and hash, and a check of those. With it, damage to them is not taken for
/// another base.
fn base_to_bytes(BaseId { len, hash }: BaseId) -> [u8; 14] {
    let mut bytes = [0; 14];
    bytes[..4].copy_from_slice(&(len as u32).to_le_bytes());
    bytes[4..12].copy_from_slice(&hash.to_le_bytes());
    let check = crc32fast::hash(&bytes[..12]) as u16;
    bytes[12..].copy_from_slice(&check.to_le_bytes());
    bytes
}

/// `next_byte` gives the input from `offset` on.
fn read_base(next_byte: impl FnMut() -> Result<u8, Error>, offset: u64) -> Result<BaseId, Error> {
    let bytes: ArrayVec<u8, 14> =
        iter::repeat_with(next_byte).take(14).collect::<Result<_, _>>()?;
    let len = u32::from_le_bytes(*array_at(&bytes, 0)).into();
    let base = BaseId { len, hash: u64::from_le_bytes(*array_at(&bytes, 4)) };
    let is_sound = len <= BaseId::MAX_LEN && *bytes == base_to_bytes(base);
    is_sound.then_some(base).ok_or(Damage::Base.at(offset))
}

pub(crate) fn base(version: Version) -> u8 {
    match version {
        Version::One => 1,
        Version::Two => 16,
    }
}

/// The version in which a chunk can begin with `byte`. The numbers are the valid sums of [`base`]
/// and flags, and the versions have none in common.
pub(crate) fn version_of_chunk(byte: u8) -> Option<Version> {
    match byte & !PATCH {
        1..=4 if byte & PATCH == 0 => Some(Version::One),
        16..=23 | 80..=87 | 144 | 148 | 208 | 212 => Some(Version::Two),
        _ => None,
    }
}

/// Encodes a length or position for version 2. The low bit says whether the other bits count
/// [`UNIT`]s or bytes.
fn scale(number: u64) -> u64 {
    if number.is_multiple_of(UNIT) { number / UNIT * 2 + 1 } else { number * 2 }
}

fn unscale(scaled: u64) -> Result<u64, Damage> {
    let number = (scaled / 2).saturating_mul(if scaled % 2 == 1 { UNIT } else { 1 });
    if number <= u64::MAX / 2 && scale(number) == scaled { Ok(number) } else { Err(Damage::Number) }
}

/// A chunk as it was found in the input.
#[derive(Clone, Copy)]
pub(crate) struct Chunk {
    pub header: ChunkHeader,
    pub checksum: u32,
    /// Where the header and the body begin in the compressed input.
    pub offset: u64,
    pub body_offset: u64,
}

impl Chunk {
    pub(crate) fn end_offset(&self) -> u64 {
        self.body_offset + self.header.body_len as u64
    }

    /// Adds the chunk's offsets to damage that showed while it was decoded.
    pub(crate) fn locate(&self, error: Error) -> Error {
        match error {
            Error::Damaged { offset, cause, .. } => {
                Error::Damaged { offset, cause, chunk: Some(self.offset..self.end_offset()) }
            }
            _ => error,
        }
    }
}

/// What follows a stream's start, or a chunk.
pub(crate) enum Part {
    Chunk(Chunk),
    End { total: u64 },
}

/// `next_byte` gives the input from `offset` on.
pub(crate) fn read_start(
    mut next_byte: impl FnMut() -> Result<u8, Error>,
    offset: u64,
) -> Result<Version, Error> {
    let mut found = ArrayVec::<u8, 4>::new();
    let outcome = MAGIC.iter().try_for_each(|_| next_byte().map(|byte| found.push(byte)));
    match outcome {
        Err(Error::Read(_)) => outcome?,
        _ if MAGIC.starts_with(&found) => outcome?,
        _ if offset == 0 => return Err(Error::NotHuff { looks_like: other_format(&found) }),
        _ => return Err(Error::TrailingJunk { offset }),
    }
    match next_byte()? {
        1 => Ok(Version::One),
        2 => Ok(Version::Two),
        value => Err(Error::Unsupported {
            offset: offset + MAGIC.len() as u64,
            field: "format version",
            value,
        }),
    }
}

/// `next_byte` gives the input from `offset` on. A chunk of version 1 is taken to be at `position`.
pub(crate) fn read_part(
    mut next_byte: impl FnMut() -> Result<u8, Error>,
    offset: u64,
    version: Version,
    mut position: u64,
) -> Result<Part, Error> {
    let here = Cell::new(offset);
    let mut byte = || next_byte().inspect(|_| here.set(here.get() + 1));
    let value = byte()?;
    if value == END {
        let total = varint::read(byte)?.map_err(|damage| damage.at(offset + 1))?;
        return Ok(Part::End { total });
    }
    let flags = value.wrapping_sub(base(version));
    if version_of_chunk(value) != Some(version) {
        if value == MAGIC[0]
            && MAGIC[1..].iter().all(|&next| byte().is_ok_and(|found| found == next))
        {
            return Err(Damage::Unfinished.at(offset));
        }
        return Err(Error::Unsupported { offset, field: "transform", value });
    }
    let transform = AnyTransform::read(flags, offset + 1, &mut byte)?;

    let base_offset = here.get();
    let base = (flags & PATCH != 0).then(|| read_base(&mut byte, base_offset)).transpose()?;

    let mut number = |check: &dyn Fn(u64) -> Result<u64, Damage>| {
        let offset = here.get();
        varint::read(&mut byte)?.and_then(check).map_err(|damage| damage.at(offset))
    };
    let within = |field, found, limit| Damage::check_length(field, found, limit).and(Ok(found));
    let read_window = |found| within("a window's size", unscale(found)?, *WINDOWS.end());
    let window =
        (flags & LONG != 0).then(|| number(&read_window)).transpose()?.map(|size| size as usize);
    // In a chunk with copies, the limit for planes applies only to the bytes that no copy covers.
    // That is checked when the copies are read.
    let is_part =
        window.is_none() && base.is_none() && transform.and_then(AnyTransform::planes).is_some();
    let limit = if is_part { MAX_V1_CHUNK } else { version.max_chunk_len() };
    let field = "a chunk's original length";
    let (len, limit) = match version {
        Version::One => (number(&|found| within(field, found, limit))?, limit as u64),
        Version::Two => {
            number(&|found| within(field, unscale(found)?, limit)).map(|len| (len, len))?
        }
    };
    let (len, limit) = (len as usize, limit as usize + BODY_SURPLUS);
    let body_len = number(&|found| within("a chunk's stored length", found, limit))? as usize;
    let (has_matches, is_sole) = (flags & LZ77 != 0, flags & SOLE != 0);
    if version.states_position() {
        position = if is_sole { 0 } else { number(&unscale)? };
    }
    let checksum = u32::from_le_bytes([byte()?, byte()?, byte()?, byte()?]);
    let header = ChunkHeader {
        version,
        transform,
        has_matches,
        is_sole,
        window,
        base,
        len,
        body_len,
        position,
    };
    Ok(Part::Chunk(Chunk { header, checksum, offset, body_offset: here.get() }))
}

/// Whether `bytes` begin with a stream's start, and a byte that may follow it. A shard whose fifth
/// byte is damaged into a version does not.
pub(crate) fn is_plain_start(bytes: &[u8]) -> bool {
    let Some(&[version, next]) = bytes.strip_prefix(&MAGIC).and_then(<[u8]>::first_chunk) else {
        return false;
    };
    match version_of_chunk(next) {
        Some(own) => own as u8 == version,
        None => next == END && (1..=2).contains(&version),
    }
}

/// Whether `bytes` begin with a stream's start, or with the signature of another format.
pub(crate) fn is_known_start(bytes: &[u8]) -> bool {
    is_plain_start(bytes) || other_format(bytes).is_some()
}
