//! Weights as exact numbers, so that ties stay ties.

use std::fmt;

/// The amount 1 / (`divisor` × 10^`decimals`), of which all weights in a table are multiples.
#[derive(Clone, Copy)]
pub struct Unit {
    pub decimals: u32,
    pub divisor: u64,
}

impl Unit {
    pub const ONE: Self = Self { decimals: 0, divisor: 1 };
}

/// It displays as a decimal number, or else as a fraction.
#[derive(Clone, Copy)]
pub struct Amount {
    pub units: u128,
    pub unit: Unit,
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
        let (decimals, divisor) = (self.unit.decimals as usize, u128::from(self.unit.divisor));
        let common = greatest_common_divisor(self.units, divisor);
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

pub(super) fn greatest_common_divisor(a: u128, b: u128) -> u128 {
    if b == 0 { a } else { greatest_common_divisor(b, a % b) }
}
