//! "Short blocks": "Rounded counts" and "Streams".

use super::Refusal::{self, Invalid};
use super::bits::Reader;
use super::built_in::{BuiltIn, built_in};
use super::canonical::{Codes, List, canonical_codes, read_symbol};
use super::require;

/// `block` is the bytes after the tag.
pub fn read_rounded_block(block: &[u8], length: u64, table: &BuiltIn) -> Result<Vec<u8>, Refusal> {
    let mut block = Reader::new(block, "the rounded counts reach past their block");
    let list = read_rounded_counts(&mut block, &table.order)?;
    read_streams(block.rest(), length, &canonical_codes(&list)?)
}

fn read_rounded_counts(block: &mut Reader, order: &List) -> Result<List, Refusal> {
    let mut list = List::new();
    let mut order = order.iter();
    let mut next = || order.next().ok_or(Invalid("an entry reaches past the order"));
    let mut exponent = 8;
    loop {
        let entry = read_symbol(block, &built_in("entries").codes)?;
        match (entry / 16, entry % 16) {
            (15, 0) => break,
            (15, low) => {
                for _ in 0..15 * low {
                    next()?;
                }
            }
            (high, low) => {
                for _ in 0..high {
                    next()?;
                }
                exponent = (exponent + low) % 16;
                require(exponent <= 11, Invalid("an exponent is above 11"))?;
                list.push((next()?.0, 1 << exponent));
            }
        }
    }
    block.padding()?;
    Ok(list)
}

pub fn read_streams(payload: &[u8], length: u64, codes: &Codes) -> Result<Vec<u8>, Refusal> {
    let pairs = if length < 512 {
        vec![payload.to_vec()]
    } else {
        let mut payload = Reader::new(payload, "a payload is too short for its first pair");
        let first_length = payload.number(16)?;
        vec![payload.bytes(first_length)?, payload.rest().to_vec()]
    };
    // An odd stream is read forwards from a mirror image of its pair.
    let strings: Vec<_> = pairs.iter().flat_map(|pair| [pair.clone(), mirror(pair)]).collect();
    let mut streams: Vec<_> = strings
        .iter()
        .map(|string| Reader::new(string, "a stream reaches past its pair"))
        .collect();
    let bytes = (0..length as usize)
        .map(|index| read_symbol(&mut streams[index % strings.len()], codes))
        .collect::<Result<_, _>>()?;

    for [even, odd] in streams.as_chunks_mut().0 {
        let between = even.bits_left().checked_sub(8 * odd.length() - odd.bits_left());
        let between = between.ok_or(Invalid("two streams overlap"))?;
        require(between <= 7, Invalid("8 or more bits lie between two streams"))?;
        require(even.number(between as u32)? == 0, Invalid("a bit between two streams is set"))?;
    }
    Ok(bytes)
}

fn mirror(pair: &[u8]) -> Vec<u8> {
    pair.iter().rev().map(|byte| byte.reverse_bits()).collect()
}
