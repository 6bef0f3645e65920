//! The input of salvage: the streams of a file, without their envelopes of parity.
//!
//! It has three layers. `raw` buffers the file, and has the file's offsets. [`Unwrapping`] takes
//! the envelopes off, and has no offsets. [`Streams`] buffers the result, and its offsets leave out
//! the bytes that envelopes add. Only salvage knows where a stream is due, and by then `Streams`
//! has read ahead. So [`enter_envelope`] has to give those bytes back to `raw`.

use std::io::Read;

use crate::{
    buffer::Supply,
    error::Error,
    frame,
    lookahead::{Consume, Lookahead},
    options::Listener,
    parity::{self, EnvelopeReader, StartCheck, Step},
};

/// How far junk is searched for a shard, where a stream is due: more than a group.
const JUNK_SEARCH_LEN: u64 = 20 << 20;
/// A search of this length finds only a shard that begins at the very next byte.
const EXACTLY_HERE: u64 = 1;

pub(super) type Streams<R> = Lookahead<Unwrapping<R>>;

/// Passes its input on, and of each envelope the stream, repaired as far as that is possible.
pub(super) struct Unwrapping<R> {
    raw: Lookahead<R>,
    envelope: Option<EnvelopeReader>,
    on_repair: Listener,
    /// The bytes that have been passed on since the last envelope.
    plain_len: u64,
    /// How far to search for a shard. Each search in vain halves it, so that junk between many
    /// streams takes little time.
    search_len: u64,
    /// The same where a plain stream or another format seems to begin, which is mostly true.
    known_search_len: u64,
}

impl<R: Read> Unwrapping<R> {
    pub(super) fn new(input: R, on_repair: Listener) -> Self {
        Self {
            raw: Lookahead::new(input),
            envelope: None,
            on_repair,
            plain_len: 0,
            search_len: JUNK_SEARCH_LEN,
            known_search_len: parity::SEARCH_LEN,
        }
    }

    /// The length of the input, once its end has been read. It counts the envelopes too.
    pub(super) fn total_len(&self) -> u64 {
        self.raw.offset()
    }

    /// Enters the envelope that comes next, if a shard within `search_len` shows one.
    fn enter(&mut self, search_len: u64, check: StartCheck) -> Result<(), Error> {
        let offset = self.raw.offset();
        let shard = parity::find_envelope(&mut self.raw, offset, search_len, check)?;
        self.envelope = shard.map(|shard| EnvelopeReader::new(offset, shard));
        if self.envelope.is_some() {
            self.plain_len = 0;
        }
        Ok(())
    }
}

impl<R: Read> Supply for Unwrapping<R> {
    fn supply(&mut self, room: &mut [u8]) -> Result<usize, Error> {
        while let Some(envelope) = &mut self.envelope {
            if let len @ 1.. = envelope.take_bytes(room) {
                return Ok(len);
            }
            match envelope.step_or_give_way(&mut self.raw)? {
                Step::Progress => {}
                Step::Complete { damaged_len, .. } => self.on_repair.tell(damaged_len),
                Step::BeyondRepair(_) => envelope.fill_gaps(),
                // If this stream's end is lost, salvage cannot tell where the next envelope begins.
                // So one that follows directly is entered here.
                Step::End => self.enter(EXACTLY_HERE, StartCheck::WithinStream)?,
            }
        }
        let len = self.raw.supply(room)?;
        self.plain_len += len as u64;
        Ok(len)
    }
}

/// Where a stream is due, enters an envelope if that is what comes next.
pub(super) fn enter_envelope(input: &mut Streams<impl Read>) -> Result<(), Error> {
    let offset = input.offset();
    let is_known = frame::is_known_start(input, offset)?;
    let has_given_up = is_known && input.supply.known_search_len == EXACTLY_HERE;
    if input.held().is_empty()
        || has_given_up
        || parity::is_plain_stream(input, offset, StartCheck::AllHeaders)?
    {
        return Ok(());
    }
    // The bytes that were passed on as plain ones are taken back, to be read as shards. If some
    // came out of an envelope, then that has been entered already.
    let held = input.held().to_vec();
    let Some(plain_len) = input.supply.plain_len.checked_sub(held.len() as u64) else {
        return Ok(());
    };
    input.restart_at(offset);
    let unwrapping = &mut input.supply;
    unwrapping.raw.unread(&held);
    unwrapping.plain_len = plain_len;
    let len = if is_known { unwrapping.known_search_len } else { unwrapping.search_len };
    unwrapping.enter(len, StartCheck::AllHeaders)?;
    match unwrapping.envelope {
        Some(_) => {}
        None if is_known => unwrapping.known_search_len = len.div_ceil(2),
        None => unwrapping.search_len = len.div_ceil(2),
    }
    Ok(())
}
