//! Symbols with their codes, from weights or as they were given, and the tree that they spell.

use std::collections::HashMap;

use anyhow::{Context, Result, bail};
use huff::huffman::{CodeTable, Frequencies, Tree};

use crate::cli::{
    args::CodeSource,
    table::{Entry, character_named},
    table_file::TableFile,
    terminal::escape,
};

/// The codes that `explain` shows, each with the one character or byte that its label stands for.
pub fn of_characters(source: &CodeSource) -> Result<Vec<Entry<String>>> {
    let file = TableFile::open(source.path().context("no table was given")?, false)?;
    let mut entries = match source.codes {
        Some(_) => file.codes()?,
        None => {
            let entries = file.weights()?.entries;
            let frequencies = Frequencies::from_weights(entries.iter().map(|entry| entry.value))?;
            let codes = CodeTable::new(&Tree::new(&frequencies));
            let coded = entries.into_iter().zip(codes.iter().map(|(_, code)| code.to_string()));
            coded.map(|(Entry { symbol, line, .. }, value)| Entry { symbol, value, line }).collect()
        }
    };
    let (has_space, mut lines) = (entries.iter().any(|entry| entry.symbol == b" "), HashMap::new());
    for Entry { symbol, line, .. } in &mut entries {
        let (label, shown) = (String::from_utf8_lossy(symbol).into_owned(), escape::symbol(symbol));
        let is_character = label.chars().count() == 1;
        match character_named(&label) {
            Some(character) if !(is_character && has_space) => {
                *symbol = character.to_string().into()
            }
            _ if is_character => {}
            _ => bail!(
                r"{}: line {line}: '{shown}' is not one character, 0xNN, or a name such as SP, \n or \t",
                file.name
            ),
        }
        if let Some(other) = lines.insert(symbol.clone(), *line) {
            bail!(
                "{}: line {line}: '{shown}' is the same symbol as that of line {other}",
                file.name
            );
        }
    }
    Ok(entries)
}

/// The children of each node. Entry `n` is leaf `n`, and the root comes just after the leaves.
pub fn branches(entries: &[Entry<String>]) -> Vec<[Option<usize>; 2]> {
    let root = entries.len();
    let mut children = vec![[None; 2]; root + 1];
    for (leaf, Entry { value: code, .. }) in entries.iter().enumerate() {
        let mut node = root;
        for (depth, digit) in (1..).zip(code.bytes()) {
            let new = if depth == code.len() { leaf } else { children.len() };
            node = *children[node][usize::from(digit == b'1')].get_or_insert(new);
            children.resize(children.len().max(node + 1), [None; 2]);
        }
    }
    children
}
