//! Getting every sound chunk out of damaged input.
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

use cursor::{Cursor, START_LEN, Step};
use scanner::{Resume, Scanner, could_stand_for};
use verifier::Verifier;

use crate::{
    chunk::ChunkDecoder,
    error::{Damage, Error},
    frame::{Chunk, PADDED_TO, Sizes},
    options::Options,
    parity::{Listener, Unwrapper},
};

/// How many zeros may be written before any chunk has shown how well the data compresses.
const FIRST_ZEROS: u64 = 64 << 20;
/// A loss is plausible if its bytes compressed up to this many times better than the best sound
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
    let (input, limit) = (Unwrapper::new(input, options.listener.clone()), options.output_limit());
    let mut scanner = Scanner::new(Verifier::new(input, decoder));
    let mut output = Output { each, written: 0, limit, spare_zeros: FIRST_ZEROS, expansion: 1 };
    let (mut at, mut is_first_stream) = (Cursor::default(), true);
    loop {
        scanner.verifier.input.release(at.offset);
        if at.stream.is_none() {
            scanner.verifier.input.enter(at.offset)?;
        }
        is_first_stream &= at.stream.is_some() || at.offset == 0;
        let cause = match at.step(&mut scanner.verifier)? {
            Step::Chunk(chunk) => {
                output.write_chunk(&chunk, &scanner.verifier.decoded)?;
                scanner.verifier.keep(&chunk)?;
                continue;
            }
            Step::Marker => continue,
            Step::EndOfInput => break,
            // That is no damage, and every chunk of the patch would be lost to it.
            Step::Damage(cause @ (Error::MissingBase { .. } | Error::WrongBase { .. })) => {
                return Err(cause);
            }
            Step::Damage(cause) => cause,
        };
        let damage = at;
        if let Some(chunk) = at.skip_confirmed(&mut scanner.verifier)? {
            // A chunk that is mostly copies is tiny. It is lost only because its source is, so its
            // ratio counts as that of a sound chunk.
            if matches!(cause, Error::Damaged { cause: Damage::CopyMissing, .. }) {
                output.note_expansion(&chunk);
            }
            // Without an end marker, only a body that decodes confirms its chunk's length.
            let has_decoded =
                matches!(cause, Error::Damaged { cause: Damage::Checksum { .. }, .. });
            let lost = (chunk.header.len as u64, !chunk.header.is_sole || has_decoded);
            output.lose(cause, damage.offset..at.offset, lost)?;
            continue;
        }
        let resume = scanner.resume(damage, |gap| output.most_zeros(gap))?;
        let is_padding = resume.is_blank
            && damage.stream.is_none()
            && damage.offset > 0
            && resume.chunk.is_none()
            && scanner.verifier.input.total_len().is_multiple_of(PADDED_TO);
        resume.chunk.inspect(|chunk| output.note_expansion(chunk));
        if !is_padding {
            let lost = lost_between(damage, &resume, is_first_stream);
            output.lose(cause, damage.offset..resume.offset, lost)?;
        } else if let Some(Listener(tell)) = &options.padding_listener {
            tell(resume.offset - damage.offset);
        }
        let Some(chunk) = resume.chunk else { break };
        is_first_stream &= damage.leads_to(&chunk) || chunk.offset == START_LEN;
        at = Cursor::before(&chunk);
    }
    Ok(Sizes { original: output.written, compressed: scanner.verifier.input.total_len() })
}

/// How many original bytes are missing, and whether that is certain. The count is uncertain in a
/// file of several streams, since the damage may cover whole streams.
fn lost_between(damage: Cursor, resume: &Resume, is_first_stream: bool) -> (u64, bool) {
    let gap = resume.offset - damage.offset;
    match (resume.total, resume.chunk) {
        (Some(total), _) => (total - damage.position(), false),
        (None, None) => (0, false),
        (None, Some(chunk)) if damage.leads_to(&chunk) => {
            let lost = chunk.header.position - damage.position();
            (lost, lost == 0 || (is_first_stream && could_stand_for(gap, lost)))
        }
        (None, Some(chunk)) => (chunk.header.position, damage.stream.is_none() && gap == START_LEN),
    }
}

/// The output of salvage: sound chunks, and zeros for each loss whose length is plausible.
struct Output<F> {
    each: F,
    written: u64,
    limit: u64,
    /// The zeros that may still stand for bytes that are missing from the input altogether.
    spare_zeros: u64,
    /// The most bytes that one byte of a sound chunk has stood for.
    expansion: u64,
}

impl<F: FnMut(Piece<'_>) -> io::Result<()>> Output<F> {
    fn note_expansion(&mut self, chunk: &Chunk) {
        let expansion = (chunk.header.len as u64).div_ceil(chunk.end_offset() - chunk.offset);
        self.expansion = self.expansion.max(expansion);
    }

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

    /// Lets `len` zeros stand for the `skipped` bytes, or none if that is too many to believe.
    fn lose(
        &mut self,
        cause: Error,
        skipped: Range<u64>,
        (len, is_certain): (u64, bool),
    ) -> Result<(), Error> {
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
