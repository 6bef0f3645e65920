//! Finding where some bytes begin to repeat themselves. A copy cannot come from its own chunk, so a
//! chunk that holds several versions of a file should end after the first.

use std::collections::HashMap;

/// One anchor in this many is looked at, which is about one for each KiB.
const ONE_IN: u64 = 8;
/// LZ77 finds nearer repeats, and a shorter chunk would not pay for its headers.
const MIN_VERSION: u32 = 48 << 10;
/// A cut must let one in this many of all bytes be copied, and half of the bytes after it.
const MIN_SHARE: usize = 32;

/// The offset from which on most of the `anchors` of `len` bytes repeat long stretches before it.
pub(super) fn end_of_first(anchors: impl Iterator<Item = (u32, u64)>, len: usize) -> Option<usize> {
    // For each hash, the index of the first anchor that had it.
    let mut firsts = HashMap::new();
    let mut offsets = Vec::new();
    // A cut lets a repeat be copied if it lies between the repeat and its source. So the bytes that
    // can be copied rise at the source's index, and fall again at the repeat's.
    let mut changes = Vec::new();
    let mut last_distance = 0;
    for (offset, hash) in anchors.filter(|(_, hash)| (hash >> 8) % ONE_IN == 0) {
        let first: usize = *firsts.entry(hash).or_insert(offsets.len());
        let step = offset - offsets.last().unwrap_or(&0);
        offsets.push(offset);
        changes.push(0i64);
        // One repeated anchor may be chance. Two in a row at the same distance count as a repeat.
        let distance = offset - offsets[first];
        if distance >= MIN_VERSION && distance == last_distance {
            changes[first] += i64::from(step);
            changes[offsets.len() - 1] -= i64::from(step);
        }
        last_distance = distance;
    }
    // For a cut after each anchor, the bytes that could be copied.
    let copied = changes.iter().scan(0, |sum, change| {
        *sum += change;
        Some(*sum)
    });
    let (copied, &end) =
        copied.zip(offsets.iter().skip(1)).filter(|(_, end)| **end >= MIN_VERSION).max()?;
    let end = end as usize;
    (copied as usize >= (len / MIN_SHARE).max((len - end) / 2)).then_some(end)
}
