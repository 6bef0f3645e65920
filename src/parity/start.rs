//! Deciding whether an envelope begins here, when damage may have changed its first bytes into
//! anything, even into the start of a plain stream or another format's signature.

use memchr::memmem;

use super::{
    shape::HEADER_LEN,
    shard::{FIELDS_LEN, Header, SIGNATURE},
};
use crate::{
    error::{Error, if_well_formed},
    frame::{self, StreamWalker},
    lookahead::Peek,
};

/// How far a damaged start is searched for a shard.
pub(crate) const SEARCH_LEN: u64 = 1 << 20;
/// How many bytes may have been inserted into an envelope's first or last shard.
pub(super) const MAX_INSERTED: usize = 200;
/// The same if the first shard's signature is lost too. It is less than the headers that a plain
/// stream has before a file that it stores, so that such a file is not taken for the envelope.
const MAX_INSERTED_WITHOUT_SIGNATURE: usize = 12;
/// The search asks for this much at a time, so that it reads little past the shard that it finds.
const SEARCH_STEP: usize = 512;

/// How much of a plain stream is checked, before it is believed not to be a damaged envelope.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum StartCheck {
    /// Its first header or end marker. No byte after the stream is read.
    WithinStream,
    /// Its first header, so that no chunk waits for later input. If it has no chunk, what follows.
    FirstHeader,
    /// Every header that a burst of damage could cover, and what follows the last.
    AllHeaders,
}

/// If an envelope begins at `start`, the header of its first intact shard within `search_len` bytes.
pub(crate) fn find_envelope(
    input: &mut impl Peek,
    start: u64,
    search_len: u64,
    check: StartCheck,
) -> Result<Option<Header>, Error> {
    if input.byte_at(start)?.is_none() || is_plain_stream(input, start, check)? {
        return Ok(None);
    }
    let has_signature = input.has_at(start, &SIGNATURE)?;
    let slack = if has_signature { MAX_INSERTED } else { MAX_INSERTED_WITHOUT_SIGNATURE };
    let is_known = frame::is_known_start(input, start)?;
    let mut from = start;
    while let Some(offset) = find_signature(input, from, start + search_len)? {
        if let Some(header) = shard_at(input, offset)?.filter(|header| header.group == 0) {
            // A shard that lies much further on than it should belongs to a later or a stored file.
            // One that comes too soon shows that bytes were dropped, unless the input is an archive,
            // which may store just a part of an envelope.
            let due = start + header.offset_in_group();
            let is_near = offset <= due + slack as u64;
            let is_other = is_known && !is_shortened_shard(input, start, header.id)?;
            if offset == due || (is_near && !is_other && !is_in_tar(input, start, offset)?) {
                return Ok(Some(header));
            }
        }
        from = offset + 1;
    }
    Ok(None)
}

/// The first offset in `from..end` at which a shard's signature stands.
pub(super) fn find_signature(
    input: &mut impl Peek,
    mut from: u64,
    end: u64,
) -> Result<Option<u64>, Error> {
    // The smallest envelope is shorter than a step, and nothing after it may be read.
    let mut wanted = SIGNATURE.len();
    while from < end {
        let bytes = input.peek_at(from, wanted)?;
        let searched = &bytes[..bytes.len().min((end - from) as usize + SIGNATURE.len() - 1)];
        if let Some(index) = memmem::find(searched, &SIGNATURE) {
            return Ok(Some(from + index as u64));
        }
        if bytes.len() < wanted {
            break;
        }
        from += (searched.len() + 1 - SIGNATURE.len()) as u64;
        wanted = SEARCH_STEP;
    }
    Ok(None)
}

/// The header of the shard at `offset`, if an intact one is there.
pub(super) fn shard_at(input: &mut impl Peek, offset: u64) -> Result<Option<Header>, Error> {
    let Some(header) = Header::parse(input.peek_at(offset, HEADER_LEN)?) else { return Ok(None) };
    Ok(header.is_intact(input.peek_at(offset, header.shape.shard_len())?).then_some(header))
}

/// Whether what stands at `offset` is a shard with this `id` that has lost bytes before the id. Its
/// other fields are small numbers and zeros, so it may then look like the start of a stream.
pub(super) fn is_shortened_shard(
    input: &mut impl Peek,
    offset: u64,
    id: u32,
) -> Result<bool, Error> {
    let fields = input.peek_up_to(offset, FIELDS_LEN - 1)?;
    Ok(memmem::find(fields, &id.to_le_bytes()).is_some())
}

/// Whether a whole tar header stands at `start`, before `offset`.
fn is_in_tar(input: &mut impl Peek, start: u64, offset: u64) -> Result<bool, Error> {
    const TAR_HEADER_LEN: u64 = 512;
    const TAR_MAGIC_AT: u64 = 257;
    Ok(offset >= start + TAR_HEADER_LEN && input.has_at(start + TAR_MAGIC_AT, b"ustar")?)
}

/// Whether a stream begins at `start` whose headers are well formed, as far as `check` asks.
pub(crate) fn is_plain_stream(
    input: &mut impl Peek,
    start: u64,
    check: StartCheck,
) -> Result<bool, Error> {
    let Some(mut walker) = if_well_formed(StreamWalker::begin(input, start))? else {
        return Ok(false);
    };
    while let Some(next) = if_well_formed(walker.next_chunk(input))? {
        match next {
            Some(chunk) if check == StartCheck::AllHeaders && chunk.offset < start + SEARCH_LEN => {
            }
            None if check != StartCheck::WithinStream => {
                return may_end_at(input, start, walker.offset);
            }
            _ => return Ok(true),
        }
    }
    Ok(false)
}

/// Whether a stream that began at `start` may end at `end`. It must be followed by the end of the
/// input, by padding, or by a magic number. That must not begin the very shard which an envelope
/// from `start` would have there.
fn may_end_at(input: &mut impl Peek, start: u64, end: u64) -> Result<bool, Error> {
    if frame::is_between_streams(input, end)? {
        let is_due = |shard: Header| shard.group == 0 && start + shard.offset_in_group() == end;
        return Ok(!(input.has_at(end, &SIGNATURE)? && shard_at(input, end)?.is_some_and(is_due)));
    }
    for offset in end..end + SEARCH_LEN {
        match input.byte_at(offset)? {
            Some(0) => {}
            Some(_) => return Ok(false),
            None => return Ok(offset > end),
        }
    }
    Ok(true)
}
