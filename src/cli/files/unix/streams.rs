//! Pipes, terminals and the standard streams.

use std::{
    fs::File,
    io::{self, Write},
    os::fd::AsFd,
};

use nix::{
    errno::Errno,
    poll::{PollFd, PollFlags, PollTimeout, poll},
};

/// A standard stream as a plain file, without the standard library's buffering.
pub fn duplicate(stream: impl AsFd) -> io::Result<File> {
    stream.as_fd().try_clone_to_owned().map(File::from)
}

/// On macOS, `poll` can miss that the last writer of a FIFO has gone.
pub const CAN_POLL_FOR_THE_END: bool = !cfg!(target_vendor = "apple");

/// Waits a tenth of a second at most for data, or for the end of it.
pub fn is_readable_soon(file: &File) -> io::Result<bool> {
    is_ready(file, PollFlags::POLLIN, 100u8.into())
}

fn is_ready(file: &File, events: PollFlags, timeout: PollTimeout) -> io::Result<bool> {
    match poll(&mut [PollFd::new(file.as_fd(), events)], timeout) {
        Err(Errno::EINTR) => Ok(false),
        ready => Ok(ready? > 0),
    }
}

/// Writes, waiting even if a parent process has left the pipe non-blocking.
pub fn write_blocking(mut file: &File, bytes: &[u8]) -> io::Result<usize> {
    loop {
        match file.write(bytes) {
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => {
                is_ready(file, PollFlags::POLLOUT, PollTimeout::NONE)?
            }
            outcome => return outcome,
        };
    }
}

/// Stdout, for text.
pub struct TextOutput(File);

impl TextOutput {
    pub fn stdout() -> io::Result<Self> {
        duplicate(io::stdout()).map(Self)
    }
}

impl Write for TextOutput {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        write_blocking(&self.0, bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
