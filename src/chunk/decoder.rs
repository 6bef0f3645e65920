//! Decoding one chunk, and checking it.

use std::{hash::Hasher as _, mem, ops::Range};

use twox_hash::{
    XxHash3_64,
    xxhash3_64::{RawHasher, SecretBuffer},
};

use super::{
    body::{Body, LanesHeader, read_copies},
    history::{History, Pending, Uncopied, verify},
};
use crate::{
    block::{BlockScratch, Table},
    buffer::{Buffer, Scratch},
    error::{Damage, Error},
    frame::{Chunk, Hashed, blame},
    kernel::Kernel,
    lz77,
    options::Options,
    sorting::SortDecoder,
    transform::{Layout, MAX_PLANES, Workspace, long::Copies},
};

/// Decodes one chunk after another.
pub(crate) struct ChunkDecoder {
    kernel: Kernel,
    shared_tables: Vec<Table>,
    headers: BlockScratch,
    scratch: Scratch,
    lanes: Scratch,
    sections: Scratch,
    layout: Layout,
    workspace: Workspace,
    sort_decoder: SortDecoder,
    pub history: History,
    rest: Scratch,
}

impl From<&Options> for ChunkDecoder {
    fn from(options: &Options) -> Self {
        let shared_tables =
            options.shared_table.iter().chain(&options.fallback_tables).cloned().collect();
        Self {
            kernel: options.kernel,
            shared_tables,
            headers: BlockScratch::default(),
            scratch: Scratch::default(),
            lanes: Scratch::default(),
            sections: Scratch::default(),
            layout: Layout::default(),
            workspace: Workspace::default(),
            sort_decoder: SortDecoder::default(),
            history: History::new(options),
            rest: Scratch::default(),
        }
    }
}

impl ChunkDecoder {
    /// Appends the chunk's original bytes, or nothing unless they pass every check. Later chunks
    /// can copy from them once the history has been told to keep them.
    pub(crate) fn append(
        &mut self,
        chunk: &Chunk,
        body: &[u8],
        output: &mut Buffer,
    ) -> Result<(), Error> {
        let start = output.len();
        let decoded = self.decode(chunk, body, output.claim(chunk.header.len));
        if decoded.is_err() {
            output.truncate(start);
        }
        decoded
    }

    /// Fills `original`, which has the chunk's length, and checks it. An error leaves any bytes
    /// there.
    pub(crate) fn decode(
        &mut self,
        chunk: &Chunk,
        body: &[u8],
        original: &mut [u8],
    ) -> Result<(), Error> {
        let hashed = self.decode_unchecked(chunk, body, original);
        hashed
            .and_then(|hashed| verify(chunk, hashed, body, original))
            .map_err(|error| blame(chunk, body, error))
    }

    /// Decodes into the empty `output` as far as that needs no earlier chunk, so any thread can do
    /// it.
    pub(crate) fn decode_alone(
        &mut self,
        chunk: Chunk,
        body: &[u8],
        output: &mut Buffer,
    ) -> Result<Pending, Error> {
        let blame = |error| blame(&chunk, body, error);
        let copies = self.copies(&chunk, body).map_err(blame)?;
        let Some(copies) = copies.filter(|_| chunk.header.window.is_some()) else {
            return self.append(&chunk, body, output).map(|()| Pending { chunk, uncopied: None });
        };
        self.decode_rest(&chunk, body, output.claim(copies.rest_len)).map_err(blame)?;
        output.append(body);
        let uncopied = Uncopied { body_hash: XxHash3_64::oneshot(body), rest_len: copies.rest_len };
        Ok(Pending { chunk, uncopied: Some(uncopied) })
    }

    /// Replaces `text` by what a chunk with columns decodes to alone, and returns where each
    /// column's first value lies in it. Long copies are left out, and the checksum with them.
    pub(crate) fn first_values(
        &mut self,
        chunk: &Chunk,
        body: &[u8],
        text: &mut Buffer,
    ) -> Result<&[Option<Range<usize>>], Error> {
        text.clear();
        match self.copies(chunk, body)? {
            Some(copies) => _ = self.decode_rest(chunk, body, text.claim(copies.rest_len))?,
            None => self.append(chunk, body, text)?,
        }
        Ok(self.workspace.first_values())
    }

    /// As [`Self::decode`], without the checksum.
    pub(crate) fn decode_unchecked(
        &mut self,
        chunk: &Chunk,
        body: &[u8],
        original: &mut [u8],
    ) -> Result<Hashed, Error> {
        let Some(copies) = self.copies(chunk, body)? else {
            return self.decode_rest(chunk, body, original);
        };
        let mut scratch = mem::take(&mut self.rest);
        let rest = scratch.lend(copies.rest_len);
        let decoded = self.decode_rest(chunk, body, rest);
        let copied = decoded.and_then(|_| self.history.copy(chunk, copies, rest, original));
        self.rest = scratch;
        copied.map(|()| Hashed::default())
    }

    /// The chunk's long copies, or `None` if it has none.
    fn copies<'a>(&self, chunk: &Chunk, mut body: &'a [u8]) -> Result<Option<Copies<'a>>, Error> {
        self.history.check_options(chunk)?;
        let copies =
            read_copies(chunk.header, &mut body).map_err(|damage| damage.at(chunk.body_offset))?;
        Ok(copies.filter(|copies| copies.rest_len < chunk.header.len))
    }

    /// Fills `original` with all of the chunk that no copy covers.
    fn decode_rest(
        &mut self,
        chunk: &Chunk,
        bytes: &[u8],
        original: &mut [u8],
    ) -> Result<Hashed, Error> {
        let Self { shared_tables, headers, scratch, lanes, layout, sort_decoder, .. } = self;
        let mut body = Body::new(chunk, bytes, layout)?;
        let mut hashed = Hashed::default();
        let kernel = self.kernel;
        let header = chunk.header;
        let len = original.len();
        let locate = |damage: Damage| damage.at(chunk.offset);
        // LZ77's copy loop slows down near the end of its output. For a short chunk it is quicker
        // to decode into a larger buffer, and to copy the result.
        let is_direct =
            header.transform.is_none() && (!header.has_matches || len > lz77::OUTPUT_SPARE);
        let room = layout.ranges.last().map_or(len, |last| last.end)
            + layout.spare_len.max(lz77::OUTPUT_SPARE);
        let sections = if is_direct { &mut *original } else { self.sections.lend(room) };
        // A plane that is one stored block is not copied, but read from the body.
        let mut stored = [None; MAX_PLANES];
        for section in body.sections(layout) {
            let target = &mut sections[section.range.start..];
            if let Some(lanes_header) = body.begin(&section)? {
                let lanes = lanes.lend(lanes_header.total() + lz77::SPARE);
                while let Some(block) = body.next_block(headers)? {
                    block.decode(kernel, shared_tables, lanes, scratch)?;
                }
                let len = section.range.len();
                match lanes_header {
                    LanesHeader::Lz77(lengths) => {
                        let mut hasher = (is_direct && !header.version.has_crc())
                            .then(|| RawHasher::new(SecretBuffer::default()));
                        let hash = |bytes: &[u8]| {
                            if let Some(hasher) = &mut hasher {
                                hasher.write(bytes);
                            }
                        };
                        lz77::decode(kernel, lengths, lanes, target, len, hash).map_err(locate)?;
                        hashed.original = hasher.map(|hasher| hasher.finish());
                    }
                    LanesHeader::Sorted(header) => sort_decoder
                        .decode(kernel, &header, lanes, &mut target[..len])
                        .map_err(locate)?,
                }
            }
            while let Some(block) = body.next_block(headers)? {
                if header.version.has_crc() {
                    hashed.block_headers.update(block.header);
                }
                let planes = if section.listed.is_none() { &layout.ranges[..] } else { &[] };
                match planes.iter().position(|plane| *plane == block.range) {
                    Some(plane) if block.is_stored() => stored[plane] = Some(block.payload),
                    _ => block.decode(kernel, shared_tables, target, scratch)?,
                }
            }
        }
        body.finish()?;
        if let Some(transform) = header.transform {
            let sections = self.sections.lend(room);
            transform
                .undo(kernel, layout, sections, stored, original, &mut self.workspace)
                .map_err(locate)?;
        } else if !is_direct {
            original.copy_from_slice(self.sections.lend(len));
        }
        Ok(hashed)
    }
}
