//! Getting every intact chunk out of damaged input.
//!
//! A `cursor` reads in order until something is wrong. Then the `scanner` looks at each later byte
//! for a chunk, which the `verifier` must decode and check. That chunk's position tells how much
//! was lost.

mod cursor;
mod input;
mod scanner;
mod verifier;

use std::{
    io::{self, Read},
    ops::Range,
};

use cursor::{Cursor, Encounter};
use input::{Unwrapping, enter_envelope};
use scanner::{Resume, Scanner, could_stand_for};
use verifier::Verifier;

use crate::{
    chunk::ChunkDecoder,
    error::{Damage, Error},
    frame::{Chunk, PADDED_TO, START_LEN, Sizes},
    lookahead::{Consume, Lookahead},
    options::Options,
};

/// How many zeros may be written before any chunk has shown how well the data compresses.
const FIRST_ZEROS: u64 = 64 << 20;
/// A loss is plausible if its bytes compressed up to this many times better than the best intact
/// chunk.
const EXPANSION_MARGIN: u64 = 4;

/// A stretch of damage that [`Decompressor::salvage_stream`](crate::Decompressor::salvage_stream)
/// has passed.
#[derive(Debug)]
#[non_exhaustive]
pub struct Loss {
    /// The error at the start of the damage.
    pub cause: Error,
    /// The bytes of the compressed input that were skipped. Envelopes of parity are not counted.
    pub skipped: Range<u64>,
    /// The zeros that stand for the lost bytes in the output. The range is empty if there are none.
    pub zeros: Range<u64>,
    /// Whether the zeros are known to be as many as the bytes that were lost. If not, later bytes
    /// may have moved.
    pub is_exact: bool,
}

/// What [`Decompressor::salvage_pieces`](crate::Decompressor::salvage_pieces) has found next.
#[derive(Debug)]
pub enum Piece<'a> {
    /// The original bytes of a chunk that has passed its checks.
    Data(&'a [u8]),
    /// A stretch of damage. As many zeros stand for it as [`Loss::zeros`] is long.
    Loss(Loss),
}

/// Gives `each` the intact chunks of `input` and the losses between them, after repairing what its
/// parity can.
pub(crate) fn salvage(
    decoder: &mut ChunkDecoder,
    input: impl Read,
    options: &Options,
    each: impl FnMut(Piece<'_>) -> io::Result<()>,
) -> Result<Sizes, Error> {
    decoder.history.window.clear();
    let input = Lookahead::new(Unwrapping::new(input, options.on_repair.clone()));
    let mut scanner = Scanner::new(Verifier::new(input, decoder));
    let limit = options.output_limit();
    let mut output = Pieces { each, written: 0, limit, spare_zeros: FIRST_ZEROS, expansion: 1 };
    let mut at = Cursor::default();
    // It turns false where a stream ends, or where a chunk does not continue the damaged stream.
    let mut is_first_stream = true;
    loop {
        scanner.verifier.input.consume_to(at.offset);
        if at.stream.is_none() {
            enter_envelope(&mut scanner.verifier.input)?;
            is_first_stream &= at.offset == 0;
        }
        let cause = match at.advance(&mut scanner.verifier)? {
            Encounter::Chunk(chunk) => {
                output.write_chunk(&chunk, &scanner.verifier.decoded)?;
                scanner.verifier.keep(&chunk)?;
                continue;
            }
            Encounter::Marker => continue,
            Encounter::EndOfInput => break,
            // That is no damage, and every chunk of the patch would be lost to it.
            Encounter::Damage(cause @ (Error::MissingBase { .. } | Error::WrongBase { .. })) => {
                return Err(cause);
            }
            Encounter::Damage(cause) => cause,
        };
        let damage = at;
        if let Some(chunk) = at.skip_confirmed(&mut scanner.verifier)? {
            output.lose_chunk(cause, &chunk)?;
            continue;
        }
        let resume = scanner.resume(damage, |gap| output.most_zeros(gap))?;
        if let Some(chunk) = &resume.chunk {
            output.note_expansion(chunk);
        }
        // Padding is zeros after a complete stream, which fill the input up to a whole record.
        let follows_stream = damage.stream.is_none() && damage.offset > 0;
        let is_blank_to_end = resume.is_blank && resume.chunk.is_none();
        let input_len = scanner.verifier.input.supply.total_len();
        if follows_stream && is_blank_to_end && input_len.is_multiple_of(PADDED_TO) {
            options.on_padding.tell(resume.offset - damage.offset);
        } else {
            let missing = missing_between(damage, &resume, is_first_stream);
            output.lose(cause, damage.offset..resume.offset, missing)?;
        }
        let Some(chunk) = resume.chunk else { break };
        // A chunk directly after the input's first start is the first stream's in any case.
        is_first_stream &= damage.leads_to(&chunk) || chunk.offset == START_LEN;
        at = Cursor::before(&chunk);
    }
    Ok(Sizes { original: output.written, compressed: scanner.verifier.input.supply.total_len() })
}

/// How many original bytes a stretch of damage has cost.
struct Missing {
    len: u64,
    is_certain: bool,
}

fn missing_between(damage: Cursor, resume: &Resume, is_first_stream: bool) -> Missing {
    let gap = resume.offset - damage.offset;
    match (resume.total, resume.chunk) {
        // An end marker states the total, but has no checksum.
        (Some(total), _) => Missing { len: total - damage.position(), is_certain: false },
        // The input ends in the damage, so nothing tells how much is lost.
        (None, None) => Missing { len: 0, is_certain: false },
        // The stream seems to go on. After the first, the damage may also cover whole streams.
        (None, Some(chunk)) if damage.leads_to(&chunk) => {
            let len = chunk.header.position - damage.position();
            Missing { len, is_certain: len == 0 || (is_first_stream && could_stand_for(gap, len)) }
        }
        // The chunk belongs to another stream. Nothing else is lost if only its start was damaged.
        (None, Some(chunk)) => {
            let is_certain = damage.stream.is_none() && gap == START_LEN;
            Missing { len: chunk.header.position, is_certain }
        }
    }
}

/// The output of salvage: intact chunks, and zeros for each loss whose length is plausible.
struct Pieces<F> {
    each: F,
    written: u64,
    limit: u64,
    /// The zeros that may still stand for bytes that are missing from the input altogether.
    spare_zeros: u64,
    /// The most bytes that one byte of an intact chunk has stood for.
    expansion: u64,
}

impl<F: FnMut(Piece<'_>) -> io::Result<()>> Pieces<F> {
    fn note_expansion(&mut self, chunk: &Chunk) {
        let expansion = (chunk.header.len as u64).div_ceil(chunk.end_offset() - chunk.offset);
        self.expansion = self.expansion.max(expansion);
    }

    /// The most original bytes that `gap` damaged bytes are believed to have held.
    fn most_zeros(&self, gap: u64) -> u64 {
        self.spare_zeros.saturating_add(gap.saturating_mul(EXPANSION_MARGIN * self.expansion))
    }

    fn advance(&mut self, len: u64) -> Result<(), Error> {
        if len > self.limit - self.written {
            return Err(Error::LimitExceeded { limit: self.limit });
        }
        self.written += len;
        Ok(())
    }

    fn write_chunk(&mut self, chunk: &Chunk, original: &[u8]) -> Result<(), Error> {
        self.note_expansion(chunk);
        self.spare_zeros += original.len() as u64;
        self.advance(original.len() as u64)?;
        (self.each)(Piece::Data(original)).map_err(Error::Write)
    }

    /// Reports a damaged chunk whose length the bytes after it have confirmed.
    fn lose_chunk(&mut self, cause: Error, chunk: &Chunk) -> Result<(), Error> {
        // A chunk that is mostly copies is tiny. It is lost only because its source is, so its
        // ratio counts as that of an intact chunk.
        if matches!(cause, Error::Damaged { cause: Damage::CopyMissing, .. }) {
            self.note_expansion(chunk);
        }
        // A sole chunk has no end marker, so only a body that decodes confirms its original length.
        let has_decoded = matches!(cause, Error::Damaged { cause: Damage::Checksum { .. }, .. });
        let is_certain = !chunk.header.is_sole || has_decoded;
        let missing = Missing { len: chunk.header.len as u64, is_certain };
        self.lose(cause, chunk.offset..chunk.end_offset(), missing)
    }

    /// Reports the `skipped` bytes. Zeros stand for the `missing` ones, unless those are too many to
    /// believe.
    fn lose(&mut self, cause: Error, skipped: Range<u64>, missing: Missing) -> Result<(), Error> {
        let Missing { len, is_certain } = missing;
        let start = self.written;
        if let Some(left) = self.most_zeros(skipped.end - skipped.start).checked_sub(len) {
            self.spare_zeros = self.spare_zeros.min(left);
            self.advance(len)?;
        }
        let is_exact = is_certain && self.written - start == len;
        let loss = Loss { cause, skipped, zeros: start..self.written, is_exact };
        (self.each)(Piece::Loss(loss)).map_err(Error::Write)
    }
}
