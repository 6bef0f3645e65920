//! The tree from left to right with a row for each leaf, so that it keeps to a page's width.

use std::io;

use unicode_width::UnicodeWidthStr;

use super::{BITS_STYLE, BOX_HEIGHT, CHAR, LABEL_STYLE, MARGIN, Point, Svg};
use crate::cli::teach::code_tree::{CodeTree, Node};

const ROW: usize = 32;
/// The length of an edge's last stretch, which carries its bit.
const EDGE: usize = 26;
/// How far a bit is above its edge.
const BIT_RISE: usize = 3;
/// How far the baseline of a text is below the middle of its box.
const BASELINE_DROP: usize = 5;

pub(super) fn draw(tree: &CodeTree, svg: &mut Svg<'_>) -> io::Result<()> {
    let height = 2 * MARGIN + ROW * tree.leaves().len().max(1);
    let Some(root) = tree.root else {
        let text = "no symbols";
        svg.start(CHAR * (text.len() + 1) + 2 * MARGIN, height)?;
        return svg.text(MARGIN, height / 2 + CHAR / 2, "", text);
    };
    // Each point is the middle of the left side of a node's box.
    let mut points = vec![Point::default(); tree.nodes.len()];
    let mut next_leaf_y = MARGIN + ROW / 2;
    place(tree, root, MARGIN, &mut next_leaf_y, &mut points);
    let placed = || tree.nodes.iter().zip(&points);
    let right_ends =
        placed().map(|(node, at)| at.x + box_width(node) + CHAR * (1 + node.code.len()));
    svg.start(right_ends.fold(0, usize::max) + MARGIN, height)?;

    for (node, &Point { x, y }) in placed().rev() {
        let right = x + box_width(node);
        for (bit, child) in node.edges() {
            let to = points[child];
            let bend = to.x - EDGE;
            let path = format!("M{right} {y}H{bend}V{}h{EDGE}", to.y);
            svg.edge(&path, bit, bend + CHAR, to.y - BIT_RISE)?;
        }
        svg.node_box(node, Point { x, y: y - BOX_HEIGHT / 2 }, right - x, BOX_HEIGHT)?;
        let baseline = y + BASELINE_DROP;
        if node.is_leaf() {
            svg.text(x + CHAR, baseline, LABEL_STYLE, &node.label)?;
            svg.text(right - CHAR, baseline, r#" text-anchor="end""#, &node.weight_label)?;
            svg.text(right + CHAR, baseline, BITS_STYLE, &node.code)?;
        } else {
            svg.text(x + CHAR, baseline, "", &node.weight_label)?;
        }
    }
    Ok(())
}

/// Gives each leaf of a subtree the next row, and puts each other node midway between its children.
fn place(tree: &CodeTree, index: usize, x: usize, next_leaf_y: &mut usize, points: &mut [Point]) {
    let node = &tree.nodes[index];
    for (_, child) in node.edges() {
        place(tree, child, x + box_width(node) + CHAR + EDGE, next_leaf_y, points);
    }
    let midway = node.edges().map(|(_, child)| points[child].y).reduce(usize::midpoint);
    points[index] = Point { x, y: midway.unwrap_or(*next_leaf_y) };
    if node.is_leaf() {
        *next_leaf_y += ROW;
    }
}

fn box_width(node: &Node) -> usize {
    let gap = if node.label.is_empty() || node.weight_label.is_empty() { 0 } else { 2 };
    CHAR * (node.label.width() + gap + node.weight_label.len() + 2)
}
