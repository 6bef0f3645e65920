//! Sizes beside those of gzip and zstd.

use std::fs;

use anyhow::Result;
use huff::{Compressor, Options, Table, huffman::Frequencies};

use crate::{corpus::File, workbench::Workbench};

const TOOLS: [&str; 8] =
    ["huff", "huff -1", "huff -3", "huff -9", "gzip -6", "zstd -1", "zstd -3", "zstd -9"];

pub fn report<'a>(bench: &Workbench, files: impl Iterator<Item = &'a File>) -> Result<()> {
    println!(
        "### Sizes\n\n| file | bytes | {} |\n|---|---|{}",
        TOOLS.join(" | "),
        "---|".repeat(TOOLS.len())
    );
    for file in files {
        fs::write(bench.path("file"), &file.bytes)?;
        let size =
            |tool| bench.run(&format!("{tool} < file > packed")).and_then(|_| bench.size("packed"));
        let sizes = TOOLS.into_iter().map(size).collect::<Result<Vec<_>>>()?;
        print!("| {} | {} |", file.name, file.bytes.len());
        for size in &sizes {
            let bold = if Some(size) == sizes.iter().min() { "**" } else { "" };
            print!(" {bold}{:.2}%{bold} |", 100.0 * *size as f64 / file.bytes.len() as f64);
        }
        println!();
    }
    println!();
    Ok(())
}

/// Pieces of 300 bytes from the second half of `text`, with a table from the first.
pub fn small_messages(text: &[u8]) -> Result<()> {
    let (sample, rest) = text.split_at(text.len() / 2);
    let shared = Options::new().table(Table::new(&Frequencies::of_bytes(sample))?);
    let pieces = rest.chunks_exact(300);
    let [without, with] = [Options::new(), shared].map(|options| {
        let mut compressor = Compressor::new(options);
        let mut packed = Vec::new();
        let size = |piece| {
            compressor.compress(piece, &mut packed);
            packed.len()
        };
        pieces.clone().map(size).sum::<usize>() as f64 / pieces.len() as f64
    });
    let saving = 100.0 * (1.0 - with / without);
    println!(
        "### Small messages\n\nOn average {without:.0} bytes without the table and {with:.0} with it: {saving:.1}% less.\n"
    );
    Ok(())
}
