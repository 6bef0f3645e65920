//! "LZ77" and "Sequences": from the lanes to the bytes that they yield.

use super::Refusal::{self, Invalid};
use super::lanes::{Lane, Lanes};
use super::require;

/// Gives the chunk's bytes, or with planes its joined planes.
pub fn follow_sequences(mut lanes: Lanes, original_length: usize) -> Result<Vec<u8>, Refusal> {
    let mut output = Vec::new();
    let mut repeat_distances = [1, 4, 8];
    while let Some(token) = lanes.tokens.pop_front() {
        let run = match token & 0b11 {
            3 => long_value(&mut lanes.runs, &mut lanes.escapes)?,
            short => usize::from(short),
        };
        let length = 3 + match (token >> 2) & 0b1111 {
            15 => long_value(&mut lanes.lengths, &mut lanes.escapes)?,
            short => usize::from(short),
        };
        let [first, second, third] = repeat_distances;
        repeat_distances = match token >> 6 {
            0 => [first, second, third],
            1 => [second, first, third],
            2 => [third, first, second],
            _ => [new_distance(&mut lanes)?, first, second],
        };
        let distance = repeat_distances[0];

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

fn next(lane: &mut Lane) -> Result<usize, Refusal> {
    lane.pop_front().map(usize::from).ok_or(Invalid("a lane ends early"))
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
