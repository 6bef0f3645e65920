//! The tree as a picture: from the top down as in books if that fits a page, and otherwise
//! sideways. It brings its own background, so that it reads on a dark page too.
//!
//! All lengths are in pixels.

mod downwards;
mod sideways;

use std::io::{self, Write};

use crate::cli::teach::code_tree::{CodeTree, Node};

const MARGIN: usize = 16;
const BOX_HEIGHT: usize = 22;
/// A little more than a character of the font takes.
const CHAR: usize = 8;

const LABEL_STYLE: &str = r#" font-weight="bold""#;
const BITS_STYLE: &str = r##" fill="#bc4c00""##;

#[derive(Clone, Copy, Default)]
struct Point {
    x: usize,
    y: usize,
}

pub(super) fn write(tree: &CodeTree, out: &mut dyn Write) -> io::Result<()> {
    let mut svg = Svg(out);
    match downwards::Layout::on_a_page(tree) {
        Some(layout) => layout.draw(&mut svg)?,
        None => sideways::draw(tree, &mut svg)?,
    }
    writeln!(out, "</svg>")
}

/// Writes the elements that both layouts are made of.
struct Svg<'a>(&'a mut dyn Write);

impl Svg<'_> {
    fn start(&mut self, width: usize, height: usize) -> io::Result<()> {
        writeln!(
            self.0,
            r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="monospace" font-size="13" fill="#1f2328">"##
        )?;
        writeln!(self.0, "<title>A Huffman tree</title>")?;
        writeln!(self.0, r##"<rect width="{width}" height="{height}" rx="8" fill="#fff"/>"##)
    }

    fn text(&mut self, x: usize, y: usize, style: &str, text: &str) -> io::Result<()> {
        let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
        writeln!(self.0, r#"<text x="{x}" y="{y}"{style}>{text}</text>"#)
    }

    /// Draws `path`, and its `bit` at `x` and `y`.
    fn edge(&mut self, path: &str, bit: usize, x: usize, y: usize) -> io::Result<()> {
        writeln!(self.0, r##"<path d="{path}" fill="none" stroke="#818b98"/>"##)?;
        self.text(x, y, BITS_STYLE, &bit.to_string())
    }

    fn node_box(
        &mut self,
        node: &Node,
        corner: Point,
        width: usize,
        height: usize,
    ) -> io::Result<()> {
        let style = if node.is_leaf() {
            r##"rx="3" fill="#ddf4ff" stroke="#0969da""##
        } else {
            r##"rx="11" fill="#f6f8fa" stroke="#818b98""##
        };
        let Point { x, y } = corner;
        writeln!(self.0, r#"<rect x="{x}" y="{y}" width="{width}" height="{height}" {style}/>"#)
    }
}
