//! Working memory for the routines.

use super::steps::STEP;

/// Reusable bytes that start on a cache line. They hold whatever the last user left.
#[derive(Default)]
pub(crate) struct Scratch(Vec<u8>);

impl Scratch {
    /// Lends `len` bytes, growing only when more are asked for than ever before.
    pub(crate) fn lend(&mut self, len: usize) -> &mut [u8] {
        if self.0.len() < len + STEP {
            // A fresh zeroed allocation costs nothing for the pages that stay untouched.
            self.0 = vec![0; (len + STEP).max(self.0.len() * 5 / 4)];
        }
        let misalignment = self.0.as_ptr().addr().wrapping_neg() % STEP;
        &mut self.0[misalignment..][..len]
    }
}
