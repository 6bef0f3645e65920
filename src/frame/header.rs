//! A stream's start, the header of each chunk, and the end marker.

use arrayvec::ArrayVec;

use super::other_formats::{LONGEST_SIGNATURE, other_format};
use crate::{
    base_id::BaseId,
    error::{Damage, Error},
    lookahead::Peek,
    lz77,
    transform::{AnyTransform, long::WINDOWS},
    varint,
    version::Version,
};

/// The most original bytes in a chunk with planes. In both versions, that is version 1's limit.
pub(crate) const MAX_PLANES_LEN: usize = Version::One.max_chunk_len();
/// The most original bytes in any chunk.
pub(crate) const MAX_CHUNK: usize = Version::Two.max_chunk_len();
/// How much longer than that limit a body may be, for the headers of stored blocks.
pub(crate) const BODY_SURPLUS: usize = 4096;
/// No start, header or end marker has more bytes, valid or not.
pub(crate) const MAX_PART_LEN: usize = 64;

const _: () = assert!(MAX_CHUNK <= lz77::MAX_LEN);

pub(crate) const MAGIC: [u8; 4] = *b"\x89HUF";
/// The magic number and the version.
pub(crate) const START_LEN: u64 = MAGIC.len() as u64 + 1;

/// The first byte of an end marker. Any other value begins a chunk.
const END: u8 = 0;
/// A chunk's first byte is its version's [`first_byte`], plus these flags and its transform's.
const LZ77: u8 = 2;
const SOLE: u8 = 4;
const SORTED: u8 = 8;
const PATCH: u8 = 32;
const LONG: u8 = 64;
/// Version 2 writes a length or position that is a multiple of this in fewer bytes.
const ROUND: u64 = 64 << 10;
/// In place of a base's length, this says that the length follows in eight bytes.
const LARGE_BASE: u32 = u32::MAX;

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
    /// Whether any of its sections may be sorted.
    pub has_sorting: bool,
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
            + SORTED * u8::from(self.has_sorting)
            + SOLE * u8::from(self.is_sole)
            + PATCH * u8::from(self.base.is_some())
            + LONG * u8::from(self.window.is_some());
        let mut bytes = ArrayVec::from_iter([first_byte(self.version) + flags]);
        bytes.extend(parameter);
        if let Some(base) = self.base {
            bytes.extend(base_to_bytes(base));
        }
        if let Some(window) = self.window {
            varint::write(scale(window as u64), &mut bytes);
        }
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

/// A base's length and hash, and a check of those two. Without the check, a damaged header would
/// seem to ask for another base.
fn base_to_bytes(BaseId { len, hash }: BaseId) -> ArrayVec<u8, MAX_PART_LEN> {
    let mut bytes = ArrayVec::new();
    if len <= BaseId::MAX_SMALL_LEN {
        bytes.extend((len as u32).to_le_bytes());
    } else {
        bytes.extend(LARGE_BASE.to_le_bytes());
        bytes.extend(len.to_le_bytes());
    }
    bytes.extend(hash.to_le_bytes());
    bytes.extend((crc32fast::hash(&bytes) as u16).to_le_bytes());
    bytes
}

/// The first byte of a chunk without any flag.
pub(crate) fn first_byte(version: Version) -> u8 {
    match version {
        Version::One => 1,
        Version::Two => 16,
    }
}

/// The version in which a chunk can begin with `byte`. The numbers are the valid sums of
/// [`first_byte`] and flags, and the versions have none in common.
pub(crate) fn version_of_chunk(byte: u8) -> Option<Version> {
    match byte & !PATCH {
        1..=4 if byte & PATCH == 0 => Some(Version::One),
        16..=23 | 80..=87 | 144 | 148 | 208 | 212 => Some(Version::Two),
        24 | 28 | 88 | 92 | 152 | 156 | 216 | 220 => Some(Version::Two),
        _ => None,
    }
}

/// Whether a chunk without sorting can begin with `byte`.
pub(crate) fn begins_unsorted_chunk(byte: u8) -> bool {
    version_of_chunk(byte).is_some() && byte & SORTED == 0
}

/// Encodes a length or position for version 2. The low bit says whether the other bits count
/// multiples of [`ROUND`] or bytes.
fn scale(number: u64) -> u64 {
    if number.is_multiple_of(ROUND) { number / ROUND * 2 + 1 } else { number * 2 }
}

fn unscale(scaled: u64) -> Result<u64, Damage> {
    let number = (scaled / 2).saturating_mul(if scaled % 2 == 1 { ROUND } else { 1 });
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

    pub(crate) fn position(&self) -> StreamPosition {
        StreamPosition { version: self.header.version, position: self.header.position }
    }

    /// Checks that the chunk is the one that follows `expected` original bytes of its stream.
    pub(crate) fn check_position(&self, expected: u64) -> Result<(), Error> {
        let found = self.header.position;
        if found == expected {
            Ok(())
        } else {
            Err(Damage::Position { expected, found }.at(self.offset))
        }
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

/// A point in a stream: its version, and the original bytes before that point.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct StreamPosition {
    pub version: Version,
    pub position: u64,
}

/// What follows a stream's start, or a chunk.
pub(crate) enum Part {
    Chunk(Chunk),
    End(EndMarker),
}

/// An end marker as it was found in the input.
#[derive(Clone, Copy)]
pub(crate) struct EndMarker {
    /// The original bytes that it says its stream has.
    pub total: u64,
    pub end_offset: u64,
}

impl EndMarker {
    /// Checks that the marker, which stands at `offset`, follows `found` original bytes.
    pub(crate) fn check_total(self, found: u64, offset: u64) -> Result<(), Error> {
        if found == self.total {
            Ok(())
        } else {
            Err(Damage::TotalLength { expected: self.total, found }.at(offset))
        }
    }
}

/// Reads the magic number and the version at `offset`.
pub(super) fn read_start(input: &mut (impl Peek + ?Sized), offset: u64) -> Result<Version, Error> {
    let bytes = input.peek_up_to(offset, START_LEN as usize)?;
    match bytes.strip_prefix(&MAGIC) {
        Some(&[byte]) if let Some(version) = Version::from_byte(byte) => Ok(version),
        Some(&[value]) => {
            let offset = offset + MAGIC.len() as u64;
            Err(Error::Unsupported { offset, field: "format version", value })
        }
        _ if MAGIC.starts_with(bytes) => {
            Err(Error::Truncated { offset: offset + bytes.len() as u64 })
        }
        _ if offset == 0 => {
            Err(Error::NotHuff { looks_like: other_format(&bytes[..bytes.len().min(MAGIC.len())]) })
        }
        _ => Err(Error::TrailingJunk { offset }),
    }
}

/// Reads the chunk header or end marker at `offset`, and no byte after it. A chunk of version 1
/// states no position, so it is taken to be at the `expected` one.
pub(crate) fn read_part(
    input: &mut (impl Peek + ?Sized),
    offset: u64,
    expected: StreamPosition,
) -> Result<Part, Error> {
    let mut fields = Fields { input, offset };
    match fields.byte()? {
        END => Ok(Part::End(EndMarker { total: fields.number(Ok)?, end_offset: fields.offset })),
        value if version_of_chunk(value) == Some(expected.version) => {
            read_chunk(input, offset, value, expected).map(Part::Chunk)
        }
        value if value == MAGIC[0] && input.has_at(offset, &MAGIC)? => {
            Err(Damage::Unfinished.at(offset))
        }
        value => Err(Error::Unsupported { offset, field: "transform", value }),
    }
}

/// Reads the header of the chunk at `offset`, whose first byte is taken to be `first`.
pub(crate) fn read_chunk(
    input: &mut (impl Peek + ?Sized),
    offset: u64,
    first: u8,
    expected: StreamPosition,
) -> Result<Chunk, Error> {
    let version = expected.version;
    let flags = first - first_byte(version);
    let mut fields = Fields { input, offset: offset + 1 };
    let transform = AnyTransform::read(flags, fields.offset, || fields.byte())?;
    let base = if flags & PATCH != 0 { Some(fields.base()?) } else { None };
    let window = if flags & LONG != 0 {
        Some(fields.length("a window's size", unscale, *WINDOWS.end())?)
    } else {
        None
    };
    // In a chunk with copies, the limit for planes applies only to the bytes that no copy covers.
    // That is checked when the copies are read.
    let is_all_planes =
        window.is_none() && base.is_none() && transform.and_then(AnyTransform::planes).is_some();
    let max_len = if is_all_planes { MAX_PLANES_LEN } else { version.max_chunk_len() };
    let is_scaled = version.states_position();
    let decode_len = |number| if is_scaled { unscale(number) } else { Ok(number) };
    let len = fields.length("a chunk's original length", decode_len, max_len)?;
    let max_body_len = BODY_SURPLUS + if version == Version::One { max_len } else { len };
    let body_len = fields.length("a chunk's stored length", Ok, max_body_len)?;
    let is_sole = flags & SOLE != 0;
    let position = match version {
        Version::One => expected.position,
        Version::Two if is_sole => 0,
        Version::Two => fields.number(unscale)?,
    };
    let checksum = u32::from_le_bytes(fields.array()?);
    let header = ChunkHeader {
        version,
        transform,
        has_matches: flags & LZ77 != 0,
        has_sorting: flags & SORTED != 0,
        is_sole,
        window,
        base,
        len,
        body_len,
        position,
    };
    Ok(Chunk { header, checksum, offset, body_offset: fields.offset })
}

/// Reads the fields of a header one after another.
struct Fields<'a, P: ?Sized> {
    input: &'a mut P,
    /// Where the next field begins.
    offset: u64,
}

impl<P: Peek + ?Sized> Fields<'_, P> {
    fn array<const LEN: usize>(&mut self) -> Result<[u8; LEN], Error> {
        let bytes = self.input.peek_at(self.offset, LEN)?;
        let Some(&array) = bytes.first_chunk() else {
            return Err(Error::Truncated { offset: self.offset + bytes.len() as u64 });
        };
        self.offset += LEN as u64;
        Ok(array)
    }

    fn byte(&mut self) -> Result<u8, Error> {
        self.array().map(|[byte]| byte)
    }

    /// A varint, as `decode` interprets it.
    fn number<T>(&mut self, decode: impl FnOnce(u64) -> Result<T, Damage>) -> Result<T, Error> {
        let offset = self.offset;
        varint::read(|| self.byte())?.and_then(decode).map_err(|damage| damage.at(offset))
    }

    /// A number that must lie in `1..=limit`.
    fn length(
        &mut self,
        field: &'static str,
        decode: impl FnOnce(u64) -> Result<u64, Damage>,
        limit: usize,
    ) -> Result<usize, Error> {
        self.number(|number| Damage::check_length(field, decode(number)?, limit))
    }

    fn base(&mut self) -> Result<BaseId, Error> {
        let offset = self.offset;
        let len = match u32::from_le_bytes(self.array()?) {
            LARGE_BASE => u64::from_le_bytes(self.array()?),
            len => len.into(),
        };
        let base = BaseId { len, hash: u64::from_le_bytes(self.array()?) };
        let _check: [u8; 2] = self.array()?;
        // A description has only one valid form, and this compares the check too.
        if len > BaseId::MAX_LEN
            || *self.input.peek_up_to(offset, (self.offset - offset) as usize)?
                != *base_to_bytes(base)
        {
            return Err(Damage::Base.at(offset));
        }
        Ok(base)
    }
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

/// Whether a stream's start or the signature of another format stands at `offset`.
pub(crate) fn is_known_start(input: &mut impl Peek, offset: u64) -> Result<bool, Error> {
    let bytes = input.peek_up_to(offset, LONGEST_SIGNATURE)?;
    Ok(is_plain_start(bytes) || other_format(bytes).is_some())
}
