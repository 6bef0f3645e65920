//! The tree from the top down, with a column for each leaf.

use std::io;

use unicode_width::UnicodeWidthStr;

use super::{BITS_STYLE, BOX_HEIGHT, CHAR, LABEL_STYLE, MARGIN, Point, Svg};
use crate::cli::teach::code_tree::{CodeTree, Node};

/// What fits on both A4 and US Letter with narrow margins, at 96 pixels an inch.
const PAGE_WIDTH: usize = 720;
const PAGE_HEIGHT: usize = 960;
/// From the top of a node to the top of its children.
const LEVEL: usize = 56;
/// The height of a line of text.
const LINE: usize = 16;
/// How far a bit is above the middle of its edge.
const BIT_RISE: usize = 2;
/// How far the baseline of a weight is above the bottom of its box.
const WEIGHT_RISE: usize = 6;
/// The narrowest column. A missing child keeps one, so that its sibling's edge still slants.
const COLUMN: usize = 5 * CHAR;

pub(super) struct Layout<'a> {
    nodes: &'a [Node],
    /// The middle of the top of each node's box.
    points: Vec<Point>,
    width: usize,
    height: usize,
}

impl<'a> Layout<'a> {
    /// `None` if there is no tree, or if it is too large.
    pub(super) fn on_a_page(tree: &'a CodeTree) -> Option<Self> {
        let root = tree.root?;
        let points = vec![Point::default(); tree.nodes.len()];
        let mut layout = Self { nodes: &tree.nodes, points, width: 0, height: 0 };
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
        let below = if node.is_leaf() {
            COLUMN.max(CHAR * (node.code.len() + 1))
        } else {
            node.children.iter().map(|&child| self.span(child)).sum()
        };
        below.max(box_width(node) + CHAR)
    }

    /// Places a subtree, and returns the centre of its root.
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
        self.points[index] = Point { x: centre, y: top };
        self.height = self.height.max(top + box_height(node) + LINE + MARGIN);
        centre
    }

    pub(super) fn draw(&self, svg: &mut Svg<'_>) -> io::Result<()> {
        svg.start(self.width, self.height)?;
        writeln!(svg.0, r#"<g text-anchor="middle">"#)?;
        for (node, &Point { x, y }) in self.nodes.iter().zip(&self.points).rev() {
            let bottom = y + box_height(node);
            for (bit, child) in node.edges() {
                let to = self.points[child];
                let path = format!("M{x} {bottom}L{} {}", to.x, to.y);
                let bit_x =
                    if bit == 0 { x.midpoint(to.x) - CHAR } else { x.midpoint(to.x) + CHAR };
                svg.edge(&path, bit, bit_x, bottom.midpoint(to.y) - BIT_RISE)?;
            }
            let width = box_width(node);
            svg.node_box(node, Point { x: x - width / 2, y }, width, bottom - y)?;
            if !node.weight_label.is_empty() {
                svg.text(x, bottom - WEIGHT_RISE, "", &node.weight_label)?;
            }
            if node.is_leaf() {
                svg.text(x, y + LINE, LABEL_STYLE, &node.label)?;
                svg.text(x, bottom + LINE, BITS_STYLE, &node.code)?;
            }
        }
        writeln!(svg.0, "</g>")
    }
}

fn box_width(node: &Node) -> usize {
    BOX_HEIGHT.max(CHAR * (node.label.width().max(node.weight_label.len()) + 2))
}

fn box_height(node: &Node) -> usize {
    BOX_HEIGHT + if node.is_leaf() && !node.weight_label.is_empty() { LINE } else { 0 }
}
