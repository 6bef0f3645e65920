//! Lines that have the form of a row, but may be a title, a caption or a total.
//!
//! Whether a line is in doubt goes by how it differs from the others. The words below only decide
//! what is then done with it.

use anyhow::{Result, bail};

use super::{
    cells::{Cut, EMPTY},
    columns::{Reading, Row},
    label::{Values, is_among, is_capitalised, is_character, quote},
    number::{Amount, amount, approximate},
};

const TITLES: &str = "chapter example exercise figure homework problem question sheet table task";
const TOTALS: &str = "total totals totale sum suma summe somme gesamt";

/// Adds a note for each such row, and removes those that are taken for no row.
pub(super) fn settle(reading: &mut Reading, values: Values) -> Result<()> {
    let Reading { ref mut rows, ref mut notes, has_header, cut, .. } = *reading;
    let is_spaced = matches!(cut, Cut::At(' ') | Cut::Phrases | Cut::Loose);
    let mut decide = |rows: &mut Vec<Row>, index: usize, what: &str, is_dropped: bool| {
        let (line, label) = (rows[index].line, quote(&rows[index].symbol));
        notes.push(match is_dropped {
            true => format!("line {line}: skipped {label} as a {what}; if it is a symbol, move it between the other rows"),
            false => format!("line {line}: read {label} as a symbol; if it is a {what}, remove the line"),
        });
        if is_dropped {
            rows.remove(index);
        }
    };
    let is_title =
        |row: &Row| row.symbol.starts_with(char::is_uppercase) && is_among(TITLES, &row.symbol);
    let are_characters = |rows: &[Row]| rows.iter().all(|row| is_character(&row.symbol));

    if let [first, others @ ..] = &rows[..]
        && !has_header
        && stands_out(first, others)
        && (is_spaced || is_capitalised(&first.symbol))
    {
        let is_phrase = cut == Cut::Phrases && first.symbol.contains(' ');
        let is_titled =
            is_title(first) || is_phrase && first.symbol.starts_with(char::is_uppercase);
        let is_dropped = is_spaced && is_titled && are_characters(others);
        decide(rows, 0, "title", is_dropped);
    }
    let last_index = rows.len() - 1;
    let weights = if values == Values::Weights { &rows[..] } else { &[] };
    if let Some(index) = find_total(weights)? {
        let is_sign = ["Σ", "∑"].contains(&&*rows[index].symbol)
            && rows[..index].iter().all(|row| row.symbol.is_ascii());
        decide(rows, index, "total", is_sign);
    } else if let Some(start) = find_mean(weights).filter(|_| !is_title(&rows[last_index])) {
        (start..=last_index).for_each(|index| decide(rows, index, "total or a mean", false));
    } else if let [others @ .., last] = &rows[..]
        && stands_out(last, others)
        && (is_spaced || cut == Cut::At(':'))
    {
        let is_dropped = is_title(last) && are_characters(others);
        decide(rows, last_index, "caption", is_dropped);
    }

    // Cut at spaces, "a, 5" among other rows has the symbol "a,".
    let is_odd = |row: &&Row| match cut {
        Cut::Phrases => row.symbol.contains(' '),
        Cut::At(' ') => row.symbol.strip_suffix([',', ':', ';', '=']).is_some_and(is_character),
        Cut::Counted => row.symbol == EMPTY,
        _ => false,
    };
    if let Some(Row { line, symbol, .. }) = rows.iter().find(is_odd) {
        let advice = format!("if it is not, write the rows as \"symbol\";{}", values.noun());
        notes.push(format!("line {line}: read {} as one symbol; {advice}", quote(symbol)));
    }
    Ok(())
}

/// Whether it is a word among characters, or has the only capital.
fn stands_out(row: &Row, others: &[Row]) -> bool {
    let are_all = |test: fn(&str) -> bool| others.iter().all(|row| test(&row.symbol));
    !others.is_empty()
        && !is_character(&row.symbol)
        && row.symbol.contains(char::is_alphabetic)
        && (are_all(is_character)
            || is_capitalised(&row.symbol) && are_all(|label| !is_capitalised(label)))
}

/// A row that holds the sum of the others would become the heaviest symbol. But so does a symbol
/// with a share of one half, so its label or its place must be odd too.
fn find_total(rows: &[Row]) -> Result<Option<usize>> {
    let all: f64 = rows.iter().map(|row| approximate(&row.value)).sum();
    for (index, row) in rows.iter().enumerate() {
        // Rounded shares add up only roughly.
        let error = (all / approximate(&row.value) - 2.0).abs();
        let mut words = row.symbol.split(|c: char| !c.is_alphabetic());
        if error <= 0.05 && words.any(|word| is_among(TOTALS, word)) {
            let advice = "remove it, or rename the symbol";
            bail!("line {}: this looks like the sum of the other rows; {advice}", row.line);
        }
        let is_odd = || match index {
            0 => is_capitalised(&row.symbol) && stands_out(row, &rows[1..]),
            _ => index == rows.len() - 1 && may_be_summary(row, &rows[..index]),
        };
        if error <= 0.01 && rows.len() > 2 && is_odd() {
            return Ok(Some(index));
        }
    }
    Ok(None)
}

/// Finds a last row that holds the mean of the others, or two that hold their sum and mean.
fn find_mean(rows: &[Row]) -> Option<usize> {
    (2..rows.len()).skip(rows.len().saturating_sub(4)).find(|&start| {
        let (others, last) = rows.split_at(start);
        let numbers = || others.iter().map(|row| approximate(&row.value));
        let sum: f64 = numbers().sum();
        let mean = sum / start as f64;
        let is_mean = |row: &&Row| {
            let step =
                amount(&row.value).map_or(0.0, |own| Amount { units: 1, ..own }.approximate());
            let value = approximate(&row.value);
            // The lightest of many rare words is near the mean too, but not between the others.
            let is_between = numbers().any(|n| n < value) && numbers().any(|n| n > value);
            ((value - mean).abs() <= 0.501 * step + 1e-12 * mean || value == mean.floor())
                && (is_between || stands_out(row, others))
        };
        let is_sum = |row: &&Row| (sum / approximate(&row.value) - 1.0).abs() <= 0.01;
        let mut last = last.iter().filter(|row| may_be_summary(row, others));
        last.clone().filter(is_sum).count() + 1 == rows.len() - start
            && last.any(|row| is_mean(&row))
    })
}

/// Whether its label is a word, or the only sign below letters and digits.
fn may_be_summary(row: &Row, above: &[Row]) -> bool {
    let is_plain = |row: &Row| row.symbol.bytes().all(|byte| byte.is_ascii_alphanumeric());
    !is_character(&row.symbol) && row.symbol.contains(char::is_alphabetic)
        || !is_plain(row) && above.iter().all(is_plain)
}
