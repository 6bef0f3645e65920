//! `huff list`: sizes and headers, as a table or as JSON.

mod fields;
mod json;
mod text;

use std::{
    fs::File,
    io::{self, Read, Seek, Write},
};

use anyhow::{Context, Result, bail};
use huff::{BlockInfo, BlockKind, ColumnInfo, Inspector, Summary};

use self::{json::Json, text::Text};
use crate::cli::{
    args,
    files::{self, Source, Wanted},
    formats,
    run::{advice::not_huff, flaws::Flaws},
    terminal::report::{Report, say},
};

pub fn run(args: &args::List, report: &mut Report) -> Result<()> {
    files::print(|out| {
        let mut listing: Box<dyn Listing> = if args.detail.json {
            Box::new(Json::new(args.detail.blocks))
        } else {
            Box::new(Text::new(args.quiet))
        };
        for source in args.sources.walk(Wanted::WithSuffix) {
            let listed = source.and_then(|source| {
                list_file(&source, args, &mut *listing, out).with_context(|| source.name())
            });
            if let Err(error) = listed {
                out.flush()?;
                report.error(&error);
            }
        }
        Ok(listing.end(out)?)
    })
}

fn list_file(
    source: &Source,
    args: &args::List,
    listing: &mut dyn Listing,
    out: &mut dyn Write,
) -> Result<()> {
    let Some(input) = source.open()? else { return Ok(()) };
    if !args.force {
        input.refuse_terminal()?;
    }
    let opened = formats::open(source, input)?;
    if !opened.kind.is_huff() {
        match opened.kind.other_name() {
            Some(name) => bail!("not in huff format: it has the suffix or signature of {name}"),
            None => return Err(not_huff(opened.kind)),
        }
    }
    let summary = if !args.detail.blocks {
        let summary =
            Inspector::new(opened.reader()).check_all_parity(!opened.input.is_file()).summary()?;
        listing.begin_file(source, summary, out)?;
        listing.end_file(out)?;
        summary
    } else if opened.input.is_file() {
        list_blocks(source, opened.reader(), listing, out)?
    } else {
        list_blocks(source, spool(opened.reader())?, listing, out)?
    };
    for warning in Flaws::of(&summary).warnings().filter(|_| !args.quiet) {
        out.flush()?;
        say(format_args!("huff: {}: {warning}", source.name()));
    }
    Ok(())
}

/// A temporary file with all the bytes of `pipe`, so that they can be read several times.
fn spool(pipe: impl Read) -> Result<File> {
    let mut copy = tempfile::tempfile().context("cannot make a temporary copy")?;
    // Walking the chunks stops at the first sign of junk, however much of it follows.
    let copying = files::watch(pipe, |bytes| copy.write_all(bytes));
    huff::rewrap(copying, io::sink(), &huff::Options::new())?;
    copy.rewind()?;
    Ok(copy)
}

/// The sizes, the blocks and the columns take a pass each, since they may be too many to keep in
/// memory.
fn list_blocks(
    source: &Source,
    mut file: impl Read + Seek,
    listing: &mut dyn Listing,
    out: &mut dyn Write,
) -> Result<Summary> {
    let summary = Inspector::new(&mut file).check_all_parity(true).summary()?;
    listing.begin_file(source, summary, out)?;
    let mut has_columns = false;
    file.rewind()?;
    let mut listed = Inspector::new(&mut file).for_each_block(|block| {
        has_columns |= block.section.is_some();
        anyhow::Ok(listing.block(&block, out)?)
    });
    listing.begin_columns(out)?;
    if has_columns {
        // Also after a malformed chunk, since the columns before it are still worth knowing.
        file.rewind()?;
        listed = listed.and(
            Inspector::new(file)
                .for_each_column(|column| anyhow::Ok(listing.column(&column, out)?)),
        );
    }
    listing.end_file(out)?;
    listed.map(|()| summary)
}

trait Listing {
    fn begin_file(
        &mut self,
        source: &Source,
        summary: Summary,
        out: &mut dyn Write,
    ) -> io::Result<()>;
    fn block(&mut self, block: &BlockInfo, out: &mut dyn Write) -> io::Result<()>;
    fn begin_columns(&mut self, out: &mut dyn Write) -> io::Result<()>;
    fn column(&mut self, column: &ColumnInfo<'_>, out: &mut dyn Write) -> io::Result<()>;
    fn end_file(&mut self, out: &mut dyn Write) -> io::Result<()>;
    fn end(&mut self, out: &mut dyn Write) -> io::Result<()>;
}

fn kind_name(kind: &BlockKind) -> &'static str {
    match kind {
        BlockKind::Stored => "stored",
        BlockKind::Coded(_) => "coded",
        BlockKind::Shared(_) => "shared",
        BlockKind::Rounded(_) => "rounded",
        BlockKind::BuiltIn => "built-in",
        _ => "other",
    }
}

fn fingerprint(block: &BlockInfo) -> Option<String> {
    match block.kind {
        BlockKind::Shared(fingerprint) => Some(format!("{fingerprint:08x}")),
        _ => None,
    }
}

/// Each byte in the block's frequency table, with its count.
fn frequencies(block: &BlockInfo) -> Vec<(u8, u64)> {
    match &block.kind {
        BlockKind::Coded(frequencies) | BlockKind::Rounded(frequencies) => {
            frequencies.iter().map(|(symbol, count)| (symbol as u8, count)).collect()
        }
        _ => Vec::new(),
    }
}
