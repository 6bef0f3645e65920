//! Each level beside zstd's of the same number: in memory, on one thread, checksum included.

use anyhow::{Result, ensure};
use huff::{Compressor, Decompressor, Kernel, Options};

use crate::{corpus::File, memory::Score, timing::geometric_mean, zstd::Zstd};

const DECODES_A_ROUND: usize = 3;

/// The portable kernel is measured only where there is no other.
fn kernels() -> Vec<Kernel> {
    Kernel::available().take((Kernel::available().count() - 1).max(1)).collect()
}

/// zstd's score, and then that of each kernel.
fn measure(file: &File, level: u32) -> Result<Vec<Score>> {
    let mut zstd = Zstd::with_room_for(file.bytes.len());
    let mut coders: Vec<_> = (kernels().into_iter())
        .map(|kernel| Options::new().level(level).kernel(kernel))
        .map(|options| (Compressor::new(options.clone()), Decompressor::new(options)))
        .collect();
    let mut scores = vec![Score::default(); 1 + coders.len()];
    let (mut packed, mut restored) = (Vec::new(), vec![0; file.bytes.len()]);

    for _ in 0..if level < 7 { 5 } else { 2 } {
        scores[0].encode.time(|| zstd.compress(&file.bytes, level));
        scores[0].size = zstd.size;
        for _ in 0..DECODES_A_ROUND {
            scores[0].decode.time(|| zstd.decompress(&mut restored));
        }
        for ((compressor, decompressor), score) in coders.iter_mut().zip(&mut scores[1..]) {
            restored.fill(0);
            score.encode.time(|| compressor.compress(&file.bytes, &mut packed));
            score.size = packed.len();
            for _ in 0..DECODES_A_ROUND {
                score.decode.time(|| decompressor.decompress(&packed, &mut restored))?;
            }
            ensure!(restored == file.bytes, "level {level} changed {}", file.name);
        }
    }
    Ok(scores)
}

pub fn report(files: &[File]) -> Result<()> {
    let names: Vec<_> = kernels().into_iter().map(Kernel::name).collect();
    println!("### Levels\n\n| level | zstd size | huff size | zstd | {} |", names.join(" | "));
    println!("|---|---|---|---|{}", "---|".repeat(names.len()));
    for level in 1..=9 {
        let scores = files.iter().map(|file| measure(file, level)).collect::<Result<Vec<_>>>()?;
        // Bytes, and seconds each way, for a byte of the original.
        let means = |coder: usize| {
            let parts: [fn(&Score) -> f64; 3] =
                [|score| score.size as f64, |score| score.encode.0, |score| score.decode.0];
            parts.map(|part| {
                let pairs = files.iter().zip(&scores);
                geometric_mean(
                    pairs.map(|(file, scores)| part(&scores[coder]) / file.bytes.len() as f64),
                )
            })
        };
        let speeds =
            |[_, encode, decode]: [f64; 3]| format!("{:.0} / {:.0}", 1e-6 / encode, 1e-6 / decode);
        let (zstd, size) = (means(0), means(1)[0]);
        print!(
            "| {level} | {:.2}% | {:.2}% ({:.3}x) | {} |",
            100.0 * zstd[0],
            100.0 * size,
            size / zstd[0],
            speeds(zstd)
        );
        for huff in (1..=names.len()).map(means) {
            print!(" {} ({:.2}x / {:.2}x) |", speeds(huff), zstd[1] / huff[1], zstd[2] / huff[2]);
        }
        println!();
    }
    println!();
    Ok(())
}
