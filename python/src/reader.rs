//! Reading and seeking in a file object.
//!
//! A call that fails takes no bytes, so the next goes on exactly where it began. That is why the
//! buffering is here: `io.BufferedReader` drops what it has collected when its source fails.

use std::{
    collections::VecDeque,
    io::{BufRead, Seek, SeekFrom},
};

use huff::SeekableDecoder;
use pyo3::{exceptions::PyValueError, intern, prelude::*, types::PyBytes};

use crate::{
    errors::{Failure, Label, Repairs, UnsupportedOperation},
    file::File,
    state::State,
};

/// The most that `peek` returns, and `read1` without a size. Pieces of this size stay in the cache.
const PIECE: usize = 64 << 10;

/// The part of a reading file that must be quick, or must not be interrupted.
#[pyclass(frozen, subclass)]
pub struct Reader(State<Open>);

struct Open {
    decoder: SeekableDecoder<File>,
    /// What a failed call had taken from the decoder. These bytes come first.
    returned: VecDeque<u8>,
    label: Label,
    repairs: Repairs,
    /// A failure after which reading cannot go on where it was.
    failure: Option<Failure>,
}

/// A size of Python's, for which `None` or a negative number means no limit.
fn limit(size: Option<isize>) -> Option<usize> {
    usize::try_from(size?).ok()
}

impl Open {
    /// The next bytes. There are none only at the end.
    #[inline]
    fn fill(&mut self, py: Python<'_>) -> PyResult<&[u8]> {
        if self.failure.is_some() || self.ready().is_empty() {
            self.decode(py)?;
        }
        Ok(self.ready())
    }

    #[inline]
    fn ready(&self) -> &[u8] {
        if self.returned.is_empty() { self.decoder.buffer() } else { self.returned.as_slices().0 }
    }

    /// Takes some of what [`Self::fill`] has shown.
    #[inline]
    fn consume(&mut self, len: usize) {
        if self.returned.is_empty() {
            self.decoder.consume(len)
        } else {
            self.returned.consume(len)
        }
    }

    fn position(&mut self) -> PyResult<u64> {
        Ok(self.decoder.stream_position()? - self.returned.len() as u64)
    }

    fn decode(&mut self, py: Python<'_>) -> PyResult<()> {
        if let Some(failure) = &self.failure {
            return Err(failure.raise(&self.label, "cannot go on, since an earlier read failed"));
        }
        let outcome = py.detach(|| self.decoder.fill_buf().map(drop));
        let outcome = outcome.map_err(|error| self.label.raise(error));
        // Ctrl-C must be raised before any bytes are taken. Python would raise it just after this
        // call, and drop the result.
        let outcome =
            outcome.and_then(|()| self.repairs.warn(py, &self.label, 1).and(py.check_signals()));
        if self.is_seekable() { outcome } else { self.remember_failure(py, outcome) }
    }

    fn is_seekable(&self) -> bool {
        self.decoder.get_ref().is_seekable
    }

    fn remember_failure<T>(&mut self, py: Python<'_>, outcome: PyResult<T>) -> PyResult<T> {
        if let Err(error) = &outcome {
            self.failure.get_or_insert_with(|| Failure::of(py, error));
        }
        outcome
    }

    /// Takes up to `most` bytes. `find_end` may name an earlier end in each piece of them.
    #[inline]
    fn take<'py>(
        &mut self,
        py: Python<'py>,
        most: usize,
        find_end: impl Fn(&[u8]) -> Option<usize>,
    ) -> PyResult<Bound<'py, PyBytes>> {
        if most == 0 {
            return Ok(PyBytes::new(py, b""));
        }
        let ready = self.fill(py)?;
        let piece = &ready[..most.min(ready.len())];
        let is_all = piece.len() == most || piece.is_empty();
        if let Some(len) = find_end(piece).or(is_all.then_some(piece.len())) {
            let bytes = PyBytes::new(py, &piece[..len]);
            self.consume(len);
            return Ok(bytes);
        }
        self.take_from_several(py, most, &find_end)
    }

    /// As [`Self::take`], for bytes from several chunks.
    fn take_from_several<'py>(
        &mut self,
        py: Python<'py>,
        most: usize,
        find_end: &dyn Fn(&[u8]) -> Option<usize>,
    ) -> PyResult<Bound<'py, PyBytes>> {
        // Unlike a `Vec`, a `BytesIO` becomes the result without another copy.
        let joined = py.import(intern!(py, "io"))?.call_method0(intern!(py, "BytesIO"))?;
        let outcome = self.write_to(&joined, most, find_end).and_then(|()| py.check_signals());
        let bytes = joined.call_method0(intern!(py, "getvalue"));
        let bytes = self.remember_failure(py, bytes)?.cast_into::<PyBytes>()?;
        if outcome.is_err() {
            // Seeking back would lose the work, and a source that often fails would never be read.
            self.returned.extend(bytes.as_bytes());
            self.returned.rotate_right(bytes.as_bytes().len());
        }
        outcome.map(|()| bytes)
    }

    fn write_to(
        &mut self,
        joined: &Bound<'_, PyAny>,
        mut left: usize,
        find_end: &dyn Fn(&[u8]) -> Option<usize>,
    ) -> PyResult<()> {
        let py = joined.py();
        while left > 0 {
            let ready = self.fill(py)?;
            let piece = &ready[..left.min(PIECE).min(ready.len())];
            let end = find_end(piece);
            let len = end.unwrap_or(piece.len());
            joined.call_method1(intern!(py, "write"), (&piece[..len],))?;
            self.consume(len);
            left = if end.is_some() || len == 0 { 0 } else { left - len };
        }
        Ok(())
    }

    /// A pipe can only seek forwards, by reading.
    fn read_to(&mut self, py: Python<'_>, target: SeekFrom) -> PyResult<u64> {
        let mut position = self.position()?;
        let target = match target {
            SeekFrom::Start(target) => Some(target),
            SeekFrom::Current(distance) => position.checked_add_signed(distance),
            SeekFrom::End(_) => None,
        };
        let Some(target) = target.filter(|&target| target >= position) else {
            return Err(UnsupportedOperation::new_err("the file object can only be read forwards"));
        };
        while position < target
            && let len @ 1.. = self.fill(py)?.len()
        {
            let len = (target - position).min(len as u64);
            self.consume(len as usize);
            position += len;
        }
        Ok(position)
    }
}

#[pymethods]
impl Reader {
    #[new]
    fn new(
        file: Py<PyAny>,
        label: Option<String>,
        is_seekable: bool,
        threads: usize,
    ) -> PyResult<Self> {
        let label = Label(label);
        let repairs = Repairs::default();
        // Reading ahead in a pipe would hold back what has arrived.
        let options = repairs.options().threads(if is_seekable { threads } else { 1 });
        let decoder = SeekableDecoder::with_options(File { object: file, is_seekable }, options);
        let decoder = decoder.map_err(|error| label.raise(error))?.multithreaded();
        Ok(Self(State::new(Open {
            decoder,
            returned: VecDeque::new(),
            label,
            repairs,
            failure: None,
        })))
    }

    /// Read `size` bytes, or all. It returns fewer only at the end.
    #[pyo3(signature = (size = None))]
    fn read<'py>(&self, py: Python<'py>, size: Option<isize>) -> PyResult<Bound<'py, PyBytes>> {
        self.0.with(py, |open| open.take(py, limit(size).unwrap_or(usize::MAX), |_| None))
    }

    /// Read up to `size` bytes, from no more than one chunk.
    ///
    /// After a failure, reading fails until a seek. `io.TextIOWrapper` calls this, and has then
    /// dropped the start of its line.
    #[pyo3(signature = (size = None))]
    fn read1<'py>(&self, py: Python<'py>, size: Option<isize>) -> PyResult<Bound<'py, PyBytes>> {
        self.0.with(py, |open| {
            let outcome = open.take(py, limit(size).unwrap_or(PIECE), |piece| Some(piece.len()));
            open.remember_failure(py, outcome)
        })
    }

    /// Read a line, or its first `size` bytes.
    #[pyo3(signature = (size = None))]
    fn readline<'py>(&self, py: Python<'py>, size: Option<isize>) -> PyResult<Bound<'py, PyBytes>> {
        let find_end = |piece: &[u8]| Some(memchr::memchr(b'\n', piece)? + 1);
        self.0.with(py, |open| open.take(py, limit(size).unwrap_or(usize::MAX), find_end))
    }

    fn __iter__(this: Bound<'_, Self>) -> Bound<'_, Self> {
        this
    }

    fn __next__<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyBytes>>> {
        Ok(Some(self.readline(py, None)?).filter(|line| !line.as_bytes().is_empty()))
    }

    /// Return some of the next bytes, without taking them.
    #[pyo3(signature = (n = 0))]
    fn peek<'py>(&self, py: Python<'py>, n: isize) -> PyResult<Bound<'py, PyBytes>> {
        self.0.with(py, |open| {
            let ready = open.fill(py)?;
            Ok(PyBytes::new(py, &ready[..n.unsigned_abs().clamp(1, PIECE).min(ready.len())]))
        })
    }

    /// Move among the original bytes, as `io.IOBase.seek` does, and return the new position.
    #[pyo3(signature = (offset, whence = 0))]
    fn seek(&self, py: Python<'_>, offset: i64, whence: i32) -> PyResult<u64> {
        let target = match (whence, u64::try_from(offset)) {
            (0, Ok(position)) => SeekFrom::Start(position),
            (0, Err(_)) => return Err(PyValueError::new_err("negative seek position")),
            (1, _) => SeekFrom::Current(offset),
            (2, _) => SeekFrom::End(offset),
            _ => return Err(PyValueError::new_err(format!("invalid whence: {whence}"))),
        };
        self.0.with(py, |open| {
            if !open.is_seekable() {
                return open.read_to(py, target);
            }
            let position = open.position()?;
            open.returned = VecDeque::new();
            open.decoder.seek(SeekFrom::Start(position))?;
            let outcome = py.detach(|| open.decoder.seek(target));
            let position = outcome.map_err(|error| open.label.raise(error))?;
            if !matches!(target, SeekFrom::Current(_)) {
                open.failure = None;
            }
            open.repairs.warn(py, &open.label, 1)?;
            Ok(position)
        })
    }

    /// Return the position among the original bytes.
    fn tell(&self, py: Python<'_>) -> PyResult<u64> {
        self.0.with(py, |open| open.position())
    }

    fn _finish(&self, py: Python<'_>) -> PyResult<()> {
        self.0.close(py, |_| Ok(()))
    }
}
