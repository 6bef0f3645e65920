//! Counting one piece after another, each with a guess from the piece before.

use super::{
    entropy::{Counts, MAX_COUNTED},
    guess::Guess,
    scratch::Scratch,
    select::Kernel,
};

/// Takes histograms, keeping its memory from one to the next.
#[derive(Default)]
pub(crate) struct Counter {
    guess: Guess,
    pieces_counted: usize,
    scratch: Scratch,
}

impl Counter {
    /// Guessing again after every piece would cost more than it gains.
    const PIECES_PER_GUESS: usize = 4;

    /// How often each value occurs in at most [`MAX_COUNTED`] bytes.
    pub(crate) fn count(&mut self, kernel: Kernel, bytes: &[u8]) -> Counts {
        let counts = kernel.count(bytes, &self.guess, &mut self.scratch);
        if bytes.len() == MAX_COUNTED {
            if self.pieces_counted.is_multiple_of(Self::PIECES_PER_GUESS) {
                self.guess.update(&counts, bytes.len());
            }
            self.pieces_counted = self.pieces_counted.wrapping_add(1);
        }
        counts
    }
}
