//! Reading a table of symbols and their weights or codes, as people type, paste or save it.
//!
//! | Step | Module |
//! |---|---|
//! | Decode the bytes. | `text` |
//! | Split the text into a grid of cells, in several ways. | `cells`, `literal` |
//! | Rearrange a grid so that it has a line for each symbol. | `shape` |
//! | Tell its rows from the titles and captions around them. | `body` |
//! | Pick the column of symbols and the column of values. | `columns` |
//! | Keep the reading that explains the most lines. | `reading` |
//! | Note or drop the rows that may be titles or totals. | `doubts` |
//! | Turn the values into exact numbers. | `number`, `weights` |
//!
//! Every guess leaves a note, and every error names its line. Before you change how a table is read,
//! see `old_readings`.

mod body;
mod cells;
mod columns;
mod doubts;
mod label;
mod literal;
mod number;
mod old_readings;
mod reading;
mod shape;
mod text;
mod weights;

use std::collections::BTreeMap;

use anyhow::{Result, bail, ensure};
use encoding_rs::UTF_8;

pub use label::character_named;
pub use number::{Amount, WeightUnit};
pub use old_readings::{ByteWeights, OldReadings};
pub use text::{HOW_TO_SAVE, MAX_BYTES};

use cells::Row;
use label::{Values, quote};
use weights::Notation;

/// The longest given code. Codes built from weights have fewer than half as many bits.
const MAX_CODE_LEN: usize = 200;
/// The most bits in all codes together. It bounds the tree, where each bit may be a node.
const MAX_CODE_BITS: usize = 2_000_000;

/// A symbol with its weight or its code.
pub struct Entry<T> {
    /// One byte, or a label in UTF-8.
    pub symbol: Vec<u8>,
    pub value: T,
    /// Its line in the table file, counted from 1.
    pub line: usize,
}

/// A table of weights.
pub struct WeightFile {
    /// The symbols whose weight is not zero. They ascend, so that the order of the rows does not
    /// change the tree. The sum of their weights fits a `u64`.
    pub entries: Vec<Entry<u64>>,
    /// What a weight of 1 stands for.
    pub unit: WeightUnit,
}

/// Reads a table of weights, and adds to `notes` whatever had to be guessed.
pub fn read_weights(bytes: &[u8], notes: &mut Vec<String>) -> Result<WeightFile> {
    weights_in(&text::decode(bytes, UTF_8)?, notes)
}

fn weights_in(text: &str, notes: &mut Vec<String>) -> Result<WeightFile> {
    let rows = read_rows(text, Values::Weights, notes)?;
    let weights = weights::read(&rows, Notation::of(&rows))?;
    let mut entries = by_symbol(&rows, weights.multiples)?;
    entries.retain(|entry| entry.value > 0);
    ensure!(!entries.is_empty(), "line {}: no symbol has a weight above 0", rows[0].line);
    Ok(WeightFile { entries, unit: weights.unit })
}

/// Reads a table of codes, by ascending symbol. No code is a prefix of another.
pub fn read_codes(bytes: &[u8], notes: &mut Vec<String>) -> Result<Vec<Entry<String>>> {
    let rows = read_rows(&text::decode(bytes, UTF_8)?, Values::Codes, notes)?;
    let entries = by_symbol(&rows, rows.iter().map(|row| row.value.clone()))?;
    check_codes(rows)?;
    Ok(entries)
}

fn read_rows(text: &str, values: Values, notes: &mut Vec<String>) -> Result<Vec<Row>> {
    let mut reading = reading::best(text, values)?;
    doubts::settle(&mut reading, values)?;
    notes.extend(reading.notes);
    Ok(reading.rows)
}

/// Pairs each row's symbol with its value, and sorts them. A repeated symbol is an error.
fn by_symbol<T>(rows: &[Row], values: impl IntoIterator<Item = T>) -> Result<Vec<Entry<T>>> {
    let mut entries = BTreeMap::new();
    for (row, value) in rows.iter().zip(values) {
        let entry = Entry { symbol: label::symbol(&row.symbol), value, line: row.line };
        if let Some(first) = entries.insert(entry.symbol.clone(), entry) {
            let symbol = quote(&row.symbol);
            bail!("line {}: the symbol {symbol} is repeated from line {}", row.line, first.line);
        }
    }
    Ok(entries.into_values().collect())
}

fn check_codes(mut rows: Vec<Row>) -> Result<()> {
    let mut bits = 0;
    for Row { line, value: code, .. } in &rows {
        bits += code.len();
        ensure!(
            code.len() <= MAX_CODE_LEN,
            "line {line}: a code may have at most {MAX_CODE_LEN} bits"
        );
        ensure!(
            bits <= MAX_CODE_BITS,
            "line {line}: the codes may have at most {MAX_CODE_BITS} bits in all"
        );
    }
    // Once sorted, a code that is a prefix of any other is a prefix of the next one.
    rows.sort_by(|a, b| a.value.cmp(&b.value));
    let name = |row: &Row| format!("the code {} for {}", row.value, quote(&row.symbol));
    if let Some([a, b]) = rows.array_windows().find(|[a, b]| b.value.starts_with(&a.value)) {
        bail!("line {}: {} is a prefix of {} in line {}", a.line, name(a), name(b), b.line);
    }
    Ok(())
}
