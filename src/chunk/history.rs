//! The last step of decoding a chunk with a window, which needs the chunks before it.

use std::mem;

use super::body::read_copies;
use crate::{
    buffer::Buffer,
    error::{Damage, Error},
    frame::{Chunk, ChunkHeader, Hashed, MAX_V1_CHUNK, blame, checksum},
    options::Options,
    transform::{
        AnyTransform,
        long::{Base, Copies, Window},
    },
};

/// A chunk that has been decoded as far as it can be alone.
pub(crate) struct Pending {
    pub(super) chunk: Chunk,
    /// If its copies are still to be made: the hash of its body, and the length of its rest. Its
    /// buffer then holds the rest and the body.
    pub(super) unchecked: Option<(u64, usize)>,
}

impl Pending {
    /// Whether its buffer holds the original bytes already.
    pub(crate) fn is_complete(&self) -> bool {
        self.unchecked.is_none()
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
        let (window, spare) = Default::default();
        Self { window, options: options.clone(), spare }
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
        let too_large = chunk.header.window.filter(|&window| window > self.options.window_limit());
        too_large.map_or(Ok(()), |window| {
            Err(Error::WindowTooLarge {
                offset: chunk.offset,
                window: window as u64,
                limit: self.options.window_limit() as u64,
            })
        })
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
            .and_then(|()| copies.undo(rest, (&self.window, base), original))
            .map_err(|damage| damage.at(chunk.offset))
    }

    /// Takes in a sound chunk.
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

    /// Turns `bytes` into the chunk's original ones, and takes those in.
    pub(crate) fn finish(
        &mut self,
        Pending { chunk, unchecked }: Pending,
        bytes: &mut Buffer,
    ) -> Result<(), Error> {
        if let Some((hash, rest_len)) = unchecked {
            let (mut original, (rest, body)) =
                (mem::take(&mut self.spare), bytes.split_at(rest_len));
            let copies = read_copies(chunk.header, &mut { body })
                .ok()
                .flatten()
                .expect("it was read before");
            original.clear();
            let hashed = Hashed { body: Some(hash), ..Hashed::default() };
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

/// The most bytes that a thread's buffers take for such chunks: the body, its lanes and two
/// outputs, and planes or the sections of columns, and with copies one more output.
pub(crate) fn decoding_memory(header @ ChunkHeader { len, transform, .. }: ChunkHeader) -> usize {
    let is_listed = transform.is_some_and(AnyTransform::lists_sections);
    4 * len
        + len * usize::from(header.has_copies())
        + if is_listed { 3 * len } else { 2 * len.min(MAX_V1_CHUNK) }
}
