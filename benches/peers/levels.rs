//! Levels beside a peer's of the same number: in memory, on one thread, with checksums.

use anyhow::Result;
use huff::{Kernel, Options};

use crate::{
    corpus::File,
    race::{Coder, Huff, Ratios, race},
    timing::geometric_mean,
};

/// The portable kernel is measured only where there is no other.
fn kernels() -> Vec<Kernel> {
    Kernel::available().take((Kernel::available().count() - 1).max(1)).collect()
}

pub fn report(
    title: &str,
    files: &[File],
    levels: &[u32],
    peer: fn(u32) -> Box<dyn Coder>,
) -> Result<()> {
    println!("### {title}\n\n| level | kernel | size | encoding | decoding | huff's MB/s |");
    println!("|---|---|---|---|---|---|");
    for &level in levels {
        let huff = |kernel| Box::new(Huff::new(Options::new().level(level).kernel(kernel))) as _;
        let mut coders: Vec<_> =
            [peer(level)].into_iter().chain(kernels().into_iter().map(huff)).collect();
        let rounds = match level {
            ..=4 => 5,
            5..=9 => 2,
            _ => 1,
        };
        let scores = files.iter().map(|file| race(&mut coders, &[&file.bytes], rounds));
        let scores = scores.collect::<Result<Vec<_>>>()?;
        for (own, kernel) in (1..).zip(kernels()) {
            let ratios: Vec<_> =
                scores.iter().map(|scores| Ratios::new(scores[0], scores[own])).collect();
            let [encode, decode] = [0, 1].map(|direction| {
                geometric_mean(files.iter().zip(&scores).map(|(file, scores)| {
                    file.bytes.len() as f64
                        / 1e6
                        / [scores[own].encode, scores[own].decode][direction].0
                }))
            });
            println!(
                "| {level} | {} |{} {encode:.0} / {decode:.0} |",
                kernel.name(),
                Ratios::cells(&ratios)
            );
        }
    }
    println!();
    Ok(())
}
