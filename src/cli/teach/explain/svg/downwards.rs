//! The tree from the top down, with a column for each leaf.

use std::io::{self, Write};

use unicode_width::UnicodeWidthStr;

use super::{
    BITS_STYLE, BOX_HEIGHT, CHAR, EDGE_STYLE, JOINED_STYLE, LEAF_STYLE, MARGIN, escaped_label,
    write_start,
};
use crate::cli::teach::explain::picture::{Picture, Spot};

/// What fits on both A4 and US Letter with narrow margins, at 96 pixels an inch.
const PAGE_WIDTH: usize = 720;
const PAGE_HEIGHT: usize = 960;
/// From the top of a node to the top of its children.
const LEVEL: usize = 56;
const LINE: usize = 16;
/// The narrowest column. A missing child keeps one, so that its sibling's edge still slants.
const COLUMN: usize = 5 * CHAR;

#[derive(Clone, Copy, Default)]
struct Position {
    centre: usize,
    top: usize,
}

pub(super) struct Layout<'a> {
    nodes: &'a [Spot],
    positions: Vec<Position>,
    width: usize,
    height: usize,
}

impl<'a> Layout<'a> {
    /// `None` if there is no tree, or if it is too large.
    pub(super) fn on_a_page(picture: &'a Picture) -> Option<Self> {
        let (nodes, root) = (&picture.nodes[..], picture.root?);
        let positions = vec![Position::default(); nodes.len()];
        let mut layout = Self { nodes, positions, width: 0, height: 0 };
        layout.width = layout.span(Some(root)) + 2 * MARGIN;
        if layout.width > PAGE_WIDTH {
            return None;
        }
        layout.place(Some(root), MARGIN, MARGIN);
        (layout.height <= PAGE_HEIGHT).then_some(layout)
    }

    /// The width of a subtree.
    fn span(&self, index: Option<usize>) -> usize {
        let Some(node) = index.map(|index| &self.nodes[index]) else { return COLUMN };
        let below = match node.is_leaf() {
            true => COLUMN.max(CHAR * (node.code.len() + 1)),
            false => node.children.iter().map(|&child| self.span(child)).sum(),
        };
        below.max(box_width(node) + CHAR)
    }

    /// Returns the centre of the subtree's root.
    fn place(&mut self, index: Option<usize>, left: usize, top: usize) -> usize {
        let span = self.span(index);
        let mut centre = left + span / 2;
        let Some(index) = index else { return centre };
        let node = &self.nodes[index];
        if !node.is_leaf() {
            let [zero, one] = node.children;
            let start = centre - (self.span(zero) + self.span(one)) / 2;
            let first = self.place(zero, start, top + LEVEL);
            let second = self.place(one, start + self.span(zero), top + LEVEL);
            let half = (box_width(node) + CHAR) / 2;
            centre = first.midpoint(second).clamp(left + half, left + span - half);
        }
        self.positions[index] = Position { centre, top };
        self.height = self.height.max(top + box_height(node) + LINE + MARGIN);
        centre
    }

    pub(super) fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        write_start(self.width, self.height, out)?;
        writeln!(out, r#"<g text-anchor="middle">"#)?;
        for (node, &at) in self.nodes.iter().zip(&self.positions).rev() {
            node.edges()
                .try_for_each(|(bit, child)| write_edge(at, self.positions[child], bit, out))?;
            write_node(node, at, out)?;
        }
        writeln!(out, "</g>")
    }
}

fn box_width(node: &Spot) -> usize {
    BOX_HEIGHT.max(CHAR * (node.label.width().max(node.weight.len()) + 2))
}

fn box_height(node: &Spot) -> usize {
    BOX_HEIGHT + if node.is_leaf() && !node.weight.is_empty() { LINE } else { 0 }
}

fn write_edge(from: Position, to: Position, bit: usize, out: &mut dyn Write) -> io::Result<()> {
    let bottom = from.top + BOX_HEIGHT;
    writeln!(
        out,
        r#"<path d="M{} {bottom}L{} {}" {EDGE_STYLE}/>"#,
        from.centre, to.centre, to.top
    )?;
    let (middle, y) = (from.centre.midpoint(to.centre), bottom.midpoint(to.top) - 2);
    let x = if bit == 0 { middle - CHAR } else { middle + CHAR };
    writeln!(out, r#"<text x="{x}" y="{y}" {BITS_STYLE}>{bit}</text>"#)
}

fn write_node(node: &Spot, at: Position, out: &mut dyn Write) -> io::Result<()> {
    let (Position { centre: x, top }, width, height) = (at, box_width(node), box_height(node));
    let (left, style) = (x - width / 2, if node.is_leaf() { LEAF_STYLE } else { JOINED_STYLE });
    writeln!(out, r#"<rect x="{left}" y="{top}" width="{width}" height="{height}" {style}/>"#)?;
    if !node.weight.is_empty() {
        writeln!(out, r#"<text x="{x}" y="{}">{}</text>"#, top + height - 6, node.weight)?;
    }
    if node.is_leaf() {
        let (label, code) = (escaped_label(node), &node.code);
        writeln!(out, r#"<text x="{x}" y="{}" font-weight="bold">{label}</text>"#, top + LINE)?;
        writeln!(out, r#"<text x="{x}" y="{}" {BITS_STYLE}>{code}</text>"#, top + height + LINE)?;
    }
    Ok(())
}
