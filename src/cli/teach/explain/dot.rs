//! The tree for Graphviz.

use std::io::{self, Write};

use super::picture::Picture;

pub(super) fn write(picture: &Picture, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "digraph huffman {{\n  ordering=out;")?;
    for (index, node) in picture.nodes.iter().enumerate() {
        // Graphviz expands backslash sequences and HTML entities, even inside quotes.
        let label = node.label.replace('\\', r"\\").replace('"', "\\\"").replace('&', "&amp;");
        let lines = [&*label, &node.weight, &node.code].into_iter().filter(|line| !line.is_empty());
        let shape = if node.is_leaf() { "shape=box, " } else { "" };
        writeln!(out, r#"  n{index} [{shape}label="{}"];"#, Vec::from_iter(lines).join(r"\n"))?;
        for (bit, child) in node.edges() {
            writeln!(out, r#"  n{index} -> n{child} [label="{bit}"];"#)?;
        }
    }
    writeln!(out, "}}")
}
