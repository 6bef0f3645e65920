//! The compiled part of the Python package. Each call releases the GIL while it codes.

mod reader;
mod writer;

use std::io::{self, Cursor};

use huff::{Compressor, Decompressor, Inspector};
use pyo3::{create_exception, exceptions::PyException, prelude::*, types::PyBytes};

create_exception!(huffpack, Error, PyException, "The input is damaged, or cannot be decoded.");

/// A failure of a file object is raised as it was, and any other as [`Error`].
fn raise(error: impl Into<io::Error>) -> PyErr {
    match error.into().downcast::<huff::Error>() {
        Ok(error) => Error::new_err(error.to_string()),
        Err(error) => error.into(),
    }
}

/// As the command does, this reads any window that the format allows.
fn for_reading() -> huff::Options {
    huff::Options::new().max_window(usize::MAX)
}

/// How to compress.
#[pyclass(frozen)]
struct Options(huff::Options);

#[pymethods]
impl Options {
    #[new]
    fn new(level: u32, threads: usize, window: Option<usize>, parity: u32, extreme: bool) -> Self {
        let mut options =
            huff::Options::new().level(level).extreme(extreme).threads(threads).parity(parity);
        if let Some(window) = window {
            options = options.long(window);
        }
        Self(options)
    }
}

#[pyfunction]
fn compress(py: Python<'_>, data: &[u8], options: &Options) -> PyResult<Vec<u8>> {
    let mut packed = Vec::new();
    py.detach(|| Compressor::new(options.0.clone()).compress_stream(data, &mut packed))
        .map_err(raise)?;
    Ok(packed)
}

#[pyfunction]
fn decompress<'py>(
    py: Python<'py>,
    data: &[u8],
    limit: Option<u64>,
    threads: usize,
) -> PyResult<Bound<'py, PyBytes>> {
    // The headers give the length, so the chunks are decoded straight into the result.
    let len = py.detach(|| Inspector::new(Cursor::new(data)).sizes()).map_err(raise)?.original;
    if let Some(limit) = limit.filter(|&limit| len > limit) {
        return Err(Error::new_err(format!("the output would exceed the limit of {limit} bytes")));
    }
    let mut decompressor = Decompressor::new(for_reading().threads(threads));
    PyBytes::new_with(py, len.try_into()?, |room| {
        py.detach(|| match threads {
            1 => decompressor.decompress_into(data, room).map(drop),
            _ => decompressor.decompress_stream(data, room).map(drop),
        })
        .map_err(raise)
    })
}

#[pymodule]
mod _core {
    #[pymodule_export]
    use super::{Error, Options, compress, decompress, reader::Reader, writer::Writer};
}
