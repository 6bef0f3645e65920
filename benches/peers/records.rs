//! Columns, on logs, tables and JSON.

use std::{array, fs};

use anyhow::Result;
use huff::{Columns, Options};

use crate::{
    corpus::File,
    processes::{compare, tool},
    race::{Huff, Ratios, race},
    timing::geometric_mean,
    workbench::Workbench,
    zstd::Zstd,
};

const LEVEL: u32 = 6;
const ROUNDS: usize = 5;

pub fn report(files: &[File], held_out: &[File]) -> Result<()> {
    let bench = Workbench::new(files)?;
    println!("### Records\n");
    println!(
        "| file | size against zstd -6 | against xz -9 | against `--columns off` | encoding | decoding |"
    );
    println!("|---|---|---|---|---|---|");
    for (files, title) in [(files, "**mean**"), (held_out, "**mean, not tuned on**")] {
        let mut rows = Vec::new();
        for file in files {
            let ratios = measure(&bench, file)?;
            print_row(&file.name, ratios);
            rows.push(ratios);
        }
        print_row(title, array::from_fn(|cell| geometric_mean(rows.iter().map(|row| row[cell]))));
    }
    println!();

    let tools = ["zstd -6 -T2", "huff -6 -T2 --columns off", "huff -6 -T2", "huff -6 -T1"];
    compare(&bench, "Records as whole processes", 11, &tools.map(tool)).map(drop)
}

/// The cells of one file's row.
fn measure(bench: &Workbench, file: &File) -> Result<[f64; 5]> {
    let huff = |columns| Box::new(Huff::new(Options::new().level(LEVEL).columns(columns))) as _;
    let mut coders = [Zstd::boxed(LEVEL), huff(Columns::Auto), huff(Columns::Off)];
    let scores = race(&mut coders, &[&file.bytes], ROUNDS)?;
    let zstd = scores[0];
    let own = scores[1];
    let off = scores[2];
    fs::write(bench.path("file"), &file.bytes)?;
    bench.run("xz -9 -T1 < file > packed")?;
    let against_xz = own.size as f64 / bench.size("packed")? as f64;
    let Ratios { size, encode, decode } = Ratios::new(zstd, own);
    Ok([size, against_xz, Ratios::new(off, own).size, encode, decode])
}

fn print_row(name: &str, cells: [f64; 5]) {
    let [zstd, xz, off, encode, decode] = cells;
    println!("| {name} | {zstd:.3} | {xz:.3} | {off:.3} | {encode:.2} | {decode:.2} |");
}
