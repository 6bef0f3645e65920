//! The levels as whole processes, on the everyday files joined.

use anyhow::Result;

use crate::{
    processes::{Outcome, compare, tool},
    workbench::Workbench,
};

pub fn one_thread(bench: &Workbench) -> Result<Vec<Outcome>> {
    let tools = [
        "gzip -6",
        "gzip -1",
        "lz4 -1",
        "zstd -1 --single-thread",
        "zstd -3 --single-thread",
        "zstd -6 --single-thread",
        "zstd -9 --single-thread",
        "huff -0 -T1",
        "huff -1 -T1",
        "huff -3 -T1",
        "huff -6 -T1",
        "huff -9 -T1",
    ];
    compare(bench, "One thread", 9, &tools.map(tool))
}

pub fn two_threads(bench: &Workbench) -> Result<()> {
    let tools =
        ["zstd -1 -T2", "huff -1 -T2", "zstd -3 -T2", "huff -3 -T2", "huff -3 -T2 --rsyncable"];
    compare(bench, "Two threads", 11, &tools.map(tool))?;
    // Enough to fill every buffer.
    bench.run("head -c 48M all > part")?;
    println!("### Peak memory\n\n| level | compress | decompress |\n|---|---|---|");
    for level in ["0", "1", "3", "6", "9", "19", "e"] {
        let compress = bench.peak_mib(&format!("huff compress -T2 -{level} part -o packed"))?;
        let decompress = bench.peak_mib("huff decompress -T2 packed -o out")?;
        println!("| {level} | {compress:.1} MiB | {decompress:.1} MiB |");
        bench.run("rm packed out")?;
    }
    println!();
    Ok(())
}
