//! Everyday work beside the main paths, as whole processes: each beside its best peer.

use std::fs;

use anyhow::Result;
use fastrand::Rng;

use crate::{corpus, workbench::Workbench};

const LOGS_LEN: usize = 80_000_000;
const LARGE_LEN: usize = 250_000_000;
const SMALL_FILES: usize = 3000;

/// Each row has its work, its rounds, the peer's command and huff's.
const ROWS: [(&str, usize, &str, &str); 17] = [
    ("2,000 hashes in 20 MB", 5, "grep -cFif few sums", "huff grep -cFif few sums"),
    ("100,000 hashes", 3, "grep -cFif many sums", "huff grep -cFif many sums"),
    ("a word in 3,000 small files", 21, "grep -rc Webster plain", "huff grep -rc Webster plain"),
    ("a word in the logs", 21, "rg -zc Googlebot logs.zst", "huff grep -c Googlebot logs.huf"),
    ("that word in the .zst", 21, "rg -zc Googlebot logs.zst", "huff grep -c Googlebot logs.zst"),
    (
        "a word, beside the plain logs",
        21,
        "grep -c Googlebot logs",
        "huff grep -c Googlebot logs.huf",
    ),
    (
        "an expression",
        11,
        "rg -zc '[0-9]+ms|fail(ed|ure)' logs.zst",
        "huff grep -cE '[0-9]+ms|fail(ed|ure)' logs.huf",
    ),
    ("the .zst to a file", 21, "zstd -dq logs.zst -o out", "huff -d --any-format logs.zst -o out"),
    ("the logs to a file", 21, "zstd -dq logs.zst -o out", "huff -d logs.huf -o out"),
    ("the logs to a pipe", 21, "zstd -dc logs.zst | wc -l", "huff -dc logs.huf | wc -l"),
    ("the logs from a pipe", 5, "cat logs | zstd -6 -T2 | wc -c", "cat logs | huff -6 | wc -c"),
    ("testing the logs on two threads", 21, "huff -t -T1 logs.huf", "huff -t -T2 logs.huf"),
    ("testing 3,000 small files", 21, "zstd -tqr zst", "huff -tr huf"),
    ("level 0 on 250 MB", 9, "cp large out", "huff large -o out"),
    (
        "its last MiB, with parity",
        21,
        "huff cat --range=-1M: large.huf",
        "huff cat --range=-1M: parity.huf",
    ),
    ("listing it, with parity", 21, "huff list large.huf", "huff list parity.huf"),
    ("listing four times as much", 21, "huff list large4.huf", "huff list parity4.huf"),
];

pub fn report(bench: &Workbench) -> Result<()> {
    make_files(bench)?;
    println!("### Other paths\n\n| work | peer | its time | huff |\n|---|---|---|---|");
    for (work, rounds, peer, huff) in ROWS {
        let times = bench.race(rounds, &[peer, huff], "rm -f out")?;
        let (peer, ratio) = (peer.replace('|', "\\|"), times[0] / times[1]);
        println!("| {work} | `{peer}` | {:.1} ms | {ratio:.2} |", 1e3 * times[0]);
    }
    println!();
    Ok(())
}

fn make_files(bench: &Workbench) -> Result<()> {
    let rng = &mut Rng::with_seed(1);
    let hashes = Vec::from_iter((0..300_000).map(|_| format!("{:032x}", rng.u128(..))));
    for (name, count) in [("few", 2000), ("many", 100_000)] {
        fs::write(bench.path(name), hashes[..count].join("\n"))?;
    }
    let line = |(number, hash): (usize, &String)| {
        format!("INFO upload file={number} md5={} status=ok\n", hash.to_uppercase())
    };
    fs::write(bench.path("sums"), String::from_iter(hashes.iter().enumerate().map(line)))?;

    let text = corpus::load(&["gcide.txt"])?.remove(0).bytes;
    let mut rest = &text[..];
    for index in 0..SMALL_FILES {
        let folder = bench.path(&format!("plain/{}", index / 100));
        fs::create_dir_all(&folder)?;
        let piece = rest.split_off(..rng.usize(1000..12_000)).unwrap_or_default();
        fs::write(folder.join(index.to_string()), piece)?;
    }

    let logs = corpus::load_logs()?;
    fs::write(bench.path("logs"), Vec::from_iter(logs.iter().copied().cycle().take(LOGS_LEN)))?;
    for line in [
        &format!("head -c {LARGE_LEN} all > large"),
        "huff large",
        "huff --parity large -o parity.huf",
        "cat large large large large | huff > large4.huf",
        "cat large large large large | huff --parity > parity4.huf",
        "huff -6 logs",
        "zstd -6 -q logs",
        "cp -r plain huf",
        "cp -r plain zst",
        "huff -3 -r --rm huf",
        "zstd -3 -qr --rm zst",
    ] {
        bench.run(line)?;
    }
    Ok(())
}
