//! The estimators on simulated returns.

use super::fitter::{Fitter, Method};
use super::joint::JointFit;
use crate::mcmc::interruption::tests::assert_interruptible;
use crate::model::copula_garch::CopulaSpec;
use crate::model::covariance::tests::{self as covariance, BEKK_PAIR, DCC_PAIR, bind};
use crate::model::covariance::{CovarianceSpec, Recursion};
use crate::model::spec::ModelSpec;
use crate::model::tests::{BASE, base_pair, simulated, spec};

/// Each estimate must lie within 4.5 of its own standard errors of the truth.
#[test]
fn each_model_and_method_recovers_its_parameters() {
    let (ifm, mle, kalman) = (Method::Ifm, Method::Mle, Method::Kalman);
    let pair = |copula: &[f64]| [&BASE[..], &BASE, copula].concat();
    let base = "ar1 garch t, ar1 garch t";
    let plain = ["zero const std"; 4].join(",");
    let four = |copula: &[f64]| [&[1.0, 6.0, 2.0, 5.0, 0.5, 8.0, 1.0, 4.0], copula].concat();
    let cases: Vec<(CopulaSpec, Vec<f64>, Vec<Method>)> = vec![
        (
            spec("arma2.1 gjr sstd", ""),
            vec![0.1, 0.5, -0.3, 0.4, 0.05, 0.12, -0.06, 0.85, 6.0, 1.3],
            vec![mle],
        ),
        (spec("ar1+bl1.1 garch normal", ""), vec![0.0, 0.2, 0.15, 0.05, 0.08, 0.85], vec![mle, kalman]),
        (
            spec("ar1+bl2.1 const normal, ma1 const normal", "frank"),
            vec![0.1, 0.2, -0.2, 0.1, 0.8, 0.0, 0.4, 2.0, -3.0],
            vec![ifm, kalman],
        ),
        (
            spec("const garch2.1 std, zero garch1.2 normal", "clayton90"),
            vec![0.1, 0.1, 0.1, 0.15, 0.6, 7.0, 0.1, 0.2, 0.3, 0.4, 1.0],
            vec![ifm, mle],
        ),
        (spec(base, "gaussian"), pair(&[-0.5]), vec![ifm, mle]),
        (spec(base, "t"), pair(&[0.6, 5.0]), vec![ifm, mle]),
        (spec(base, "bb1"), pair(&[0.6, 1.4]), vec![ifm, mle]),
        (spec(base, "bb7"), pair(&[1.5, 0.7]), vec![ifm, mle]),
        (spec(base, "sjc"), pair(&[1.5, 0.7]), vec![ifm, mle]),
        (spec(&plain, "t"), four(&[0.5, 0.3, -0.2, 0.4, 0.1, 0.3, 6.0]), vec![ifm, mle]),
        (spec(&plain, "clayton"), four(&[1.2]), vec![ifm, mle]),
        (spec(&plain, "gumbel180"), four(&[1.7]), vec![ifm, mle]),
        (spec(&plain, "frank"), four(&[4.0]), vec![ifm, mle]),
    ];
    for (spec, truth, methods) in cases {
        let fitter = Fitter::new(&simulated(&spec, &truth, 6000), spec.return_lags(), 0.1);
        for method in methods {
            let fit = fitter.fit(&ModelSpec::CopulaGarch(spec.clone()), method, &()).unwrap();
            assert!(fit.converged && fit.parameters.len() == truth.len(), "{fit:?}");
            for ((name, found), truth) in fit.parameters.iter().zip(&truth) {
                let is_near =
                    (found.estimate - truth).abs() < 4.5 * found.se && found.se < 0.25 * truth.abs().max(0.4);
                assert!(
                    is_near && (found.robust_se / found.se).ln().abs() < 0.4,
                    "{} {method:?} {name}: {found:?}",
                    fit.id
                );
            }
        }
    }
}

#[test]
fn maximum_likelihood_recovers_the_parameters_and_a_warm_start_finds_the_same_peak() {
    for (recursion, truth) in [(Recursion::Sbekk, &BEKK_PAIR[..]), (Recursion::Dcc, &DCC_PAIR)] {
        let spec = CovarianceSpec::plain(recursion);
        let returns = covariance::simulated(&spec, truth, 3000, 5);
        let model = bind(&spec, &returns);
        let fit = JointFit::new(&model, None, &()).unwrap();
        assert!(fit.peak.converged);
        for ((name, found), truth) in fit.report(spec.id(), &model, &()).unwrap().parameters.iter().zip(truth)
        {
            assert!(name == "h0" || (found.estimate - truth).abs() < 4.0 * found.se, "{name}: {found:?}");
        }
        let later = bind(&spec.approximated(), &returns.window(20..520));
        let earlier = JointFit::new(&bind(&later.spec, &returns.window(0..500)), None, &()).unwrap();
        let [warm, cold] = [Some(&earlier), None].map(|start| JointFit::new(&later, start, &()).unwrap());
        assert!((warm.peak.value - cold.peak.value).abs() < 1e-3);
    }
}

#[test]
fn an_interrupted_fit_leaves_no_trace() {
    let (returns, steps) =
        (base_pair(200), ModelSpec::CopulaGarch(spec("zero garch t, zero const evt", "t")));
    let joint = ModelSpec::CopulaGarch(spec("zero garch t, zero const t", "clayton"));
    let covariance = ModelSpec::Covariance(CovarianceSpec::plain(Recursion::Dcc).approximated());
    let fitter = || Fitter::new(&returns, 1, 0.1);
    for (spec, method) in
        [(&steps, Method::Ifm), (&joint, Method::Ifm), (&joint, Method::Mle), (&covariance, Method::Mle)]
    {
        assert_interruptible(500, fitter, |fitter, observer| fitter.fit(spec, method, observer));
    }
    assert_interruptible(500, fitter, |fitter, observer| {
        Ok(fitter.criteria(&steps, observer)?.map(|fit| fit.log_likelihood))
    });
}
