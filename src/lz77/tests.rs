//! How matches become lanes, and lanes bytes.

use fastrand::Rng;

use super::{token::Match, *};
use crate::block::Lane;
use crate::kernel::Kernel;

fn decoded(kernel: Kernel, lanes: &Lanes, len: usize) -> Vec<u8> {
    let mut joined = Lane::ALL.map(|lane| lanes.get(lane)).concat();
    joined.extend([0xAA; SPARE]);
    let mut bytes = vec![0; len];
    decode(kernel, lanes.lengths(), &joined, &mut bytes, len, |_| ()).unwrap();
    bytes
}

#[test]
fn a_match_becomes_a_token_and_a_distance() {
    let (kernel, mut lanes) = (Kernel::default(), Lanes::default());
    lanes.fill(kernel, b"abababab!", |writer| {
        writer.push(Match { start: 2, length: 6, distance: 2 })
    });
    assert_eq!(lanes.get(Lane::Tokens), [0xCE]);
    assert_eq!(lanes.get(Lane::DistanceLows), [1]);
    assert_eq!(lanes.get(Lane::Literals), b"ab!");
    assert_eq!(decoded(kernel, &lanes, 9), b"abababab!");
}

#[test]
fn any_number_of_matches_comes_back_with_every_kernel() {
    let mut rng = Rng::with_seed(1);
    for count in (0..=130).chain([511, 512, 513, 3000]) {
        let (mut bytes, mut matches, mut distances) = (vec![0], Vec::new(), [1; 4]);
        for _ in 0..count {
            let [run, length] = [(); 2].map(|()| rng.usize(..300) >> rng.u32(..9));
            bytes.extend((0..run).map(|_| rng.u8(..)));
            distances[rng.usize(..4)] = 1 + (rng.usize(..bytes.len()) >> rng.u32(..12));
            let distance = distances[rng.usize(..4)];
            matches.push(Match {
                start: bytes.len(),
                length: length + 3,
                distance: distance as u32,
            });
            (0..length + 3).for_each(|_| bytes.push(bytes[bytes.len() - distance]));
        }
        for kernel in Kernel::available() {
            let mut lanes = Lanes::default();
            lanes.fill(kernel, &bytes, |writer| {
                matches.iter().for_each(|&found| writer.push(found))
            });
            assert_eq!(lanes.get(Lane::Tokens).len(), count);
            assert!(decoded(kernel, &lanes, bytes.len()) == bytes, "{count} matches, {kernel:?}");
        }
    }
}

#[test]
fn lane_lengths_take_as_many_bits_as_their_limits() {
    let (lens, version) = (LaneLengths([1, 0, 0, 0, 1, 1, 0, 3]), crate::version::Version::Two);
    assert_eq!(lens.to_bytes(9).unwrap()[..], [0x71]);
    assert_eq!(LaneLengths::read(version, &mut &[0x71][..], 9).unwrap().0, lens.0);
    assert!(LaneLengths([1, 1, 1, 0, 1, 1, 0, 6]).to_bytes(9).is_none());
}
