//! The standard normal law's distribution function, for a few multiplications more than its density.

use std::f64::consts::FRAC_1_SQRT_2;
use std::sync::LazyLock;

use super::chebyshev;
use super::logs::LN_2PI;

/// Up to this distance a tail is the density times `r g(r)`, for a polynomial `g` of `r = 1 / (SHIFT + |z|)`.
const REACH: f64 = 9.0;
const SHIFT: f64 = 5.0;
/// They take the range of `r` onto `[-1, 1]`.
const SLOPE: f64 = 2.0 / (1.0 / SHIFT - 1.0 / (SHIFT + REACH));
const INTERCEPT: f64 = 1.0 - SLOPE / SHIFT;

static COEFFICIENTS: LazyLock<[f64; 16]> = LazyLock::new(|| {
    let at = |position: f64| {
        let r = (position - INTERCEPT) / SLOPE;
        let z = SHIFT - 1.0 / r;
        plain_cdf(z) / (density(z) * r)
    };
    chebyshev::powers(chebyshev::series(chebyshev::nodes().map(at)))
});

fn density(z: f64) -> f64 {
    (-0.5 * (z * z + LN_2PI)).exp()
}

pub(crate) fn plain_cdf(z: f64) -> f64 {
    0.5 * libm::erfc(-z * FRAC_1_SQRT_2)
}

/// Each is good to 1e-12, relative.
#[inline]
pub(crate) fn cdf_and_density(z: f64) -> (f64, f64) {
    let density = density(z);
    if z.abs() > REACH {
        return (plain_cdf(z), density);
    }
    let r = 1.0 / (SHIFT + z.abs());
    let x = r * SLOPE + INTERCEPT;
    // Four short chains, which the processor runs side by side.
    let (mut sums, square) = ([0.0; 4], x * x);
    for four in COEFFICIENTS.as_chunks::<4>().0.iter().rev() {
        for power in 0..4 {
            sums[power] = sums[power] * (square * square) + four[power];
        }
    }
    let tail = density * r * ((sums[0] + sums[1] * x) + (sums[2] + sums[3] * x) * square);
    // Without a branch, which would be mispredicted half the time.
    (f64::from(z.is_sign_positive()) - tail.copysign(z), density)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_polynomial_matches_the_error_function() {
        for z in (-3700..=1200).map(|step| f64::from(step) / 100.0) {
            let found = cdf_and_density(z).0;
            assert!((found / plain_cdf(z) - 1.0).abs() < 1e-12, "{z}: {found}");
        }
        assert!(cdf_and_density(f64::NAN).0.is_nan());
    }
}
