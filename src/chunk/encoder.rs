//! Writing chunks as their plans say.

use std::mem;

use super::{
    chunker::{Cut, Next},
    planner::{Outline, Planner},
};
use crate::{
    buffer::{Buffer, Target},
    frame::{self, ChunkHeader, Hashed, checksum},
    options::Options,
    transform::long::{Base, BaseId, LongMatch, write_copies},
};

/// Damage spreads along copies, so they must save one part in this many.
const COPIES_SAVING: usize = 10;
/// Copies that beat the estimate without them by this factor are taken without trying. Columns can
/// come far below that estimate, and LZ77 cannot.
const SURE_FACTOR: usize = 2;
const SURE_FACTOR_WITH_COLUMNS: usize = 12;

pub(crate) struct ChunkEncoder {
    planner: Planner,
    chunks: Vec<Outline>,
    /// The length of the latest input, if it was all zeros. Its plan is then still at hand.
    zeros: Option<usize>,
    /// Among many streams, each needs its end marker for salvage to know its length.
    may_be_sole: bool,
    window: Option<usize>,
    base: Option<BaseId>,
    /// The list of a chunk's copies.
    list: Buffer,
    /// The bytes that no copy covers, and the chunks with copies and without.
    spare: [Buffer; 3],
}

impl From<&Options> for ChunkEncoder {
    fn from(options: &Options) -> Self {
        let may_be_sole = options.row().version.states_position() && !options.is_rsyncable();
        let (planner, (chunks, zeros, list, spare)) = (Planner::new(options), Default::default());
        Self {
            planner,
            chunks,
            zeros,
            may_be_sole,
            window: options.window(),
            base: options.base_to_compress().map(Base::id),
            list,
            spare,
        }
    }
}

impl ChunkEncoder {
    /// Writes the chunks for the bytes of `cut`, and the end marker if that is next.
    pub(crate) fn encode<T: Target>(
        &mut self,
        original: &[u8],
        cut: &Cut,
        target: &mut T,
    ) -> Result<(), T::Error> {
        let is_sole = match cut.copies[..] {
            [] => self.write(original, (original, &[]), cut, target)?,
            _ => self.write_the_cheaper(original, cut, target)?,
        };
        if cut.next != Next::MoreChunks && !is_sole {
            target.append(&frame::end(cut.position + cut.len as u64))?;
        }
        match cut.next {
            Next::AnotherStream => target.append(&frame::start(self.planner.maker.level.version)),
            _ => Ok(()),
        }
    }

    /// As [`Self::write`], with the copies of `cut` if they pay.
    fn write_the_cheaper<T: Target>(
        &mut self,
        original: &[u8],
        cut: &Cut,
        target: &mut T,
    ) -> Result<bool, T::Error> {
        let charged = |size: usize| size + size / COPIES_SAVING;
        let [mut rest, mut with, mut without] = mem::take(&mut self.spare);
        cut_out(&cut.copies, original, &mut rest);
        self.list.clear();
        write_copies(&cut.copies, 0, &mut self.list);
        let estimate = self.planner.estimate(original);
        let is_promising = charged(self.list.len() + self.planner.estimate(&rest)) < estimate;
        let factor =
            if self.planner.maker.tries_columns { SURE_FACTOR_WITH_COLUMNS } else { SURE_FACTOR };
        let mut best = None;
        with.clear();
        without.clear();
        if is_promising {
            let Ok(is_sole) = self.write(original, (&rest, &cut.copies), cut, &mut with);
            best = Some((&with, is_sole));
        }
        if !is_promising || factor * with.len() > estimate {
            let Ok(is_sole) = self.write(original, (original, &[]), cut, &mut without);
            best =
                best.filter(|_| charged(with.len()) < without.len()).or(Some((&without, is_sole)));
        }
        let (chunks, is_sole) = best.expect("one of the two is written");
        let written = target.append(chunks);
        self.spare = [rest, with, without];
        written.map(|()| is_sole)
    }

    /// Writes the chunks for `original`, of which the `copies` leave the `rest`. Returns whether
    /// that is a sole chunk.
    fn write<T: Target>(
        &mut self,
        original: &[u8],
        (rest, mut copies): (&[u8], &[LongMatch]),
        cut: &Cut,
        target: &mut T,
    ) -> Result<bool, T::Error> {
        let (planner, window, base) = (&mut self.planner, self.window, self.base);
        // A disk image has thousands of these in a row.
        let is_zeros =
            rest.chunks(256).all(|bytes| bytes.iter().fold(0, |any, byte| any | byte) == 0);
        let is_planned = is_zeros && self.zeros == Some(rest.len());
        if !is_planned {
            planner.cut(rest, &mut self.chunks);
        }
        let (is_lone, version) = (self.chunks.len() == 1, planner.maker.level.version);
        self.zeros = (is_zeros && is_lone && cut.len > 0).then_some(rest.len());
        let is_sole = self.may_be_sole
            && (cut.position, cut.next) == (0, Next::End)
            && is_lone
            && cut.len > 0;
        let mut start = 0;
        for chunk in self.chunks.iter().filter(|_| cut.len > 0) {
            let rest = &rest[chunk.range.clone()];
            if !is_planned {
                planner.plan(rest, chunk);
            }
            // A chunk takes the copies among its bytes, and those right after them.
            let (mut end, mut count) = (start + rest.len(), 0);
            while let Some(copy) = copies.get(count).filter(|copy| copy.start <= end) {
                (end, count) = (end + copy.len, count + 1);
            }
            self.list.clear();
            if window.is_some() || base.is_some() {
                write_copies(&copies[..count], start, &mut self.list);
            }
            let (plan, original) = (&planner.best, &original[start..end]);
            let header = ChunkHeader {
                version,
                transform: plan.steps.transform,
                has_matches: plan.has_matches(),
                is_sole,
                window,
                base,
                len: original.len(),
                body_len: self.list.len() + plan.body_len(),
                position: cut.position + start as u64,
            };
            let (mut front, mut hashed) = (header.to_bytes(), Hashed::default());
            let front_len = front.len() + size_of::<u32>();
            let (room, body) = target.room(front_len + header.body_len)?.split_at_mut(front_len);
            body[..self.list.len()].copy_from_slice(&self.list);
            planner.maker.write(plan, rest, &mut body[self.list.len()..]);
            if version.has_crc() {
                plan.unit.blocks.headers().for_each(|header| hashed.block_headers.update(header));
            }
            front.extend(checksum(header, hashed, body, original).to_le_bytes());
            room.copy_from_slice(&front);
            (start, copies) = (end, &copies[count..]);
        }
        Ok(is_sole)
    }
}

/// Replaces `rest` by the bytes that no copy covers.
fn cut_out(copies: &[LongMatch], original: &[u8], rest: &mut Buffer) {
    rest.clear();
    let mut done = 0;
    for copy in copies {
        rest.append(&original[done..copy.start]);
        done = copy.end();
    }
    rest.append(&original[done..]);
}
