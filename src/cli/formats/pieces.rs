//! Taking contents a piece at a time. One thread may decode while a second searches or writes.

use std::{
    io::{self, BufRead, Read},
    sync::mpsc::{self, SyncSender},
    thread,
};

use super::{Kind, Opened};

/// The bytes that go from one thread to the other at a time. Waking a thread more often would cost more
/// than most searches do.
const BATCH: usize = 768 << 10;
/// The batches that may wait to be taken.
const QUEUE_LEN: usize = 2;

/// Gives `take` each piece of `contents` as soon as it is there, or the error that ends them.
pub fn for_each_piece<E>(
    mut contents: impl BufRead,
    mut take: impl FnMut(io::Result<&[u8]>) -> Result<(), E>,
) -> Result<(), E> {
    loop {
        let len = match contents.fill_buf() {
            Ok([]) => return Ok(()),
            Ok(piece) => take(Ok(piece)).map(|()| piece.len())?,
            Err(error) => return take(Err(error)),
        };
        contents.consume(len);
    }
}

impl Opened {
    /// As [`for_each_piece`], for the decoded `contents` of this input. If they are long, and `threads`
    /// allows, they are decoded on another thread. That holds bytes back, so a pipe never gets one.
    pub fn for_each_piece<E>(
        &self,
        contents: impl BufRead + Send,
        threads: usize,
        take: impl FnMut(io::Result<&[u8]>) -> Result<(), E>,
    ) -> Result<(), E> {
        if threads != 1 && self.input.is_file() && self.kind != Kind::Plain {
            beside_decoder(contents, take)
        } else {
            for_each_piece(contents, take)
        }
    }
}

fn beside_decoder<E>(
    mut contents: impl BufRead + Send,
    mut take: impl FnMut(io::Result<&[u8]>) -> Result<(), E>,
) -> Result<(), E> {
    let mut start = contents.by_ref().take(BATCH as u64);
    for_each_piece(&mut start, &mut take)?;
    if start.limit() > 0 {
        return Ok(());
    }
    let taken = thread::scope(|scope| {
        let (sender, batches) = mpsc::sync_channel(QUEUE_LEN);
        let decode = || send_batches(&mut contents, sender);
        thread::Builder::new().spawn_scoped(scope, decode).ok()?;
        Some(batches.into_iter().try_for_each(|batch| match batch {
            Ok(bytes) => take(Ok(&bytes)),
            Err(error) => take(Err(error)),
        }))
    });
    // The system may have refused the thread.
    taken.unwrap_or_else(|| for_each_piece(contents, take))
}

/// Ends with `contents`, after sending any error, or as soon as no more is wanted.
fn send_batches(contents: &mut impl Read, sender: SyncSender<io::Result<Vec<u8>>>) {
    loop {
        let mut batch = Vec::with_capacity(BATCH);
        let read = contents.take(BATCH as u64).read_to_end(&mut batch);
        let is_wanted = sender.send(Ok(batch)).is_ok();
        match read {
            Ok(BATCH) if is_wanted => {}
            Ok(_) => return,
            Err(error) => {
                let _ = sender.send(Err(error));
                return;
            }
        }
    }
}
