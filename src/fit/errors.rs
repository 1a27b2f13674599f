//! The score equations of a fit in steps, and its estimates with their errors.

use super::copula::CopulaFit;
use super::derived;
use super::estimates::Estimates;
use super::joint::JointFit;
use super::margin::MarginFit;
use super::margin_search::Likelihood;
use super::outcome::{Fit, FittedParameter};
use super::search::is_flat;
use super::stage::Stage;
use super::stage_scores::{OfCopula, OfMargin};
use super::two_step::TwoStep;
use crate::control::Observer;
use crate::mcmc::Target;
use crate::mcmc::parts::Private;
use crate::model::Buffers;
use crate::model::copula::Uniforms;
use crate::model::copula_garch::CopulaGarch;
use crate::model::law::ParetoTail;
use crate::model::margin::Filtered;
use crate::{Result, Returns};

fn spike_caveats(model: &CopulaGarch, point: &[f64], returns: &Returns) -> Vec<String> {
    let parameters = model.prior.constrain(point).0;
    let margins = model.spec.margin_spans().zip(returns.names());
    let spiked = margins.filter(|((margin, span), _)| margin.has_spikes(&parameters[span.clone()]));
    let caveat = |(_, name)| {
        format!(
            "with `delta` or `shape` below 1, the likelihood of `{name}` has a spike wherever a residual is zero. The mean's \
             estimates lie on one of many, and their errors can be far too small. Use `sklar sample`, or --mean zero"
        )
    };
    spiked.map(caveat).collect()
}

pub(super) fn of_steps(
    model: &CopulaGarch,
    steps: &TwoStep,
    returns: &Returns,
    observer: &dyn Observer,
) -> Result<Fit> {
    let (aic, bic) = steps.criteria();
    let mut fit = Fit {
        id: model.spec.id(),
        log_likelihood: steps.log_likelihood(),
        aic,
        bic,
        converged: steps.converged(),
        copula_log_likelihood: steps.copula.as_ref().map(|copula| copula.peak.value),
        has_moving_copula: model.spec.has_moving_copula(),
        ..Fit::default()
    };
    let spans = model.spec.margin_spans().zip(&steps.margins);
    let mut stages: Vec<Stage> = spans.map(|((_, span), margin)| margin_stage(model, span, margin)).collect();
    let (point, has_tails) = (steps.point(), steps.margins.iter().any(|margin| margin.extreme.is_some()));
    let derived = |parameters: &[f64]| derived::values(&model.spec, parameters);
    let estimates =
        |stages: &mut [Stage]| Estimates::of_model(&model.prior, stages, &point, &derived, observer);
    let estimates = match &steps.copula {
        // Ranks and fitted tails do not move smoothly with the margins' parameters.
        Some(copula) if has_tails || copula.copula.locality.is_some() => {
            let first = model.spec.copula_start();
            let own = |point: &[f64]| model.prior.constrain(point).0.split_off(first);
            let mut alone = [Stage::new(
                first..point.len(),
                |point| copula.copula.log_likelihood(&own(point), &copula.uniforms),
                |point| copula.copula.daily(&own(point), &copula.uniforms),
            )];
            fit.caveats.push("the copula's standard errors take the margins as known".into());
            estimates(&mut stages)?.with_copula(&estimates(&mut alone)?, first)
        }
        copula => {
            stages.extend(copula.as_ref().map(|copula| copula_stage(model, steps, copula)));
            estimates(&mut stages)?
        }
    };
    estimates.name_parameters(&model.prior, &point, &mut fit);
    fit.caveats.extend(spike_caveats(model, &point, returns));
    estimates.name_derived(&model.prior, returns.names(), &mut fit);
    for (prefix, law) in returns
        .prefixes()
        .iter()
        .zip(&steps.margins)
        .filter_map(|(prefix, margin)| Some((prefix, margin.extreme.as_ref()?)))
    {
        fit.parameters.extend(tail_estimates(&format!("{prefix}_lower"), &law.lower, -1.0, observer)?);
        fit.parameters.extend(tail_estimates(&format!("{prefix}_upper"), &law.upper, 1.0, observer)?);
    }
    fit.caveats.extend(
        has_tails.then(|| "the tails' standard errors take the residuals and thresholds as known".into()),
    );
    Ok(fit)
}

/// As `of_steps`, at the peak of the joint likelihood.
pub(super) fn of_joint(
    model: &CopulaGarch,
    joint: &JointFit,
    returns: &Returns,
    observer: &dyn Observer,
) -> Result<Fit> {
    let derived = |parameters: &[f64]| derived::values(&model.spec, parameters);
    let (mut fit, estimates) = joint.with_errors(model.spec.id(), model, &derived, observer)?;
    estimates.name_derived(&model.prior, returns.names(), &mut fit);
    fit.caveats.extend(spike_caveats(model, &joint.peak.point, returns));
    let parameters = model.prior.constrain(&joint.peak.point).0;
    let margins = model.filtered(&parameters);
    fit.has_moving_copula = model.spec.has_moving_copula();
    fit.copula_log_likelihood = model.spec.copula.map(|copula| {
        let columns: Vec<_> = margins.iter().map(Filtered::transforms).collect();
        copula.log_likelihood(&parameters[model.spec.copula_start()..], &Uniforms::from_columns(&columns))
    });
    Ok(fit)
}

pub(super) fn margin_stage<'a>(
    model: &'a CopulaGarch,
    span: std::ops::Range<usize>,
    fit: &'a MarginFit,
) -> Stage<'a> {
    let (first, end, mut buffers) = (span.start, span.end, None);
    let own = move |point: &[f64]| model.prior.constrain(point).0[first..end].to_vec();
    let total = move |point: &[f64]| {
        let buffers = buffers.get_or_insert_with(|| Buffers::new(model.days()));
        fit.likelihood.total(fit.margin, &own(point), &fit.series, buffers)
    };
    let daily = move |point: &[f64]| fit.likelihood.filter(fit.margin, &own(point), &fit.series).daily();
    Stage {
        kinked: fit.kinked.iter().map(|own| first + own.start..first + own.end).collect(),
        is_inside: !fit.is_on_bound,
        follows_earlier: false,
        scores: fit.is_long().then(|| Box::new(OfMargin::new(fit, first..end)) as _),
        ..Stage::new(span, total, daily)
    }
}

/// The copula's likelihood moves with the margins' parameters, which is how their error enters.
pub(super) fn copula_stage<'a>(model: &'a CopulaGarch, steps: &'a TwoStep, fit: &'a CopulaFit) -> Stage<'a> {
    let (first, mut scratch) = (model.spec.copula_start(), model.scratch_for_parts(Private));
    let total = move |point: &[f64]| {
        if steps.margins[0].likelihood == Likelihood::Conditional {
            return model.log_likelihood(point, &mut scratch);
        }
        let parameters = model.prior.constrain(point).0;
        let margins = model.spec.margin_spans().zip(&steps.margins);
        let columns = margins.map(|((margin, span), fit)| {
            fit.likelihood.filter(margin, &parameters[span], &fit.series).transforms()
        });
        fit.copula.log_likelihood(&parameters[first..], &Uniforms::from_columns(&columns.collect::<Vec<_>>()))
    };
    let daily =
        move |point: &[f64]| fit.copula.quick_daily(&model.prior.constrain(point).0[first..], &fit.uniforms);
    Stage {
        scores: steps.margins[0].is_long().then(|| Box::new(OfCopula::new(model)) as _),
        ..Stage::new(first..model.dimension(), total, daily)
    }
}

fn tail_estimates(
    stem: &str,
    tail: &ParetoTail,
    sign: f64,
    observer: &dyn Observer,
) -> Result<Vec<(String, FittedParameter)>> {
    let daily = |point: &[f64]| ParetoTail::ln_densities(point, &tail.excesses);
    let mut stages = [Stage::new(0..2, |point| daily(point).sum(), |point| daily(point).collect())];
    let threshold = FittedParameter {
        estimate: sign * tail.threshold,
        se: f64::NAN,
        robust_se: f64::NAN,
        on_bound: false,
    };
    let parameters = |point: &[f64]| ParetoTail::parameters(point).to_vec();
    // Only the shape has a bound.
    let is_held =
        |total: &mut dyn FnMut(&[f64]) -> f64, at: usize| at == 1 && is_flat(total, &tail.point, at);
    let estimates = Estimates::new(&mut stages, &tail.point, &is_held, &parameters, observer)?;
    let fitted = [0, 1].map(|place| estimates.parameter(place, None));
    let names = ["threshold", "scale", "shape"].map(|name| format!("{stem}_{name}"));
    Ok(names.into_iter().zip([threshold].into_iter().chain(fitted)).collect())
}
