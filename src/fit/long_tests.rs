//! Long samples, whose fits take analytic scores, against searches and errors by differences.

use super::chart::Chart;
use super::errors::{copula_stage, margin_stage};
use super::fitter::Fitter;
use super::margin::MarginFit;
use super::margin_search::Likelihood;
use super::peak_tests::{SLACK, cases, pick, real_files};
use super::sandwich::{Covariances, covariances};
use super::search::{TOLERANCE, best_peak};
use super::stage::Stage;
use super::survey::Survey;
use crate::math::optimise::maximise;
use crate::math::random::{stream, uniform};
use crate::math::sample::variance;
use crate::mcmc::interruption::interruptible;
use crate::model::Buffers;
use crate::model::copula_garch::CopulaGarch;
use crate::model::margin::{Margin, Series};
use crate::model::tests::{simulated, spec};

/// How far a fit lies above the highest peak of a whole survey by differences.
fn lead_over_survey(margin: Margin, returns: &[f64]) -> f64 {
    let series = Series::new(returns, 1);
    let fit = MarginFit::new(margin, series.clone(), Likelihood::Conditional, 0.1, None, &()).unwrap();
    let (chart, mut buffers) = (Chart::new(margin, &series).unwrap(), Buffers::new(series.days()));
    let mut total =
        |margin: Margin, own: &[f64]| Likelihood::Conditional.total(margin, own, &series, &mut buffers);
    let starts = Vec::from_iter(margin.guesses(returns).iter().map(|guess| chart.prior.start_near(guess)));
    let first = best_peak(&mut |point| total(margin, &chart.parameters(point)), &starts);
    let peaks =
        interruptible(&(), |stop| Survey::new(&series, &mut total, stop).all_peaks(&chart, vec![first]));
    fit.peak.value - peaks.unwrap()[0].value
}

/// The outliers make a long memory without shocks the rival of the usual peak.
#[test]
fn one_climb_serves_only_where_a_survey_finds_no_more() {
    let plain =
        simulated(&spec("const garch std", ""), &[0.03, 0.04, 0.05, 0.9, 6.0], 1100).series(0).to_vec();
    for name in [
        "const-garch-normal",
        "zero-garch-t",
        "ar1-gjr-sstd",
        "const-egarch-std",
        "const-tgarch-jsu",
        "zero-aparch-std",
    ] {
        for (day, size, unit) in
            [(0, 1.0, 1e-4), (0, 1.0, 1e3), (200, 30.0, 1.0), (640, -18.0, 1.0), (1000, 45.0, 1.0)]
        {
            let mut returns = Vec::from_iter(plain.iter().map(|value| unit * value));
            returns[day] = size * unit;
            let lead = lead_over_survey(name.parse().unwrap(), &returns);
            assert!(lead > -2e-3, "{name} with {size} on day {day} in units of {unit}: {lead}");
        }
    }
}

#[test]
#[ignore = "needs ../shared; SKLAR_WINDOWS=1000 is the full size"]
fn no_long_real_window_is_below_a_survey_even_with_outliers_and_breaks() {
    let (mut all, mut shortfalls) = (real_files().concat(), Vec::new());
    all.retain(|series| series.len() > 1100);
    for case in cases(60) {
        let rng = &mut stream(1, "long window", case);
        let series = pick(&all, rng);
        let days = (*pick(&[1010, 1250, 1600, 2500, 5000], rng)).min(series.len());
        let mut returns = series[(uniform(rng) * (series.len() - days) as f64) as usize..][..days].to_vec();
        let (day, sd) = ((uniform(rng) * days as f64) as usize, variance(&returns).sqrt());
        match case % 3 {
            0 => returns[day] = sd * pick(&[-1.0, 1.0], rng) * (4.0 + 20.0 * uniform(rng)),
            1 => returns[day..].iter_mut().for_each(|value| *value *= if case % 2 == 0 { 0.3 } else { 3.0 }),
            _ => {}
        }
        let name = [
            *pick(&["zero", "const", "ar1", "const+m"], rng),
            *pick(&["garch", "gjr", "egarch", "tgarch", "aparch"], rng),
            *pick(&["normal", "t", "std", "sstd", "ged", "jsu"], rng),
        ];
        let lead = lead_over_survey(name.join("-").parse().unwrap(), &returns);
        shortfalls.extend((lead < -SLACK).then_some((case, name, lead)));
    }
    assert!(shortfalls.is_empty(), "{shortfalls:?}");
}

fn errors(mut stages: Vec<Stage>, model: &CopulaGarch, point: &[f64]) -> Vec<f64> {
    let (fixed, parameters) = (vec![false; point.len()], |point: &[f64]| model.prior.constrain(point).0);
    let found = interruptible(&(), |stop| Ok(covariances(&mut stages, point, &fixed, &parameters, stop)));
    let Covariances { hessian, sandwich } = found.unwrap().unwrap();
    hessian.diagonal().iter().chain(&sandwich.diagonal()).map(|variance| variance.sqrt()).collect()
}

/// Over EGARCH's kinks the two ways smooth differently.
#[test]
fn peaks_and_errors_by_scores_are_those_by_differences() {
    let (garch, egarch) = ([0.03, 0.04, 0.08, 0.88, 6.0], [0.03, 0.01, 0.2, -0.08, 0.95, 7.0]);
    let cases = [
        ("const garch std", "", garch.to_vec(), 1e-3),
        ("const egarch std", "", egarch.to_vec(), 0.05),
        ("const tgarch jsu", "", vec![0.03, 0.03, 0.1, 0.4, 0.88, -0.3, 1.8], 0.05),
        ("const+m garch2.1 std", "", vec![0.03, 0.1, 0.04, 0.08, 0.12, 0.75, 6.0], 2e-3),
        (
            "const garch std, const garch t, const garch std",
            "t",
            [&garch.repeat(3), &[0.5, 0.3, 0.4, 7.0][..]].concat(),
            2e-3,
        ),
        ("const garch std, const egarch std", "gaussian", [&garch[..], &egarch, &[-0.6]].concat(), 0.05),
    ];
    for (margins, copula, truth, tolerance) in cases {
        let spec = spec(margins, copula);
        let returns = simulated(&spec, &truth, 1300);
        let model = CopulaGarch::for_fitting(&spec, &returns, 0).unwrap();
        let steps = Fitter::new(&returns, 0, 0.1).in_steps(&spec, Likelihood::Conditional, &()).unwrap();
        let stages = || {
            let spans = spec.margin_spans().zip(&steps.margins);
            let margins = spans.map(|((_, span), fit)| margin_stage(&model, span, fit));
            Vec::from_iter(margins.chain(steps.copula.iter().map(|fit| copula_stage(&model, &steps, fit))))
        };
        let (point, mut plain) = (steps.point(), stages());
        for stage in &mut plain {
            assert!(
                stage.scores.take().is_some_and(|mut scores| scores.summed(&point).is_some()),
                "{margins}"
            );
            let (span, before) = (stage.coordinates.clone(), (stage.total)(&point));
            let mut total =
                |own: &[f64]| (stage.total)(&[&point[..span.start], own, &point[span.end..]].concat());
            assert!(maximise(&mut total, &point[span.clone()], TOLERANCE).value < before + 1e-4, "{margins}");
        }
        for (found, expected) in
            errors(stages(), &model, &point).into_iter().zip(errors(plain, &model, &point))
        {
            assert!((found / expected - 1.0).abs() < tolerance, "{margins}: {found} against {expected}");
        }
    }
}
