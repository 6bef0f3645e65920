//! Reading an input: waiting for a pipe, and going back to its start.

use std::{
    io::{self, Read, Seek, SeekFrom, Write},
    sync::{
        Mutex, MutexGuard,
        atomic::{AtomicBool, Ordering::Relaxed},
    },
};

use super::{
    FileType, background_reader::BackgroundReader, holes, input::Input, pipe::Traffic, platform,
    position::Position,
};

/// The most of a pipe that is kept. That is more than all threads read before one chunk is done.
pub(super) const MOST_KEPT_OF_A_PIPE: usize = 256 << 20;
/// Of a regular file, only so much is kept that a small one is not read twice.
const MOST_KEPT_OF_A_FILE: usize = 64 << 10;

/// The state of an [`Input`] that changes as it is read.
pub(super) struct Reading {
    position: Mutex<Position>,
    waiting: Waiting,
    traffic: Traffic,
    keeps_start: AtomicBool,
    is_abandoned: AtomicBool,
    /// A terminal would wait for more if it were read again after its end.
    has_ended: AtomicBool,
}

/// How a read waits for anything but a regular file, so that it can be abandoned.
enum Waiting {
    Poll,
    /// The first read starts the thread.
    Thread(Mutex<Option<BackgroundReader>>),
}

impl Reading {
    pub(super) fn new() -> Self {
        Self {
            position: Mutex::default(),
            waiting: if platform::CAN_POLL_FOR_THE_END {
                Waiting::Poll
            } else {
                Waiting::Thread(Mutex::default())
            },
            traffic: Traffic::default(),
            keeps_start: AtomicBool::new(false),
            is_abandoned: AtomicBool::new(false),
            has_ended: AtomicBool::new(false),
        }
    }
}

impl Input {
    pub(super) fn position(&self) -> MutexGuard<'_, Position> {
        self.reading.position.lock().expect("no read panics")
    }

    /// Where the next read begins, counted from where the input stood when it was opened.
    pub fn offset(&self) -> u64 {
        self.position().offset
    }

    /// Goes back to the start. A pipe can only do that if its start has been kept.
    pub fn restart(&self) {
        self.position().offset = 0;
        self.reading.is_abandoned.store(false, Relaxed);
    }

    /// Keeps all that is read from a pipe while the result lives, for [`Self::restart`].
    pub fn keep_start(&self) -> KeptStart<'_> {
        self.reading.keeps_start.store(true, Relaxed);
        KeptStart(self)
    }

    /// Appends up to `most` bytes. For a regular file, `bytes` need not be zeroed first.
    pub fn read_rest(&self, bytes: &mut Vec<u8>, most: u64) -> io::Result<usize> {
        if !self.is_file() {
            return self.take(most).read_to_end(bytes);
        }
        self.position().read_directly(self, || (&self.file).take(most).read_to_end(bytes))
    }

    /// Wraps `output`, so that once the result is dropped, a read from a silent pipe gives up.
    /// Otherwise one thread's error would wait for another thread's read.
    pub fn stop_reading_after<W: Write>(&self, output: W) -> impl Write + use<'_, W> {
        Abandoning { output, is_abandoned: &self.reading.is_abandoned }
    }

    /// Returns `None` if the input stays silent for a moment.
    pub(super) fn read_soon(&self, bytes: &mut [u8]) -> io::Result<Option<usize>> {
        let Reading { waiting, traffic, has_ended, .. } = &self.reading;
        let len = match waiting {
            _ if self.skips_holes => return holes::read(&self.file, bytes).map(Some),
            _ if self.is_file() => return (&self.file).read(bytes).map(Some),
            _ if has_ended.load(Relaxed) || bytes.is_empty() => return Ok(Some(0)),
            Waiting::Poll if !platform::is_readable_soon(&self.file)? => None,
            Waiting::Poll => match (&self.file).read(bytes) {
                // A parent process may have left the pipe non-blocking.
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => None,
                outcome => Some(outcome?),
            },
            Waiting::Thread(reader) => match &mut *reader.lock().expect("no read panics") {
                Some(reader) => reader.read_soon(bytes)?,
                unstarted => unstarted
                    .insert(BackgroundReader::start(self.file.try_clone()?)?)
                    .read_soon(bytes)?,
            },
        };
        has_ended.store(len == Some(0), Relaxed);
        if self.kind == FileType::Pipe {
            traffic.add(&self.file, len.unwrap_or(0));
        }
        Ok(len)
    }

    /// Waits for as long as it takes, unless the output has failed or a signal has come.
    pub(super) fn read_patiently(&self, bytes: &mut [u8]) -> io::Result<usize> {
        loop {
            if !self.is_file() && self.reading.is_abandoned.load(Relaxed) {
                return Err(io::Error::other("the output has failed"));
            }
            let is_told_to_finish = platform::is_told_to_finish();
            match self.read_soon(bytes)? {
                Some(len) => return Ok(len),
                None if is_told_to_finish => return Err(io::Error::other("ended by a signal")),
                None => {}
            }
        }
    }

    /// How much of its start is to be kept, at this moment.
    pub(super) fn most_kept(&self) -> usize {
        if !self.reading.keeps_start.load(Relaxed) {
            0
        } else if self.is_file() {
            MOST_KEPT_OF_A_FILE
        } else {
            MOST_KEPT_OF_A_PIPE
        }
    }
}

impl Read for &Input {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        self.position().read(self, bytes)
    }
}

/// A pipe can skip forward, and go back within what is kept of its start.
impl Seek for &Input {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        let mut position = self.position();
        let offset = match target {
            SeekFrom::Start(offset) => Some(offset),
            SeekFrom::Current(distance) => position.offset.checked_add_signed(distance),
            SeekFrom::End(distance) if self.is_file() => {
                self.file.metadata()?.len().saturating_sub(self.origin).checked_add_signed(distance)
            }
            SeekFrom::End(distance) => position.find_end(self)?.checked_add_signed(distance),
        };
        position.offset = offset.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(position.offset)
    }
}

/// What [`Input::keep_start`] returns.
pub struct KeptStart<'a>(&'a Input);

impl Drop for KeptStart<'_> {
    fn drop(&mut self) {
        self.0.reading.keeps_start.store(false, Relaxed);
    }
}

struct Abandoning<'a, W> {
    output: W,
    is_abandoned: &'a AtomicBool,
}

impl<W: Write> Write for Abandoning<'_, W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.output.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }
}

impl<W> Drop for Abandoning<'_, W> {
    fn drop(&mut self) {
        self.is_abandoned.store(true, Relaxed);
    }
}

/// On Linux the command's tests reach only `Waiting::Poll`.
#[cfg(test)]
mod tests {
    use std::{io::PipeWriter, path::Path, sync::mpsc, thread, time::Duration};

    use super::*;

    fn pipe_without_poll() -> (Input, PipeWriter) {
        let (reader, writer) = io::pipe().unwrap();
        let mut input = Input::new(platform::duplicate(reader).unwrap(), Path::new("-")).unwrap();
        input.reading.waiting = Waiting::Thread(Mutex::default());
        (input, writer)
    }

    #[test]
    fn a_pipe_is_read_to_its_end_without_poll() {
        let (input, mut writer) = pipe_without_poll();
        let original: Vec<_> = (0..300_000).flat_map(u32::to_le_bytes).collect();
        let (sent, mut received) = (original.clone(), Vec::new());
        thread::spawn(move || writer.write_all(&sent));
        (&input).read_to_end(&mut received).unwrap();
        assert!(received == original);
    }

    #[test]
    fn a_read_from_a_silent_pipe_is_abandoned_without_poll() {
        let (input, _writer) = pipe_without_poll();
        let (sender, outcome) = mpsc::channel();
        thread::spawn(move || {
            // Only a read that returns lets its caller see that the output has gone.
            let silence = input.read_soon(&mut [0]).unwrap();
            drop(input.stop_reading_after(io::sink()));
            sender.send((silence, (&input).read(&mut [0]).is_err()))
        });
        assert_eq!(outcome.recv_timeout(Duration::from_secs(120)), Ok((None, true)));
    }
}
