//! From a column of numbers to whole multiples of one unit.

use anyhow::{Context, Result, anyhow, bail, ensure};

use super::{
    columns::Row,
    label::quote,
    number::{Amount, Unit, Written, gcd},
};

/// Without a decimal `mark` it is inferred, and whatever is ambiguous is refused.
pub(super) fn read_column(rows: &[Row], mark: Option<char>) -> Result<(Vec<u64>, Unit)> {
    let at = |row: &Row| format!("line {}: the weight {}", row.line, quote(&row.value));
    let written: Option<Vec<_>> = rows.iter().map(|row| Written::of(&row.value)).collect();
    let written = written.context("a weight is not a number")?;
    let has_percent = mark.is_none() && written.iter().any(|weight| weight.is_percent);
    let mark = mark.or_else(|| decimal_mark(&written));

    let (mut values, mut unit, mut finest) = (Vec::new(), Unit::ONE, None);
    for (row, weight) in rows.iter().zip(&written) {
        let value = read_weight(weight, mark, has_percent)
            .map_err(|cause| anyhow!("{} {cause}", at(row)))?;
        if value.unit.decimals > unit.decimals {
            (unit.decimals, finest) = (value.unit.decimals, Some((value.unit.decimals, row.line)));
        }
        let [all, own] = [unit.divisor, value.unit.divisor].map(u128::from);
        let common = (all * own / gcd(all, own)).try_into().ok();
        unit.divisor =
            common.with_context(|| at(row) + " overflows: the common denominator is too large")?;
        values.push(value);
    }
    let (mut counts, mut total) = (Vec::new(), 0u64);
    for (row, value) in rows.iter().zip(values) {
        let Some(count) = count_in(unit, value).filter(|&count| count <= u64::MAX - total) else {
            let limit = Amount { units: u64::MAX.into(), unit };
            let advice = finest.map_or(String::new(), |(places, line)| {
                format!(", the most for the {places} decimal places in line {line}; round them")
            });
            bail!("{} overflows: the weights add up to more than {limit}{advice}", at(row));
        };
        total += count;
        counts.push(count);
    }
    Ok((counts, unit))
}

/// `value` as a multiple of `unit`, which must divide the value's own unit.
fn count_in(unit: Unit, value: Amount) -> Option<u64> {
    let scale = 10u128.saturating_pow(unit.decimals - value.unit.decimals);
    let scale = scale.saturating_mul((unit.divisor / value.unit.divisor).into());
    value.units.saturating_mul(scale).try_into().ok()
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
    let all_have = |mark| weights.iter().all(|weight| weight.digits.contains(mark));
    let are_percent = weights.iter().all(|weight| weight.is_percent);
    match (suits_all('.'), suits_all(',')) {
        (true, false) => Some('.'),
        (false, true) => Some(','),
        (true, true) if all_have('.') => Some('.'),
        (true, true) if all_have(',') && are_percent => Some(','),
        _ => None,
    }
}
