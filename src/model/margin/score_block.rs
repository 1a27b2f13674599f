//! One block of days, on its way from the partial derivatives of `ln h` to the scores.

use std::iter::repeat_n;

use nalgebra::{DMatrix, DVector};

use crate::math::elementary::LogSum;
use crate::math::lanes::{LANES, Lanes, Simd};
use crate::model::buffers::{BLOCK, Block};
use crate::model::names::LONGEST_LAG;

/// So many recursions run side by side in the time of one, which waits on its own last step.
const SIDE_BY_SIDE: usize = 6;

pub(super) struct Work {
    pub inverse_roots: [f64; BLOCK + 1],
    pub innovations: Block,
    pub ln_densities: Block,
    pub by_innovation: Block,
    /// These two have a column for each lag.
    pub carried: Vec<Block>,
    pub by_residuals: Vec<Block>,
    pub of_law: Vec<Block>,
    /// For each parameter the slopes of `ln h`, and in the end the scores. Spare ones make whole groups.
    pub columns: Vec<Block>,
    /// For each group the slopes of `ln h` on the days before the block, from yesterday's on.
    last: Vec<[f64; SIDE_BY_SIDE]>,
    /// Of how many days.
    memory: usize,
    /// Of the innovations so far.
    squares: f64,
    largest_square: f64,
}

impl Work {
    /// `presample` has the slopes of `ln h` before the first day, in each parameter. Of the `lags`, only the first
    /// `memory` carry any.
    pub fn new(presample: &[f64], (lags, memory): (usize, usize), of_law: usize) -> Self {
        let memory = [1, 2, 4].into_iter().find(|round| *round >= memory).unwrap_or(LONGEST_LAG);
        let (zeros, columns) = ([0.0; BLOCK], presample.len().next_multiple_of(SIDE_BY_SIDE));
        let padded = |group: &[f64]| std::array::from_fn(|index| group.get(index).copied().unwrap_or(0.0));
        Self {
            inverse_roots: [0.0; BLOCK + 1],
            innovations: zeros,
            ln_densities: zeros,
            by_innovation: zeros,
            carried: vec![zeros; lags.max(memory)],
            by_residuals: vec![zeros; lags],
            of_law: vec![zeros; of_law],
            columns: vec![zeros; columns],
            last: presample.chunks(SIDE_BY_SIDE).flat_map(|group| repeat_n(padded(group), memory)).collect(),
            memory,
            squares: 0.0,
            largest_square: 0.0,
        }
    }

    /// One day's share in the sum of the squared innovations.
    pub fn largest_share(&self) -> f64 {
        self.largest_square / self.squares
    }

    /// Gives the sum of the logs of the variances.
    #[inline(always)]
    pub fn standardise<S: Simd>(&mut self, simd: S, residuals: &[f64], variances: &[f64]) -> f64 {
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

    /// Sets the columns of the mean's parameters to what the earlier residuals pass on.
    pub fn pass_on(&mut self, of_residuals: &[Vec<f64>], (at, length): (usize, usize)) {
        for (column, slopes) in self.columns.iter_mut().zip(of_residuals) {
            let terms = self.by_residuals[0].iter().zip(&slopes[at - 1..][..length]);
            column.iter_mut().zip(terms).for_each(|(term, (a, b))| *term = a * b);
            for (index, by_residual) in self.by_residuals.iter().enumerate().skip(1) {
                let terms = by_residual.iter().zip(&slopes[at - 1 - index..][..length]);
                column.iter_mut().zip(terms).for_each(|(term, (a, b))| *term += a * b);
            }
        }
    }

    /// Under a premium, an earlier `ln h` also acts through its own day's residual. `by_premium` has the
    /// residuals' slopes in it, which are `-sqrt(h)`.
    pub fn feed_back(&mut self, premium: f64, by_premium: &[f64], (at, length): (usize, usize)) {
        for (index, (carried, by_residual)) in self.carried.iter_mut().zip(&self.by_residuals).enumerate() {
            let terms = by_residual.iter().zip(&by_premium[at - 1 - index..][..length]);
            carried.iter_mut().zip(terms).for_each(|(term, (a, b))| *term += 0.5 * premium * a * b);
        }
    }

    /// From the partial derivatives of `ln h` to the total ones.
    pub fn recur(&mut self, days: usize) {
        // A slope that has died away must not turn into slow subnormal numbers.
        self.last
            .as_flattened_mut()
            .iter_mut()
            .filter(|slope| slope.abs() < 1e-100)
            .for_each(|slope| *slope = 0.0);
        let groups = self.columns.as_chunks_mut::<SIDE_BY_SIDE>().0.iter_mut();
        let recur = match self.memory {
            1 => recur_over::<1>,
            2 => recur_over::<2>,
            4 => recur_over::<4>,
            _ => recur_over::<LONGEST_LAG>,
        };
        for (columns, last) in groups.zip(self.last.chunks_mut(self.memory)) {
            recur(columns, (&self.carried, days), last);
        }
    }

    /// From the slopes of `ln h` to the scores. Gives the sum of the innovations' log densities.
    #[inline(always)]
    pub fn finish<S: Simd>(
        &mut self,
        simd: S,
        of_residuals: &[Vec<f64>],
        (first_of_law, premium): (usize, f64),
        (at, length): (usize, usize),
    ) -> f64 {
        let [mut total, mut squares, mut largest] = [Lanes::splat(simd, 0.0); 3];
        for day in (0..length).step_by(LANES) {
            let (innovation, by_innovation) =
                (Lanes::load(simd, &self.innovations, day), Lanes::load(simd, &self.by_innovation, day));
            let by_ln_variance = (by_innovation * -0.5).mul_add(innovation + premium, -0.5);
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
        self.largest_square = self.largest_square.max(largest.largest());
        total.sum()
    }
}

/// The number of lags is a constant, so that a few of them stay in registers.
fn recur_over<const LAGS: usize>(
    columns: &mut [Block; SIDE_BY_SIDE],
    (carried, days): (&[Block], usize),
    last: &mut [[f64; SIDE_BY_SIDE]],
) {
    let (carried, mut earlier) = (&carried[..LAGS], [[0.0; SIDE_BY_SIDE]; LAGS]);
    earlier.copy_from_slice(last);
    for day in 0..days.min(BLOCK) {
        for index in 0..SIDE_BY_SIDE {
            let mut slope = columns[index][day];
            for lag in (0..LAGS).rev() {
                slope += carried[lag][day] * earlier[lag][index];
                earlier[lag][index] = if lag == 0 { slope } else { earlier[lag - 1][index] };
            }
            columns[index][day] = slope;
        }
    }
    last.copy_from_slice(&earlier);
}

/// Adds to the gradient, and to the lower triangle of the products.
#[inline(always)]
pub(super) fn add_products<S: Simd>(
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
