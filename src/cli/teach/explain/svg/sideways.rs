//! The tree from left to right with a row for each leaf, so that it keeps to a page's width.

use std::io::{self, Write};

use unicode_width::UnicodeWidthStr;

use super::{
    BITS_STYLE, BOX_HEIGHT, CHAR, EDGE_STYLE, JOINED_STYLE, LEAF_STYLE, MARGIN, escaped_label,
    write_start,
};
use crate::cli::teach::explain::picture::{Picture, Spot};

const ROW: usize = 32;
/// The length of an edge's last stretch, which carries its bit.
const EDGE: usize = 26;

/// Where a node's box begins, and where its middle is.
#[derive(Clone, Copy, Default)]
struct Position {
    left: usize,
    middle: usize,
}

pub(super) fn write(picture: &Picture, out: &mut dyn Write) -> io::Result<()> {
    let mut positions = vec![Position::default(); picture.nodes.len()];
    let mut rows = 0;
    if let Some(root) = picture.root {
        lay_out(picture, root, MARGIN, &mut rows, &mut positions);
    }
    let right_end =
        |(node, at): (&Spot, &Position)| at.left + box_width(node) + CHAR * (1 + node.code.len());
    let width =
        picture.nodes.iter().zip(&positions).map(right_end).max().unwrap_or(13 * CHAR) + MARGIN;
    let height = 2 * MARGIN + ROW * rows.max(1);

    write_start(width, height, out)?;
    if positions.is_empty() {
        writeln!(out, r#"<text x="{MARGIN}" y="{}">no symbols</text>"#, height / 2 + 4)?;
    }
    for (node, &at) in picture.nodes.iter().zip(&positions).rev() {
        if node.is_leaf() {
            write_leaf(node, at, out)?
        } else {
            write_joined(node, at, &positions, out)?
        }
    }
    Ok(())
}

fn lay_out(
    picture: &Picture,
    index: usize,
    left: usize,
    rows: &mut usize,
    positions: &mut [Position],
) {
    let node = &picture.nodes[index];
    for (_, child) in node.edges() {
        lay_out(picture, child, left + box_width(node) + CHAR + EDGE, rows, positions);
    }
    *rows += usize::from(node.is_leaf());
    let between = node.edges().map(|(_, child)| positions[child].middle).reduce(usize::midpoint);
    positions[index] = Position { left, middle: between.unwrap_or(MARGIN + ROW * *rows - ROW / 2) };
}

fn box_width(node: &Spot) -> usize {
    let gap = if node.label.is_empty() || node.weight.is_empty() { 0 } else { 2 };
    CHAR * (node.label.width() + gap + node.weight.len() + 2)
}

fn write_joined(
    node: &Spot,
    at: Position,
    positions: &[Position],
    out: &mut dyn Write,
) -> io::Result<()> {
    let width = box_width(node);
    for (bit, child) in node.edges().map(|(bit, child)| (bit, positions[child])) {
        let (start, bend) = (at.left + width, child.left - EDGE);
        writeln!(
            out,
            r#"<path d="M{start} {}H{bend}V{}h{EDGE}" {EDGE_STYLE}/>"#,
            at.middle, child.middle
        )?;
        writeln!(
            out,
            r#"<text x="{}" y="{}" {BITS_STYLE}>{bit}</text>"#,
            bend + CHAR,
            child.middle - 3
        )?;
    }
    write_box(at, width, JOINED_STYLE, out)?;
    writeln!(out, r#"<text x="{}" y="{}">{}</text>"#, at.left + CHAR, at.middle + 5, node.weight)
}

fn write_leaf(node: &Spot, at: Position, out: &mut dyn Write) -> io::Result<()> {
    let (width, y) = (box_width(node), at.middle + 5);
    let label = escaped_label(node);
    let code = &node.code;
    write_box(at, width, LEAF_STYLE, out)?;
    writeln!(out, r#"<text x="{}" y="{y}" font-weight="bold">{label}</text>"#, at.left + CHAR)?;
    writeln!(
        out,
        r#"<text x="{}" y="{y}" text-anchor="end">{}</text>"#,
        at.left + width - CHAR,
        node.weight
    )?;
    writeln!(out, r#"<text x="{}" y="{y}" {BITS_STYLE}>{code}</text>"#, at.left + width + CHAR)
}

fn write_box(at: Position, width: usize, style: &str, out: &mut dyn Write) -> io::Result<()> {
    let top = at.middle - BOX_HEIGHT / 2;
    writeln!(
        out,
        r#"<rect x="{}" y="{top}" width="{width}" height="{BOX_HEIGHT}" {style}/>"#,
        at.left
    )
}
