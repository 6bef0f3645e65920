//! Reading an envelope here and there, without reading the shards in between.
//!
//! In an intact group, arithmetic says where each shard stands. If the shard that is needed is not
//! there, the group is left to an `EnvelopeReader`, which reads all of it and repairs it.

use super::{
    reader::{EnvelopePosition, EnvelopeReader, READ_LEN},
    shape::{HEADER_LEN, MAX_PAYLOAD, Shape},
    shard::{Header, mask},
    start::shard_at,
};
use crate::{error::Error, lookahead::Consume};

/// Moves an input forwards or backwards to an offset.
type MoveTo<I> = fn(&mut I, u64) -> Result<(), Error>;

/// What one step of a [`Skimmer`] has done.
pub(crate) enum Skimmed {
    /// It has copied so many of the stream's bytes. None means that the envelope has ended.
    Bytes(usize),
    /// It has passed the end of a group of this shape.
    Group(Shape),
    /// This reader must go on.
    HandOver(EnvelopeReader),
}

/// Reads one envelope from an input that can seek. A step that a failed read has cut short can be
/// repeated.
pub(crate) struct Skimmer<I> {
    /// What it has taken may reach beyond its group.
    pub position: EnvelopePosition,
    move_to: MoveTo<I>,
    /// `None` until the group's first shard has been read.
    shape: Option<Shape>,
    /// The index of the latest shard of this group, and its payload.
    latest: Option<usize>,
    payload: Box<[u8; MAX_PAYLOAD]>,
    has_ended: bool,
}

impl<I: Consume> Skimmer<I> {
    pub(crate) fn at(position: EnvelopePosition, move_to: MoveTo<I>) -> Self {
        let payload = Box::new([0; MAX_PAYLOAD]);
        Self { position, move_to, shape: None, latest: None, payload, has_ended: false }
    }

    /// Takes a step towards filling the front of `room`.
    pub(crate) fn step(&mut self, input: &mut I, room: &mut [u8]) -> Result<Skimmed, Error> {
        let EnvelopePosition { group_offset, taken, .. } = self.position;
        if self.has_ended {
            return Ok(Skimmed::Bytes(0));
        }
        // A group that is read from its start is checked whole, so that no damage goes unreported.
        if taken == 0 {
            (self.move_to)(input, group_offset)?;
            return Ok(Skimmed::HandOver(EnvelopeReader::at(self.position)));
        }
        if self.shape.is_none() {
            self.shape = self.shard_at(input, group_offset, 0)?.map(|first| first.shape);
        }
        let Some(shape) = self.shape else { return self.give_up(input) };

        // The group's last shard shows that no bytes were dropped or inserted before the next group.
        let index = if taken < shape.len { taken / shape.payload } else { shape.count() - 1 };
        if self.latest != Some(index) && !self.load(input, shape, index, room.len())? {
            return self.give_up(input);
        }
        if taken < shape.len {
            let ready = &self.payload[taken % shape.payload..shape.payload];
            let len = ready.len().min(shape.len - taken).min(room.len());
            room[..len].copy_from_slice(&ready[..len]);
            self.position.taken += len;
            return Ok(Skimmed::Bytes(len));
        }
        let end = group_offset + shape.size() as u64;
        (self.move_to)(input, end)?;
        self.has_ended = shape.is_last;
        if !shape.is_last {
            self.position = self.position.in_next_group(end, shape.len);
            self.shape = None;
            self.latest = None;
        }
        Ok(Skimmed::Group(shape))
    }

    /// Keeps the payload of the shard with this `index`, and returns whether that is intact and in its
    /// place. The caller will go on to read `wanted` bytes.
    fn load(
        &mut self,
        input: &mut I,
        shape: Shape,
        index: usize,
        wanted: usize,
    ) -> Result<bool, Error> {
        let offset = self.position.group_offset + (index * shape.shard_len()) as u64;
        (self.move_to)(input, offset)?;
        if input.buffered()?.len() < shape.shard_len() {
            input.peek(wanted.min(READ_LEN))?;
        }
        if self.shard_at(input, offset, index)?.is_none_or(|shard| shard.shape != shape) {
            return Ok(false);
        }
        let payload = &mut self.payload[..shape.payload];
        payload.copy_from_slice(&input.peek_up_to(offset, shape.shard_len())?[HEADER_LEN..]);
        mask(payload, self.position.id);
        self.latest = Some(index);
        Ok(true)
    }

    /// The header at `offset`, if that is the intact shard of this group with this `index`.
    fn shard_at(&self, input: &mut I, offset: u64, index: usize) -> Result<Option<Header>, Error> {
        let EnvelopePosition { id, group_number, .. } = self.position;
        (self.move_to)(input, offset)?;
        let shard = shard_at(input, offset)?;
        Ok(shard.filter(|it| (it.id, it.group, it.index) == (id, group_number, index)))
    }

    fn give_up(&self, input: &mut I) -> Result<Skimmed, Error> {
        (self.move_to)(input, self.position.group_offset)?;
        Ok(Skimmed::HandOver(EnvelopeReader::in_damaged_group(self.position)))
    }
}
