//! The compiled part of the Python package. Each call releases the GIL while it codes, and ends its
//! threads before it returns.

mod errors;
mod file;
mod in_memory;
mod reader;
mod state;
mod writer;

use pyo3::pymodule;

#[pymodule]
mod _core {
    #[pymodule_export]
    use super::{
        errors::{Error, RepairWarning},
        in_memory::{Options, compress, decompress},
        reader::Reader,
        writer::Writer,
    };
}

/// With the C library's allocator, page faults cost all that a second thread gains in reading.
/// This one reuses what is freed, and asks for huge pages.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;
