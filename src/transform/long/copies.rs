//! The list of copies with which the body of a chunk with a window or a base begins.

use super::window::Window;
use crate::{buffer::Buffer, error::Damage, varint};

/// Bytes at `start` in a chunk that stood `distance` bytes earlier too, before the chunk.
#[derive(Clone, Copy)]
pub(crate) struct LongMatch {
    pub start: usize,
    pub len: usize,
    pub distance: usize,
}

impl LongMatch {
    pub(crate) fn end(self) -> usize {
        self.start + self.len
    }
}

/// Appends the list for a chunk that begins at `start` among the bytes that `copies` were found in.
pub(crate) fn write_copies(copies: &[LongMatch], mut start: usize, list: &mut Buffer) {
    varint::write(copies.len() as u64, list);
    let mut distance = 0;
    for copy in copies {
        let change = copy.distance as i64 - distance;
        for number in [(copy.start - start) as u64, copy.len as u64, varint::zigzag(change)] {
            varint::write(number, list);
        }
        start = copy.end();
        distance = copy.distance as i64;
    }
}

/// Where a copy's bytes come from.
enum Origin {
    Stream {
        position: u64,
    },
    /// They begin `back` bytes before the end of the base.
    Base {
        back: usize,
    },
}

/// A list that has passed its checks.
#[derive(Clone, Copy)]
pub(crate) struct Copies<'a> {
    pub list: &'a [u8],
    /// The bytes of the chunk that no copy covers.
    pub rest_len: usize,
    /// The chunk's position in its stream.
    position: u64,
}

impl<'a> Copies<'a> {
    /// Reads them from the front of the `body` of a chunk of `len` bytes. A window or a base that
    /// it lacks has the length zero.
    pub(crate) fn read(
        body: &mut &'a [u8],
        len: usize,
        position: u64,
        window: u64,
        base_len: u64,
    ) -> Result<Self, Damage> {
        let whole = *body;
        let mut rest_len = len;
        for_each(body, len, |copy| {
            let here = position + copy.start as u64;
            let distance = copy.distance as u64;
            let is_from_base = base_len > 0 && distance > here;
            let least = if is_from_base { here + copy.len as u64 } else { copy.end() as u64 };
            let most = if is_from_base { here + base_len } else { window.min(here) };
            if !(least..=most).contains(&distance) {
                return Err(Damage::CopyDistance { distance, least, most });
            }
            rest_len -= copy.len;
            Ok(())
        })?;
        Ok(Self { list: &whole[..whole.len() - body.len()], rest_len, position })
    }

    fn for_each(
        self,
        mut visit: impl FnMut(LongMatch, Origin) -> Result<(), Damage>,
    ) -> Result<(), Damage> {
        for_each(&mut { self.list }, usize::MAX, |copy| {
            let here = self.position + copy.start as u64;
            let origin = match here.checked_sub(copy.distance as u64) {
                Some(position) => Origin::Stream { position },
                None => Origin::Base { back: copy.distance - here as usize },
            };
            visit(copy, origin)
        })
    }

    /// Checks that `window` has the bytes of every copy from the stream.
    pub(crate) fn check_sources(self, window: Option<&Window>) -> Result<(), Damage> {
        self.for_each(|copy, origin| {
            let Origin::Stream { position } = origin else { return Ok(()) };
            match window {
                Some(window) if window.holds(position..position + copy.len as u64) => Ok(()),
                _ => Err(Damage::CopyMissing),
            }
        })
    }

    /// Fills `original` from the `rest` and the copies, whose sources have been checked.
    pub(crate) fn undo(
        self,
        mut rest: &[u8],
        window: &Window,
        base: &[u8],
        original: &mut [u8],
    ) -> Result<(), Damage> {
        let mut written = 0;
        self.for_each(|copy, origin| {
            let (run, later) = rest.split_at(copy.start - written);
            original[written..copy.start].copy_from_slice(run);
            rest = later;
            let target = &mut original[copy.start..copy.end()];
            match origin {
                Origin::Stream { position } => window.read(position, target),
                Origin::Base { back } => {
                    target.copy_from_slice(&base[base.len() - back..][..copy.len])
                }
            }
            written = copy.end();
            Ok(())
        })?;
        original[written..].copy_from_slice(rest);
        Ok(())
    }
}

/// Reads a list of copies from the front of `list`. None may end after `chunk_len`.
fn for_each(
    list: &mut &[u8],
    chunk_len: usize,
    mut visit: impl FnMut(LongMatch) -> Result<(), Damage>,
) -> Result<(), Damage> {
    let mut end = 0u64;
    let mut distance = 0i64;
    for _ in 0..varint::split_off(list)? {
        let start = end.saturating_add(varint::split_off(list)?);
        let room = (chunk_len as u64).saturating_sub(start) as usize;
        let len = Damage::check_length("a copy's length", varint::split_off(list)?, room)?;
        distance = distance.saturating_add(varint::unzigzag(varint::split_off(list)?));
        visit(LongMatch {
            start: start as usize,
            len,
            distance: usize::try_from(distance.max(0)).unwrap_or(usize::MAX),
        })?;
        end = start + len as u64;
    }
    Ok(())
}
