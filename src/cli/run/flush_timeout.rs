//! Compressing input that trickles in, so that none of it waits long.

use std::{
    io::{self, Read, Write},
    sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender},
    thread,
    time::{Duration, Instant},
};

use huff::{Encoder, Error, Options, Sizes};

use crate::cli::files;

/// The most bytes that a pipe can hold, unless the system was told to allow more.
const LARGEST_PIPE: usize = 1 << 20;

/// Ends a chunk whenever its first byte has waited for `timeout`.
///
/// Such input seldom ends by itself, so a signal ends the stream as the end of the input would. The
/// caller must then let [`files::end_if_told_to_finish`] end the process.
pub fn compress(
    input: impl Read + Send,
    output: impl Write,
    options: Options,
    timeout: Duration,
) -> Result<Sizes, Error> {
    files::finish_on_signal();
    let (sender, pieces) = mpsc::sync_channel(0);
    // A read cannot time out on every system, so a thread does the waiting.
    let read = move || read_pieces(input, sender);
    thread::scope(|scope| {
        let reader = thread::Builder::new().spawn_scoped(scope, read).map_err(Error::Read)?;
        let mut sizes = Sizes::default();
        let output = files::watch(output, |bytes| {
            sizes.compressed += bytes.len() as u64;
            Ok(())
        });
        let mut encoder = Encoder::with_options(output, options);
        sizes.original = encode(pieces, &mut encoder, timeout)
            .map_err(|error| error.downcast().unwrap_or_else(Error::Write))?;
        // After a failed read the stream must not look complete.
        reader.join().expect("the reader does not panic").map_err(Error::Read)?;
        encoder.finish().map_err(Error::Write)?;
        Ok(sizes)
    })
}

/// After a signal, it still takes what the writer has put into the pipe.
fn read_pieces(mut input: impl Read, sender: SyncSender<Vec<u8>>) -> io::Result<()> {
    let mut buffer = vec![0; 64 << 10];
    let mut since_signal = 0;
    loop {
        let is_draining = files::is_told_to_finish();
        let len = match input.read(&mut buffer) {
            Ok(len) => len,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            Err(_) if files::is_told_to_finish() => 0,
            Err(error) => return Err(error),
        };
        if len == 0 || sender.send(buffer[..len].to_vec()).is_err() {
            return Ok(());
        }
        if is_draining {
            since_signal += len;
            if len < buffer.len() || since_signal >= LARGEST_PIPE {
                return Ok(());
            }
        }
    }
}

/// Returns how many bytes there were.
fn encode(
    pieces: Receiver<Vec<u8>>,
    encoder: &mut impl Write,
    timeout: Duration,
) -> io::Result<u64> {
    let mut len = 0;
    let mut waiting_since: Option<Instant> = None;
    loop {
        let left =
            waiting_since.map_or(Duration::MAX, |since| timeout.saturating_sub(since.elapsed()));
        // Pieces that never stop coming must not put off the flush.
        let received =
            if left.is_zero() { Err(RecvTimeoutError::Timeout) } else { pieces.recv_timeout(left) };
        match received {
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
