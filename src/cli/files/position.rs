//! Where an input is being read. Its start can be kept, so that even a pipe can be read again.

use std::io::{self, Read, Seek};

use super::input::Input;

/// A seek only changes `offset`. The file follows with the next read.
#[derive(Default)]
pub(super) struct Position {
    /// Where the next read begins. It counts from where the input stood when it was opened.
    pub offset: u64,
    /// Where the file or the pipe stands.
    fetched: u64,
    /// The first bytes of the input.
    kept: Vec<u8>,
}

impl Position {
    /// What has been kept of the input's start.
    pub(super) fn kept(&self) -> &[u8] {
        &self.kept
    }

    /// Adds to that the `bytes` that a pipe has brought next, unless it would exceed `most`.
    pub(super) fn keep(&mut self, bytes: &[u8], most: usize) -> io::Result<()> {
        if self.fetched != self.kept.len() as u64 || self.kept.len() + bytes.len() > most {
            return Err(cannot_go_back());
        }
        self.kept.extend_from_slice(bytes);
        self.fetched += bytes.len() as u64;
        Ok(())
    }

    pub(super) fn read(&mut self, input: &Input, bytes: &mut [u8]) -> io::Result<usize> {
        let len = if self.offset < self.kept.len() as u64 {
            (&self.kept[self.offset as usize..]).read(bytes)?
        } else if self.catch_up(input)? {
            self.fetch(input, bytes)?
        } else {
            0
        };
        self.offset += len as u64;
        Ok(len)
    }

    /// Reads through a pipe, and returns its length.
    pub(super) fn find_end(&mut self, input: &Input) -> io::Result<u64> {
        self.skip_to(input, u64::MAX).map(|_| self.fetched)
    }

    /// Brings the file or the pipe to `offset`. Returns false if it ends before.
    fn catch_up(&mut self, input: &Input) -> io::Result<bool> {
        let distance = self.offset.wrapping_sub(self.fetched) as i64;
        if distance == 0 {
            Ok(true)
        } else if input.is_file() {
            (&input.file).seek_relative(distance)?;
            self.fetched = self.offset;
            Ok(true)
        } else if self.offset < self.fetched {
            Err(cannot_go_back())
        } else {
            self.skip_to(input, self.offset)
        }
    }

    fn skip_to(&mut self, input: &Input, target: u64) -> io::Result<bool> {
        let mut skipped = [0; 32 << 10];
        while self.fetched < target {
            let len = (target - self.fetched).min(skipped.len() as u64) as usize;
            if self.fetch(input, &mut skipped[..len])? == 0 {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn fetch(&mut self, input: &Input, bytes: &mut [u8]) -> io::Result<usize> {
        let len = input.read_patiently(bytes)?;
        let most = input.most_kept();
        if self.kept.len() > most {
            self.kept = Vec::new();
        } else if self.fetched == self.kept.len() as u64 && self.kept.len() + len <= most {
            self.kept.extend_from_slice(&bytes[..len]);
        }
        self.fetched += len as u64;
        Ok(len)
    }

    /// Lets `read` take bytes straight from a regular file. It returns how many.
    pub(super) fn read_directly(
        &mut self,
        input: &Input,
        read: impl FnOnce() -> io::Result<usize>,
    ) -> io::Result<usize> {
        self.catch_up(input)?;
        let len = read()?;
        self.offset += len as u64;
        self.fetched = self.offset;
        Ok(len)
    }
}

fn cannot_go_back() -> io::Error {
    io::Error::new(
        io::ErrorKind::NotSeekable,
        "earlier bytes are needed again; give a file, not a pipe",
    )
}
