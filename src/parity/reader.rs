//! Taking streams out of their envelopes. A call that a failed read has cut short can be repeated.

use std::io::{self, BufReader, Read, Seek};

use super::{
    Listener,
    group::Group,
    lookahead::Lookahead,
    shape::{HEADER_LEN, Shape},
    shard::Header,
    start::{self, Peek, Proof, SLACK},
    writer::write_group,
};
use crate::{
    error::{Damage, Error},
    frame::{self, MAGIC},
};

/// The most that is read at a time.
const PIECE: usize = 128 << 10;

/// Carries an error of this layer through `Read`.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
struct Carried(Error);

/// The error that a failed read of an [`Unwrapper`] stands for.
pub(crate) fn read_error(error: io::Error) -> Error {
    error.downcast().map_or_else(Error::Read, |Carried(error)| error)
}

fn carry(error: Error) -> io::Error {
    io::Error::other(Carried(error))
}

/// A position inside an envelope.
#[derive(Clone, Copy)]
pub(crate) struct Place {
    /// Where its group begins in the input.
    pub offset: u64,
    id: u32,
    group: u32,
    /// The bytes of that group's data that have been handed out.
    served: usize,
}

/// What has been read of an envelope's current group.
struct Open {
    place: Place,
    group: Option<Group>,
    /// The memory of the group before.
    spare: Vec<u8>,
    /// Where the group ends if nothing more is dropped or inserted.
    end: u64,
    /// The bytes that belonged to no shard.
    skipped: u64,
    /// How much data it has, once no more of its shards can come.
    closed_at: Option<usize>,
    is_last: bool,
}

impl Open {
    fn at(place: Place, spare: Vec<u8>) -> Self {
        Self { place, group: None, spare, end: 0, skipped: 0, closed_at: None, is_last: false }
    }
}

/// Passes its input on, without the envelopes that it is told to [enter](Self::enter).
pub(crate) struct Unwrapper<R> {
    ahead: Lookahead<R>,
    open: Option<Open>,
    /// The offset in the input of the first byte that has not been consumed.
    pub offset: u64,
    pub listener: Option<Listener>,
    /// Whether to go on after a group that cannot be mended, and after an envelope's end.
    pub is_lenient: bool,
    /// Gets all the input, as it was before any damage.
    pub tee: Option<Tee<R>>,
    /// The bytes that envelopes have added to their streams.
    pub overhead: u64,
    /// The bytes of the shards that have been mended.
    pub damaged: u64,
    /// The first group's shape in the largest envelope so far.
    largest: Option<Shape>,
    /// The bytes that have been passed on since the last envelope.
    plain_len: u64,
}

type Tee<R> = fn(&mut R, &[u8]) -> io::Result<()>;

impl<R> Unwrapper<R> {
    pub(crate) fn new(input: R, listener: Option<Listener>) -> Self {
        Self {
            ahead: Lookahead::new(input),
            open: None,
            offset: 0,
            listener,
            is_lenient: false,
            tee: None,
            overhead: 0,
            damaged: 0,
            largest: None,
            plain_len: 0,
        }
    }

    /// The percentage of parity in the largest envelope so far, or 0 if there was none.
    pub(crate) fn percent(&self) -> u32 {
        self.largest.map_or(0, Shape::percent)
    }

    pub(crate) fn get_ref(&self) -> &R {
        &self.ahead.input
    }

    pub(crate) fn get_mut(&mut self) -> &mut R {
        &mut self.ahead.input
    }

    pub(crate) fn into_inner(self) -> R {
        self.ahead.input
    }

    /// The input, if its next bytes are the stream's.
    pub(crate) fn direct(&mut self) -> Option<&mut R> {
        (self.open.is_none() && self.ahead.held().is_empty()).then_some(&mut self.ahead.input)
    }

    pub(crate) fn place(&self) -> Option<Place> {
        self.open.as_ref().map(|open| open.place)
    }

    /// Says that the input has been moved to `offset`, which is that of `place` if there is one.
    pub(crate) fn restart(&mut self, offset: u64, place: Option<Place>) {
        self.ahead.clear();
        (self.offset, self.open) = (offset, place.map(|place| Open::at(place, Vec::new())));
    }

    /// Takes back the last bytes that have been passed on, unless any came out of an envelope.
    pub(crate) fn unread(&mut self, bytes: &[u8]) -> bool {
        let Some(plain_len) = self.plain_len.checked_sub(bytes.len() as u64) else { return false };
        self.ahead.unread(bytes);
        (self.offset, self.plain_len) = (self.offset - bytes.len() as u64, plain_len);
        true
    }
}

impl<R: Read> Unwrapper<R> {
    /// Where a stream may begin, enters an envelope if that is what comes next. If its start is
    /// damaged, a later shard within `reach` tells.
    pub(crate) fn enter(&mut self, reach: usize, proof: Proof) -> io::Result<bool> {
        let Some(Header { id, shape, .. }) = start::find_envelope(&mut self.ahead, reach, proof)?
        else {
            return Ok(false);
        };
        let place = Place { offset: self.offset, id, group: 0, served: 0 };
        (self.open, self.plain_len) = (Some(Open::at(place, Vec::new())), 0);
        if self.largest.is_none_or(|largest| largest.len < shape.len) {
            self.largest = Some(shape);
        }
        Ok(true)
    }

    /// Where a stream has ended, reads the rest of its envelope. Returns whether it had one.
    pub(crate) fn leave(&mut self) -> io::Result<bool> {
        let had_envelope = self.open.is_some();
        if had_envelope && self.read_inside(&mut [0])? > 0 {
            return Err(carry(Error::TrailingJunk { offset: self.offset }));
        }
        self.open = None;
        Ok(had_envelope)
    }

    /// Gives 0 only when the whole envelope has been read.
    fn read_inside(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let mut open = self.open.take().expect("the caller has checked");
        let outcome = self.serve(&mut open, bytes);
        self.open = Some(open);
        outcome
    }

    fn serve(&mut self, open: &mut Open, bytes: &mut [u8]) -> io::Result<usize> {
        loop {
            let served = open.place.served;
            let is_used_up = open.closed_at.is_some_and(|len| served >= len);
            match open.group.as_ref().and_then(|group| group.bytes_at(served)) {
                Some(mut ready) if !is_used_up => {
                    return ready.read(bytes).inspect(|len| open.place.served += len);
                }
                _ if !is_used_up => self.read_shard(open)?,
                _ if open.is_last => return Ok(0),
                _ => {
                    let group = open.place.group + 1;
                    let place = Place { offset: self.offset, group, served: 0, ..open.place };
                    *open = Open::at(place, open.group.take().map_or(Vec::new(), |it| it.payloads));
                }
            }
        }
    }

    /// Takes the next shard, skips bytes that are none, or closes the group.
    fn read_shard(&mut self, open: &mut Open) -> io::Result<()> {
        let left = open.end.saturating_sub(self.offset) as usize;
        if self.ahead.held().len() < HEADER_LEN {
            self.ahead.peek(left.min(PIECE))?;
        }
        let is_in_last = open.group.as_ref().is_some_and(|group| group.shape().is_last);
        let is_mendable = open.group.as_ref().is_some_and(Group::has_enough);
        let Place { id, group: number, .. } = open.place;
        // Until then, the shard that `enter` has found is still to come.
        let has_begun = open.group.is_some() || number > 0;
        let shard = start::shard_at(&mut self.ahead, 0)?;
        let starts_stream = shard.map_or(frame::is_plain_start(self.ahead.held()), |header| {
            (header.group, header.index) == (0, 0)
        });
        match shard {
            Some(header)
                if (header.id, header.group) == (id, number)
                    && open.group.as_ref().is_none_or(|group| group.lacks(header))
                    && !(starts_stream && self.is_second_copy(open)?) =>
            {
                let (len, spare) = (header.shape.shard_len(), &mut open.spare);
                let group =
                    open.group.get_or_insert_with(|| Group::new(header, std::mem::take(spare)));
                group.add(header.index, &self.ahead.held()[..len]);
                open.end = self.offset + (header.shape.size() - header.due_at()) as u64;
                let has_enough = group.has_enough();
                self.consume(len);
                if has_enough && self.offset == open.end { self.close(open, false) } else { Ok(()) }
            }
            Some(header) if header.id == id && header.group > number && !is_in_last => {
                // Only salvage gets here without a group, and it goes on with the one that came.
                if open.group.is_none() && self.is_lenient {
                    open.place.group = header.group - 1;
                }
                self.close(open, false)
            }
            _ if self.ahead.held().is_empty() => self.close(open, true),
            _ if starts_stream
                && (is_in_last && is_mendable
                    || shard.is_some_and(|header| header.id == id)
                    || self.is_lenient && left == 0 && has_begun)
                && !self.is_false_start(open, left)? =>
            {
                self.close(open, true)
            }
            _ if is_in_last && left == 0 => {
                // The next stream or the end of the input shows how many bytes were inserted.
                let rest = self.ahead.peek(SLACK + MAGIC.len())?;
                let is_next = |&at: &usize| at == rest.len() || rest[at..].starts_with(&MAGIC);
                let inserted = (0..SLACK.min(rest.len() + 1)).find(is_next).unwrap_or(0);
                self.skip(open, inserted);
                if inserted == 0 { self.close(open, true) } else { Ok(()) }
            }
            _ => {
                let rest = &self.ahead.held()[1..];
                let len = 1 + rest.iter().position(|&byte| byte == MAGIC[0]).unwrap_or(rest.len());
                self.skip(open, if is_in_last { len.min(left) } else { len });
                Ok(())
            }
        }
    }

    /// Whether the first shard of the envelope, which comes next, begins a copy that was joined to
    /// it. A shard that has arrived already then follows once more.
    fn is_second_copy(&mut self, open: &Open) -> io::Result<bool> {
        let Some(Group { header, .. }) = open.group else { return Ok(false) };
        Ok(start::shard_at(&mut self.ahead, header.due_at())? == Some(header))
    }

    /// Whether what looks like a new stream or envelope is only damage to the current group, of
    /// which `left` bytes are still due. Otherwise the envelope was cut, and another file joined.
    fn is_false_start(&mut self, open: &Open, left: usize) -> io::Result<bool> {
        let input = &mut self.ahead;
        let is_plain = frame::is_plain_start(input.held());
        let Some(group) = open.group.as_ref().filter(|_| left > 0) else {
            return Ok(is_plain && !start::is_plain_stream(input, Proof::WithinStream)?);
        };
        let last = Header { index: group.shape().count() - 1, ..group.header };
        if let Some(offset) = left.checked_sub(group.shape().shard_len())
            && start::shard_at(input, offset)? == Some(last)
        {
            return Ok(true);
        }
        let is_padded = input.peek_at(left, MAGIC.len())?.starts_with(&[0; MAGIC.len()]);
        let ends_in_place = is_padded || start::is_between_streams(input, left)?;
        Ok(is_plain && ends_in_place && !start::is_plain_stream(input, Proof::AllHeaders)?)
    }

    fn consume(&mut self, len: usize) {
        self.ahead.consume(len);
        self.offset += len as u64;
    }

    fn skip(&mut self, open: &mut Open, len: usize) {
        self.consume(len);
        open.skipped += len as u64;
    }

    /// Mends the group, since no more of it can come. With `ends_envelope`, no later one can.
    fn close(&mut self, open: &mut Open, ends_envelope: bool) -> io::Result<()> {
        let shape = open.group.as_ref().map(Group::shape);
        let len = match &mut open.group {
            Some(group) if group.has_enough() => {
                let shape = group.shape();
                group.mend();
                let missing = (shape.count() - group.arrived) * shape.shard_len();
                let damaged = open.skipped.max(missing as u64);
                self.damaged += damaged;
                if let Some(Listener(tell)) = self.listener.as_ref().filter(|_| damaged > 0) {
                    tell(damaged);
                }
                if let Some(tee) = self.tee {
                    let data = &group.payloads[..shape.data_count() * shape.payload];
                    write_group(group.header, data, |bytes| tee(&mut self.ahead.input, bytes))
                        .map_err(|error| carry(Error::Write(error)))?;
                }
                self.overhead += (shape.size() - shape.len) as u64;
                shape.len
            }
            group if self.is_lenient => group.as_mut().map_or(0, Group::close_gaps),
            _ if self.ahead.held().is_empty() && (shape.is_none() || self.offset < open.end) => {
                return Err(carry(Error::Truncated { offset: self.offset }));
            }
            _ => return Err(carry(Damage::BeyondParity.at(open.place.offset))),
        };
        open.closed_at = Some(len);
        open.is_last = ends_envelope || shape.is_some_and(|shape| shape.is_last);
        Ok(())
    }
}

impl<'a> Unwrapper<&'a [u8]> {
    /// Up to `len` bytes where they lie, unless they are in an envelope.
    pub(crate) fn borrow(&mut self, len: usize) -> Option<&'a [u8]> {
        let input = self.direct()?;
        let bytes = input.split_off(..len.min(input.len()))?;
        self.offset += bytes.len() as u64;
        Some(bytes)
    }
}

impl<R: Read + Seek> Unwrapper<BufReader<R>> {
    /// Skips up to `len` bytes. An envelope is read through, since any shard may be needed.
    pub(crate) fn skip_some(&mut self, len: u64) -> io::Result<u64> {
        let Some(input) = self.direct() else {
            return self.take(len).read(&mut [0; 4096]).map(|len| len as u64);
        };
        input.seek_relative(len as i64)?;
        self.offset += len;
        Ok(len)
    }
}

impl<R: Read> Read for Unwrapper<R> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        while self.open.is_some() && !bytes.is_empty() {
            match self.read_inside(bytes)? {
                // If this stream's end is lost, the caller cannot tell where the next begins.
                0 if self.is_lenient => {
                    self.open = None;
                    self.enter(1, Proof::WithinStream)?;
                }
                len => return Ok(len),
            }
        }
        let len = self.ahead.read(bytes)?;
        self.offset += len as u64;
        self.plain_len += len as u64;
        if let Some(tee) = self.tee {
            tee(&mut self.ahead.input, &bytes[..len])
                .map_err(|error| carry(Error::Write(error)))?;
        }
        Ok(len)
    }
}
