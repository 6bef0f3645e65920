//! From a column of numbers to whole multiples of one unit.

use anyhow::{Context, Result, anyhow, bail, ensure};

use super::{
    cells::Row,
    label::quote,
    number::{Amount, DECIMAL_MARKS, Numeral, WeightUnit, gcd},
};

/// A column of weights, such as 0.5 and 0.25, as the multiples 50 and 25 of the unit 0.01.
pub(super) struct Weights {
    pub multiples: Vec<u64>,
    pub unit: WeightUnit,
}

/// How a column writes its numbers.
#[derive(Clone, Copy)]
pub(super) struct Notation {
    /// It decides what `1,234` means. Without it, such a weight is refused.
    pub decimal_mark: Option<char>,
    /// If some weights are in percent, one like `84` is refused, since it may lack its sign.
    pub has_percent: bool,
}

impl Notation {
    /// What the column as a whole shows.
    pub(super) fn of(rows: &[Row]) -> Self {
        let weights: Vec<_> = rows.iter().filter_map(|row| Numeral::of(&row.value)).collect();
        let all_fit = |mark| weights.iter().all(|weight| weight.fits(mark));
        let all_have = |mark| weights.iter().all(|weight| weight.digits.contains(mark));
        let are_percent = weights.iter().all(|weight| weight.is_percent);
        let decimal_mark = match (all_fit('.'), all_fit(',')) {
            (true, false) => Some('.'),
            (false, true) => Some(','),
            // Counts would hardly all lie in the thousands, or be given in percent.
            (true, true) if all_have('.') => Some('.'),
            (true, true) if all_have(',') && are_percent => Some(','),
            _ => None,
        };
        Self { decimal_mark, has_percent: weights.iter().any(|weight| weight.is_percent) }
    }

    fn read(self, cell: &str) -> Result<Amount> {
        let weight = Numeral::of(cell).context("is not a number")?;
        let mark = match (weight.fits('.'), weight.fits(',')) {
            (false, false) => bail!("is not a number"),
            (true, true) if weight.digits.contains(DECIMAL_MARKS) => self.decimal_mark.context(
                "is ambiguous: its mark may group thousands; drop the mark, or add a 0 to the decimals",
            )?,
            (true, _) => '.',
            (false, true) => ',',
        };
        let amount = weight.amount(mark).context("overflows: it has too many digits")?;
        ensure!(!weight.is_negative || amount.units == 0, "is negative");
        let is_share = amount.approximate() < 1.0;
        ensure!(
            weight.is_percent || is_share || !self.has_percent,
            "is ambiguous: other rows are in percent, and this one is not"
        );
        Ok(amount)
    }
}

pub(super) fn read(rows: &[Row], notation: Notation) -> Result<Weights> {
    let name = |row: &Row| format!("line {}: the weight {}", row.line, quote(&row.value));
    let mut amounts = Vec::new();
    let mut unit = WeightUnit::ONE;
    let mut line_with_most_decimals = None;
    for row in rows {
        let amount = notation.read(&row.value).map_err(|cause| anyhow!("{} {cause}", name(row)))?;
        if amount.unit.decimals > unit.decimals {
            unit.decimals = amount.unit.decimals;
            line_with_most_decimals = Some(row.line);
        }
        unit.divisor = least_common_multiple(unit.divisor, amount.unit.divisor)
            .with_context(|| name(row) + " overflows: the common denominator is too large")?;
        amounts.push(amount);
    }

    let mut multiples = Vec::new();
    let mut room = u64::MAX;
    for (row, amount) in rows.iter().zip(amounts) {
        let Some(multiple) = multiple_of(unit, amount).filter(|&multiple| multiple <= room) else {
            let limit = unit.times(u64::MAX);
            let places = unit.decimals;
            let advice = line_with_most_decimals.map_or(String::new(), |line| {
                format!(", the most for the {places} decimal places in line {line}; round them")
            });
            bail!("{} overflows: the weights add up to more than {limit}{advice}", name(row));
        };
        room -= multiple;
        multiples.push(multiple);
    }
    Ok(Weights { multiples, unit })
}

fn least_common_multiple(a: u64, b: u64) -> Option<u64> {
    let [a, b] = [a, b].map(u128::from);
    (a * b / gcd(a, b)).try_into().ok()
}

/// `amount` as a multiple of `unit`, which must divide the amount's own unit.
fn multiple_of(unit: WeightUnit, amount: Amount) -> Option<u64> {
    let scale = 10u128.saturating_pow(unit.decimals - amount.unit.decimals);
    let scale = scale.saturating_mul((unit.divisor / amount.unit.divisor).into());
    amount.units.saturating_mul(scale).try_into().ok()
}
