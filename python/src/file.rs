//! Python's file objects and buffers, as Rust reads and writes them.

use std::io::{self, Read, Seek, SeekFrom, Write};

use pyo3::{
    exceptions::PyBlockingIOError,
    intern,
    prelude::*,
    types::{PyBytes, PyMemoryView},
};

/// `data` as bytes. Any other buffer is copied, since a thread could change it while the GIL is
/// released.
pub fn as_bytes<'py>(data: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyBytes>> {
    if let Ok(bytes) = data.cast::<PyBytes>() {
        return Ok(bytes.clone());
    }
    Ok(PyMemoryView::from(data)?.call_method0(intern!(data.py(), "tobytes"))?.cast_into()?)
}

/// A binary file object. Only a thread that is inside a call from Python may use it.
pub struct File {
    pub object: Py<PyAny>,
    pub is_seekable: bool,
}

impl File {
    /// Takes the GIL to `call` a method. An exception becomes an error of the kind `Other`, since the
    /// coders would go on after some other kinds as if no byte had moved.
    fn with<T>(&self, call: impl FnOnce(&Bound<'_, PyAny>) -> PyResult<T>) -> io::Result<T> {
        // SAFETY: This thread is inside a call from Python, so the interpreter exists. The checked
        // `attach` would panic in the finalizer that closes a file while Python exits.
        unsafe { Python::attach_unchecked(|py| call(self.object.bind(py))) }
            .map_err(io::Error::other)
    }
}

fn not_ready() -> PyErr {
    PyBlockingIOError::new_err("the file object is non-blocking, and not ready")
}

impl Read for File {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        self.with(|file| {
            let found = file.call_method1("read", (bytes.len(),))?;
            if found.is_none() {
                return Err(not_ready());
            }
            Ok(as_bytes(&found)?.as_bytes().read(bytes)?)
        })
    }
}

impl Seek for File {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        self.with(|file| match target {
            SeekFrom::Start(offset) => file.call_method1("seek", (offset,)).map(drop),
            SeekFrom::Current(offset) => file.call_method1("seek", (offset, 1)).map(drop),
            SeekFrom::End(offset) => file.call_method1("seek", (offset, 2)).map(drop),
        })?;
        // The `seek` of some files, such as SFTP's, returns nothing.
        self.stream_position()
    }

    /// A pipe cannot tell. It is only read forwards, so any number will do.
    fn stream_position(&mut self) -> io::Result<u64> {
        if self.is_seekable {
            self.with(|file| file.call_method0("tell")?.extract())
        } else {
            Ok(0)
        }
    }
}

impl Write for File {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // Python gets a copy, and a file that takes little at a time would get the rest many times.
        const MOST: usize = 256 << 10;
        let bytes = &bytes[..bytes.len().min(MOST)];
        self.with(|file| {
            let py = file.py();
            match file.call_method1("write", (bytes,))?.extract()? {
                Some(len) => Ok(len),
                // From a raw file, `None` means that it took nothing. Others just do not count.
                None if file.is_instance(&py.import("io")?.getattr("RawIOBase")?)? => {
                    Err(not_ready())
                }
                None => Ok(bytes.len()),
            }
        })
    }

    fn flush(&mut self) -> io::Result<()> {
        self.with(|file| file.getattr_opt("flush")?.map_or(Ok(()), |flush| flush.call0().map(drop)))
    }
}
