//! The listing as a table.

use std::{
    io::{self, Write},
    mem,
};

use huff::{BlockInfo, ColumnInfo, Sizes, Summary};
use indicatif::HumanBytes;

use super::{
    Listing,
    fields::{Fields, Ranking},
    fingerprint, frequencies, kind_name,
};
use crate::cli::{
    files::Source,
    terminal::{escape, report},
};

/// The most fields that get a row of their own, so that a wide table does not flood the screen.
const MAX_FIELDS: usize = 40;
/// So many entries of a frequency table, at 12 columns each, fit in a line of 80.
const FREQUENCIES_IN_A_LINE: usize = 6;

/// A row for each file, and under it any blocks and fields.
#[derive(Default)]
pub struct Text {
    /// Leaves out the title and the total, as gzip does, and the notes under each file.
    is_quiet: bool,
    files: u64,
    total: Sizes,
    /// The compressed size of the current file.
    compressed: u64,
    /// The fields of the current file.
    fields: Fields,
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
        summary: Summary,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let Summary { sizes, window, base, parity, .. } = summary;
        if self.files == 0 && !self.is_quiet {
            writeln!(out, "{:>14} {:>14} {:>8}  file", "compressed", "original", "ratio")?;
        }
        self.files += 1;
        self.compressed = sizes.compressed;
        self.total.original += sizes.original;
        self.total.compressed += sizes.compressed;
        Self::row(sizes, &source.name(), out)?;
        if self.is_quiet {
            return Ok(());
        }
        // These notes have lines of their own, since scripts take the rest of a row for the name.
        if let Some(window) = window {
            writeln!(out, "    window for long matches: {}", HumanBytes(window as u64))?;
        }
        if let Some(base) = base {
            writeln!(out, "    needs a base of {base}")?;
        }
        if parity > 0 {
            let without_parity = sizes.compressed.saturating_sub(parity).max(1);
            let share = 100.0 * parity as f64 / without_parity as f64;
            writeln!(out, "    parity adds {} ({share:.1}%)", HumanBytes(parity))?;
        }
        Ok(())
    }

    fn block(&mut self, block: &BlockInfo, out: &mut dyn Write) -> io::Result<()> {
        // Columns have thousands of blocks, which would drown the table of fields.
        if block.section.is_some() {
            return Ok(());
        }
        let BlockInfo { chunk, offset, .. } = block;
        let kind = kind_name(&block.kind);
        let planes =
            block.transform.map_or(String::new(), |transform| format!(" in planes: {transform}"));
        let lane = block.lane.map_or(String::new(), |lane| format!(" of {lane}"));
        Self::row(
            block.sizes,
            &format!("  {kind} block{lane} at offset {offset}, chunk {chunk}{planes}"),
            out,
        )?;
        if let Some(fingerprint) = fingerprint(block) {
            writeln!(out, "    table with fingerprint {fingerprint}")?;
        }
        for line in frequencies(block).chunks(FREQUENCIES_IN_A_LINE) {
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

    fn column(&mut self, column: &ColumnInfo<'_>, _: &mut dyn Write) -> io::Result<()> {
        self.fields.add(column);
        Ok(())
    }

    fn end_file(&mut self, out: &mut dyn Write) -> io::Result<()> {
        let Ranking { largest, rest } = mem::take(&mut self.fields).rank(MAX_FIELDS);
        if largest.is_empty() {
            return Ok(());
        }
        let row = |compressed: u64, name, coding, value| {
            let share = format!("{:.2}%", 100.0 * compressed as f64 / self.compressed as f64);
            [compressed.to_string(), share, name, coding, value]
        };
        let mut rows =
            vec![["compressed", "share", "field", "coding", "first value"].map(String::from)];
        for (name, field) in largest {
            let value = field.first_value.unwrap_or_default();
            rows.push(row(field.compressed, name, field.codings.join(", "), value));
        }
        if let Some(sum) = rest {
            rows.push(row(sum, "smaller fields, summed".into(), String::new(), String::new()));
        }
        let name_width =
            rows.iter().map(|[_, _, name, ..]| name.chars().count()).fold(0, usize::max);
        let coding_width = rows.iter().map(|[.., coding, _]| coding.len()).fold(0, usize::max);
        for [size, share, name, coding, value] in rows {
            let line = format!(
                "{size:>14} {share:>8}  {name:name_width$}  {coding:coding_width$}  {value}"
            );
            writeln!(out, "{}", line.trim_end())?;
        }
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
