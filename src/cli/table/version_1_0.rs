//! What huff 1.0 may have made of a table. It skipped some rows in silence, and the files that it
//! compressed so must still open. Their fingerprint tells which reading is meant.

use super::{WeightFile, cells, columns::Row, number::is_number, text, weigh};

/// It knew two columns in either order below any other lines, and dropped a first row like
/// "Exercise 3".
pub fn earlier_readings(bytes: &[u8]) -> Vec<WeightFile> {
    let (text, mut readings) = (text::decode(bytes).unwrap_or_default().0, Vec::new());
    for separator in ['\t', ';', ':', ',', ' '] {
        let lines = cells::at(separator, &text).lines;
        for (symbol, weight) in [(0, 1), (1, 0)] {
            let is_row =
                |line: &&cells::Line| line.cells.len() == 2 && is_number(&line.cells[weight]);
            let row = |line: &cells::Line| Row {
                line: line.number,
                symbol: line.cells[symbol].clone(),
                value: line.cells[weight].clone(),
            };
            let rows: Vec<_> = lines.iter().rev().take_while(is_row).map(row).collect();
            let without_first =
                rows.split_last().filter(|_| separator == ' ').map(|(_, others)| others);
            let choices =
                [&rows[..]].into_iter().chain(without_first).filter(|rows| !rows.is_empty());
            readings.extend(choices.filter_map(|rows| weigh(rows).ok()));
        }
    }
    readings
}
