//! Watching the bytes that pass through a reader or a writer.

use std::io::{self, Read, Write};

/// Shows `watcher` all that is read from `stream`, or written to it. An error of the watcher fails
/// that read or write.
pub fn watch<S, F: FnMut(&[u8]) -> io::Result<()>>(stream: S, watcher: F) -> Watched<S, F> {
    Watched { stream, watcher }
}

/// What [`watch`] returns.
pub struct Watched<S, F> {
    stream: S,
    watcher: F,
}

impl<R: Read, F: FnMut(&[u8]) -> io::Result<()>> Read for Watched<R, F> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let len = self.stream.read(bytes)?;
        (self.watcher)(&bytes[..len])?;
        Ok(len)
    }
}

impl<W: Write, F: FnMut(&[u8]) -> io::Result<()>> Write for Watched<W, F> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let len = self.stream.write(bytes)?;
        (self.watcher)(&bytes[..len])?;
        Ok(len)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.stream.flush()
    }
}
