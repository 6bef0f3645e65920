//! Long matches on several versions of one tree, as whole processes.

use anyhow::Result;

use crate::{
    processes::{Tool, compare, tool},
    workbench::Workbench,
};

pub fn report(bench: &Workbench) -> Result<()> {
    let tools = ["zstd -3 --long -T2", "huff -3 --long -T2", "huff -3 -T2"].map(tool);
    let outcomes = compare(bench, "Long matches", 7, &tools)?;

    println!("| tool | size against zstd | peak memory to compress | to decompress |");
    println!("|---|---|---|---|");
    for (Tool { name, compress, decompress }, outcome) in tools.iter().zip(&outcomes) {
        let to_compress = bench.peak_mib(compress)?;
        bench.run("mv out packed")?;
        let to_decompress = bench.peak_mib(&decompress.replace("PACKED", "packed"))?;
        bench.run("rm out packed")?;
        let size = outcome.percent / outcomes[0].percent;
        println!("| {name} | {size:.3} | {to_compress:.0} MiB | {to_decompress:.0} MiB |");
    }
    println!();
    Ok(())
}
