//! Branch-free `exp`, `ln` and polynomials on [`Lanes`], good to about 1e-14.
//!
//! None of these checks its range, and outside it they return finite nonsense. A caller bounds its
//! arguments beforehand, and falls back to scalar code when it cannot.

use std::f64::consts::{LN_2, LOG2_E};

use super::lanes::{Bits, Lanes, Operand, Simd, inlined_above_baseline};

/// Arguments of `exp` up to this size leave room for a few products before anything overflows.
pub(crate) const SAFE_EXPONENT: f64 = 600.0;

const TWO_TO_52: f64 = (1u64 << 52) as f64;
const EXPONENT_BIAS: f64 = 1023.0;
const MANTISSA: u64 = (1 << 52) - 1;

/// Chebyshev fit of `(e^r - 1 - r) / r²` for `|r| <= ln(2) / 2`.
const EXP_REMAINDER: [f64; 9] = [
    0.5,
    0.166_666_666_666_482_92,
    0.041_666_666_666_651_36,
    0.008_333_333_353_726_484,
    0.001_388_888_890_587_911_6,
    0.000_198_412_087_383_569_9,
    2.480_153_639_353_969_4e-5,
    2.762_511_234_813_209_3e-6,
    2.761_380_417_063_004e-7,
];

/// `2 atanh(s) / s` in powers of `s²`, a Chebyshev fit for `|s| <= 1/5`.
const ATANH_QUOTIENT: [f64; 7] = [
    2.0,
    0.666_666_666_666_365_2,
    0.400_000_000_541_025,
    0.285_714_128_709_421_53,
    0.222_238_839_776_157,
    0.181_026_986_945_616_75,
    0.171_010_900_355_356_52,
];

impl<S: Simd> Lanes<S> {
    /// Coefficients run from the constant up. Horner's rule in the square halves the chain of
    /// dependent operations, which is what limits the speed.
    #[inline(always)]
    pub fn polynomial(self, coefficients: &[f64]) -> Self {
        inlined_above_baseline::<S, _>(
            #[inline(always)]
            || {
                let (mut value, pairs) = match coefficients.as_chunks::<2>() {
                    (pairs, [highest]) => (Self::splat(self.simd(), *highest), pairs),
                    ([pairs @ .., [even, odd]], _) => (self.mul_add(*odd, *even), pairs),
                    _ => return Self::splat(self.simd(), 0.0),
                };
                let square = self * self;
                for &[even, odd] in pairs.iter().rev() {
                    value = value.mul_add(square, self.mul_add(odd, even));
                }
                value
            },
        )
    }

    /// `(2^k, e^r - 1)` where `self = k ln 2 + r`.
    #[inline(always)]
    fn reduced_exp(self) -> (Self, Self) {
        // Adding this rounds to an integer, and leaves it, biased, in the low bits.
        const ROUNDER: f64 = 1.5 * TWO_TO_52 + EXPONENT_BIAS;
        inlined_above_baseline::<S, _>(
            #[inline(always)]
            || {
                let rounded = self.mul_add(LOG2_E, ROUNDER);
                let rest = (rounded - ROUNDER).mul_add(-LN_2, self);
                (
                    rounded.bits().into_exponent().lanes(),
                    rest.polynomial(&EXP_REMAINDER).mul_add(rest * rest, rest),
                )
            },
        )
    }

    /// For arguments within ±708, as is `exp_m1`.
    #[inline(always)]
    pub fn exp(self) -> Self {
        let (power, rest) = self.reduced_exp();
        rest.mul_add(power, power)
    }

    #[inline(always)]
    pub fn exp_m1(self) -> Self {
        let (power, rest) = self.reduced_exp();
        rest.mul_add(power, power - 1.0)
    }

    /// `(e^x, 1 - e^x)`, each to full relative precision.
    #[inline(always)]
    pub fn exp_and_complement(self) -> (Self, Self) {
        let (power, rest) = self.reduced_exp();
        (rest.mul_add(power, power), rest.mul_add(-power, 1.0 - power))
    }

    /// `ln((head + self) / denominator)` in one division, without rounding the sum first: where
    /// `head` equals `denominator` it keeps the precision of `ln_1p`. The sum, the denominator and
    /// their ratio must be normal and positive.
    #[inline(always)]
    pub fn ln_of_sum_over(self, head: impl Operand<S>, denominator: impl Operand<S>) -> Self {
        let (head, denominator) = (head.lanes(self.simd()), denominator.lanes(self.simd()));
        inlined_above_baseline::<S, _>(
            #[inline(always)]
            || {
                let numerator = head + self;
                let (power, nearby) = nearest_power_of_two(numerator, denominator);
                atanh_series(power, ((head - nearby) + self) / (numerator + nearby))
            },
        )
    }

    /// `ln(self / denominator)` in one division.
    #[inline(always)]
    pub fn ln_over(self, denominator: Self) -> Self {
        inlined_above_baseline::<S, _>(
            #[inline(always)]
            || {
                let (power, nearby) = nearest_power_of_two(self, denominator);
                atanh_series(power, (self - nearby) / (self + nearby))
            },
        )
    }

    #[inline(always)]
    pub fn ln(self) -> Self {
        self.ln_over(Self::splat(self.simd(), 1.0))
    }

    /// `ln(1 - e^self)`, for arguments from -708 to just below zero.
    #[inline(always)]
    pub fn ln_complement(self) -> Self {
        let (power, rest) = self.reduced_exp();
        // Close to zero the complement is exact as a whole, and further out as one less the power.
        let far = power - 0.75;
        (-power * far.if_negative(rest + 1.0, rest)).ln_of_sum_over(far.if_negative(1.0, 0.0), 1.0)
    }

    #[inline(always)]
    pub fn ln_1p(self) -> Self {
        self.ln_of_sum_over(1.0, 1.0)
    }

    #[inline(always)]
    pub fn asinh(self) -> Self {
        let size = (self.abs() + self * self / (self.mul_add(self, 1.0).sqrt() + 1.0)).ln_1p();
        self.if_negative(-size, size)
    }
}

/// `k` and `denominator * 2^k`, such that the latter is within a factor 3/2 of `numerator`. A
/// float's bits are a piecewise linear logarithm, so their difference gives `k` without a division.
#[inline(always)]
fn nearest_power_of_two<S: Simd>(numerator: Lanes<S>, denominator: Lanes<S>) -> (Lanes<S>, Lanes<S>) {
    let ratio = numerator.bits().minus(denominator.bits()).offset(1.5f64.to_bits());
    let power = ratio.exponent().or(TWO_TO_52.to_bits()).lanes() - (TWO_TO_52 + EXPONENT_BIAS);
    (power, denominator * ratio.and(!MANTISSA).lanes())
}

#[inline(always)]
fn atanh_series<S: Simd>(power: Lanes<S>, s: Lanes<S>) -> Lanes<S> {
    (s * s).polynomial(&ATANH_QUOTIENT).mul_add(s, power * LN_2)
}

/// A sum of logarithms, kept as a running product whose exponent is counted apart.
pub(crate) struct LogSum<S: Simd> {
    mantissa: Lanes<S>,
    exponents: Bits<S>,
    factors: usize,
    least: Lanes<S>,
    /// The plain sum, which any NaN or huge factor spoils.
    witness: Lanes<S>,
}

impl<S: Simd> LogSum<S> {
    const LARGEST: f64 = 1e300;

    #[inline(always)]
    pub fn new(simd: S) -> Self {
        let (zero, one) = (Lanes::splat(simd, 0.0), Lanes::splat(simd, 1.0));
        Self { mantissa: one, exponents: zero.bits(), factors: 0, least: one, witness: zero }
    }

    /// Adds `ln(factor)`.
    #[inline(always)]
    pub fn add(&mut self, factor: Lanes<S>) {
        let product = (self.mantissa * factor).bits();
        self.exponents = self.exponents.plus(product.exponent());
        self.mantissa = product.and(MANTISSA).or(1f64.to_bits()).lanes();
        self.factors += 1;
        self.least = self.least.min(factor);
        self.witness += factor;
    }

    /// The sum over all lanes, or NaN if a factor lay outside 1e-300 to 1e300.
    #[inline(always)]
    pub fn total(self) -> f64 {
        if !(self.least.least() > 1.0 / Self::LARGEST && self.witness.sum() < Self::LARGEST) {
            return f64::NAN;
        }
        let bias = TWO_TO_52 + EXPONENT_BIAS * self.factors as f64;
        let powers = self.exponents.or(TWO_TO_52.to_bits()).lanes() - bias;
        powers.sum() * LN_2 + self.mantissa.ln().sum()
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::math::lanes::{LANES, vectorised};

    macro_rules! on_lanes {
        ($x:ident => $body:expr) => {
            vectorised!(simd => {
                let $x = Lanes::splat(simd, $x);
                $body.least()
            })
        };
    }

    fn agree(actual: f64, expected: f64) -> bool {
        (actual - expected).abs() <= 1e-13 * expected.abs()
    }

    proptest! {
        #![proptest_config(crate::math::random::seeded())]

        #[test]
        fn exponentials_match_the_standard_library(magnitude in -40.0..6.55f64, negative: bool) {
            let x = if negative { -magnitude.exp() } else { magnitude.exp() };
            prop_assert!(agree(on_lanes!(x => x.exp()), x.exp()));
            prop_assert!(agree(on_lanes!(x => x.exp_m1()), x.exp_m1()));
            prop_assert!(agree(on_lanes!(x => x.exp_and_complement().1), -x.exp_m1()));
            let x = -x.abs();
            prop_assert!(agree(on_lanes!(x => x.ln_complement()), crate::math::logs::ln_complement(x)));
        }

        #[test]
        fn logarithms_match_the_standard_library(magnitude in -690.0..690.0f64, small in -0.999..3.0f64) {
            let x = magnitude.exp();
            prop_assert!(agree(on_lanes!(x => x.ln()), x.ln()));
            prop_assert!(agree(on_lanes!(x => x.ln_1p()), x.ln_1p()));
            prop_assert!(agree(on_lanes!(small => small.ln_1p()), small.ln_1p()));
        }
    }

    fn log_sum(factors: &[f64]) -> f64 {
        vectorised!(simd => {
            let mut sum = LogSum::new(simd);
            for &factor in factors {
                sum.add(Lanes::splat(simd, factor));
            }
            sum.total() / LANES as f64
        })
    }

    #[test]
    fn a_log_sum_outlasts_overflow_and_owns_up_to_bad_factors() {
        assert!(agree(log_sum(&[1e250; 40]), 40.0 * 1e250f64.ln()));
        assert!(agree(log_sum(&[1e-250, 3.0, 1e-250]), 3f64.ln() + 2.0 * 1e-250f64.ln()));
        for bad in [0.0, -1.0, 1e-310, f64::INFINITY, f64::NAN] {
            assert!(log_sum(&[2.0, bad, 2.0]).is_nan(), "{bad}");
        }
    }
}
