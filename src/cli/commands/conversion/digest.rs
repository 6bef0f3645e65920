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

/// Hashes what is read through it, if it has a digest.
pub struct Tap<'a, R> {
    pub input: R,
    pub digest: Option<&'a mut Digest>,
}

impl<R: Read> Read for Tap<'_, R> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let len = self.input.read(bytes)?;
        self.digest.as_mut().map_or(Ok(len), |digest| digest.write(&bytes[..len]))
    }
}
