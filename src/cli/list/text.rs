//! The listing as a table.

use std::{
    io::{self, Write},
    mem,
};

use huff::{BlockInfo, ColumnInfo, Sizes, Summary};
use indicatif::HumanBytes;

use super::{Listing, fields::Fields, fingerprint, frequencies, kind_name};
use crate::cli::{
    files::Source,
    terminal::{escape, report},
};

/// The most fields that get a row of their own.
const MAX_FIELDS: usize = 40;

#[derive(Default)]
pub struct Text {
    /// Without the title and the total, as in gzip, and without windows.
    is_quiet: bool,
    files: u64,
    total: Sizes,
    /// The compressed size of the current file, and its fields.
    compressed: u64,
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
        Summary { sizes, window, base, parity, .. }: Summary,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        if self.files == 0 && !self.is_quiet {
            writeln!(out, "{:>14} {:>14} {:>8}  file", "compressed", "original", "ratio")?;
        }
        self.files += 1;
        self.compressed = sizes.compressed;
        self.total.original += sizes.original;
        self.total.compressed += sizes.compressed;
        Self::row(sizes, &source.name(), out)?;
        // On lines of their own, since scripts take the rest of a row for the name.
        let notes = [
            window.map(|size| format!("window for long matches: {}", HumanBytes(size as u64))),
            base.map(|base| format!("needs a base of {base}")),
            (parity > 0).then(|| {
                let share =
                    100.0 * parity as f64 / sizes.compressed.saturating_sub(parity).max(1) as f64;
                format!("parity adds {} ({share:.1}%)", HumanBytes(parity))
            }),
        ];
        notes
            .iter()
            .flatten()
            .filter(|_| !self.is_quiet)
            .try_for_each(|it| writeln!(out, "    {it}"))
    }

    fn block(&mut self, block: &BlockInfo, out: &mut dyn Write) -> io::Result<()> {
        // Columns have thousands of blocks, which would drown the table of fields.
        if block.section.is_some() {
            return Ok(());
        }
        let (kind, chunk, offset) = (kind_name(&block.kind), block.chunk, block.offset);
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

    fn column(&mut self, column: &ColumnInfo<'_>, _: &mut dyn Write) -> io::Result<()> {
        self.fields.add(column);
        Ok(())
    }

    fn end_file(&mut self, out: &mut dyn Write) -> io::Result<()> {
        let (fields, rest) = mem::take(&mut self.fields).largest(MAX_FIELDS);
        if fields.is_empty() {
            return Ok(());
        }
        let row = |compressed: u64, name, coding, value| {
            let share = format!("{:.2}%", 100.0 * compressed as f64 / self.compressed as f64);
            [compressed.to_string(), share, name, coding, value]
        };
        let mut rows =
            vec![["compressed", "share", "field", "coding", "first value"].map(String::from)];
        rows.extend(fields.into_iter().map(|(name, field)| {
            let value = field.first_value.unwrap_or_default();
            row(field.compressed, name, field.codings.join(", "), value)
        }));
        rows.extend(
            rest.map(|sum| row(sum, "smaller fields, summed".into(), "".into(), "".into())),
        );
        let width =
            |cell: usize| rows.iter().map(|row| row[cell].chars().count()).fold(0, usize::max);
        let (names, codings) = (width(2), width(3));
        for [size, share, name, coding, value] in rows {
            let line = format!("{size:>14} {share:>8}  {name:names$}  {coding:codings$}  {value}");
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
