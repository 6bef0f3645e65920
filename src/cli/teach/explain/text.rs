//! The explanation for a terminal.

use std::io::{self, Write};

use unicode_width::UnicodeWidthStr;

use super::{
    Explanation,
    figures::{Comparison, Step},
    marking::Marking,
    text_tree,
};
use crate::cli::teach::code_tree::CodeTree;

pub(super) fn write(explanation: &Explanation, out: &mut dyn Write) -> io::Result<()> {
    match explanation {
        Explanation::Huffman { tree, .. } if tree.root.is_none() => {
            writeln!(out, "There are no symbols, so there is no tree.\n\ntotal bits: 0")
        }
        Explanation::Huffman { tree, steps } => {
            if let Some(steps) = steps {
                write_steps(tree, steps, out)?;
            }
            write_huffman(tree, out)
        }
        Explanation::GivenCodes(tree) => write_given_codes(tree, out),
        Explanation::Marking(marking) => write_marking(marking, out),
    }
}

fn write_steps(tree: &CodeTree, steps: &[Step], out: &mut dyn Write) -> io::Result<()> {
    let name = |index: usize| {
        let node = &tree.nodes[index];
        match index.checked_sub(tree.leaves().len()) {
            Some(earlier_merges) => format!("#{}:{}", earlier_merges + 1, node.weight_label),
            None => format!("{}:{}", node.label, node.weight_label),
        }
    };
    for (number, step) in steps.iter().enumerate() {
        if let Some(joined) = step.joined {
            let parts: Vec<_> = tree.nodes[joined].edges().map(|(_, child)| name(child)).collect();
            writeln!(out, "merge {number}: {} = {}", parts.join(" + "), name(joined))?;
        }
        let queue: Vec<_> = step.queue.iter().copied().map(name).collect();
        writeln!(out, "  queue: {}", queue.join("  "))?;
    }
    writeln!(out)
}

fn write_huffman(tree: &CodeTree, out: &mut dyn Write) -> io::Result<()> {
    text_tree::write(tree, out)?;
    let padded = symbol_column(tree);
    let weights = tree.leaves().iter().map(|leaf| leaf.weight_label.len());
    let width = weights.fold("weight".len(), usize::max);
    writeln!(out, "\n{}  {:>width$}    share  code", padded("symbol"), "weight")?;
    for leaf in tree.heaviest_first() {
        let label = padded(&leaf.label);
        let percent = 100.0 * tree.share(leaf);
        writeln!(out, "{label}  {:>width$}  {percent:6.2}%  {}", leaf.weight_label, leaf.code)?;
    }

    let describe = |Comparison { bits, code_len, saving }| {
        format!("{bits} bits at {code_len} a symbol, a saving of {:.0}%", 100.0 * saving)
    };
    let [eight_bit, fixed] = tree.comparisons().map(describe);
    writeln!(out, "\ntotal bits:        {}", tree.total_bits())?;
    writeln!(out, "mean code length:  {:.3} bits", tree.mean_code_len())?;
    writeln!(out, "entropy:           {:.3} bits", tree.entropy())?;
    writeln!(out, "against 8 bits:    {eight_bit}")?;
    writeln!(out, "against fixed:     {fixed}")
}

fn write_given_codes(tree: &CodeTree, out: &mut dyn Write) -> io::Result<()> {
    text_tree::write(tree, out)?;
    let mut leaves: Vec<_> = tree.leaves().iter().collect();
    leaves.sort_by_key(|leaf| (leaf.code.len(), &leaf.code));
    let padded = symbol_column(tree);
    writeln!(out, "\n{}  code", padded("symbol"))?;
    leaves.iter().try_for_each(|leaf| writeln!(out, "{}  {}", padded(&leaf.label), leaf.code))
}

fn write_marking(marking: &Marking, out: &mut dyn Write) -> io::Result<()> {
    write_given_codes(&marking.given, out)?;
    writeln!(out, "\ntotal bits:  {}", marking.given.total_bits())?;
    writeln!(out, "optimum:     {}", marking.optimum.total_bits())?;
    match &marking.reason {
        None => writeln!(out, "The code is optimal."),
        Some(reason) => {
            writeln!(out, "The code is not optimal: {}.", reason.describe(&marking.given))
        }
    }
}

/// Pads a label to the width of the column of symbols. `{:width$}` would miscount wide characters.
fn symbol_column(tree: &CodeTree) -> impl Fn(&str) -> String {
    let width =
        tree.leaves().iter().map(|leaf| leaf.label.width()).fold("symbol".len(), usize::max);
    move |label| format!("{label}{}", " ".repeat(width - label.width()))
}
