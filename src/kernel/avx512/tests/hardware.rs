//! The stand-ins against the real instructions, on a CPU that has them.

use std::{arch::x86_64 as real, io::Write, ptr};

use fastrand::Rng;

use super::stand_ins::{self, *};

/// Calls each intrinsic both ways with the same arguments.
macro_rules! compare {
    ($($name:ident $(::<$constant:literal>)? ($($argument:expr),*);)*) => {$(
        assert_eq!(
            format!("{:?}", stand_ins::$name$(::<$constant>)?($($argument),*)),
            format!("{:?}", real::$name$(::<$constant>)?($($argument),*)),
            stringify!($name),
        );
    )*};
}

#[test]
fn the_stand_ins_match_the_instructions() {
    if !crate::kernel::avx512::cpu_has_avx512() {
        // Written past the harness's capture, so that the skip is seen.
        return writeln!(std::io::stderr(), "SKIPPED: this CPU has no AVX-512").unwrap();
    }
    let mut rng = Rng::with_seed(1);
    for _ in 0..1000 {
        // SAFETY: the CPU has the instructions.
        unsafe { compare_all(&mut rng) };
    }
}

#[target_feature(enable = "avx512bw,avx512vbmi,avx512vbmi2,avx512vpopcntdq,gfni")]
fn compare_all(rng: &mut Rng) {
    // Sparse bits make equal elements and small shift counts likely.
    let kept = [u64::MAX, 0x8181_8181_8181_8181, 0x7F, 1][rng.usize(..4)];
    let [a, b, c] = [(); 3].map(|()| build::<u64, 8>(|_| rng.u64(..) & kept));
    let (mask, number) = (rng.u64(..), rng.i64(..));
    let (quarter, half) = (real::_mm512_castsi512_si128(a), real::_mm512_castsi512_si256(a));
    let mut stored = [b, c];
    // SAFETY: each pointer comes from a reference to a vector.
    unsafe {
        compare!(_mm512_loadu_si512(ptr::from_ref(&a)););
        _mm512_storeu_si512(&mut stored[0], a);
        real::_mm512_storeu_si512(&mut stored[1], a);
    }
    assert_eq!(Bytes::of(stored[0]), Bytes::of(stored[1]));
    compare! {
        _mm512_castsi512_si128(a);
        _mm512_cvtepi64_epi32(a);
        _mm512_zextsi128_si512(quarter);
        _mm512_zextsi256_si512(half);
        _mm512_setzero_si512();
        _mm512_set1_epi8(number as i8);
        _mm512_set1_epi16(number as i16);
        _mm512_set1_epi32(number as i32);
        _mm512_set1_epi64(number);
        _mm512_cvtepu8_epi32(quarter);
        _mm512_add_epi8(a, b);
        _mm512_sub_epi8(a, b);
        _mm512_add_epi64(a, b);
        _mm512_and_si512(a, b);
        _mm512_srlv_epi64(a, b);
        _mm512_slli_epi64::<1>(a);
        _mm512_srli_epi32::<6>(a);
        _mm512_popcnt_epi64(a);
        _mm512_maddubs_epi16(a, b);
        _mm512_madd_epi16(a, b);
        _mm512_movepi8_mask(a);
        _mm512_test_epi8_mask(a, b);
        _mm512_cmpneq_epi8_mask(a, b);
        _mm512_cmpge_epu8_mask(a, b);
        _mm512_cmpeq_epi32_mask(a, b);
        _mm512_mask_blend_epi8(mask, a, b);
        _mm512_permutexvar_epi8(a, b);
        _mm512_permutexvar_epi32(a, b);
        _mm512_permutex2var_epi8(a, b, c);
        _mm512_permutex2var_epi32(a, b, c);
        _mm512_mask_expand_epi8(a, mask, b);
        _mm512_mask_expand_epi32(a, mask as u16, b);
        _mm512_mask_compress_epi8(a, mask, b);
        _mm512_multishift_epi64_epi8(a, b);
        _mm512_ternarylogic_epi64::<0xD4>(a, b, c);
        _mm512_mask_ternarylogic_epi32::<0xD8>(a, mask as u16, b, c);
        _mm512_gf2p8affine_epi64_epi8::<0>(a, b);
    }
}
