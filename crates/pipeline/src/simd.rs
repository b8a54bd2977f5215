//! Runs the hand-vectorized loops on the best instruction set that they are built for.

use fearless_simd::prelude::*;
use fearless_simd::{i32x4, i32x8, mask32x8};

/// How many values a vector holds, here and in kernels.
pub const LANES: usize = 8;

/// Evaluates `$body` with `$simd` bound to a token for AVX2, or else for the target's baseline.
/// The loops use exactly rounded operations only, so both give the same bits.
///
/// It is called like a closure, so that rustfmt formats the body.
macro_rules! with_simd {
    (|$simd:ident| $body:expr) => {{
        let level = fearless_simd::Level::new();
        #[cfg(target_arch = "x86_64")]
        match (level.as_avx2(), level.as_sse2()) {
            (Some($simd), _) => fearless_simd::Simd::vectorize($simd, #[inline(always)] || $body),
            (None, Some($simd)) => $body,
            (None, None) => unreachable!("x86-64 includes SSE2"),
        }
        #[cfg(not(target_arch = "x86_64"))]
        fearless_simd::dispatch!(level, $simd => $body)
    }};
}

pub(crate) use with_simd;

/// The positions of the set bits, lowest first.
#[inline(always)]
pub fn set_bits(mut bits: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let position = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        position
    })
}

#[inline(always)]
pub fn bits<S: Simd>(mask: mask32x8<S>) -> u32 {
    mask.to_bitmask() as u32
}

/// The x, y and z of the head at each corner of eight triangles.
///
/// # Safety
/// `row_of(lane, corner)` must be a position in `rows`. Checking would take a third of the time.
#[inline(always)]
pub unsafe fn load_heads<S: Simd>(
    simd: S,
    rows: &[[u32; 4]],
    row_of: impl Fn(usize, usize) -> usize,
) -> [[i32x8<S>; 3]; 3] {
    let mut corners = [[i32x8::splat(simd, 0); 3]; 3];
    for (corner, words) in corners.iter_mut().enumerate() {
        let mut heads = [i32x4::splat(simd, 0); LANES];
        for (lane, head) in heads.iter_mut().enumerate() {
            // SAFETY: the caller vouches for the position.
            *head = i32x4::load_array_ref(
                simd,
                bytemuck::cast_ref(unsafe { rows.get_unchecked(row_of(lane, corner)) }),
            );
        }
        let [a, b, c, d, e, f, g, h] = heads;
        let (ac, bd) = (zip_halves(a.combine(e), c.combine(g)), zip_halves(b.combine(f), d.combine(h)));
        let (x, y) = zip_halves(ac.0, bd.0);
        *words = [x, y, zip_halves(ac.1, bd.1).0];
    }
    corners
}

/// Interleaves within each half, which is one instruction where crossing halves would be three.
#[inline(always)]
fn zip_halves<S: Simd>(a: i32x8<S>, b: i32x8<S>) -> (i32x8<S>, i32x8<S>) {
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = a.simd.level().as_avx2() {
        use std::arch::x86_64::{__m256i, _mm256_unpackhi_epi32, _mm256_unpacklo_epi32};
        fearless_simd::kernel!(
            #[inline(always)]
            fn unpack(avx2: Avx2, a: __m256i, b: __m256i) -> [__m256i; 2] {
                [_mm256_unpacklo_epi32(a, b), _mm256_unpackhi_epi32(a, b)]
            }
        );
        let [low, high] = unpack(avx2, bytemuck::cast(a.to_array()), bytemuck::cast(b.to_array()));
        return (
            i32x8::load_array(a.simd, bytemuck::cast(low)),
            i32x8::load_array(a.simd, bytemuck::cast(high)),
        );
    }
    let ((a0, a1), (b0, b1)) = (a.split(), b.split());
    (a0.zip_low(b0).combine(a1.zip_low(b1)), a0.zip_high(b0).combine(a1.zip_high(b1)))
}

/// Asks for memory that will be read soon. The address may be any.
#[inline(always)]
pub fn prefetch<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 CPU has the instruction, and it never faults.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address.cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}
