//! Finding where some bytes begin to repeat themselves. A copy cannot come from its own chunk, so a
//! chunk that holds several versions of a file should end after the first.

use std::collections::HashMap;

/// One anchor in this many is looked at, which is about one for each KiB.
const ONE_IN: u64 = 8;
/// LZ77 finds nearer repeats, and a shorter chunk would not pay for its headers.
const MIN_VERSION: u32 = 48 << 10;
/// The cut must let one byte in this many be copied, and half of those after it.
const MIN_SHARE: usize = 32;

/// The offset from which on most of the `anchors` of `len` bytes repeat long stretches before it.
pub(super) fn end_of_first(anchors: impl Iterator<Item = (u32, u64)>, len: usize) -> Option<usize> {
    let (mut firsts, mut offsets, mut changes) = (HashMap::new(), Vec::new(), Vec::new());
    let mut last_distance = 0;
    for (offset, hash) in anchors.filter(|(_, hash)| (hash >> 8) % ONE_IN == 0) {
        let first: usize = *firsts.entry(hash).or_insert(offsets.len());
        let step = offset - offsets.last().unwrap_or(&0);
        offsets.push(offset);
        changes.push(0i64);
        // Two in a row at one distance are no chance likeness.
        let distance = offset - offsets[first];
        if distance >= MIN_VERSION && distance == last_distance {
            changes[first] += i64::from(step);
            changes[offsets.len() - 1] -= i64::from(step);
        }
        last_distance = distance;
    }
    // After each anchor: the later bytes whose source is not later.
    let copied = changes.iter().scan(0, |sum, change| {
        *sum += change;
        Some(*sum)
    });
    let (copied, &end) =
        copied.zip(offsets.iter().skip(1)).filter(|(_, end)| **end >= MIN_VERSION).max()?;
    let (copied, end) = (copied as usize, end as usize);
    (copied >= (len / MIN_SHARE).max((len - end) / 2)).then_some(end)
}
