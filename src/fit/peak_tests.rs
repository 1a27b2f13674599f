//! Fits against searches from random starts, and against the models that they contain.

use rand::RngExt;

use super::chart::Chart;
use super::copula::CopulaFit;
use super::fitter::{Fitter, Method};
use super::margin::MarginFit;
use super::margin_search::{Likelihood, WarmStart};
use super::nested_copulas::chart;
use super::search::{HAIR, towards};
use crate::Returns;
use crate::math::optimise::maximise;
use crate::math::random::{Generator, normal, stream};
use crate::math::sample::{mean, variance};
use crate::mcmc::Target;
use crate::model::Buffers;
use crate::model::copula::{Copula, Uniforms};
use crate::model::copula_garch::{CopulaGarch, CopulaSpec};
use crate::model::margin::{Margin, Series};
use crate::model::prior::{Kind, Prior};
use crate::model::spec::ModelSpec;
use crate::model::tests::{BASE, base_pair, simulated, spec};

pub(super) const SLACK: f64 = 0.05;
const LAGS: usize = 3;

fn setting(variable: &str, default: usize) -> usize {
    std::env::var(variable).map_or(default, |value| value.parse().unwrap())
}

fn fitted(margin: Margin, returns: &[f64], nearby: Option<&WarmStart>) -> MarginFit {
    MarginFit::new(margin, Series::new(returns, LAGS), Likelihood::Conditional, 0.1, nearby, &()).unwrap()
}

/// The best of plain searches from points scattered over the whole of the parameters' ranges.
fn from_random_starts(
    total: &mut dyn FnMut(&[f64]) -> f64,
    prior: &Prior,
    columns: &[&[f64]],
    (starts, rng): (usize, &mut Generator),
) -> (f64, Vec<f64>) {
    let mut best = (f64::NEG_INFINITY, Vec::new());
    for _ in 0..starts {
        let start = prior.roles().iter().map(|role| {
            let (returns, noise) = (columns[role.series.unwrap_or(0)], normal(rng));
            match role.kind {
                Kind::Intercept => mean(returns) + 0.05 * variance(returns).sqrt() * noise,
                Kind::Level => variance(returns).ln() - 1.0 + noise,
                Kind::Memory => 1.0 + 2.0 * noise,
                _ => 1.8 * noise,
            }
        });
        let peak = maximise(total, &start.collect::<Vec<f64>>(), 1e-5);
        if peak.value > best.0 {
            best = (peak.value, prior.constrain(&peak.point).0);
        }
    }
    best
}

fn margin_from_random_starts(
    margin: Margin,
    returns: &[f64],
    starts: (usize, &mut Generator),
) -> (f64, Vec<f64>) {
    let (chart, series) =
        (Chart::new(margin, &Series::new(returns, LAGS)).unwrap(), Series::new(returns, LAGS));
    let mut buffers = Buffers::new(series.days());
    let mut total = |point: &[f64]| {
        Likelihood::Conditional.total(margin, &chart.parameters(point), &series, &mut buffers)
    };
    from_random_starts(&mut total, &chart.prior, &[returns], starts)
}

/// Each margin that is one step smaller in one part.
fn contained(margin: Margin) -> Vec<Margin> {
    let means = margin.mean.nested().into_iter().map(|mean| Margin { mean: mean.model, ..margin });
    let variances = margin.variance.nested().into_iter().map(|own| Margin { variance: own.model, ..margin });
    let laws = margin.law.nested().into_iter().map(|law| Margin { law: law.model, ..margin });
    means.chain(variances).chain(laws).collect()
}

/// The series of a file as percent returns.
fn real_returns(file: &str) -> Vec<Vec<f64>> {
    let text = std::fs::read_to_string(format!("{}/{file}", env!("CARGO_MANIFEST_DIR"))).unwrap();
    let numbers = |line: &str| line.split(',').filter_map(|cell| cell.parse().ok()).collect::<Vec<f64>>();
    let rows: Vec<Vec<f64>> = text.lines().skip(1).map(numbers).collect();
    let column = |at: usize| match file.ends_with("_returns.csv") {
        true => rows.iter().map(|row| row[at]).collect(),
        false => rows.windows(2).map(|pair| 100.0 * (pair[1][at] / pair[0][at]).ln()).collect(),
    };
    (0..rows[0].len()).map(column).collect()
}

pub(super) fn real_files() -> Vec<Vec<Vec<f64>>> {
    let names =
        ["dem2gbp_returns", "nikkei_returns", "six_markets", "wig_subindices", "wig_telkom", "xu_shares"];
    let files = names.map(|name| format!("../shared/data/{name}.csv"));
    files.iter().map(String::as_str).chain(["models/ecb_rates.csv"]).map(real_returns).collect()
}

pub(super) fn pick<'a, T>(all: &'a [T], rng: &mut Generator) -> &'a T {
    &all[rng.random_range(0..all.len())]
}

fn random_window(days_in_all: usize, rng: &mut Generator) -> std::ops::Range<usize> {
    let days = (*pick(&[250, 250, 375, 500, 750, 1250], rng)).min(days_in_all);
    let first = rng.random_range(0..=days_in_all - days);
    first..first + days
}

/// The numbers of the windows to try. Each is drawn from a stream of its own.
pub(super) fn cases(default: usize) -> std::ops::Range<u64> {
    let first = setting("SKLAR_FIRST_WINDOW", 0);
    first as u64..(first + setting("SKLAR_WINDOWS", default)) as u64
}

#[test]
#[ignore = "needs ../shared; SKLAR_WINDOWS=200 is the full size"]
fn no_margin_on_real_windows_is_below_random_starts_or_a_model_that_it_contains() {
    let (all, mut shortfalls) = (real_files().concat(), Vec::new());
    for case in cases(16) {
        let rng = &mut stream(1, "window", case);
        let series = pick(&all, rng);
        let returns = &series[random_window(series.len(), rng)];
        let name = [
            *pick(
                &["const", "ar1", "ma1", "arma1.1", "arma1.1", "arma1.1", "arma2.1", "arma1.2", "arma2.2"],
                rng,
            ),
            *pick(&["garch", "garch", "gjr", "gjr", "garch2.1", "garch1.2", "garch2.2"], rng),
            *pick(&["normal", "t", "std", "sstd", "sstd"], rng),
        ];
        let margin: Margin = name.join("-").parse().unwrap();
        let fit = fitted(margin, returns, None);
        let (random, at) = margin_from_random_starts(margin, returns, (100, rng));
        let inner =
            contained(margin).into_iter().map(|inner| (inner, fitted(inner, returns, None).peak.value));
        let (inner, nested) = inner.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap();
        let [over_random, over_nested] = [random, nested].map(|other| fit.peak.value - other);
        println!(
            "{case} {margin} {} days: {over_random:+.3} on random starts, {over_nested:+.3} on {inner}",
            returns.len()
        );
        if over_random.min(over_nested) < -SLACK {
            let own = Chart::new(margin, &Series::new(returns, LAGS)).unwrap().parameters(&fit.peak.point);
            println!("  the fit is at {own:.4?}, and the random starts' best at {at:.4?}");
            shortfalls.push(case);
        }
    }
    assert!(shortfalls.is_empty(), "{shortfalls:?}");
}

fn fitted_pair(spec: &CopulaSpec, returns: &Returns, method: Method) -> f64 {
    let fit = Fitter::new(returns, LAGS, 0.1).fit(&ModelSpec::CopulaGarch(spec.clone()), method, &());
    fit.unwrap().log_likelihood
}

#[test]
#[ignore = "needs ../shared; SKLAR_WINDOWS sets its size"]
fn no_joint_fit_on_real_windows_is_below_random_starts_or_a_copula_that_it_contains() {
    let (mut files, mut shortfalls) = (real_files(), Vec::new());
    files.retain(|columns| columns.len() > 1);
    for case in cases(1) {
        let rng = &mut stream(1, "pair", case);
        let columns = pick(&files, rng);
        let (first, window) = (rng.random_range(1..columns.len()), random_window(columns[0].len(), rng));
        let window = window.start..window.end.min(window.start + 500);
        let pair = [&columns[first - 1][window.clone()], &columns[first][window]];
        let returns =
            Returns::new(["a", "b"].map(String::from).into_iter().zip(pair.map(<[f64]>::to_vec))).unwrap();
        let margin =
            *pick(&["ar1 garch t", "arma1.1 garch std", "const gjr sstd", "const garch2.1 normal"], rng);
        let copula = *pick(&["gaussian", "t", "bb1", "bb7", "gumbel180"], rng);
        let spec = spec(&[margin; 2].join(","), copula);
        let (fit, model) = (
            fitted_pair(&spec, &returns, Method::Mle),
            CopulaGarch::for_fitting(&spec, &returns, LAGS).unwrap(),
        );
        let mut scratch = model.scratch();
        let mut total = |point: &[f64]| model.log_likelihood(point, &mut scratch);
        let random = from_random_starts(&mut total, &model.prior, &pair, (100, rng)).0;
        let inner = spec.copula.unwrap().nested(2).into_iter().map(|inner| {
            fitted_pair(&CopulaSpec { copula: Some(inner.model), ..spec.clone() }, &returns, Method::Mle)
        });
        let [over_random, over_nested] = [random, inner.fold(f64::MIN, f64::max)].map(|other| fit - other);
        println!(
            "{case} {}: {over_random:+.3} on random starts, {over_nested:+.3} on its copulas",
            spec.id()
        );
        shortfalls.extend((over_random.min(over_nested) < -SLACK).then_some(case));
    }
    assert!(shortfalls.is_empty(), "{shortfalls:?}");
}

#[test]
#[ignore = "needs ../shared; SKLAR_WINDOWS sets its size"]
fn moving_copulas_on_real_windows_are_seldom_below_random_starts_and_never_below_constant_ones() {
    let (mut files, mut below) = (real_files(), 0);
    files.retain(|columns| columns.len() > 1);
    for case in cases(10) {
        let rng = &mut stream(1, "moving", case);
        let columns = pick(&files, rng);
        let (first, window) = (rng.random_range(1..columns.len()), random_window(columns[0].len(), rng));
        let transforms =
            |at: usize| fitted(Margin::DEFAULT, &columns[at][window.clone()], None).transforms().to_vec();
        let uniforms = Uniforms::from_columns(&[first - 1, first].map(transforms));
        let copula: Copula = ["t+dcc", "gaussian+adcc", "t+gas", "gumbel180+gas", "t+switching"]
            [case as usize % 5]
            .parse()
            .unwrap();
        let fit = |copula: Copula| CopulaFit::to_uniforms(copula, uniforms.clone(), None, &()).unwrap();
        let (found, prior) = (fit(copula), chart(copula, 2).unwrap());
        let total = |point: &[f64]| copula.log_likelihood(&prior.constrain(point).0, &uniforms);
        // Chaotic scores and regimes of a single day give spikes, which are no estimates.
        let mut tame = |point: &[f64]| {
            let is_spike = |x: &f64| x.abs() > 4.0 && copula.to_string().ends_with("switching");
            if point[..2].iter().any(is_spike) { f64::NEG_INFINITY } else { total(point) }
        };
        let (random, at) = from_random_starts(&mut tame, &prior, &[&[0.0, 1.0]], (40, rng));
        let gap = found.peak.value - random;
        println!(
            "{case} {copula} {} days: {gap:+.3} on random starts {:.3?} {at:.3?}",
            window.len(),
            found.parameters
        );
        assert!(
            copula.nested(2).iter().all(|inner| fit(inner.model).peak.value < found.peak.value + SLACK),
            "{case}"
        );
        below += u64::from(gap < -SLACK);
    }
    assert!(10 * below <= cases(10).count() as u64, "{below} are below");
}

/// How far each day's fit in a block of a backtest is below a fit from all starts.
fn rolling_shortfalls(margin: Margin, returns: &[f64], window: usize) -> Vec<f64> {
    let mut nearby = None;
    let shortfall = |returns: &[f64]| {
        let fit = fitted(margin, returns, nearby.as_ref());
        nearby = Some(fit.warm_start(1));
        fitted(margin, returns, None).peak.value - fit.peak.value
    };
    returns.windows(window).map(shortfall).collect()
}

#[test]
#[ignore = "needs ../shared; SKLAR_WINDOWS sets its size"]
fn rolling_fits_on_real_windows_are_seldom_below_a_fit_from_all_starts() {
    let (all, mut shortfalls) = (real_files().concat(), Vec::new());
    for case in cases(4) {
        let rng = &mut stream(1, "rolling", case);
        let (series, window) = (pick(&all, rng), *pick(&[250, 500], rng));
        let margin = pick(&["ar1-garch-t", "arma1.1-garch-std", "const-gjr-sstd", "const-garch-normal"], rng);
        let first = rng.random_range(0..series.len() - window - 31);
        let block = rolling_shortfalls(margin.parse().unwrap(), &series[first..][..window + 31], window);
        println!("{case} {margin}: {:.3?}", Vec::from_iter(block.iter().filter(|by| **by > SLACK)));
        shortfalls.extend(block);
    }
    let below = shortfalls.iter().filter(|by| **by > SLACK).count();
    println!("{below} of {} fits are below", shortfalls.len());
    assert!(100 * below <= shortfalls.len());
}

/// White noise leaves the most room for peaks: nothing in the mean or the variance is identified.
#[test]
fn on_white_noise_no_fit_is_below_random_starts_or_a_model_that_it_contains() {
    let noise = simulated(&spec("zero const std", ""), &[1.0, 5.0], 600);
    let names = ["arma1.1-garch-normal", "const-gjr-sstd", "zero-garch2.1-t", "arma2.2-const-normal"];
    for (name, returns) in names.into_iter().zip(noise.series(0).chunks(150)) {
        let margin: Margin = name.parse().unwrap();
        let random = margin_from_random_starts(margin, returns, (20, &mut stream(1, name, 0))).0;
        let others = contained(margin).into_iter().map(|inner| fitted(inner, returns, None).peak.value);
        assert!(fitted(margin, returns, None).peak.value > others.fold(random, f64::max) - SLACK, "{name}");
    }
}

#[test]
fn a_rolling_fit_changes_to_the_peak_that_overtakes_its_own() {
    let noise = simulated(&spec("zero garch normal", ""), &[0.1, 0.1, 0.8], 165);
    let shortfalls = rolling_shortfalls("arma1.1-const-normal".parse().unwrap(), noise.series(0), 120);
    assert!(shortfalls.iter().all(|by| *by < SLACK), "{shortfalls:?}");
}

#[test]
fn each_special_case_of_a_mean_has_the_same_likelihood_inside_it() {
    let (returns, mut rng) = (simulated(&spec("zero const normal", ""), &[1.0], 60), stream(1, "means", 0));
    let height = |margin: Margin, point: &[f64]| {
        let parameters = Chart::new(margin, &Series::new(returns.series(0), 6)).unwrap().parameters(point);
        Likelihood::Conditional.total(
            margin,
            &parameters,
            &Series::new(returns.series(0), 6),
            &mut Buffers::new(54),
        )
    };
    for (name, count) in [("arma2.1", 3), ("arma6.5+nomu", 2), ("ar1+bl2.3", 4), ("bl1.1", 2)] {
        let margin: Margin = format!("{name}-const-normal").parse().unwrap();
        assert_eq!(margin.mean.nested().len(), count, "{name}");
        for nested in margin.mean.nested() {
            let own: Vec<f64> = (0..nested.model.dimension()).map(|_| 0.1 * normal(&mut rng)).collect();
            let inner = height(Margin { mean: nested.model, ..margin }, &[&own[..], &[0.0]].concat());
            assert!(
                (height(margin, &[(nested.embed)(&own), vec![0.0]].concat()) - inner).abs() < 1e-9,
                "{name}"
            );
        }
    }
}

#[test]
fn each_special_case_of_a_copula_has_the_same_likelihood_inside_it() {
    let model = CopulaGarch::for_fitting(&spec("ar1 garch t, ar1 garch t", "t"), &base_pair(80), 1).unwrap();
    let columns: Vec<_> = model.filtered(&[BASE, BASE].concat()).iter().map(|own| own.transforms()).collect();
    let uniforms = Uniforms::from_columns(&columns);
    for copula in
        Copula::defaults(2).into_iter().skip(1).chain(["bb1180", "bb790"].map(|name| name.parse().unwrap()))
    {
        // `sjc` nears independence only as the log of `kappa - 1` falls, so no start can stand for it.
        assert_eq!(copula.nested(2).is_empty(), copula.to_string() == "sjc", "{copula}");
        for nested in copula.nested(2) {
            let own = nested.model.guess(&uniforms);
            let embedded = towards(&(nested.embed)(&own), &copula.guess(&uniforms), HAIR);
            let gap =
                copula.log_likelihood(&embedded, &uniforms) - nested.model.log_likelihood(&own, &uniforms);
            assert!(gap.abs() < 1e-6, "{} in {copula}: {gap}", nested.model);
        }
    }
}
