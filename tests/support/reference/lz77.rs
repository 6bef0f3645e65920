//! "Repeats": from a body to its lanes, and from the lanes to the bytes that they yield.

use std::collections::VecDeque;

use super::Refusal::{self, Invalid};
use super::bits::Reader;
use super::blocks::read_blocks;
use super::require;
use super::tree::Weights;

/// Gives the chunk's bytes, or with transform 4 its joined planes.
pub fn read_repeats(
    body: &mut Reader,
    original_length: u64,
    table: Option<&Weights>,
) -> Result<Vec<u8>, Refusal> {
    let lanes = read_lanes(body, original_length, table)?;
    follow_sequences(lanes, original_length as usize)
}

// Lanes

/// The bytes of a lane that are still unread.
type Lane = VecDeque<u8>;

struct Lanes {
    tokens: Lane,
    runs: Lane,
    lengths: Lane,
    escapes: Lane,
    classes: Lane,
    lows: Lane,
    middles: Lane,
    literals: Lane,
}

fn read_lanes(
    body: &mut Reader,
    original_length: u64,
    table: Option<&Weights>,
) -> Result<Lanes, Refusal> {
    let mut lane_lengths = [0; 8];
    for length in &mut lane_lengths {
        *length = body.varint()?;
        require(*length <= original_length, Invalid("a lane exceeds the original length"))?;
    }
    require(
        lane_lengths.iter().sum::<u64>() <= 2 * original_length,
        Invalid("the lanes exceed twice the original length"),
    )?;
    let mut lanes: [Lane; 8] = Default::default();
    for (lane, length) in lanes.iter_mut().zip(lane_lengths) {
        lane.extend(read_blocks(body, length, table)?.bytes);
    }
    let [tokens, runs, lengths, escapes, classes, lows, middles, literals] = lanes;
    Ok(Lanes { tokens, runs, lengths, escapes, classes, lows, middles, literals })
}

fn next(lane: &mut Lane) -> Result<usize, Refusal> {
    lane.pop_front().map(usize::from).ok_or(Invalid("a lane ends early"))
}

// Sequences

fn follow_sequences(mut lanes: Lanes, original_length: usize) -> Result<Vec<u8>, Refusal> {
    let mut output = Vec::new();
    let mut recent = [1, 4, 8];
    while let Some(token) = lanes.tokens.pop_front() {
        let run = match token & 0b11 {
            3 => long_value(&mut lanes.runs, &mut lanes.escapes)?,
            short => usize::from(short),
        };
        let length = 3 + match (token >> 2) & 0b1111 {
            15 => long_value(&mut lanes.lengths, &mut lanes.escapes)?,
            short => usize::from(short),
        };
        recent = match token >> 6 {
            0 => recent,
            1 => [recent[1], recent[0], recent[2]],
            2 => [recent[2], recent[0], recent[1]],
            _ => [new_distance(&mut lanes)?, recent[0], recent[1]],
        };
        let distance = recent[0];

        // Checked before appending, so that a false length costs no time or memory.
        require(
            output.len() + run + length <= original_length,
            Invalid("the sequences exceed the original length"),
        )?;
        for _ in 0..run {
            output.push(next(&mut lanes.literals)? as u8);
        }
        require(distance <= output.len(), Invalid("a match begins before the chunk"))?;
        for _ in 0..length {
            output.push(output[output.len() - distance]);
        }
    }
    output.extend(lanes.literals);

    let others =
        [lanes.runs, lanes.lengths, lanes.escapes, lanes.classes, lanes.lows, lanes.middles];
    require(others.iter().all(Lane::is_empty), Invalid("bytes are left in a lane"))?;
    require(
        output.len() == original_length,
        Invalid("the lanes do not yield the original length"),
    )?;
    Ok(output)
}

fn long_value(lane: &mut Lane, escapes: &mut Lane) -> Result<usize, Refusal> {
    match next(lane)? {
        255 => Ok(next(escapes)? + 256 * next(escapes)? + 65_536 * next(escapes)?),
        value => Ok(value),
    }
}

fn new_distance(lanes: &mut Lanes) -> Result<usize, Refusal> {
    let class = next(&mut lanes.classes)?;
    let low = next(&mut lanes.lows)?;
    if class < 64 {
        Ok(256 * class + low + 1)
    } else {
        let middle = next(&mut lanes.middles)?;
        Ok(65_536 * (class - 64) + 256 * middle + low + 1)
    }
}
