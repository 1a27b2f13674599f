//! One system a day at a time: the plain twin of the vector path, and the engine of forecasts.

use std::sync::Arc;

use nalgebra::{DMatrix, DVector};

use super::filter::LatentFilter;
use super::layout::{Parameters, Process};
use super::student_errors::StudentErrors;
use crate::math::logs::LN_2PI;
use crate::math::random::{Generator, normal};

/// What is known on the eve of a day.
#[derive(Debug, Clone)]
pub(super) struct SystemState {
    parameters: Arc<Parameters>,
    pub mean: DVector<f64>,
    matrix: DMatrix<f64>,
    /// DCC's GARCH variances, and ones in scalar BEKK.
    variances: DVector<f64>,
    /// `ln g` of each process on the day before.
    pub latent: Vec<f64>,
    /// Where those are not known but filtered, it follows each return, and a simulation draws them from it.
    pub filter: Option<Arc<LatentFilter>>,
}

impl SystemState {
    /// Before the first day of `returns`, which has a column for each day after one that is only a lag.
    pub fn before(parameters: Parameters, returns: &DMatrix<f64>) -> Self {
        let mut state = Self::empty(parameters);
        let (Parameters { mu, lags, variances, .. }, days) = (&*state.parameters, returns.ncols() - 1);
        state.mean = mu + lags * returns.column(0);
        for (i, garch) in variances.iter().enumerate() {
            let residuals = returns.row(i).columns(1, days) - lags.row(i) * returns.columns(0, days);
            let mean_square = residuals.add_scalar(-mu[i]).norm_squared() / days as f64;
            state.variances[i] = garch.next(mean_square, mean_square);
        }
        state
    }

    /// After a day of zero returns, with any GARCH variances at their long-run level.
    pub fn empty(parameters: Parameters) -> Self {
        let long_run = |i: usize, _| {
            parameters.variances.get(i).map_or(1.0, |garch| garch.omega / (1.0 - garch.alpha - garch.beta))
        };
        Self {
            mean: parameters.mu.clone(),
            matrix: parameters.first.clone(),
            variances: DVector::from_fn(parameters.mu.len(), long_run),
            latent: vec![0.0; parameters.processes.len()],
            filter: None,
            parameters: Arc::new(parameters),
        }
    }

    pub fn student(&self) -> Option<StudentErrors> {
        self.parameters.student
    }

    pub fn processes(&self) -> &[Process] {
        &self.parameters.processes
    }

    /// The covariance of the coming day's returns, given the day before's `ln g`.
    pub fn expected_covariance(&self, groups: &[usize]) -> DMatrix<f64> {
        // A root of `g` is lognormal, and two of them are either the same or independent.
        let ln_mean = |group: usize, power: f64| {
            let of = |own: &Process| power * (own.phi * self.latent[group] + 0.5 * power / own.tau);
            self.processes().get(group).map_or(0.0, of)
        };
        self.covariance().map_with_location(|i, j, entry| {
            let (a, b) = (groups[i], groups[j]);
            entry * if a == b { ln_mean(a, 1.0) } else { ln_mean(a, 0.5) + ln_mean(b, 0.5) }.exp()
        })
    }

    /// The expected variance of one series' residual on each coming day. Latent processes leave no closed form.
    pub fn expected_variances(&self, series: usize, days: usize) -> Option<Vec<f64>> {
        let Parameters { b, c, intercept, variances, processes, .. } = &*self.parameters;
        let next = |&variance: &f64| match variances.get(series) {
            Some(garch) => Some(garch.next(variance, variance)),
            None => Some(intercept[(series, series)] + (b + c) * variance),
        };
        let all = std::iter::successors(Some(self.covariance()[(series, series)]), next);
        processes.is_empty().then(|| all.take(days).collect())
    }

    /// `H_t`, which leaves out the latent processes.
    pub fn covariance(&self) -> DMatrix<f64> {
        if self.parameters.variances.is_empty() {
            return self.matrix.clone();
        }
        let scales =
            self.variances.map_with_location(|i, _, variance| (variance / self.matrix[(i, i)]).sqrt());
        self.matrix.map_with_location(|i, j, entry| entry * scales[i] * scales[j])
    }

    /// The log density of the coming day's returns, if their covariance is `H_t`.
    pub fn ln_density(&self, returns: &[f64]) -> f64 {
        let residual = DVector::from_column_slice(returns) - &self.mean;
        self.covariance().cholesky().map_or(f64::NEG_INFINITY, |factor| {
            let normaliser = returns.len() as f64 * LN_2PI + factor.ln_determinant();
            let form = residual.dot(&factor.solve(&residual));
            self.student().map_or(-0.5 * (normaliser + form), |errors| {
                let log = (form / (errors.nu - 2.0)).ln_1p();
                errors.ln_density_over_normaliser(returns.len(), 1, log) - 0.5 * normaliser
            })
        })
    }

    pub fn observe(&mut self, returns: &[f64]) {
        if let Some(mut filter) = self.filter.take() {
            let own = Arc::make_mut(&mut filter);
            own.predict(self.processes());
            own.update(&(DVector::from_column_slice(returns) - &self.mean), self.covariance());
            self.filter = Some(filter);
        }
        let Parameters { mu, lags, b, c, intercept, variances, .. } = &*self.parameters;
        // The mean's place holds the shocks until the recursion has used them.
        let shocks = &mut self.mean;
        shocks.iter_mut().zip(returns).for_each(|(shock, value)| *shock = value - *shock);
        for ((garch, variance), shock) in variances.iter().zip(&mut self.variances).zip(shocks.iter_mut()) {
            (*shock, *variance) = (*shock / variance.sqrt(), garch.next(*shock * *shock, *variance));
        }
        self.matrix.ger(*b, shocks, shocks, *c);
        self.matrix += intercept;
        for (i, mean) in self.mean.iter_mut().enumerate() {
            *mean = mu[i] + returns.iter().enumerate().map(|(j, value)| lags[(i, j)] * value).sum::<f64>();
        }
    }

    /// Draws the coming day and moves past it. Once the covariance has overflowed the returns are NaN.
    pub fn simulate_day(&mut self, groups: &[usize], rng: &mut Generator) -> DVector<f64> {
        if let Some(filter) = self.filter.take() {
            self.latent = filter.draw(rng);
        }
        for (latent, process) in self.latent.iter_mut().zip(&self.parameters.processes) {
            *latent = process.phi * *latent + normal(rng) / process.tau.sqrt();
        }
        let radius = self.student().map_or(1.0, |errors| errors.factor(rng));
        let noise = DVector::from_fn(groups.len(), |_, _| radius * normal(rng));
        let mut returns = match self.covariance().cholesky() {
            Some(factor) => factor.unpack() * noise,
            None => DVector::from_element(groups.len(), f64::NAN),
        };
        for ((value, mean), &group) in returns.iter_mut().zip(&self.mean).zip(groups) {
            *value = mean + *value * self.latent.get(group).map_or(1.0, |latent| (0.5 * latent).exp());
        }
        self.observe(returns.as_slice());
        returns
    }
}
