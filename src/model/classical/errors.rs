//! Sets up each method's score equations, and reports its estimates with their errors.

use super::{CopulaFit, Fit, FittedParameter, MarginFit, ResidualTests, TwoStep};
use crate::Returns;
use crate::fit::{Stage, information_criteria};
use crate::math::logs::Probability;
use crate::math::optimise::Peak;
use crate::mcmc::Target;
use crate::model::copula::Uniforms;
use crate::model::copula_garch::CopulaGarch;
use crate::model::margin::{Filter, Margin, ParetoTail, Scratch};

fn estimates(
    model: &CopulaGarch,
    stages: &mut [Stage],
    point: &[f64],
) -> impl Iterator<Item = (String, FittedParameter)> + use<> {
    let bounded: Vec<bool> = model.prior.scalars().map(|scalar| scalar.is_bounded()).collect();
    model
        .prior
        .names()
        .into_iter()
        .zip(FittedParameter::all(stages, point, &bounded, &|point| model.prior.constrain(point).0))
}

fn residual_tests(margin: Margin, filter: &Filter, transforms: &[Probability]) -> ResidualTests {
    let transforms: Vec<f64> = transforms.iter().map(|u| u.value()).collect();
    ResidualTests::new(&filter.innovations(), &transforms, margin.mean.ar + margin.mean.ma)
}

pub(super) fn of_joint(model: &CopulaGarch, peak: &Peak, returns: &Returns) -> Fit {
    let mut scratch = model.scratch();
    let mut stages = [Stage {
        coordinates: 0..peak.point.len(),
        total: Box::new(|point| model.log_likelihood(point, &mut scratch)),
        daily: Box::new(|point| model.daily(&model.prior.constrain(point).0)),
    }];
    let (aic, bic) = information_criteria(peak.value, peak.point.len(), model.days());
    let filters = model.filters(&model.prior.constrain(&peak.point).0);
    let tests = model
        .spec
        .margins
        .iter()
        .zip(&filters)
        .map(|(margin, filter)| residual_tests(*margin, filter, &filter.transforms()));
    Fit {
        id: model.spec.id(),
        log_likelihood: peak.value,
        aic,
        bic,
        converged: peak.converged,
        parameters: estimates(model, &mut stages, &peak.point).collect(),
        residual_tests: returns.names().iter().cloned().zip(tests).collect(),
        caveats: Vec::new(),
    }
}

pub(super) fn of_steps(model: &CopulaGarch, steps: &TwoStep, returns: &Returns) -> Fit {
    let (aic, bic) = steps.criteria();
    let tests = steps.margins.iter().map(|fit| residual_tests(fit.margin, &fit.filter, fit.transforms()));
    let mut fit = Fit {
        id: model.spec.id(),
        log_likelihood: steps.log_likelihood(),
        aic,
        bic,
        converged: steps.converged(),
        residual_tests: returns.names().iter().cloned().zip(tests).collect(),
        ..Fit::default()
    };
    let spans = model.spec.margin_spans().zip(&steps.margins);
    let mut stages: Vec<Stage> = spans.map(|((_, span), margin)| margin_stage(model, span, margin)).collect();
    let (point, has_tails) = (steps.point(), steps.margins.iter().any(|margin| margin.extreme.is_some()));
    match &steps.copula {
        // Ranks and fitted tails do not move smoothly with the margins' parameters.
        Some(copula) if has_tails || copula.copula.locality.is_some() => {
            let first = model.spec.copula_start();
            let own = |point: &[f64]| model.prior.constrain(point).0.split_off(first);
            let mut alone = [Stage {
                coordinates: first..point.len(),
                total: Box::new(|point| copula.copula.log_likelihood(&own(point), &copula.uniforms)),
                daily: Box::new(|point| copula_daily(copula, &own(point))),
            }];
            fit.parameters.extend(estimates(model, &mut stages, &point).take(first));
            fit.parameters.extend(estimates(model, &mut alone, &point).skip(first));
            fit.caveats.push("the copula's standard errors take the margins as known".into());
        }
        copula => {
            stages.extend(copula.as_ref().map(|copula| copula_stage(model, steps, copula)));
            fit.parameters.extend(estimates(model, &mut stages, &point));
        }
    }
    for (prefix, law) in returns
        .prefixes()
        .iter()
        .zip(&steps.margins)
        .filter_map(|(prefix, margin)| Some((prefix, margin.extreme.as_ref()?)))
    {
        fit.parameters.extend(tail_estimates(&format!("{prefix}_lower"), &law.lower, -1.0));
        fit.parameters.extend(tail_estimates(&format!("{prefix}_upper"), &law.upper, 1.0));
    }
    fit.caveats.extend(
        has_tails.then(|| "the tails' standard errors take the residuals and thresholds as known".into()),
    );
    fit
}

fn margin_stage<'a>(model: &'a CopulaGarch, span: std::ops::Range<usize>, fit: &'a MarginFit) -> Stage<'a> {
    let (first, end, mut scratch) = (span.start, span.end, Scratch::new(model.days()));
    let own = move |point: &[f64]| model.prior.constrain(point).0[first..end].to_vec();
    Stage {
        coordinates: span,
        total: Box::new(move |point| {
            fit.likelihood.total(fit.margin, &own(point), &fit.series, &mut scratch)
        }),
        daily: Box::new(move |point| fit.likelihood.filter(fit.margin, &own(point), &fit.series).daily()),
    }
}

/// The copula's likelihood moves with the margins' parameters, which is how their error enters.
fn copula_stage<'a>(model: &'a CopulaGarch, steps: &'a TwoStep, fit: &'a CopulaFit) -> Stage<'a> {
    let (first, mut scratch) = (model.spec.copula_start(), model.scratch());
    let total = move |point: &[f64]| {
        if steps.margins[0].likelihood == super::Likelihood::Conditional {
            return model.log_likelihood(point, &mut scratch);
        }
        let parameters = model.prior.constrain(point).0;
        let margins = model.spec.margin_spans().zip(&steps.margins);
        let columns = margins.map(|((margin, span), fit)| {
            fit.likelihood.filter(margin, &parameters[span], &fit.series).transforms()
        });
        fit.copula.log_likelihood(&parameters[first..], &Uniforms::from_columns(&columns.collect::<Vec<_>>()))
    };
    let daily = move |point: &[f64]| copula_daily(fit, &model.prior.constrain(point).0[first..]);
    Stage { coordinates: first..model.dimension(), total: Box::new(total), daily: Box::new(daily) }
}

fn copula_daily(fit: &CopulaFit, parameters: &[f64]) -> Vec<f64> {
    fit.uniforms.daily(&fit.copula.log_density(parameters, fit.uniforms.size()))
}

fn tail_estimates(stem: &str, tail: &ParetoTail, sign: f64) -> Vec<(String, FittedParameter)> {
    let daily = |point: &[f64]| ParetoTail::ln_densities(point, &tail.excesses);
    let mut stages = [Stage {
        coordinates: 0..2,
        total: Box::new(|point| daily(point).sum()),
        daily: Box::new(|point| daily(point).collect()),
    }];
    let threshold = FittedParameter {
        estimate: sign * tail.threshold,
        se: f64::NAN,
        robust_se: f64::NAN,
        on_bound: false,
    };
    let fitted = FittedParameter::all(&mut stages, &tail.point, &[false, true], &|point| {
        ParetoTail::parameters(point).to_vec()
    });
    ["threshold", "scale", "shape"]
        .into_iter()
        .map(|name| format!("{stem}_{name}"))
        .zip([threshold].into_iter().chain(fitted))
        .collect()
}
