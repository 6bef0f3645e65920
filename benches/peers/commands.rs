//! The whole command beside zstd's, on files of each size.

use std::fs;

use anyhow::Result;

use crate::{corpus, workbench::Workbench};

const MOST: usize = 4_000_000;

pub fn report(bench: &Workbench) -> Result<()> {
    let [text, source, table] = ["gcide.txt", "perl.tar", "flights.csv"]
        .map(|name| corpus::load(&[name]).map(|mut files| files.remove(0).bytes));
    let text = text?;
    let source = source?;
    let table = table?;
    let records = corpus::load_records()?;
    let mixed = Vec::from_iter(records.iter().map(|file| &file.bytes[..])).concat();
    let mut rows = vec![
        ("20 kB of text".to_owned(), 3, &text[1 << 20..][..20_000]),
        ("300 kB of text".into(), 3, &text[1 << 20..][..300_000]),
        ("3 MB of source".into(), 3, &source[..3_000_000]),
        ("a 3 MB table".into(), 6, &table[..3_000_000]),
        ("30 MB of mixed records".into(), 6, &mixed[..mixed.len().min(30_000_000)]),
    ];
    // The corpus has no log, so these come from `$HUFF_RECORDS`.
    for (name, len) in [("apache.log", 300_000), ("apache.log", MOST), ("zeek-dns.json", MOST)] {
        if let Some(log) = records.iter().find(|file| file.name == name) {
            let bytes = &log.bytes[..len.min(log.bytes.len())];
            rows.push((format!("{} kB of {name}", bytes.len() / 1000), 6, bytes));
        }
    }
    println!(
        "### Files of each size\n\n| file | level | compress | decompress |\n|---|---|---|---|"
    );
    for (name, level, bytes) in rows {
        fs::write(bench.path("in"), bytes)?;
        let mut lines = Vec::new();
        for (program, suffix) in [("zstd", "zst"), ("huff", "huf")] {
            bench.run(&format!("{program} -qf -{level} in"))?;
            lines.push(format!("{program} -q -T2 -{level} in -o out"));
            lines.push(format!("{program} -q -T2 -d in.{suffix} -o out"));
        }
        let rounds = (100_000_000 / bytes.len()).clamp(9, 101);
        let times =
            bench.race(rounds, &Vec::from_iter(lines.iter().map(String::as_str)), "rm out")?;
        println!("| {name} | {level} | {:.2} | {:.2} |", times[0] / times[2], times[1] / times[3]);
    }

    let pieces = mixed.chunks(mixed.len() / 80).map(|piece| {
        let mut packed = Vec::new();
        huff::Compressor::new(huff::Options::new().level(6)).compress(piece, &mut packed);
        packed
    });
    fs::write(bench.path("joined.huf"), Vec::from_iter(pieces).concat())?;
    let times = bench.race(21, &["huff -t -T1 joined.huf", "huff -t -T2 joined.huf"], "true")?;
    println!(
        "\nTwo threads test 80 joined files {:.2} times as fast as one.\n",
        times[0] / times[1]
    );
    Ok(())
}
