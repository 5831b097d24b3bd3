//! `plain.rs`, in the vector instructions that every arm64 processor has.
#![allow(unsafe_code)]

use std::arch::aarch64::*;

#[inline(always)]
pub fn interleave([blue, green, red]: [&[u8; 16]; 3], words: &mut [u32; 16]) {
    // SAFETY: arm64 always has NEON. Each load is of 16 bytes and the store of 64, as the arrays are.
    unsafe {
        let [blue, green, red] = [blue, green, red].map(|bytes| vld1q_u8(bytes.as_ptr()));
        vst4q_u8(words.as_mut_ptr().cast(), uint8x16x4_t(blue, green, red, vdupq_n_u8(0)));
    }
}

#[inline(always)]
pub fn repeat(word: u32, keep: &[u32; 4], flip: &[u32; 4], ticks: &mut [u32; 4]) {
    // SAFETY: arm64 always has NEON. The loads and the store are of 16 bytes, as the arrays are.
    unsafe {
        let kept = vandq_u32(vdupq_n_u32(word), vld1q_u32(keep.as_ptr()));
        vst1q_u32(ticks.as_mut_ptr(), veorq_u32(kept, vld1q_u32(flip.as_ptr())));
    }
}
