//! The tree for Graphviz.

use std::io::{self, Write};

use huff::huffman::Node;

use super::Lesson;

pub(super) fn write(lesson: &Lesson, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "digraph huffman {{\n  ordering=out;")?;
    for (symbol, code) in lesson.codes.iter() {
        // Graphviz expands backslash sequences and HTML entities, even inside quotes.
        let label =
            lesson.label(symbol).replace('\\', r"\\").replace('"', "\\\"").replace('&', "&amp;");
        writeln!(
            out,
            r#"  n{symbol} [shape=box, label="{label}\n{}\n{code}"];"#,
            lesson.weight(symbol)
        )?;
    }
    for (index, node) in lesson.tree.nodes().iter().enumerate() {
        if let Node::Joined { children, .. } = node {
            writeln!(out, r#"  n{index} [label="{}"];"#, lesson.weight(index))?;
            for (bit, child) in children.iter().enumerate() {
                writeln!(out, r#"  n{index} -> n{child} [label="{bit}"];"#)?;
            }
        }
    }
    writeln!(out, "}}")
}
