//! Coding bytes in memory.

use std::{cell::Cell, io::Cursor};

use huff::{Compressor, Decompressor, Inspector};
use parking_lot::Mutex;
use pyo3::{prelude::*, types::PyBytes};

use crate::{
    errors::{Label, Repairs},
    file::as_bytes,
};

/// Up to this many original bytes, setting up a coder takes much of the time. So the coder is kept
/// for the next call, with the little memory that it has taken.
const SMALL: usize = 256 << 10;

/// How to compress.
#[pyclass(frozen)]
pub struct Options {
    pub options: huff::Options,
    for_small: Mutex<Compressor>,
}

#[pymethods]
impl Options {
    #[new]
    fn new(level: u32, threads: usize, window: Option<usize>, parity: u32, extreme: bool) -> Self {
        let mut options =
            huff::Options::new().level(level).extreme(extreme).threads(threads).parity(parity);
        if let Some(window) = window {
            options = options.long(window);
        }
        Self { for_small: Mutex::new(Compressor::new(options.clone())), options }
    }
}

#[pyfunction]
pub fn compress(py: Python<'_>, data: &Bound<'_, PyAny>, options: &Options) -> PyResult<Vec<u8>> {
    let data = as_bytes(data)?;
    let data = data.as_bytes();
    let mut packed = Vec::new();
    py.detach(|| {
        if data.len() <= SMALL
            && let Some(mut compressor) = options.for_small.try_lock()
        {
            compressor.compress(data, &mut packed);
            return Ok(());
        }
        Compressor::new(options.options.clone()).compress_stream(data, &mut packed).map(drop)
    })
    .map_err(|error| Label::default().raise(error))?;
    Ok(packed)
}

thread_local! {
    static FOR_SMALL: Cell<Option<Box<Decoder>>> = const { Cell::new(None) };
}

struct Decoder {
    decompressor: Decompressor,
    repairs: Repairs,
}

impl Decoder {
    fn new(threads: usize) -> Box<Self> {
        let repairs = Repairs::default();
        let decompressor = Decompressor::new(repairs.options().threads(threads));
        Box::new(Self { decompressor, repairs })
    }
}

#[pyfunction]
pub fn decompress<'py>(
    py: Python<'py>,
    data: &Bound<'py, PyAny>,
    limit: Option<u64>,
    threads: usize,
) -> PyResult<Bound<'py, PyBytes>> {
    let data = as_bytes(data)?;
    let data = data.as_bytes();
    let label = Label::default();
    // The headers give the length, so the chunks are decoded straight into the result.
    let sizes = py.detach(|| Inspector::new(Cursor::new(data)).sizes());
    let len = sizes.map_err(|error| label.raise(error))?.original;
    if let Some(limit) = limit.filter(|&limit| len > limit) {
        return Err(label.error(format_args!("the output would exceed the limit of {limit} bytes")));
    }
    let is_small = len <= SMALL as u64;
    let kept = if is_small { FOR_SMALL.take() } else { None };
    let mut decoder = kept.unwrap_or_else(|| Decoder::new(threads));
    let original = PyBytes::new_with(py, len.try_into()?, |room| {
        py.detach(|| {
            if is_small || threads == 1 {
                decoder.decompressor.decompress_into(data, room).map(drop)
            } else {
                decoder.decompressor.decompress_stream(data, room).map(drop)
            }
        })
        .map_err(|error| label.raise(error))
    })?;
    decoder.repairs.warn(py, &label, 2)?;
    if is_small {
        FOR_SMALL.set(Some(decoder));
    }
    Ok(original)
}
