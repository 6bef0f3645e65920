//! The input of salvage: the streams of a file, without their envelopes of parity.

use std::io::Read;

use crate::{
    buffer::Supply,
    error::Error,
    frame,
    lookahead::{Consume, Lookahead},
    options::Listener,
    parity::{self, EnvelopeReader, StartCheck, Step},
};

/// How far a damaged start is searched for a shard: more than a group.
const REACH: u64 = 20 << 20;

/// Offsets here leave out the bytes that envelopes add.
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
    reach: u64,
    /// The same where a plain stream or another format seems to begin, which is mostly true.
    known_start_reach: u64,
}

impl<R: Read> Unwrapping<R> {
    pub(super) fn new(input: R, on_repair: Listener) -> Self {
        Self {
            raw: Lookahead::new(input),
            envelope: None,
            on_repair,
            plain_len: 0,
            reach: REACH,
            known_start_reach: parity::REACH,
        }
    }

    /// The length of the input, once its end has been read. It counts the envelopes too.
    pub(super) fn total_len(&self) -> u64 {
        self.raw.offset()
    }

    /// Enters the envelope that comes next, if a shard within `reach` shows one.
    fn enter(&mut self, reach: u64, check: StartCheck) -> Result<(), Error> {
        let offset = self.raw.offset();
        let shard = parity::find_envelope(&mut self.raw, offset, reach, check)?;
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
                Step::Repaired { damaged, .. } => self.on_repair.tell(damaged),
                Step::BeyondRepair(_) => envelope.fill_gaps(),
                // If this stream's end is lost, salvage cannot tell where the next envelope begins.
                // So one that follows directly is entered here.
                Step::End => self.enter(1, StartCheck::WithinStream)?,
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
    if input.held().is_empty()
        || (is_known && input.supply.known_start_reach == 1)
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
    let reach = if is_known { unwrapping.known_start_reach } else { unwrapping.reach };
    unwrapping.enter(reach, StartCheck::AllHeaders)?;
    match unwrapping.envelope {
        Some(_) => {}
        None if is_known => unwrapping.known_start_reach = reach.div_ceil(2),
        None => unwrapping.reach = reach.div_ceil(2),
    }
    Ok(())
}
