//! Chunks with matches from any bytes, so that random input reaches the copy loop.

use super::{Chunk, Lanes, coded, shape, short::any_last_block, stored, v2, with_matches};

/// A byte for the shape and the version, one for the kinds of block, three for each of two faults,
/// and then four for each sequence. With a shape or a fault, the checksum is likely to need fixing.
pub fn from_recipe(recipe: &[u8]) -> Option<Chunk> {
    const MOST_BYTES: usize = 60_000;
    let (&[form, kind], rest) = recipe.split_first_chunk()?;
    let (faults, rest) = rest.split_first_chunk::<6>()?;
    // Mostly short, but some need an escape.
    let amount = |byte: u8| match usize::from(byte) {
        short @ ..200 => short % 20,
        long => (long - 200) * 6 + long % 6,
    };
    let mut original = vec![kind];
    let mut spans = Vec::new();
    let mut distances = vec![1, 4, 8];
    let mut covered = 0;
    for &[run, length, low, high] in rest.as_chunks().0 {
        if original.len() > MOST_BYTES {
            break;
        }
        original.extend((0..amount(run)).map(|index| low.wrapping_mul(index as u8 | 1) ^ high));
        let wanted = match high {
            ..64 => distances[distances.len() - 1 - usize::from(high % 3)],
            64..128 => 1 + usize::from(low % 40),
            _ => 1 + usize::from(u16::from_le_bytes([low, high - 128])),
        };
        let start = original.len();
        let distance = wanted.min(original.len());
        for _ in 0..3 + amount(length) {
            original.push(original[original.len() - distance]);
        }
        spans.push((covered..start, original.len() - start, distance));
        distances.push(distance);
        covered = original.len();
    }
    let sequences =
        spans.into_iter().map(|(run, length, distance)| (&original[run], length, distance));
    let mut lanes = Lanes::of(&Vec::from_iter(sequences), &original[covered..]);
    let is_version_2 = form & 32 != 0 && lanes.total() <= original.len();

    for &[what, position, value] in faults.as_chunks().0 {
        let lane = &mut lanes.in_order_mut()[usize::from(what % 8)];
        let position = usize::from(position) * lane.len() / 256;
        match what / 8 {
            0 | 1 if position < lane.len() => lane[position] = value,
            2 if position < lane.len() => drop(lane.remove(position)),
            3 => lane.insert(position, value),
            _ => {}
        }
    }
    let width = 1 << (form % 4);
    let shape = (form >= 192).then(|| shape(width, form / 4 % width, kind % 6));
    let chunk = if is_version_2 {
        // The length varies the kind from lane to lane.
        let block =
            |table: &str, lane: &[u8]| any_last_block(usize::from(kind) + lane.len(), table, lane);
        let chunk = v2::with_matches(&original, &lanes, block);
        if kind >= 128 { v2::sole(chunk) } else { chunk }
    } else {
        with_matches(&original, &lanes, if kind >= 192 { coded } else { stored })
    };
    Some(Chunk { shape, ..chunk })
}
