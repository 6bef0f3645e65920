//! "Integers", "Dictionary" and "Numbers": from a column's sections to its values.

use super::Refusal::{self, Invalid};
use super::bits::Reader;
use super::require;

pub type Values = Vec<Vec<u8>>;

pub fn strings(section: &[u8]) -> Result<Values, Refusal> {
    let mut strings: Values = section.split(|&byte| byte == 0x0A).map(Vec::from).collect();
    require(strings.pop() == Some(Vec::new()), Invalid("a string is not ended"))?;
    Ok(strings)
}

pub fn integers(heads: &[u8], tails: &[u8]) -> Result<Vec<i128>, Refusal> {
    let mut tails = Reader::new(tails, "the tails end early");
    let mut integers = Vec::new();
    for &head in heads {
        let (bytes, zero) = match head {
            0..=127 => (0, 64),
            128..=191 => (1, 160),
            192..=207 => (2, 200),
            208..=223 => (3, 216),
            224..=231 => (4, 228),
            232..=239 => (5, 236),
            240..=247 => (6, 244),
            248..=255 => (7, 252),
        };
        let tail = i128::from(tails.number(8 * bytes)?);
        integers.push((i128::from(head) - zero) * 256i128.pow(bytes) + tail);
    }
    require(tails.is_at_end(), Invalid("tails are left"))?;
    Ok(integers)
}

pub fn look_up(entries: &Values, integers: &[i128]) -> Result<Values, Refusal> {
    let mut values = Values::new();
    let mut known = 0;
    for integer in integers {
        let value = match integer + 64 {
            ..0 => return Err(Invalid("an index is negative")),
            0 => {
                known += 1;
                entries.get(known - 1).ok_or(Invalid("no entry is left to become known"))?
            }
            1 => values.last().ok_or(Invalid("the first row repeats the row before"))?,
            index => {
                require(index - 2 < known as i128, Invalid("an entry is not known"))?;
                &entries[index as usize - 2]
            }
        };
        values.push(value.clone());
    }
    require(known == entries.len(), Invalid("an entry never becomes known"))?;
    Ok(values)
}

/// `added` is given the row, and the number of the row before.
pub fn numbers(
    integers: &[i128],
    added: impl Fn(usize, Option<i128>) -> i128,
) -> Result<Vec<i128>, Refusal> {
    let mut numbers = Vec::new();
    for (row, integer) in integers.iter().enumerate() {
        let number = integer + added(row, numbers.last().copied());
        require(number.abs() < 10i128.pow(16), Invalid("a number has more than 16 digits"))?;
        numbers.push(number);
    }
    Ok(numbers)
}

pub fn print_numbers(
    numbers: &[i128],
    mut patterns: Values,
    choices: &[u8],
) -> Result<Values, Refusal> {
    if patterns.is_empty() {
        patterns.push(b"0".into());
    }
    if let [pattern] = &patterns[..] {
        require(choices.is_empty(), Invalid("one pattern has choices"))?;
        return Ok(numbers.iter().map(|&number| print(number, pattern)).collect());
    }
    require(patterns.len() <= 256, Invalid("more than 256 patterns"))?;
    require(patterns.len() <= numbers.len(), Invalid("the patterns outnumber the rows"))?;
    require(choices.len() == numbers.len(), Invalid("more or fewer choices than rows"))?;
    let mut values = Values::new();
    for (&number, &choice) in numbers.iter().zip(choices) {
        let pattern = patterns.get(usize::from(choice));
        values.push(print(number, pattern.ok_or(Invalid("a choice names no pattern"))?));
    }
    Ok(values)
}

fn print(number: i128, pattern: &[u8]) -> Vec<u8> {
    let digits = format!("{:016}", number.abs());
    if pattern.len() >= 32 {
        pattern.into()
    } else if let Some((zeros, nines)) = as_decimal(pattern) {
        let (mut whole, mut places) = digits.split_at(16 - zeros - nines);
        while whole.len() > 1 && whole.starts_with('0') {
            whole = &whole[1..];
        }
        for _ in 0..nines {
            places = places.strip_suffix('0').unwrap_or(places);
        }
        let sign = if number < 0 { "-" } else { "" };
        let point = if places.is_empty() { "" } else { "." };
        [sign, whole, point, places].concat().into()
    } else {
        let mut value = pattern.to_vec();
        let slots = value.iter_mut().filter(|byte| byte.is_ascii_digit());
        for (slot, digit) in slots.rev().zip(digits.bytes().rev()) {
            *slot = digit;
        }
        value
    }
}

/// The numbers of `0`s and of `9`s in the places, if the pattern is that of a decimal.
fn as_decimal(pattern: &[u8]) -> Option<(usize, usize)> {
    if pattern == b"0" {
        return Some((0, 0));
    }
    let places = pattern.strip_prefix(b"0.")?;
    let zeros = places.iter().take_while(|&&byte| byte == b'0').count();
    let nines = places[zeros..].iter().take_while(|&&byte| byte == b'9').count();
    ((1..=15).contains(&places.len()) && zeros + nines == places.len()).then_some((zeros, nines))
}
