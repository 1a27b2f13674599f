//! Sixteen `f64` values treated as one, on the vector unit that is found at run time.
//!
//! The number of lanes does not follow the hardware, so sums add up in the same order everywhere.
//! Sixteen is two AVX-512 registers or four of AVX2, and those two units give the same bits.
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

/// Evaluates `$body` with `$simd` bound to the vector unit. On x86 it is compiled once for each [`Unit`].
macro_rules! vectorised {
    ($simd:ident => $body:expr) => {{
        #[cfg(target_arch = "x86_64")]
        let result = {
            use $crate::math::lanes::Unit;
            match Unit::best() {
                Unit::Avx512($simd) => $crate::math::lanes::vectorised!(on $simd => $body),
                Unit::Avx2($simd) => $crate::math::lanes::vectorised!(on $simd => $body),
                Unit::Baseline($simd) => $crate::math::lanes::vectorised!(on $simd => $body),
            }
        };
        #[cfg(not(target_arch = "x86_64"))]
        let result = fearless_simd::dispatch!(fearless_simd::Level::new(), $simd => $body);
        result
    }};
    (on $simd:ident => $body:expr) => {
        fearless_simd::Simd::vectorize(
            $simd,
            #[inline(always)]
            || $body,
        )
    };
}
pub(crate) use vectorised;

#[cfg(target_arch = "x86_64")]
pub(crate) enum Unit {
    Avx512(fearless_simd::Avx512),
    Avx2(fearless_simd::Avx2),
    /// It has no fused multiply-add, and so rounds otherwise.
    Baseline(fearless_simd::Sse2),
}

#[cfg(target_arch = "x86_64")]
impl Unit {
    pub fn best() -> Self {
        let level = fearless_simd::Level::new();
        #[cfg(test)]
        let widest = WIDEST_REGISTER.get();
        #[cfg(not(test))]
        let widest = 512;
        match (level.as_avx512(), level.as_avx2(), level.as_sse2()) {
            (Some(simd), ..) if widest >= 512 => Self::Avx512(simd),
            (_, Some(simd), _) if widest >= 256 => Self::Avx2(simd),
            (.., simd) => Self::Baseline(simd.expect("SSE2 is part of x86-64")),
        }
    }
}

/// Inlines `work`, except on x86's baseline. Eight registers to a value make that copy of a kernel by far the
/// slowest to compile, and it needs no inlining to get its instructions.
#[inline(always)]
pub(super) fn inlined_above_baseline<S: Simd, T>(work: impl FnOnce() -> T) -> T {
    #[inline(never)]
    fn called<T>(work: impl FnOnce() -> T) -> T {
        work()
    }
    if const { cfg!(target_arch = "x86_64") && size_of::<S::f64s>() == 16 } { called(work) } else { work() }
}

#[cfg(test)]
thread_local! {
    /// In bits.
    static WIDEST_REGISTER: std::cell::Cell<u32> = const { std::cell::Cell::new(512) };
}

/// Only the kernels that `work` calls on this thread are switched.
#[cfg(all(test, target_arch = "x86_64"))]
fn with_registers_up_to<T>(bits: u32, work: impl FnOnce() -> T) -> T {
    let before = WIDEST_REGISTER.replace(bits);
    let result = work();
    WIDEST_REGISTER.set(before);
    result
}

/// What `work` gives under each way of rounding that this processor has: that of its best unit, and then
/// the baseline's.
#[cfg(test)]
pub(crate) fn at_every_level<T>(mut work: impl FnMut() -> T) -> Vec<T> {
    let mut results = vec![work()];
    #[cfg(target_arch = "x86_64")]
    if !matches!(Unit::best(), Unit::Baseline(_)) {
        results.push(with_registers_up_to(128, work));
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

    /// As `sum`, in another order that has a shorter chain.
    #[inline(always)]
    pub fn quick_sum(self) -> f64 {
        let mut sums = [0.0; LANES / 2];
        (self.0 + self.1).store_slice(&mut sums);
        ((sums[0] + sums[4]) + (sums[2] + sums[6])) + ((sums[1] + sums[5]) + (sums[3] + sums[7]))
    }

    #[inline(always)]
    pub fn least(self) -> f64 {
        self.to_array().into_iter().fold(f64::INFINITY, f64::min)
    }

    #[inline(always)]
    pub fn largest(self) -> f64 {
        self.to_array().into_iter().fold(f64::NEG_INFINITY, f64::max)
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
    use crate::math::random::{Generator, normal, stream};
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

    /// They fill more than one batch, and end within a vector.
    const DAYS: usize = 303;

    fn related_series(names: &[&str], days: usize, rng: &mut Generator) -> Returns {
        let common: Vec<f64> = (0..days).map(|_| normal(rng)).collect();
        Returns::new(names.iter().map(|&name| (name, common.iter().map(|x| x + normal(rng)).collect())))
            .unwrap()
    }

    fn points_near_start(model: &Model, count: usize, rng: &mut Generator) -> Vec<Vec<f64>> {
        let start = model.starts().remove(0);
        let near = (0..count).map(|_| start.iter().map(|x| x + 0.05 * normal(rng)).collect::<Vec<f64>>());
        near.filter(|at| model.log_prior(at).is_finite()).collect()
    }

    /// A run may be begun on one of them and resumed on the other. Without AVX-512 there is nothing to compare.
    #[test]
    #[cfg(target_arch = "x86_64")]
    fn avx512_gives_the_bits_of_avx2() {
        assert!(!with_registers_up_to(256, || matches!(Unit::best(), Unit::Avx512(_))));
        let mut rng = stream(1, "units", 0);
        let of_pair = "ar1-garch-t-gaussian ar1-gjr-sstd-t zero-egarch-ged-frank zero-aparch-jsu-clayton90 \
            arma1.1-figarch-sged-gumbel180 zero-tgarch-normal-bb1 zero-const-std-bb7 zero-const-t-sjc \
            zero-const-t-t+adcc zero-const-t-t+gas zero-const-t-gumbel+gas zero-const-t-clayton+switching";
        let of_three = "zero-const-t-t zero-const-t-frank zero-const-t-clayton zero-const-t-gumbel";
        let cases = [
            (&["a", "b"][..], DAYS, of_pair),
            (&["a", "b", "c"], DAYS, of_three),
            (&["a"], 1500, "zero-figarch-t"),
        ];
        for (names, days, ids) in cases {
            let returns = related_series(names, days, &mut rng);
            for id in ids.split(' ') {
                let model = Model::new(&returns, id).unwrap();
                let points = points_near_start(&model, 40, &mut rng);
                let bits = |at: &Vec<f64>| model.log_likelihood(at, &mut model.scratch()).to_bits();
                let all = || Vec::from_iter(points.iter().map(bits));
                assert!(!points.is_empty() && all() == with_registers_up_to(256, all), "{id}");
            }
        }
    }

    /// Processors without AVX2 take the last copy of every kernel, which no other test reaches.
    #[test]
    fn every_level_gives_the_plain_likelihood() {
        let mut rng = stream(1, "levels", 0);
        let returns = related_series(&["a", "b"], DAYS, &mut rng);
        let copulas = "independence gaussian t frank clayton gumbel180 bb1 bb7 sjc".split(' ');
        let margins = ["arma1.1-gjr-sstd-t", "const-garch2.1-normal-gumbel"].map(String::from);
        for id in copulas.map(|copula| format!("ar1-garch-t-{copula}")).chain(margins) {
            let model = Model::new(&returns, &id).unwrap();
            let points = points_near_start(&model, 80, &mut rng);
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
