//! "Block sorting": from the header and lanes of a sorted section to its bytes.

use super::Refusal::{self, Invalid};
use super::bits::Reader;
use super::blocks::read_blocks;
use super::built_in::built_in;
use super::tree::Weights;
use super::{Version, require};

struct Run {
    rank: usize,
    length: usize,
}

/// Whether the section that comes next is sorted, if its chunk allows that and it has no LZ77.
pub fn is_sorted(body: &Reader, length: u64) -> bool {
    length > 0 && matches!(body.rest().first(), Some(5 | 13))
}

/// `n` is the section's decoded length.
pub fn read_sorted(body: &mut Reader, n: u64, table: Option<&Weights>) -> Result<Vec<u8>, Refusal> {
    let token_lanes = if body.byte()? == 5 { 1 } else { 4 };
    let mut lengths = Vec::new();
    for _ in 0..token_lanes + 2 {
        lengths.push(body.varint()?);
    }
    let sum: u128 = lengths.iter().copied().map(u128::from).sum();
    require(sum <= n.into(), Invalid("the lanes exceed their sorted section"))?;

    let spacing = body.byte()?;
    require((6..=23).contains(&spacing), Invalid("spacing out of range"))?;
    let piece_length = 1 << spacing;
    let k = n.div_ceil(piece_length);
    require(k <= 64, Invalid("a sorted section has more than 64 rows"))?;
    let mut rows = Vec::new();
    for _ in 0..k {
        let row = body.number(24)?;
        require((1..=n).contains(&row), Invalid("a row is out of range"))?;
        rows.push(row as usize);
    }

    let mut lanes = Vec::new();
    for (index, length) in lengths.into_iter().enumerate() {
        let name = if index < token_lanes { "tokens" } else { "numbers" };
        lanes.push(read_blocks(body, Version::Two, length, built_in(name), table)?.bytes);
    }
    let runs = read_runs(&lanes[..token_lanes], &lanes[token_lanes], &lanes[token_lanes + 1], n)?;
    Ok(undo_sort(&follow_ranks(&runs), &rows, piece_length as usize))
}

/// "Tokens".
fn read_runs(
    tokens: &[Vec<u8>],
    far_ranks: &[u8],
    long_runs: &[u8],
    n: u64,
) -> Result<Vec<Run>, Refusal> {
    let mut tokens: Vec<_> = tokens.iter().map(|lane| lane.iter()).collect();
    let mut far_ranks = Reader::new(far_ranks, "a far rank is missing");
    let mut long_runs = Reader::new(long_runs, "the varint of a long run is missing");
    let has_one_lane = tokens.len() == 1;
    let mut runs = Vec::new();
    let mut total = 0;
    let mut m = 0;
    while let Some(token) = tokens[if has_one_lane { 0 } else { m / 128 }].next() {
        let high = token / 16;
        let low = token % 16;
        let rank = if high == 0 { far_ranks.byte()? } else { high };
        let mut length = u128::from(low) + 1;
        if low == 15 {
            length += u128::from(long_runs.varint()?);
        }
        total += length;
        require(total <= n.into(), Invalid("the runs exceed their section"))?;
        runs.push(Run { rank: rank.into(), length: length as usize });
        let w = match high {
            1 => 0,
            2 | 3 => 10,
            4..=7 => 20,
            _ => 30,
        };
        m = m - m / 16 + w;
    }
    require(total == n.into(), Invalid("the runs do not fill their section"))?;
    let is_all_read =
        tokens.iter().all(|lane| lane.len() == 0) && far_ranks.is_at_end() && long_runs.is_at_end();
    require(is_all_read, Invalid("bytes are left in a lane"))?;
    Ok(runs)
}

/// "Ranks": gives the sorted bytes.
fn follow_ranks(runs: &[Run]) -> Vec<u8> {
    let mut list = Vec::from_iter(0..=255);
    let mut sorted = Vec::new();
    for run in runs {
        let byte = list.remove(run.rank);
        list.insert(0, byte);
        sorted.extend(std::iter::repeat_n(byte, run.length));
    }
    sorted
}

/// "Undoing the sort".
fn undo_sort(sorted: &[u8], rows: &[usize], piece_length: usize) -> Vec<u8> {
    let mut counts = [0; 256];
    let mut equal_before = Vec::new();
    for &byte in sorted {
        equal_before.push(counts[usize::from(byte)]);
        counts[usize::from(byte)] += 1;
    }
    let less: Vec<usize> = (0..256).map(|byte| counts[..byte].iter().sum()).collect();
    let link = |i: usize| 1 + less[usize::from(sorted[i])] + equal_before[i];
    let place = |row: usize| if row < rows[0] { row } else { row - 1 };

    let mut section = vec![0; sorted.len()];
    for (j, piece) in section.chunks_mut(piece_length).enumerate() {
        let mut i = rows.get(j + 1).map_or(0, |&row| place(row));
        for byte in piece.iter_mut().rev() {
            *byte = sorted[i];
            i = place(link(i));
        }
    }
    section
}
