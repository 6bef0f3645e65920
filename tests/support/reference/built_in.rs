//! "Built-in tables", taken from the page itself so that the tests prove its digits.

use std::{cmp::Reverse, collections::BTreeMap, sync::LazyLock};

use super::canonical::{Codes, List, canonical_codes};

pub struct BuiltIn {
    /// All 256 bytes with their counts, in the table's order.
    pub order: List,
    pub codes: Codes,
}

pub fn built_in(name: &str) -> &'static BuiltIn {
    static TABLES: LazyLock<BTreeMap<&str, BuiltIn>> = LazyLock::new(|| {
        let page = include_str!("../../../docs/format.md");
        let section = page.split_once("### Built-in tables").unwrap().1;
        let rows = section
            .lines()
            .skip_while(|line| !is_indented(line))
            .take_while(|line| is_indented(line));
        let words: Vec<_> = rows.flat_map(str::split_whitespace).collect();
        // A name, and four rows of digits.
        words.chunks(5).map(|table| (table[0], parse(&table[1..].concat()))).collect()
    });
    &TABLES[name]
}

fn is_indented(line: &str) -> bool {
    line.starts_with("    ")
}

fn parse(digits: &str) -> BuiltIn {
    assert_eq!(digits.len(), 256);
    let counts = digits.chars().map(|digit| 1 << digit.to_digit(16).unwrap());
    let mut order: List = (0..=255).zip(counts).collect();
    order.sort_by_key(|&(byte, count)| (Reverse(count), byte));
    BuiltIn { codes: canonical_codes(&order).unwrap(), order }
}
