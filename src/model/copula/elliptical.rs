//! What the Gaussian and the t copula share. The Gaussian is the t with `eta = 1/nu = 0`.

use nalgebra::{DMatrix, DVector};

use super::batch::stage;
use super::family::LogDensity;
use super::uniforms::Rotated;
use crate::math::lanes::{Lanes, Simd, vectorised};
use crate::math::logs::softplus;
use crate::math::random::{Generator, normal, student_factor};
use crate::math::student::Student;
use crate::math::student_lanes::{QuantileKernel, signed_tails_in_place};
use crate::model::prior::Correlation;

pub(super) struct Elliptical {
    law: Student,
    /// The correlation matrix's Cholesky factor; NaN if it has none.
    pub factor: DMatrix<f64>,
    /// The log density where every `u` is a half.
    pub ln_constant: f64,
    /// The same, were the series uncorrelated.
    ln_peak: f64,
}

/// Of a correlation matrix; NaN if it has none.
pub(super) fn cholesky_factor(correlations: &[f64], size: usize) -> DMatrix<f64> {
    let entry = |i: usize, j: usize| if i > j { correlations[Correlation::index(size, j, i)] } else { 1.0 };
    let factor = DMatrix::from_fn(size, size, entry).cholesky();
    factor.map_or_else(|| DMatrix::from_element(size, size, f64::NAN), |factor| factor.unpack())
}

impl Elliptical {
    pub fn new(correlations: &[f64], law: Student, size: usize) -> Self {
        let factor = cholesky_factor(correlations, size);
        let add = |(peak, constant): (f64, f64), k: usize| {
            let own = law.ln_peak_given(k);
            (peak + own, constant + (own - factor[(k, k)].ln()))
        };
        let (ln_peak, ln_constant) = (1..size).fold((0.0, 0.0), add);
        Self { law, factor, ln_constant, ln_peak }
    }

    /// Quicker than a new one, as it keeps what rests on the law alone.
    pub fn set_correlations(&mut self, correlations: &[f64]) {
        self.factor = cholesky_factor(correlations, self.factor.nrows());
        self.ln_constant =
            self.ln_peak - (1..self.factor.nrows()).map(|k| self.factor[(k, k)].ln()).sum::<f64>();
    }

    pub fn log_density(self) -> LogDensity {
        Box::new(move |day| {
            self.at_quantiles(&Vec::from_iter(day.iter().map(|&u| self.law.signed_ln_quantile(u))))
        })
    }

    /// Each quantile comes as its sign and the log of its size. Far out a quantile overflows, so the quadratic
    /// form is taken relative to the largest.
    pub fn at_quantiles(&self, quantiles: &[(f64, f64)]) -> f64 {
        let (eta, size) = (self.law.eta, self.factor.nrows());
        let ln_largest = quantiles.iter().map(|(_, ln_size)| *ln_size).fold(0.0, f64::max);
        let mut white = DVector::from_fn(size, |i, _| quantiles[i].0 * (quantiles[i].1 - ln_largest).exp());
        self.factor.solve_lower_triangular_unchecked_mut(&mut white);
        let ln_form = white.norm_squared().ln() + 2.0 * ln_largest;
        let joint =
            if eta == 0.0 { ln_form.exp() } else { (1.0 / eta + size as f64) * softplus(ln_form + eta.ln()) };
        let margins: f64 = quantiles.iter().map(|(_, ln_size)| self.law.deviance(*ln_size)).sum();
        self.ln_constant + 0.5 * ((1.0 + eta) * margins - joint)
    }

    pub fn fast_sum(&self, uniforms: &Rotated) -> f64 {
        if !((0.0..=0.5).contains(&self.law.eta) && self.ln_constant < 100.0) {
            return f64::NAN;
        }
        let kernel = QuantileKernel::new(&self.law);
        let held = Vec::from_iter(uniforms.columns().map(|column| column.quantiles(&self.law, &kernel)));
        let columns = Vec::from_iter(held.iter().map(|quantiles| quantiles.values_and_roots()));
        uniforms.lanes() * self.ln_constant + vectorised!(simd => self.sum(simd, &columns, uniforms))
    }

    #[inline(always)]
    fn sum<S: Simd>(&self, simd: S, columns: &[[&[f64]; 2]], uniforms: &Rotated) -> f64 {
        let (eta, size, zero) = (self.law.eta, columns.len(), Lanes::splat(simd, 0.0));
        let (mut margins, mut joint, mut white) = (zero, zero, vec![stage(simd, 0.0); size]);
        let rows = self.factor.transpose();
        for batch in uniforms.batches() {
            let mut forms = stage(simd, 0.0);
            for (series, [quantiles, _]) in columns.iter().enumerate() {
                let (row, (earlier, own)) = (&rows.as_slice()[series * size..], white.split_at_mut(series));
                let (weights, scale) = (&row[..series], 1.0 / row[series]);
                for k in batch.places() {
                    let mut value = Lanes::load(simd, quantiles, batch.start(k));
                    for other in 0..series {
                        value = earlier[other][k].mul_add(-weights[other], value);
                    }
                    own[0][k] = value * scale;
                    forms[k] = own[0][k].mul_add(own[0][k], forms[k]);
                }
            }
            for k in batch.places() {
                for [_, roots] in columns {
                    let root = Lanes::load(simd, roots, batch.start(k));
                    margins += root * root;
                }
                joint += if eta == 0.0 { forms[k] } else { (forms[k] * eta).ln_1p() };
            }
        }
        let joint_weight = if eta == 0.0 { 1.0 } else { 1.0 / eta + size as f64 };
        0.5 * (margins * (1.0 + eta) - joint * joint_weight).sum()
    }

    pub fn sample(&self, columns: &mut [Vec<f64>], rng: &mut Generator) {
        // All the normals come first, so that the Gaussian and the t share them under one seed.
        columns.iter_mut().flatten().for_each(|value| *value = normal(rng));
        for draw in 0..columns[0].len() {
            let radius = if self.law.eta == 0.0 { 1.0 } else { student_factor(1.0 / self.law.eta, rng) };
            for series in (0..columns.len()).rev() {
                let mixed: f64 =
                    (0..=series).map(|other| self.factor[(series, other)] * columns[other][draw]).sum();
                columns[series][draw] = radius * mixed;
            }
        }
        columns.iter_mut().for_each(|column| signed_tails_in_place(&self.law, column));
    }
}
