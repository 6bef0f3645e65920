//! From a column of numbers to whole multiples of one unit.

use anyhow::{Context, Result, anyhow, bail, ensure};

use super::{
    amount::{Amount, Unit, greatest_common_divisor},
    columns::Row,
    label::quote,
    number::Written,
};

/// Without a decimal `mark` it is inferred, and whatever is ambiguous is refused.
pub(super) fn read_column(rows: &[Row], mark: Option<char>) -> Result<(Vec<u64>, Unit)> {
    let at = |row: &Row| format!("line {}: the weight {}", row.line, quote(&row.value));
    let written = rows
        .iter()
        .map(|row| Written::of(&row.value).with_context(|| at(row) + " is not a number"));
    let written = written.collect::<Result<Vec<_>>>()?;
    let has_percent = mark.is_none() && written.iter().any(|weight| weight.is_percent);
    let mark = mark.or_else(|| decimal_mark(&written));

    let (mut values, mut unit, mut finest_line) = (Vec::new(), Unit::ONE, 0);
    for (row, weight) in rows.iter().zip(&written) {
        let value = read_weight(weight, mark, has_percent)
            .map_err(|cause| anyhow!("{} {cause}", at(row)))?;
        if value.unit.decimals > unit.decimals {
            (unit.decimals, finest_line) = (value.unit.decimals, row.line);
        }
        let [all, own] = [unit.divisor, value.unit.divisor].map(u128::from);
        let common = (all * own / greatest_common_divisor(all, own)).try_into().ok();
        unit.divisor =
            common.with_context(|| at(row) + " overflows: the common denominator is too large")?;
        values.push(value);
    }
    let mut total = 0u64;
    let scale = |(row, value): (&Row, Amount)| {
        let Some(units) = count_in(unit, value).filter(|&units| units <= u64::MAX - total) else {
            let limit = Amount { units: u64::MAX.into(), unit };
            let advice = match unit.decimals {
                0 => String::new(),
                places => format!(
                    ", the most for the {places} decimal places in line {finest_line}; round them"
                ),
            };
            bail!("{} overflows: the weights add up to more than {limit}{advice}", at(row));
        };
        total += units;
        Ok(units)
    };
    Ok((rows.iter().zip(values).map(scale).collect::<Result<_>>()?, unit))
}

/// `unit` must divide that of `value`.
fn count_in(unit: Unit, value: Amount) -> Option<u64> {
    if value.units == 0 {
        return Some(0);
    }
    let units =
        value.units.checked_mul(10u128.checked_pow(unit.decimals - value.unit.decimals)?)?;
    units.checked_mul((unit.divisor / value.unit.divisor).into())?.try_into().ok()
}

fn read_weight(weight: &Written<'_>, mark: Option<char>, has_percent: bool) -> Result<Amount> {
    let parts = match (weight.parts('.'), weight.parts(','), mark) {
        (None, None, _) => bail!("is not a number"),
        (Some(parts), None, _) | (None, Some(parts), _) => parts,
        (Some(parts), Some(other), _) if parts == other => parts,
        (Some(parts), _, Some('.')) | (_, Some(parts), Some(_)) => parts,
        _ => bail!(
            "is ambiguous: its mark may group thousands; drop the mark, or add a 0 to the decimals"
        ),
    };
    let value = weight.value(parts).context("overflows: it has too many digits")?;
    ensure!(!weight.is_negative || value.units == 0, "is negative");
    let is_share = value.approximate() < 1.0;
    ensure!(
        weight.is_percent || is_share || !has_percent,
        "is ambiguous: other rows are in percent, and this one is not"
    );
    Ok(value)
}

/// The decimal mark for weights like `1,234`, if the column as a whole shows it.
fn decimal_mark(weights: &[Written<'_>]) -> Option<char> {
    let suits_all = |mark| weights.iter().all(|weight| weight.parts(mark).is_some());
    // Counts would hardly all lie in the thousands, or be given in percent.
    let all_have = |mark| {
        weights
            .iter()
            .all(|weight| weight.digits.contains(mark) && (mark == '.' || weight.is_percent))
    };
    match (suits_all('.'), suits_all(',')) {
        (true, false) => Some('.'),
        (false, true) => Some(','),
        (true, true) => ['.', ','].into_iter().find(|&mark| all_have(mark)),
        (false, false) => None,
    }
}
