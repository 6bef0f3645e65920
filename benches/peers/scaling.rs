//! How huff grows: with the input, and with the number of cores.

use std::io::{self, Write};

use anyhow::Result;
use huff::{Decompressor, Encoder, Options};

use crate::{timing::Best, workbench::Workbench};

pub fn tenfold(bench: &Workbench) -> Result<()> {
    bench.run(&format!("cat {} > ten", ["all"; 10].join(" ")))?;
    bench.run("huff compress ten")?;
    println!(
        "### Ten times the size\n\n| | time | at 10x | peak memory | at 10x |\n|---|---|---|---|---|"
    );
    let commands = [
        ("cp", "cp FILE out"),
        ("compress", "huff compress -T2 FILE -o out"),
        ("decompress", "huff decompress -T2 FILE.huf -o out"),
    ];
    for (command, line) in commands {
        let lines = ["all", "ten"].map(|name| line.replace("FILE", name));
        let times = bench.race(3, &[&lines[0], &lines[1]], "rm out")?;
        print!("| {command} | {:.0} ms | {:.1}x |", 1e3 * times[0], times[1] / times[0]);
        for line in &lines {
            print!(" {:.1} MiB |", bench.peak_mib(line)?);
            bench.run("rm out")?;
        }
        println!();
    }
    println!();
    bench.run("rm ten ten.huf").map(drop)
}

/// Both directions share one pipeline, and apart from I/O it holds its locks only to number a
/// chunk and read its header. All the time that a chunk of one byte takes is an upper bound on that.
pub fn serial_share(text: &[u8]) -> Result<()> {
    const TINY_CHUNKS: usize = 100_000;
    let mut encoder = Encoder::new(Vec::new());
    for byte in text.chunks(1).take(TINY_CHUNKS) {
        encoder.write_all(byte)?;
        encoder.flush()?;
    }
    let tiny = encoder.finish()?;
    let whole = huff::compress(text);
    let mut decompressor = Decompressor::new(Options::new().threads(1));
    let mut tiny_time = Best::default();
    let mut whole_time = Best::default();
    let mut restored = Vec::new();
    for _ in 0..9 {
        tiny_time.time(|| decompressor.decompress_stream(&tiny[..], io::sink()))?;
        whole_time.time(|| decompressor.decompress(&whole, &mut restored))?;
    }
    let serial = 1e6 * tiny_time.0 / TINY_CHUNKS as f64;
    let parallel = 1e6 * whole_time.0 / (text.len() as f64 / f64::from(1 << 20));
    println!(
        "### Serial share\n\nAt most {serial:.2} µs a chunk, beside {parallel:.0} µs of decoding: {:.2}%.\n",
        100.0 * serial / parallel
    );
    Ok(())
}
