//! Looking at the start of an input before it is read, without holding up a live pipe.

use std::{
    io::{self, Read, Seek, SeekFrom},
    time::{Duration, Instant},
};

use super::{input::Input, reading::MOST_KEPT_OF_A_PIPE};

/// How long a look ahead waits for more of a pipe, once it has enough to go on.
const PATIENCE: Duration = Duration::from_millis(100);

impl Input {
    /// The first `len` bytes, or all that there are. The input is left at its start.
    pub fn peek(&self, len: usize) -> io::Result<Vec<u8>> {
        let mut start = Vec::new();
        self.look_ahead(|_| false, |input| input.take(len as u64).read_to_end(&mut start))?;
        Ok(start)
    }

    /// Lets `look` read and seek from the start on, and then goes back there.
    ///
    /// A live pipe may bring no more for hours. So for `look` it ends after a moment, if what it
    /// has brought `is_enough`.
    pub fn look_ahead<T>(
        &self,
        is_enough: impl Fn(&[u8]) -> bool,
        look: impl FnOnce(&mut LookAhead<'_>) -> T,
    ) -> T {
        let _kept = self.keep_start();
        self.restart();
        let found = look(&mut LookAhead { input: self, is_enough: &is_enough, deadline: None });
        self.restart();
        found
    }
}

/// An input as [`Input::look_ahead`] shows it.
pub struct LookAhead<'a> {
    input: &'a Input,
    is_enough: &'a dyn Fn(&[u8]) -> bool,
    /// When `is_enough` is next asked. The time runs from the first bytes on.
    deadline: Option<Instant>,
}

impl LookAhead<'_> {
    /// Waits until the pipe has brought the byte at its position. Returns false if it has ended
    /// before, or is not worth waiting for.
    fn wait_for_pipe(&mut self) -> io::Result<bool> {
        let mut position = self.input.position();
        let mut piece = [0; 32 << 10];
        while position.kept().len() as u64 <= position.offset {
            if self.deadline.is_some_and(|deadline| deadline <= Instant::now()) {
                if (self.is_enough)(position.kept()) {
                    return Ok(false);
                }
                self.deadline = None;
            }
            if self.deadline.is_none() && !position.kept().is_empty() {
                self.deadline = Some(Instant::now() + PATIENCE);
            }
            match self.input.read_soon(&mut piece)? {
                Some(0) => return Ok(false),
                len => position.keep(&piece[..len.unwrap_or(0)], MOST_KEPT_OF_A_PIPE)?,
            }
        }
        Ok(true)
    }
}

impl Read for LookAhead<'_> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        if self.input.is_file() || self.wait_for_pipe()? { self.input.read(bytes) } else { Ok(0) }
    }
}

impl Seek for LookAhead<'_> {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        self.input.seek(target)
    }
}
