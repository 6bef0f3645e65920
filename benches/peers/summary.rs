//! The README's table: a file of each kind at the level that suits it, as whole processes.

use anyhow::Result;

use crate::{
    corpus,
    processes::{measure, tool},
    workbench::Workbench,
};

/// A kind of data, a file of that kind, and the flags for huff and for zstd.
const ROWS: [[&str; 4]; 6] = [
    ["a table", "flights.csv", "-6", "-6"],
    ["a log", "apache.log", "-6", "-6"],
    ["a dump", "sakila.sql", "-6", "-6"],
    ["a tar", "perl.tar", "-3", "-3"],
    ["a backup", "headers.tar", "-3 --long", "-3 --long"],
    ["model weights", "minilm.safetensors", "-0", "-3"],
];

pub fn report() -> Result<()> {
    println!("### One file of each kind\n");
    println!(
        "| data | file | huff | zstd | size: huff, zstd, xz -9 | compress, MB/s | decompress, MB/s |"
    );
    println!("|---|---|---|---|---|---|---|");
    let mut files =
        corpus::load(&["flights.csv", "perl.tar", "headers.tar", "minilm.safetensors"])?;
    files.extend(corpus::load_records()?);
    for [kind, name, own, peer] in ROWS {
        // The log and the dump come from `$HUFF_RECORDS`.
        let Some(index) = files.iter().position(|file| file.name == name) else { continue };
        let file = files.remove(index);
        let len = file.bytes.len() as f64;
        let bench = Workbench::new(&[file])?;
        let tools = [format!("huff {own} -T2"), format!("zstd {peer} -T2")].map(|line| tool(&line));
        let outcomes = measure(&bench, 15, &tools)?;
        // xz takes so long that one round will do.
        let xz = [bench.run("xz -9 -T1 < all > packed")?, bench.run("xz -d < packed > out")?];
        let [huff, zstd] = [&outcomes[0], &outcomes[1]];
        let xz_size = bench.size("packed")? as f64;
        let sizes =
            format!("{:.2}%, {:.2}%, {:.2}%", huff.percent, zstd.percent, 100.0 * xz_size / len);
        let [compress, decompress] = [0, 1].map(|way| {
            format!("{:.0}, {:.0}, {:.0}", huff.speeds[way], zstd.speeds[way], len / xz[way] / 1e6)
        });
        println!("| {kind} | {name} | `{own}` | `{peer}` | {sizes} | {compress} | {decompress} |");
    }
    println!();
    Ok(())
}
