//! What surrounds the chunks' bodies: the start, chunk headers and the end marker.

use std::cell::Cell;

use arrayvec::ArrayVec;
use crc32fast::Hasher;

use crate::{
    block,
    error::{Damage, Error},
    transform::Transform,
    varint,
};

/// The most original bytes in a chunk, and what the encoder puts in each but the last.
pub(super) const CHUNK_LEN: usize = block::MAX_LEN;
/// Room for a chunk of stored blocks and their headers.
const MAX_BODY_LEN: usize = CHUNK_LEN + 4096;
/// No start, header or end marker has more bytes, valid or not.
pub(super) const MAX_PART_LEN: usize = 32;

/// The magic number, and the version.
pub(super) const START: [u8; 5] = *b"\x89HUF\x01";

/// The first byte of an end marker. Any other value begins a chunk and names its transform.
const END: u8 = 0;
const PLAIN: u8 = 1;
const PLANES: u8 = 2;
const LZ77: u8 = 3;
const LZ77_IN_PLANES: u8 = 4;

/// The sizes of the same data before and after compression.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Sizes {
    /// Bytes before compression.
    pub original: u64,
    /// Bytes after compression.
    pub compressed: u64,
}

pub(super) fn end(total_len: u64) -> ArrayVec<u8, MAX_PART_LEN> {
    let mut marker = ArrayVec::from_iter([END]);
    varint::write(total_len, &mut marker);
    marker
}

/// A chunk's header, up to its checksum.
#[derive(Clone, Copy)]
pub(super) struct ChunkHeader {
    pub transform: Option<Transform>,
    pub has_matches: bool,
    pub len: usize,
    pub body_len: usize,
}

impl ChunkHeader {
    /// A header has only one valid form, so these are also the bytes that it was read from.
    pub(super) fn to_bytes(self) -> ArrayVec<u8, MAX_PART_LEN> {
        let mut bytes = ArrayVec::from_iter([match (self.transform, self.has_matches) {
            (None, false) => PLAIN,
            (None, true) => LZ77,
            (Some(_), false) => PLANES,
            (Some(_), true) => LZ77_IN_PLANES,
        }]);
        bytes.extend(self.transform.map(Transform::to_byte));
        varint::write(self.len as u64, &mut bytes);
        varint::write(self.body_len as u64, &mut bytes);
        bytes
    }

    /// Completes the checksum of a chunk whose block headers `hasher` has seen, or with matches its
    /// whole body.
    ///
    /// The position catches chunks that were swapped, repeated or dropped. The rest is covered
    /// because a changed count or distance need not change the decoded bytes.
    pub(super) fn checksum(
        self,
        mut hasher: Hasher,
        position_in_stream: u64,
        original: &[u8],
    ) -> u32 {
        hasher.update(&self.to_bytes());
        hasher.update(&position_in_stream.to_le_bytes());
        hasher.update(original);
        hasher.finalize()
    }
}

/// A chunk as it was found in the input.
#[derive(Clone, Copy)]
pub(super) struct Chunk {
    pub header: ChunkHeader,
    pub checksum: u32,
    /// Where the header and the body begin in the compressed input.
    pub offset: u64,
    pub body_offset: u64,
    /// The original bytes that precede this chunk in its stream.
    pub position_in_stream: u64,
}

impl Chunk {
    pub(super) fn end_offset(&self) -> u64 {
        self.body_offset + self.header.body_len as u64
    }
}

/// What follows a stream's start, or a chunk.
pub(super) enum Part {
    Chunk(Chunk),
    End { total: u64 },
}

/// `next_byte` gives the input from `offset` on.
pub(super) fn read_start(
    mut next_byte: impl FnMut() -> Result<u8, Error>,
    offset: u64,
) -> Result<(), Error> {
    let [magic @ .., version] = START;
    let mut found = ArrayVec::<u8, 4>::new();
    let outcome = magic.iter().try_for_each(|_| next_byte().map(|byte| found.push(byte)));
    match outcome {
        Err(Error::Read(_)) => return outcome,
        _ if magic.starts_with(&found) => outcome?,
        _ if offset == 0 => return Err(Error::NotHuff { looks_like: other_format(&found) }),
        _ => return Err(Error::TrailingJunk { offset }),
    }
    match next_byte()? {
        value if value == version => Ok(()),
        value => Err(Error::Unsupported {
            offset: offset + magic.len() as u64,
            field: "format version",
            value,
        }),
    }
}

/// `next_byte` gives the input from `offset` on.
pub(super) fn read_part(
    mut next_byte: impl FnMut() -> Result<u8, Error>,
    offset: u64,
    position_in_stream: u64,
) -> Result<Part, Error> {
    let here = Cell::new(offset);
    let mut byte = || next_byte().inspect(|_| here.set(here.get() + 1));
    let kind = byte()?;
    let transform = match kind {
        END => {
            return varint::read(byte)?
                .map(|total| Part::End { total })
                .map_err(|damage| damage.at(offset + 1));
        }
        PLAIN | LZ77 => None,
        PLANES | LZ77_IN_PLANES => {
            let value = byte()?;
            let unknown = Error::Unsupported { offset: offset + 1, field: "shape", value };
            Some(Transform::from_byte(value).ok_or(unknown)?)
        }
        value => return Err(Error::Unsupported { offset, field: "transform", value }),
    };
    let mut length = |field, limit| {
        let offset = here.get();
        let checked =
            varint::read(&mut byte)?.and_then(|found| Damage::check_length(field, found, limit));
        checked.map_err(|damage| damage.at(offset))
    };
    let len = length("a chunk's original length", CHUNK_LEN)?;
    let body_len = length("a chunk's stored length", MAX_BODY_LEN)?;
    let checksum = u32::from_le_bytes([byte()?, byte()?, byte()?, byte()?]);
    let header = ChunkHeader {
        transform,
        has_matches: matches!(kind, LZ77 | LZ77_IN_PLANES),
        len,
        body_len,
    };
    Ok(Part::Chunk(Chunk { header, checksum, offset, body_offset: here.get(), position_in_stream }))
}

/// Names the format that begins with these four bytes.
fn other_format(magic: &[u8]) -> Option<&'static str> {
    match magic {
        [0x1F, 0x8B, ..] => Some("gzip"),
        [0x28, 0xB5, 0x2F, 0xFD] | [0x50..=0x5F, 0x2A, 0x4D, 0x18] => Some("zstd"),
        b"\xFD7zX" => Some("xz"),
        [b'B', b'Z', b'h', b'1'..=b'9'] => Some("bzip2"),
        b"PK\x03\x04" | b"PK\x05\x06" | b"PK\x07\x08" => Some("zip"),
        b"\x04\x22\x4D\x18" => Some("lz4"),
        _ => None,
    }
}
