//! The recursion and each day's Cholesky factor, sixteen days at a time.
//!
//! The recursions are linear, so a first pass from zero tells where each stretch of days starts.

use nalgebra::DMatrix;

use super::layout::Parameters;
use crate::math::elementary::LogSum;
use crate::math::lanes::{LANES, Lanes, Simd, vectorised};
use crate::math::logs::LN_2PI;
use crate::math::sample::dot;
use crate::math::stretches::{Across, add_products, chained, factorise_row, get, triangle};

/// The returns, by step within a stretch and then by series.
pub(super) struct Stretches {
    size: usize,
    days: usize,
    current: Vec<Across>,
    lagged: Vec<Across>,
    /// Negative where a lane has run past the last day.
    presence: Vec<Across>,
    groups: Vec<usize>,
    group_count: usize,
}

pub(super) struct Scratch {
    /// The residuals, which DCC then divides by their volatilities.
    shocks: Vec<Across>,
    matrix: Vec<Across>,
    factor: Vec<Across>,
    /// A row for each group.
    solved: Vec<Across>,
    /// By step, a lower triangle over the groups.
    forms: Vec<Across>,
}

impl Stretches {
    /// `returns` has a column for each day, and the first is only a lag.
    pub fn new(returns: &DMatrix<f64>, groups: &[usize]) -> Self {
        let (size, days) = (returns.nrows(), returns.ncols() - 1);
        let steps = days.div_ceil(LANES);
        let across = |step: usize, beyond: f64, value: &dyn Fn(usize) -> f64| -> Across {
            std::array::from_fn(|lane| {
                Some(lane * steps + step).filter(|&day| day < days).map_or(beyond, value)
            })
        };
        let [lagged, current] = [0, 1].map(|offset| {
            let entry = |at: usize| across(at / size, 0.0, &|day| returns[(at % size, day + offset)]);
            (0..steps * size).map(entry).collect()
        });
        let presence = (0..steps).map(|step| across(step, -1.0, &|_| 1.0)).collect();
        let group_count = groups.iter().max().map_or(1, |last| last + 1);
        Self { size, days, current, lagged, presence, groups: groups.to_vec(), group_count }
    }

    fn steps(&self) -> usize {
        self.presence.len()
    }

    pub fn scratch(&self) -> Scratch {
        let zeros = |length: usize| vec![[0.0; LANES]; length];
        Scratch {
            shocks: zeros(self.current.len()),
            matrix: zeros(triangle(self.size)),
            factor: zeros(triangle(self.size)),
            solved: zeros(self.group_count * self.size),
            forms: zeros(self.steps() * triangle(self.group_count)),
        }
    }

    /// The log likelihood without latent processes, which needs all series in one group.
    pub fn log_likelihood(&self, parameters: &Parameters, scratch: &mut Scratch) -> f64 {
        let ln_normaliser = self.ln_normaliser(parameters, scratch);
        let Some(errors) = parameters.student else {
            return ln_normaliser - 0.5 * dot(scratch.forms.as_flattened(), self.presence.as_flattened());
        };
        let logs = vectorised!(simd => {
            let (mut logs, mut witness) = (Lanes::splat(simd, 0.0), Lanes::splat(simd, 0.0));
            for form in &scratch.forms {
                let ratio = get(simd, form) * (1.0 / (errors.nu - 2.0));
                logs += ratio.ln_1p();
                witness += ratio;
            }
            if witness.sum() < 1e300 { logs.sum() } else { f64::NAN }
        });
        ln_normaliser + errors.ln_density_over_normaliser(self.size, self.days, logs)
    }

    /// `-½ Σ ln det(2π H_t)`, or NaN if a matrix is singular to working precision. It leaves the
    /// quadratic forms in the scratch space.
    pub fn ln_normaliser(&self, parameters: &Parameters, scratch: &mut Scratch) -> f64 {
        let ln_determinants = vectorised!(simd => self.ln_determinants(simd, parameters, scratch));
        -0.5 * ((self.size * self.days) as f64 * LN_2PI + ln_determinants)
    }

    /// Each day's full matrix of `ε_i H⁻¹ ε_j'`, where `ε_i` is the residual with zeros outside group `i`.
    pub fn copy_forms(&self, scratch: &Scratch, forms: &mut [f64]) {
        let count = self.group_count;
        for (step, packed) in scratch.forms.chunks_exact(triangle(count)).enumerate() {
            for at in 0..count * count {
                let (i, j) = (at / count, at % count);
                let days =
                    forms.iter_mut().skip(step * count * count + at).step_by(self.steps() * count * count);
                days.zip(&packed[triangle(i.max(j)) + i.min(j)]).for_each(|(form, value)| *form = *value);
            }
        }
    }

    #[inline(always)]
    fn ln_determinants<S: Simd>(&self, simd: S, parameters: &Parameters, scratch: &mut Scratch) -> f64 {
        let (mut logs, is_dcc) = (LogSum::new(simd), !parameters.variances.is_empty());
        self.residuals(simd, parameters, &mut scratch.shocks);
        self.standardise(simd, parameters, &mut scratch.shocks, &mut logs);
        let Parameters { b, c, intercept, first, .. } = parameters;
        for i in 0..self.size {
            for j in 0..=i {
                let recursion = (intercept[(i, j)], *b, *c);
                scratch.matrix[triangle(i) + j] =
                    self.stretch_starts(simd, &scratch.shocks, (i, j), recursion, first[(i, j)]);
            }
        }
        let Scratch { shocks, matrix, factor, solved, forms } = scratch;
        let steps = shocks.chunks_exact(self.size).zip(forms.chunks_exact_mut(triangle(self.group_count)));
        for ((shocks, forms), presence) in steps.zip(&self.presence) {
            for i in 0..self.size {
                let row = &matrix[triangle(i)..][..=i];
                let pivot = factorise_row(simd, row, factor, solved);
                let pivot = if is_dcc { pivot / get(simd, &row[i]) } else { pivot };
                logs.add(get(simd, presence).if_negative(1.0, pivot));
            }
            for (group, solved) in solved.chunks_exact_mut(self.size).enumerate() {
                for i in 0..self.size {
                    let own = match (self.groups[i] == group, is_dcc) {
                        (false, _) => Lanes::splat(simd, 0.0),
                        (true, false) => get(simd, &shocks[i]),
                        (true, true) => get(simd, &shocks[i]) * get(simd, &matrix[triangle(i) + i]).sqrt(),
                    };
                    add_products(own, &factor[triangle(i)..][..i], solved).store(&mut solved[i], 0);
                }
            }
            self.quadratic_forms(simd, factor, solved, forms);
            for i in 0..self.size {
                let weighted = get(simd, &shocks[i]) * *b;
                let terms = shocks.iter().zip(&intercept.as_slice()[i * self.size..]);
                for (entry, (shock, constant)) in matrix[triangle(i)..][..=i].iter_mut().zip(terms) {
                    get(simd, entry)
                        .mul_add(*c, weighted.mul_add(get(simd, shock), *constant))
                        .store(entry, 0);
                }
            }
        }
        logs.total()
    }

    /// Zero past the last day.
    #[inline(always)]
    fn residuals<S: Simd>(&self, simd: S, parameters: &Parameters, residuals: &mut [Across]) {
        let weights = -parameters.lags.transpose();
        let returns = self.current.chunks_exact(self.size).zip(self.lagged.chunks_exact(self.size));
        for ((residuals, (current, lagged)), presence) in
            residuals.chunks_exact_mut(self.size).zip(returns).zip(&self.presence)
        {
            for (i, weights) in weights.as_slice().chunks_exact(self.size).enumerate() {
                let mut residual = get(simd, &current[i]) - parameters.mu[i];
                for (lagged, weight) in lagged.iter().zip(weights) {
                    residual = get(simd, lagged).mul_add(*weight, residual);
                }
                get(simd, presence).if_negative(0.0, residual).store(&mut residuals[i], 0);
            }
        }
    }

    /// DCC's first stage: divides each residual by its GARCH volatility.
    #[inline(always)]
    fn standardise<S: Simd>(
        &self,
        simd: S,
        parameters: &Parameters,
        shocks: &mut [Across],
        logs: &mut LogSum<S>,
    ) {
        for (i, garch) in parameters.variances.iter().enumerate() {
            let mut squares = Lanes::splat(simd, 0.0);
            for step in shocks.chunks_exact(self.size) {
                squares = get(simd, &step[i]).mul_add(get(simd, &step[i]), squares);
            }
            let before = squares.sum() / self.days as f64;
            let recursion = (garch.omega, garch.alpha, garch.beta);
            let mut variance =
                get(simd, &self.stretch_starts(simd, shocks, (i, i), recursion, garch.next(before, before)));
            for (step, presence) in shocks.chunks_exact_mut(self.size).zip(&self.presence) {
                let residual = get(simd, &step[i]);
                (residual / variance.sqrt()).store(&mut step[i], 0);
                logs.add(get(simd, presence).if_negative(1.0, variance));
                variance =
                    variance.mul_add(garch.beta, (residual * garch.alpha).mul_add(residual, garch.omega));
            }
        }
    }

    /// The value of `q' = constant + weight u_i u_j + decay q` on the first day of each stretch.
    #[inline(always)]
    fn stretch_starts<S: Simd>(
        &self,
        simd: S,
        shocks: &[Across],
        (i, j): (usize, usize),
        (constant, weight, decay): (f64, f64, f64),
        first: f64,
    ) -> Across {
        let mut from_zero = Lanes::splat(simd, 0.0);
        for step in shocks.chunks_exact(self.size) {
            let news = (get(simd, &step[i]) * weight).mul_add(get(simd, &step[j]), constant);
            from_zero = from_zero.mul_add(decay, news);
        }
        let mut ends = [0.0; LANES];
        from_zero.store(&mut ends, 0);
        chained(&ends, decay.powi(self.steps() as i32), first)
    }

    #[inline(always)]
    fn quadratic_forms<S: Simd>(&self, simd: S, factor: &[Across], solved: &[Across], forms: &mut [Across]) {
        for (i, left) in solved.chunks_exact(self.size).enumerate() {
            for (form, right) in forms[triangle(i)..][..=i].iter_mut().zip(solved.chunks_exact(self.size)) {
                let mut sum = Lanes::splat(simd, 0.0);
                for (at, (left, right)) in left.iter().zip(right).enumerate() {
                    sum = (get(simd, left) * get(simd, right))
                        .mul_add(get(simd, &factor[triangle(at) + at]), sum);
                }
                sum.store(form, 0);
            }
        }
    }
}
