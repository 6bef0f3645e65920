//! The explanation for programs. Weights are written digit for digit, which serde_json cannot do.

use std::io::{self, Write};

use huff::huffman::Node;

use super::{explanation::Explanation, picture::Picture};
use crate::cli::{table::Entry, terminal::escape};

pub(super) fn write(
    explanation: &Explanation,
    with_steps: bool,
    out: &mut dyn Write,
) -> io::Result<()> {
    let [plain, fixed] = explanation.comparisons();
    let figures = [
        ("total_weight", explanation.alphabet.amount(explanation.total_weight()).to_decimal()),
        ("total_bits", explanation.total_bits().to_decimal()),
        ("mean_code_length", explanation.mean_code_len().to_string()),
        ("entropy", explanation.entropy().to_string()),
        ("eight_bit_total_bits", plain.bits.to_decimal()),
        ("eight_bit_saving", plain.saving.to_string()),
        ("fixed_code_length", fixed.code_len.to_string()),
        ("fixed_total_bits", fixed.bits.to_decimal()),
        ("fixed_saving", fixed.saving.to_string()),
    ];
    let figures = figures.map(|(name, value)| format!("\n  \"{name}\": {value}"));
    write!(out, "{{{}", figures.join(","))?;

    let symbols = explanation.entries().map(|entry| {
        let (symbol, weight, share, code) =
            (string(entry.symbol), entry.weight.to_decimal(), entry.share, entry.code);
        format!(r#"{{"symbol": {symbol}, "weight": {weight}, "share": {share}, "code": "{code}"}}"#)
    });
    write_array("symbols", symbols, out)?;

    let nodes = explanation.tree.nodes().iter().enumerate().map(|(index, node)| {
        let content = match *node {
            Node::Leaf { symbol, .. } => {
                format!(r#""symbol": {}"#, string(&explanation.alphabet.symbols[symbol]))
            }
            Node::Joined { children, .. } => format!(r#""children": {children:?}"#),
        };
        format!(r#"{{{content}, "weight": {}}}"#, explanation.weight(index).to_decimal())
    });
    write_array("nodes", nodes, out)?;

    if with_steps {
        let steps = explanation.steps().filter_map(|step| {
            Some(format!(r#"{{"joined": {}, "queue": {:?}}}"#, step.joined?, step.queue))
        });
        write_array("steps", steps, out)?;
    }
    writeln!(out, "\n}}")
}

pub(super) fn write_given_codes(
    entries: &[Entry<String>],
    picture: &Picture,
    out: &mut dyn Write,
) -> io::Result<()> {
    write!(out, "{{\n  \"root\": {}", entries.len())?;
    let symbols = entries.iter().map(|entry| {
        format!(r#"{{"symbol": {}, "code": "{}"}}"#, string(&entry.symbol), entry.value)
    });
    write_array("symbols", symbols, out)?;
    let nodes = picture.nodes.iter().enumerate().map(|(index, node)| match entries.get(index) {
        Some(entry) => format!(r#"{{"symbol": {}}}"#, string(&entry.symbol)),
        None => format!(r#"{{"children": {}}}"#, serde_json::json!(node.children)),
    });
    write_array("nodes", nodes, out)?;
    writeln!(out, "\n}}")
}

/// The symbol itself, or `0xNN` for a byte that is no text.
fn string(symbol: &[u8]) -> String {
    escape::json(
        &str::from_utf8(symbol).map_or_else(|_| escape::symbol(symbol), String::from).into(),
    )
}

fn write_array(
    name: &str,
    items: impl Iterator<Item = String>,
    out: &mut dyn Write,
) -> io::Result<()> {
    write!(out, ",\n  \"{name}\": [")?;
    for (index, item) in items.enumerate() {
        write!(out, "{}\n    {item}", if index == 0 { "" } else { "," })?;
    }
    write!(out, "\n  ]")
}
