//! Scalar stand-ins for the AVX-512 intrinsics, so that the kernel's logic is tested on any x86
//! CPU.
//!
//! With `--cfg emulate_avx512` the kernel calls these instead of `std::arch`. Each follows the
//! operation in Intel's Intrinsics Guide, and `hardware` compares them with the real instructions.

pub use std::arch::x86_64::__m512i;
use std::{
    arch::x86_64::{__m128i, __m256i},
    array, mem,
};

/// A vector as an array of integers.
pub(super) trait Elements: Copy {
    fn of(vector: __m512i) -> Self;
    fn vector(self) -> __m512i;
}

macro_rules! elements {
    ($($array:ty),*) => {$(
        impl Elements for $array {
            fn of(vector: __m512i) -> Self {
                // SAFETY: both types are 64 bytes, and any bits are valid.
                unsafe { mem::transmute(vector) }
            }

            fn vector(self) -> __m512i {
                // SAFETY: as above.
                unsafe { mem::transmute(self) }
            }
        }
    )*};
}

pub(super) type Bytes = [u8; 64];
type Words = [i16; 32];
type Dwords = [u32; 16];
type Qwords = [u64; 8];
elements!(Bytes, Words, Dwords, Qwords);

pub(super) fn build<T, const N: usize>(element: impl FnMut(usize) -> T) -> __m512i
where
    [T; N]: Elements,
{
    array::from_fn(element).vector()
}

/// Combines the elements of two vectors pair by pair.
fn zip<T: Copy, const N: usize>(a: __m512i, b: __m512i, combine: impl Fn(T, T) -> T) -> __m512i
where
    [T; N]: Elements,
{
    let (a, b) = (<[T; N]>::of(a), <[T; N]>::of(b));
    build::<T, N>(|i| combine(a[i], b[i]))
}

fn mask<T: Copy, const N: usize>(a: __m512i, b: __m512i, test: impl Fn(T, T) -> bool) -> u64
where
    [T; N]: Elements,
{
    let (a, b) = (<[T; N]>::of(a), <[T; N]>::of(b));
    (0..N).map(|i| u64::from(test(a[i], b[i])) << i).sum()
}

fn blend<T: Copy, const N: usize>(mask: u64, clear: __m512i, set: __m512i) -> __m512i
where
    [T; N]: Elements,
{
    let both = [clear, set].map(<[T; N]>::of);
    build::<T, N>(|i| both[(mask >> i & 1) as usize][i])
}

/// Looks each index up in `a` followed by `b`.
fn permute<T: Copy + Into<u64>, const N: usize>(a: __m512i, indices: __m512i, b: __m512i) -> __m512i
where
    [T; N]: Elements,
{
    let (table, indices) = ([a, b].map(<[T; N]>::of), <[T; N]>::of(indices));
    build::<T, N>(|i| table.as_flattened()[indices[i].into() as usize % (2 * N)])
}

fn expand<T: Copy, const N: usize>(kept: __m512i, mask: u64, packed: __m512i) -> __m512i
where
    [T; N]: Elements,
{
    let packed = <[T; N]>::of(packed);
    let spread = build::<T, N>(|i| packed[(mask & ((1 << i) - 1)).count_ones() as usize]);
    blend::<T, N>(mask, kept, spread)
}

/// # Safety
/// 64 bytes must be readable at `from`.
pub unsafe fn _mm512_loadu_si512(from: *const __m512i) -> __m512i {
    // SAFETY: the caller vouches for it.
    unsafe { from.read_unaligned() }
}

/// # Safety
/// 64 bytes must be writable at `to`.
pub unsafe fn _mm512_storeu_si512(to: *mut __m512i, a: __m512i) {
    // SAFETY: the caller vouches for it.
    unsafe { to.write_unaligned(a) }
}

pub fn _mm512_castsi512_si128(a: __m512i) -> __m128i {
    // SAFETY: this copies the first 16 of 64 bytes, and any bits are valid.
    unsafe { mem::transmute_copy(&a) }
}

pub fn _mm512_cvtepi64_epi32(a: __m512i) -> __m256i {
    // SAFETY: both types are 32 bytes, and any bits are valid.
    unsafe { mem::transmute(Qwords::of(a).map(|a| a as u32)) }
}

pub fn _mm512_zextsi128_si512(a: __m128i) -> __m512i {
    // SAFETY: both types are 64 bytes without padding, and any bits are valid.
    unsafe { mem::transmute([mem::transmute::<__m128i, [u8; 16]>(a), [0; 16], [0; 16], [0; 16]]) }
}

pub fn _mm512_zextsi256_si512(a: __m256i) -> __m512i {
    // SAFETY: as above.
    unsafe { mem::transmute([mem::transmute::<__m256i, [u8; 32]>(a), [0; 32]]) }
}

pub fn _mm512_setzero_si512() -> __m512i {
    [0u8; 64].vector()
}

pub fn _mm512_set1_epi8(a: i8) -> __m512i {
    [a.cast_unsigned(); 64].vector()
}

pub fn _mm512_set1_epi16(a: i16) -> __m512i {
    [a; 32].vector()
}

pub fn _mm512_set1_epi32(a: i32) -> __m512i {
    [a.cast_unsigned(); 16].vector()
}

pub fn _mm512_set1_epi64(a: i64) -> __m512i {
    [a.cast_unsigned(); 8].vector()
}

pub fn _mm512_cvtepu8_epi32(a: __m128i) -> __m512i {
    let a = Bytes::of(_mm512_zextsi128_si512(a));
    build::<u32, 16>(|i| a[i].into())
}

pub fn _mm512_add_epi8(a: __m512i, b: __m512i) -> __m512i {
    zip::<u8, 64>(a, b, u8::wrapping_add)
}

pub fn _mm512_sub_epi8(a: __m512i, b: __m512i) -> __m512i {
    zip::<u8, 64>(a, b, u8::wrapping_sub)
}

pub fn _mm512_add_epi64(a: __m512i, b: __m512i) -> __m512i {
    zip::<u64, 8>(a, b, u64::wrapping_add)
}

pub fn _mm512_and_si512(a: __m512i, b: __m512i) -> __m512i {
    zip::<u64, 8>(a, b, |a, b| a & b)
}

pub fn _mm512_srlv_epi64(a: __m512i, counts: __m512i) -> __m512i {
    zip::<u64, 8>(a, counts, |a, count| if count < 64 { a >> count } else { 0 })
}

pub fn _mm512_slli_epi64<const COUNT: u32>(a: __m512i) -> __m512i {
    Qwords::of(a).map(|a| a.unbounded_shl(COUNT)).vector()
}

pub fn _mm512_srli_epi32<const COUNT: u32>(a: __m512i) -> __m512i {
    Dwords::of(a).map(|a| a.unbounded_shr(COUNT)).vector()
}

pub fn _mm512_popcnt_epi64(a: __m512i) -> __m512i {
    Qwords::of(a).map(|a| u64::from(a.count_ones())).vector()
}

pub fn _mm512_maddubs_epi16(unsigned: __m512i, signed: __m512i) -> __m512i {
    let (a, b) = (Bytes::of(unsigned), Bytes::of(signed));
    let product = |i: usize| i16::from(a[i]) * i16::from(b[i].cast_signed());
    build::<i16, 32>(|i| product(2 * i).saturating_add(product(2 * i + 1)))
}

pub fn _mm512_madd_epi16(a: __m512i, b: __m512i) -> __m512i {
    let (a, b) = (Words::of(a), Words::of(b));
    let product = |i: usize| i32::from(a[i]) * i32::from(b[i]);
    build::<u32, 16>(|i| product(2 * i).wrapping_add(product(2 * i + 1)).cast_unsigned())
}

pub fn _mm512_movepi8_mask(a: __m512i) -> u64 {
    mask::<u8, 64>(a, a, |a, _| a >= 0x80)
}

pub fn _mm512_test_epi8_mask(a: __m512i, b: __m512i) -> u64 {
    mask::<u8, 64>(a, b, |a, b| a & b != 0)
}

pub fn _mm512_cmpneq_epi8_mask(a: __m512i, b: __m512i) -> u64 {
    mask::<u8, 64>(a, b, |a, b| a != b)
}

pub fn _mm512_cmpge_epu8_mask(a: __m512i, b: __m512i) -> u64 {
    mask::<u8, 64>(a, b, |a, b| a >= b)
}

pub fn _mm512_cmpeq_epi32_mask(a: __m512i, b: __m512i) -> u16 {
    mask::<u32, 16>(a, b, |a, b| a == b) as u16
}

pub fn _mm512_mask_blend_epi8(mask: u64, a: __m512i, b: __m512i) -> __m512i {
    blend::<u8, 64>(mask, a, b)
}

pub fn _mm512_permutexvar_epi8(indices: __m512i, a: __m512i) -> __m512i {
    permute::<u8, 64>(a, indices, a)
}

pub fn _mm512_permutexvar_epi32(indices: __m512i, a: __m512i) -> __m512i {
    permute::<u32, 16>(a, indices, a)
}

pub fn _mm512_permutex2var_epi8(a: __m512i, indices: __m512i, b: __m512i) -> __m512i {
    permute::<u8, 64>(a, indices, b)
}

pub fn _mm512_permutex2var_epi32(a: __m512i, indices: __m512i, b: __m512i) -> __m512i {
    permute::<u32, 16>(a, indices, b)
}

pub fn _mm512_mask_expand_epi8(kept: __m512i, mask: u64, a: __m512i) -> __m512i {
    expand::<u8, 64>(kept, mask, a)
}

pub fn _mm512_mask_expand_epi32(kept: __m512i, mask: u16, a: __m512i) -> __m512i {
    expand::<u32, 16>(kept, mask.into(), a)
}

pub fn _mm512_mask_compress_epi8(kept: __m512i, mask: u64, a: __m512i) -> __m512i {
    let (a, mut result) = (Bytes::of(a), Bytes::of(kept));
    for (byte, i) in result.iter_mut().zip((0..64).filter(|i| mask >> i & 1 == 1)) {
        *byte = a[i];
    }
    result.vector()
}

pub fn _mm512_multishift_epi64_epi8(shifts: __m512i, a: __m512i) -> __m512i {
    let (shifts, a) = (Bytes::of(shifts), Qwords::of(a));
    build::<u8, 64>(|i| a[i / 8].rotate_right(shifts[i].into()) as u8)
}

pub fn _mm512_ternarylogic_epi64<const TABLE: i32>(a: __m512i, b: __m512i, c: __m512i) -> __m512i {
    let [a, b, c] = [a, b, c].map(Qwords::of);
    let where_is = |word: u64, bit: i32| if bit & 1 == 1 { word } else { !word };
    build::<u64, 8>(|i| {
        let rows = (0..8).filter(|row| TABLE >> row & 1 == 1);
        rows.map(|row| where_is(a[i], row >> 2) & where_is(b[i], row >> 1) & where_is(c[i], row))
            .sum()
    })
}

pub fn _mm512_mask_ternarylogic_epi32<const TABLE: i32>(
    a: __m512i,
    mask: u16,
    b: __m512i,
    c: __m512i,
) -> __m512i {
    blend::<u32, 16>(mask.into(), a, _mm512_ternarylogic_epi64::<TABLE>(a, b, c))
}

pub fn _mm512_gf2p8affine_epi64_epi8<const CONSTANT: i32>(
    x: __m512i,
    matrices: __m512i,
) -> __m512i {
    let (x, rows) = (Bytes::of(x), Bytes::of(matrices));
    let bit =
        |i: usize, bit: usize| ((rows[i / 8 * 8 + 7 - bit] & x[i]).count_ones() as u8 & 1) << bit;
    build::<u8, 64>(|i| (0..8).map(|n| bit(i, n)).sum::<u8>() ^ CONSTANT as u8)
}
