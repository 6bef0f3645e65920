//! Deciding whether an envelope begins here, when damage may have changed its first bytes into
//! anything, even into the start of a plain stream or another format's signature.

use std::io;

use memchr::memmem;

use super::{
    shape::HEADER_LEN,
    shard::{Header, SIGNATURE},
};
use crate::{
    error::Error,
    frame::{self, MAGIC, Part},
};

/// How far a damaged start is searched for a shard.
pub(crate) const REACH: usize = 1 << 20;
/// How many bytes may have been inserted into an envelope's first or last shard.
pub(super) const SLACK: usize = 200;
/// The same, where the signature is lost too. A plain stream has more before any file it stores.
const BLIND_SLACK: usize = 12;
/// The search asks for this much at a time, so that it reads little past the shard that it finds.
const SEARCH_STEP: usize = 512;

/// Input that can be looked at without being consumed.
pub(crate) trait Peek {
    /// The bytes from `offset` on: at least `len`, or as many as the input has.
    fn peek_at(&mut self, offset: usize, len: usize) -> io::Result<&[u8]>;
}

impl Peek for &[u8] {
    fn peek_at(&mut self, offset: usize, _: usize) -> io::Result<&[u8]> {
        Ok(self.get(offset..).unwrap_or_default())
    }
}

/// How much of a plain stream is checked before its start is believed.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Proof {
    /// Its first header or end marker. No byte after the stream is read.
    WithinStream,
    /// Its first header, so that no chunk waits for later input. If it has no chunk, what follows.
    FirstHeader,
    /// Every header that a burst of damage could cover, and what follows the last.
    AllHeaders,
}

/// A sound shard of the envelope that begins with `input`, if one does. The search ends at `reach`.
pub(crate) fn find_envelope(
    input: &mut impl Peek,
    reach: usize,
    proof: Proof,
) -> io::Result<Option<Header>> {
    if is_plain_stream(input, proof)? {
        return Ok(None);
    }
    let start = input.peek_at(0, SIGNATURE.len() + 1)?;
    let slack = if start.starts_with(&SIGNATURE) { SLACK } else { BLIND_SLACK };
    let is_known = frame::is_known_start(start);
    let mut from = 0;
    while let Some(at) = find_signature(input, from, reach)? {
        if let Some(header) = shard_at(input, at)?.filter(|header| header.group == 0) {
            // A shard that lies further on than it should belongs to some later or stored file.
            // An archive may also store a part of an envelope, whose shards then come too soon.
            let due = header.due_at();
            if at == due || (at <= due + slack && !is_known && !is_tar(input, at)?) {
                return Ok(Some(header));
            }
        }
        from = at + 1;
    }
    Ok(None)
}

/// The first offset from `from` on, and below `reach`, at which a shard's signature stands.
fn find_signature(
    input: &mut impl Peek,
    mut from: usize,
    reach: usize,
) -> io::Result<Option<usize>> {
    while from < reach {
        let wanted = if from == 0 { SIGNATURE.len() } else { SEARCH_STEP };
        let bytes = input.peek_at(from, wanted)?;
        let searched = &bytes[..bytes.len().min(reach - from + SIGNATURE.len() - 1)];
        if let Some(at) = memmem::find(searched, &SIGNATURE) {
            return Ok(Some(from + at));
        }
        if bytes.len() < wanted {
            break;
        }
        from += searched.len() + 1 - SIGNATURE.len();
    }
    Ok(None)
}

/// The header of the shard at `offset`, if a sound one is there.
pub(super) fn shard_at(input: &mut impl Peek, offset: usize) -> io::Result<Option<Header>> {
    let Some(header) = Header::parse(input.peek_at(offset, HEADER_LEN)?) else { return Ok(None) };
    Ok(header.is_sound(input.peek_at(offset, header.shape.shard_len())?).then_some(header))
}

/// Whether a tar header stands before the shard at `offset`.
fn is_tar(input: &mut impl Peek, offset: usize) -> io::Result<bool> {
    const TAR_HEADER_LEN: usize = 512;
    const TAR_MAGIC_AT: usize = 257;
    Ok(offset >= TAR_HEADER_LEN && input.peek_at(TAR_MAGIC_AT, 5)?.starts_with(b"ustar"))
}

/// Whether `input` begins with a stream whose headers are well formed, as far as `proof` asks.
pub(crate) fn is_plain_stream(input: &mut impl Peek, proof: Proof) -> io::Result<bool> {
    match walk_headers(input, proof) {
        Err(Error::Read(error)) => Err(error),
        outcome => Ok(outcome.unwrap_or(false)),
    }
}

fn walk_headers(input: &mut impl Peek, proof: Proof) -> Result<bool, Error> {
    let (mut offset, mut position) = (0, 0);
    let version = frame::read_start(|| next_byte(input, &mut offset), 0)?;
    loop {
        let start = offset;
        let byte = || next_byte(input, &mut offset);
        match frame::read_part(byte, start as u64, version, position)? {
            Part::Chunk(chunk) if chunk.header.position == position => {
                if proof != Proof::AllHeaders || start >= REACH {
                    return Ok(true);
                }
                offset = chunk.end_offset() as usize;
                position = chunk.header.end_position();
                if chunk.header.is_sole {
                    break;
                }
            }
            Part::End { total } if total == position => break,
            _ => return Ok(false),
        }
    }
    Ok(proof == Proof::WithinStream || may_follow_stream(input, offset).map_err(Error::Read)?)
}

/// Whether what stands at `offset` may follow a stream that began at 0: the end of the input, zeros
/// up to there, or a magic number, unless that is a shard's which belongs just there.
fn may_follow_stream(input: &mut impl Peek, offset: usize) -> io::Result<bool> {
    if is_between_streams(input, offset)? {
        let is_in_place = |header: Header| header.group == 0 && header.due_at() == offset;
        let is_shard = input.peek_at(offset, SIGNATURE.len())?.starts_with(&SIGNATURE);
        return Ok(!(is_shard && shard_at(input, offset)?.is_some_and(is_in_place)));
    }
    for at in offset..offset + REACH {
        match input.peek_at(at, 1)?.first() {
            Some(0) => {}
            Some(_) => return Ok(false),
            None => return Ok(at > offset),
        }
    }
    Ok(true)
}

fn next_byte(input: &mut impl Peek, offset: &mut usize) -> Result<u8, Error> {
    let byte = input.peek_at(*offset, 1).map_err(Error::Read)?.first().copied();
    *offset += 1;
    byte.ok_or(Error::Truncated { offset: *offset as u64 - 1 })
}

/// Whether the input ends at `offset`, which is not 0, or a magic number stands there.
pub(crate) fn is_between_streams(input: &mut impl Peek, offset: usize) -> io::Result<bool> {
    let bytes = input.peek_at(offset - 1, 1 + MAGIC.len())?;
    Ok(bytes.split_first().is_some_and(|(_, next)| next.is_empty() || next.starts_with(&MAGIC)))
}
