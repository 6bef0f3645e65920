//! The program that makes the built-in tables. `tests/train/run` gives it its inputs.

use std::{env, fs};

use super::*;
use crate::{
    block::{BuiltIn, count_bytes, rounded},
    huffman::{ByteFrequencies, TreeBuilder},
};

const TABLES: usize = BuiltIn::Entries as usize + 1;

/// Counts the bytes in the lanes of each sample, and the entries of the lanes' rounded counts.
fn count(samples: &[Vec<u8>], trees: &mut TreeBuilder) -> [ByteFrequencies; TABLES] {
    let (mut totals, mut matcher, mut lanes) =
        ([[1; 256]; TABLES], Matcher::default(), Lanes::default());
    for (sample, level) in samples.iter().zip([1, 3, 5].into_iter().cycle()) {
        matcher.parse(Kernel::default(), &LEVELS[level].parsers.unwrap(), sample, &mut lanes);
        for lane in Lane::ALL {
            let table = lane.built_in();
            let frequencies = count_bytes(lanes.get(lane));
            // Only short lanes use a built-in table, and only longer ones rounded counts.
            let len = lanes.get(lane).len();
            if sample.len() <= 4096 || len < 100 {
                (0..256).for_each(|byte| totals[table as usize][byte] += frequencies[byte]);
            }
            let symbols = frequencies.iter().filter(|&&count| count > 0).count();
            if symbols > 1 && len > 8 * symbols && table != BuiltIn::OtherNumbers {
                let lengths = rounded::code_lengths(table, &frequencies, trees);
                let entries = &mut totals[BuiltIn::Entries as usize];
                rounded::for_each_entry(table, &lengths, |entry| entries[usize::from(entry)] += 1);
            }
        }
    }
    totals
}

#[test]
#[ignore = "it prints new tables, and checks nothing"]
fn print_built_in_tables() {
    let list = fs::read_to_string(env::var_os("HUFF_SAMPLES").expect("a list of files")).unwrap();
    let samples: Vec<_> = list.lines().map(|path| fs::read(path).unwrap()).collect();
    let mut trees = TreeBuilder::default();
    for totals in count(&samples, &mut trees) {
        // Raise the smallest counts by just enough to keep the tree within its depth.
        let (total, mut least) = (totals.iter().map(|&count| u64::from(count)).sum::<u64>(), 16);
        let lengths = loop {
            let scale = |count| least.max(((u64::from(count) << 18) / total) as u32);
            let lengths = trees.code_lengths(&totals.map(scale));
            if !rounded::is_too_deep(&lengths) {
                break lengths;
            }
            least += 1;
        };
        let digit = |&(_, length): &(u8, u8)| format!("{:X}", rounded::exponent(length));
        println!("table {}", String::from_iter(lengths.iter().map(digit)));
    }
}
