//! Files with parity, sound and damaged, and a patch.

use huff::{Base, Compressor, Options};

use super::good::{Case, case, skewed};

fn compress(options: Options, original: &[u8]) -> Vec<u8> {
    let mut packed = Vec::new();
    Compressor::new(options).compress(original, &mut packed);
    packed
}

pub fn cases() -> Vec<Case> {
    let original = skewed(3000);
    let [usual, most] = [(0, 5), (3, 100)]
        .map(|(level, it)| compress(Options::new().level(level).parity(it), &original));
    vec![
        case("parity-lost-start", [&[0; 60], &usual[60..]].concat(), &original),
        case("parity-dropped-bytes", [&usual[..900], &usual[903..]].concat(), &original),
        case("parity-lost-third", most[most.len() / 3..].into(), &original),
        case("parity-sound", usual, &original),
    ]
}

/// A patch, and the options that read it.
pub fn patch() -> (Case, Options) {
    let old = skewed(9000);
    let new = [&old[4000..], b"what is new", &old[..3000]].concat();
    let options = Options::new().level(3).patch_from(Base::new(old).unwrap());
    (case("patch", compress(options.clone(), &new), &new), options)
}
