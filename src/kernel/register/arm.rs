//! The operations for 64-bit ARM.

use std::arch::aarch64::*;

use crate::kernel::steps::{Step, array_at, array_at_mut};

/// The values that [`tally`] compares with in one pass.
pub const AT_ONCE: usize = 4;

pub type Register = uint8x16_t;

#[inline]
pub fn load(bytes: &[u8; 16]) -> Register {
    // SAFETY: the reference covers the 16 bytes read, and the load needs no alignment.
    unsafe { vld1q_u8(bytes.as_ptr()) }
}

#[inline]
pub fn store(bytes: &mut [u8; 16], register: Register) {
    // SAFETY: the reference covers the 16 bytes written, and the store needs no alignment.
    unsafe { vst1q_u8(bytes.as_mut_ptr(), register) }
}

#[inline]
#[target_feature(enable = "neon")]
pub fn splat(byte: u8) -> Register {
    vdupq_n_u8(byte)
}

/// Picks bytes by index. An index from 16 up gives zero.
#[inline]
#[target_feature(enable = "neon")]
pub fn shuffle(bytes: Register, order: Register) -> Register {
    vqtbl1q_u8(bytes, order)
}

/// Adds numbers of `WIDTH` bytes.
#[inline]
#[target_feature(enable = "neon")]
pub fn add<const WIDTH: usize>(a: Register, b: Register) -> Register {
    match WIDTH {
        1 => vaddq_u8(a, b),
        2 => vreinterpretq_u8_u16(vaddq_u16(vreinterpretq_u16_u8(a), vreinterpretq_u16_u8(b))),
        4 => vreinterpretq_u8_u32(vaddq_u32(vreinterpretq_u32_u8(a), vreinterpretq_u32_u8(b))),
        _ => vreinterpretq_u8_u64(vaddq_u64(vreinterpretq_u64_u8(a), vreinterpretq_u64_u8(b))),
    }
}

/// The even bytes of both, then the odd ones.
#[inline]
#[target_feature(enable = "neon")]
pub fn unzip(a: Register, b: Register) -> [Register; 2] {
    [vuzp1q_u8(a, b), vuzp2q_u8(a, b)]
}

#[inline]
#[target_feature(enable = "neon")]
pub fn zip(even: Register, odd: Register) -> [Register; 2] {
    [vzip1q_u8(even, odd), vzip2q_u8(even, odd)]
}

#[inline]
#[target_feature(enable = "neon")]
pub fn not(register: Register) -> Register {
    vmvnq_u8(register)
}

/// The bytes of `then` where the top bit of `signs` is set, and elsewhere those of `otherwise`.
#[inline]
#[target_feature(enable = "neon")]
pub fn where_negative(signs: Register, then: Register, otherwise: Register) -> Register {
    vbslq_u8(vcltzq_s8(vreinterpretq_s8_u8(signs)), then, otherwise)
}

/// One bit for each byte of `step` that reaches `threshold`.
#[inline]
#[target_feature(enable = "neon")]
pub fn at_least(step: &Step, threshold: u8) -> u64 {
    let bit_values = vreinterpretq_u8_u64(vdupq_n_u64(0x8040_2010_0804_0201));
    let bits =
        |start| vandq_u8(vcgeq_u8(load(array_at(step, start)), splat(threshold)), bit_values);
    let nibbles = vpaddq_u8(vpaddq_u8(bits(0), bits(16)), vpaddq_u8(bits(32), bits(48)));
    vgetq_lane_u64::<0>(vreinterpretq_u64_u8(vpaddq_u8(nibbles, nibbles)))
}

/// How often each of `values` occurs in at most 63 steps. Sets the `marks` of those bytes.
#[inline]
#[target_feature(enable = "neon")]
pub fn tally(steps: &[Step], values: [u8; AT_ONCE], marks: &mut [Step]) -> [u32; AT_ONCE] {
    let mut tallies = [splat(0); AT_ONCE];
    let parts = steps.as_flattened().as_chunks().0.iter();
    for (part, marks) in parts.zip(marks.as_flattened_mut().as_chunks_mut().0) {
        let mut marked = load(marks);
        for (tally, value) in tallies.iter_mut().zip(values) {
            let equal = vceqq_u8(load(part), splat(value));
            *tally = vsubq_u8(*tally, equal);
            marked = vorrq_u8(marked, equal);
        }
        store(marks, marked);
    }
    tallies.map(|tally| vaddlvq_u8(tally).into())
}

/// One bit for each byte that is the same in both.
#[inline]
#[target_feature(enable = "neon")]
pub fn equal(a: &[u8; 32], b: &[u8; 32]) -> u32 {
    let bit_values = vreinterpretq_u8_u64(vdupq_n_u64(0x8040_2010_0804_0201));
    let bits =
        |start| vandq_u8(vceqq_u8(load(array_at(a, start)), load(array_at(b, start))), bit_values);
    let pairs = vpaddq_u8(bits(0), bits(16));
    let nibbles = vpaddq_u8(pairs, pairs);
    vgetq_lane_u32::<0>(vreinterpretq_u32_u8(vpaddq_u8(nibbles, nibbles)))
}

/// Stable Rust has no prefetch for ARM, so this is left to the hardware.
#[inline]
pub fn prefetch<T>(_items: &[T], _index: usize) {}

/// Two registers side by side, which AVX2 has in one.
#[derive(Clone, Copy)]
pub struct Pair(Register, Register);

impl Pair {
    #[inline]
    #[target_feature(enable = "neon")]
    pub fn new(first: Register, second: Register) -> Self {
        Self(first, second)
    }

    #[inline]
    #[target_feature(enable = "neon")]
    pub fn load(first: &[u8; 16], second: &[u8; 16]) -> Self {
        Self::new(load(first), load(second))
    }

    #[inline]
    #[target_feature(enable = "neon")]
    pub fn load_whole(bytes: &[u8; 32]) -> Self {
        Self::load(array_at(bytes, 0), array_at(bytes, 16))
    }

    #[inline]
    #[target_feature(enable = "neon")]
    pub fn store(self, bytes: &mut [u8; 32]) {
        store(array_at_mut(bytes, 0), self.0);
        store(array_at_mut(bytes, 16), self.1);
    }

    #[inline]
    #[target_feature(enable = "neon")]
    pub fn halves(self) -> [Register; 2] {
        [self.0, self.1]
    }

    #[inline]
    #[target_feature(enable = "neon")]
    pub fn shuffle(self, order: Self) -> Self {
        Self(shuffle(self.0, order.0), shuffle(self.1, order.1))
    }

    #[inline]
    #[target_feature(enable = "neon")]
    pub fn add(self, other: Self) -> Self {
        Self(add::<1>(self.0, other.0), add::<1>(self.1, other.1))
    }

    #[inline]
    #[target_feature(enable = "neon")]
    pub fn not(self) -> Self {
        Self(not(self.0), not(self.1))
    }
}
