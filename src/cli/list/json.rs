//! The listing as JSON.

use std::io::{self, Write};

use huff::{BlockInfo, ColumnInfo, Section, Summary};
use serde_json::{Value, json};

use super::{Listing, fingerprint, frequencies, kind_name};
use crate::cli::{
    files::Source,
    terminal::{escape, report},
};

/// Written piece by piece, so that a file of any size takes little memory.
pub struct Json {
    /// Whether each file has arrays of its blocks and its columns.
    has_blocks: bool,
    /// Whether a file has been written yet.
    has_files: bool,
    /// Whether the open array, of blocks or of columns, has an item yet.
    has_items: bool,
}

impl Json {
    pub fn new(has_blocks: bool) -> Self {
        Self { has_blocks, has_files: false, has_items: false }
    }

    fn item(&mut self, object: &Value, out: &mut dyn Write) -> io::Result<()> {
        let separator = if self.has_items { "," } else { "" };
        self.has_items = true;
        write!(out, "{separator}\n {object}")
    }
}

impl Listing for Json {
    fn begin_file(
        &mut self,
        source: &Source,
        summary: Summary,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let separator = if self.has_files { ',' } else { '[' };
        self.has_files = true;
        self.has_items = false;
        let file = escape::json(&escape::path_as_unicode(source.path()).into());
        // The object stays open for the blocks, so it cannot be written as one value.
        write!(out, "{separator}\n{{\"file\":{file}")?;
        let base = summary
            .base
            .map(|base| json!({"size": base.len, "hash": format!("{:016x}", base.hash)}));
        let members = [
            ("original_size", json!(summary.sizes.original)),
            ("compressed_size", json!(summary.sizes.compressed)),
            ("ratio", json!(report::ratio(summary.sizes))),
            ("window", json!(summary.window)),
            ("base", json!(base)),
            ("parity_size", json!(summary.parity)),
        ];
        for (name, value) in members {
            write!(out, ",\"{name}\":{value}")?;
        }
        if self.has_blocks { write!(out, ",\"blocks\":[") } else { Ok(()) }
    }

    fn block(&mut self, block: &BlockInfo, out: &mut dyn Write) -> io::Result<()> {
        let frequencies: Vec<_> = frequencies(block)
            .iter()
            .map(|(byte, count)| json!({"byte": byte, "count": count}))
            .collect();
        let object = json!({
            "chunk": block.chunk,
            "transform": block.transform.map(|transform| json!({
                "planes": transform.planes(),
                "width": transform.width(),
                "phase": transform.phase(),
                "rotated": transform.is_rotated(),
                "stride": transform.stride(),
            })),
            "column": block.section.and_then(Section::column),
            "section": block.section.map(|section| section.to_string()),
            "lane": block.lane.map(|lane| lane.to_string()),
            "offset": block.offset,
            "kind": kind_name(&block.kind),
            "original_size": block.sizes.original,
            "compressed_size": block.sizes.compressed,
            "frequencies": frequencies,
            "fingerprint": fingerprint(block),
        });
        self.item(&object, out)
    }

    fn begin_columns(&mut self, out: &mut dyn Write) -> io::Result<()> {
        self.has_items = false;
        write!(out, "],\"columns\":[")
    }

    fn column(&mut self, column: &ColumnInfo<'_>, out: &mut dyn Write) -> io::Result<()> {
        let object = json!({
            "chunk": column.chunk,
            "column": column.number,
            "coding": column.coding,
            "compressed_size": column.compressed,
        });
        self.item(&object, out)
    }

    fn end_file(&mut self, out: &mut dyn Write) -> io::Result<()> {
        write!(out, "{}}}", if self.has_blocks { "]" } else { "" })
    }

    fn end(&mut self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "{}]", if self.has_files { "\n" } else { "[" })
    }
}
