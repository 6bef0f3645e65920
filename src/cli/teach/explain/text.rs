//! The explanation for a terminal.

use std::io::{self, Write};

use huff::huffman::Node;
use unicode_width::UnicodeWidthStr;

use super::{
    explanation::{Entry, Explanation},
    marking::Marking,
    picture::Picture,
    text_tree,
};

pub(super) fn write(
    explanation: &Explanation,
    with_steps: bool,
    out: &mut dyn Write,
) -> io::Result<()> {
    let Some(root) = explanation.tree.root() else {
        return writeln!(out, "There are no symbols, so there is no tree.\n\ntotal bits: 0");
    };
    if with_steps {
        write_steps(explanation, out)?;
    }
    text_tree::write(&explanation.picture(), root, out)?;
    write_codes(explanation, out)?;

    writeln!(out, "\ntotal bits:        {}", explanation.total_bits())?;
    writeln!(out, "mean code length:  {:.3} bits", explanation.mean_code_len())?;
    writeln!(out, "entropy:           {:.3} bits", explanation.entropy())?;
    for (name, other) in
        ["against 8 bits:", "against fixed:"].into_iter().zip(explanation.comparisons())
    {
        let (bits, code_len, percent) = (other.bits, other.code_len, 100.0 * other.saving);
        writeln!(out, "{name:18} {bits} bits at {code_len} a symbol, a saving of {percent:.0}%")?;
    }
    Ok(())
}

fn write_steps(explanation: &Explanation, out: &mut dyn Write) -> io::Result<()> {
    let merge_number = |index: usize| index + 1 - explanation.alphabet.symbols.len();
    let name = |index: usize| match explanation.node(index) {
        Node::Leaf { symbol, .. } => {
            format!("{}:{}", explanation.labels[symbol], explanation.weight(index))
        }
        Node::Joined { .. } => format!("#{}:{}", merge_number(index), explanation.weight(index)),
    };
    for step in explanation.steps() {
        if let Some(index) = step.joined
            && let Node::Joined { children: [left, right], .. } = explanation.node(index)
        {
            writeln!(
                out,
                "merge {}: {} + {} = {}",
                merge_number(index),
                name(left),
                name(right),
                name(index)
            )?;
        }
        let queue: Vec<_> = step.queue.into_iter().map(name).collect();
        writeln!(out, "  queue: {}", queue.join("  "))?;
    }
    writeln!(out)
}

pub(super) fn write_given_codes(picture: &Picture, out: &mut dyn Write) -> io::Result<()> {
    picture.root.map_or(Ok(()), |root| text_tree::write(picture, root, out))?;
    let mut leaves: Vec<_> = picture.nodes.iter().filter(|node| node.is_leaf()).collect();
    leaves.sort_by_key(|leaf| (leaf.code.len(), &leaf.code));
    let width = leaves.iter().map(|leaf| leaf.label.width()).fold(6, usize::max);
    writeln!(out, "\n{:width$}  code", "symbol")?;
    leaves.iter().try_for_each(|leaf| {
        writeln!(out, "{}{}  {}", leaf.label, " ".repeat(width - leaf.label.width()), leaf.code)
    })
}

pub(super) fn write_marking(marking: &Marking<'_>, out: &mut dyn Write) -> io::Result<()> {
    write_given_codes(&marking.picture, out)?;
    writeln!(out, "\ntotal bits:  {}", marking.total_bits)?;
    writeln!(out, "optimum:     {}", marking.optimum.total_bits())?;
    match &marking.reason {
        None => writeln!(out, "The code is optimal."),
        Some(reason) => writeln!(out, "The code is not optimal: {}.", marking.describe(reason)),
    }
}

fn write_codes(explanation: &Explanation, out: &mut dyn Write) -> io::Result<()> {
    let widest =
        |width: fn(Entry<'_>) -> usize| explanation.entries().map(width).fold(6, usize::max);
    let symbol_width = widest(|entry| entry.label.width());
    let weight_width = widest(|entry| entry.weight.to_string().len());
    writeln!(out, "\n{:symbol_width$}  {:>weight_width$}    share  code", "symbol", "weight")?;
    for entry in explanation.entries() {
        let label = entry.label;
        let padding = " ".repeat(symbol_width - label.width());
        writeln!(
            out,
            "{label}{padding}  {:>weight_width$}  {:6.2}%  {}",
            entry.weight,
            100.0 * entry.share,
            entry.code
        )?;
    }
    Ok(())
}
