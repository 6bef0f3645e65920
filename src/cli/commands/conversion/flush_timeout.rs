//! Compressing input that trickles in, so that none of it waits long.

use std::{
    io::{self, Read, Write},
    sync::mpsc::{self, Receiver, RecvTimeoutError},
    thread,
    time::{Duration, Instant},
};

use huff::{Encoder, Error, Options, Sizes};

use super::counting::Counting;

/// Ends a chunk whenever its first byte has waited for `timeout`.
pub fn compress(
    mut input: impl Read + Send,
    output: impl Write,
    options: Options,
    timeout: Duration,
) -> Result<Sizes, Error> {
    let (sender, pieces) = mpsc::sync_channel(0);
    // A read cannot time out on every system, so a thread does the waiting.
    let read = move || {
        let mut buffer = vec![0; 64 << 10];
        loop {
            match input.read(&mut buffer) {
                Ok(0) => return Ok(()),
                Ok(len) if sender.send(buffer[..len].to_vec()).is_err() => return Ok(()),
                Err(error) if error.kind() != io::ErrorKind::Interrupted => return Err(error),
                _ => {}
            }
        }
    };
    thread::scope(|scope| {
        let reader = thread::Builder::new().spawn_scoped(scope, read).map_err(Error::Read)?;
        let mut sizes = Sizes::default();
        let output = Counting { output, len: &mut sizes.compressed };
        let mut encoder = Encoder::with_options(output, options);
        sizes.original = encode(pieces, &mut encoder, timeout)
            .map_err(|error| error.downcast().unwrap_or_else(Error::Write))?;
        // After a failed read the stream must not look complete.
        reader.join().expect("the reader does not panic").map_err(Error::Read)?;
        encoder.finish().map_err(Error::Write)?;
        Ok(sizes)
    })
}

/// Returns how many bytes there were.
fn encode(
    pieces: Receiver<Vec<u8>>,
    encoder: &mut impl Write,
    timeout: Duration,
) -> io::Result<u64> {
    let (mut len, mut waiting_since) = (0, None::<Instant>);
    loop {
        let left =
            waiting_since.map_or(Duration::MAX, |since| timeout.saturating_sub(since.elapsed()));
        match if left.is_zero() {
            Err(RecvTimeoutError::Timeout)
        } else {
            pieces.recv_timeout(left)
        } {
            Ok(piece) => {
                waiting_since.get_or_insert_with(Instant::now);
                encoder.write_all(&piece)?;
                len += piece.len() as u64;
            }
            Err(RecvTimeoutError::Timeout) => {
                encoder.flush()?;
                waiting_since = None;
            }
            Err(RecvTimeoutError::Disconnected) => return Ok(len),
        }
    }
}
