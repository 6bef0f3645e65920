//! A hash of the bytes that pass through, to compare an input with its decoded output.

use std::{
    hash::Hasher,
    io::{self, Read, Write},
};

use twox_hash::XxHash3_64;

/// As a writer it hashes the bytes and drops them.
#[derive(Default)]
pub struct Digest(XxHash3_64);

impl Digest {
    pub fn value(&self) -> u64 {
        self.0.finish()
    }

    /// Hashes what is read from `input`.
    pub fn tap<R: Read>(&mut self, input: R) -> impl Read + use<'_, R> {
        Tap { input, digest: self }
    }
}

impl Write for Digest {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

struct Tap<'a, R> {
    input: R,
    digest: &'a mut Digest,
}

impl<R: Read> Read for Tap<'_, R> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let len = self.input.read(bytes)?;
        self.digest.write(&bytes[..len])
    }
}
