//! Getting the original bytes of an input to the sink, whatever its format.

use std::{
    cell::RefCell,
    io::{self, Read, Seek, Write},
    ops::ControlFlow,
};

use anyhow::anyhow;
use huff::{Decompressor, Error};

use super::{
    scan::Query,
    sink::{Sink, Stop},
};
use crate::cli::{
    commands::{conversion::suggest_flag, repairs::Repairs, resources},
    files::{Input, Source, is_zeros},
    formats::{self, Signature},
};

/// The bytes that are searched at a time, if they do not come in chunks. They stay in the cache.
const PIECE: usize = 256 << 10;

/// Searches one input after another.
pub struct Searcher<'a> {
    pub query: &'a Query,
    pub decompressor: Decompressor,
    pub repairs: Repairs,
    /// The most bytes of one input.
    pub limit: u64,
    pub buffer: Vec<u8>,
}

impl Searcher<'_> {
    /// After damage, all that is sound has been searched.
    pub fn search<W: Write + Send>(
        &mut self,
        source: &Source,
        input: &Input,
        sink: &mut Sink<'_, W>,
    ) -> Result<(), Stop> {
        let searched = match Signature::of(source, input).map_err(cannot_read)? {
            Signature::Other(format) => {
                self.read(formats::reader(format, input, resources::memory().hard), sink)
            }
            Signature::Undecodable(name) => {
                Err(Stop::Input(anyhow!("is in {name} format, which is not decoded")))
            }
            // A file named .huf that lacks the signature is damaged.
            Signature::None if !source.has_suffix() => self.read(input, sink),
            Signature::Huff | Signature::None => self.decode(input, sink),
        };
        match searched {
            Ok(()) => sink.interrupt(0),
            Err(Stop::Input(_)) if let Err(stop @ Stop::Output(_)) = sink.interrupt(0) => Err(stop),
            stopped => stopped,
        }
    }

    fn read<W: Write>(&mut self, mut input: impl Read, sink: &mut Sink<'_, W>) -> Result<(), Stop> {
        self.buffer.resize(PIECE, 0);
        while sink.position() <= self.limit {
            match input.read(&mut self.buffer) {
                Ok(0) => return Ok(()),
                Ok(len) => sink.search(&self.buffer[..len])?,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(cannot_read(error)),
            }
        }
        Err(Stop::Input(anyhow!("is too long to be searched ahead of its turn")))
    }

    fn decode<W: Write + Send>(
        &mut self,
        input: &Input,
        sink: &mut Sink<'_, W>,
    ) -> Result<(), Stop> {
        let mut taken = Ok(());
        // Once this is dropped, no thread waits any longer for a silent pipe.
        let guard = input.len().is_none().then(|| input.abandon_with(io::sink()));
        let (own_sink, own_taken) = (&mut *sink, &mut taken);
        let take = move |chunk: &[u8], scan| {
            let _ = &guard;
            *own_taken = own_sink.take(chunk, scan);
            if own_taken.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        };
        let start = input.len().and_then(|_| input.seekable().stream_position().ok());
        let Err(error) =
            self.decompressor.for_each_chunk(input, |chunk| self.query.scan(chunk), take)
        else {
            return taken;
        };
        let is_damage = matches!(
            error,
            Error::Damaged { .. }
                | Error::NotHuff { .. }
                | Error::Unsupported { .. }
                | Error::TrailingJunk { .. }
                | Error::Truncated { .. }
        );
        if let Some(start) = start.filter(|_| is_damage)
            && input.seekable().seek(io::SeekFrom::Start(start)).is_ok()
            && let Err(stop @ Stop::Output(_)) = self.salvage(input, sink)
        {
            return Err(stop);
        }
        Err(Stop::Input(suggest_flag(error)))
    }

    /// Goes through the file again, and searches what is sound after all that the sink has had.
    fn salvage<W: Write>(&mut self, input: &Input, sink: &mut Sink<'_, W>) -> Result<(), Stop> {
        let rest = RefCell::new(Rest { to_skip: sink.position(), sink, zeros: 0, outcome: Ok(()) });
        _ = self.decompressor.salvage_stream(input, Shared(&rest), |loss| {
            let (rest, lost) = (&mut *rest.borrow_mut(), loss.zeros.end - loss.zeros.start);
            rest.zeros = rest.zeros.saturating_sub(lost);
            rest.then(|rest| rest.release_zeros().and_then(|()| rest.sink.interrupt(lost)));
        });
        let mut rest = rest.into_inner();
        rest.then(Rest::release_zeros);
        rest.outcome
    }
}

fn cannot_read(error: io::Error) -> Stop {
    Stop::Input(Error::Read(error).into())
}

/// The output of salvage. Zeros are held back until it is known whether they stand for a loss.
struct Rest<'a, 'b, W> {
    sink: &'a mut Sink<'b, W>,
    to_skip: u64,
    zeros: u64,
    outcome: Result<(), Stop>,
}

impl<W: Write> Rest<'_, '_, W> {
    fn then(&mut self, step: impl FnOnce(&mut Self) -> Result<(), Stop>) {
        if self.outcome.is_ok() {
            self.outcome = step(self);
        }
    }

    fn release_zeros(&mut self) -> Result<(), Stop> {
        while self.zeros > 0 {
            let len = self.zeros.min(PIECE as u64);
            self.sink.search(&vec![0; len as usize])?;
            self.zeros -= len;
        }
        Ok(())
    }
}

struct Shared<'a, T>(&'a RefCell<T>);

impl<W: Write> Write for Shared<'_, Rest<'_, '_, W>> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let rest = &mut *self.0.borrow_mut();
        let new = &bytes[rest.to_skip.min(bytes.len() as u64) as usize..];
        rest.to_skip -= (bytes.len() - new.len()) as u64;
        match is_zeros(new) {
            true => rest.zeros += new.len() as u64,
            false => rest.then(|rest| rest.release_zeros().and_then(|()| rest.sink.search(new))),
        }
        rest.outcome.as_ref().map(|()| bytes.len()).map_err(|_| io::ErrorKind::Other.into())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
