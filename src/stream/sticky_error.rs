//! Which failures end a stream for good.

use std::io::{self, ErrorKind};

/// Whether the failed call can be made again.
pub(super) fn is_stall(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut)
}

/// Remembers a failure, so that no later call can make the stream look whole.
#[derive(Default)]
pub(super) struct StickyError(Option<ErrorKind>);

impl StickyError {
    pub(super) fn check(&self) -> io::Result<()> {
        const MESSAGE: &str = "an earlier call failed, so the stream cannot be continued";
        self.0.map_or(Ok(()), |kind| Err(io::Error::new(kind, MESSAGE)))
    }

    pub(super) fn watch<T>(&mut self, outcome: io::Result<T>) -> io::Result<T> {
        if let Err(error) = &outcome
            && !is_stall(error)
        {
            self.0 = Some(error.kind());
        }
        outcome
    }
}
