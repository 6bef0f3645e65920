//! Finding the chunks in compressed input.

use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};

use super::{
    CHUNK_LEN, Sizes,
    frame::{
        ChunkHeader, END, MAGIC, MAX_BODY_LEN, PLAIN, PLANES, REPEATS, REPEATS_IN_PLANES, VERSION,
    },
};
use crate::{Damage, Error, Transform, buffer::Buffer, varint};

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

/// Walks the chunks of one or more concatenated streams.
///
/// After each `next_chunk`, the caller reads, borrows or skips that chunk's body.
pub(super) struct FrameReader<R> {
    input: R,
    limit: u64,
    /// What has been passed so far.
    sizes: Sizes,
    /// The original bytes of the current stream so far; `None` between streams.
    position_in_stream: Option<u64>,
}

impl<R: BufRead> FrameReader<R> {
    /// Refuses chunks that would take the original bytes beyond `limit`.
    pub(super) fn new(input: R, limit: u64) -> Self {
        Self { input, limit, sizes: Sizes::default(), position_in_stream: None }
    }

    pub(super) fn sizes(&self) -> Sizes {
        self.sizes
    }

    pub(super) fn into_inner(self) -> R {
        self.input
    }

    /// The next chunk, or `None` where the input ends after a complete stream.
    pub(super) fn next_chunk(&mut self) -> Result<Option<Chunk>, Error> {
        loop {
            let offset = self.sizes.compressed;
            let Some(position) = self.position_in_stream else {
                if !self.read_start()? {
                    return Ok(None);
                }
                continue;
            };
            match self.byte()? {
                END => self.read_end(position, offset)?,
                kind @ (PLAIN | PLANES | REPEATS | REPEATS_IN_PLANES) => {
                    return self.read_chunk_header(kind, position, offset).map(Some);
                }
                value => return Err(Error::Unsupported { offset, field: "transform", value }),
            }
        }
    }

    /// Returns whether another stream begins.
    fn read_start(&mut self) -> Result<bool, Error> {
        let offset = self.sizes.compressed;
        let mut magic = Vec::with_capacity(MAGIC.len());
        self.input
            .by_ref()
            .take(MAGIC.len() as u64)
            .read_to_end(&mut magic)
            .map_err(Error::Read)?;
        self.sizes.compressed += magic.len() as u64;
        match (offset, MAGIC.starts_with(&magic)) {
            (0, false) => return Err(Error::NotHuff { looks_like: other_format(&magic) }),
            (_, false) if magic.iter().all(|&byte| byte == 0) && self.skip_padding()? => {
                return Ok(false);
            }
            (_, false) => return Err(Error::TrailingJunk { offset }),
            (1.., true) if magic.is_empty() => return Ok(false),
            (_, true) if magic.len() < MAGIC.len() => return Err(self.truncated()),
            (_, true) => {}
        }
        let offset = self.sizes.compressed;
        match self.byte()? {
            VERSION => self.position_in_stream = Some(0),
            value => return Err(Error::Unsupported { offset, field: "format version", value }),
        }
        Ok(true)
    }

    /// Whether only zeros are left, and end on a whole record. tar pads its output so for a tape or a FIFO.
    fn skip_padding(&mut self) -> Result<bool, Error> {
        const RECORD: u64 = 512;
        loop {
            match self.byte() {
                Ok(0) => {}
                Ok(_) => return Ok(false),
                Err(Error::Truncated { offset }) => return Ok(offset % RECORD == 0),
                Err(error) => return Err(error),
            }
        }
    }

    fn read_end(&mut self, found: u64, offset: u64) -> Result<(), Error> {
        let expected = self.number()?;
        if expected != found {
            return Err(Damage::TotalLength { expected, found }.at(offset));
        }
        self.position_in_stream = None;
        Ok(())
    }

    fn read_shape(&mut self) -> Result<Transform, Error> {
        let (offset, value) = (self.sizes.compressed, self.byte()?);
        Transform::from_byte(value).ok_or(Error::Unsupported { offset, field: "shape", value })
    }

    fn read_chunk_header(
        &mut self,
        kind: u8,
        position_in_stream: u64,
        offset: u64,
    ) -> Result<Chunk, Error> {
        let has_shape = matches!(kind, PLANES | REPEATS_IN_PLANES);
        let transform = has_shape.then(|| self.read_shape()).transpose()?;
        let len = self.length("a chunk's original length", CHUNK_LEN)?;
        let body_len = self.length("a chunk's stored length", MAX_BODY_LEN)?;
        let checksum = u32::from_le_bytes(self.bytes()?);
        if len as u64 > self.limit - self.sizes.original {
            return Err(Error::LimitExceeded { limit: self.limit });
        }
        self.sizes.original += len as u64;
        self.position_in_stream = Some(position_in_stream + len as u64);
        let has_repeats = matches!(kind, REPEATS | REPEATS_IN_PLANES);
        let header = ChunkHeader { transform, has_repeats, len, body_len };
        Ok(Chunk {
            header,
            checksum,
            offset,
            body_offset: self.sizes.compressed,
            position_in_stream,
        })
    }

    /// Replaces the contents of `body` with the chunk's.
    pub(super) fn read_body(&mut self, chunk: &Chunk, body: &mut Buffer) -> Result<(), Error> {
        body.clear();
        body.fill_from(&mut self.input, chunk.header.body_len).map_err(Error::Read)?;
        self.pass_body(chunk, body.len())
    }

    fn pass_body(&mut self, chunk: &Chunk, available: usize) -> Result<(), Error> {
        self.sizes.compressed += available as u64;
        if available < chunk.header.body_len { Err(self.truncated()) } else { Ok(()) }
    }

    fn length(&mut self, field: &'static str, limit: usize) -> Result<usize, Error> {
        let offset = self.sizes.compressed;
        Damage::check_length(field, self.number()?, limit).map_err(|damage| damage.at(offset))
    }

    fn number(&mut self) -> Result<u64, Error> {
        let offset = self.sizes.compressed;
        varint::read(|| self.byte())?.map_err(|damage| damage.at(offset))
    }

    fn bytes<const N: usize>(&mut self) -> Result<[u8; N], Error> {
        let mut bytes = [0; N];
        for byte in &mut bytes {
            *byte = self.byte()?;
        }
        Ok(bytes)
    }

    fn byte(&mut self) -> Result<u8, Error> {
        let next: Option<io::Result<u8>> = self.input.by_ref().bytes().next();
        let byte = next.ok_or_else(|| self.truncated())?.map_err(Error::Read)?;
        self.sizes.compressed += 1;
        Ok(byte)
    }

    fn truncated(&self) -> Error {
        Error::Truncated { offset: self.sizes.compressed }
    }
}

/// A place between two chunks, to which a [`FrameReader`] can return.
#[derive(Clone, Copy, Default)]
pub(super) struct Bookmark {
    pub sizes: Sizes,
    position_in_stream: Option<u64>,
}

impl<R: Read + Seek> FrameReader<BufReader<R>> {
    /// Hops over the chunk's body. It only seeks forward, unless the input is truncated.
    pub(super) fn skip_body(&mut self, chunk: &Chunk) -> Result<(), Error> {
        // Seeking past the end is no error, so the last byte is read.
        let skipped = chunk.header.body_len - 1;
        self.input.seek_relative(skipped as i64).map_err(Error::Read)?;
        self.sizes.compressed += skipped as u64;
        match self.byte() {
            Err(Error::Truncated { .. }) => {
                let position = self.input.stream_position().map_err(Error::Read)?;
                let end = self.input.seek(SeekFrom::End(0)).map_err(Error::Read)?;
                self.sizes.compressed =
                    self.sizes.compressed.saturating_sub(position.saturating_sub(end));
                Err(self.truncated())
            }
            outcome => outcome.map(drop),
        }
    }

    pub(super) fn bookmark(&self) -> Bookmark {
        Bookmark { sizes: self.sizes, position_in_stream: self.position_in_stream }
    }

    /// `origin` is where in the input this reader began.
    pub(super) fn go_to(&mut self, bookmark: Bookmark, origin: u64) -> Result<(), Error> {
        self.input
            .seek(SeekFrom::Start(origin + bookmark.sizes.compressed))
            .map_err(Error::Read)?;
        Bookmark { sizes: self.sizes, position_in_stream: self.position_in_stream } = bookmark;
        Ok(())
    }
}

impl<'a> FrameReader<&'a [u8]> {
    /// The chunk's body where it lies, without a copy.
    pub(super) fn borrow_body(&mut self, chunk: &Chunk) -> Result<&'a [u8], Error> {
        let (body, rest) = self.input.split_at(chunk.header.body_len.min(self.input.len()));
        self.input = rest;
        self.pass_body(chunk, body.len())?;
        Ok(body)
    }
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
