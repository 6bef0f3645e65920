//! The planes and filters of every kernel against their plain definitions, at every short length.

use fastrand::Rng;

use super::{filters, zip};
use crate::kernel::Kernel;

fn for_each_case(mut check: impl FnMut(Kernel, usize, Vec<u8>)) {
    let mut rng = Rng::with_seed(1);
    for kernel in Kernel::available() {
        for (width, len) in
            [1, 2, 4, 8].into_iter().flat_map(|width| (0..1100).map(move |len| (width, len)))
        {
            check(kernel, width, (0..len).map(|_| rng.u8(..)).collect());
        }
    }
}

fn numbers(bytes: &[u8], width: usize) -> Vec<i128> {
    let value =
        |number: &[u8]| number.iter().rfold(0, |value, &byte| value << 8 | i128::from(byte));
    bytes.chunks(width).map(value).collect()
}

#[test]
fn bytes_go_to_the_planes_in_turn() {
    for_each_case(|kernel, count, bytes| {
        let len = bytes.len();
        let mut split: Vec<_> =
            (0..count).map(|plane| vec![0; (len + count - 1 - plane) / count]).collect();
        zip::split(kernel, &bytes, &mut Vec::from_iter(split.iter_mut().map(Vec::as_mut_slice)));
        assert!((0..len).all(|index| split[index % count][index / count] == bytes[index]));
        let mut joined = vec![0; len];
        zip::join(kernel, &Vec::from_iter(split.iter().map(Vec::as_slice)), &mut joined);
        assert_eq!(joined, bytes);
    });
}

#[test]
fn rotation_moves_the_top_bit_to_the_bottom() {
    for_each_case(|kernel, width, mut bytes| {
        bytes.truncate(bytes.len() / width * width);
        let (mut changed, bits) = (vec![0; bytes.len()], 8 * width);
        filters::rotate(kernel, width, &bytes, &mut changed);
        let rotate = |value: i128| 2 * value % (1 << bits) + (value >> (bits - 1));
        assert!(numbers(&bytes, width).into_iter().map(rotate).eq(numbers(&changed, width)));
        filters::undo_rotate(kernel, width, &mut changed);
        assert_eq!(changed, bytes);
    });
}

#[test]
fn deltas_are_zigzag_coded_and_can_be_undone_in_parts() {
    let mut rng = Rng::with_seed(2);
    for_each_case(|kernel, width, mut bytes| {
        bytes.truncate(bytes.len() / width * width);
        let (mut changed, lag, bits) = (bytes.clone(), width * rng.usize(1..=4), 8 * width);
        let earlier = [&vec![0; lag], &*bytes].concat();
        filters::delta(kernel, width, &bytes, &earlier, &mut changed);
        let pairs = numbers(&bytes, width).into_iter().zip(numbers(&earlier, width));
        let zigzagged = pairs.map(|(value, earlier)| {
            let twice = 2 * (value - earlier).rem_euclid(1 << bits);
            if twice < 1 << bits { twice } else { (2 << bits) - twice - 1 }
        });
        assert!(zigzagged.eq(numbers(&changed, width)));
        let middle = rng.usize(..=bytes.len() / width) * width;
        filters::undo_delta(kernel, width, lag, &mut changed[..middle], 0);
        filters::undo_delta(kernel, width, lag, &mut changed, middle);
        assert_eq!(changed, bytes);
    });
}
