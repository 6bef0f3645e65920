//! "Lanes": from the body of a chunk with LZ77 to its eight lanes.

use std::collections::VecDeque;

use super::Refusal::{self, Invalid};
use super::bits::Reader;
use super::blocks::read_blocks;
use super::built_in::built_in;
use super::tree::Weights;
use super::{Version, require};

/// The bytes of a lane that are still unread.
pub type Lane = VecDeque<u8>;

pub struct Lanes {
    pub tokens: Lane,
    pub runs: Lane,
    pub lengths: Lane,
    pub escapes: Lane,
    pub classes: Lane,
    pub lows: Lane,
    pub middles: Lane,
    pub literals: Lane,
}

/// The name of each lane's built-in table.
const BUILT_IN: [&str; 8] =
    ["tokens", "runs", "lengths", "numbers", "classes", "numbers", "numbers", "literals"];

pub fn read_lanes(
    body: &mut Reader,
    version: Version,
    original_length: u64,
    table: Option<&Weights>,
) -> Result<Lanes, Refusal> {
    let lane_lengths = match version {
        Version::One => read_lengths_of_version_1(body, original_length)?,
        Version::Two => read_lengths_of_version_2(body, original_length)?,
    };
    let mut lanes: [Lane; 8] = Default::default();
    for ((lane, length), name) in lanes.iter_mut().zip(lane_lengths).zip(BUILT_IN) {
        lane.extend(read_blocks(body, version, length, built_in(name), table)?.bytes);
    }
    let [tokens, runs, lengths, escapes, classes, lows, middles, literals] = lanes;
    Ok(Lanes { tokens, runs, lengths, escapes, classes, lows, middles, literals })
}

fn read_lengths_of_version_1(body: &mut Reader, original_length: u64) -> Result<[u64; 8], Refusal> {
    let mut lane_lengths = [0; 8];
    for length in &mut lane_lengths {
        *length = body.varint()?;
        require(*length <= original_length, Invalid("a lane exceeds the original length"))?;
    }
    require(
        lane_lengths.iter().sum::<u64>() <= 2 * original_length,
        Invalid("the lanes exceed twice the original length"),
    )?;
    Ok(lane_lengths)
}

fn read_lengths_of_version_2(body: &mut Reader, original_length: u64) -> Result<[u64; 8], Refusal> {
    let tokens = read_entries(body, original_length / 3)?;
    let runs = read_entries(body, tokens)?;
    let lengths = read_entries(body, tokens)?;
    let escapes = read_entries(body, (runs + lengths).min(original_length / 255))?;
    let classes = read_entries(body, tokens)?;
    let lows = classes;
    let middles = read_entries(body, if original_length <= 16_384 { 0 } else { classes })?;
    let literals = read_entries(body, original_length - 3 * tokens)?;
    body.padding()?;
    let lane_lengths = [tokens, runs, lengths, 3 * escapes, classes, lows, middles, literals];
    require(
        lane_lengths.iter().sum::<u64>() <= original_length,
        Invalid("the lanes exceed the original length"),
    )?;
    Ok(lane_lengths)
}

/// A lane's number of entries, in as many bits as its limit has binary digits.
fn read_entries(body: &mut Reader, limit: u64) -> Result<u64, Refusal> {
    let entries = body.number(u64::BITS - limit.leading_zeros())?;
    require(entries <= limit, Invalid("a lane has more entries than its limit"))?;
    Ok(entries)
}
