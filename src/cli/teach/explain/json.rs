//! The explanation for programs. Weights are written digit for digit, which serde_json cannot do.

use std::io::{self, Write};

use huff::huffman::Node;

use super::{
    explanation::Explanation,
    marking::{Group, Marking, Reason},
    picture::Picture,
};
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
    write_figures(&figures, out)?;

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

pub(super) fn write_marking(marking: &Marking<'_>, out: &mut dyn Write) -> io::Result<()> {
    let Marking { optimum, picture, .. } = marking;
    let figures = [
        ("optimal", marking.is_optimal().to_string()),
        ("total_weight", optimum.alphabet.amount(optimum.total_weight()).to_decimal()),
        ("total_bits", marking.total_bits.to_decimal()),
        ("optimal_total_bits", optimum.total_bits().to_decimal()),
        ("excess_bits", marking.excess_bits().to_decimal()),
        ("reason", marking.reason.as_ref().map_or("null".into(), |found| reason(marking, found))),
    ];
    write_figures(&figures, out)?;
    let symbols = optimum.alphabet.symbols.iter().enumerate().map(|(index, symbol)| {
        let (symbol, weight) = (string(symbol), optimum.weight(index).to_decimal());
        let code = &picture.nodes[index].code;
        format!(r#"{{"symbol": {symbol}, "weight": {weight}, "code": "{code}"}}"#)
    });
    write_array("symbols", symbols, out)?;
    writeln!(out, "\n}}")
}

fn reason(marking: &Marking<'_>, reason: &Reason) -> String {
    let alphabet = &marking.optimum.alphabet;
    let group = |Group { symbols, weight, depth }: &Group| {
        let symbols: Vec<_> =
            symbols.iter().map(|&index| string(&alphabet.symbols[index])).collect();
        let (symbols, weight) = (symbols.join(", "), alphabet.amount(*weight).to_decimal());
        format!(r#"{{"symbols": [{symbols}], "weight": {weight}, "depth": {depth}}}"#)
    };
    let pair = |a, b| format!(r#""heavier": {}, "lighter": {}"#, group(a), group(b));
    let (kind, details) = match reason {
        Reason::UnusedBranch { unused, .. } => {
            ("unused_branch", format!(r#""unused": "{unused}""#))
        }
        Reason::HeavierSymbol { heavier, lighter } => ("heavier_symbol", pair(heavier, lighter)),
        Reason::HeavierBranch { heavier, lighter } => ("heavier_branch", pair(heavier, lighter)),
    };
    let text = string(marking.describe(reason).as_bytes());
    format!(r#"{{"kind": "{kind}", {details}, "text": {text}}}"#)
}

/// Opens the object.
fn write_figures(figures: &[(&str, String)], out: &mut dyn Write) -> io::Result<()> {
    let fields = figures.iter().map(|(name, value)| format!("\n  \"{name}\": {value}"));
    write!(out, "{{{}", Vec::from_iter(fields).join(","))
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
