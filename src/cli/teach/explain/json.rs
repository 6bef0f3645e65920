//! The explanation for programs. Weights are written digit for digit, which serde_json cannot do.

use std::io::{self, Write};

use super::{
    Explanation,
    figures::Step,
    marking::{Group, Marking, Reason},
};
use crate::cli::{
    teach::code_tree::{CodeTree, Node},
    terminal::escape,
};

/// The names of an object's fields, with their values as JSON.
type Fields = Vec<(&'static str, String)>;

pub(super) fn write(explanation: &Explanation, out: &mut dyn Write) -> io::Result<()> {
    let fields = match explanation {
        Explanation::Huffman { tree, steps } => huffman(tree, steps.as_deref()),
        Explanation::GivenCodes(tree) => given_codes(tree),
        Explanation::Marking(marking) => marked(marking),
    };
    let lines = fields.iter().map(|(name, value)| format!("  \"{name}\": {value}"));
    writeln!(out, "{{\n{}\n}}", Vec::from_iter(lines).join(",\n"))
}

fn huffman(tree: &CodeTree, steps: Option<&[Step]>) -> Fields {
    let symbols = tree.heaviest_first().into_iter().map(|leaf| {
        let start = symbol_and_weight(tree, leaf);
        format!(r#"{start}, "share": {}, "code": "{}""#, tree.share(leaf), leaf.code)
    });
    let nodes = tree.nodes.iter().map(|node| match node.children {
        [Some(zero), Some(one)] => {
            format!(r#""children": [{zero}, {one}], "weight": {}"#, number(tree, node.weight))
        }
        _ => symbol_and_weight(tree, node),
    });
    let [eight_bit, fixed] = tree.comparisons();
    let mut fields = vec![
        ("total_weight", number(tree, tree.total_weight())),
        ("total_bits", tree.total_bits().to_decimal()),
        ("mean_code_length", tree.mean_code_len().to_string()),
        ("entropy", tree.entropy().to_string()),
        ("eight_bit_total_bits", eight_bit.bits.to_decimal()),
        ("eight_bit_saving", eight_bit.saving.to_string()),
        ("fixed_code_length", fixed.code_len.to_string()),
        ("fixed_total_bits", fixed.bits.to_decimal()),
        ("fixed_saving", fixed.saving.to_string()),
        ("symbols", objects(symbols)),
        ("nodes", objects(nodes)),
    ];
    if let Some(steps) = steps {
        let merge =
            |step: &Step| Some(format!(r#""joined": {}, "queue": {:?}"#, step.joined?, step.queue));
        fields.push(("steps", objects(steps.iter().filter_map(merge))));
    }
    fields
}

fn given_codes(tree: &CodeTree) -> Fields {
    let symbol =
        |leaf: &Node| format!(r#""symbol": {}, "code": "{}""#, string(&leaf.symbol), leaf.code);
    let nodes = tree.nodes.iter().map(|node| match node.children {
        [None, None] => format!(r#""symbol": {}"#, string(&node.symbol)),
        children => format!(r#""children": {}"#, serde_json::json!(children)),
    });
    vec![
        ("root", serde_json::json!(tree.root).to_string()),
        ("symbols", objects(tree.leaves().iter().map(symbol))),
        ("nodes", objects(nodes)),
    ]
}

fn marked(marking: &Marking) -> Fields {
    let Marking { given, optimum, .. } = marking;
    let excess_bits = given.total_bits().units - optimum.total_bits().units;
    let symbol = |leaf| format!(r#"{}, "code": "{}""#, symbol_and_weight(given, leaf), leaf.code);
    vec![
        ("optimal", (excess_bits == 0).to_string()),
        ("total_weight", number(given, given.total_weight())),
        ("total_bits", given.total_bits().to_decimal()),
        ("optimal_total_bits", optimum.total_bits().to_decimal()),
        ("excess_bits", number(given, excess_bits)),
        ("reason", marking.reason.as_ref().map_or("null".into(), |found| reason(given, found))),
        ("symbols", objects(given.leaves().iter().map(symbol))),
    ]
}

fn reason(tree: &CodeTree, reason: &Reason) -> String {
    let group = |Group { leaves, weight, depth }: &Group| {
        let symbols = leaves.iter().map(|&leaf| string(&tree.nodes[leaf].symbol));
        let symbols = Vec::from_iter(symbols).join(", ");
        format!(
            r#"{{"symbols": [{symbols}], "weight": {}, "depth": {depth}}}"#,
            number(tree, *weight)
        )
    };
    let pair = |a, b| format!(r#""heavier": {}, "lighter": {}"#, group(a), group(b));
    let (kind, details) = match reason {
        Reason::UnusedBranch { unused, .. } => {
            ("unused_branch", format!(r#""unused": "{unused}""#))
        }
        Reason::HeavierSymbol { heavier, lighter } => ("heavier_symbol", pair(heavier, lighter)),
        Reason::HeavierBranch { heavier, lighter } => ("heavier_branch", pair(heavier, lighter)),
    };
    let text = string(reason.describe(tree).as_bytes());
    format!(r#"{{"kind": "{kind}", {details}, "text": {text}}}"#)
}

fn symbol_and_weight(tree: &CodeTree, leaf: &Node) -> String {
    format!(r#""symbol": {}, "weight": {}"#, string(&leaf.symbol), number(tree, leaf.weight))
}

fn number(tree: &CodeTree, units: impl Into<u128>) -> String {
    tree.unit.times(units).to_decimal()
}

/// The symbol itself, or `0xNN` for a byte that is no text.
fn string(symbol: &[u8]) -> String {
    let text = str::from_utf8(symbol).map_or_else(|_| escape::symbol(symbol), String::from);
    escape::json(&text.into())
}

/// An array with an object on each line. `contents` go between their braces.
fn objects(contents: impl Iterator<Item = String>) -> String {
    let lines: Vec<_> = contents.map(|content| format!("\n    {{{content}}}")).collect();
    format!("[{}\n  ]", lines.join(","))
}
