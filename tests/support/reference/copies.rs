//! "Long matches": the copies that a chunk takes from the chunks before it, or from a base.

use super::Refusal::{self, Invalid};
use super::bits::Reader;
use super::patches::copy_from_base;
use super::require;

/// What a stream has decoded to so far.
#[derive(Default)]
pub struct History {
    pub bytes: Vec<u8>,
    /// That of the last chunk.
    window: Option<u64>,
    /// Where the unbroken run of chunks with that window begins.
    run_start: usize,
}

impl History {
    pub fn add(&mut self, bytes: &[u8], window: Option<u64>) {
        if window != self.window {
            (self.window, self.run_start) = (window, self.bytes.len());
        }
        self.bytes.extend(bytes);
    }
}

pub struct Copy<'a> {
    run: usize,
    pub bytes: &'a [u8],
}

pub fn read_copies<'a>(
    body: &mut Reader,
    original_length: u64,
    window: Option<u64>,
    base: Option<&'a [u8]>,
    history: &'a History,
) -> Result<Vec<Copy<'a>>, Refusal> {
    let position = history.bytes.len() as i128;
    let mut copies = Vec::new();
    let mut end = 0;
    let mut distance = 0;
    for _ in 0..body.varint()? {
        let run = i128::from(body.varint()?);
        let length = i128::from(body.varint()?);
        let change = i128::from(body.varint()?);
        let start = end + run;
        end = start + length;
        distance += if change % 2 == 0 { change / 2 } else { -(change + 1) / 2 };

        require(length > 0, Invalid("a copy is empty"))?;
        require(end <= original_length.into(), Invalid("a copy ends past the original length"))?;
        let back = distance - (position + start);
        if let Some(base) = base
            && back > 0
        {
            copies.push(Copy { run: run as usize, bytes: copy_from_base(base, back, length)? });
            continue;
        }
        let window = window.ok_or(Invalid("a copy from the stream has no window"))?;
        require(distance >= start + length, Invalid("a copy reaches into its own chunk"))?;
        require(distance <= window.into(), Invalid("a copy reaches past the window"))?;
        require(distance <= position + start, Invalid("a copy reaches before the stream"))?;
        let source = (position + start - distance) as usize;
        let is_in_run = history.window == Some(window) && source >= history.run_start;
        require(is_in_run, Invalid("a copy reaches a chunk with another window"))?;
        copies.push(Copy { run: run as usize, bytes: &history.bytes[source..][..length as usize] });
    }
    Ok(copies)
}

/// Puts the copies between the bytes of the rest.
pub fn join(copies: &[Copy], mut rest: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::new();
    for copy in copies {
        bytes.extend(&rest[..copy.run]);
        bytes.extend(copy.bytes);
        rest = &rest[copy.run..];
    }
    bytes.extend(rest);
    bytes
}
