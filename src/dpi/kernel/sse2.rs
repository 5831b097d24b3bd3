//! `plain.rs`, in the vector instructions that every x86-64 processor has.
#![allow(unsafe_code)]

use std::arch::x86_64::*;
use std::mem::transmute;

#[inline(always)]
pub fn interleave(colours: [&[u8; 16]; 3], words: &mut [u32; 16]) {
    // SAFETY: x86-64 always has SSE2, and any bytes are valid as a vector and as integers.
    unsafe {
        let [blue, green, red] = colours.map(|bytes| transmute::<[u8; 16], __m128i>(*bytes));
        let zip = |a, b| [_mm_unpacklo_epi8(a, b), _mm_unpackhi_epi8(a, b)];
        let (even, odd) = (zip(blue, red), zip(green, _mm_setzero_si128()));
        let zipped = [zip(even[0], odd[0]), zip(even[1], odd[1])];
        *words = transmute::<[[__m128i; 2]; 2], [u32; 16]>(zipped);
    }
}

#[inline(always)]
pub fn repeat(word: u32, keep: &[u32; 4], flip: &[u32; 4], ticks: &mut [u32; 4]) {
    // SAFETY: x86-64 always has SSE2. The loads and the store are of 16 bytes, as the arrays are.
    unsafe {
        let kept =
            _mm_and_si128(_mm_set1_epi32(word as i32), _mm_loadu_si128(keep.as_ptr().cast()));
        let flipped = _mm_xor_si128(kept, _mm_loadu_si128(flip.as_ptr().cast()));
        _mm_storeu_si128(ticks.as_mut_ptr().cast(), flipped);
    }
}
