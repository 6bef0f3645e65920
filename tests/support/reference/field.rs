//! "The code": GF(2^16), and how shards hold its elements.

use std::sync::LazyLock;

const CANTOR_BASIS: [u16; 16] = [
    0x0001, 0xACCA, 0x3C0E, 0x163E, 0xC582, 0xED2E, 0x914C, 0x4012, 0x6C98, 0x10D8, 0x6A72, 0xB900,
    0xFDB8, 0xFB34, 0xFF38, 0x991E,
];

/// The page's F.
pub fn element(value: u16) -> u16 {
    (0..16).filter(|bit| (value >> bit) & 1 == 1).fold(0, |sum, bit| sum ^ CANTOR_BASIS[bit])
}

/// The inverse of F.
static VALUES: LazyLock<Vec<u16>> = LazyLock::new(|| {
    let mut values = vec![0; 1 << 16];
    for value in 0..=u16::MAX {
        values[usize::from(element(value))] = value;
    }
    values
});

pub fn multiply(a: u16, b: u16) -> u16 {
    let mut product = 0u32;
    for bit in (0..16).rev() {
        product = (product << 1) ^ ((product >> 15) * 0x1002D) ^ u32::from(((b >> bit) & 1) * a);
    }
    product as u16
}

/// `a` to the power 2^16 − 2, as the elements other than 0 are a group of order 2^16 − 1.
pub fn inverse(a: u16) -> u16 {
    let mut product = 1;
    let mut square = a;
    for _ in 1..16 {
        square = multiply(square, square);
        product = multiply(product, square);
    }
    product
}

pub fn to_elements(shard: &[u8]) -> Vec<u16> {
    let values = shard.chunks(64).flat_map(|part| (0..32).map(|i| [part[i], part[32 + i]]));
    values.map(u16::from_le_bytes).map(element).collect()
}

pub fn to_bytes(elements: &[u16]) -> Vec<u8> {
    let mut shard = Vec::new();
    for part in elements.chunks(32) {
        for half in 0..2 {
            shard.extend(part.iter().map(|&x| VALUES[usize::from(x)].to_le_bytes()[half]));
        }
    }
    shard
}
