//! The tree as a picture. It grows from left to right with a row for each leaf, so that it keeps
//! to a page's width, and it brings its own background, so that it reads on a dark page too.

use std::io::{self, Write};

use huff::huffman::Node;
use unicode_width::UnicodeWidthStr;

use super::Lesson;

const MARGIN: usize = 16;
const ROW: usize = 32;
const BOX_HEIGHT: usize = 22;
/// A little more than a character of the font takes.
const CHAR: usize = 8;
/// The length of an edge's last stretch, which carries its bit.
const EDGE: usize = 26;

/// Where a node's box begins, and where its middle is.
#[derive(Clone, Copy, Default)]
struct Place {
    left: usize,
    middle: usize,
}

pub(super) fn write(lesson: &Lesson, out: &mut dyn Write) -> io::Result<()> {
    let mut places = vec![Place::default(); lesson.tree.nodes().len()];
    let mut rows = 0;
    if let Some(root) = lesson.tree.root() {
        place(lesson, root, MARGIN, &mut rows, &mut places);
    }
    let right_end = |(symbol, code): (usize, &huff::huffman::Code)| {
        places[symbol].left + box_width(lesson, symbol) + CHAR * (1 + code.bits().len())
    };
    let width = lesson.codes.iter().map(right_end).max().unwrap_or(13 * CHAR) + MARGIN;
    let height = 2 * MARGIN + ROW * rows.max(1);

    writeln!(
        out,
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="monospace" font-size="13" fill="#1f2328">"##
    )?;
    writeln!(out, "<title>A Huffman tree</title>")?;
    writeln!(out, r##"<rect width="{width}" height="{height}" rx="8" fill="#fff"/>"##)?;
    if places.is_empty() {
        writeln!(out, r#"<text x="{MARGIN}" y="{}">no symbols</text>"#, height / 2 + 4)?;
    }
    for index in (0..places.len()).rev() {
        match lesson.node(index) {
            Node::Leaf { .. } => write_leaf(lesson, index, places[index], out)?,
            Node::Joined { children, .. } => {
                write_joined(
                    lesson,
                    index,
                    places[index],
                    children.map(|child| places[child]),
                    out,
                )?;
            }
        }
    }
    writeln!(out, "</svg>")
}

fn place(lesson: &Lesson, index: usize, left: usize, rows: &mut usize, places: &mut [Place]) {
    let middle = match lesson.node(index) {
        Node::Leaf { .. } => {
            *rows += 1;
            MARGIN + ROW * *rows - ROW / 2
        }
        Node::Joined { children, .. } => {
            for child in children {
                place(lesson, child, left + box_width(lesson, index) + CHAR + EDGE, rows, places);
            }
            places[children[0]].middle.midpoint(places[children[1]].middle)
        }
    };
    places[index] = Place { left, middle };
}

fn box_width(lesson: &Lesson, index: usize) -> usize {
    let label = match lesson.node(index) {
        Node::Leaf { symbol, .. } => lesson.label(symbol).width() + 2,
        Node::Joined { .. } => 0,
    };
    CHAR * (label + lesson.weight(index).to_string().len() + 2)
}

fn write_joined(
    lesson: &Lesson,
    index: usize,
    at: Place,
    children: [Place; 2],
    out: &mut dyn Write,
) -> io::Result<()> {
    let width = box_width(lesson, index);
    for (bit, child) in children.into_iter().enumerate() {
        let (start, bend) = (at.left + width, child.left - EDGE);
        writeln!(
            out,
            r##"<path d="M{start} {}H{bend}V{}h{EDGE}" fill="none" stroke="#818b98"/>"##,
            at.middle, child.middle
        )?;
        writeln!(
            out,
            r##"<text x="{}" y="{}" fill="#bc4c00">{bit}</text>"##,
            bend + CHAR,
            child.middle - 3
        )?;
    }
    write_box(at, width, r##"rx="11" fill="#f6f8fa" stroke="#818b98""##, out)?;
    writeln!(
        out,
        r#"<text x="{}" y="{}">{}</text>"#,
        at.left + CHAR,
        at.middle + 5,
        lesson.weight(index)
    )
}

fn write_leaf(lesson: &Lesson, symbol: usize, at: Place, out: &mut dyn Write) -> io::Result<()> {
    let (width, y) = (box_width(lesson, symbol), at.middle + 5);
    let label =
        lesson.label(symbol).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    let code = lesson.codes.code(symbol).map(ToString::to_string).unwrap_or_default();
    write_box(at, width, r##"rx="3" fill="#ddf4ff" stroke="#0969da""##, out)?;
    writeln!(out, r#"<text x="{}" y="{y}" font-weight="bold">{label}</text>"#, at.left + CHAR)?;
    writeln!(
        out,
        r#"<text x="{}" y="{y}" text-anchor="end">{}</text>"#,
        at.left + width - CHAR,
        lesson.weight(symbol)
    )?;
    writeln!(out, r##"<text x="{}" y="{y}" fill="#bc4c00">{code}</text>"##, at.left + width + CHAR)
}

fn write_box(at: Place, width: usize, style: &str, out: &mut dyn Write) -> io::Result<()> {
    let top = at.middle - BOX_HEIGHT / 2;
    writeln!(
        out,
        r#"<rect x="{}" y="{top}" width="{width}" height="{BOX_HEIGHT}" {style}/>"#,
        at.left
    )
}
