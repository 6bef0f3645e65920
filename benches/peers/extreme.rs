//! `-e` beside the other compressors for archives, as whole processes.

use std::fs;

use anyhow::Result;

use crate::{corpus::File, timing::geometric_mean, workbench::Workbench};

/// Each tool's flags to compress and to decompress. The first is the one that all are compared with.
const TOOLS: [(&str, &str, &str); 7] = [
    ("xz", "-6 -T1", "-T1"),
    ("huff", "-e -T1", "-T1"),
    ("huff", "-e -T2", "-T2"),
    ("huff", "-9 -T1", "-T1"),
    ("bzip2", "-9", "-q"),
    ("bzip3", "-j1", "-j1"),
    ("zstd", "-19 --single-thread", "-q"),
];

/// A tool's size, and its speeds to compress and to decompress, as multiples of the first tool's.
type Ratios = [f64; 3];

pub fn report(title: &str, files: &[File]) -> Result<()> {
    let bench = Workbench::new(&[])?;
    let of_files = files.iter().map(|file| measure(&bench, file)).collect::<Result<Vec<_>>>()?;
    println!("### The smallest files: {title}\n");
    println!("| tool | size | compress | decompress |\n|---|---|---|---|");
    for (tool, (program, flags, _)) in TOOLS.iter().enumerate().skip(1) {
        let [size, compress, decompress] = [0, 1, 2].map(|measure| {
            let ratios = of_files.iter().map(|ratios| ratios[tool][measure]);
            let mean = geometric_mean(ratios.clone());
            let worst = ratios.reduce(if measure == 0 { f64::max } else { f64::min });
            format!("{mean:.2} ({:.2})", worst.unwrap_or(mean))
        });
        println!("| {program} {flags} | {size} | {compress} | {decompress} |");
    }
    println!();
    Ok(())
}

fn measure(bench: &Workbench, file: &File) -> Result<Vec<Ratios>> {
    fs::write(bench.path("in"), &file.bytes)?;
    let mut sizes = Vec::new();
    let mut to_compress = Vec::new();
    let mut lines = Vec::new();
    for (tool, (program, compress, decompress)) in TOOLS.iter().enumerate() {
        to_compress.push(bench.run(&format!("{program} -c {compress} in >packed{tool}"))?);
        sizes.push(bench.size(&format!("packed{tool}"))? as f64);
        let line = format!("{program} -dc {decompress} packed{tool} >out");
        bench.run(&format!("{line} && cmp in out"))?;
        lines.push(line);
    }
    let to_decompress =
        bench.race(5, &Vec::from_iter(lines.iter().map(String::as_str)), "rm out")?;
    let ratios = |tool: usize| {
        let size = sizes[tool] / sizes[0];
        [size, to_compress[0] / to_compress[tool], to_decompress[0] / to_decompress[tool]]
    };
    Ok((0..TOOLS.len()).map(ratios).collect())
}
