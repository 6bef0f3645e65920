//! The tree as a picture: from the top down as in books if that fits a page, and otherwise
//! sideways. It brings its own background, so that it reads on a dark page too.

mod downwards;
mod sideways;

use std::io::{self, Write};

use super::picture::{Picture, Spot};

const MARGIN: usize = 16;
const BOX_HEIGHT: usize = 22;
/// A little more than a character of the font takes.
const CHAR: usize = 8;

const JOINED_STYLE: &str = r##"rx="11" fill="#f6f8fa" stroke="#818b98""##;
const LEAF_STYLE: &str = r##"rx="3" fill="#ddf4ff" stroke="#0969da""##;
const EDGE_STYLE: &str = r##"fill="none" stroke="#818b98""##;
const BITS_STYLE: &str = r##"fill="#bc4c00""##;

pub(super) fn write(picture: &Picture, out: &mut dyn Write) -> io::Result<()> {
    match downwards::Layout::on_a_page(picture) {
        Some(layout) => layout.write(out),
        None => sideways::write(picture, out),
    }?;
    writeln!(out, "</svg>")
}

fn write_start(width: usize, height: usize, out: &mut dyn Write) -> io::Result<()> {
    writeln!(
        out,
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="monospace" font-size="13" fill="#1f2328">"##
    )?;
    writeln!(out, "<title>A Huffman tree</title>")?;
    writeln!(out, r##"<rect width="{width}" height="{height}" rx="8" fill="#fff"/>"##)
}

fn escaped_label(node: &Spot) -> String {
    node.label.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
