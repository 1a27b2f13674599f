//! A margin's analytic scores: the slopes of each day's log density in the parameters.
//!
//! The mean gives the slopes of the residuals. Those of `ln h` follow a linear recursion, whose terms the
//! variance gives. The law turns both into those of the density, and adds its own.

use std::borrow::Cow;

use nalgebra::{DMatrix, DVector};

use super::fast::subtract_moving_average;
use super::score_block::{Work, add_products};
use super::series::Series;
use super::spec::Margin;
use crate::math::lanes::{LANES, Lanes, padded, vectorised};
use crate::math::sample::dot;
use crate::math::scoring::Scored;
use crate::model::buffers::{BLOCK, Block, Buffers};
use crate::model::law::{LawColumns, LawSlopes};
use crate::model::variance::{Days, Partials, Shift, Slopes, Start};

/// The working memory for the scores of any margin of one series.
pub(crate) struct Scorer<'a> {
    series: &'a Series,
    buffers: Buffers,
    /// The slopes of the residuals in each parameter of the mean, laid out as the buffers are.
    of_residuals: Vec<Vec<f64>>,
    /// The margin that they are of, if they do not depend on its parameters.
    kept_for: Option<Margin>,
    takes_spikes: bool,
    /// One day's share in the sum of the squared innovations, at the last parameters that were scored.
    pub largest_share: f64,
}

/// What a margin at some parameters gives.
struct Parts {
    margin: Margin,
    variance: Box<dyn Slopes>,
    law: LawSlopes,
    omega: f64,
    premium: f64,
    /// The slopes of `ln h` in all the parameters: before the sample, and the partial ones of the first day.
    presample: Vec<f64>,
    first_day: Vec<f64>,
    /// Those of a later day in the law's parameters.
    by_law: Vec<f64>,
}

impl<'a> Scorer<'a> {
    pub fn new(series: &'a Series) -> Self {
        Self {
            series,
            buffers: Buffers::new(series.days()),
            of_residuals: Vec::new(),
            kept_for: None,
            takes_spikes: false,
            largest_share: 0.0,
        }
    }

    /// Beside a spike the scores have no bound. They can lead a rough search, but vouch for no peak or error.
    pub fn even_among_spikes(self) -> Self {
        Self { takes_spikes: true, ..self }
    }

    /// The log likelihood alone, on the vector path.
    pub fn value(&mut self, margin: Margin, parameters: &[f64]) -> Option<f64> {
        margin.fast_log_likelihood(parameters, self.series, &mut self.buffers, None)
    }

    /// `None` for a margin without analytic scores, and where the kernels cannot vouch for them.
    pub fn at(&mut self, margin: Margin, parameters: &[f64]) -> Option<Scored> {
        let size = parameters.len();
        let (mut gradient, mut products) = (DVector::zeros(size), DMatrix::zeros(size, size));
        let mut add = |_, days, scores: &[Block]| vectorised!(simd => add_products(simd, scores, padded(days), &mut gradient, &mut products));
        let value = self.visit(margin, parameters, &mut add)?;
        products.fill_upper_triangle_with_lower_triangle();
        Some(Scored { value, gradient, products }).filter(Scored::is_finite)
    }

    /// A row for each day.
    pub fn daily(&mut self, margin: Margin, parameters: &[f64]) -> Option<DMatrix<f64>> {
        let mut all = DMatrix::zeros(self.series.days(), parameters.len());
        self.visit(margin, parameters, &mut |first, days, scores| {
            for (mut column, block) in all.column_iter_mut().zip(scores) {
                column.as_mut_slice()[first..][..days].copy_from_slice(&block[..days]);
            }
        })?;
        all.sum().is_finite().then_some(all)
    }

    /// Shows `visitor` each block's first day, its number of days and its scores. Gives the log likelihood.
    fn visit(
        &mut self,
        margin: Margin,
        parameters: &[f64],
        visitor: &mut dyn FnMut(usize, usize, &[Block]),
    ) -> Option<f64> {
        let (parts, size) = (self.prepare(margin, parameters)?, parameters.len());
        let lags = parts.variance.lags();
        let memory = if margin.mean.has_premium { lags } else { parts.variance.memory() };
        let mut work = Work::new(&parts.presample, (lags, memory), margin.law.dimension());
        let mut total = 0.0;
        for first in (0..self.series.days()).step_by(BLOCK) {
            let days = BLOCK.min(self.series.days() - first);
            total += self.fill_block(&parts, (LANES + first, days), &mut work);
            visitor(first, days, &work.columns[..size]);
        }
        self.largest_share = work.largest_share();
        Some(total)
    }

    fn prepare(&mut self, margin: Margin, parameters: &[f64]) -> Option<Parts> {
        let (mean, own, law) = margin.split(parameters);
        // With both, the slopes of the residuals and of `ln h` would need one joint recursion.
        if margin.mean.has_premium && margin.mean.residual_lags() > 0 {
            return None;
        }
        let law = margin.law.slopes(law)?;
        if !self.takes_spikes && margin.has_spiked_variance(parameters) {
            return None;
        }
        let variance = margin.variance.slopes(own, law.density.as_ref())?;
        let mean_square = margin.fill(parameters, law.density.as_ref(), self.series, &mut self.buffers)?;
        self.buffers.padded_with(0.0);
        if self.kept_for != Some(margin) {
            self.fill_residual_slopes(margin, mean);
        }
        let (premium, by_law) =
            (margin.mean.premium(mean, 1.0), law.of_mean_absolute(variance.by_mean_absolute()));
        let [mut presample, mut first_day] = self.start(margin, variance.as_ref(), mean_square, premium);
        presample.resize(parameters.len(), 0.0);
        first_day.resize(parameters.len(), 0.0);
        Some(Parts { margin, variance, law, omega: own[0], premium, presample, first_day, by_law })
    }

    /// Fills in the days before the sample. Gives the slopes of `ln h` on those in the mean's parameters, and on
    /// the first day also in the variance's.
    fn start(
        &mut self,
        margin: Margin,
        variance: &dyn Slopes,
        mean_square: f64,
        premium: f64,
    ) -> [Vec<f64>; 2] {
        let (Buffers { residuals, variances, .. }, days) = (&mut self.buffers, self.series.days());
        residuals[..LANES].fill(mean_square.sqrt());
        variances[..LANES].fill(mean_square);
        // A variance starts from residuals that leave the premium out.
        let of_premium = margin.mean.has_premium.then(|| margin.mean.terms_of_past());
        let mut residuals = Cow::from(&residuals[LANES..]);
        if let Some(place) = of_premium {
            let terms = residuals.to_mut()[..days].iter_mut().zip(&self.of_residuals[place][LANES..]);
            terms.for_each(|(residual, slope)| *residual -= premium * slope);
        }
        let first = variance.of_first_day(Start {
            days,
            residuals: &residuals,
            mean_square,
            variance: variances[LANES],
        });
        let (mut presample, mut first_day) = (Vec::new(), Vec::new());
        for (place, slopes) in self.of_residuals.iter_mut().enumerate() {
            let own = if of_premium == Some(place) { &[] } else { &slopes[LANES..][..days] };
            let of_mean_square = 2.0 * dot(own, &residuals) / days as f64;
            presample.push(of_mean_square / mean_square);
            first_day.push(first.by_mean_square * of_mean_square + dot(own, &first.by_residuals));
            slopes[..LANES].fill(0.5 * of_mean_square / mean_square.sqrt());
        }
        first_day.extend(first.by_parameters);
        [presample, first_day]
    }

    /// Each is minus what its parameter multiplies, passed through the moving average as the residuals are.
    fn fill_residual_slopes(&mut self, margin: Margin, parameters: &[f64]) {
        let (Self { series, buffers, .. }, mean) = (&*self, margin.mean);
        let column = |term: &dyn Fn(usize) -> f64| {
            let mut column = vec![0.0; buffers.residuals.len()];
            (0..series.days()).for_each(|day| column[LANES + day] = -term(day));
            if mean.residual_lags() > 0 {
                subtract_moving_average(&margin, parameters, series, &mut column[LANES..]);
            }
            column
        };
        let earlier_return = |day: usize, lag: usize| series.values[series.conditioning + day - lag];
        let earlier_residual =
            |day: usize, lag: usize| if day < lag { 0.0 } else { buffers.residuals[LANES + day - lag] };
        let mut columns = Vec::from_iter(mean.intercept.then(|| column(&|_| 1.0)));
        columns.extend((1..=mean.ar).map(|lag| column(&|day| earlier_return(day, lag))));
        columns.extend((1..=mean.ma).map(|lag| column(&|day| earlier_residual(day, lag))));
        for (k, l) in (1..=mean.bilinear.0).flat_map(|k| (1..=mean.bilinear.1).map(move |l| (k, l))) {
            columns.push(column(&|day| earlier_return(day, k) * earlier_residual(day, l)));
        }
        columns.extend(mean.has_premium.then(|| column(&|day| buffers.variances[LANES + day].sqrt())));
        columns
            .extend(series.design.in_mean(margin).map(|own| column(&|day| own[series.conditioning + day])));
        let is_linear = mean.residual_lags() == 0 && !mean.has_premium;
        (self.of_residuals, self.kept_for) = (columns, is_linear.then_some(margin));
    }

    /// Leaves the scores of so many `days` from the buffers' place `at` on, and gives their log likelihood.
    fn fill_block(&self, parts: &Parts, (at, days): (usize, usize), work: &mut Work) -> f64 {
        let (Buffers { residuals, variances, .. }, length) = (&self.buffers, padded(days));
        let (of_mean, of_law) = (self.of_residuals.len(), parts.first_day.len() - work.of_law.len());
        let ln_variances = vectorised!(simd => work.standardise(simd, &residuals[at..][..length], &variances[at..][..length]));
        parts.law.fill(LawColumns {
            innovations: &work.innovations[..length],
            ln_densities: &mut work.ln_densities,
            by_innovation: &mut work.by_innovation,
            by_parameters: &mut work.of_law,
        });
        parts.variance.fill(
            Days {
                residuals: &residuals[at - LANES..at + length],
                variances: &variances[at - LANES..at + length],
                inverse_roots: &work.inverse_roots,
            },
            Partials {
                carried: &mut work.carried,
                by_residuals: &mut work.by_residuals,
                by_parameters: &mut work.columns[of_mean..of_law],
            },
        );
        work.pass_on(&self.of_residuals, (at, length));
        if parts.margin.mean.has_premium {
            work.feed_back(
                parts.premium,
                &self.of_residuals[parts.margin.mean.terms_of_past()],
                (at, length),
            );
        }
        work.columns[of_law..].iter_mut().zip(&parts.by_law).for_each(|(column, slope)| column.fill(*slope));
        if at == LANES {
            work.carried.iter_mut().for_each(|carried| carried[0] = 0.0);
            work.columns.iter_mut().zip(&parts.first_day).for_each(|(column, slope)| column[0] = *slope);
        }
        if parts.margin.variance.regressors > 0 {
            self.shift_intercept(parts, (at, length), &mut work.columns[of_mean..of_law]);
        }
        work.recur(days);
        work.ln_densities[days..].fill(0.0);
        let ln_densities =
            vectorised!(simd => work.finish(simd, &self.of_residuals, (of_law, parts.premium), (at, length)));
        work.columns.iter_mut().for_each(|column| column[days..].fill(0.0));
        ln_densities - 0.5 * ln_variances
    }

    /// Among the variance's `columns`, from the slopes in the day's intercept to those in `omega` and in the
    /// regressors' weights.
    fn shift_intercept(&self, parts: &Parts, (at, length): (usize, usize), columns: &mut [Block]) {
        let (own, of_regressors) = columns.split_at_mut(columns.len() - parts.margin.variance.regressors);
        let (by_omega, mut factor) = (&mut own[0], 1.0);
        if parts.variance.shift() == Some(Shift::Scales) {
            factor = parts.omega;
            vectorised!(simd => for day in (0..length).step_by(LANES) {
                let scale = Lanes::load(simd, &self.buffers.shifts, at + day).exp();
                (Lanes::load(simd, by_omega, day) * scale).store(by_omega, day);
            });
        }
        for (column, values) in of_regressors.iter_mut().zip(self.series.design.in_variance(parts.margin)) {
            let terms = by_omega.iter().zip(&values[self.series.conditioning + at - LANES..][..length]);
            column.iter_mut().zip(terms).for_each(|(term, (slope, value))| *term = factor * slope * value);
        }
    }
}
