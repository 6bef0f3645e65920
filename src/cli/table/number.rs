//! Weights as they are written, and as exact numbers, so that ties stay ties.

use std::fmt;

/// Either one may be the decimal mark, and the other then groups thousands.
pub(super) const DECIMAL_MARKS: [char; 2] = ['.', ','];
/// Marks that can only group thousands.
const GROUPERS: [char; 6] = [' ', '\u{A0}', '\u{202F}', '\'', '’', '_'];
/// The most decimal places, which bounds the length of a weight that is printed.
const MAX_DECIMALS: u32 = 100;

/// The amount 1 / (`divisor` × 10^`decimals`), of which all weights in a table are multiples.
#[derive(Clone, Copy)]
pub struct WeightUnit {
    pub decimals: u32,
    pub divisor: u64,
}

impl WeightUnit {
    /// The unit of counts.
    pub const ONE: Self = Self { decimals: 0, divisor: 1 };

    /// This many of the unit.
    pub fn times(self, units: impl Into<u128>) -> Amount {
        Amount { units: units.into(), unit: self }
    }
}

/// An exact weight. It displays as a decimal number, or else as a fraction.
#[derive(Clone, Copy)]
pub struct Amount {
    pub units: u128,
    pub unit: WeightUnit,
}

impl Amount {
    /// Digit for digit if it is no fraction, and otherwise as closely as floating point can.
    pub fn to_decimal(self) -> String {
        match self.units % u128::from(self.unit.divisor) {
            0 => self.to_string(),
            _ => self.approximate().to_string(),
        }
    }

    pub(super) fn approximate(self) -> f64 {
        self.units as f64 / (self.unit.divisor as f64 * 10f64.powi(self.unit.decimals as i32))
    }
}

impl fmt::Display for Amount {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let decimals = self.unit.decimals as usize;
        let divisor = u128::from(self.unit.divisor);
        let common = gcd(self.units, divisor);
        let digits = format!("{:0>1$}", self.units / common, decimals + 1);
        let (whole, fraction) = digits.split_at(digits.len() - decimals);
        let decimal = format!("{whole}.{}", fraction.trim_end_matches('0'));
        let decimal = decimal.trim_end_matches('.');
        match divisor / common {
            1 => formatter.pad(decimal),
            divisor => formatter.pad(&format!("{decimal}/{divisor}")),
        }
    }
}

pub(super) fn gcd(a: u128, b: u128) -> u128 {
    if b == 0 { a } else { gcd(b, a % b) }
}

/// A number as it is written, taken apart before it is known which mark is the decimal one.
pub(super) struct Numeral<'a> {
    pub is_negative: bool,
    /// The digits, with the marks between them.
    pub digits: &'a str,
    exponent: i32,
    divisor: u64,
    pub is_percent: bool,
}

impl<'a> Numeral<'a> {
    pub(super) fn of(cell: &'a str) -> Option<Self> {
        let is_percent = cell.ends_with('%');
        let number = cell.strip_suffix('%').map_or(cell, str::trim_end);
        let (number, divisor) = match number.split_once(['/', '⁄']) {
            Some((number, divisor)) => (number.trim_end(), divisor.trim_start().parse().ok()?),
            None => (number, 1),
        };
        let is_negative = number.starts_with(['-', '−']);
        let number = number.strip_prefix(['-', '−', '+']).unwrap_or(number);
        let (digits, exponent) = match number.split_once(['e', 'E']) {
            Some((digits, exponent)) => (digits, exponent.parse::<i16>().ok()?.into()),
            None => (number, 0),
        };
        let is_digit = |c: char| c.is_ascii_digit();
        let is_allowed = |c| is_digit(c) || DECIMAL_MARKS.contains(&c) || GROUPERS.contains(&c);
        let is_number = digits.chars().all(is_allowed) && digits.contains(is_digit) && divisor > 0;
        is_number.then_some(Self { is_negative, digits, exponent, divisor, is_percent })
    }

    /// Whether `mark` can be the decimal mark: all other marks then group the thousands before it.
    pub(super) fn fits(&self, mark: char) -> bool {
        let (whole, fraction) = self.digits.split_once(mark).unwrap_or((self.digits, ""));
        let groups: Vec<_> = whole.split(|c: char| !c.is_ascii_digit()).collect();
        let is_grouped_well = groups.len() == 1
            || (1..=3).contains(&groups[0].len())
                && !whole.starts_with('0')
                && groups[1..].iter().all(|group| group.len() == 3);
        is_grouped_well && fraction.bytes().all(|byte| byte.is_ascii_digit())
    }

    /// The value without its sign, for a decimal `mark` that fits. `None` if it overflows.
    pub(super) fn amount(&self, mark: char) -> Option<Amount> {
        let digits: String = self.digits.chars().filter(char::is_ascii_digit).collect();
        let significant = digits.trim_end_matches('0');
        if significant.is_empty() {
            return Some(WeightUnit::ONE.times(0u64));
        }
        let zeros = (digits.len() - significant.len()) as i32;
        let places = self.digits.split_once(mark).map_or(0, |(_, fraction)| fraction.len() as i32);
        let power = self.exponent + zeros - places - if self.is_percent { 2 } else { 0 };
        let scale = 10u128.checked_pow(power.max(0) as u32)?;
        let units = scale.checked_mul(significant.parse().ok()?)?;
        let unit = WeightUnit { decimals: power.min(0).unsigned_abs(), divisor: self.divisor };
        (unit.decimals <= MAX_DECIMALS).then_some(unit.times(units))
    }
}

pub(super) fn is_number(cell: &str) -> bool {
    Numeral::of(cell).is_some()
}

/// The value with the first decimal mark that fits: good enough to tell what a column is for.
pub(super) fn amount(cell: &str) -> Option<Amount> {
    let numeral = Numeral::of(cell)?;
    numeral.amount(DECIMAL_MARKS.into_iter().find(|&mark| numeral.fits(mark))?)
}

/// [`amount`] in floating point, or NaN.
pub(super) fn approximate(cell: &str) -> f64 {
    amount(cell).map_or(f64::NAN, Amount::approximate)
}
