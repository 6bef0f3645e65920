//! A tree in characters: from the top down as in books if it fits, and otherwise sideways.

use std::{
    env,
    io::{self, Write},
};

use unicode_width::UnicodeWidthStr;

use crate::cli::teach::code_tree::{CodeTree, Node};

/// Two neighbours of this width leave room for the edges and their bits.
const NARROWEST: usize = 6;
const DEFAULT_SCREEN_WIDTH: usize = 80;

pub(super) fn write(tree: &CodeTree, out: &mut dyn Write) -> io::Result<()> {
    let Some(root) = tree.root else { return Ok(()) };
    if width(tree, Some(root)) > screen_width() {
        return write_sideways(tree, root, "", out);
    }
    let mut rows = Vec::new();
    draw(tree, Some(root), 0, 0, &mut rows);
    rows.iter().try_for_each(|row| writeln!(out, "{row}"))
}

fn screen_width() -> usize {
    let measured = terminal_size::terminal_size_of(io::stdout()).map(|(width, _)| width.0.into());
    let given = || env::var("COLUMNS").ok()?.parse::<u16>().ok().map(usize::from);
    measured.or_else(given).unwrap_or(DEFAULT_SCREEN_WIDTH)
}

fn caption(node: &Node) -> String {
    match (&*node.label, &*node.weight_label) {
        ("", "") => "•".into(),
        ("", weight) => format!("({weight})"),
        (label, "") => label.into(),
        (label, weight) => format!("{label} ({weight})"),
    }
}

/// The columns that a subtree takes. A missing child keeps its place.
fn width(tree: &CodeTree, index: Option<usize>) -> usize {
    let Some(node) = index.map(|index| &tree.nodes[index]) else { return NARROWEST };
    let children = node.children.iter().map(|&child| width(tree, child));
    let below = if node.is_leaf() { NARROWEST } else { children.sum() };
    below.max(caption(node).width() + 1)
}

/// Adds a subtree to `rows`, which have nothing to the right of `left`. Returns its root's column.
fn draw(
    tree: &CodeTree,
    index: Option<usize>,
    left: usize,
    top: usize,
    rows: &mut Vec<String>,
) -> usize {
    let span = width(tree, index);
    let mut middle = left + (span - 1) / 2;
    let Some(node) = index.map(|index| &tree.nodes[index]) else { return middle };
    if !node.is_leaf() {
        let [zero, one] = node.children;
        let start = draw(tree, zero, left, top + 2, rows);
        let end = draw(tree, one, left + width(tree, zero), top + 2, rows);
        middle = start.midpoint(end);
        let left_arm = middle - start - 1;
        let right_arm = end - middle - 1;
        let (column, edges) = match node.children {
            [Some(_), Some(_)] => (start, format!("┌{:─^left_arm$}┴{:─^right_arm$}┐", 0, 1)),
            [Some(_), None] => (start, format!("┌{:─^left_arm$}┘", 0)),
            _ => (middle, format!("└{:─^right_arm$}┐", 1)),
        };
        put(rows, top + 1, column, &edges);
    }
    let text = caption(node);
    let column =
        middle.saturating_sub(text.width() / 2).clamp(left, left + span - 1 - text.width());
    put(rows, top, column, &text);
    middle
}

fn put(rows: &mut Vec<String>, row: usize, column: usize, text: &str) {
    rows.resize(rows.len().max(row + 1), String::new());
    let padding = " ".repeat(column.saturating_sub(rows[row].width()));
    rows[row].extend([&*padding, text]);
}

fn write_sideways(
    tree: &CodeTree,
    index: usize,
    indent: &str,
    out: &mut dyn Write,
) -> io::Result<()> {
    let node = &tree.nodes[index];
    writeln!(out, "{}", caption(node))?;
    for (bit, child) in node.edges() {
        let is_last = bit == 1 || node.children[1].is_none();
        let (corner, below) = if is_last { ('└', ' ') } else { ('├', '│') };
        write!(out, "{indent}{corner}─{bit}─ ")?;
        write_sideways(tree, child, &format!("{indent}{below}    "), out)?;
    }
    Ok(())
}
