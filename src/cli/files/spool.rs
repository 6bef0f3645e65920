//! Copying compressed input to a temporary file, so that a pipe can be read several times.

use std::{
    fs::File,
    io::{self, Read, Seek, Write},
};

use anyhow::{Context, Result};

/// A temporary file with all the bytes of `input`, which are huff's.
pub fn spool(input: impl Read) -> Result<File> {
    let mut copy = tempfile::tempfile().context("cannot make a temporary copy")?;
    // Walking the chunks stops at the first sign of junk, however much of it follows.
    huff::rewrap(Copying { input, copy: &copy }, io::sink(), &huff::Options::new())?;
    copy.rewind()?;
    Ok(copy)
}

struct Copying<'a, R> {
    input: R,
    copy: &'a File,
}

impl<R: Read> Read for Copying<'_, R> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let len = self.input.read(bytes)?;
        self.copy.write_all(&bytes[..len]).map(|()| len)
    }
}
