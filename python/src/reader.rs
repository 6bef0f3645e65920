//! Reading and seeking in a Python file object.

use std::io::{self, BufRead, Read, Seek, SeekFrom};

use huff::SeekableDecoder;
use pyo3::{prelude::*, types::PyBytes};

use crate::{for_reading, raise};

struct File(Py<PyAny>);

impl Read for File {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        Python::attach(|py| {
            let found = self.0.call_method1(py, "read", (bytes.len(),))?;
            found.extract::<&[u8]>(py).map_err(PyErr::from)?.read(bytes)
        })
    }
}

impl Seek for File {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        let (offset, whence) = match target {
            SeekFrom::Start(offset) => (offset.try_into().map_err(io::Error::other)?, 0),
            SeekFrom::Current(offset) => (offset, 1),
            SeekFrom::End(offset) => (offset, 2),
        };
        Ok(Python::attach(|py| self.0.call_method1(py, "seek", (offset, whence))?.extract(py))?)
    }

    /// A pipe cannot tell. It is only read forwards, so any number will do.
    fn stream_position(&mut self) -> io::Result<u64> {
        Ok(Python::attach(|py| self.0.call_method0(py, "tell")?.extract(py)).unwrap_or(0))
    }
}

#[pyclass]
pub struct Reader(SeekableDecoder<File>);

#[pymethods]
impl Reader {
    #[new]
    fn new(file: Py<PyAny>) -> PyResult<Self> {
        SeekableDecoder::with_options(File(file), for_reading()).map(Self).map_err(raise)
    }

    /// Up to `len` bytes, and none only at the end.
    fn read<'py>(&mut self, py: Python<'py>, len: usize) -> PyResult<Bound<'py, PyBytes>> {
        let ready = py.detach(|| self.0.fill_buf()).map_err(raise)?;
        let bytes = PyBytes::new(py, &ready[..len.min(ready.len())]);
        self.0.consume(len);
        Ok(bytes)
    }

    /// `whence` is that of `io.IOBase.seek`.
    fn seek(&mut self, py: Python<'_>, offset: i64, whence: u8) -> PyResult<u64> {
        let target = match whence {
            0 => SeekFrom::Start(offset.try_into()?),
            1 => SeekFrom::Current(offset),
            _ => SeekFrom::End(offset),
        };
        py.detach(|| self.0.seek(target)).map_err(raise)
    }
}
