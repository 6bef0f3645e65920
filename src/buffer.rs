//! Byte buffers that are reused without being zeroed again.

use std::{
    collections::TryReserveError,
    convert::Infallible,
    io::{self, Read},
    mem,
    ops::{Deref, DerefMut},
};

use crate::error::Error;

/// Like a `Vec<u8>`, but it remembers that the bytes past its length are already initialised.
#[derive(Default)]
pub(crate) struct Buffer {
    storage: Vec<u8>,
    len: usize,
}

impl Buffer {
    /// An empty buffer that takes over the memory of `storage`.
    pub(crate) fn reusing(storage: Vec<u8>) -> Self {
        Self { storage, len: 0 }
    }

    pub(crate) fn into_vec(mut self) -> Vec<u8> {
        self.storage.truncate(self.len);
        self.storage
    }

    pub(crate) fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
    }

    pub(crate) fn clear(&mut self) {
        self.len = 0;
    }

    pub(crate) fn remove_front(&mut self, len: usize) {
        self.copy_within(len.., 0);
        self.len -= len;
    }

    /// Makes sure that claiming `len` bytes will not run out of memory.
    pub(crate) fn try_reserve(&mut self, len: usize) -> Result<(), TryReserveError> {
        self.storage.try_reserve((self.len + len).saturating_sub(self.storage.len()))
    }

    /// Appends `len` bytes of stale content, all of which the caller must overwrite.
    #[inline]
    pub(crate) fn claim(&mut self, len: usize) -> &mut [u8] {
        let start = self.len;
        self.len += len;
        if self.storage.len() < self.len {
            self.grow(start);
        }
        &mut self.storage[start..self.len]
    }

    #[cold]
    fn grow(&mut self, kept: usize) {
        if 8 * kept < self.len && self.storage.capacity() < self.len {
            // There is little to copy, so it takes a fresh zeroed allocation. Unlike `resize`, that
            // costs nothing for the pages that stay untouched. It is at least a quarter larger, so
            // that slightly longer inputs do not each need a new one.
            let fresh = vec![0; self.len.max(self.storage.len() * 5 / 4)];
            let old = mem::replace(&mut self.storage, fresh);
            self.storage[..kept].copy_from_slice(&old[..kept]);
        } else {
            self.storage.resize(self.len, 0);
        }
    }

    pub(crate) fn append(&mut self, bytes: &[u8]) {
        self.claim(bytes.len()).copy_from_slice(bytes);
    }

    /// Reads until the buffer holds `len` bytes or the input ends.
    pub(crate) fn fill_from(
        &mut self,
        input: &mut (impl Supply + ?Sized),
        len: usize,
    ) -> Result<(), Error> {
        self.fill_between(input, len, len)
    }

    /// As [`Self::fill_from`] with `least`, but it takes up to `most` if they come in the same read.
    pub(crate) fn fill_between(
        &mut self,
        input: &mut (impl Supply + ?Sized),
        least: usize,
        most: usize,
    ) -> Result<(), Error> {
        // The buffer grows as the bytes arrive, so that a small input needs little memory. It grows
        // in large steps, so that a large input is seldom moved.
        const FIRST_READ: usize = 32 << 10;
        const GROWTH: usize = 16;
        while self.len < least {
            let start = self.len;
            let room = match self.storage.len() {
                known if known > start => known,
                _ => FIRST_READ.max(GROWTH * start),
            };
            let outcome = input.supply(self.claim(room.min(most) - start));
            self.truncate(start + outcome.as_ref().map_or(0, |&count| count));
            if outcome? == 0 {
                break;
            }
        }
        Ok(())
    }
}

/// Like `Read`, but it fails with the library's errors, as the layers of a decoder do.
pub(crate) trait Supply {
    /// Fills the front of `room`, which is not empty, and returns how much. 0 means the end.
    fn supply(&mut self, room: &mut [u8]) -> Result<usize, Error>;
}

impl<R: Read> Supply for R {
    fn supply(&mut self, room: &mut [u8]) -> Result<usize, Error> {
        loop {
            match self.read(room) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                outcome => return outcome.map_err(Error::Read),
            }
        }
    }
}

impl Extend<u8> for Buffer {
    #[inline]
    fn extend<I: IntoIterator<Item = u8>>(&mut self, bytes: I) {
        for byte in bytes {
            self.claim(1)[0] = byte;
        }
    }
}

impl Deref for Buffer {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.storage[..self.len]
    }
}

impl DerefMut for Buffer {
    fn deref_mut(&mut self) -> &mut [u8] {
        &mut self.storage[..self.len]
    }
}

/// Where output is appended: a buffer, which grows, or what is left of a slice, which may run out.
pub(crate) trait Append {
    type Error;

    /// Appends `len` bytes of stale content, all of which the caller must overwrite.
    fn room(&mut self, len: usize) -> Result<&mut [u8], Self::Error>;

    fn append(&mut self, bytes: &[u8]) -> Result<(), Self::Error> {
        self.room(bytes.len())?.copy_from_slice(bytes);
        Ok(())
    }
}

impl Append for Buffer {
    type Error = Infallible;

    fn room(&mut self, len: usize) -> Result<&mut [u8], Infallible> {
        Ok(self.claim(len))
    }
}

impl Append for &mut [u8] {
    type Error = ();

    fn room(&mut self, len: usize) -> Result<&mut [u8], ()> {
        self.split_off_mut(..len).ok_or(())
    }
}

/// Reusable bytes that start on a cache line. They hold whatever the last user left.
#[derive(Default)]
pub(crate) struct Scratch(Vec<u8>);

impl Scratch {
    /// Lends `len` bytes, growing only when more are asked for than ever before.
    pub(crate) fn lend(&mut self, len: usize) -> &mut [u8] {
        const CACHE_LINE: usize = 64;
        if self.0.len() < len + CACHE_LINE {
            if 4 * self.0.len() < len {
                // A fresh zeroed allocation costs nothing for the pages that stay untouched.
                self.0 = vec![0; len + CACHE_LINE];
            } else {
                // Growing in place keeps the pages that have been touched. Growing by at least an eighth
                // keeps it rare.
                self.0.reserve_exact((len + CACHE_LINE).max(self.0.len() / 8 * 9) - self.0.len());
                self.0.resize(self.0.capacity(), 0);
            }
        }
        let misalignment = self.0.as_ptr().addr().wrapping_neg() % CACHE_LINE;
        &mut self.0[misalignment..][..len]
    }
}
