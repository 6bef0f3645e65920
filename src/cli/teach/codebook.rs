//! The codes for `encode` and `decode`, from a table of weights or of codes.

use std::collections::HashMap;

use anyhow::{Context, Result, bail};

use super::code_tree::CodeTree;
use crate::cli::{
    args::CodeSource,
    table::{Entry, character_named},
    table_file::TableFile,
    terminal::escape,
};

/// The codes that `explain` shows, each with the one character or byte that its label stands for.
pub fn read(source: &CodeSource) -> Result<CodeTree> {
    let file = TableFile::open(source.path().context("no table was given")?, false)?;
    let mut entries = if source.codes.is_some() { file.codes()? } else { huffman_codes(&file)? };
    resolve_names(&mut entries).context(file.name)?;
    Ok(CodeTree::of_codes(entries))
}

fn huffman_codes(file: &TableFile) -> Result<Vec<Entry<String>>> {
    let weights = file.weights()?;
    let leaves = CodeTree::of_table(&weights)?.nodes.into_iter().zip(weights.entries);
    Ok(leaves
        .map(|(leaf, row)| Entry { symbol: row.symbol, value: leaf.code, line: row.line })
        .collect())
}

/// Replaces each name such as `SP` with its character.
fn resolve_names(entries: &mut [Entry<String>]) -> Result<()> {
    let has_space = entries.iter().any(|entry| entry.symbol == b" ");
    let mut lines = HashMap::new();
    for Entry { symbol, line, .. } in entries {
        let shown = escape::symbol(symbol);
        let label = String::from_utf8_lossy(symbol);
        match character_named(&label) {
            // Beside a real space, this sign stands for itself.
            Some(_) if label == "␣" && has_space => {}
            Some(character) => *symbol = character.to_string().into(),
            None if label.chars().count() == 1 => {}
            None => bail!(
                r"line {line}: '{shown}' is not one character, 0xNN, or a name such as SP, \n or \t"
            ),
        }
        if let Some(other) = lines.insert(symbol.clone(), *line) {
            bail!("line {line}: '{shown}' is the same symbol as that of line {other}");
        }
    }
    Ok(())
}
