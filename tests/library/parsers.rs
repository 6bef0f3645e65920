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

/// Long lines of a few kinds, which differ in a few numbers.
fn log(lines: usize) -> Vec<u8> {
    let (mut rng, words, mut time) = (fastrand::Rng::with_seed(1), prose(2000), 100_000);
    let mut log = Vec::new();
    for _ in 0..lines {
        time += rng.u32(..3);
        let (kind, part) = (&words[rng.usize(..6) * 300..], rng.u8(..50));
        let [time, part] = [format!("\n[{time}] "), format!("[{part}]")].map(String::into_bytes);
        log.extend([&time, &kind[..70], &part, &kind[70..130], &part, &kind[130..190]].concat());
    }
    log
}

#[test]
fn levels_5_to_16_make_a_log_at_most_five_percent_larger_than_lower_ones() {
    let (original, mut least) = (log(2000), usize::MAX / 2);
    for level in [5, 6, 7, 8, 9, 10, 12, 14, 16] {
        let size = check_at(level, &original);
        assert!(size <= least + least / 20, "level {level}: {size} after {least}");
        least = least.min(size);
    }
}
