//! The sizes that the docs promise.

use huff::{
    compress,
    huffman::{CodeTable, Frequencies, Tree},
};

use crate::samples::{MIB, alternating, random, text};

#[test]
fn trivial_inputs_take_a_few_bytes() {
    assert_eq!(compress(b"").len(), 7);
    assert!(compress(&[0xFF; MIB]).len() <= 32);
}

#[test]
fn random_data_hardly_grows() {
    for len in [1, 100, 5000, 70_000, MIB - 1, MIB, MIB + 1, 5 * MIB + 17] {
        let growth = compress(&random(len)).len() - len;
        assert!(growth <= 32 + 16 * len / MIB, "{len} bytes grow by {growth}");
    }
}

#[test]
fn steady_text_costs_its_optimal_code_and_one_table() {
    let original = text(MIB);
    let frequencies = Frequencies::of_bytes(&original);
    let optimum =
        CodeTable::new(&Tree::new(&frequencies)).total_bits(&frequencies).unwrap() as usize / 8;
    assert!((optimum..optimum + 200).contains(&compress(&original).len()));
}

#[test]
fn blocks_split_where_the_statistics_change() {
    let stretch = 64 << 10;
    let apart = 4 * (compress(&text(stretch)).len() + compress(&random(stretch)).len());
    assert!(compress(&alternating(stretch, 8)).len() <= apart);
}
