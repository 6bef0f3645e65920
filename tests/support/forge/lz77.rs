//! Writes the lanes of a chunk with matches.

use super::{Block, Chunk, plain, varint};

#[derive(Clone, Default)]
pub struct Lanes {
    pub tokens: Vec<u8>,
    pub runs: Vec<u8>,
    pub lengths: Vec<u8>,
    pub escapes: Vec<u8>,
    pub classes: Vec<u8>,
    pub lows: Vec<u8>,
    pub middles: Vec<u8>,
    pub literals: Vec<u8>,
}

impl Lanes {
    /// Each sequence is its literals, its length and its distance, spelled in the shortest way.
    pub fn of(sequences: &[(&[u8], usize, usize)], last_literals: &[u8]) -> Self {
        let mut lanes = Self::default();
        let mut recent = vec![1, 4, 8];
        for &(literals, length, distance) in sequences {
            lanes.literals.extend(literals);
            let run = spell(literals.len(), 3, &mut lanes.runs, &mut lanes.escapes);
            let length = spell(length - 3, 15, &mut lanes.lengths, &mut lanes.escapes);
            let pick = recent.iter().position(|&known| known == distance).unwrap_or(3);
            recent.remove(pick.min(2));
            recent.insert(0, distance);
            lanes.tokens.push(run | length << 2 | (pick as u8) << 6);
            if pick == 3 {
                let [low, middle, high, ..] = (distance - 1).to_le_bytes();
                let is_far = distance > 64 << 8;
                lanes.classes.push(if is_far { 64 + high } else { middle });
                lanes.lows.push(low);
                if is_far {
                    lanes.middles.push(middle);
                }
            }
        }
        lanes.literals.extend(last_literals);
        lanes
    }

    /// Takes the longest match at each position, slowly.
    pub fn find(bytes: &[u8]) -> Self {
        let mut sequences = Vec::new();
        let mut covered = 0;
        let mut position = 0;
        while position < bytes.len() {
            let length = |distance| {
                (position..bytes.len()).take_while(|&at| bytes[at] == bytes[at - distance]).count()
            };
            match (1..=position).map(|distance| (length(distance), distance)).max() {
                Some((length @ 3.., distance)) => {
                    sequences.push((&bytes[covered..position], length, distance));
                    position += length;
                    covered = position;
                }
                _ => position += 1,
            }
        }
        Self::of(&sequences, &bytes[covered..])
    }

    /// The bytes in all lanes, which version 2 limits to the original length.
    pub fn total(&self) -> usize {
        self.in_order().into_iter().map(Vec::len).sum()
    }

    pub fn in_order(&self) -> [&Vec<u8>; 8] {
        let Self { tokens, runs, lengths, escapes, classes, lows, middles, literals } = self;
        [tokens, runs, lengths, escapes, classes, lows, middles, literals]
    }

    pub fn in_order_mut(&mut self) -> [&mut Vec<u8>; 8] {
        let Self { tokens, runs, lengths, escapes, classes, lows, middles, literals } = self;
        [tokens, runs, lengths, escapes, classes, lows, middles, literals]
    }
}

/// Returns the token's field for `value`, and adds to the lanes what does not fit there.
fn spell(value: usize, long: usize, lane: &mut Vec<u8>, escapes: &mut Vec<u8>) -> u8 {
    if value >= long {
        lane.push(value.min(255) as u8);
    }
    if value >= 255 {
        escapes.extend(&value.to_le_bytes()[..3]);
    }
    value.min(long) as u8
}

/// A chunk with one block for each lane that is not empty.
pub fn with_matches(original: &[u8], lanes: &Lanes, block: fn(&[u8]) -> Block) -> Chunk {
    let lanes = lanes.in_order();
    let blocks: Vec<_> =
        lanes.iter().filter(|lane| !lane.is_empty()).map(|lane| block(lane)).collect();
    Chunk { lane_lengths: lanes.map(|lane| varint(lane.len())).concat(), ..plain(original, blocks) }
}
