//! The censored likelihood of a copula that sees a share `A` of the days:
//! `Σ_{t in A} ln c(u_t) + (days outside A) ln(1 - P(A))`.
//!
//! `P(A)` is the chance that the innovations' sum falls within the share's bounds, and has no closed
//! form. So the copula is simulated at a reference point, and the draws are reweighted to the parameters
//! around it (Geyer and Thompson, 1992). That is smooth, as the samplers themselves are not. The reference
//! then moves to the peak, until the peak is close to it.

use super::margin::MarginFit;
use super::search::TOLERANCE;
use super::share::{Share, sum_by_day};
use crate::control::Observer;
use crate::math::logs::{Probability, ln_complement};
use crate::math::optimise::{Peak, maximise};
use crate::math::random::stream;
use crate::math::sample::{mean, variance};
use crate::mcmc::interruption::interruptible;
use crate::model::copula::{Copula, Uniforms};
use crate::model::prior::Prior;
use crate::{Error, Result};

/// Simulated days for each real one. With `m` of them, simulation adds about `1/sqrt(m)` of a standard
/// error to an estimate, and more where the days outside the share would have said most.
#[derive(Clone, Copy)]
pub(super) enum Precision {
    /// For a fit on every day of a backtest.
    Forecast = 32,
    /// For digits that are printed.
    Report = 400,
}

/// The kernels give only sums, so the spread of the log weights is read off batches of so many draws.
const BATCH: usize = 32;

pub(super) struct Censored<'a> {
    copula: Copula,
    margins: &'a [&'a MarginFit],
    pub share: Share,
    /// Of the days in the share.
    pub uniforms: Uniforms,
}

/// `1 - P(A)` near a reference point, from draws on the rarer side of the share's bounds.
pub(super) struct OutsideProbability {
    copula: Copula,
    is_from_inside: bool,
    /// That side's probability at the reference.
    ln_probability: f64,
    /// Each with its log likelihood at the reference.
    batches: Vec<(Uniforms, f64)>,
}

impl OutsideProbability {
    /// The mean and the variance of the draws' log weights.
    fn log_weights(&self, parameters: &[f64]) -> (f64, f64) {
        let gain = |(draws, before): &(Uniforms, f64)| self.copula.log_likelihood(parameters, draws) - before;
        let gains = Vec::from_iter(self.batches.iter().map(gain));
        (mean(&gains) / BATCH as f64, variance(&gains) / BATCH as f64)
    }

    /// The log of the mean weight is taken to second order. Far from the reference that errs, in either
    /// branch, towards a lower likelihood, so no search is lured away.
    pub fn ln(&self, parameters: &[f64]) -> f64 {
        if self.batches.is_empty() {
            return 0.0;
        }
        let (mean, variance) = self.log_weights(parameters);
        if self.is_from_inside {
            ln_complement((self.ln_probability + mean + 0.5 * variance).min(0.0))
        } else {
            self.ln_probability + mean + 0.5 * variance / (1.0 + variance)
        }
    }
}

impl<'a> Censored<'a> {
    pub fn new(copula: Copula, share: Share, margins: &'a [&'a MarginFit]) -> Self {
        Self { copula, uniforms: share.transforms(margins), share, margins }
    }

    pub fn log_likelihood(&self, parameters: &[f64], outside: &OutsideProbability) -> f64 {
        self.copula.log_likelihood(parameters, &self.uniforms)
            + self.share.days_outside() as f64 * outside.ln(parameters)
    }

    /// The real days on the side that is simulated.
    fn rarer_days(&self) -> usize {
        self.share.days.len().min(self.share.days_outside())
    }

    /// The sum of the innovations that these signed tails stand for under the fitted margins.
    pub fn sums(&self, columns: &[Vec<f64>]) -> Vec<f64> {
        sum_by_day(columns.iter().zip(self.margins).map(|(column, fit)| {
            let mut innovations = column.clone();
            fit.filtered().state.law.quantiles_in_place(&mut innovations);
            innovations
        }))
    }

    fn simulate(
        &self,
        reference: &[f64],
        precision: Precision,
        observer: &dyn Observer,
    ) -> Result<OutsideProbability> {
        const CHUNK: usize = 4096;
        /// Times the draws that would do if the copula gave the side the share that it has of the days.
        const PATIENCE: usize = 20;
        const FEWEST_BATCHES: usize = 8;
        let (copula, size, rarer) = (self.copula, self.margins.len(), self.rarer_days());
        let (is_from_inside, mut batches) = (rarer == self.share.days.len(), Vec::new());
        if rarer == 0 {
            return Ok(OutsideProbability { copula, is_from_inside, ln_probability: 0.0, batches });
        }
        // A long sample has small errors already, and must not fill the memory.
        let wanted = (precision as usize * rarer).min((1 << 21) / size).max(8 * rarer).max(32 * BATCH);
        let most_draws = PATIENCE * wanted * self.share.sums.len().div_ceil(rarer);
        let (state, mut rng) = (copula.start(reference, size), stream(0, "censored likelihood", 0));
        let (mut columns, mut batch) = (vec![vec![0.0; CHUNK]; size], vec![Vec::new(); size]);
        let (mut draws, mut kept) = (0, 0);
        while kept < wanted && draws < most_draws {
            observer.stop_if_asked()?;
            state.sample(CHUNK, &mut columns, &mut rng);
            draws += CHUNK;
            let sums = self.sums(&columns);
            for draw in (0..CHUNK).filter(|&draw| self.share.holds(sums[draw]) == is_from_inside) {
                for (own, column) in batch.iter_mut().zip(&columns) {
                    own.push(Probability::from_signed_tail(column[draw]));
                }
                kept += 1;
                if kept % BATCH == 0 {
                    let uniforms = Uniforms::from_columns(&batch);
                    let at_reference = copula.log_likelihood(reference, &uniforms);
                    batches.push((uniforms, at_reference));
                    batch.iter_mut().for_each(Vec::clear);
                }
            }
        }
        if batches.len() < FEWEST_BATCHES {
            return Err(Error::failure(format!(
                "the {copula} copula almost never gives days like those {} its share, so it cannot describe \
                 these series. Try another family or rotation",
                if is_from_inside { "in" } else { "outside" }
            )));
        }
        let ln_probability = (kept as f64 / draws as f64).ln();
        Ok(OutsideProbability { copula, is_from_inside, ln_probability, batches })
    }

    /// The peak, searched for from the coordinates `start`, and the probability that is valid around it.
    pub fn peak(
        &self,
        prior: &Prior,
        start: &[f64],
        precision: Precision,
        observer: &dyn Observer,
    ) -> Result<(Peak, OutsideProbability)> {
        const MOST_ROUNDS: usize = 25;
        let (mut start, mut rounds) = (start.to_vec(), 0);
        loop {
            // An estimate on a bound has no slope there.
            start = prior.pulled_inside(&start);
            let outside = self.simulate(&prior.constrain(&start).0, precision, observer)?;
            let mut peak = interruptible(observer, |stop| {
                let mut total =
                    |point: &[f64]| stop.or(|| self.log_likelihood(&prior.constrain(point).0, &outside));
                Ok(maximise(&mut total, &start, 1e3 * TOLERANCE))
            })?;
            // Within about a standard error of the reference, the terms beyond the second do not count.
            let is_close = outside.batches.is_empty()
                || self.rarer_days() as f64 * outside.log_weights(&prior.constrain(&peak.point).0).1
                    <= start.len() as f64;
            rounds += 1;
            if is_close || rounds == MOST_ROUNDS || !peak.value.is_finite() {
                peak.converged &= is_close;
                return Ok((peak, outside));
            }
            start = peak.point;
        }
    }
}
