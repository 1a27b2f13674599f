//! Analytic scores against differences of the plain twins' daily log densities.

use nalgebra::DMatrix;

use super::copula::{Copula, Uniforms};
use super::copula_garch::CopulaGarch;
use super::margin::{Filtered, Margin, Scorer, Series};
use super::tests::{BASE, base_pair, simulated, spec};
use crate::data::{ByEquation, Regressor, Regressors};
use crate::math::differences::jacobian;
use crate::math::lanes::at_every_level;
use crate::math::logs::{Probability, softplus};
use crate::math::random::{normal, stream};

const VARIANCES: &str =
    "const garch1.0 garch garch3.0 garch2.1 garch1.2 garch4.3 gjr igarch egarch aparch tgarch cgarch";

/// Each column to a millionth of its own length.
#[track_caller]
fn assert_columns_agree(found: &DMatrix<f64>, expected: &DMatrix<f64>, what: &str) {
    assert_eq!(found.shape(), expected.shape(), "{what}");
    for (index, (found, expected)) in found.column_iter().zip(expected.column_iter()).enumerate() {
        let error = (found - expected).norm() / expected.norm();
        assert!(error < 1e-6, "{what}: parameter {index} is off by {error:e}");
    }
}

/// `guess` picks the variance's memory. The rest is moved off its guesses, where many terms are zero.
fn check_margin(margin: Margin, series: &Series, unit: f64, guess: usize) {
    let guesses = margin.guesses(series.returns());
    let (mut parameters, mut rng) =
        (guesses[guess % guesses.len()].clone(), stream(1, &margin.to_string(), 0));
    let mean = margin.mean;
    let first = usize::from(mean.intercept) + mean.ar + mean.ma;
    let bilinear = first..first + mean.bilinear.0 * mean.bilinear.1;
    let mut sizes =
        Vec::from_iter(parameters.iter().map(|value| if *value == 0.0 { 0.05 } else { value.abs() }));
    sizes[..usize::from(mean.intercept)].fill(0.05 * unit);
    sizes[bilinear].fill(0.005 / unit);
    for (value, size) in parameters.iter_mut().zip(&sizes) {
        *value +=
            size * if *value == 0.0 { 0.1 + normal(&mut rng).abs() } else { -0.03 * normal(&mut rng).abs() };
    }
    let what = format!("{margin} on {} days in units of {unit}", series.days());
    let daily = |at: &[f64]| Filtered::new(margin, at, series).daily();
    let expected =
        jacobian(&mut |at| daily(at), &parameters, &Vec::from_iter(sizes.iter().map(|size| 0.01 * size)));
    let both = || {
        let mut scorer = Scorer::new(series);
        (scorer.daily(margin, &parameters).expect(&what), scorer.at(margin, &parameters).expect(&what))
    };
    for (scores, scored) in at_every_level(both) {
        assert_columns_agree(&scores, &expected, &what);
        assert!((scored.value - daily(&parameters).iter().sum::<f64>()).abs() < 1e-8, "{what}");
        assert_columns_agree(&scored.products, &scores.tr_mul(&scores), &what);
        let mut sums = scored.gradient.iter().zip(scores.column_iter());
        assert!(sums.all(|(sum, column)| (sum - column.sum()).abs() < 1e-9 * column.norm()), "{what}");
    }
}

/// The days end within a vector, with a block, and past several blocks.
#[test]
fn a_margins_scores_are_the_slopes_of_its_daily_log_densities() {
    let (returns, mut case) = (base_pair(700), 0);
    let means = ["zero", "const", "ar2", "arma1.2", "ar1+bl2.2", "const+m", "ar1+m"];
    for variance in VARIANCES.split(' ') {
        for law in ["normal", "snorm", "t", "std", "sstd", "ged", "sged", "jsu"] {
            case += 1;
            let (days, unit) = ([45, 210, 700, 419, 211][case % 5], [1.0, 0.002, 30.0][case % 3]);
            let mut values = Vec::from_iter(returns.series(0)[..days].iter().map(|value| unit * value));
            values[30] = -9.0 * unit;
            let margin = format!("{}-{variance}-{law}", means[case % 7]).parse().unwrap();
            check_margin(margin, &Series::new(&values, 2), unit, case / 3);
        }
    }
}

#[test]
fn regressors_have_scores() {
    let returns = base_pair(300);
    let regressor = |term: &str, of: fn(f64) -> f64| Regressor {
        term: term.parse().unwrap(),
        values: returns.series(1).iter().map(|value| of(*value)).collect(),
    };
    let in_variance = vec![regressor("y", f64::abs), regressor("z", f64::sin)];
    let all = ByEquation { in_mean: vec![regressor("x", |x| x)], in_variance };
    let series = Series::of(&returns.with_regressors(Regressors { all, unknown_days: 0 }), 0, 1);
    for variance in VARIANCES.split(' ') {
        for (mean, in_variance) in [("arma1.1", 0), ("arma1.1", 2), ("const+m", 2)] {
            let mut margin: Margin = format!("{mean}-{variance}-sstd").parse().unwrap();
            (margin.mean.regressors, margin.variance.regressors) = (1, in_variance);
            if variance == "cgarch" && in_variance > 0 {
                assert!(Scorer::new(&series).at(margin, &margin.guesses(series.returns())[0]).is_none());
            } else {
                check_margin(margin, &series, 1.0, 0);
            }
        }
    }
}

/// Days on which a price stands still, under a mean that leaves their residuals at zero.
#[test]
fn residuals_of_zero_have_scores_at_any_power() {
    let mut values = base_pair(300).series(0).to_vec();
    values.iter_mut().step_by(7).for_each(|value| *value = 0.0);
    let (series, margin) = (Series::new(&values, 0), "zero-aparch-jsu".parse().unwrap());
    for (delta, shape) in [(0.4, 0.7), (1.0, 2.0), (2.0, 30.0), (3.7, 1.2)] {
        let parameters = [0.05, 0.06, -0.6, 0.85, delta, -0.4, shape];
        let daily = &mut |at: &[f64]| Filtered::new(margin, at, &series).daily();
        let expected = jacobian(daily, &parameters, &parameters.map(|value| 0.01 * value.abs()));
        let found = Scorer::new(&series).even_among_spikes().daily(margin, &parameters).unwrap();
        assert_columns_agree(&found, &expected, "aparch");
    }
}

#[test]
fn a_margin_without_scores_says_so() {
    let series = Series::new(base_pair(60).series(0), 1);
    for name in ["ma1+m-garch-t", "const-figarch-t"] {
        let margin: Margin = name.parse().unwrap();
        assert!(Scorer::new(&series).at(margin, &margin.guesses(series.returns())[0]).is_none(), "{name}");
    }
    let (spiked, at) = ("const-aparch-normal".parse().unwrap(), [0.01, 0.05, 0.06, 0.2, 0.9, 0.8]);
    assert!(Scorer::new(&series).at(spiked, &at).is_none());
    assert!(Scorer::new(&series).even_among_spikes().at(spiked, &at).is_some());
}

#[test]
fn an_elliptical_copulas_scores_are_the_slopes_of_its_daily_log_densities() {
    let cases: [(&str, usize, &[f64]); 4] = [
        ("gaussian", 2, &[-0.95]),
        ("t", 2, &[0.6, 2.5]),
        ("gaussian", 3, &[0.5, -0.2, 0.3]),
        ("t", 4, &[0.5, 0.1, -0.3, 0.4, 0.0, 0.2, 11.0]),
    ];
    for (name, size, parameters) in cases {
        let (spec, copula) =
            (spec(&vec!["ar1 garch t"; size].join(","), name), name.parse::<Copula>().unwrap());
        let all = [&BASE.repeat(size), parameters].concat();
        let model = CopulaGarch::for_fitting(&spec, &simulated(&spec, &all, 150), 1).unwrap();
        let mut columns = Vec::from_iter(model.filtered(&all).iter().map(Filtered::transforms));
        // A day beyond the kernels' reach.
        columns[0][7] = Probability::from_ln(-50.0);
        let uniforms = Uniforms::from_columns(&columns);
        let (total, scores) = copula.scores(parameters, &uniforms).unwrap();
        let expected =
            jacobian(&mut |at| copula.daily(at, &uniforms), parameters, &vec![0.05; parameters.len()]);
        assert_columns_agree(&scores, &expected, name);
        assert!((total - copula.daily(parameters, &uniforms).iter().sum::<f64>()).abs() < 1e-6, "{name}");
    }
}

/// At weak, usual and strong dependence. The series move together, which a quarter turn does not suit.
#[test]
fn every_other_constant_copulas_scores_are_the_slopes_of_its_daily_log_densities() {
    let of_pairs: &[&[f64]] = &[&[1.02, 1.03], &[1.4, 1.8], &[4.0, 2.5]];
    type Case<'a> = (&'a str, &'a [usize], &'a [&'a [f64]]);
    let cases: [Case; 7] = [
        ("clayton", &[2, 3, 20], &[&[0.01], &[1.2], &[9.0]]),
        ("gumbel", &[2, 3, 20], &[&[1.01], &[1.7], &[8.0]]),
        ("frank", &[2, 3, 20], &[&[0.02], &[4.0], &[40.0]]),
        ("frank", &[2], &[&[-0.02], &[-6.0]]),
        ("bb1", &[2], &[&[0.01, 1.02], &[0.5, 1.4], &[2.0, 3.0]]),
        ("bb7", &[2], &[of_pairs, &[&[1.5, 0.01]]].concat()),
        ("sjc", &[2], &[of_pairs, &[&[1.5, 0.1]]].concat()),
    ];
    let mut rng = stream(1, "copula scores", 0);
    for (family, sizes, points) in cases {
        for (&size, rotation) in
            sizes.iter().flat_map(|size| ["", "90", "180", "270"].map(|turn| (size, turn)))
        {
            let copula: Copula = format!("{family}{rotation}").parse().unwrap();
            if !copula.exists_for(size) {
                continue;
            }
            let common = Vec::from_iter((0..75).map(|_| normal(&mut rng)));
            let mut near = |x: &f64| Probability::from_ln(-softplus(2.0 * x + normal(&mut rng)));
            let columns = Vec::from_iter((0..size).map(|_| Vec::from_iter(common.iter().map(&mut near))));
            let uniforms = Uniforms::from_columns(&columns);
            for &parameters in points {
                let what = format!("{copula} of {size} at {parameters:?}");
                let daily = &mut |at: &[f64]| copula.daily(at, &uniforms);
                let expected = jacobian(daily, parameters, &vec![0.002; parameters.len()]);
                for (total, scores) in at_every_level(|| copula.scores(parameters, &uniforms).expect(&what)) {
                    assert_columns_agree(&scores, &expected, &what);
                    assert!((total - daily(parameters).iter().sum::<f64>()).abs() < 1e-7, "{what}");
                }
            }
        }
    }
}

#[test]
fn a_copula_without_scores_says_so() {
    let usual = [-0.1, -2.0, -0.7].map(Probability::from_ln);
    let far_out = [-50.0, -2.0, -0.7].map(Probability::from_ln);
    let has_scores = |name: &str, parameters: &[f64], first: [Probability; 3]| {
        name.parse::<Copula>().unwrap().scores(parameters, &Uniforms::from_columns(&[first, usual])).is_some()
    };
    assert!(has_scores("clayton", &[1.0], usual));
    assert!(!has_scores("clayton", &[1.0], far_out));
    assert!(!has_scores("clayton", &[1e-9], usual));
    assert!(!has_scores("clayton", &[1e4], usual));
    assert!(!has_scores("sjc", &[1.5, 1e-4], usual));
    assert!(!has_scores("gaussian+dcc", &[0.5, 0.05, 0.9], usual));
}
