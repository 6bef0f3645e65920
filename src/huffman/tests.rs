//! The steps against their plain definitions.

use std::{cmp::Reverse, collections::BinaryHeap};

use fastrand::Rng;

use super::{
    heap::{Heap, Key},
    *,
};

fn check_joins(mut heap: Heap<impl Key>, weights: &[u64]) {
    let mut plain = BinaryHeap::from_iter(weights.iter().copied().zip(0..).map(Reverse));
    heap.heapify(weights.iter().copied());
    for joined in weights.len()..2 * weights.len() - 1 {
        let (Reverse(first), Reverse(second)) = (plain.pop().unwrap(), plain.pop().unwrap());
        plain.push(Reverse((first.0 + second.0, joined)));
        assert_eq!(heap.join_two_lightest(joined), Some([first, second]));
    }
    assert_eq!(heap.join_two_lightest(0), None);
}

#[test]
fn a_join_is_two_pops_and_a_push() {
    let mut rng = Rng::with_seed(1);
    for (len, most) in (1..=256).flat_map(|len| [(len, 3), (len, 30_000)]) {
        let weights = Vec::from_iter((0..len).map(|_| rng.u64(1..=most)));
        check_joins(Heap::<u32>::default(), &weights);
        check_joins(Heap::<u128>::default(), &weights);
    }
}

#[test]
fn from_counts_to_bits_and_back() {
    let tree = Tree::new(&Frequencies::of_bytes(b"abac"));
    let (mut packed, mut bytes) = ([0xFF], [0; 4]);
    encode(&CodeTable::new(&tree), b"abac", &mut packed);
    // 0 10 0 11, from the lowest bit up.
    assert_eq!(packed, [0b11_0010]);
    decode(&tree, &packed, &mut bytes).unwrap();
    assert_eq!(&bytes, b"abac");
}
