//! The last step of decoding a chunk with a window, which needs the chunks before it.

use std::mem;

use super::body::read_copies;
use crate::{
    buffer::Buffer,
    error::{Damage, Error},
    frame::{Chunk, ChunkHeader, Hashed, MAX_PLANES_LEN, blame, checksum},
    options::Options,
    sorting,
    transform::{
        AnyTransform, MAX_GROWTH,
        long::{Base, Copies, Window},
    },
};

/// A chunk that has been decoded as far as it can be alone.
pub(crate) struct Pending {
    pub(super) chunk: Chunk,
    pub(super) uncopied: Option<Uncopied>,
}

/// A chunk whose copies are still to be made. Its buffer holds the bytes that no copy covers, and
/// then its body.
pub(super) struct Uncopied {
    pub body_hash: u64,
    pub rest_len: usize,
}

impl Pending {
    /// Whether its buffer holds the original bytes already.
    pub(crate) fn is_complete(&self) -> bool {
        self.uncopied.is_none()
    }
}

/// What a stream's earlier chunks have decoded to.
pub(crate) struct History {
    pub window: Window,
    options: Options,
    spare: Buffer,
}

impl History {
    pub(crate) fn new(options: &Options) -> Self {
        Self { window: Window::default(), options: options.clone(), spare: Buffer::default() }
    }

    /// Checks that the options allow the chunk's window, and have its base.
    pub(super) fn check_options(&self, chunk: &Chunk) -> Result<(), Error> {
        if let Some(needed) = chunk.header.base
            && self.options.find_base(needed).is_none()
        {
            return Err(match &self.options.base {
                Some(given) => Error::WrongBase { needed, given: given.id() },
                None => Error::MissingBase { needed },
            });
        }
        let limit = self.options.window_limit();
        match chunk.header.window {
            Some(window) if window > limit => Err(Error::WindowTooLarge {
                offset: chunk.offset,
                window: window as u64,
                limit: limit as u64,
            }),
            _ => Ok(()),
        }
    }

    /// Checks that the copies of a chunk can be made. A malformed list is left for decoding to
    /// name.
    pub(crate) fn check_sources(&self, chunk: &Chunk, mut body: &[u8]) -> Result<(), Damage> {
        match read_copies(chunk.header, &mut body) {
            Ok(Some(copies)) if copies.rest_len < chunk.header.len => {
                let is_same = chunk.header.window == Some(self.window.size());
                copies.check_sources(is_same.then_some(&self.window))
            }
            _ => Ok(()),
        }
    }

    /// Fills `original` from the `rest` and the copies.
    pub(super) fn copy(
        &self,
        chunk: &Chunk,
        copies: Copies<'_>,
        rest: &[u8],
        original: &mut [u8],
    ) -> Result<(), Error> {
        let base = chunk.header.base.and_then(|needed| self.options.find_base(needed));
        let base = base.map_or(&[][..], Base::bytes);
        let checked = self.check_sources(chunk, copies.list);
        checked
            .and_then(|()| copies.undo(rest, &self.window, base, original))
            .map_err(|damage| damage.at(chunk.offset))
    }

    /// Adds an intact chunk to the window.
    pub(crate) fn keep(&mut self, chunk: &Chunk, original: &[u8]) -> Result<(), Error> {
        let position = chunk.header.position;
        match chunk.header.window.filter(|_| !chunk.header.is_sole) {
            Some(size) => {
                let limit = self.options.memory_for_window(decoding_memory(chunk.header));
                self.window.reserve(size, position, original.len(), limit)?;
                self.window.append(size, position, original);
            }
            None => self.window.clear(),
        }
        Ok(())
    }

    /// Makes any copies that `bytes` still lack, and adds the finished chunk to the window.
    pub(crate) fn finish(&mut self, pending: Pending, bytes: &mut Buffer) -> Result<(), Error> {
        let chunk = pending.chunk;
        if let Some(Uncopied { body_hash, rest_len }) = pending.uncopied {
            let mut original = mem::take(&mut self.spare);
            let (rest, body) = bytes.split_at(rest_len);
            let copies = read_copies(chunk.header, &mut { body })
                .ok()
                .flatten()
                .expect("it was read before");
            original.clear();
            let hashed = Hashed { body: Some(body_hash), ..Hashed::default() };
            self.copy(&chunk, copies, rest, original.claim(chunk.header.len))
                .and_then(|()| verify(&chunk, hashed, body, &original))
                .map_err(|error| blame(&chunk, body, error))?;
            self.spare = mem::replace(bytes, original);
        }
        self.keep(&chunk, bytes)
    }
}

/// Compares a chunk's checksum.
pub(super) fn verify(
    chunk: &Chunk,
    hashed: Hashed,
    body: &[u8],
    original: &[u8],
) -> Result<(), Error> {
    match checksum(chunk.header, hashed, body, original) {
        found if found == chunk.checksum => Ok(()),
        found => Err(Damage::Checksum { expected: chunk.checksum, found }.at(chunk.offset)),
    }
}

/// The most bytes that a thread's buffers take while it decodes chunks like this one.
pub(crate) fn decoding_memory(header: ChunkHeader) -> usize {
    // The body, its lanes, and two outputs.
    let always = 4 * header.len;
    let for_copies = if header.has_copies() { header.len } else { 0 };
    let for_transform = match header.transform {
        Some(AnyTransform::Columns(_)) => MAX_GROWTH * header.len,
        _ => 2 * header.len.min(MAX_PLANES_LEN),
    };
    let for_sorting = if header.has_sorting { sorting::DECODING_MEMORY * header.len } else { 0 };
    always + for_copies + for_transform + for_sorting
}
