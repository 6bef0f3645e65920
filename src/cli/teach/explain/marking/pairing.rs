//! Finding the given code of each symbol that has a weight.

use std::collections::HashMap;

use anyhow::{Result, bail};

use crate::cli::{
    table::{Entry, character_named},
    terminal::escape,
};

/// An entry for each of `symbols`, which ascend. A symbol that only one side has is an error.
pub(super) fn in_order_of(
    symbols: &[Vec<u8>],
    given: Vec<Entry<String>>,
    source: &str,
) -> Result<Vec<Entry<String>>> {
    let by_meaning: HashMap<_, _> = symbols.iter().map(|symbol| meaning(symbol)).zip(0..).collect();
    let mut paired: Vec<Option<Entry<String>>> = symbols.iter().map(|_| None).collect();
    for Entry { symbol, value, line } in given {
        let shown = escape::symbol(&symbol);
        // An exact spelling is preferred, since a table of words may have both "space" and "SP".
        let exact = symbols.binary_search(&symbol).ok();
        let Some(index) = exact.or_else(|| by_meaning.get(&meaning(&symbol)).copied()) else {
            let is_counted = |byte: &u8| symbols.binary_search(&vec![*byte]).is_ok();
            let advice = match !symbol.is_ascii() && symbol.iter().all(is_counted) {
                true => "; without --chars, bytes are counted",
                false => "",
            };
            bail!("line {line}: '{shown}' has a code, but no weight above 0 in {source}{advice}");
        };
        let entry = Entry { symbol: symbols[index].clone(), value, line };
        if let Some(other) = paired[index].replace(entry) {
            bail!("line {line}: '{shown}' is the same symbol as that of line {}", other.line);
        }
    }
    if let Some(index) = paired.iter().position(Option::is_none) {
        let advice = match &symbols[index][..] {
            b"\n" | b"\r" => "; if it is only the final newline, use printf or --text",
            _ => "",
        };
        bail!(
            "there is no code for '{}', which is in {source}{advice}",
            escape::symbol(&symbols[index])
        );
    }
    Ok(paired.into_iter().flatten().collect())
}

/// The character that a name such as `SP` stands for, or else the symbol itself.
fn meaning(symbol: &[u8]) -> Vec<u8> {
    let named = str::from_utf8(symbol).ok().and_then(character_named);
    named.map_or_else(|| symbol.into(), |character| character.to_string().into())
}
