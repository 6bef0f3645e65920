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

/// The most bytes that wait in each place of the queue.
const PIECE: usize = 256 << 10;

struct Input(mpsc::Receiver<Vec<u8>>, Cursor<Vec<u8>>);

impl Read for Input {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        if self.1.position() == self.1.get_ref().len() as u64 {
            self.1 = Cursor::new(self.0.recv().unwrap_or_default());
        }
        self.1.read(bytes)
    }
}

struct Output(mpsc::Sender<Vec<u8>>);

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0
            .send(bytes.into())
            .map(|()| bytes.len())
            .map_err(|_| io::ErrorKind::BrokenPipe.into())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

type Running = (mpsc::SyncSender<Vec<u8>>, JoinHandle<Result<Sizes, huff::Error>>);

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
        let ((feed, input), (output, coded)) = (mpsc::sync_channel(4), mpsc::channel());
        let input = Input(input, Cursor::default());
        let mut compressor = Compressor::new(options.0.clone());
        let thread = thread::Builder::new()
            .spawn(move || compressor.compress_stream(input, Output(output)))?;
        Ok(Self { running: Some((feed, thread)), coded: Mutex::new(coded) })
    }

    /// Takes `data`, and returns the output that is ready.
    fn write(&mut self, py: Python<'_>, data: &[u8]) -> PyResult<Vec<u8>> {
        let (feed, _) = self.running.as_mut().ok_or(io::Error::other("the stream has ended"))?;
        if py.detach(|| data.chunks(PIECE).try_for_each(|piece| feed.send(piece.into()))).is_err() {
            // The compressor has failed, and knows why.
            return self.finish(py);
        }
        Ok(self.take_coded())
    }

    /// Ends the stream, and returns the rest of the output.
    fn finish(&mut self, py: Python<'_>) -> PyResult<Vec<u8>> {
        if let Some((feed, thread)) = self.running.take() {
            drop(feed);
            let outcome = py.detach(|| thread.join());
            outcome.unwrap_or_else(|cause| panic::resume_unwind(cause)).map_err(raise)?;
        }
        Ok(self.take_coded())
    }
}
