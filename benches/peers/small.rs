//! Small inputs, each compressed alone with reused coders.

use std::fs;

use anyhow::Result;
use huff::Options;

use crate::{
    corpus::File,
    race::{Coder, Huff, Ratios, race, sample_pieces},
    workbench::Workbench,
    zstd::Zstd,
};

const CLASSES: [(&str, usize, usize); 4] = [
    ("200 B to 1 KiB", 200, 1 << 10),
    ("to 4 KiB", 1 << 10, 4 << 10),
    ("to 16 KiB", 4 << 10, 16 << 10),
    ("to 64 KiB", 16 << 10, 64 << 10),
];

fn coders(level: u32) -> [Box<dyn Coder>; 2] {
    [Zstd::boxed(level), Box::new(Huff::new(Options::new().level(level)))]
}

/// The regular files in a tar, as far as it is whole.
fn members(mut tar: &[u8]) -> Vec<&[u8]> {
    let mut members = Vec::new();
    while let Some((header, rest)) = tar.split_first_chunk::<512>()
        && let Ok(Ok(len)) =
            str::from_utf8(&header[124..135]).map(|len| usize::from_str_radix(len, 8))
        && let Some((padded, rest)) = rest.split_at_checked(len.next_multiple_of(512))
    {
        if header[156] == b'0' {
            members.push(&padded[..len]);
        }
        tar = rest;
    }
    members
}

/// The total size of each class of the members of `tars`.
pub fn sizes(bench: &Workbench, tars: &[File]) -> Result<()> {
    println!(
        "### Small files\n\n| size | files | zstd -1 | zstd -3 | zstd -6 | zstd -9 | gzip -6 |"
    );
    println!("|---|---|---|---|---|---|---|");
    for (name, least, limit) in CLASSES {
        let all = tars.iter().flat_map(|tar| members(&tar.bytes));
        let files: Vec<_> = all.filter(|file| (least..limit).contains(&file.len())).collect();
        print!("| {name} | {} |", files.len());
        let mut at_six = 0;
        for level in [1, 3, 6, 9] {
            let scores = race(&mut coders(level), &files, 1)?;
            if level == 6 {
                at_six = scores[1].size;
            }
            print!(" {:.3} |", Ratios::new(scores[0], scores[1]).size);
        }
        fs::create_dir(bench.path("class"))?;
        for (index, file) in files.iter().enumerate() {
            fs::write(bench.path(&format!("class/{index}")), file)?;
        }
        bench.run("gzip -n -c class/* > packed")?;
        println!(" {:.3} |", at_six as f64 / bench.size("packed")? as f64);
        bench.run("rm -r class packed")?;
    }
    println!();
    Ok(())
}

pub fn speeds(files: &[File]) -> Result<()> {
    println!("| pieces at level 3 | size | encoding | decoding |\n|---|---|---|---|");
    for kib in [4, 32] {
        let measure = |file: &File| {
            let scores = race(&mut coders(3), &sample_pieces(&file.bytes, kib << 10), 9)?;
            Ok(Ratios::new(scores[0], scores[1]))
        };
        let ratios = files.iter().map(measure).collect::<Result<Vec<_>>>()?;
        println!("| {kib} KiB |{}", Ratios::cells(&ratios));
    }
    println!();
    Ok(())
}
