//! The tail and the quantile of Student's t on [`Lanes`], good to about 1e-11.
//!
//! Each is an elementary factor times a polynomial whose coefficients depend on the degrees of
//! freedom. The coefficients are themselves interpolated, from [`Student`], once per octave of `nu`.

use std::f64::consts::LN_2;
use std::sync::OnceLock;

use super::chebyshev;
use super::lanes::{LANES, Lanes, Simd, vectorised};
use super::logs::Probability;
use super::student::Student;

/// The kernels are accurate for tails down to this. Callers treat rarer points one by one.
pub(crate) const SMALLEST_TAIL: f64 = 1e-15;

/// Octaves from `nu = 2`; the last reaches to the normal.
const OCTAVES: usize = 9;
const NODES_PER_OCTAVE: usize = 14;

/// A polynomial with `N` coefficients for every `nu >= 2`.
struct PolynomialTable<const N: usize> {
    octaves: [OnceLock<[[f64; N]; NODES_PER_OCTAVE]>; OCTAVES],
    /// What the polynomial is to equal at a point of `[-1, 1]`.
    function: fn(&Student, f64) -> f64,
}

impl<const N: usize> PolynomialTable<N> {
    const fn new(function: fn(&Student, f64) -> f64) -> Self {
        Self { octaves: [const { OnceLock::new() }; OCTAVES], function }
    }

    fn coefficients(&self, eta: f64) -> [f64; N] {
        let octave = ((-eta.log2() - 1.0) as usize).min(OCTAVES - 1);
        let highest = 0.5 / (1 << octave) as f64;
        let radius = if octave + 1 == OCTAVES { 0.5 } else { 0.25 } * highest;
        let middle = highest - radius;
        let table = self.octaves[octave].get_or_init(|| {
            let at_nodes = chebyshev::nodes::<NODES_PER_OCTAVE>().map(|node| {
                let law = Student::new(1.0 / (middle + radius * node));
                chebyshev::powers(chebyshev::series(
                    chebyshev::nodes::<N>().map(|x| (self.function)(&law, x)),
                ))
            });
            let by_power: [_; N] =
                std::array::from_fn(|power| chebyshev::series(at_nodes.map(|row| row[power])));
            std::array::from_fn(|order| by_power.map(|series| series[order]))
        });
        let position = (eta - middle) / radius;
        let (mut sum, mut previous, mut current) = ([0.0; N], position, 1.0);
        for row in table {
            sum.iter_mut().zip(row).for_each(|(sum, coefficient)| *sum += coefficient * current);
            (previous, current) = (current, 2.0 * position * current - previous);
        }
        sum
    }
}

/// The linear map from an interval onto `[-1, 1]`.
#[derive(Clone, Copy)]
struct Onto {
    slope: f64,
    intercept: f64,
}

impl Onto {
    fn new(low: f64, high: f64) -> Self {
        Self { slope: 2.0 / (high - low), intercept: -(high + low) / (high - low) }
    }

    fn back(self, x: f64) -> f64 {
        (x - self.intercept) / self.slope
    }
}

/// `P(T > |x|) = exp(-deviance / 2) r g(r)`, where `r = 1 / (5 + |x| / sqrt(1 + x²/nu))`.
pub(crate) struct TailKernel {
    onto: Onto,
    coefficients: [f64; 15],
}

impl TailKernel {
    const SHIFT: f64 = 5.0;
    /// Beyond this deviance every tail is below [`SMALLEST_TAIL`].
    const DEEPEST: f64 = 72.0;

    /// For `nu >= 2`.
    pub fn new(law: &Student) -> Self {
        static TABLE: PolynomialTable<15> = PolynomialTable::new(|law, position| {
            let r = TailKernel::onto(law).back(position);
            let bounded = 1.0 / r - TailKernel::SHIFT;
            let ln_x = bounded.ln() - 0.5 * (-law.eta * bounded * bounded).ln_1p();
            (law.ln_tail(ln_x) + 0.5 * law.deviance(ln_x)).exp() / r
        });
        Self { onto: Self::onto(law), coefficients: TABLE.coefficients(law.eta) }
    }

    fn onto(law: &Student) -> Onto {
        let squared =
            if law.eta == 0.0 { Self::DEEPEST } else { -(-Self::DEEPEST * law.eta).exp_m1() / law.eta };
        Onto::new(1.0 / (Self::SHIFT + squared.sqrt()), 1.0 / Self::SHIFT)
    }

    /// `r` at `|x| = size / sqrt(h)`, given `spread = h + size²/nu`.
    #[inline(always)]
    pub fn argument<S: Simd>(size: Lanes<S>, spread: Lanes<S>) -> Lanes<S> {
        let root = spread.sqrt();
        root / root.mul_add(Self::SHIFT, size)
    }

    /// Past the accurate range the result is still below [`SMALLEST_TAIL`].
    #[inline(always)]
    pub fn tail<S: Simd>(&self, r: Lanes<S>, deviance: Lanes<S>) -> Lanes<S> {
        let factor = r.mul_add(self.onto.slope, self.onto.intercept).polynomial(&self.coefficients);
        (deviance.min(Self::DEEPEST) * -0.5).exp() * (r * factor)
    }
}

/// The root of the deviance at the quantile is `(1 - 2p) v f(1/v)`, where
/// `v = sqrt(4 - ln(4 p (1 - p)))`. For the normal that root is the quantile itself.
pub(crate) struct QuantileKernel {
    eta: f64,
    onto: Onto,
    coefficients: [f64; 26],
}

impl QuantileKernel {
    const SHIFT: f64 = 4.0;

    /// For `nu >= 2`.
    pub fn new(law: &Student) -> Self {
        static TABLE: PolynomialTable<26> = PolynomialTable::new(|law, position| {
            let v = 1.0 / QuantileKernel::onto().back(position);
            let depth = v * v - QuantileKernel::SHIFT;
            let centre = (-(-depth).exp_m1()).sqrt();
            let ln_tail = -depth - LN_2 - centre.ln_1p();
            law.deviance(law.ln_tail_quantile(ln_tail)).sqrt() / (centre * v)
        });
        Self { eta: law.eta, onto: Self::onto(), coefficients: TABLE.coefficients(law.eta) }
    }

    fn onto() -> Onto {
        Onto::new(1.0 / (Self::SHIFT - (4.0 * SMALLEST_TAIL).ln()).sqrt(), 1.0 / Self::SHIFT.sqrt())
    }

    /// The quantile at a signed tail, and its deviance.
    #[inline(always)]
    pub fn quantile<S: Simd>(&self, signed_tail: Lanes<S>) -> (Lanes<S>, Lanes<S>) {
        let root = self.root(signed_tail, Self::argument(signed_tail));
        (if self.eta == 0.0 { root } else { self.quantile_at(root) }, root * root)
    }

    /// The same for whole columns, a step at a time. It gives the deviances' signed roots, and leaves out the
    /// normal law's quantiles, which equal them.
    pub fn fill(&self, signed_tails: &[f64], roots: &mut [f64], quantiles: &mut [f64]) {
        let starts = || (0..signed_tails.len()).step_by(LANES);
        vectorised!(simd => {
            for at in starts() {
                Self::argument(Lanes::load(simd, signed_tails, at)).store(roots, at);
            }
            for at in starts() {
                self.root(Lanes::load(simd, signed_tails, at), Lanes::load(simd, roots, at)).store(roots, at);
            }
            if self.eta != 0.0 {
                for at in starts() {
                    self.quantile_at(Lanes::load(simd, roots, at)).store(quantiles, at);
                }
            }
        });
    }

    /// `v`
    #[inline(always)]
    fn argument<S: Simd>(signed_tail: Lanes<S>) -> Lanes<S> {
        let p = signed_tail.abs();
        (Self::SHIFT - (p * p.mul_add(-4.0, 4.0)).ln()).sqrt()
    }

    #[inline(always)]
    fn root<S: Simd>(&self, signed_tail: Lanes<S>, v: Lanes<S>) -> Lanes<S> {
        let factor = (self.onto.slope / v + self.onto.intercept).polynomial(&self.coefficients);
        signed_tail.mul_add(2.0, signed_tail.if_negative(1.0, -1.0)) * v * factor
    }

    /// For a finite `nu`.
    #[inline(always)]
    fn quantile_at<S: Simd>(&self, root: Lanes<S>) -> Lanes<S> {
        let size = ((root * root * self.eta).exp_m1() * (1.0 / self.eta)).sqrt();
        root.if_negative(-size, size)
    }
}

/// Replaces each block of `values` by `kernel`'s result, and then each value that `is_rare` (given
/// the input and that result) by `exact`'s.
#[inline(always)]
pub(super) fn replace<S: Simd>(
    simd: S,
    values: &mut [f64],
    kernel: impl Fn(Lanes<S>) -> Lanes<S>,
    is_rare: impl Fn(f64, f64) -> bool,
    exact: impl Fn(f64) -> f64,
) {
    for block in values.chunks_mut(LANES) {
        let mut results = [0.5; LANES];
        results[..block.len()].copy_from_slice(block);
        kernel(Lanes::load(simd, &results, 0)).store(&mut results, 0);
        for (value, result) in block.iter_mut().zip(results) {
            *value = if is_rare(*value, result) { exact(*value) } else { result };
        }
    }
}

/// Whether a signed tail lies where the kernels are accurate.
pub(crate) fn is_ordinary(signed_tail: f64) -> bool {
    (SMALLEST_TAIL..=1.0 - SMALLEST_TAIL).contains(&signed_tail.abs())
}

/// Turns signed tails into quantiles.
pub(crate) fn quantiles_in_place(law: &Student, values: &mut [f64]) {
    let kernel = QuantileKernel::new(law);
    vectorised!(simd => replace(
        simd,
        values,
        #[inline(always)]
        |tails| kernel.quantile(tails).0,
        |tail, _| !is_ordinary(tail),
        |tail| law.quantile(Probability::from_signed_tail(tail)),
    ));
}

/// Turns points into signed tails.
pub(crate) fn signed_tails_in_place(law: &Student, values: &mut [f64]) {
    let kernel = TailKernel::new(law);
    vectorised!(simd => replace(
        simd,
        values,
        #[inline(always)]
        |x| {
            let squared = x * x;
            let deviance = if law.eta == 0.0 { squared } else { (squared * law.eta).ln_1p() * (1.0 / law.eta) };
            let tail = kernel.tail(TailKernel::argument(x.abs(), squared.mul_add(law.eta, 1.0)), deviance);
            x.if_negative(tail, -tail)
        },
        |_, tail| !is_ordinary(tail),
        |x| law.cdf(x).signed_tail(),
    ));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_kernels_match_the_scalar_law_in_every_octave() {
        let degrees =
            (0..60).map(|step| 2.0 * 1.13f64.powi(step)).chain([4.0, 512.0, 1e6, 1e15, f64::INFINITY]);
        for law in degrees.map(Student::new) {
            let tails: Vec<f64> =
                (0..300).map(|i| 0.4999 * (-0.13 * i as f64).exp() * (-1f64).powi(i)).collect();
            let exact: Vec<f64> =
                tails.iter().map(|&tail| law.quantile(Probability::from_signed_tail(tail))).collect();
            let (mut quantiles, mut recovered) = (tails.clone(), exact.clone());
            quantiles_in_place(&law, &mut quantiles);
            signed_tails_in_place(&law, &mut recovered);
            for i in 0..tails.len() {
                assert!(
                    (quantiles[i] / exact[i] - 1.0).abs() < 2e-10,
                    "{law:?} {} {}",
                    quantiles[i],
                    exact[i]
                );
                assert!(
                    (recovered[i] / tails[i] - 1.0).abs() < 1e-11,
                    "{law:?} {} {}",
                    recovered[i],
                    tails[i]
                );
            }
        }
    }
}
