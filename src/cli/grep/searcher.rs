//! Getting the original bytes of an input to the selector, whatever its format.

use std::{
    io::{self, Read, Write},
    ops::ControlFlow,
};

use anyhow::anyhow;
use huff::{Decompressor, Options, Piece};

use super::{
    scan::Query,
    selector::{GNU_READ_LEN, Selector, Stop},
};
use crate::cli::{
    files::{Input, Source},
    formats::{self, ContentsStart, Kind, Opened},
    run::{
        advice::{is_damage, read_error, suggest_flag},
        flaws::FlawCounter,
        resources,
    },
};

/// The bytes that are searched at a time, if they do not come in chunks. They stay in the cache.
const PIECE: usize = 2 * GNU_READ_LEN as usize;

/// Searches one input after another.
pub struct Searcher<'a> {
    query: &'a Query,
    options: Options,
    decompressor: Decompressor,
    pub flaws: FlawCounter,
    /// The most bytes of one input.
    limit: u64,
    threads: usize,
    buffer: Vec<u8>,
}

/// What came of decoding a .huf on all threads.
enum Decoded {
    Searched,
    /// Nothing was searched, because its contents are compressed too.
    HasMoreLayers,
}

impl<'a> Searcher<'a> {
    pub fn new(query: &'a Query, options: Options, threads: usize, limit: u64) -> Self {
        let flaws = FlawCounter::default();
        let options = flaws.listen(options.threads(threads).limit(limit));
        let decompressor = Decompressor::new(options.clone());
        Self { query, options, decompressor, flaws, limit, threads, buffer: Vec::new() }
    }

    /// After damage, all that is intact has been searched.
    pub fn search<W: Write + Send>(
        &mut self,
        source: &Source,
        input: Input,
        selector: &mut Selector<'_, W>,
    ) -> Result<(), Stop> {
        let opened = formats::open(source, input).map_err(Stop::Input)?;
        match self.search_contents(&opened, selector) {
            Ok(()) => selector.interrupt(0),
            Err(Stop::Input(_)) if let Err(stop @ Stop::Output(_)) = selector.interrupt(0) => {
                Err(stop)
            }
            stopped => stopped,
        }
    }

    fn search_contents<W: Write + Send>(
        &mut self,
        opened: &Opened,
        selector: &mut Selector<'_, W>,
    ) -> Result<(), Stop> {
        if opened.kind == Kind::Plain {
            return self.read(&opened.input, selector);
        }
        if opened.kind.is_huff() {
            if let Decoded::Searched = self.decode(opened, selector)? {
                return Ok(());
            }
            opened.input.restart();
            self.flaws.take();
        }
        let contents = formats::innermost(opened, &self.options, resources::memory().hard);
        opened.for_each_piece(contents.map_err(Stop::Input)?, self.threads, |bytes| {
            let mut pieces = bytes.map_err(cannot_read)?.chunks(PIECE);
            pieces.try_for_each(|piece| self.search_piece(piece, selector))
        })
    }

    /// Searches a plain input through a buffer that serves every file.
    fn read<W: Write>(
        &mut self,
        mut input: impl Read,
        selector: &mut Selector<'_, W>,
    ) -> Result<(), Stop> {
        self.buffer.resize(PIECE, 0);
        loop {
            match input.read(&mut self.buffer) {
                Ok(0) => return Ok(()),
                Ok(len) => self.search_piece(&self.buffer[..len], selector)?,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(cannot_read(error)),
            }
        }
    }

    fn search_piece<W: Write>(
        &self,
        piece: &[u8],
        selector: &mut Selector<'_, W>,
    ) -> Result<(), Stop> {
        if selector.position() > self.limit {
            return Err(Stop::Input(anyhow!("is too long to be searched ahead of its turn")));
        }
        selector.search(piece)
    }

    fn decode<W: Write + Send>(
        &mut self,
        opened: &Opened,
        selector: &mut Selector<'_, W>,
    ) -> Result<Decoded, Stop> {
        let input = &opened.input;
        let mut start = ContentsStart::inside(&opened.source);
        let mut kind = None;
        let mut taken = Ok(());
        // Until the contents have proved plain, a pipe may have to be read again.
        let mut kept = Some(input.keep_start());
        // Once this is dropped, no thread waits any longer for a silent pipe.
        let guard = input.stop_reading_after(io::sink());
        let mut take = |chunk: &[u8], scan| {
            if kind.is_none() {
                kind = start.take(chunk);
                match kind {
                    None => return ControlFlow::Continue(()),
                    Some(Kind::Plain) => kept = None,
                    Some(_) => return ControlFlow::Break(()),
                }
                taken = selector.search(&start.held);
            }
            if taken.is_ok() {
                taken = selector.take(chunk, scan);
            }
            if taken.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        };
        let take = move |chunk: &[u8], scan| {
            let _ = &guard;
            take(chunk, scan)
        };
        let scan = |chunk: &[u8]| self.query.scan(chunk);
        let decoded = self.decompressor.for_each_chunk(opened.reader(), scan, take);
        if kind.unwrap_or_else(|| start.at_end()) != Kind::Plain {
            return Ok(Decoded::HasMoreLayers);
        }
        if kind.is_none() {
            taken = selector.search(&start.held);
        }
        taken?;
        let Err(error) = decoded else { return Ok(Decoded::Searched) };
        if is_damage(&error)
            && let Some(file) = opened.reread()
            && let Err(stop @ Stop::Output(_)) = self.salvage(file, selector)
        {
            return Err(stop);
        }
        Err(Stop::Input(suggest_flag(error)))
    }

    /// Goes through the file again, and searches what is intact after all that the selector has had.
    fn salvage<W: Write>(
        &mut self,
        input: impl Read,
        selector: &mut Selector<'_, W>,
    ) -> Result<(), Stop> {
        let mut to_skip = selector.position();
        let mut searched = Ok(());
        // The caller reports the first damage, which says more than an error of salvage would.
        _ = self.decompressor.salvage_pieces(input, |piece| {
            searched = match piece {
                Piece::Data(bytes) => {
                    let skipped = to_skip.min(bytes.len() as u64);
                    to_skip -= skipped;
                    selector.search(&bytes[skipped as usize..])
                }
                Piece::Loss(loss) => selector.interrupt(loss.zeros.end - loss.zeros.start),
            };
            if searched.is_ok() { Ok(()) } else { Err(io::Error::other("the search has stopped")) }
        });
        searched
    }
}

fn cannot_read(error: io::Error) -> Stop {
    Stop::Input(suggest_flag(read_error(error)))
}
