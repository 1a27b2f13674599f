//! The second step: the copula, given the fitted margins.

use super::by_scores::MOST_SHORT_DAYS;
use super::censored::{Censored, Precision};
use super::margin::MarginFit;
use super::nested_copulas::{above_nested, chart};
use super::search::{TOLERANCE, best_of_rough_peaks, continued, has_bound};
use super::share::Share;
use crate::control::Observer;
use crate::math::optimise::Peak;
use crate::math::scoring::{Freedom, Scored, climb};
use crate::mcmc::interruption::{Stop, interruptible};
use crate::model::copula::{Copula, Uniforms};
use crate::model::prior::Prior;
use crate::{Error, Result};

pub(crate) struct CopulaFit {
    pub copula: Copula,
    pub peak: Peak,
    pub parameters: Vec<f64>,
    pub is_on_bound: bool,
    /// What it was fitted to.
    pub(super) uniforms: Uniforms,
}

impl CopulaFit {
    /// `nearby` is the peak of a fit to similar data, from which the search is much shorter. A local
    /// copula is fitted by its censored likelihood, so it too is a copula of all the days.
    pub fn new(
        copula: Copula,
        margins: &[&MarginFit],
        nearby: Option<&Peak>,
        observer: &dyn Observer,
    ) -> Result<Self> {
        let of_all_days = || {
            let columns = margins.iter().map(|fit| observer.stop_if_asked().map(|()| fit.transforms()));
            let uniforms = Uniforms::from_columns(&columns.collect::<Result<Vec<_>>>()?);
            Self::to_uniforms(copula, uniforms, nearby, observer)
        };
        let Some(locality) = copula.locality else { return of_all_days() };
        let censored = Censored::new(copula, Share::new(locality, margins)?, margins);
        let start = match nearby {
            Some(nearby) => nearby.point.clone(),
            None => of_all_days()?.peak.point,
        };
        let prior = chart(copula, margins.len())?;
        let (peak, outside) = censored.peak(&prior, &start, Precision::Forecast, observer)?;
        let total = |point: &[f64]| censored.log_likelihood(&prior.constrain(point).0, &outside);
        let is_on_bound = is_on_a_bound(&total, &peak, &prior, observer)?;
        Self::at(copula, peak, is_on_bound, &prior, censored.uniforms)
    }

    /// By the plain likelihood of these days, whatever the copula's locality.
    pub(super) fn to_uniforms(
        copula: Copula,
        uniforms: Uniforms,
        nearby: Option<&Peak>,
        observer: &dyn Observer,
    ) -> Result<Self> {
        let prior = chart(copula, uniforms.size())?;
        let peak = interruptible(observer, |stop| {
            let mut total =
                |point: &[f64]| stop.or(|| copula.log_likelihood(&prior.constrain(point).0, &uniforms));
            let warm = by_scores(copula, &uniforms, &prior, nearby, stop)
                .or_else(|| continued(&mut total, nearby, &prior));
            let starts =
                || Vec::from_iter(copula.guesses(&uniforms).iter().map(|guess| prior.start_near(guess)));
            let peak = warm.unwrap_or_else(|| best_of_rough_peaks(&mut total, &starts()));
            if nearby.is_some() && prior.pulled_inside(&peak.point) == peak.point {
                return Ok(peak);
            }
            let mut of_any = |copula: Copula, _: &[f64], own: &[f64]| copula.log_likelihood(own, &uniforms);
            above_nested(&mut of_any, copula, &uniforms, peak, stop)
        })?;
        let total = |point: &[f64]| copula.log_likelihood(&prior.constrain(point).0, &uniforms);
        let is_on_bound = is_on_a_bound(&total, &peak, &prior, observer)?;
        Self::at(copula, peak, is_on_bound, &prior, uniforms)
    }

    fn at(copula: Copula, peak: Peak, is_on_bound: bool, prior: &Prior, uniforms: Uniforms) -> Result<Self> {
        if !peak.value.is_finite() {
            return Err(Error::failure(format!(
                "the likelihood of the {copula} copula is zero where the search began. Check the data"
            )));
        }
        Ok(Self { copula, parameters: prior.constrain(&peak.point).0, peak, is_on_bound, uniforms })
    }
}

/// A pair's few parameters are found sooner by differences of the kernel.
fn by_scores(
    copula: Copula,
    uniforms: &Uniforms,
    prior: &Prior,
    nearby: Option<&Peak>,
    stop: &Stop,
) -> Option<Peak> {
    if uniforms.size() == 2 || uniforms.days() <= MOST_SHORT_DAYS {
        return None;
    }
    let mut scored = |point: &[f64]| {
        let (value, scores) =
            copula.scores(&prior.constrain(point).0, uniforms).filter(|_| !stop.is_asked())?;
        Some(Scored::of_days(value, &scores).through(&prior.jacobian(point)))
    };
    let start = nearby
        .map_or_else(|| prior.start_near(&copula.guess(uniforms)), |peak| prior.pulled_inside(&peak.point));
    let freedoms = Vec::from_iter(prior.bounded().into_iter().map(Freedom::of));
    Some(climb(&mut scored, &start, &freedoms, TOLERANCE)?.0).filter(|peak| peak.converged)
}

fn is_on_a_bound(
    total: &dyn Fn(&[f64]) -> f64,
    peak: &Peak,
    prior: &Prior,
    observer: &dyn Observer,
) -> Result<bool> {
    interruptible(observer, |stop| Ok(has_bound(&mut |point| stop.or(|| total(point)), &peak.point, prior)))
}
