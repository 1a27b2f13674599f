//! The likelihood of a DCC copula on the vector path.
//!
//! The recursion is linear, so a first pass from zero tells where each stretch of days starts.

use crate::math::elementary::LogSum;
use crate::math::lanes::{LANES, Lanes, Simd, vectorised};
use crate::math::stretches::{
    Across, add_products, chained, factorise_row, get, overshoots, side_by_side, triangle,
};
use crate::math::student::Student;
use crate::math::student_lanes::QuantileKernel;
use crate::model::copula::uniforms::Rotated;
use crate::model::prior::Correlation;

/// `Q' = intercept R + news x x' + falls n n' + decay Q`, for quantiles `x` of unit scale.
#[derive(Debug, Clone, Copy)]
pub(super) struct Weights {
    pub intercept: f64,
    pub news: f64,
    pub falls: f64,
    pub decay: f64,
}

/// The days under the copula's own law.
pub(super) struct Quantiles {
    /// Zero in the padding.
    pub columns: Vec<Vec<f64>>,
    total_deviance: f64,
    /// Whether products of a few of them are finite.
    are_moderate: bool,
}

impl Quantiles {
    pub fn of(law: &Student, uniforms: &Rotated) -> Self {
        const LN_LARGEST: f64 = 130.0;
        let kernel = QuantileKernel::new(law);
        let mut columns = vec![vec![0.0; uniforms.lanes() as usize]; uniforms.size()];
        let mut total_deviance = vectorised!(simd => {
            let mut total = Lanes::splat(simd, 0.0);
            for (series, column) in columns.iter_mut().enumerate() {
                for at in uniforms.starts() {
                    let (quantile, deviance) = kernel.quantile(uniforms.signed_tails(simd, series, at));
                    quantile.store(column, at);
                    total += deviance;
                }
            }
            total.sum()
        });
        let mut are_moderate = true;
        for (day, probabilities) in uniforms.rare_days() {
            for (column, u) in columns.iter_mut().zip(probabilities) {
                let (sign, ln_size) = law.signed_ln_quantile(u);
                column[day] = sign * ln_size.exp();
                total_deviance += law.deviance(ln_size);
                are_moderate &= ln_size < LN_LARGEST;
            }
        }
        Self { columns, total_deviance, are_moderate }
    }
}

/// `None` where it cannot vouch for the result.
pub(super) fn log_likelihood(
    law: &Student,
    weights: Weights,
    long_run: &[f64],
    uniforms: &Rotated,
) -> Option<f64> {
    let (size, days) = (uniforms.size(), uniforms.days());
    let quantiles =
        Some(Quantiles::of(law, uniforms)).filter(|own| own.are_moderate && weights.intercept >= 0.0)?;
    let entry = |i: usize, j: usize| if i == j { 1.0 } else { long_run[Correlation::index(size, j, i)] };
    let recursion =
        Recursion { weights, long_run: (0..size).flat_map(|i| (0..=i).map(move |j| entry(i, j))).collect() };
    let steps = side_by_side(&quantiles.columns);
    let joint = vectorised!(simd => match size {
        // A copy whose loops are known to be short is twice as fast.
        2 => recursion.joint_deviance(simd, 2, law.eta, &steps, days),
        _ => recursion.joint_deviance(simd, size, law.eta, &steps, days),
    });
    let constants = days as f64 * (1..size).map(|partners| law.ln_peak_given(partners)).sum::<f64>();
    Some(constants + 0.5 * ((1.0 + law.eta) * quantiles.total_deviance - joint)).filter(|sum| sum.is_finite())
}

struct Recursion {
    weights: Weights,
    /// A packed lower triangle, as `Q` is.
    long_run: Vec<f64>,
}

impl Recursion {
    #[inline(always)]
    fn advance<S: Simd>(&self, simd: S, matrix: &mut [Across], quantiles: &[Across]) {
        let Weights { intercept, news, falls, decay } = self.weights;
        for i in 0..quantiles.len() {
            let own = get(simd, &quantiles[i]);
            for at in triangle(i)..triangle(i + 1) {
                let other = get(simd, &quantiles[at - triangle(i)]);
                let mut drive = (own * news).mul_add(other, intercept * self.long_run[at]);
                if falls != 0.0 {
                    drive = (own.min(0.0) * falls).mul_add(other.min(0.0), drive);
                }
                get(simd, &matrix[at]).mul_add(decay, drive).store(&mut matrix[at], 0);
            }
        }
    }

    /// The sum over the days of the correlations' log determinant, and of the weighted log of the quadratic form.
    #[inline(always)]
    fn joint_deviance<S: Simd>(&self, simd: S, size: usize, eta: f64, steps: &[Across], days: usize) -> f64 {
        /// Below this, `1 + eta form` would round away digits of the form.
        const LEAST_ETA_OF_PRODUCTS: f64 = 1e-3;
        let mut work = vec![[0.0; LANES]; 2 * triangle(size) + size];
        let (matrix, rest) = work.split_at_mut(triangle(size));
        let (factor, solved) = rest.split_at_mut(triangle(size));
        for quantiles in steps.chunks_exact(size) {
            self.advance(simd, matrix, &quantiles[..size]);
        }
        let carried = self.weights.decay.powi((steps.len() / size) as i32);
        matrix
            .iter_mut()
            .zip(&self.long_run)
            .for_each(|(entry, first)| *entry = chained(entry, carried, *first));

        let (mut determinants, mut products, zero) =
            (LogSum::new(simd), LogSum::new(simd), Lanes::splat(simd, 0.0));
        let (mut forms, mut logs, mut overshoot) = (zero, zero, get(simd, &overshoots(days)));
        for quantiles in steps.chunks_exact(size) {
            let (determinant, form) = match (&*matrix, &quantiles[..size]) {
                ([first, both, second], [x, y]) => of_pair([first, both, second, x, y], simd),
                (matrix, quantiles) => of_many(simd, matrix, quantiles, factor, solved),
            };
            determinants.add(overshoot.if_negative(determinant, 1.0));
            forms += form;
            if eta > LEAST_ETA_OF_PRODUCTS {
                products.add(form.mul_add(eta, 1.0));
            } else if eta > 0.0 {
                logs += (form * eta).ln_1p();
            }
            self.advance(simd, matrix, &quantiles[..size]);
            overshoot = overshoot + 1.0;
        }
        determinants.total()
            + match forms.sum() {
                forms if forms.is_nan() || forms > 1e300 => f64::NAN,
                forms if eta == 0.0 => forms,
                _ => (1.0 / eta + size as f64) * (logs.sum() + products.total()),
            }
    }
}

/// The determinant of the correlations, not positive unless they are definite, and the quadratic form.
#[inline(always)]
fn of_many<S: Simd>(
    simd: S,
    matrix: &[Across],
    quantiles: &[Across],
    factor: &mut [Across],
    solved: &mut [Across],
) -> (Lanes<S>, Lanes<S>) {
    let (mut determinant, mut form) = (Lanes::splat(simd, 1.0), Lanes::splat(simd, 0.0));
    for i in 0..quantiles.len() {
        let row = &matrix[triangle(i)..][..i + 1];
        determinant = determinant * factorise_row(simd, row, factor, solved).max(0.0) / get(simd, &row[i]);
    }
    for i in 0..quantiles.len() {
        let scaled = get(simd, &quantiles[i]) * get(simd, &matrix[triangle(i) + i]).sqrt();
        let white = add_products(scaled, &factor[triangle(i)..][..i], solved);
        white.store(&mut solved[i], 0);
        form = (white * white).mul_add(get(simd, &factor[triangle(i) + i]), form);
    }
    (determinant, form)
}

/// The same from the entries of a pair's `Q`, and then its quantiles.
#[inline(always)]
fn of_pair<S: Simd>([first, both, second, x, y]: [&Across; 5], simd: S) -> (Lanes<S>, Lanes<S>) {
    let (rho, x) = (get(simd, both) / (get(simd, first) * get(simd, second)).sqrt(), get(simd, x));
    let (determinant, residual) = (rho.mul_add(-rho, 1.0), x.mul_add(-rho, get(simd, y)));
    (determinant, x.mul_add(x, residual * residual / determinant))
}
