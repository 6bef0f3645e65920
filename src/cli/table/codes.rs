//! Checking that a column of codes can be decoded.

use anyhow::{Result, bail, ensure};

use super::{columns::Row, label::quote};

/// The longest given code. Codes built from weights have fewer than half as many bits.
const MAX_LEN: usize = 200;
/// The most bits in all codes together. It bounds the tree, where each bit may be a node.
const MAX_BITS: usize = 2_000_000;

pub(super) fn check(rows: &[Row]) -> Result<()> {
    let mut bits = 0;
    for Row { line, value, .. } in rows {
        bits += value.len();
        ensure!(value.len() <= MAX_LEN, "line {line}: a code may have at most {MAX_LEN} bits");
        ensure!(bits <= MAX_BITS, "line {line}: the codes may have at most {MAX_BITS} bits in all");
    }
    // In this order, a code is next to one of those that it begins.
    let mut sorted: Vec<_> = rows.iter().collect();
    sorted.sort_by_key(|row| &row.value);
    let name = |row: &Row| format!("the code {} for {}", row.value, quote(&row.symbol));
    let clash = sorted.array_windows().find(|[short, long]| long.value.starts_with(&short.value));
    if let Some([a, b]) = clash {
        bail!("line {}: {} is a prefix of {} in line {}", a.line, name(a), name(b), b.line);
    }
    Ok(())
}
