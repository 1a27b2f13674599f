//! The second step: the copula, given the fitted margins.

use super::margin::MarginFit;
use super::nested_copulas::{above_nested, chart};
use super::search::{best_peak, continued, has_bound};
use crate::control::Observer;
use crate::math::logs::Probability;
use crate::math::optimise::Peak;
use crate::math::order::Order;
use crate::mcmc::interruption::interruptible;
use crate::model::copula::{Copula, Locality, Uniforms};
use crate::stats::ranks;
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
    /// `nearby` is the peak of a fit to similar data, from which the search is much shorter.
    pub fn new(
        copula: Copula,
        margins: &[&MarginFit],
        nearby: Option<&Peak>,
        observer: &dyn Observer,
    ) -> Result<Self> {
        let uniforms = match copula.locality {
            Some(locality) => local_uniforms(locality, margins)?,
            None => {
                let columns = margins.iter().map(|fit| observer.stop_if_asked().map(|()| fit.transforms()));
                Uniforms::from_columns(&columns.collect::<Result<Vec<_>>>()?)
            }
        };
        let prior = chart(copula, margins.len())?;
        let peak = interruptible(observer, |stop| {
            let mut total =
                |point: &[f64]| stop.or(|| copula.log_likelihood(&prior.constrain(point).0, &uniforms));
            let warm = continued(&mut total, nearby, &prior);
            let peak =
                warm.unwrap_or_else(|| best_peak(&mut total, &[prior.start_near(&copula.guess(&uniforms))]));
            if nearby.is_some() && prior.pulled_inside(&peak.point) == peak.point {
                return Ok(peak);
            }
            let mut of_any =
                |copula: Copula, _: &[f64], own: &[f64]| stop.or(|| copula.log_likelihood(own, &uniforms));
            above_nested(&mut of_any, copula, &uniforms, peak)
        })?;
        if !peak.value.is_finite() {
            return Err(Error::failure(format!(
                "the likelihood of the {copula} copula is zero where the search began. Check the data"
            )));
        }
        let mut total = |point: &[f64]| copula.log_likelihood(&prior.constrain(point).0, &uniforms);
        let is_on_bound = has_bound(&mut total, &peak.point, &prior);
        Ok(Self { copula, parameters: prior.constrain(&peak.point).0, peak, is_on_bound, uniforms })
    }
}

/// Xu et al.'s local analysis: a share of the days, by their mean innovation, ranked afresh.
fn local_uniforms(locality: Locality, margins: &[&MarginFit]) -> Result<Uniforms> {
    const FEWEST_DAYS: usize = 20;
    let innovations: Vec<Vec<f64>> = margins.iter().map(|fit| fit.filtered.innovations()).collect();
    let sums: Vec<f64> =
        (0..innovations[0].len()).map(|day| innovations.iter().map(|column| column[day]).sum()).collect();
    let mut days: Vec<usize> = (0..sums.len()).collect();
    days.order_by(|&a, &b| sums[a].total_cmp(&sums[b]));
    let days = &days[locality.ranks(days.len())];
    if days.len() < FEWEST_DAYS {
        return Err(Error::input(format!(
            "a local copula would see {} days, and it needs {FEWEST_DAYS}. Raise its percentage",
            days.len()
        )));
    }
    let reranked = |column: &Vec<f64>| -> Vec<Probability> {
        let ranks = ranks(&days.iter().map(|&day| column[day]).collect::<Vec<f64>>());
        ranks.into_iter().map(|rank| Probability::from_signed_tail(rank / (days.len() + 1) as f64)).collect()
    };
    Ok(Uniforms::from_columns(&innovations.iter().map(reranked).collect::<Vec<_>>()))
}
