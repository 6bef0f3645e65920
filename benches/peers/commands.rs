//! The whole command beside zstd's, on files of each size.

use std::fs;

use anyhow::Result;

use crate::{corpus, workbench::Workbench};

pub fn report(bench: &Workbench) -> Result<()> {
    let [text, source, table] = ["gcide.txt", "perl.tar", "flights.csv"]
        .map(|name| corpus::load(&[name]).map(|mut files| files.remove(0).bytes));
    let (text, source, table, records) = (text?, source?, table?, corpus::load_records()?);
    let mixed = Vec::from_iter(records.iter().map(|file| &file.bytes[..])).concat();
    let mut rows = vec![
        ("20 kB of text".to_owned(), 3, &text[1 << 20..][..20_000]),
        ("300 kB of text".into(), 3, &text[1 << 20..][..300_000]),
        ("3 MB of source".into(), 3, &source[..3_000_000]),
        ("a 3 MB table".into(), 6, &table[..3_000_000]),
        ("30 MB of mixed records".into(), 6, &mixed[..mixed.len().min(30_000_000)]),
    ];
    // The corpus has no log, so the longest of `$HUFF_RECORDS` serves.
    let logs = records.iter().filter(|file| file.name.ends_with(".log"));
    if let Some(log) = logs.max_by_key(|file| file.bytes.len()) {
        for len in [log.bytes.len().min(300_000), log.bytes.len()] {
            rows.push((format!("{} kB of {}", len / 1000, log.name), 6, &log.bytes[..len]));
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
