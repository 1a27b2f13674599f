//! Sixteen `f64` values treated as one, on the vector unit that is found at run time.
//!
//! The number of lanes does not follow the hardware, so sums add up in the same order everywhere.
//! Sixteen is four AVX2 registers: enough independent work to hide the latency of a polynomial.
//!
//! A kernel is a function generic over `S: Simd`, called through [`vectorised!`]. It and all that it
//! calls must be `#[inline(always)]`, closures included, or they are compiled without the vector
//! instructions and run several times slower.

use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub};

pub(crate) use fearless_simd::Simd;
use fearless_simd::prelude::*;
use fearless_simd::{f64x8, u64x8};

pub(crate) const LANES: usize = 16;

/// `length` rounded up to whole vectors.
pub(crate) fn padded(length: usize) -> usize {
    length.next_multiple_of(LANES)
}

/// Evaluates `$body` with `$simd` bound to the vector unit.
///
/// On x86 there are two copies, AVX2 with fused multiply-add and the baseline. A third for AVX-512
/// would lengthen every build, and processors that have it run the AVX2 copy.
macro_rules! vectorised {
    ($simd:ident => $body:expr) => {{
        let level = fearless_simd::Level::new();
        #[cfg(target_arch = "x86_64")]
        let result = match ($crate::math::lanes::avx2(level), level.as_sse2()) {
            (Some($simd), _) => fearless_simd::Simd::vectorize(
                $simd,
                #[inline(always)]
                || $body,
            ),
            (None, Some($simd)) => fearless_simd::Simd::vectorize(
                $simd,
                #[inline(always)]
                || $body,
            ),
            (None, None) => unreachable!("SSE2 is part of x86-64"),
        };
        #[cfg(not(target_arch = "x86_64"))]
        let result = fearless_simd::dispatch!(level, $simd => $body);
        result
    }};
}
pub(crate) use vectorised;

#[cfg(target_arch = "x86_64")]
#[inline(always)]
pub(crate) fn avx2(level: fearless_simd::Level) -> Option<fearless_simd::Avx2> {
    #[cfg(test)]
    if KEEPS_TO_BASELINE.get() {
        return None;
    }
    level.as_avx2()
}

#[cfg(test)]
thread_local! {
    static KEEPS_TO_BASELINE: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
}

/// What `work` gives on each copy of the kernels that this processor can run: the best, and then
/// the baseline. Only the kernels that it calls on this thread are switched.
#[cfg(test)]
pub(crate) fn at_every_level<T>(mut work: impl FnMut() -> T) -> Vec<T> {
    let mut results = vec![work()];
    #[cfg(target_arch = "x86_64")]
    if avx2(fearless_simd::Level::new()).is_some() {
        KEEPS_TO_BASELINE.set(true);
        results.push(work());
        KEEPS_TO_BASELINE.set(false);
    }
    results
}

#[derive(Clone, Copy)]
pub(crate) struct Lanes<S: Simd>(f64x8<S>, f64x8<S>);

/// The bit patterns of [`Lanes`], with wrapping arithmetic.
#[derive(Clone, Copy)]
pub(crate) struct Bits<S: Simd>(u64x8<S>, u64x8<S>);

/// A vector, or a number that stands in every lane.
pub(crate) trait Operand<S: Simd>: Copy {
    fn lanes(self, simd: S) -> Lanes<S>;
}

impl<S: Simd> Operand<S> for Lanes<S> {
    #[inline(always)]
    fn lanes(self, _: S) -> Self {
        self
    }
}

impl<S: Simd> Operand<S> for f64 {
    #[inline(always)]
    fn lanes(self, simd: S) -> Lanes<S> {
        Lanes::splat(simd, self)
    }
}

impl<S: Simd> Lanes<S> {
    #[inline(always)]
    pub fn splat(simd: S, value: f64) -> Self {
        let half = f64x8::splat(simd, value);
        Self(half, half)
    }

    /// The values from `at` on.
    #[inline(always)]
    pub fn load(simd: S, values: &[f64], at: usize) -> Self {
        let (low, high) = values[at..at + LANES].split_at(LANES / 2);
        Self(f64x8::from_slice(simd, low), f64x8::from_slice(simd, high))
    }

    #[inline(always)]
    pub fn store(self, values: &mut [f64], at: usize) {
        let (low, high) = values[at..at + LANES].split_at_mut(LANES / 2);
        self.0.store_slice(low);
        self.1.store_slice(high);
    }

    #[inline(always)]
    pub fn simd(self) -> S {
        self.0.simd
    }

    /// `self * factor + term`, fused where the hardware can.
    #[inline(always)]
    pub fn mul_add(self, factor: impl Operand<S>, term: impl Operand<S>) -> Self {
        let (factor, term) = (factor.lanes(self.simd()), term.lanes(self.simd()));
        Self(self.0.mul_add(factor.0, term.0), self.1.mul_add(factor.1, term.1))
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        Self(self.0.sqrt(), self.1.sqrt())
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        Self(self.0.abs(), self.1.abs())
    }

    /// Unspecified in a lane that holds NaN, as is `max`.
    #[inline(always)]
    pub fn min(self, other: impl Operand<S>) -> Self {
        let other = other.lanes(self.simd());
        Self(self.0.min(other.0), self.1.min(other.1))
    }

    #[inline(always)]
    pub fn max(self, other: impl Operand<S>) -> Self {
        let other = other.lanes(self.simd());
        Self(self.0.max(other.0), self.1.max(other.1))
    }

    /// `negative` in the lanes where `self` is below zero, and `otherwise` in the rest.
    #[inline(always)]
    pub fn if_negative(self, negative: impl Operand<S>, otherwise: impl Operand<S>) -> Self {
        let (negative, otherwise) = (negative.lanes(self.simd()), otherwise.lanes(self.simd()));
        Self(
            self.0.simd_lt(0.0).select(negative.0, otherwise.0),
            self.1.simd_lt(0.0).select(negative.1, otherwise.1),
        )
    }

    #[inline(always)]
    pub fn to_array(self) -> [f64; LANES] {
        let mut values = [0.0; LANES];
        self.store(&mut values, 0);
        values
    }

    #[inline(always)]
    pub fn sum(self) -> f64 {
        self.to_array().iter().sum()
    }

    #[inline(always)]
    pub fn least(self) -> f64 {
        self.to_array().into_iter().fold(f64::INFINITY, f64::min)
    }

    #[inline(always)]
    pub fn bits(self) -> Bits<S> {
        Bits(self.0.bitcast(), self.1.bitcast())
    }
}

macro_rules! arithmetic {
    ($($operation:ident $method:ident),*) => {$(
        impl<S: Simd, O: Operand<S>> $operation<O> for Lanes<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: O) -> Self {
                let other = other.lanes(self.simd());
                Self(self.0.$method(other.0), self.1.$method(other.1))
            }
        }

        impl<S: Simd> $operation<Lanes<S>> for f64 {
            type Output = Lanes<S>;
            #[inline(always)]
            fn $method(self, other: Lanes<S>) -> Lanes<S> {
                Lanes::splat(other.simd(), self).$method(other)
            }
        }
    )*};
}
arithmetic!(Add add, Sub sub, Mul mul, Div div);

impl<S: Simd> AddAssign for Lanes<S> {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl<S: Simd> Neg for Lanes<S> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self(-self.0, -self.1)
    }
}

impl<S: Simd> Bits<S> {
    const MANTISSA_WIDTH: u32 = 52;

    #[inline(always)]
    pub fn lanes(self) -> Lanes<S> {
        Lanes(self.0.bitcast(), self.1.bitcast())
    }

    #[inline(always)]
    pub fn plus(self, other: Self) -> Self {
        Self(self.0 + other.0, self.1 + other.1)
    }

    #[inline(always)]
    pub fn minus(self, other: Self) -> Self {
        Self(self.0 - other.0, self.1 - other.1)
    }

    #[inline(always)]
    pub fn offset(self, amount: u64) -> Self {
        Self(self.0 + amount, self.1 + amount)
    }

    #[inline(always)]
    pub fn and(self, mask: u64) -> Self {
        Self(self.0 & mask, self.1 & mask)
    }

    #[inline(always)]
    pub fn or(self, mask: u64) -> Self {
        Self(self.0 | mask, self.1 | mask)
    }

    /// The exponent field as an integer.
    #[inline(always)]
    pub fn exponent(self) -> Self {
        Self(self.0 >> Self::MANTISSA_WIDTH, self.1 >> Self::MANTISSA_WIDTH)
    }

    /// The low bits moved into the exponent field.
    #[inline(always)]
    pub fn into_exponent(self) -> Self {
        Self(self.0 << Self::MANTISSA_WIDTH, self.1 << Self::MANTISSA_WIDTH)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::elementary::LogSum;
    use crate::math::random::{normal, stream};
    use crate::{Model, Returns, Target};

    /// `(1 + e)(1 - e) - 1` is `-e²` when the product is not rounded first, and otherwise zero.
    #[test]
    #[cfg(target_arch = "x86_64")]
    fn the_last_level_is_the_one_without_fused_multiply_add() {
        let e = 0.5f64.powi(30);
        let found = at_every_level(
            || vectorised!(simd => Lanes::splat(simd, 1.0 + e).mul_add(1.0 - e, -1.0).least()),
        );
        let has_avx2 = fearless_simd::Level::new().as_avx2().is_some();
        assert_eq!(found, if has_avx2 { vec![-e * e, 0.0] } else { vec![0.0] });
    }

    /// Every lane holds another value, so that one which is lost or misplaced shows.
    #[test]
    fn every_level_agrees_with_scalar_arithmetic_lane_by_lane() {
        let values: [f64; LANES] = std::array::from_fn(|lane| (-1.7f64).powi(lane as i32 - 8));
        macro_rules! check {
            ($x:ident => $vector:expr, $scalar:expr) => {
                let expected = values.map(|$x| $scalar);
                let on_lanes = || {
                    vectorised!(simd => {
                        let $x = Lanes::load(simd, &values, 0);
                        $vector.to_array()
                    })
                };
                for found in at_every_level(on_lanes) {
                    let agree = found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= 1e-13 * b.abs());
                    assert!(agree, "{}: {found:?}", stringify!($scalar));
                }
            };
        }
        check!(x => (-x).mul_add(x, 3.0) / (x - 0.5), (3.0 - x * x) / (x - 0.5));
        check!(x => x.min(2.0).max(-1.0).abs().sqrt(), x.clamp(-1.0, 2.0).abs().sqrt());
        check!(x => x.if_negative(2.0, x), if x < 0.0 { 2.0 } else { x });
        check!(x => x.exp(), x.exp());
        check!(x => x.exp_m1(), x.exp_m1());
        check!(x => x.abs().ln_1p(), x.abs().ln_1p());
        check!(x => (x * x * 3.0).ln(), (x * x * 3.0).ln());

        let sum_of_logs = || {
            vectorised!(simd => {
                let mut sum = LogSum::new(simd);
                sum.add(Lanes::load(simd, &values, 0).abs());
                sum.total()
            })
        };
        assert!(at_every_level(sum_of_logs).iter().all(|sum| (sum + 8.0 * 1.7f64.ln()).abs() < 1e-13));
    }

    /// Processors without AVX2 take the second copy of every kernel, which no other test reaches.
    #[test]
    fn every_level_gives_the_plain_likelihood() {
        let mut rng = stream(1, "levels", 0);
        let common: Vec<f64> = (0..203).map(|_| normal(&mut rng)).collect();
        let series = ["a", "b"].map(|name| (name, common.iter().map(|x| x + normal(&mut rng)).collect()));
        let returns = Returns::new(series).unwrap();
        let copulas = "independence gaussian t frank clayton gumbel180 bb1 bb7 sjc".split(' ');
        let margins = ["arma1.1-gjr-sstd-t", "const-garch2.1-normal-gumbel"].map(String::from);
        for id in copulas.map(|copula| format!("ar1-garch-t-{copula}")).chain(margins) {
            let model = Model::new(&returns, &id).unwrap();
            let start = model.starts().remove(0);
            let near =
                (0..80).map(|_| start.iter().map(|x| x + 0.05 * normal(&mut rng)).collect::<Vec<f64>>());
            let points: Vec<Vec<f64>> = near.filter(|at| model.log_prior(at).is_finite()).collect();
            let plain: Vec<f64> =
                points.iter().map(|at| model.daily_log_likelihoods(at).iter().sum()).collect();
            let levels: Vec<Vec<f64>> = at_every_level(|| {
                points.iter().map(|at| model.log_likelihood(at, &mut model.scratch())).collect()
            });
            for (found, plain) in levels.iter().flat_map(|level| level.iter().zip(&plain)) {
                assert!((found - plain).abs() < 1e-8, "{id}: {found} against {plain}");
            }
            // A kernel that gives up hands over to the plain code, whose bits would then come back.
            assert!(levels.iter().all(|level| *level != plain), "{id} took the plain path");
            assert!(levels.windows(2).all(|pair| pair[0] != pair[1]), "{id} took one level twice");
        }
    }
}
