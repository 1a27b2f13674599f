//! Averages of positive terms that are held as logarithms, and fresh draws to average over.

use std::ops::Range;

use super::estimate::Estimate;
use super::settings::Context;
use crate::Result;
use crate::control::in_parallel;
use crate::math::random::{Generator, stream};
use crate::math::sample::{dot, mean, variance};
use crate::mcmc::diagnostics::error_of_mean;
use crate::mcmc::{Density, Target, evaluate};

pub(crate) struct Weights {
    pub logs: Vec<f64>,
    /// How many chains lie end to end in `logs`; `None` for independent terms.
    chains: Option<usize>,
}

impl Weights {
    pub fn new(chains: usize) -> Self {
        Self { logs: Vec::new(), chains: Some(chains) }
    }

    pub fn independent(logs: Vec<f64>) -> Self {
        Self { logs, chains: None }
    }

    pub fn map(&self, function: impl Fn(f64) -> f64) -> Self {
        Self { logs: self.logs.iter().map(|&log| function(log)).collect(), chains: self.chains }
    }

    /// The log of the largest term, and all the terms divided by it.
    fn scaled(&self) -> (f64, Vec<f64>) {
        let largest = self.logs.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        (largest, self.logs.iter().map(|log| (log - largest).exp()).collect())
    }

    /// The log of the mean, with its error by the delta method.
    pub fn ln_mean(&self) -> Estimate {
        let (largest, terms) = self.scaled();
        let error = match self.chains {
            Some(chains) => error_of_mean(&terms, chains),
            None => (variance(&terms) / terms.len() as f64).sqrt(),
        };
        Estimate::new(largest + mean(&terms).ln(), error / mean(&terms))
    }

    /// Kish's effective number of terms.
    pub fn effective_count(&self) -> f64 {
        let (_, terms) = self.scaled();
        terms.iter().sum::<f64>().powi(2) / dot(&terms, &terms)
    }
}

/// A draw from a proposal, reduced to what the estimators need of it.
pub(super) struct Fresh {
    pub density: Density,
    pub ln_proposal: f64,
    pub in_region: bool,
}

type Propose<'a> = dyn Fn(&mut Generator) -> (Vec<f64>, f64) + Sync + 'a;

impl Fresh {
    pub fn ln_weight(&self) -> f64 {
        self.density.kernel() - self.ln_proposal
    }

    pub const BATCH: usize = 250;

    /// The draws with these `places`, which begin with a batch. Each batch has its own stream, so the result does
    /// not depend on the number of threads.
    pub fn sample<T: Target>(
        target: &T,
        places: Range<usize>,
        context: Context,
        purpose: &str,
        propose: &Propose,
        in_region: &(dyn Fn(&[f64], Density) -> bool + Sync),
    ) -> Result<Vec<Self>> {
        let purpose = format!("{} {purpose}", context.name);
        let batch = |further: usize| {
            let index = places.start / Self::BATCH + further;
            let (mut rng, mut scratch) = (stream(context.seed, &purpose, index as u64), target.scratch());
            let draw = |_| {
                context.observer.stop_if_asked()?;
                let (point, ln_proposal) = propose(&mut rng);
                let density = evaluate(target, &point, &mut scratch);
                Ok(Self { density, ln_proposal, in_region: in_region(&point, density) })
            };
            (0..Self::BATCH.min(places.end - index * Self::BATCH)).map(draw).collect::<Result<Vec<Self>>>()
        };
        let batches: Vec<Vec<Self>> = in_parallel(places.len().div_ceil(Self::BATCH), &batch)?;
        Ok(batches.into_iter().flatten().collect())
    }
}
