//! The README's table: the three usual choices beside their peers, as whole processes, on files that
//! nothing was tuned on.

use std::slice;

use anyhow::Result;

use crate::{
    corpus::File,
    processes::{Outcome, measure, tool},
    timing::geometric_mean,
    workbench::Workbench,
};

/// Each of huff's choices, its peer, and the rounds for which they take turns.
const PAIRS: [(&str, &str, usize); 3] =
    [("huff -3", "zstd -3", 21), ("huff -6", "zstd -6", 15), ("huff -e", "xz -9", 3)];

pub fn report(files: &[File]) -> Result<()> {
    let names = PAIRS.map(|(own, peer, _)| format!("`{own}` | `{peer}`")).join(" | ");
    println!(
        "### The three choices\n\n| file | {names} |\n|---|{}",
        "---|---|".repeat(PAIRS.len())
    );
    let mut rows = Vec::new();
    for file in files {
        let bench = Workbench::new(slice::from_ref(file))?;
        let mut row = Vec::new();
        for (own, peer, rounds) in PAIRS {
            row.extend(measure(&bench, rounds, &[own, peer].map(|it| tool(&format!("{it} -T2"))))?);
        }
        let cells = Vec::from_iter(row.iter().map(|outcome| format!("{:.1}", outcome.percent)));
        let len = file.bytes.len() as f64 / 1e6;
        println!("| {}, {len:.1} MB | {} |", file.name, cells.join(" | "));
        rows.push(row);
    }
    let print_means = |title: &str, digits: usize, figure: fn(&Outcome) -> f64| {
        let mean = |tool: usize| geometric_mean(rows.iter().map(|row| figure(&row[tool])));
        let cells = (0..2 * PAIRS.len()).map(|tool| format!("{:.digits$}", mean(tool)));
        println!("| {title} | {} |", Vec::from_iter(cells).join(" | "));
    };
    print_means("mean", 1, |outcome| outcome.percent);
    print_means("compressing, MB/s", 0, |outcome| outcome.speeds[0]);
    print_means("decompressing, MB/s", 0, |outcome| outcome.speeds[1]);
    println!();
    Ok(())
}
