//! A read that can time out, on systems that cannot poll.

use std::{
    fs::File,
    io::{self, Cursor, Read},
    sync::mpsc::{self, Receiver, RecvTimeoutError},
    thread,
    time::Duration,
};

use super::platform;

const PIECE_LEN: usize = 64 << 10;
const PIECES_AHEAD: usize = 4;

/// Reads on a thread that nobody joins, so a read that never returns holds nothing up.
pub(super) struct BackgroundReader {
    pieces: Receiver<io::Result<Vec<u8>>>,
    piece: Cursor<Vec<u8>>,
}

impl BackgroundReader {
    pub(super) fn start(mut file: File) -> io::Result<Self> {
        let (sender, pieces) = mpsc::sync_channel(PIECES_AHEAD);
        thread::Builder::new().spawn(move || {
            let mut buffer = vec![0; PIECE_LEN];
            loop {
                let piece = match file.read(&mut buffer) {
                    Ok(0) => return,
                    // A parent process may have left the pipe non-blocking.
                    Err(error) if error.kind() == io::ErrorKind::WouldBlock => {
                        match platform::is_readable_soon(&file) {
                            Ok(_) => continue,
                            Err(error) => Err(error),
                        }
                    }
                    outcome => outcome.map(|len| buffer[..len].to_vec()),
                };
                if sender.send(piece).is_err() {
                    return;
                }
            }
        })?;
        Ok(Self { pieces, piece: Cursor::default() })
    }

    /// Returns `None` if nothing arrives within a tenth of a second.
    pub(super) fn read_soon(&mut self, bytes: &mut [u8]) -> io::Result<Option<usize>> {
        if self.piece.position() == self.piece.get_ref().len() as u64 {
            match self.pieces.recv_timeout(Duration::from_millis(100)) {
                Ok(piece) => self.piece = Cursor::new(piece?),
                Err(RecvTimeoutError::Timeout) => return Ok(None),
                Err(RecvTimeoutError::Disconnected) => return Ok(Some(0)),
            }
        }
        self.piece.read(bytes).map(Some)
    }
}
