//! The tree for Graphviz.

use std::io::{self, Write};

use crate::cli::teach::code_tree::CodeTree;

pub(super) fn write(tree: &CodeTree, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "digraph huffman {{\n  ordering=out;")?;
    for (index, node) in tree.nodes.iter().enumerate() {
        // Graphviz expands backslash sequences and HTML entities, even inside quotes.
        let label = node.label.replace('\\', r"\\").replace('"', "\\\"").replace('&', "&amp;");
        let lines =
            [&*label, &node.weight_label, &node.code].into_iter().filter(|line| !line.is_empty());
        let shape = if node.is_leaf() { "shape=box, " } else { "" };
        writeln!(out, r#"  n{index} [{shape}label="{}"];"#, Vec::from_iter(lines).join(r"\n"))?;
        for (bit, child) in node.edges() {
            writeln!(out, r#"  n{index} -> n{child} [label="{bit}"];"#)?;
        }
    }
    writeln!(out, "}}")
}
