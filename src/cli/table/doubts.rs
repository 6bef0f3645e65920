//! Lines that have the form of a row, but may be a title, a caption or a total.
//!
//! Whether a line is in doubt goes by how it differs from the others. The words below only decide
//! what is then done with it.

use anyhow::{Result, ensure};

use super::{
    cells::{EMPTY_LABEL, Row, Split},
    columns::Reading,
    label::{Values, is_among, is_capitalised, is_character, quote},
    number::{amount, approximate},
};

const TITLES: &str = "chapter example exercise figure homework problem question sheet table task";
const TOTALS: &str = "total totals totale sum suma summe somme gesamt";

/// Rounded shares add up only roughly, so a total may differ from the sum by this part of itself.
/// A row that is called a total may differ more. Both figures were chosen by trial.
const SUM_TOLERANCE: f64 = 0.01;
const NAMED_SUM_TOLERANCE: f64 = 0.05;

/// Adds a note for each such row, and removes those that are taken for no row.
pub(super) fn settle(reading: &mut Reading, values: Values) -> Result<()> {
    reading.settle_title();
    let has_summary = values == Values::Weights && reading.settle_summary()?;
    if !has_summary {
        reading.settle_caption();
    }
    let is_odd = |row: &&Row| match reading.split {
        Split::Phrases => row.symbol.contains(' '),
        // Split at spaces, "a, 5" has the symbol "a,".
        Split::At(' ') => row.symbol.strip_suffix([',', ':', ';', '=']).is_some_and(is_character),
        Split::Counted => row.symbol == EMPTY_LABEL,
        _ => false,
    };
    if let Some(Row { line, symbol, .. }) = reading.rows.iter().find(is_odd) {
        let advice = format!("if it is not, write the rows as \"symbol\";{}", values.noun());
        reading.notes.push(format!("line {line}: read {} as one symbol; {advice}", quote(symbol)));
    }
    Ok(())
}

impl Reading {
    fn settle_title(&mut self) {
        let [first, others @ ..] = &self.rows[..] else { return };
        if self.has_header || !stands_out(first, others) {
            return;
        }
        let is_sentence = self.split == Split::Phrases
            && first.symbol.contains(' ')
            && first.symbol.starts_with(char::is_uppercase);
        if self.is_split_at_spaces() && (is_title(first) || is_sentence) && are_characters(others) {
            self.skip_row(0, "title");
        } else if self.is_split_at_spaces() || is_capitalised(&first.symbol) {
            self.doubt_row(0, "title");
        }
    }

    /// Deals with rows that hold the sum or the mean of the others, and says whether there are any.
    fn settle_summary(&mut self) -> Result<bool> {
        if let Some(index) = find_total(&self.rows)? {
            // Among other Greek letters, Σ is just a symbol.
            let is_sum_sign = ["Σ", "∑"].contains(&&*self.rows[index].symbol)
                && self.rows[..index].iter().all(|row| row.symbol.is_ascii());
            if is_sum_sign {
                self.skip_row(index, "total");
            } else {
                self.doubt_row(index, "total");
            }
            return Ok(true);
        }
        // The mean is in the last row, or in one of the last two beside the sum.
        let len = self.rows.len();
        let start = (len.saturating_sub(2).max(2)..len).find(|&start| has_mean(&self.rows, start));
        let Some(start) = start.filter(|_| !is_title(&self.rows[len - 1])) else {
            return Ok(false);
        };
        for index in start..len {
            self.doubt_row(index, "total or a mean");
        }
        Ok(true)
    }

    fn settle_caption(&mut self) {
        let [others @ .., last] = &self.rows[..] else { return };
        if stands_out(last, others) && (self.is_split_at_spaces() || self.split == Split::At(':')) {
            if is_title(last) && are_characters(others) {
                self.skip_row(others.len(), "caption");
            } else {
                self.doubt_row(others.len(), "caption");
            }
        }
    }

    /// Whether a line like "Exercise 3" has become a row.
    fn is_split_at_spaces(&self) -> bool {
        matches!(self.split, Split::At(' ') | Split::Phrases | Split::Loose)
    }

    fn skip_row(&mut self, index: usize, role: &str) {
        let Row { line, symbol, .. } = self.rows.remove(index);
        let advice = "if it is a symbol, move it between the other rows";
        self.notes.push(format!("line {line}: skipped {} as a {role}; {advice}", quote(&symbol)));
    }

    fn doubt_row(&mut self, index: usize, role: &str) {
        let Row { line, symbol, .. } = &self.rows[index];
        let advice = format!("if it is a {role}, remove the line");
        self.notes.push(format!("line {line}: read {} as a symbol; {advice}", quote(symbol)));
    }
}

fn is_title(row: &Row) -> bool {
    row.symbol.starts_with(char::is_uppercase) && is_among(TITLES, &row.symbol)
}

fn is_word(row: &Row) -> bool {
    !is_character(&row.symbol) && row.symbol.contains(char::is_alphabetic)
}

fn are_characters(rows: &[Row]) -> bool {
    rows.iter().all(|row| is_character(&row.symbol))
}

/// Whether the row's label is a word among characters, or the only capitalised word.
fn stands_out(row: &Row, others: &[Row]) -> bool {
    let has_capital = |row: &Row| is_capitalised(&row.symbol);
    !others.is_empty()
        && is_word(row)
        && (are_characters(others) || has_capital(row) && !others.iter().any(has_capital))
}

/// Whether the row's label is a word, or the only sign below letters and digits.
fn may_be_summary(row: &Row, above: &[Row]) -> bool {
    let is_alphanumeric = |row: &Row| row.symbol.bytes().all(|byte| byte.is_ascii_alphanumeric());
    is_word(row) || !is_alphanumeric(row) && above.iter().all(is_alphanumeric)
}

/// Finds a first or last row that holds the sum of the others. So does any symbol with a share of
/// one half, so the label must be odd too. A row that is called a total is an error anywhere.
fn find_total(rows: &[Row]) -> Result<Option<usize>> {
    let sum: f64 = rows.iter().map(|row| approximate(&row.value)).sum();
    for (index, row) in rows.iter().enumerate() {
        // With a total among them, the rows add up to twice that total.
        let error = (sum / approximate(&row.value) - 2.0).abs();
        let mut words = row.symbol.split(|c: char| !c.is_alphabetic());
        let is_named = error <= NAMED_SUM_TOLERANCE && words.any(|word| is_among(TOTALS, word));
        let advice = "remove it, or rename the symbol";
        ensure!(
            !is_named,
            "line {}: this looks like the sum of the other rows; {advice}",
            row.line
        );
        let is_odd = || match index {
            0 => is_capitalised(&row.symbol) && stands_out(row, &rows[1..]),
            _ => index == rows.len() - 1 && may_be_summary(row, &rows[..index]),
        };
        if error <= SUM_TOLERANCE && rows.len() > 2 && is_odd() {
            return Ok(Some(index));
        }
    }
    Ok(None)
}

/// Whether one of the rows from `start` on holds the mean of those above, and any other their sum.
fn has_mean(rows: &[Row], start: usize) -> bool {
    /// A rounded mean is off by half of its last digit, and floating point adds a little.
    const HALF_A_DIGIT: f64 = 0.501;
    const FLOAT_ERROR: f64 = 1e-12;
    let (above, last) = rows.split_at(start);
    let weights = || above.iter().map(|row| approximate(&row.value));
    let sum: f64 = weights().sum();
    let mean = sum / above.len() as f64;
    let is_sum = |row: &&Row| (sum / approximate(&row.value) - 1.0).abs() <= SUM_TOLERANCE;
    let is_mean = |row: &Row| {
        let value = approximate(&row.value);
        let digit = amount(&row.value).map_or(0.0, |own| own.unit.times(1u64).approximate());
        let is_rounded = (value - mean).abs() <= HALF_A_DIGIT * digit + FLOAT_ERROR * mean;
        // The lightest of many rare words is near the mean too, but not between the others.
        let is_between = weights().any(|w| w < value) && weights().any(|w| w > value);
        (is_rounded || value == mean.floor()) && (is_between || stands_out(row, above))
    };
    let summaries = || last.iter().filter(|row| may_be_summary(row, above));
    summaries().filter(is_sum).count() == last.len() - 1 && summaries().any(is_mean)
}
