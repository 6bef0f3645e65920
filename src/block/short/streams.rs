//! The payload of a short block: code after code, in streams that take turns.
//!
//! A decoder cannot find a code before it has finished the last, so it works on two or four streams
//! at once. They come in pairs that share some bytes: one runs forwards from the first bit and the
//! other backwards from the last, so that a pair needs only one length and one padding.

use std::array;

use super::{CODES_PER_WORD, Codes, Lookup, MAX_DEPTH};
use crate::{
    bits::BitWriter,
    buffer::{Buffer, Scratch},
    error::Damage,
    kernel::{Kernel, dispatch, try_array_at},
};

/// A block of at least this many bytes has two pairs, after the length of the first.
const TWO_PAIRS: usize = 512;
/// What reading or writing a word may touch past the last byte.
const SPARE: usize = 8;

/// No stream or pair of `len` codes has more bytes.
fn most_bytes(len: usize) -> usize {
    (len * usize::from(MAX_DEPTH)).div_ceil(8)
}

/// About the bytes in the payload for `len` codes that take `bits`.
pub(in crate::block) fn payload_len(len: usize, bits: usize) -> usize {
    bits.div_ceil(8) + if len < TWO_PAIRS { 0 } else { 3 }
}

/// Appends the payload for `bytes` to `packed`.
pub(in crate::block) fn pack(
    kernel: Kernel,
    codes: &Codes,
    bytes: &[u8],
    packed: &mut Buffer,
    scratch: &mut Scratch,
) {
    let room = scratch.lend(most_bytes(bytes.len()) + SPARE);
    dispatch!(kernel, |_simd| {
        if bytes.len() < TWO_PAIRS {
            return pack_pair::<2>(codes, bytes, packed, room);
        }
        let start = packed.len();
        packed.claim(2);
        pack_pair::<4>(codes, bytes, packed, room);
        let len = (packed.len() - start - 2) as u16;
        packed[start..start + 2].copy_from_slice(&len.to_le_bytes());
        pack_pair::<4>(codes, &bytes[2..], packed, room);
    })
}

/// Appends the pair of streams that begin with the first two of `bytes`.
#[inline(always)]
fn pack_pair<const STREAMS: usize>(
    codes: &Codes,
    bytes: &[u8],
    packed: &mut Buffer,
    room: &mut [u8],
) {
    let start = packed.len();
    let pair = packed.claim(most_bytes(bytes.len()) + SPARE);
    let forward_bits = pack_stream::<STREAMS>(codes, bytes, pair);
    let backward_bits = pack_stream::<STREAMS>(codes, &bytes[1..], room);
    let len = (forward_bits + backward_bits).div_ceil(8);
    pair[forward_bits.div_ceil(8)..len].fill(0);
    for (byte, backward) in pair[..len].iter_mut().rev().zip(&room[..backward_bits.div_ceil(8)]) {
        *byte |= backward.reverse_bits();
    }
    packed.truncate(start + len);
}

/// Writes the code of every `STREAMS`-th byte, and returns the bits that they take.
#[inline(always)]
fn pack_stream<const STREAMS: usize>(codes: &Codes, bytes: &[u8], target: &mut [u8]) -> usize {
    let mut writer = BitWriter::new(target);
    let join = |(word, len): (u64, u32), &byte: &u8| {
        let (code, length) = codes.0[usize::from(byte)];
        (word | u64::from(code) << len, len + u32::from(length))
    };
    let rounds = bytes.chunks_exact(STREAMS * CODES_PER_WORD);
    let last = rounds.remainder().iter().step_by(STREAMS).fold((0, 0), join);
    for round in rounds {
        let (word, len) = (0..CODES_PER_WORD).map(|turn| &round[turn * STREAMS]).fold((0, 0), join);
        writer.write(word, len);
    }
    writer.write(last.0, last.1);
    writer.position()
}

/// Fills `bytes` with the symbols that `payload` holds.
pub(in crate::block) fn unpack(
    kernel: Kernel,
    lookup: &Lookup,
    mut payload: &[u8],
    bytes: &mut [u8],
    scratch: &mut Scratch,
) -> Result<(), Damage> {
    let mut split = payload.len();
    if bytes.len() >= TWO_PAIRS {
        let first_len = payload.split_off(..2).ok_or(Damage::BlockOverrun)?;
        split = u16::from_le_bytes([first_len[0], first_len[1]]).into();
    }
    let len = payload.len();
    if split > len {
        return Err(Damage::BlockOverrun);
    } else if let Some(count @ 2..) = len.checked_sub(most_bytes(bytes.len())) {
        return Err(Damage::UnusedBytes { count: count as u64 - 1 });
    }

    // In the payload followed by its mirror image, every stream runs forwards.
    let both = scratch.lend(2 * len + SPARE);
    both[..len].copy_from_slice(payload);
    both[2 * len..].fill(0);
    let starts = [0, 2 * len - split, split, len].map(|start| 8 * start);
    let mut ends = starts;
    dispatch!(kernel, |_simd| {
        for (mirrored, byte) in both[len..2 * len].iter_mut().zip(payload.iter().rev()) {
            *mirrored = byte.reverse_bits();
        }
        match bytes.len() {
            ..TWO_PAIRS => unpack_streams::<2>(lookup, both, &mut ends, bytes),
            _ => unpack_streams::<4>(lookup, both, &mut ends, bytes),
        }
    })
    .ok_or(Damage::CodeBits)?;

    for (stream, pair_len) in [(0, split), (2, len - split)] {
        let used = ends[stream] - starts[stream] + ends[stream + 1] - starts[stream + 1];
        let padding = (8 * pair_len).checked_sub(used).ok_or(Damage::CodeBits)?;
        if padding >= 8 {
            return Err(Damage::UnusedBytes { count: padding as u64 / 8 });
        }
        if (word_at(both, ends[stream]).unwrap_or(0).trailing_zeros() as usize) < padding {
            return Err(Damage::Padding);
        }
    }
    Ok(())
}

/// At least 57 bits from `position` on.
#[inline(always)]
fn word_at(bits: &[u8], position: usize) -> Option<u64> {
    Some(u64::from_le_bytes(*try_array_at(bits, position / 8)?) >> (position % 8))
}

/// Moves each stream's position past the codes that it reads. `None` if one leaves `bits`.
#[inline(always)]
fn unpack_streams<const STREAMS: usize>(
    lookup: &Lookup,
    bits: &[u8],
    ends: &mut [usize; 4],
    bytes: &mut [u8],
) -> Option<()> {
    /// A sentinel above the bits of a round. The zeros above it then count the bits that were used.
    const MARKER: u64 = 1 << 63;
    let mut positions: [usize; STREAMS] = array::from_fn(|stream| ends[stream]);
    let mut rounds = bytes.chunks_exact_mut(STREAMS * CODES_PER_WORD);
    for round in &mut rounds {
        let mut words = [0; STREAMS];
        for (word, &position) in words.iter_mut().zip(&positions) {
            *word = word_at(bits, position)? | MARKER;
        }
        for turn in round.as_chunks_mut::<STREAMS>().0 {
            for (byte, word) in turn.iter_mut().zip(&mut words) {
                let length;
                [length, *byte] = lookup.get(*word);
                *word = word.wrapping_shr(length.into());
            }
        }
        for (position, word) in positions.iter_mut().zip(words) {
            *position += word.leading_zeros() as usize;
        }
    }
    ends[..STREAMS].copy_from_slice(&positions);
    for (index, byte) in rounds.into_remainder().iter_mut().enumerate() {
        let [length, symbol] = lookup.get(word_at(bits, ends[index % STREAMS])?);
        *byte = symbol;
        ends[index % STREAMS] += usize::from(length);
    }
    Some(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::block::BuiltIn;

    #[test]
    fn every_length_comes_back_with_every_kernel() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut scratch = Scratch::default();
        let (codes, lookup) = (BuiltIn::Runs.codes(), BuiltIn::Runs.lookup());
        for len in (1..40).chain(TWO_PAIRS - 2..TWO_PAIRS + 20) {
            let bytes: Vec<_> = (0..len).map(|_| rng.u8(..) >> rng.u32(..8)).collect();
            for kernel in Kernel::available() {
                let mut packed = Buffer::default();
                let mut restored = vec![0; len];
                pack(kernel, codes, &bytes, &mut packed, &mut scratch);
                unpack(kernel, lookup, &packed, &mut restored, &mut scratch).unwrap();
                assert_eq!(restored, bytes);
            }
        }
    }
}
