//! huff beside huff0: in memory, on one thread, tables and checksum included.

use anyhow::{Result, ensure};
use huff::{Compressor, Decompressor, Kernel, Options};

use crate::{
    corpus::{BYTE_FILES, File},
    huff0::Huff0,
    race::{Score, sample_pieces},
    timing::{Best, geometric_mean},
};

const ROUNDS: usize = 15;

pub struct Row<'a> {
    pub file: &'a File,
    pub huff0: Score,
    /// In the order of [`Kernel::available`].
    pub kernels: Vec<Score>,
}

/// The coders take turns, so that a slow spell of the machine hits them all.
pub fn measure(file: &File) -> Result<Row<'_>> {
    measure_pieces(file, &[&file.bytes])
}

/// Codes `pieces`, which are equally long, one by one.
fn measure_pieces<'a>(file: &'a File, pieces: &[&[u8]]) -> Result<Row<'a>> {
    let kernels = Kernel::available().map(|_| Score::default()).collect();
    let mut row = Row { file, huff0: Score::default(), kernels };
    let mut peers: Vec<_> = pieces.iter().map(|piece| Huff0::with_room_for(piece.len())).collect();
    let mut coders: Vec<_> = Kernel::available()
        .map(|kernel| Options::new().kernel(kernel))
        .map(|options| (Compressor::new(options.clone()), Decompressor::new(options)))
        .collect();
    let mut packed = vec![Vec::new(); pieces.len()];
    let mut restored = Vec::from_iter(pieces.iter().map(|piece| piece.to_vec()));

    for _ in 0..ROUNDS {
        restored.iter_mut().for_each(|piece| piece.fill(0));
        row.huff0
            .encode
            .time(|| peers.iter_mut().zip(pieces).for_each(|(peer, piece)| peer.compress(piece)));
        row.huff0.decode.time(|| {
            peers.iter_mut().zip(&mut restored).for_each(|(peer, piece)| peer.decompress(piece))
        });
        row.huff0.size = peers.iter().map(Huff0::size).sum();
        ensure!(restored == pieces, "huff0 changed {}", file.name);

        for ((compressor, decompressor), score) in coders.iter_mut().zip(&mut row.kernels) {
            restored.iter_mut().for_each(|piece| piece.fill(0));
            score.encode.time(|| {
                pieces
                    .iter()
                    .zip(&mut packed)
                    .for_each(|(piece, packed)| compressor.compress(piece, packed))
            });
            score.decode.time(|| {
                packed
                    .iter()
                    .zip(&mut restored)
                    .try_for_each(|(packed, piece)| decompressor.decompress(packed, piece))
            })?;
            score.size = packed.iter().map(Vec::len).sum();
            ensure!(restored == pieces, "huff changed {}", file.name);
        }
    }
    Ok(row)
}

/// The geometric means of each kernel's ratios to huff0, as cells of a table.
fn mean_ratios<'a>(rows: impl Iterator<Item = &'a Row<'a>> + Clone) -> String {
    let cell = |kernel: usize| {
        let mean = |time: fn(&Score) -> Best| {
            geometric_mean(
                rows.clone().map(|row| time(&row.huff0).0 / time(&row.kernels[kernel]).0),
            )
        };
        format!(" {:.2}x / {:.2}x |", mean(|score| score.encode), mean(|score| score.decode))
    };
    (0..Kernel::available().count()).map(cell).collect()
}

/// Where the set-up of a block counts: in files whose statistics change often, and in small inputs.
pub fn short_blocks(everyday_files: &[File]) -> Result<()> {
    let named =
        |names: &'static [&str]| everyday_files.iter().filter(|file| names.contains(&&*file.name));
    let names: Vec<_> = Kernel::available().map(Kernel::name).collect();
    println!(
        "### Short blocks\n\n| work | {} |\n|---|{}",
        names.join(" | "),
        "---|".repeat(names.len())
    );
    let rows = named(&["perl.tar", "gdb.elf"]).map(measure).collect::<Result<Vec<_>>>()?;
    println!("| perl.tar and gdb.elf |{}", mean_ratios(rows.iter()));
    for kib in [32, 4] {
        let rows = named(&["gcide.txt", "perl.tar", "gdb.elf"])
            .map(|file| measure_pieces(file, &sample_pieces(&file.bytes, kib << 10)));
        println!(
            "| pieces of {kib} KiB |{}",
            mean_ratios(rows.collect::<Result<Vec<_>>>()?.iter())
        );
    }
    println!();
    Ok(())
}

pub fn report(rows: &[Row<'_>]) {
    println!("### In memory\n");
    let names: Vec<_> = Kernel::available().map(Kernel::name).collect();
    println!("| file | huff0 size | huff size | huff0 | {} |", names.join(" | "));
    println!("|---|---|---|---|{}", "---|".repeat(names.len()));
    for row in rows {
        let len = row.file.bytes.len() as f64;
        let percent = |score: &Score| 100.0 * score.size as f64 / len;
        let speeds = |score: &Score| {
            format!("{:.0} / {:.0}", len / score.encode.0 / 1e6, len / score.decode.0 / 1e6)
        };
        print!(
            "| {} | {:.2}% | {:.2}% | {} |",
            row.file.name,
            percent(&row.huff0),
            percent(&row.kernels[0]),
            speeds(&row.huff0)
        );
        for score in &row.kernels {
            let encode = row.huff0.encode.0 / score.encode.0;
            let decode = row.huff0.decode.0 / score.decode.0;
            print!(" {} ({encode:.2}x / {decode:.2}x) |", speeds(score));
        }
        println!();
    }
    let byte_files = rows.iter().filter(|row| BYTE_FILES.contains(&&*row.file.name));
    println!("| **byte files, geometric mean** | | | |{}\n", mean_ratios(byte_files));
}
