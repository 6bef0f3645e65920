//! Compressing one stream in the background, so that `write` gets all the threads.
//!
//! Those threads never touch Python: their output goes back through the caller. So they cannot hold
//! up an interpreter that is ending.

use std::{
    io::{self, Cursor, Read, Write},
    panic,
    sync::{Mutex, mpsc},
    thread::{self, JoinHandle},
};

use huff::{Compressor, Sizes};
use pyo3::prelude::*;

use crate::{Options, raise};

/// The input waits for the compressor in at most `QUEUE_LEN` pieces of this size.
const PIECE: usize = 256 << 10;
const QUEUE_LEN: usize = 4;

/// Reads the pieces that `write` sends. It ends when the sender is dropped.
struct QueueReader {
    pieces: mpsc::Receiver<Vec<u8>>,
    current: Cursor<Vec<u8>>,
}

impl Read for QueueReader {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        if self.current.position() == self.current.get_ref().len() as u64 {
            self.current = Cursor::new(self.pieces.recv().unwrap_or_default());
        }
        self.current.read(bytes)
    }
}

struct QueueWriter(mpsc::Sender<Vec<u8>>);

impl Write for QueueWriter {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.send(bytes.into()).map_err(|_| io::ErrorKind::BrokenPipe)?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

struct Running {
    feed: mpsc::SyncSender<Vec<u8>>,
    thread: JoinHandle<Result<Sizes, huff::Error>>,
}

#[pyclass]
pub struct Writer {
    /// `None` once the stream has ended.
    running: Option<Running>,
    coded: Mutex<mpsc::Receiver<Vec<u8>>>,
}

impl Writer {
    fn take_coded(&mut self) -> Vec<u8> {
        let coded = self.coded.get_mut().expect("it is never locked");
        Vec::from_iter(coded.try_iter()).concat()
    }
}

#[pymethods]
impl Writer {
    #[new]
    fn new(options: &Options) -> PyResult<Self> {
        let (feed, pieces) = mpsc::sync_channel(QUEUE_LEN);
        let (output, coded) = mpsc::channel();
        let input = QueueReader { pieces, current: Cursor::default() };
        let mut compressor = Compressor::new(options.0.clone());
        let thread = thread::Builder::new()
            .spawn(move || compressor.compress_stream(input, QueueWriter(output)))?;
        Ok(Self { running: Some(Running { feed, thread }), coded: Mutex::new(coded) })
    }

    /// Takes `data`, and returns the output that is ready.
    fn write(&mut self, py: Python<'_>, data: &[u8]) -> PyResult<Vec<u8>> {
        let Running { feed, .. } =
            self.running.as_mut().ok_or(io::Error::other("the stream has ended"))?;
        if py.detach(|| data.chunks(PIECE).try_for_each(|piece| feed.send(piece.into()))).is_err() {
            // The compressor has failed, and knows why.
            return self.finish(py);
        }
        Ok(self.take_coded())
    }

    /// Ends the stream, and returns the rest of the output.
    fn finish(&mut self, py: Python<'_>) -> PyResult<Vec<u8>> {
        if let Some(Running { feed, thread }) = self.running.take() {
            drop(feed);
            let outcome = py.detach(|| thread.join());
            outcome.unwrap_or_else(|cause| panic::resume_unwind(cause)).map_err(raise)?;
        }
        Ok(self.take_coded())
    }
}
