//! Seeing through envelopes of parity, so that the stream inside reads like any other.

use std::io::{Read, Seek};

use crate::{
    buffer::Supply,
    error::Error,
    lookahead::{Consume, Lookahead},
    options::{Listener, Options},
    parity::{
        self, EnvelopePosition, EnvelopeReader, SEARCH_LEN, Shape, Skimmed, Skimmer, StartCheck,
    },
};

/// Fewer bytes of an envelope are read rather than skimmed, so that their damage is noticed.
const LEAST_SKIMMED: usize = 32 << 10;

/// What the envelopes so far have held besides their streams.
#[derive(Default)]
pub(super) struct ParityTally {
    /// The bytes that they have added.
    pub overhead: u64,
    /// The bytes of the shards that had to be repaired.
    pub damaged: u64,
    /// The first group's shape in the largest one.
    pub largest: Option<Shape>,
}

impl ParityTally {
    fn add_group(&mut self, shape: Shape) {
        self.overhead += (shape.size() - shape.len) as u64;
    }
}

/// The input of a decoder. Between [`Self::enter`] and [`Self::leave`], [`Self::stream`] gives the
/// repaired contents of an envelope, and otherwise the input as it is.
pub(super) struct Unwrapper<I> {
    contents: Lookahead<Contents<I>>,
    /// Whether to read every shard on the way, and never to skim.
    pub checks_all_parity: bool,
}

/// Supplies the stream in the current envelope, and ends where that does.
struct Contents<I> {
    raw: I,
    envelope: Option<Envelope<I>>,
    on_repair: Listener,
    tally: ParityTally,
}

/// How an envelope is being read.
enum Envelope<I> {
    Whole(EnvelopeReader),
    Skimmed(Skimmer<I>),
}

impl<I: Consume> Supply for Contents<I> {
    fn supply(&mut self, room: &mut [u8]) -> Result<usize, Error> {
        while let Some(Envelope::Skimmed(skimmer)) = &mut self.envelope {
            match skimmer.step(&mut self.raw, room)? {
                Skimmed::Bytes(len) => return Ok(len),
                Skimmed::Group(shape) => self.tally.add_group(shape),
                Skimmed::HandOver(reader) => self.envelope = Some(Envelope::Whole(reader)),
            }
        }
        let Some(Envelope::Whole(reader)) = &mut self.envelope else { return Ok(0) };
        reader.read(&mut self.raw, room, |group, damaged_len| {
            self.tally.add_group(group.shape());
            self.tally.damaged += damaged_len;
            self.on_repair.tell(damaged_len);
            Ok(())
        })
    }
}

impl<I: Consume> Unwrapper<I> {
    pub(super) fn new(raw: I, options: &Options) -> Self {
        let on_repair = options.on_repair.clone();
        let tally = ParityTally::default();
        let mut contents = Lookahead::new(Contents { raw, envelope: None, on_repair, tally });
        // The envelope's position must be that of the next byte to consume, for bookmarks.
        contents.stop_reading_ahead();
        Self { contents, checks_all_parity: false }
    }

    pub(super) fn raw(&self) -> &I {
        &self.contents.supply.raw
    }

    pub(super) fn raw_mut(&mut self) -> &mut I {
        &mut self.contents.supply.raw
    }

    pub(super) fn into_raw(self) -> I {
        self.contents.supply.raw
    }

    pub(super) fn tally(&self) -> &ParityTally {
        &self.contents.supply.tally
    }

    /// `None` outside an envelope.
    pub(super) fn envelope_position(&self) -> Option<EnvelopePosition> {
        self.contents.supply.envelope.as_ref().map(|envelope| match envelope {
            Envelope::Whole(reader) => reader.position(),
            Envelope::Skimmed(skimmer) => skimmer.position,
        })
    }

    pub(super) fn is_in_envelope(&self) -> bool {
        self.contents.supply.envelope.is_some()
    }

    /// Inside an envelope, offsets count on from its start, without the bytes that it adds.
    pub(super) fn offset(&self) -> u64 {
        if self.is_in_envelope() { self.contents.offset() } else { self.raw().offset() }
    }

    pub(super) fn stream(&mut self) -> &mut dyn Consume {
        if self.is_in_envelope() { &mut self.contents } else { self.raw_mut() }
    }

    /// Where a stream is due, enters an envelope if that is what comes next.
    pub(super) fn enter(&mut self, check: StartCheck) -> Result<(), Error> {
        let Contents { raw, envelope, tally, .. } = &mut self.contents.supply;
        let offset = raw.offset();
        if let Some(shard) = parity::find_envelope(raw, offset, SEARCH_LEN, check)? {
            *envelope = Some(Envelope::Whole(EnvelopeReader::new(offset, shard)));
            if tally.largest.is_none_or(|largest| largest.len < shard.shape.len) {
                tally.largest = Some(shard.shape);
            }
            self.contents.restart_at(offset);
        }
        Ok(())
    }

    /// Where a stream has ended, reads the rest of its envelope, if it has one.
    pub(super) fn leave(&mut self) -> Result<(), Error> {
        if self.is_in_envelope() && !self.contents.peek(1)?.is_empty() {
            return Err(Error::TrailingJunk { offset: self.raw().offset() });
        }
        self.contents.supply.envelope = None;
        Ok(())
    }
}

impl<R: Read + Seek> Unwrapper<Lookahead<R>> {
    /// As [`Lookahead::skip_to`].
    pub(super) fn skip_to(&mut self, end: u64) -> Result<bool, Error> {
        if !self.is_in_envelope() {
            return self.raw_mut().skip_to(end);
        }
        let mut skipped = [0; parity::MAX_SHARD_LEN];
        while let left @ 1.. = end - self.offset() {
            // The last byte is read, to see that the envelope has it.
            if self.skim(left as usize - 1) {
                continue;
            }
            let len = skipped.len().min(left as usize);
            if self.contents.supply(&mut skipped[..len])? == 0 {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Passes over `len` bytes of an envelope without reading them, and returns whether it could.
    fn skim(&mut self, len: usize) -> bool {
        if self.checks_all_parity || len < LEAST_SKIMMED || !self.contents.held().is_empty() {
            return false;
        }
        let end = self.offset() + len as u64;
        let envelope = &mut self.contents.supply.envelope;
        if let Some(Envelope::Whole(reader)) = envelope
            && reader.may_skim()
        {
            *envelope = Some(Envelope::Skimmed(Skimmer::at(reader.position(), Lookahead::move_to)));
        }
        let Some(Envelope::Skimmed(skimmer)) = envelope else { return false };
        skimmer.position.taken += len;
        self.contents.restart_at(end);
        true
    }

    /// Returns to an earlier [`Self::offset`] and [`Self::envelope_position`]. `origin` is the
    /// reader's position at offset 0.
    pub(super) fn go_to(
        &mut self,
        offset: u64,
        position: Option<EnvelopePosition>,
        origin: u64,
    ) -> Result<(), Error> {
        self.raw_mut().seek_to(position.map_or(offset, |it| it.group_offset), origin)?;
        self.contents.supply.envelope = position.map(|position| {
            if self.checks_all_parity || position.taken < LEAST_SKIMMED {
                Envelope::Whole(EnvelopeReader::at(position))
            } else {
                Envelope::Skimmed(Skimmer::at(position, Lookahead::move_to))
            }
        });
        self.contents.restart_at(offset);
        Ok(())
    }
}
