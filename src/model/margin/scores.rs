//! A margin's analytic scores: the slopes of each day's log density in the parameters.
//!
//! The mean gives the slopes of the residuals. Those of `ln h` follow a linear recursion, whose terms the
//! variance gives. The law turns both into those of the density, and adds its own.

use nalgebra::{DMatrix, DVector};

use super::fast::subtract_moving_average;
use super::series::Series;
use super::spec::Margin;
use crate::math::elementary::LogSum;
use crate::math::lanes::{LANES, Lanes, Simd, padded, vectorised};
use crate::math::sample::dot;
use crate::math::scoring::Scored;
use crate::model::buffers::{BLOCK, Block, Buffers};
use crate::model::law::{LawColumns, LawSlopes};
use crate::model::variance::{Days, Partials, Slopes};

/// So many recursions run side by side in the time of one, which waits on its own last step.
const SIDE_BY_SIDE: usize = 6;

/// The working memory for the scores of any margin of one series.
pub(crate) struct Scorer<'a> {
    series: &'a Series,
    buffers: Buffers,
    /// The slopes of the residuals in each parameter of the mean, laid out as the buffers are.
    of_residuals: Vec<Vec<f64>>,
    /// The margin that they are of, if they do not depend on its parameters.
    kept_for: Option<Margin>,
    /// One day's share in the sum of the squared innovations, at the last parameters that were scored.
    pub largest_share: f64,
}

/// What a variance and a law at some parameters give.
struct Parts {
    variance: Box<dyn Slopes>,
    law: LawSlopes,
    /// The slopes of the first day's `ln h` in all the parameters.
    first_day: Vec<f64>,
}

/// The columns of one block of days.
struct Work {
    inverse_roots: [f64; BLOCK + 1],
    innovations: Block,
    ln_densities: Block,
    by_innovation: Block,
    carried: Block,
    by_residual: Block,
    of_law: Vec<Block>,
    /// For each parameter the slopes of `ln h`, and in the end the scores. Spare ones make whole groups.
    columns: Vec<Block>,
    /// The slopes of `ln h` on the day before the block.
    last: Vec<f64>,
    /// Of the innovations so far.
    squares: f64,
    largest_square: f64,
}

impl<'a> Scorer<'a> {
    pub fn new(series: &'a Series) -> Self {
        Self {
            series,
            buffers: Buffers::new(series.days()),
            of_residuals: Vec::new(),
            kept_for: None,
            largest_share: 0.0,
        }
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
        Some(all)
    }

    /// Shows `visitor` each block's first day, its number of days and its scores. Gives the log likelihood.
    fn visit(
        &mut self,
        margin: Margin,
        parameters: &[f64],
        visitor: &mut dyn FnMut(usize, usize, &[Block]),
    ) -> Option<f64> {
        let (parts, size) = (self.prepare(margin, parameters)?, parameters.len());
        let (mut work, mut total) = (Work::new(size, margin.law.dimension()), 0.0);
        for first in (0..self.series.days()).step_by(BLOCK) {
            let days = BLOCK.min(self.series.days() - first);
            total += self.fill_block(&parts, (LANES + first, days), &mut work);
            visitor(first, days, &work.columns[..size]);
        }
        self.largest_share = work.largest_square / work.squares;
        Some(total)
    }

    fn prepare(&mut self, margin: Margin, parameters: &[f64]) -> Option<Parts> {
        let (mean, variance, law) = margin.split(parameters);
        let law = margin.law.slopes(law).filter(|_| !margin.mean.has_premium)?;
        let variance = margin.variance.slopes(variance, law.density.as_ref())?;
        let mean_square = margin.fill(parameters, law.density.as_ref(), self.series, &mut self.buffers)?;
        self.buffers.padded_with(0.0);
        self.buffers.variances[LANES - 1] = 1.0;
        if self.kept_for != Some(margin) {
            self.fill_residual_slopes(margin, mean);
        }
        let (own, by_mean_square) = variance.of_first_day(mean_square);
        let (sample, weight) = (self.buffers.sample(), 2.0 * by_mean_square / self.series.days() as f64);
        let through_mean_square = |slopes: &Vec<f64>| {
            weight * dot(&slopes[sample.clone()], &self.buffers.residuals[sample.clone()])
        };
        let mut first_day = Vec::from_iter(self.of_residuals.iter().map(through_mean_square).chain(own));
        first_day.resize(parameters.len(), 0.0);
        Some(Parts { variance, law, first_day })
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
        columns
            .extend(series.design.in_mean(margin).map(|own| column(&|day| own[series.conditioning + day])));
        (self.of_residuals, self.kept_for) = (columns, (mean.residual_lags() == 0).then_some(margin));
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
                last_residuals: &residuals[at - 1..][..length],
                last_variances: &variances[at - 1..][..length],
                inverse_roots: &work.inverse_roots,
            },
            Partials {
                carried: &mut work.carried,
                by_residual: &mut work.by_residual,
                by_parameters: &mut work.columns[of_mean..of_law],
            },
        );
        for (column, slopes) in work.columns.iter_mut().zip(&self.of_residuals) {
            let terms = work.by_residual.iter().zip(&slopes[at - 1..][..length]);
            column.iter_mut().zip(terms).for_each(|(term, (a, b))| *term = a * b);
        }
        for (column, rate) in work.columns[of_law..].iter_mut().zip(&parts.law.of_mean_absolute) {
            column.fill(rate * parts.variance.by_mean_absolute());
        }
        if at == LANES {
            work.carried[0] = 0.0;
            work.columns.iter_mut().zip(&parts.first_day).for_each(|(column, slope)| column[0] = *slope);
        }
        work.recur(days);
        work.ln_densities[days..].fill(0.0);
        let ln_densities = vectorised!(simd => work.finish(simd, &self.of_residuals, of_law, (at, length)));
        work.columns.iter_mut().for_each(|column| column[days..].fill(0.0));
        ln_densities - 0.5 * ln_variances
    }
}

impl Work {
    fn new(parameters: usize, of_law: usize) -> Self {
        let (zeros, columns) = ([0.0; BLOCK], parameters.next_multiple_of(SIDE_BY_SIDE));
        Self {
            inverse_roots: [0.0; BLOCK + 1],
            innovations: zeros,
            ln_densities: zeros,
            by_innovation: zeros,
            carried: zeros,
            by_residual: zeros,
            of_law: vec![zeros; of_law],
            columns: vec![zeros; columns],
            last: vec![0.0; columns],
            squares: 0.0,
            largest_square: 0.0,
        }
    }

    /// Gives the sum of the logs of the variances.
    #[inline(always)]
    fn standardise<S: Simd>(&mut self, simd: S, residuals: &[f64], variances: &[f64]) -> f64 {
        let mut ln_variances = LogSum::new(simd);
        self.inverse_roots[0] = self.inverse_roots[BLOCK];
        for day in (0..residuals.len()).step_by(LANES) {
            let variance = Lanes::load(simd, variances, day);
            let inverse_root = 1.0 / variance.sqrt();
            inverse_root.store(&mut self.inverse_roots, day + 1);
            (Lanes::load(simd, residuals, day) * inverse_root).store(&mut self.innovations, day);
            ln_variances.add(variance);
        }
        ln_variances.total()
    }

    /// From the partial derivatives of `ln h` to the total ones.
    fn recur(&mut self, days: usize) {
        let groups = self.columns.as_chunks_mut::<SIDE_BY_SIDE>().0.iter_mut();
        for (columns, last) in groups.zip(self.last.as_chunks_mut::<SIDE_BY_SIDE>().0) {
            // A slope that has died away must not turn into slow subnormal numbers.
            let mut slopes = last.map(|slope| if slope.abs() < 1e-100 { 0.0 } else { slope });
            for (day, carried) in self.carried[..days].iter().enumerate() {
                for index in 0..SIDE_BY_SIDE {
                    slopes[index] = columns[index][day] + carried * slopes[index];
                    columns[index][day] = slopes[index];
                }
            }
            *last = slopes;
        }
    }

    /// From the slopes of `ln h` to the scores. Gives the sum of the innovations' log densities.
    #[inline(always)]
    fn finish<S: Simd>(
        &mut self,
        simd: S,
        of_residuals: &[Vec<f64>],
        first_of_law: usize,
        (at, length): (usize, usize),
    ) -> f64 {
        let [mut total, mut squares, mut largest] = [Lanes::splat(simd, 0.0); 3];
        for day in (0..length).step_by(LANES) {
            let (innovation, by_innovation) =
                (Lanes::load(simd, &self.innovations, day), Lanes::load(simd, &self.by_innovation, day));
            let by_ln_variance = (by_innovation * -0.5).mul_add(innovation, -0.5);
            let by_residual = by_innovation * Lanes::load(simd, &self.inverse_roots, day + 1);
            for index in 0..first_of_law + self.of_law.len() {
                let mut score = Lanes::load(simd, &self.columns[index], day) * by_ln_variance;
                if index < of_residuals.len() {
                    score = Lanes::load(simd, &of_residuals[index], at + day).mul_add(by_residual, score);
                } else if index >= first_of_law {
                    score += Lanes::load(simd, &self.of_law[index - first_of_law], day);
                }
                score.store(&mut self.columns[index], day);
            }
            total += Lanes::load(simd, &self.ln_densities, day);
            (squares, largest) = (squares + innovation * innovation, largest.max(innovation * innovation));
        }
        self.squares += squares.quick_sum();
        self.largest_square = self.largest_square.max(-(-largest).least());
        total.sum()
    }
}

/// Adds to the gradient, and to the lower triangle of the products.
#[inline(always)]
fn add_products<S: Simd>(
    simd: S,
    scores: &[Block],
    length: usize,
    gradient: &mut DVector<f64>,
    products: &mut DMatrix<f64>,
) {
    for row in 0..scores.len() {
        let mut sum = Lanes::splat(simd, 0.0);
        for day in (0..length.min(BLOCK)).step_by(LANES) {
            sum += Lanes::load(simd, &scores[row], day);
        }
        gradient[row] += sum.quick_sum();
        for column in 0..row + 1 {
            let mut sum = Lanes::splat(simd, 0.0);
            for day in (0..length.min(BLOCK)).step_by(LANES) {
                sum = Lanes::load(simd, &scores[row], day)
                    .mul_add(Lanes::load(simd, &scores[column], day), sum);
            }
            products[(row, column)] += sum.quick_sum();
        }
    }
}
