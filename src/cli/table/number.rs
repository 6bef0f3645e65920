//! Numbers and codes as they are written.

use super::amount::{Amount, Unit};

/// Marks that can only group thousands.
const GROUPERS: [char; 6] = [' ', '\u{A0}', '\u{202F}', '\'', '’', '_'];

/// A weight taken apart, before it is known which mark is the decimal one.
pub(super) struct Written<'a> {
    pub is_negative: bool,
    pub digits: &'a str,
    exponent: i32,
    divisor: u64,
    pub is_percent: bool,
}

impl<'a> Written<'a> {
    pub(super) fn of(cell: &'a str) -> Option<Self> {
        let (number, is_percent) =
            cell.strip_suffix('%').map_or((cell, false), |number| (number.trim_end(), true));
        let (number, divisor) = match number.split_once(['/', '⁄']) {
            Some((number, divisor)) => (number.trim_end(), divisor.trim_start().parse().ok()?),
            None => (number, 1),
        };
        let unsigned = number.strip_prefix(['-', '−']);
        let number = unsigned.or(number.strip_prefix('+')).unwrap_or(number);
        let (digits, exponent) = match number.split_once(['e', 'E']) {
            Some((digits, exponent)) => (digits, exponent.parse::<i16>().ok()?.into()),
            None => (number, 0),
        };
        let is_allowed =
            |c: char| c.is_ascii_digit() || c == '.' || c == ',' || GROUPERS.contains(&c);
        let is_number =
            digits.chars().all(is_allowed) && digits.contains(|c: char| c.is_ascii_digit());
        (is_number && divisor > 0).then_some(Self {
            is_negative: unsigned.is_some(),
            digits,
            exponent,
            divisor,
            is_percent,
        })
    }

    /// The digits before and after `mark`, if they make sense with that decimal mark.
    pub(super) fn parts(&self, mark: char) -> Option<(String, &'a str)> {
        let (whole, fraction) = self.digits.split_once(mark).unwrap_or((self.digits, ""));
        let groups: Vec<_> = whole.split(|c: char| !c.is_ascii_digit()).collect();
        let is_grouped_well = match &groups[..] {
            [first, rest @ ..] if !rest.is_empty() => {
                (1..=3).contains(&first.len())
                    && !first.starts_with('0')
                    && rest.iter().all(|group| group.len() == 3)
            }
            _ => true,
        };
        (is_grouped_well && fraction.bytes().all(|byte| byte.is_ascii_digit()))
            .then(|| (groups.concat(), fraction))
    }

    pub(super) fn value(&self, (whole, fraction): (String, &str)) -> Option<Amount> {
        let digits = whole + fraction;
        let significant = digits.trim_end_matches('0');
        if significant.is_empty() {
            return Some(Amount { units: 0, unit: Unit::ONE });
        }
        let zeros = (digits.len() - significant.len()) as i32;
        let power = self.exponent + zeros - fraction.len() as i32 - 2 * i32::from(self.is_percent);
        let units = significant
            .parse::<u128>()
            .ok()?
            .checked_mul(10u128.checked_pow(power.max(0) as u32)?)?;
        let unit = Unit { decimals: power.min(0).unsigned_abs(), divisor: self.divisor };
        (power >= -100).then_some(Amount { units, unit })
    }
}

pub(super) fn is_number(cell: &str) -> bool {
    Written::of(cell).is_some()
}

/// The value with the first decimal mark that fits: good enough to tell what a column is for.
pub(super) fn amount(cell: &str) -> Option<Amount> {
    Written::of(cell).and_then(|number| number.value(number.parts('.').or(number.parts(','))?))
}

/// [`amount`] in floating point, or NaN.
pub(super) fn approximate(cell: &str) -> f64 {
    amount(cell).map_or(f64::NAN, Amount::approximate)
}

pub(super) fn is_code(cell: &str) -> bool {
    !cell.is_empty() && cell.bytes().all(|digit| matches!(digit, b'0' | b'1'))
}
