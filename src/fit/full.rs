//! The peak of a copula-GARCH model's joint likelihood, from the estimates in two steps.

use super::chart::Chart;
use super::kinks::settled;
use super::nested_copulas::above_nested;
use super::search::{ROUGH_TOLERANCE, SAME_HEIGHT, TOLERANCE, best_peak, higher};
use super::survey::Survey;
use super::two_step::TwoStep;
use crate::Result;
use crate::control::Observer;
use crate::math::optimise::{Peak, maximise};
use crate::mcmc::interruption::{Stop, interruptible};
use crate::model::copula::{Copula, Uniforms};
use crate::model::copula_garch::CopulaGarch;
use crate::model::margin::{Filtered, Margin, Series};
use crate::model::{Buffers, Model};

pub(super) fn joint_peak(model: &CopulaGarch, steps: &TwoStep, observer: &dyn Observer) -> Result<Peak> {
    let (peak, mut likelihood) = (highest_peak(model, steps, observer)?, model.likelihood()?);
    let kinked = model.kinked(&model.prior.constrain(&peak.point).0);
    interruptible(observer, |stop| Ok(settled(&mut |point| stop.or(|| likelihood(point)), peak, &kinked)))
}

fn highest_peak(model: &CopulaGarch, steps: &TwoStep, observer: &dyn Observer) -> Result<Peak> {
    const MOST_ROUNDS: usize = 3;
    // An estimate on a bound has no slope there, so a second start pulls it back inside.
    let mut starts = vec![steps.point(), model.prior.pulled_inside(&steps.point())];
    starts.dedup();
    let mut likelihood = model.likelihood()?;
    interruptible(observer, |stop| {
        let mut total = |point: &[f64]| stop.or(|| likelihood(point));
        let mut peak = best_peak(&mut total, &starts).polished(&mut total);
        let Some(fit) = steps.copula.as_ref().filter(|fit| !fit.copula.is_independence()) else {
            return Ok(peak);
        };
        let first_height = peak.value;
        for _ in 0..MOST_ROUNDS {
            let before = peak.value;
            for series in
                (0..model.series.len()).filter(|&series| !steps.margins[series].has_one_clear_peak())
            {
                for start in other_margins(model, fit.copula, series, &peak, stop)? {
                    let rough = maximise(&mut total, &start, ROUGH_TOLERANCE);
                    if rough.value > peak.value + SAME_HEIGHT {
                        peak = higher(peak, maximise(&mut total, &rough.point, TOLERANCE));
                    }
                }
            }
            if peak.value == before {
                break;
            }
        }
        let (mut parts, mut parameters) = (Parts::new(model), vec![0.0; peak.point.len()]);
        let mut of_any = |copula: Copula, leading: &[f64], own: &[f64]| {
            parameters[..leading.len()].copy_from_slice(leading);
            let parameters = model.prior.constrain(&parameters).0;
            let margins: Vec<_> =
                model.spec.margin_spans().map(|(margin, span)| (margin, &parameters[span])).collect();
            parts.total(&margins, copula, own)
        };
        let peak = above_nested(&mut of_any, fit.copula, &fit.uniforms, peak, stop)?;
        Ok(if peak.value > first_height { peak.polished(&mut total) } else { peak })
    })
}

/// The copula changes which peak of a margin is highest. These are starts at the other peaks of one
/// margin, given the rest of the model.
fn other_margins(
    model: &CopulaGarch,
    copula: Copula,
    series: usize,
    peak: &Peak,
    stop: &Stop,
) -> Result<Vec<Vec<f64>>> {
    let (parameters, mut parts) = (model.prior.constrain(&peak.point).0, Parts::new(model));
    let spans: Vec<_> = model.spec.margin_spans().collect();
    let mut objective = |margin: Margin, own: &[f64]| {
        let mut margins: Vec<_> =
            spans.iter().map(|(margin, span)| (*margin, &parameters[span.clone()])).collect();
        margins[series] = (margin, own);
        parts.total(&margins, copula, &parameters[model.spec.copula_start()..])
    };
    let (margin, span) = spans[series].clone();
    let chart = Chart::new(margin, &model.series[series])?;
    let mut alone = |point: &[f64]| stop.or(|| objective(margin, &chart.parameters(point)));
    let held = maximise(&mut alone, &peak.point[span.clone()], ROUGH_TOLERANCE);
    let peaks = Survey::new(&model.series[series], &mut objective, stop).all_peaks(&chart, vec![held])?;
    let others = peaks.iter().filter(|other| (other.value - peak.value).abs() > SAME_HEIGHT);
    Ok(others
        .map(|other| [&peak.point[..span.start], &other.point, &peak.point[span.end..]].concat())
        .collect())
}

/// The joint likelihood of a model's series under any margins and copula.
struct Parts<'a> {
    series: &'a [Series],
    buffers: Buffers,
    uniforms: Uniforms,
}

impl<'a> Parts<'a> {
    fn new(model: &'a CopulaGarch) -> Self {
        let (series, days) = (&model.series, model.days());
        Self { series, buffers: Buffers::new(days), uniforms: Uniforms::new(series.len(), days) }
    }

    fn total(&mut self, margins: &[(Margin, &[f64])], copula: Copula, own: &[f64]) -> f64 {
        let all = || margins.iter().zip(self.series);
        self.uniforms.reset();
        let fast = all().enumerate().map(|(column, ((margin, parameters), series))| {
            margin.fast_log_likelihood(
                parameters,
                series,
                &mut self.buffers,
                Some((&mut self.uniforms, column)),
            )
        });
        if let Some(total) = fast.sum::<Option<f64>>() {
            self.uniforms.seal();
            return total + copula.log_likelihood(own, &self.uniforms);
        }
        let plain = all().map(|((margin, parameters), series)| Filtered::new(*margin, parameters, series));
        let plain: Vec<Filtered> = plain.collect();
        let total: f64 = plain.iter().flat_map(Filtered::daily).sum();
        if !total.is_finite() {
            return f64::NEG_INFINITY;
        }
        let columns: Vec<_> = plain.iter().map(Filtered::transforms).collect();
        total + copula.log_likelihood(own, &Uniforms::from_columns(&columns))
    }
}
