//! Reading a table of symbols and their weights or codes, as people type, paste or save it.
//!
//! The steps run one way. Bytes become `text`, and text is cut into `cells` in several ways. Each
//! `shape` turns those into a row a line, of which the `body` is found and its `columns` told
//! apart. `reading` keeps the way that explains most, and its rows become `weights` or `codes`.
//! Every guess leaves a note, and every error names its line.

mod body;
mod cells;
mod codes;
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

use anyhow::{Result, bail, ensure};
use encoding_rs::UTF_8;

pub use label::character_named;
pub use number::{Amount, Unit};
pub use old_readings::{ByteWeights, OldReadings};
pub use text::{HOW_TO_SAVE, MAX_BYTES};

use columns::Row;
use label::Values;

/// A symbol with its weight or its code.
pub struct Entry<T> {
    /// One byte, or a label in UTF-8.
    pub symbol: Vec<u8>,
    pub value: T,
    pub line: usize,
}

/// The entries go by ascending symbol, so that the order of the rows does not change the tree.
pub struct WeightFile {
    /// Those whose weight is not zero. Their sum fits a `u64`.
    pub entries: Vec<Entry<u64>>,
    pub unit: Unit,
}

/// Adds to `notes` whatever had to be guessed.
pub fn read_weights(bytes: &[u8], notes: &mut Vec<String>) -> Result<WeightFile> {
    weights_in(&text::decode(bytes, UTF_8)?, notes)
}

fn weights_in(text: &str, notes: &mut Vec<String>) -> Result<WeightFile> {
    let rows = read_rows(text, Values::Weights, notes)?;
    let (weights, unit) = weights::read_column(&rows, None)?;
    let mut entries = by_symbol(&rows, weights)?;
    entries.retain(|entry| entry.value > 0);
    ensure!(!entries.is_empty(), "line {}: no symbol has a weight above 0", rows[0].line);
    Ok(WeightFile { entries, unit })
}

/// No code that it returns begins another.
pub fn read_codes(bytes: &[u8], notes: &mut Vec<String>) -> Result<Vec<Entry<String>>> {
    let rows = read_rows(&text::decode(bytes, UTF_8)?, Values::Codes, notes)?;
    let entries = by_symbol(&rows, rows.iter().map(|row| row.value.clone()))?;
    codes::check(&rows).map(|()| entries)
}

fn read_rows(text: &str, values: Values, notes: &mut Vec<String>) -> Result<Vec<Row>> {
    let mut reading = reading::best(text, values)?;
    doubts::settle(&mut reading, values)?;
    notes.extend(reading.notes);
    Ok(reading.rows)
}

fn by_symbol<T>(rows: &[Row], values: impl IntoIterator<Item = T>) -> Result<Vec<Entry<T>>> {
    let mut entries = std::collections::BTreeMap::new();
    for (row, value) in rows.iter().zip(values) {
        let (symbol, line) = (label::symbol(&row.symbol), row.line);
        if let Some(first) = entries.insert(symbol.clone(), Entry { symbol, value, line }) {
            let symbol = label::quote(&row.symbol);
            bail!("line {line}: the symbol {symbol} is repeated from line {}", first.line);
        }
    }
    Ok(entries.into_values().collect())
}
