//! `huff list`: sizes and headers, as a table or as JSON.

use std::io::{self, Seek, Write};

use anyhow::{Context, Result};
use huff::{BlockInfo, BlockKind, Inspector, Sizes};
use serde_json::json;

use crate::cli::{
    args,
    files::{self, Source, Wanted},
    terminal::{
        escape,
        report::{self, Report},
    },
};

pub fn run(args: &args::List, report: &mut Report) -> Result<()> {
    files::print(|out| {
        let mut listing: Box<dyn Listing> = if args.detail.json {
            Box::new(Json::default())
        } else {
            Box::new(Text { is_quiet: args.quiet, ..Text::default() })
        };
        for source in args.sources.walk(Wanted::Compressed, None) {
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
    if !args.detail.blocks {
        let sizes = Inspector::new(input.seekable()).sizes()?;
        listing.begin_file(source, sizes, false, out)?;
        return Ok(listing.end_file(false, out)?);
    }
    // The sizes come first, and the blocks are too many to hold back.
    let mut file = input.into_rereadable()?;
    let start = file.stream_position()?;
    listing.begin_file(source, Inspector::new(&file).sizes()?, true, out)?;
    let listed = file.seek(io::SeekFrom::Start(start)).map_err(Into::into).and_then(|_| {
        Inspector::new(&file).for_each_block(|block| anyhow::Ok(listing.block(&block, out)?))
    });
    listing.end_file(true, out)?;
    listed
}

trait Listing {
    fn begin_file(
        &mut self,
        source: &Source,
        sizes: Sizes,
        has_blocks: bool,
        out: &mut dyn Write,
    ) -> io::Result<()>;
    fn block(&mut self, block: &BlockInfo, out: &mut dyn Write) -> io::Result<()>;
    fn end_file(&mut self, has_blocks: bool, out: &mut dyn Write) -> io::Result<()>;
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

#[derive(Default)]
struct Text {
    /// Without the title and the total, as in gzip.
    is_quiet: bool,
    files: u64,
    total: Sizes,
}

impl Text {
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
        _: bool,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        if self.files == 0 && !self.is_quiet {
            writeln!(out, "{:>14} {:>14} {:>8}  file", "compressed", "original", "ratio")?;
        }
        self.files += 1;
        self.total.original += sizes.original;
        self.total.compressed += sizes.compressed;
        Self::row(sizes, &source.name(), out)
    }

    fn block(&mut self, block: &BlockInfo, out: &mut dyn Write) -> io::Result<()> {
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

    fn end_file(&mut self, _: bool, _: &mut dyn Write) -> io::Result<()> {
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

/// Written piece by piece, so that a file of any size takes little memory.
#[derive(Default)]
struct Json {
    has_files: bool,
    has_blocks: bool,
}

impl Listing for Json {
    fn begin_file(
        &mut self,
        source: &Source,
        sizes: Sizes,
        has_blocks: bool,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let separator = if self.has_files { ',' } else { '[' };
        *self = Self { has_files: true, has_blocks: false };
        let file = escape::json(&escape::path_as_unicode(source.path()).into());
        let (Sizes { original, compressed, .. }, ratio) = (sizes, json!(report::ratio(sizes)));
        write!(
            out,
            "{separator}\n{{\"file\":{file},\"original_size\":{original},\"compressed_size\":{compressed},\"ratio\":{ratio}"
        )?;
        if has_blocks { write!(out, ",\"blocks\":[") } else { Ok(()) }
    }

    fn block(&mut self, block: &BlockInfo, out: &mut dyn Write) -> io::Result<()> {
        let separator = if std::mem::replace(&mut self.has_blocks, true) { "," } else { "" };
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
            "lane": block.lane.map(|lane| lane.to_string()),
            "offset": block.offset,
            "kind": kind_name(&block.kind),
            "original_size": block.sizes.original,
            "compressed_size": block.sizes.compressed,
            "frequencies": frequencies,
            "fingerprint": fingerprint(block),
        });
        write!(out, "{separator}\n {object}")
    }

    fn end_file(&mut self, has_blocks: bool, out: &mut dyn Write) -> io::Result<()> {
        write!(out, "{}}}", if has_blocks { "]" } else { "" })
    }

    fn end(&mut self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "{}]", if self.has_files { "\n" } else { "[" })
    }
}
