//! The exception and the warning, each of which names its file.

use std::{
    ffi::CString,
    fmt::Display,
    io,
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering},
    },
};

use pyo3::{
    create_exception,
    exceptions::{PyOSError, PyUserWarning},
    import_exception,
    prelude::*,
};

create_exception!(huffpack, Error, PyOSError, "The input is damaged, or the output is incomplete.");
create_exception!(huffpack, RepairWarning, PyUserWarning, "Parity has repaired damaged input.");
import_exception!(io, UnsupportedOperation);

/// The `repr` of a file's name, which escapes control characters, or `None` for bytes in memory.
#[derive(Default)]
pub struct Label(pub Option<String>);

impl Label {
    pub fn error(&self, cause: impl Display) -> PyErr {
        Error::new_err(self.before(cause))
    }

    /// The exception of a file object is raised as it was, and any other failure as [`Error`].
    pub fn raise(&self, error: impl Into<io::Error>) -> PyErr {
        error.into().downcast::<PyErr>().unwrap_or_else(|error| self.error(error))
    }

    fn before(&self, message: impl Display) -> String {
        match &self.0 {
            Some(name) => format!("{name}: {message}"),
            None => message.to_string(),
        }
    }
}

/// What is kept of an exception that later calls must not forget. The exception itself would keep
/// the frames of its traceback alive, and with them the file.
pub struct Failure {
    cause: String,
    errno: Option<i32>,
}

impl Failure {
    pub fn of(py: Python<'_>, error: &PyErr) -> Self {
        let errno = error.value(py).getattr("errno").and_then(|errno| errno.extract()).ok();
        Self { cause: error.to_string(), errno }
    }

    /// An [`Error`] that states the `consequence` and the cause.
    pub fn raise(&self, label: &Label, consequence: &str) -> PyErr {
        let message = label.before(format_args!("{consequence} ({})", self.cause));
        match self.errno {
            Some(errno) => Error::new_err((errno, message)),
            None => Error::new_err(message),
        }
    }
}

/// Counts the bytes that parity repairs while the GIL is released.
#[derive(Default)]
pub struct Repairs(Arc<AtomicU64>);

impl Repairs {
    /// The options for reading, which report here. As the command does, they allow any window.
    pub fn options(&self) -> huff::Options {
        let count = Arc::clone(&self.0);
        let add = move |len| _ = count.fetch_add(len, Ordering::Relaxed);
        huff::Options::new().max_window(usize::MAX).on_repair(add)
    }

    /// Warns of the repairs since the last call, if there were any. `stack_level` is that of
    /// `warnings.warn`, where 1 is the Python code that has called Rust.
    pub fn warn(&self, py: Python<'_>, label: &Label, stack_level: i32) -> PyResult<()> {
        let len = self.0.swap(0, Ordering::Relaxed);
        if len == 0 {
            return Ok(());
        }
        let message = label.before(format_args!(
            "parity has repaired damage in {len} bytes; \
             check the disk, and write the repair back with `huff --repair`"
        ));
        PyErr::warn(py, &py.get_type::<RepairWarning>(), &CString::new(message)?, stack_level)
    }
}
