//! Inputs that lead a parser astray.

use crate::{
    round_trip::check_at,
    samples::{prose, random},
};

#[test]
fn a_copy_of_incompressible_bytes_is_found_wherever_it_lies() {
    let mut rng = fastrand::Rng::with_seed(1);
    for len in [20_000, 33_333, 70_001, 150_000, 400_009, 800_000] {
        let [before, between] = [(); 2].map(|()| random(rng.usize(..200_000)));
        let once = [prose(5000), before, random(len), between].concat();
        let twice = [&once[..], &random(len), &prose(3000)].concat();
        for level in 1..=5 {
            let size = check_at(level, &twice);
            assert!(size < once.len() + 3000, "{len} bytes at level {level}: {size}");
        }
    }
}
