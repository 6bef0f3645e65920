//! Each of huff's usual levels beside the last level before zstd becomes smaller, so that huff's speed is
//! not bought with size. In memory, on one thread.

use anyhow::Result;
use huff::Options;

use crate::{
    corpus::File,
    race::{Coder, Huff, Ratios, race},
    timing::geometric_mean,
    zstd::Zstd,
};

const ZSTD_LEVELS: usize = 19;
/// So much of each file is measured, since zstd's top levels are slow.
const MOST_LEN: usize = 8 << 20;
const ROUNDS: usize = 2;

pub fn report(title: &str, files: &[File]) -> Result<()> {
    let level = |level| Options::new().level(level);
    let own =
        [("-1", level(1)), ("-3", level(3)), ("-6", level(6)), ("-e", level(9).extreme(true))];
    let huffs =
        own.iter().map(|(_, options)| Box::new(Huff::new(options.clone())) as Box<dyn Coder>);
    let mut coders = Vec::from_iter((1..=ZSTD_LEVELS as u32).map(Zstd::boxed).chain(huffs));
    let mut scores = Vec::new();
    for File { bytes, .. } in files {
        scores.push(race(&mut coders, &[&bytes[..bytes.len().min(MOST_LEN)]], ROUNDS)?);
    }

    println!("### At equal size: {title}\n");
    println!("| huff | zstd | size | encoding | decoding |\n|---|---|---|---|---|");
    for (index, (flag, _)) in own.iter().enumerate() {
        let against = |level: usize| {
            let ratios =
                |of_file: &Vec<_>| Ratios::new(of_file[level - 1], of_file[ZSTD_LEVELS + index]);
            Vec::from_iter(scores.iter().map(ratios))
        };
        let next_is_smaller =
            |&level: &usize| geometric_mean(against(level + 1).iter().map(|it| it.size)) > 1.0;
        let level = (1..ZSTD_LEVELS).find(next_is_smaller).unwrap_or(ZSTD_LEVELS);
        println!("| {flag} | -{level} |{}", Ratios::cells(&against(level)));
    }
    println!();
    Ok(())
}
