//! A copula-GARCH model as a [`Model`].

use std::ops::Range;

use nalgebra::DMatrix;

use super::posterior::CopulaGarch;
use super::state::CopulaGarchState;
use crate::control::Observer;
use crate::evidence::Estimate;
use crate::math::random::Generator;
use crate::mcmc::metropolis::Metropolis;
use crate::mcmc::mixture::MixtureKernel;
use crate::mcmc::{Proposal, Target};
use crate::model::hedging;
use crate::model::interface::{LogLikelihood, Model, PathSampler};
use crate::model::prior::Prior;
use crate::model::quantity::Quantity;
use crate::model::residuals::DailyResiduals;
use crate::model::sampler::{FromSampler, KernelChoice};
use crate::model::state::State;
use crate::model::transforms::{ProbabilityTransforms, probabilities_of};
use crate::{Error, Result};

impl CopulaGarch {
    /// Of each day's returns, given the days before.
    fn covariances(&self, parameters: &[f64]) -> impl Iterator<Item = DMatrix<f64>> {
        let (margins, mut copula) = (self.filtered(parameters), self.spec.copula_state(parameters));
        let rows = copula.observe_all(|| self.uniforms(parameters));
        let volatilities = Vec::from_iter(margins.iter().map(|own| Vec::from_iter(own.volatilities())));
        let state = CopulaGarchState { margins: margins.into_iter().map(|own| own.state).collect(), copula };
        (0..self.days()).map(move |day| {
            let on_day = |rows: &[Vec<f64>]| Vec::from_iter(rows.iter().map(|row| row[day]));
            hedging::covariance_of(&on_day(&volatilities), &state.correlations(&on_day(&rows)))
        })
    }
}

impl Model for CopulaGarch {
    fn prior(&self) -> &Prior {
        &self.prior
    }

    fn days(&self) -> usize {
        CopulaGarch::days(self)
    }

    fn likelihood(&self) -> Result<LogLikelihood<'_>> {
        let mut scratch = self.scratch();
        Ok(Box::new(move |point| self.log_likelihood(point, &mut scratch)))
    }

    fn kinked(&self, parameters: &[f64]) -> Vec<Range<usize>> {
        let of_margins = self.spec.margin_spans().filter_map(|(margin, span)| {
            margin.kinked(&parameters[span.clone()]).map(|own| span.start + own.start..span.start + own.end)
        });
        of_margins.collect()
    }

    fn daily_log_densities(&self, parameters: &[f64]) -> Vec<f64> {
        self.daily(parameters)
    }

    fn probability_transforms(&self, parameters: &[f64]) -> Option<ProbabilityTransforms> {
        let (uniforms, own) =
            (self.uniforms_under_any_copula(parameters), &parameters[self.spec.copula_start()..]);
        Some(ProbabilityTransforms {
            margins: uniforms.signed_tails().iter().map(|column| probabilities_of(column)).collect(),
            pairs: self.spec.copula.and_then(|copula| copula.pair_transform(own, &uniforms)),
        })
    }

    fn estimate_log_likelihood(&self, parameters: &[f64], _: u64, _: &dyn Observer) -> Result<Estimate> {
        Ok(Estimate { value: self.log_likelihood_at(parameters, &mut self.scratch()), nse: f64::NAN })
    }

    fn first_guesses(&self, observer: &dyn Observer) -> Result<Vec<Vec<f64>>> {
        Some(self.find_starts(observer)?).filter(|starts| !starts.is_empty()).ok_or_else(|| {
            Error::failure("a margin's posterior is zero at every starting point. Check the returns' units")
        })
    }

    fn residuals(&self, parameters: &[f64], _: &mut Generator) -> DailyResiduals {
        let (uniforms, own) =
            (self.uniforms_under_any_copula(parameters), &parameters[self.spec.copula_start()..]);
        let transforms = uniforms.signed_tails().into_iter().map(|column| probabilities_of(&column));
        let of_copula = self.spec.copula.map(|copula| copula.quick_daily(own, &uniforms));
        DailyResiduals::of_margins(self.filtered(parameters).iter().zip(transforms), of_copula)
    }

    fn state(&self, draw: &[f64]) -> Box<dyn State> {
        let parameters = self.prior.constrain(draw).0;
        let (margins, mut copula) = (self.filtered(&parameters), self.spec.copula_state(&parameters));
        copula.observe_all(|| self.uniforms(&parameters));
        Box::new(CopulaGarchState {
            margins: margins.into_iter().map(|margin| margin.state).collect(),
            copula,
        })
    }

    fn path_quantities(&self) -> Vec<Quantity> {
        let of_copula =
            self.spec.copula.into_iter().flat_map(|copula| copula.path_quantities(self.series.len()));
        (0..self.series.len())
            .map(Quantity::Volatility)
            .chain(of_copula)
            .chain(hedging::quantities(self.series.len()))
            .collect()
    }

    fn path_sampler<'a>(&'a self, _: u64, wanted: &'a [bool], observer: &'a dyn Observer) -> PathSampler<'a> {
        let (quantities, size) = (self.path_quantities(), self.series.len());
        let first_hedge = quantities.len() - hedging::quantities(size).count();
        Box::new(move |draw, visitor| {
            let parameters = self.prior.constrain(draw).0;
            if wanted[..size].contains(&true) {
                for (series, margin) in self.filtered(&parameters).iter().enumerate() {
                    observer.stop_if_asked()?;
                    margin.volatilities().enumerate().for_each(|(day, value)| visitor(series, day, value));
                }
            }
            observer.stop_if_asked()?;
            let copula = self.spec.copula.filter(|_| wanted[size..first_hedge].contains(&true));
            let own = &parameters[self.spec.copula_start()..];
            if let Some(paths) = copula.and_then(|copula| copula.paths(own, &self.uniforms(&parameters))) {
                paths.visit(quantities.iter().enumerate().filter(|(place, _)| wanted[*place]), visitor);
            }
            if wanted[first_hedge..].contains(&true) {
                for (day, covariance) in self.covariances(&parameters).enumerate() {
                    (first_hedge..)
                        .zip(hedging::values(&covariance))
                        .for_each(|(place, value)| visitor(place, day, value));
                }
            }
            Ok(())
        })
    }

    fn into_job<J: FromSampler>(self, choice: &KernelChoice) -> J {
        match choice.proposal {
            Proposal::Mixture => J::from_sampler(MixtureKernel::new(self, &choice.explorer)),
            other => J::from_sampler(Metropolis::new(self, other).finding_starts_by(Self::find_starts)),
        }
    }
}
