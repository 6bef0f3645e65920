//! The listing as a table.

use std::io::{self, Write};

use huff::{BlockInfo, Sizes};
use indicatif::HumanBytes;

use super::{Listing, columns::ColumnSize, fingerprint, frequencies, kind_name};
use crate::cli::{
    files::Source,
    terminal::{escape, report},
};

#[derive(Default)]
pub struct Text {
    /// Without the title and the total, as in gzip, and without windows.
    is_quiet: bool,
    files: u64,
    total: Sizes,
}

impl Text {
    pub fn new(is_quiet: bool) -> Self {
        Self { is_quiet, ..Self::default() }
    }

    fn row(sizes: Sizes, name: &str, out: &mut dyn Write) -> io::Result<()> {
        writeln!(
            out,
            "{:>14} {:>14} {:>8}  {name}",
            sizes.compressed,
            sizes.original,
            report::percent(sizes)
        )
    }
}

impl Listing for Text {
    fn begin_file(
        &mut self,
        source: &Source,
        sizes: Sizes,
        window: Option<usize>,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        if self.files == 0 && !self.is_quiet {
            writeln!(out, "{:>14} {:>14} {:>8}  file", "compressed", "original", "ratio")?;
        }
        self.files += 1;
        self.total.original += sizes.original;
        self.total.compressed += sizes.compressed;
        Self::row(sizes, &source.name(), out)?;
        // On a line of its own, since scripts take the rest of a row for the name.
        match window.filter(|_| !self.is_quiet) {
            Some(size) => writeln!(out, "    window for long matches: {}", HumanBytes(size as u64)),
            None => Ok(()),
        }
    }

    fn block(&mut self, block: &BlockInfo, out: &mut dyn Write) -> io::Result<()> {
        let (kind, chunk, offset) = (kind_name(&block.kind), block.chunk, block.offset);
        let planes =
            block.transform.map_or(String::new(), |transform| format!(" in planes: {transform}"));
        let lane = block.lane.map_or(String::new(), |lane| format!(" of {lane}"));
        let section = block.section.map_or(String::new(), |section| match section.column() {
            Some(number) => format!(" in column {number}: {section}"),
            None => format!(" in the {section}"),
        });
        Self::row(
            block.sizes,
            &format!("  {kind} block{lane} at offset {offset}, chunk {chunk}{planes}{section}"),
            out,
        )?;
        if let Some(fingerprint) = fingerprint(block) {
            writeln!(out, "    table with fingerprint {fingerprint}")?;
        }
        for line in frequencies(block).chunks(6) {
            let entries: Vec<_> = line
                .iter()
                .map(|&(byte, count)| format!("{:>4} {count:<7}", escape::symbol(&[byte])))
                .collect();
            writeln!(out, "    {}", entries.concat().trim_end())?;
        }
        Ok(())
    }

    fn begin_columns(&mut self, _: &mut dyn Write) -> io::Result<()> {
        Ok(())
    }

    fn column(&mut self, column: &ColumnSize, out: &mut dyn Write) -> io::Result<()> {
        let ColumnSize { chunk, compressed, .. } = column;
        let name = match column.number.zip(column.coding) {
            Some((number, coding)) => format!("column {number} of chunk {chunk}: {coding}"),
            None => format!("skeleton of chunk {chunk}"),
        };
        // Only decoding would tell how much of the original a column holds.
        writeln!(out, "{compressed:>14} {:>14} {:>8}    {name}", "-", "-")
    }

    fn end_file(&mut self, _: &mut dyn Write) -> io::Result<()> {
        Ok(())
    }

    fn end(&mut self, out: &mut dyn Write) -> io::Result<()> {
        if self.files > 1 && !self.is_quiet {
            Self::row(self.total, "(total)", out)
        } else {
            Ok(())
        }
    }
}
