//! The state of an open file, which one call uses at a time.

use std::cell::RefCell;

use parking_lot::ReentrantMutex;
use pyo3::{
    exceptions::{PyRuntimeError, PyValueError},
    prelude::*,
    sync::MutexExt,
};

/// Other threads wait for their turn. A call from within a call, as a signal handler may make,
/// fails as it does for the built-in files, where waiting would never end.
pub struct State<T>(ReentrantMutex<RefCell<Option<T>>>);

impl<T> State<T> {
    pub fn new(state: T) -> Self {
        Self(ReentrantMutex::new(RefCell::new(Some(state))))
    }

    /// Does `work`, unless the file is closed.
    #[inline]
    pub fn with<R>(&self, py: Python<'_>, work: impl FnOnce(&mut T) -> PyResult<R>) -> PyResult<R> {
        let closed = || PyValueError::new_err("I/O operation on closed file");
        self.lock(py, |state| work(state.as_mut().ok_or_else(closed)?))
    }

    /// Closes the file, and gives its state to `finish`. It does nothing if the file is closed.
    pub fn close(&self, py: Python<'_>, finish: impl FnOnce(T) -> PyResult<()>) -> PyResult<()> {
        self.lock(py, |state| state.take().map_or(Ok(()), finish))
    }

    #[inline]
    fn lock<R>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut Option<T>) -> PyResult<R>,
    ) -> PyResult<R> {
        let guard = self.0.lock_py_attached(py);
        let mut state = guard
            .try_borrow_mut()
            .map_err(|_| PyRuntimeError::new_err("reentrant call inside a huffpack file"))?;
        work(&mut state)
    }
}
