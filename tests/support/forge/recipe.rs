//! Chunks from any bytes, so that random input reaches the loops that copy matches and undo a sort.

use super::{
    Chunk, Lanes, coded, shape,
    short::any_last_block,
    sorting::{Run, Sorted, TokenLanes, spacings},
    stored, v2, with_matches,
};

const MOST_BYTES: usize = 60_000;

/// Mostly short, but some need an escape or a varint.
fn amount(byte: u8) -> usize {
    match usize::from(byte) {
        short @ ..200 => short % 20,
        long => (long - 200) * 6 + long % 6,
    }
}

/// Changes, removes or inserts a byte in one of the lanes, if `what` is below 32.
fn add_fault(lanes: &mut [&mut Vec<u8>], fault: [u8; 3]) {
    let [what, position, value] = fault;
    let lane = &mut lanes[usize::from(what % 8) % lanes.len()];
    let position = usize::from(position) * lane.len() / 256;
    match what / 8 {
        0 | 1 if position < lane.len() => lane[position] = value,
        2 if position < lane.len() => drop(lane.remove(position)),
        3 => lane.insert(position, value),
        _ => {}
    }
}

/// A byte for the shape and the version, one for the kinds of block, three for each of two faults,
/// and then four for each sequence. With a shape or a fault, the checksum is likely to need fixing.
pub fn from_recipe(recipe: &[u8]) -> Option<Chunk> {
    let (&[form, kind], rest) = recipe.split_first_chunk()?;
    let (faults, rest) = rest.split_first_chunk::<6>()?;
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

    for &fault in faults.as_chunks().0 {
        add_fault(&mut lanes.in_order_mut(), fault);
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

/// A byte for the lanes and the spacing, one for the kinds of block, three for each of two faults,
/// and then two for each run. Those pairs also give the rows. The checksum always needs fixing.
pub fn sorted_from_recipe(recipe: &[u8]) -> Option<Chunk> {
    let (&[form, kind], rest) = recipe.split_first_chunk()?;
    let (faults, rest) = rest.split_first_chunk::<6>()?;
    let pairs = rest.as_chunks().0;
    let mut runs = Vec::new();
    let mut len = 0;
    for &[rank, length] in pairs {
        if len > MOST_BYTES {
            break;
        }
        // Ranks of every magnitude come up, so that all four lanes of tokens are used.
        let run = Run { rank: rank >> (length % 8), length: 1 + amount(length) };
        len += run.length;
        runs.push(run);
    }
    if runs.is_empty() {
        return None;
    }
    let lanes = if form & 16 == 0 { TokenLanes::One } else { TokenLanes::Four };
    let spacing = spacings(len).start() + form % 8;
    let rows = pairs.iter().cycle().map(|&pair| 1 + usize::from(u16::from_le_bytes(pair)) % len);
    let rows = rows.take(len.div_ceil(1 << spacing)).collect();
    let mut sorted = Sorted::from_runs(&runs, lanes, spacing, rows);
    for &fault in faults.as_chunks().0 {
        add_fault(&mut sorted.lanes_mut(), fault);
    }
    let block =
        |table: &str, lane: &[u8]| any_last_block(usize::from(kind) + lane.len(), table, lane);
    let chunk = sorted.chunk(&vec![0; len], block);
    Some(if kind >= 128 { v2::sole(chunk) } else { chunk })
}
