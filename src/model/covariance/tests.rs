use nalgebra::DMatrix;

use super::stationary::ln_stationary_mass;
use super::*;
use crate::Returns;
use crate::math::random::{normal, stream};
use crate::math::sample::{mean, variance};
use crate::mcmc::Target;
use crate::model::State;
use crate::model::prior::Overrides;
use crate::model::tests::PriorAlone;

/// `mu`, the lags, `b`, `c`, `h0` and `A`.
pub(crate) const BEKK_PAIR: [f64; 12] = [0.1, -0.05, 0.2, 0.1, -0.15, 0.05, 0.06, 0.88, 1.3, 1.0, 0.6, 2.0];
/// `mu`, the lags, `b`, `c`, two GARCHes and `rho`.
pub(crate) const DCC_PAIR: [f64; 15] =
    [0.1, -0.05, 0.2, 0.1, -0.15, 0.05, 0.06, 0.88, 0.1, 0.1, 0.8, 0.3, 0.15, 0.7, 0.5];

pub(super) fn named(columns: Vec<Vec<f64>>) -> Returns {
    Returns::new(columns.into_iter().enumerate().map(|(i, column)| (format!("s{i}"), column))).unwrap()
}

pub(crate) fn simulated(spec: &CovarianceSpec, parameters: &[f64], days: usize, seed: u64) -> Returns {
    named(spec.simulate(2, parameters, days + 1, &mut stream(seed, "covariance tests", 0), &()).unwrap())
}

pub(crate) fn bind(spec: &CovarianceSpec, returns: &Returns) -> CovarianceModel {
    CovarianceModel::new(spec, returns, 1, &Overrides::new()).unwrap()
}

fn noise(series: usize, days: usize) -> Returns {
    let mut rng = stream(1, "noise", 0);
    named((0..series).map(|_| (0..days).map(|_| normal(&mut rng)).collect()).collect())
}

#[test]
fn the_vector_path_agrees_with_its_plain_twin() {
    let mut rng = stream(2, "twin", 0);
    for (series, days) in [(1, 14), (2, 33), (3, 200), (5, 97)] {
        for recursion in [Recursion::Sbekk, Recursion::Dcc] {
            let plain = CovarianceSpec::plain(recursion);
            let groups = (0..series).map(|index| index % 2).collect();
            for spec in [
                plain.clone().approximated(),
                CovarianceSpec { groups, separate: true, ..plain.clone() },
                CovarianceSpec { student: true, ..plain.clone() },
                CovarianceSpec { student: true, ..plain.clone().approximated() },
                plain,
            ] {
                let model = bind(&spec, &noise(series, days));
                for spread in [0.1, 0.5, 1.0] {
                    let point: Vec<f64> = (0..model.dimension()).map(|_| spread * normal(&mut rng)).collect();
                    let expected: f64 = model.daily(&model.parameters(&point)).iter().sum();
                    let found = model.log_likelihood(&point, &mut model.scratch());
                    assert!((found / expected - 1.0).abs() < 1e-9, "{}: {found} {expected}", spec.id());
                }
            }
        }
    }
}

#[test]
fn absurd_points_never_look_likely() {
    let mut rng = stream(3, "absurd", 0);
    for recursion in [Recursion::Sbekk, Recursion::Dcc] {
        let model = bind(&CovarianceSpec::plain(recursion), &noise(3, 100));
        let best = crate::fit::JointFit::new(&model, None, &()).unwrap().peak.value;
        for trial in 0..3000 {
            let mut point = model.starts().remove(0);
            let spread = [5.0, 30.0, 400.0][trial % 3];
            point[12..].iter_mut().for_each(|x| *x += spread * normal(&mut rng));
            let density = crate::mcmc::evaluate(&model, &point, &mut model.scratch());
            assert!(density.kernel() < best && !density.is_invalid(), "{point:?}");
        }
    }
}

#[test]
fn the_stationary_region_has_the_mass_that_simulation_finds() {
    for (size, expected, digits) in
        [(1, -0.382, 1e-3), (2, -1.079, 3e-3), (3, -2.315, 5e-3), (4, -4.18, 0.01), (6, -10.4, 0.2)]
    {
        assert!((ln_stationary_mass(size) - expected).abs() < digits, "{size}: {}", ln_stationary_mass(size));
    }
}

#[test]
fn coordinates_carry_the_jacobian_of_the_parameters() {
    let mut rng = stream(4, "jacobian", 0);
    let prefixes = ["x", "y", "z"].map(String::from);
    for recursion in [Recursion::Sbekk, Recursion::Dcc] {
        let spec = CovarianceSpec { latent: true, groups: vec![0, 1, 0], ..CovarianceSpec::plain(recursion) };
        let prior = spec.prior(&prefixes, &Overrides::new()).unwrap();
        let point: Vec<f64> = (0..prior.dimension()).map(|_| 0.3 * normal(&mut rng)).collect();
        let (parameters, ln_density) = prior.constrain(&point);
        let slopes: DMatrix<f64> = crate::math::differences::jacobian(
            &mut |at| prior.constrain(at).0,
            &point,
            &vec![0.1; point.len()],
        );
        assert!((ln_density - prior.ln_density(&parameters) - slopes.determinant().abs().ln()).abs() < 1e-6);
        assert!(prior.unconstrain(&parameters).iter().zip(&point).all(|(back, x)| (back - x).abs() < 1e-9));
    }
}

#[test]
fn a_repeated_series_is_refused_by_name() {
    let columns = noise(2, 100).columns().to_vec();
    let returns = named(vec![columns[0].clone(), columns[1].clone(), columns[0].clone()]);
    let refusal =
        CovarianceModel::new(&CovarianceSpec::plain(Recursion::Sbekk), &returns, 1, &Overrides::new());
    assert!(refusal.err().unwrap().to_string().contains("`s2` is constant, or a combination"));
}

#[test]
fn the_priors_integrate_to_one() {
    for (recursion, series) in [(Recursion::Sbekk, 1), (Recursion::Dcc, 2)] {
        let spec = CovarianceSpec { latent: true, ..CovarianceSpec::plain(recursion) };
        let prior = spec.prior(&["x", "y"].map(String::from)[..series], &Overrides::new()).unwrap();
        let sampling = crate::Sampling { warmup: Some(6000), draws: Some(20_000), ..Default::default() };
        let found = crate::sample(&PriorAlone(prior), &sampling).unwrap().log_evidence();
        assert!(found.value.abs() < 4.0 * found.nse && found.nse < 0.05, "{series}: {found:?}");
    }
}

/// Tomorrow's `g` is log-normal around `phi` times the draw's last `ln g`.
#[test]
fn a_forecast_carries_on_from_the_last_latent_state() {
    let spec = CovarianceSpec { latent: true, groups: vec![1, 0], ..CovarianceSpec::plain(Recursion::Sbekk) };
    let parameters = [&BEKK_PAIR[..], &[0.9, 12.0, 0.3, 2.0]].concat();
    let model = bind(&spec, &simulated(&spec, &parameters, 50, 6));
    let end = model.last_state(&[model.prior.unconstrain(&parameters), vec![1.0, -2.0]].concat());
    let (mut rng, mut returns, mut squares) = (stream(7, "forecast", 0), [0.0; 2], [Vec::new(), Vec::new()]);
    for _ in 0..50_000 {
        end.clone().simulate_day(&mut rng, &mut returns);
        (0..2).for_each(|i| squares[i].push((returns[i] - end.mean()[i]).powi(2)));
    }
    for (i, ln_mean_g) in [0.3 * -2.0 + 0.5 / 2.0, 0.9 + 0.5 / 12.0].into_iter().enumerate() {
        let expected = end.systems[0].1.covariance()[(i, i)] * f64::exp(ln_mean_g);
        assert!((mean(&squares[i]) - expected).abs() < 4.0 * (variance(&squares[i]) / 5e4).sqrt());
        assert!((end.covariance()[(i, i)] / expected - 1.0).abs() < 1e-12);
    }
}
