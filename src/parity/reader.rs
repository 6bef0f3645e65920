//! Collecting the shards of an envelope, and handing out each group once it is repaired.
//!
//! "Reading a damaged envelope" in `docs/format.md` states the rules that this follows.

use std::mem;

use super::{
    group::Group,
    shape::{HEADER_LEN, MAX_SHARD_LEN},
    shard::Header,
    start::{
        MAX_INSERTED, SEARCH_LEN, StartCheck, find_signature, is_plain_stream, is_shortened_shard,
        shard_at,
    },
};
use crate::{
    error::{Damage, Error},
    frame::{self, MAGIC},
    lookahead::Consume,
};

/// The most that is read at a time.
pub(super) const READ_LEN: usize = 128 << 10;

/// A point in an envelope's stream, from which an [`EnvelopeReader`] can start.
#[derive(Clone, Copy)]
pub(crate) struct EnvelopePosition {
    /// Where the group that holds it begins in the input.
    pub group_offset: u64,
    pub(super) id: u32,
    pub(super) group_number: u32,
    /// The bytes of the stream from this group's start to that point.
    pub taken: usize,
}

impl EnvelopePosition {
    /// The same for the next group, which begins at `offset`, after this one's `len` bytes of the
    /// stream. A point that lies before their end moves to there.
    pub(super) fn in_next_group(self, offset: u64, len: usize) -> Self {
        let taken = self.taken.saturating_sub(len);
        Self { group_offset: offset, group_number: self.group_number + 1, taken, ..self }
    }
}

/// What one step of an [`EnvelopeReader`] has done.
pub(crate) enum Step<'a> {
    /// It has taken a shard, skipped bytes that are none, or turned to the next group.
    Progress,
    /// A group has ended, and has all its data. `damaged_len` is 0 unless it needed repair.
    Complete { group: &'a Group, damaged_len: u64 },
    /// A group has ended with too few shards.
    BeyondRepair(Error),
    /// The envelope has no more groups.
    End,
}

/// What an [`EnvelopeReader`] waits for.
#[derive(Clone, Copy, PartialEq)]
enum Awaited {
    Shard,
    NextGroup,
    Nothing,
}

/// Reads one envelope.
///
/// [`Self::read`] gives the stream's bytes as they arrive, except that those after a lost shard wait
/// until their group is repaired. A call that a failed read has cut short can be repeated.
pub(crate) struct EnvelopeReader {
    position: EnvelopePosition,
    awaited: Awaited,
    /// `None` until the first shard of the current group arrives.
    group: Option<Group>,
    /// The memory of the group before.
    spare: Vec<u8>,
    /// Where the group ends if no more bytes were dropped or inserted. 0 while there is no group.
    due_end: u64,
    /// The bytes in the current group that belonged to no intact shard.
    skipped: u64,
    /// Whether skimming has failed in the current group.
    has_failed_skimming: bool,
}

impl EnvelopeReader {
    /// For the envelope at `offset`, to which `shard` belongs.
    pub(crate) fn new(offset: u64, shard: Header) -> Self {
        Self::at(EnvelopePosition { group_offset: offset, id: shard.id, group_number: 0, taken: 0 })
    }

    /// The input must be at the position's `group_offset`.
    pub(crate) fn at(position: EnvelopePosition) -> Self {
        Self {
            position,
            awaited: Awaited::Shard,
            group: None,
            spare: Vec::new(),
            due_end: 0,
            skipped: 0,
            has_failed_skimming: false,
        }
    }

    /// As [`Self::at`], where skimming has failed.
    pub(super) fn in_damaged_group(position: EnvelopePosition) -> Self {
        Self { has_failed_skimming: true, ..Self::at(position) }
    }

    /// Whether a skimmer could take over: the group has not ended, and has shown no damage.
    pub(crate) fn may_skim(&self) -> bool {
        self.awaited == Awaited::Shard && self.skipped == 0 && !self.has_failed_skimming
    }

    pub(crate) fn position(&self) -> EnvelopePosition {
        self.position
    }

    /// Copies the stream's next bytes to `room` and returns how many, or 0 at its end. `on_group`
    /// gets each group that is complete, and the number of its bytes that were damaged.
    pub(crate) fn read(
        &mut self,
        input: &mut impl Consume,
        room: &mut [u8],
        mut on_group: impl FnMut(&Group, u64) -> Result<(), Error>,
    ) -> Result<usize, Error> {
        loop {
            if let len @ 1.. = self.take_bytes(room) {
                return Ok(len);
            }
            match self.step(input)? {
                Step::Progress => {}
                Step::Complete { group, damaged_len } => on_group(group, damaged_len)?,
                Step::BeyondRepair(error) => return Err(error),
                Step::End => return Ok(0),
            }
        }
    }

    /// Copies the stream's next bytes to `room` if they are at hand, and returns how many.
    pub(crate) fn take_bytes(&mut self, room: &mut [u8]) -> usize {
        let ready = self.group.as_ref().map_or(&[][..], |it| it.bytes_at(self.position.taken));
        let len = ready.len().min(room.len());
        room[..len].copy_from_slice(&ready[..len]);
        self.position.taken += len;
        len
    }

    /// Reads on. Bytes that have not been taken are dropped after their group has ended.
    fn step(&mut self, input: &mut impl Consume) -> Result<Step<'_>, Error> {
        match self.awaited {
            Awaited::Shard => self.read_shard(input),
            Awaited::NextGroup => {
                let len = self.group.as_ref().map_or(usize::MAX, |group| group.shape().len);
                let position = self.position.in_next_group(input.offset(), len);
                let spare = self.group.take().map_or(Vec::new(), Group::into_memory);
                *self = Self { spare, ..Self::at(position) };
                Ok(Step::Progress)
            }
            Awaited::Nothing => Ok(Step::End),
        }
    }

    /// As [`Self::step`], but it ends the envelope if another file begins where a group is due, and
    /// the envelope does not seem to go on behind that. A decoder always searches on, since it fails
    /// anyway without the missing groups. Salvage would lose the other file by searching.
    pub(crate) fn step_or_give_way(&mut self, input: &mut impl Consume) -> Result<Step<'_>, Error> {
        let offset = input.offset();
        // The start of the first group may be overwritten with anything.
        let has_begun = self.group.is_some() || self.position.group_number > 0;
        if self.awaited == Awaited::Shard && has_begun && offset >= self.due_end {
            let is_other_file = match shard_at(input, offset)? {
                Some(shard) => shard.begins_envelope() && shard.id != self.position.id,
                None => is_plain_stream(input, offset, StartCheck::WithinStream)?,
            };
            if is_other_file && !self.goes_on(input)? {
                return Ok(self.end_group(Awaited::Nothing));
            }
        }
        self.step(input)
    }

    /// Whether a group after the first has shards a little further on. Damage that can be repaired is
    /// followed by at least as many bytes of shards, so samples at doubling distances find one.
    fn goes_on(&self, input: &mut impl Consume) -> Result<bool, Error> {
        for distance in (HEADER_LEN.ilog2()..=SEARCH_LEN.ilog2()).map(|log| 1 << log) {
            let from = input.offset() + distance;
            if let Some(offset) = find_signature(input, from, from + MAX_SHARD_LEN as u64)?
                && let Some(shard) = Header::parse(input.peek_at(offset, HEADER_LEN)?)
                && shard.id == self.position.id
                && shard.group > 0
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// After [`Step::BeyondRepair`], lets the group's intact shards be taken all the same.
    pub(crate) fn fill_gaps(&mut self) {
        if let Some(group) = &mut self.group {
            group.fill_gaps();
        }
    }

    /// Takes the next shard, skips bytes that are none, or ends the group.
    fn read_shard(&mut self, input: &mut impl Consume) -> Result<Step<'_>, Error> {
        let offset = input.offset();
        let left = self.due_end.saturating_sub(offset) as usize;
        if input.buffered()?.len() < MAX_SHARD_LEN {
            input.peek(left.min(READ_LEN))?;
        }
        if input.byte_at(offset)?.is_none() {
            let is_cut = self.group.is_none() || left > 0;
            return Ok(match self.end_group(Awaited::Nothing) {
                Step::BeyondRepair(_) if is_cut => Step::BeyondRepair(Error::Truncated { offset }),
                step => step,
            });
        }
        let shard = shard_at(input, offset)?;
        if let Some(shard) = shard.filter(|shard| shard.id == self.position.id) {
            if self.is_wanted(input, shard)? {
                return self.add_shard(input, shard);
            }
            if shard.group > self.position.group_number && !self.is_in_last_group() {
                if self.group.is_none() {
                    // All groups before this shard's are lost together.
                    self.position.group_number = shard.group - 1;
                }
                return Ok(self.end_group(Awaited::NextGroup));
            }
        }
        if self.is_next_file(input, shard)? {
            return Ok(self.end_group(Awaited::Nothing));
        }
        let junk_len = self.junk_len(input, left)?;
        if junk_len == 0 {
            return Ok(self.end_group(Awaited::Nothing));
        }
        input.consume_to(offset + junk_len);
        self.skipped += junk_len;
        Ok(Step::Progress)
    }

    fn is_in_last_group(&self) -> bool {
        self.group.as_ref().is_some_and(|group| group.shape().is_last)
    }

    /// Whether the current group lacks `shard`, which comes next and has this envelope's id.
    fn is_wanted(&self, input: &mut impl Consume, shard: Header) -> Result<bool, Error> {
        let Some(group) = &self.group else { return Ok(shard.group == self.position.group_number) };
        if !group.lacks(shard) || !shard.begins_envelope() {
            return Ok(group.lacks(shard));
        }
        // A first shard that comes late may begin a second copy of the file, joined to this one. A
        // shard that has arrived already then comes again.
        let repeat_offset = input.offset() + group.header.offset_in_group();
        Ok(shard_at(input, repeat_offset)? != Some(group.header))
    }

    fn add_shard(&mut self, input: &mut impl Consume, shard: Header) -> Result<Step<'_>, Error> {
        let offset = input.offset();
        let len = shard.shape.shard_len();
        let bytes = input.peek_up_to(offset, len)?;
        let group = self.group.get_or_insert_with(|| Group::new(shard, mem::take(&mut self.spare)));
        group.add(shard.index, bytes);
        input.consume_to(offset + len as u64);
        self.due_end = offset + shard.shape.size() as u64 - shard.offset_in_group();
        if group.has_enough() && input.offset() == self.due_end {
            return Ok(self.end_group(Awaited::NextGroup));
        }
        Ok(Step::Progress)
    }

    /// Whether another file is joined to the envelope here. `shard` is the one that comes next, if any.
    ///
    /// Every reader asks this, so it accepts only a file after enough of the last group, or a second
    /// copy of this one. [`Self::step_or_give_way`], for salvage, also gives up on missing groups.
    fn is_next_file(&self, input: &mut impl Consume, shard: Option<Header>) -> Result<bool, Error> {
        let offset = input.offset();
        let is_plain = frame::is_plain_start(input.buffered()?);
        let is_complete = self.is_in_last_group() && self.group.iter().all(Group::has_enough);
        let may_begin = match shard {
            Some(shard) => shard.begins_envelope() && (is_complete || shard.id == self.position.id),
            None => is_plain && is_complete,
        };
        match &self.group {
            _ if !may_begin => Ok(false),
            Some(group) if offset < self.due_end => Ok(!self.is_only_damage(input, group)?),
            _ if is_plain => is_plain_stream(input, offset, StartCheck::WithinStream),
            _ => Ok(true),
        }
    }

    /// Whether what looks like the start of a file, in the middle of `group`, is only damage.
    fn is_only_damage(&self, input: &mut impl Consume, group: &Group) -> Result<bool, Error> {
        let offset = input.offset();
        // It is damage if the group's last shard stands where it is due.
        let last = Header { index: group.shape().count() - 1, ..group.header };
        let last_offset = self.due_end.saturating_sub(group.shape().shard_len() as u64);
        if last_offset >= offset && shard_at(input, last_offset)? == Some(last) {
            return Ok(true);
        }
        if is_shortened_shard(input, offset, self.position.id)? {
            return Ok(true);
        }
        // A malformed plain stream is damage too, if the file goes on as it should after the group.
        let is_padded = input.has_at(self.due_end, &[0; MAGIC.len()])?;
        let ends_as_due = is_padded || frame::is_between_streams(input, self.due_end)?;
        let is_plain = frame::is_plain_start(input.buffered()?);
        Ok(ends_as_due && is_plain && !is_plain_stream(input, offset, StartCheck::AllHeaders)?)
    }

    /// How many bytes to skip before a shard could begin, if `left` bytes of the group are still
    /// due. It is 0 where the envelope ends.
    fn junk_len(&self, input: &mut impl Consume, left: usize) -> Result<u64, Error> {
        if self.is_in_last_group() && left == 0 {
            // The next stream or the end of the input shows how many bytes were inserted.
            let rest = input.peek(MAX_INSERTED + MAGIC.len())?;
            let is_end = |&len: &usize| len == rest.len() || rest[len..].starts_with(&MAGIC);
            return Ok((0..MAX_INSERTED.min(rest.len() + 1)).find(is_end).unwrap_or(0) as u64);
        }
        let after_first = &input.peek(1)?[1..];
        let len = 1 + memchr::memchr(MAGIC[0], after_first).unwrap_or(after_first.len());
        Ok(if self.is_in_last_group() { len.min(left) } else { len } as u64)
    }

    /// Repairs the group, since no more of its shards can come.
    fn end_group(&mut self, next: Awaited) -> Step<'_> {
        self.awaited = if self.is_in_last_group() { Awaited::Nothing } else { next };
        match &mut self.group {
            Some(group) if group.has_enough() => {
                group.repair();
                Step::Complete { damaged_len: self.skipped.max(group.missing_len()), group }
            }
            _ => Step::BeyondRepair(Damage::BeyondParity.at(self.position.group_offset)),
        }
    }
}
