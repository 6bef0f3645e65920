//! The explanation for a terminal.

use std::io::{self, Write};

use huff::huffman::Node;
use unicode_width::UnicodeWidthStr;

use super::Lesson;
use crate::cli::terminal::escape;

pub(super) fn write(lesson: &Lesson, with_steps: bool, out: &mut dyn Write) -> io::Result<()> {
    let Some(root) = lesson.tree.root() else {
        return writeln!(out, "There are no symbols, so there is no tree.\n\ntotal bits: 0");
    };
    if with_steps {
        write_steps(lesson, out)?;
    }
    write_subtree(lesson, root, "", out)?;
    write_codes(lesson, out)?;

    writeln!(out, "\ntotal bits:        {}", lesson.total_bits())?;
    writeln!(out, "mean code length:  {:.3} bits", lesson.mean_code_len())?;
    writeln!(out, "entropy:           {:.3} bits", lesson.entropy())?;
    for (name, other) in ["against 8 bits:", "against fixed:"].into_iter().zip(lesson.comparisons())
    {
        let (bits, code_len, percent) = (other.bits, other.code_len, 100.0 * other.saving);
        writeln!(out, "{name:18} {bits} bits at {code_len} a symbol, a saving of {percent:.0}%")?;
    }
    Ok(())
}

fn write_steps(lesson: &Lesson, out: &mut dyn Write) -> io::Result<()> {
    let merge_number = |index: usize| index + 1 - lesson.alphabet.symbols.len();
    let name = |index: usize| match lesson.node(index) {
        Node::Leaf { symbol, .. } => format!("{}:{}", lesson.label(symbol), lesson.weight(index)),
        Node::Joined { .. } => format!("#{}:{}", merge_number(index), lesson.weight(index)),
    };
    for step in lesson.steps() {
        if let Some(index) = step.joined
            && let Node::Joined { children: [left, right], .. } = lesson.node(index)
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

fn write_subtree(
    lesson: &Lesson,
    index: usize,
    indent: &str,
    out: &mut dyn Write,
) -> io::Result<()> {
    match lesson.node(index) {
        Node::Leaf { symbol, .. } => {
            writeln!(out, "{} ({})", lesson.label(symbol), lesson.weight(index))
        }
        Node::Joined { children: [left, right], .. } => {
            write!(out, "({})\n{indent}├─0─ ", lesson.weight(index))?;
            write_subtree(lesson, left, &format!("{indent}│    "), out)?;
            write!(out, "{indent}└─1─ ")?;
            write_subtree(lesson, right, &format!("{indent}     "), out)
        }
    }
}

fn write_codes(lesson: &Lesson, out: &mut dyn Write) -> io::Result<()> {
    let widest =
        |width: fn(super::Entry<'_>) -> usize| lesson.entries().map(width).fold(6, usize::max);
    let symbol_width = widest(|entry| escape::symbol(entry.symbol).width());
    let weight_width = widest(|entry| entry.weight.to_string().len());
    writeln!(out, "\n{:symbol_width$}  {:>weight_width$}    share  code", "symbol", "weight")?;
    for entry in lesson.entries() {
        let label = escape::symbol(entry.symbol);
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
