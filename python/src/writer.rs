//! Compressing to a file object.
//!
//! `write` runs no Python code of its own and does not look for signals. So Ctrl-C arrives between
//! two writes, and a file that is then closed holds all that was written.

use std::io::{self, Write};

use huff::Encoder;
use pyo3::prelude::*;

use crate::{
    errors::{Failure, Label},
    file::{File, as_bytes},
    in_memory::Options,
    state::State,
};

/// Writes are collected up to this size, since releasing the GIL for each would be slow.
const COLLECTED: usize = 64 << 10;

/// The part of a writing file that must be quick, or must not be interrupted.
#[pyclass(frozen, subclass)]
pub struct Writer(State<Open>);

struct Open {
    file: Py<PyAny>,
    label: Label,
    options: huff::Options,
    /// `None` from a flush until the next write.
    stream: Option<Encoder<File>>,
    collected: Vec<u8>,
    position: u64,
    failure: Option<Failure>,
}

impl Open {
    fn check(&self) -> PyResult<()> {
        const CONSEQUENCE: &str = "the file is incomplete, since an earlier write failed";
        self.failure.as_ref().map_or(Ok(()), |failure| Err(failure.raise(&self.label, CONSEQUENCE)))
    }

    fn begin_stream(&mut self, py: Python<'_>) {
        let file = File { object: self.file.clone_ref(py), is_seekable: false };
        self.stream = Some(Encoder::with_options(file, self.options.clone()).multithreaded());
    }

    /// Gives the stream what has been collected, and then does `work` on it.
    fn code(
        &mut self,
        py: Python<'_>,
        work: impl FnOnce(&mut Encoder<File>) -> io::Result<()> + Send,
    ) -> PyResult<()> {
        let Some(stream) = &mut self.stream else { return Ok(()) };
        let outcome = py.detach(|| stream.write_all(&self.collected).and_then(|()| work(stream)));
        self.collected.clear();
        outcome.map_err(|error| {
            let error = self.label.raise(error);
            self.failure = Some(Failure::of(py, &error));
            error
        })
    }

    fn end_stream(&mut self, py: Python<'_>) -> PyResult<()> {
        self.check()?;
        self.code(py, Encoder::try_finish)?;
        self.stream = None;
        Ok(())
    }
}

#[pymethods]
impl Writer {
    /// `position` is what `tell` starts from.
    #[new]
    fn new(
        py: Python<'_>,
        file: Py<PyAny>,
        label: Option<String>,
        options: &Options,
        position: u64,
    ) -> Self {
        let mut open = Open {
            file,
            label: Label(label),
            options: options.options.clone(),
            stream: None,
            collected: Vec::new(),
            position,
            failure: None,
        };
        // Even an empty file needs one stream.
        open.begin_stream(py);
        Self(State::new(open))
    }

    /// Write all of `data`, and return its length. After a failure, every later call fails too.
    fn write(&self, py: Python<'_>, data: &Bound<'_, PyAny>) -> PyResult<usize> {
        let data = as_bytes(data)?;
        let data = data.as_bytes();
        self.0.with(py, |open| {
            open.check()?;
            if open.stream.is_none() && !data.is_empty() {
                open.begin_stream(py);
            }
            if open.collected.len() + data.len() <= COLLECTED {
                open.collected.extend(data);
            } else {
                open.code(py, |stream| stream.write_all(data))?;
            }
            open.position += data.len() as u64;
            Ok(data.len())
        })
    }

    /// End the stream, so that all that has been written can be read. More begins another.
    fn flush(&self, py: Python<'_>) -> PyResult<()> {
        self.0.with(py, |open| open.end_stream(py))
    }

    /// Return the position among the original bytes.
    fn tell(&self, py: Python<'_>) -> PyResult<u64> {
        self.0.with(py, |open| Ok(open.position))
    }

    fn _finish(&self, py: Python<'_>) -> PyResult<()> {
        self.0.close(py, |mut open| open.end_stream(py))
    }
}
