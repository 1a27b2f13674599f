//! Local copulas, against the truth behind simulated returns and against a closed form.

use proptest::prelude::*;
use statrs::distribution::{ContinuousCDF, Normal};

use super::fitter::{Fitter, Method};
use super::outcome::{Fit, LocalFit};
use crate::Returns;
use crate::math::random::stream;
use crate::math::sample::{mean, sorted, variance};
use crate::mcmc::interruption::tests::assert_interruptible;
use crate::model::copula_garch::CopulaSpec;
use crate::model::spec::ModelSpec;
use crate::model::tests::spec;
use crate::risk::{Portfolio, Predictive};

fn normal_margins(size: usize, copula: &str) -> CopulaSpec {
    spec(&vec!["zero const normal"; size].join(","), copula)
}

fn sample(size: usize, family: &str, truth: &[f64], days: usize, seed: u64) -> Returns {
    let (parameters, mut rng) = ([&vec![1.0; size], truth].concat(), stream(seed, family, 0));
    let columns =
        normal_margins(size, family).simulate(&parameters, &Default::default(), days, &mut rng, &()).unwrap();
    Returns::new((0..size).map(|series| format!("s{series}")).zip(columns)).unwrap()
}

fn fit(returns: &Returns, copula: &str) -> Fit {
    let spec = ModelSpec::CopulaGarch(normal_margins(returns.names().len(), copula));
    Fitter::new(returns, 0, 0.1).fit(&spec, Method::Ifm, &()).unwrap()
}

fn local(returns: &Returns, copula: &str) -> LocalFit {
    let found = fit(returns, copula);
    assert!(found.converged, "{found:?}");
    found.local.unwrap()
}

#[test]
fn the_censored_likelihood_recovers_each_family_from_each_share() {
    let cases: [(usize, &str, &str, &[f64]); 12] = [
        (2, "frank", "middle80", &[4.0]),
        (2, "frank", "lower20", &[-3.0]),
        (2, "clayton", "lower80", &[1.5]),
        (2, "clayton90", "upper60", &[1.0]),
        (2, "gumbel180", "middle30", &[2.0]),
        (2, "gumbel270", "lower90", &[1.5]),
        (2, "bb1", "upper80", &[0.6, 1.4]),
        (2, "sjc", "lower90", &[1.5, 0.7]),
        (2, "t", "lower80", &[0.6, 4.0]),
        (3, "gaussian", "middle80", &[0.5, -0.2, 0.3]),
        (4, "gumbel", "upper10", &[1.7]),
        (4, "frank", "middle80", &[4.0]),
    ];
    for (size, family, share, truth) in cases {
        let found = local(&sample(size, family, truth, 1000, 1), &format!("{family}+{share}"));
        assert_eq!(found.censored.len(), truth.len());
        for (own, truth) in found.censored.values().zip(truth) {
            let is_near = (own.estimate - truth).abs() < 4.0 * own.se && own.se < 0.4 * truth.abs();
            assert!(is_near && (own.robust_se / own.se).ln().abs() < 0.5, "{family}+{share}: {found:?}");
        }
    }
}

/// Under normal margins and the Gaussian copula the sum is normal, with variance `2 + 2 rho`.
fn exact_gaussian_peak(returns: &Returns, ranks: std::ops::Range<usize>) -> f64 {
    let [x, y] = [0, 1].map(|series| {
        let values = returns.series(series);
        let scale = mean(&Vec::from_iter(values.iter().map(|value| value * value))).sqrt();
        Vec::from_iter(values.iter().map(|value| value / scale))
    });
    let sums = sorted(&Vec::from_iter(x.iter().zip(&y).map(|(x, y)| x + y)));
    let padded = [&[f64::NEG_INFINITY], &sums[..], &[f64::INFINITY]].concat();
    let [low, high] = [ranks.start, ranks.end].map(|rank| 0.5 * (padded[rank] + padded[rank + 1]));
    let likelihood = |rho: f64| {
        let (sum, rest) = (Normal::new(0.0, (2.0 + 2.0 * rho).sqrt()).unwrap(), 1.0 - rho * rho);
        let inside = x.iter().zip(&y).filter(|(x, y)| (low..high).contains(&(*x + *y)));
        let ln_density = |(x, y): (&f64, &f64)| {
            -0.5 * (rest.ln() + (rho * rho * (x * x + y * y) - 2.0 * rho * x * y) / rest)
        };
        inside.map(ln_density).sum::<f64>()
            + (sums.len() - ranks.len()) as f64 * (sum.cdf(low) + sum.sf(high)).max(f64::MIN_POSITIVE).ln()
    };
    let grid = (-1990..1990).map(|step| f64::from(step) / 2000.0).map(|rho| (likelihood(rho), rho));
    grid.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap().1
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 12, ..crate::math::random::seeded() })]
    /// The family is wrong here, so the search has far to go. Simulation leaves a twentieth of an error.
    #[test]
    fn the_simulated_peak_is_that_of_the_closed_form(theta in 0.3..4.0f64, part in 0..3usize, tens in 1..=10usize) {
        let (returns, kept) = (sample(2, "clayton", &[theta], 300, 2), 30 * tens);
        let (share, first) = (["lower", "middle", "upper"][part], (300 - kept) * part / 2);
        let found = local(&returns, &format!("gaussian+{share}{}", 10 * tens)).censored[0];
        let exact = exact_gaussian_peak(&returns, first..first + kept);
        prop_assert!((found.estimate - exact).abs() < 0.25 * found.se + 5e-4, "{found:?} against {exact}");
    }
}

/// The rate is measured on fresh days from the true copula, so its error is mostly that of the fit.
#[test]
fn a_forecast_from_a_local_fit_is_violated_as_often_as_its_level_says() {
    const FRESH: usize = 200_000;
    for (size, family, share, theta) in
        [(2, "frank", "middle80", 4.0), (2, "clayton", "lower80", 1.5), (3, "gumbel", "upper80", 1.7)]
    {
        let returns = sample(size, family, &[theta], 20_000, 3);
        let spec = ModelSpec::CopulaGarch(normal_margins(size, &format!("{family}+{share}")));
        let steps = Fitter::new(&returns, 0, 0.1)
            .in_steps(spec.as_copula_garch().unwrap(), super::Likelihood::Conditional, &())
            .unwrap();
        let (portfolio, mut rng) = (Portfolio::new(&[], &[0.01], returns.names()).unwrap(), stream(4, "", 0));
        let var =
            Predictive::of_estimate(steps.state()).risks(&portfolio, 1, FRESH, &mut rng, &()).unwrap()[0].var;
        let fresh = portfolio.returns(&sample(size, family, &[theta], FRESH, 5), 1);
        let rate = fresh.iter().filter(|value| **value < var).count() as f64 / FRESH as f64;
        // Two simulations give 0.00022 each, and the margins' scales 0.0003.
        assert!((rate - 0.01).abs() < 4.0 * 0.00045, "{family}+{share}: {rate}");
    }
}

#[test]
#[ignore = "fits 450 samples"]
fn the_errors_are_the_scatter_of_the_estimates() {
    const SAMPLES: u64 = 150;
    for (family, share, theta) in
        [("frank", "middle80", 4.0), ("clayton", "lower80", 2.0), ("gumbel", "upper80", 2.0)]
    {
        let one =
            |seed| local(&sample(2, family, &[theta], 250, seed), &format!("{family}+{share}")).censored[0];
        let fits = Vec::from_iter((0..SAMPLES).map(one));
        let [estimates, errors, robust] = [0, 1, 2]
            .map(|at| Vec::from_iter(fits.iter().map(|fit| [fit.estimate, fit.se, fit.robust_se][at])));
        let (scatter, noise) = (variance(&estimates).sqrt(), (2.0 * SAMPLES as f64).powf(-0.5));
        let ratios = [errors, robust].map(|errors| mean(&errors) / scatter);
        println!(
            "{family}+{share}: mean {:.3}, sd {scatter:.3}, errors over sd {ratios:.2?}",
            mean(&estimates)
        );
        assert!((mean(&estimates) - theta).abs() < 4.0 * scatter / (SAMPLES as f64).sqrt());
        assert!(ratios.iter().all(|ratio| ratio.ln().abs() < 3.0 * noise));
    }
}

#[test]
fn a_local_fit_can_be_interrupted() {
    let returns = sample(2, "frank", &[4.0], 60, 6);
    let spec = ModelSpec::CopulaGarch(normal_margins(2, "frank+middle50"));
    assert_interruptible(
        100,
        || Fitter::new(&returns, 0, 0.1),
        |fitter, observer| fitter.fit(&spec, Method::Ifm, observer),
    );
}
