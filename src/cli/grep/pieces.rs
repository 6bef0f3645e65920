//! Searching contents that do not come in chunks. One thread may decode while a second searches.

use std::{
    io::{self, BufRead, Read},
    sync::mpsc::{self, SyncSender},
    thread,
};

use super::selector::{GNU_READ_LEN, Stop};
use crate::cli::run::advice::{read_error, suggest_flag};

/// The bytes that are searched at a time. They stay in the cache.
pub const PIECE: usize = 2 * GNU_READ_LEN as usize;
/// The bytes that go from one thread to the other at a time. Waking a thread for each piece would cost
/// more than most searches do.
const BATCH: usize = 4 * PIECE;
/// The batches that may wait to be searched.
const QUEUE_LEN: usize = 2;

/// Gives `search` each piece of `contents` as soon as it is there.
pub fn search_here(
    mut contents: impl BufRead,
    mut search: impl FnMut(&[u8]) -> Result<(), Stop>,
) -> Result<(), Stop> {
    while let ready @ [_, ..] = contents.fill_buf().map_err(cannot_read)? {
        let len = ready.len().min(PIECE);
        search(&ready[..len])?;
        contents.consume(len);
    }
    Ok(())
}

/// As [`search_here`], but long contents are decoded on another thread. That holds bytes back, so it
/// does not suit a live pipe.
pub fn search_beside_decoder(
    mut contents: impl BufRead + Send,
    mut search: impl FnMut(&[u8]) -> Result<(), Stop>,
) -> Result<(), Stop> {
    let mut start = contents.by_ref().take(BATCH as u64);
    search_here(&mut start, &mut search)?;
    if start.limit() > 0 {
        return Ok(());
    }
    let searched = thread::scope(|scope| {
        let (sender, batches) = mpsc::sync_channel(QUEUE_LEN);
        let decode = || send_batches(&mut contents, sender);
        thread::Builder::new().spawn_scoped(scope, decode).ok()?;
        let search_batch = |batch: io::Result<Vec<u8>>| {
            batch.map_err(cannot_read)?.chunks(PIECE).try_for_each(&mut search)
        };
        Some(batches.into_iter().try_for_each(search_batch))
    });
    // The system may have refused the thread.
    searched.unwrap_or_else(|| search_here(contents, search))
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

pub fn cannot_read(error: io::Error) -> Stop {
    Stop::Input(suggest_flag(read_error(error)))
}
