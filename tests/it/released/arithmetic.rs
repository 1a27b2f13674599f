//! Whether this machine rounds as the one on which the release's numbers were recorded.
//!
//! Without AVX2 the vector kernels do not fuse their multiplications, and maths libraries differ in the
//! last bit. A search for a mode magnifies that, and a chain then goes its own way.

const RECORDED_FINGERPRINT: u64 = 0x3741_90bf_b1e6_9d88;

pub fn is_as_recorded() -> bool {
    #[cfg(target_arch = "x86_64")]
    let has_avx2 = fearless_simd::Level::new().as_avx2().is_some();
    #[cfg(not(target_arch = "x86_64"))]
    let has_avx2 = false;
    has_avx2 && fingerprint() == RECORDED_FINGERPRINT
}

/// Of the maths library.
fn fingerprint() -> u64 {
    let functions: [fn(f64) -> f64; 9] =
        [f64::exp, f64::exp2, f64::exp_m1, f64::ln, f64::ln_1p, f64::sin, f64::cos, f64::sinh, |x| {
            x.powf(1.0 - x)
        }];
    let points = (1..=20_000).map(|step| std::hint::black_box(f64::from(step) / 997.0));
    let values = points.flat_map(|x| functions.map(|function| function(x)));
    values.fold(0, |hash, value| hash.wrapping_mul(31).wrapping_add(value.to_bits()))
}

/// Elsewhere the comparisons with the release are weaker, and CI must not pass on those unawares.
#[test]
#[ignore = "needs AVX2 and the maths library of Debian 12"]
fn every_released_number_is_compared_on_this_machine() {
    assert!(is_as_recorded());
}
