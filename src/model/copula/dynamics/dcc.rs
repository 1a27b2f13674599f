//! Dynamic conditional correlation (Engle, 2002), and its asymmetric form (Cappiello, Engle and Sheppard, 2006).
//!
//! A day's correlations are those of `Q = (1 - alpha - gamma/2 - beta) R + alpha x x' + gamma n n' + beta Q`.
//! `x` holds yesterday's quantiles under the copula's own law, at unit variance, and `n = min(x, 0)`.

use nalgebra::DVector;

use super::dcc_kernel::{Quantiles, Weights, log_likelihood};
use super::law_of_motion::{Filter, LawOfMotion};
use crate::Result;
use crate::math::logs::{Probability, ln_add};
use crate::math::random::{Generator, normal, student_factor};
use crate::math::student::Student;
use crate::math::student_lanes::signed_tails_in_place;
use crate::model::copula::elliptical::{Elliptical, cholesky_factor};
use crate::model::copula::family::Family;
use crate::model::copula::uniforms::Rotated;
use crate::model::nesting::Nested;
use crate::model::prior::{Correlation, Distribution, Prior, Region, Scope, Simplex};

pub(super) struct Dcc {
    pub is_asymmetric: bool,
}

impl LawOfMotion for Dcc {
    fn name(&self) -> &'static str {
        if self.is_asymmetric { "adcc" } else { "dcc" }
    }

    fn suits(&self, family: &dyn Family) -> bool {
        family.elliptical_law(&family.guess(&[0.5])).is_some()
    }

    fn is_multivariate(&self) -> bool {
        true
    }

    fn ruggedness(&self) -> f64 {
        if self.is_asymmetric { 0.3 } else { 0.1 }
    }

    fn dimension(&self) -> usize {
        2 + usize::from(self.is_asymmetric)
    }

    fn extend_prior(
        &self,
        family: &dyn Family,
        [scope, own]: [&Scope; 2],
        series: &[String],
        prior: &mut Prior,
    ) -> Result<()> {
        family.extend_prior(scope, series, prior)?;
        if !self.is_asymmetric {
            return Simplex::new(own, &["alpha".into(), "beta".into()]).map(|weights| prior.push(weights));
        }
        let scalars = [("alpha", 1.0), ("gamma", 2.0), ("beta", 1.0)]
            .map(|(name, most)| own.scalar(name, (0.0, most), Distribution::UNIFORM));
        let region = Region {
            order: vec![2, 0, 1],
            room: |place, values| match place {
                0 => (0.0, 1.0 - values[2]),
                1 => (0.0, 2.0 * (1.0 - values[2] - values[0])),
                _ => (0.0, 1.0),
            },
            ln_share: -6f64.ln(),
        };
        Simplex::cut(scalars.into_iter().collect::<Result<_>>()?, region).map(|weights| prior.push(weights))
    }

    /// A long memory, a short one, and a slow drift.
    fn guesses(&self, family: &dyn Family, correlations: &[f64]) -> Vec<Vec<f64>> {
        let guess = |(news, beta): (f64, f64)| {
            let own = if self.is_asymmetric { vec![0.7 * news, 0.6 * news, beta] } else { vec![news, beta] };
            [family.guess(correlations), own].concat()
        };
        [(0.025, 0.95), (0.06, 0.2), (0.005, 0.992)].map(guess).to_vec()
    }

    fn nested(&self) -> Nested {
        if self.is_asymmetric {
            Nested::new("dcc", |own| [&own[..own.len() - 1], &[0.0, own[own.len() - 1]]].concat())
        } else {
            Nested::new("constant", |own| [own, &[0.0, 0.9]].concat())
        }
    }

    fn start(&self, family: &'static dyn Family, parameters: &[f64], size: usize) -> Option<Box<dyn Filter>> {
        let (constant, own) = parameters.split_at(parameters.len() - self.dimension());
        let (law, long_run) =
            (family.elliptical_law(constant)?, constant[..Correlation::pairs(size).count()].to_vec());
        let (alpha, gamma, beta) =
            (own[0], if self.is_asymmetric { own[1] } else { 0.0 }, own[own.len() - 1]);
        let to_unit_variance = 1.0 - 2.0 * law.eta;
        let intercept = 1.0 - alpha - 0.5 * gamma - beta;
        let weights = Weights {
            // Weights that sum to 1 may round to a hair more.
            intercept: if intercept > -1e-15 { intercept.max(0.0) } else { intercept },
            news: alpha * to_unit_variance,
            falls: gamma * to_unit_variance,
            decay: beta,
        };
        let series = vec![SeriesState::default(); size];
        Some(Box::new(DccFilter { law, weights, correlations: long_run.clone(), long_run, series }))
    }
}

fn sign_and_ln_size(x: f64) -> (f64, f64) {
    (x.signum(), x.abs().ln())
}

/// A series' part in `Q`. All but the first are the roots of the shares that make up its last update.
#[derive(Clone, Copy, Default)]
struct SeriesState {
    ln_diagonal: f64,
    intercept: f64,
    past: f64,
    news: f64,
    fall: f64,
}

/// It holds `Q` as correlations and the logs of a diagonal, which no quantile can overflow.
#[derive(Clone)]
struct DccFilter {
    law: Student,
    weights: Weights,
    long_run: Vec<f64>,
    correlations: Vec<f64>,
    series: Vec<SeriesState>,
}

impl DccFilter {
    /// Each quantile comes as its sign and the log of its size.
    fn update(&mut self, quantiles: impl Iterator<Item = (f64, f64)>) {
        let Weights { intercept, news, falls, decay } = self.weights;
        let (ln_intercept, ln_decay) = (intercept.ln(), decay.ln());
        for (own, (sign, ln_size)) in self.series.iter_mut().zip(quantiles) {
            let weight = news + if sign < 0.0 { falls } else { 0.0 };
            let (ln_past, ln_shock) = (ln_decay + own.ln_diagonal, weight.ln() + 2.0 * ln_size);
            let ln_diagonal = ln_add(ln_add(ln_intercept, ln_past), ln_shock);
            let root_share = |ln_term: f64| (0.5 * (ln_term - ln_diagonal)).exp();
            let shock = if weight > 0.0 { sign * root_share(ln_shock) / weight.sqrt() } else { 0.0 };
            *own = SeriesState {
                ln_diagonal,
                intercept: root_share(ln_intercept),
                past: root_share(ln_past),
                news: news.sqrt() * shock,
                fall: falls.sqrt() * shock.min(0.0),
            };
        }
        let pairs = Correlation::pairs(self.series.len()).map(|(i, j)| (&self.series[i], &self.series[j]));
        for ((rho, long_run), (a, b)) in self.correlations.iter_mut().zip(&self.long_run).zip(pairs) {
            *rho = long_run * a.intercept * b.intercept
                + *rho * a.past * b.past
                + a.news * b.news
                + a.fall * b.fall;
        }
    }

    /// Shows `visitor` the eve of each day with that day's quantiles, which come from the vector path.
    fn pass(&mut self, uniforms: &Rotated, mut visitor: impl FnMut(&Self, &[(f64, f64)])) {
        let (all, mut rare, mut quantiles) =
            (Quantiles::of(&self.law, uniforms), uniforms.rare_days().peekable(), Vec::new());
        for day in 0..uniforms.days() {
            quantiles.clear();
            match rare.next_if(|(at, _)| *at == day) {
                Some((_, day)) => quantiles.extend(day.into_iter().map(|u| self.law.signed_ln_quantile(u))),
                None => quantiles.extend(all.columns.iter().map(|column| sign_and_ln_size(column[day]))),
            }
            visitor(self, &quantiles);
            self.update(quantiles.iter().copied());
        }
    }

    fn today(&self) -> Elliptical {
        Elliptical::new(&self.correlations, self.law, self.series.len())
    }
}

impl Filter for DccFilter {
    fn observe(&mut self, day: &[Probability]) -> f64 {
        let quantiles = Vec::from_iter(day.iter().map(|&u| self.law.signed_ln_quantile(u)));
        let ln_density = self.today().at_quantiles(&quantiles);
        self.update(quantiles.into_iter());
        ln_density
    }

    fn run(&mut self, uniforms: &Rotated) -> Vec<Vec<f64>> {
        let mut rows = vec![Vec::with_capacity(uniforms.days()); self.correlations.len()];
        self.pass(uniforms, |eve, _| {
            rows.iter_mut().zip(&eve.correlations).for_each(|(row, rho)| row.push(*rho))
        });
        rows
    }

    fn quick_daily(&mut self, uniforms: &Rotated) -> Vec<f64> {
        let (mut daily, mut today) = (Vec::with_capacity(uniforms.days()), self.today());
        self.pass(uniforms, |eve, quantiles| {
            today.set_correlations(&eve.correlations);
            daily.push(today.at_quantiles(quantiles));
        });
        daily
    }

    fn fast_sum(&self, uniforms: &Rotated) -> Option<f64> {
        log_likelihood(&self.law, self.weights, &self.long_run, uniforms)
    }

    fn ahead(&self) -> Vec<f64> {
        self.correlations.clone()
    }

    fn sample(&self, paths: usize, columns: &mut [Vec<f64>], rng: &mut Generator) {
        if columns[0].len() == paths {
            return self.today().sample(columns, rng);
        }
        for path in 0..paths {
            let mut state = self.clone();
            for at in (path..columns[0].len()).step_by(paths) {
                let factor = cholesky_factor(&state.correlations, columns.len());
                let radius = if self.law.eta == 0.0 { 1.0 } else { student_factor(1.0 / self.law.eta, rng) };
                let quantiles = factor * DVector::from_fn(columns.len(), |_, _| radius * normal(rng));
                columns.iter_mut().zip(&quantiles).for_each(|(column, x)| column[at] = *x);
                state.update(quantiles.iter().copied().map(sign_and_ln_size));
            }
        }
        columns.iter_mut().for_each(|column| signed_tails_in_place(&self.law, column));
    }

    fn boxed_clone(&self) -> Box<dyn Filter> {
        Box::new(self.clone())
    }
}
