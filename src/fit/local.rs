//! What `fit` reports of a local copula: the share ranked afresh, and the censored likelihood's peak.

use super::censored::{Censored, OutsideProbability, Precision};
use super::copula::CopulaFit;
use super::errors::{margin_stage, of_steps};
use super::estimates::Estimates;
use super::margin::MarginFit;
use super::nested_copulas::chart;
use super::outcome::{Fit, LocalFit};
use super::share::Share;
use super::stage::Stage;
use super::two_step::TwoStep;
use crate::control::Observer;
use crate::math::sample::{dot, quantile, sorted};
use crate::model::copula::{Copula, Locality, Uniforms};
use crate::model::copula_garch::CopulaGarch;
use crate::{Result, Returns};

/// `rough` is the copula of `steps`, as a forecast would have it.
pub(super) fn report(
    model: &CopulaGarch,
    steps: &TwoStep,
    (rough, locality): (&CopulaFit, Locality),
    returns: &Returns,
    observer: &dyn Observer,
) -> Result<Fit> {
    let margins = Vec::from_iter(steps.margins.iter().map(AsRef::as_ref));
    let (copula, share) = (rough.copula, Share::new(locality, &margins)?);
    let reranked = CopulaFit::to_uniforms(copula, share.reranked(&margins), None, observer)?;
    let described = TwoStep { margins: steps.margins.clone(), copula: Some(reranked) };
    let mut fit = of_steps(model, &described, returns, observer)?;

    let (censored, prior) = (Censored::new(copula, share, &margins), chart(copula, margins.len())?);
    let (peak, outside) = censored.peak(&prior, &rough.peak.point, Precision::Report, observer)?;
    let first = model.spec.copula_start();
    let point = [&steps.point()[..first], &peak.point].concat();
    // Fitted tails do not move smoothly with the margins' parameters, and then count as known.
    let has_tails = margins.iter().any(|margin| margin.extreme.is_some());
    let spans = model.spec.margin_spans().zip(&margins).filter(|_| !has_tails);
    let mut stages = Vec::from_iter(spans.map(|((_, span), margin)| margin_stage(model, span, margin)));
    let equations = Equations { model, copula, margins: &margins, censored: &censored, outside: &outside };
    stages.push(equations.stage(&point));
    let mut whole = Fit::default();
    Estimates::of_model(&model.prior, &mut stages, &point, &|_| Vec::new(), observer)?.name_parameters(
        &model.prior,
        &point,
        &mut whole,
    );
    let estimates = whole.parameters.split_off(first);

    let bounded = Vec::from_iter(estimates.iter().filter(|own| own.1.on_bound).map(|own| own.0.as_str()));
    fit.caveats.extend((!bounded.is_empty()).then(|| {
        format!("by the censored likelihood, on a bound or not identified: {}", bounded.join(", "))
    }));
    fit.converged &= peak.converged;
    fit.local = Some(LocalFit {
        days: censored.share.days.len(),
        reranked: estimates.keys().map(|name| (name.clone(), fit.parameters[name])).collect(),
        censored: estimates,
    });
    Ok(fit)
}

/// The censored likelihood as a function of all the coordinates, through which the margins' error enters.
#[derive(Clone, Copy)]
struct Equations<'a> {
    model: &'a CopulaGarch,
    copula: Copula,
    margins: &'a [&'a MarginFit],
    censored: &'a Censored<'a>,
    outside: &'a OutsideProbability,
}

impl<'a> Equations<'a> {
    fn stage(self, estimate: &[f64]) -> Stage<'a> {
        let (first, share) = (self.model.spec.copula_start(), &self.censored.share);
        let (fitted, membership) = (estimate[..first].to_vec(), Membership::new(share));
        let total = move |point: &[f64]| {
            let parameters = self.model.prior.constrain(point).0;
            if point[..first] == fitted {
                return self.censored.log_likelihood(&parameters[first..], self.outside);
            }
            self.under_other_margins(&parameters, &membership)
        };
        let daily = move |point: &[f64]| {
            let own = self.model.prior.constrain(point).0.split_off(first);
            let mut terms = vec![self.outside.ln(&own); share.sums.len()];
            for (&day, term) in share.days.iter().zip(self.copula.daily(&own, &self.censored.uniforms)) {
                terms[day] = term;
            }
            terms
        };
        Stage::new(first..estimate.len(), total, daily)
    }

    /// The share stays the same region of the unit cube, so its probability does not depend on the margins.
    fn under_other_margins(self, parameters: &[f64], membership: &Membership) -> f64 {
        let margins = self.model.spec.margin_spans().zip(self.margins);
        let columns = Vec::from_iter(margins.map(|((margin, span), fit)| {
            fit.likelihood.filter(margin, &parameters[span], &fit.series).transforms()
        }));
        let tails = columns.iter().map(|column| column.iter().map(|u| u.signed_tail()).collect());
        let weights = membership.after_moving_to(&self.censored.sums(&Vec::from_iter(tails)));
        let own = &parameters[self.model.spec.copula_start()..];
        let outside = weights.len() as f64 - weights.iter().sum::<f64>();
        dot(&weights, &self.copula.daily(own, &Uniforms::from_columns(&columns)))
            + outside * self.outside.ln(own)
    }
}

/// Other margins carry days across the share's bounds. A kernel smooths that flow, so that it has a slope.
struct Membership {
    bounds: (f64, f64),
    bandwidth: f64,
    /// Each day's true membership, less its smoothed one.
    remainders: Vec<f64>,
}

impl Membership {
    fn new(share: &Share) -> Self {
        let ascending = sorted(&share.sums);
        let spread = quantile(&ascending, 0.75) - quantile(&ascending, 0.25);
        let bandwidth = 0.25 * spread * (ascending.len() as f64).powf(-0.2);
        let mut membership = Self { bounds: share.bounds, bandwidth, remainders: Vec::new() };
        membership.remainders = share.sums.iter().map(|&sum| -membership.smoothed(sum)).collect();
        share.days.iter().for_each(|&day| membership.remainders[day] += 1.0);
        membership
    }

    fn smoothed(&self, sum: f64) -> f64 {
        let above = |bound: f64| match bound {
            f64::NEG_INFINITY => 1.0,
            f64::INFINITY => 0.0,
            _ => 1.0 / (1.0 + ((bound - sum) / self.bandwidth).exp()),
        };
        above(self.bounds.0) - above(self.bounds.1)
    }

    fn after_moving_to(&self, sums: &[f64]) -> Vec<f64> {
        sums.iter().zip(&self.remainders).map(|(&sum, remainder)| self.smoothed(sum) + remainder).collect()
    }
}
