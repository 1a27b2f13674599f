//! Whole models: the vector path against its twin, the priors' mass, roles and states.

use super::copula::Copula;
use super::copula_garch::{CopulaGarch, CopulaSpec};
use super::margin::Margin;
use super::prior::{Kind, Overrides, Prior};
use super::spec::{ModelSpec, series_named_in};
use super::{Model, State};
use crate::Returns;
use crate::evidence::{self, Context, Estimator};
use crate::math::differences::jacobian;
use crate::math::random::{normal, stream};
use crate::mcmc::chain::{Schedule, run_in_memory};
use crate::mcmc::metropolis::Metropolis;
use crate::mcmc::{Proposal, Target};

/// `mean variance law` for each series, split by commas, and the copula.
pub(crate) fn spec(margins: &str, copula: &str) -> CopulaSpec {
    let margin = |words: &str| words.trim().replace(' ', "-").parse::<Margin>().unwrap();

    CopulaSpec { margins: margins.split(',').map(margin).collect(), copula: copula.parse().ok() }
}

fn names(count: usize) -> Vec<String> {
    (0..count).map(|index| format!("s{index}")).collect()
}

pub(crate) fn simulated(spec: &CopulaSpec, parameters: &[f64], days: usize) -> Returns {
    let columns =
        spec.simulate(parameters, &Default::default(), days, &mut stream(1, &spec.id(), 0), &()).unwrap();
    Returns::new(names(columns.len()).into_iter().zip(columns)).unwrap()
}

pub(crate) const BASE: [f64; 6] = [0.05, 0.1, 0.03, 0.06, 0.88, 6.0];

pub(crate) fn base_pair(days: usize) -> Returns {
    simulated(&spec("ar1 garch t, ar1 garch t", "gumbel180"), &[&BASE[..], &BASE, &[1.5]].concat(), days)
}

fn varied_specs() -> Vec<CopulaSpec> {
    let mixed = [
        ("zero const normal, const garch2.1 std", "t"),
        ("arma2.2 gjr sstd, ar3+nomu garch1.2 t", "clayton180"),
        ("ar1+bl2.2 garch normal, ma1 garch2.0 sstd", "gaussian"),
        ("arma1.1+bl1.1 gjr t", ""),
        ("ar1 igarch ged, const aparch jsu", "gaussian"),
        ("const tgarch sged, zero cgarch snorm", "frank"),
        ("const figarch jsu", ""),
        ("const egarch std", ""),
        ("arma1.1+m garch t, zero+m tgarch ged", "clayton"),
    ];
    let base =
        Copula::defaults(2).into_iter().map(|copula| spec("ar1 garch t, ar1 garch t", &copula.to_string()));
    mixed.into_iter().map(|(margins, copula)| spec(margins, copula)).chain(base).collect()
}

/// `None` if any part hands over to its twin.
fn kernels_alone(model: &CopulaGarch, parameters: &[f64]) -> Option<f64> {
    let mut scratch = model.scratch();
    let margins = model.fast_margins(parameters, &mut scratch)?;
    let copula = model.spec.copula.unwrap_or(Copula::INDEPENDENCE);
    Some(margins + copula.fast_log_likelihood(&parameters[model.spec.copula_start()..], &scratch.uniforms)?)
}

/// From the bulk of the prior to points that only a heavy-tailed proposal would reach.
#[test]
fn the_vector_path_agrees_with_its_plain_twin_over_the_prior_and_far_beyond() {
    let (returns, mut rng) = (base_pair(75), stream(1, "far", 0));
    for spec in varied_specs() {
        let chosen: Vec<usize> = (0..spec.margins.len()).collect();
        let model = CopulaGarch::for_fitting(&spec, &returns.select(&chosen), 3).unwrap();
        let (mut scratch, mut by_kernels) = (model.scratch(), 0);
        for trial in 0..500 {
            let reach = [0.3, 1.0, 3.0, 10.0, 100.0][trial % 5];
            let mut coordinate =
                |index: usize| if (index + trial).is_multiple_of(3) { reach } else { 0.5 } * normal(&mut rng);
            let (parameters, ln_prior) =
                model.prior.constrain(&(0..model.dimension()).map(&mut coordinate).collect::<Vec<f64>>());
            if ln_prior < -1e6 {
                continue;
            }
            let (fast, daily) =
                (model.log_likelihood_at(&parameters, &mut scratch), model.daily(&parameters));
            let (plain, size) = (daily.iter().sum::<f64>(), daily.iter().map(|term| term.abs()).sum::<f64>());
            let agree =
                (fast - plain).abs() < 1e-8 * size || (fast == f64::NEG_INFINITY && !plain.is_finite());
            assert!(agree, "{} at {parameters:?}: {fast} against {plain}", spec.id());
            if reach < 0.5 {
                by_kernels += usize::from(kernels_alone(&model, &parameters) == Some(fast));
            }
        }
        assert!(by_kernels >= 95, "{}: the kernels gave {by_kernels} of 100 ordinary points", spec.id());
    }
}

#[test]
fn margins_of_unequal_size_can_be_swapped() {
    let (returns, small, large) =
        (base_pair(300), [0.02, 0.05, 0.1, 0.8], [0.02, 0.05, 0.1, -0.04, 0.8, 5.0, 0.8]);
    let at = |margins: &str, order: [usize; 2], parameters: Vec<f64>| {
        let model = CopulaGarch::new(&spec(margins, "gumbel"), &returns.select(&order), 0, &Overrides::new())
            .unwrap();
        model.log_likelihood_at(&parameters, &mut model.scratch())
    };
    let first = at("const garch normal, const gjr sstd", [0, 1], [&small[..], &large, &[1.4]].concat());
    let second = at("const gjr sstd, const garch normal", [1, 0], [&large[..], &small, &[1.4]].concat());
    assert!(first.is_finite() && (first - second).abs() < 1e-9);
}

/// A model whose likelihood is one, so that its evidence is its prior's mass.
pub(super) struct PriorAlone(pub Prior);

impl Target for PriorAlone {
    type Scratch = ();
    fn dimension(&self) -> usize {
        self.0.dimension()
    }
    fn scratch(&self) {}
    fn log_likelihood(&self, _: &[f64], _: &mut ()) -> f64 {
        0.0
    }
    fn log_prior(&self, point: &[f64]) -> f64 {
        self.0.constrain(point).1
    }
    fn starts(&self) -> Vec<Vec<f64>> {
        vec![self.0.start_near(&vec![0.0; self.dimension()])]
    }
}

fn priors() -> Vec<(String, Prior)> {
    let own: Overrides = toml::from_str(
        r#"
        mu = { distribution = "student_t", df = 6, location = 1, scale = 2, upper = 0.5 }
        s0_omega = { distribution = "inverse_gamma", shape = 3, scale = 0.1 }
        s1_omega = { distribution = "uniform", upper = 4 }
        alpha1 = { distribution = "normal", mean = 0.2, sd = 0.2 }
        gamma1 = { distribution = "normal", mean = 0, sd = 0.1, lower = -0.1 }
        beta1 = { distribution = "beta", a = 8, b = 1.5 }
        nu = { distribution = "gamma", shape = 2, rate = 0.3, upper = 12 }
        ar2_partial = { distribution = "normal", mean = 0.5, sd = 0.5 }
        copula_rho = { distribution = "lkj", eta = 2.5 }
        copula_nu = { distribution = "log_normal", meanlog = 1, sdlog = 1 }
        "#,
    )
    .unwrap();
    let four = ["zero const normal"; 4].join(",");
    let larger = ["t", "frank", "gumbel180"].map(|copula| spec(&four, copula));
    let pair = |copula: &str| spec("zero const normal, zero const normal", copula);
    let moving =
        ["t+dcc", "gaussian+adcc", "gumbel+gas", "t+switching", "frank+switching", "clayton+switching"];
    let defaults = varied_specs().into_iter().chain(larger).map(|spec| (spec, Overrides::new()));
    let of_dynamics: Overrides = toml::from_str(
        r#"
        copula_theta = { distribution = "normal", mean = 1, sd = 2 }
        copula_theta_high = { distribution = "gamma", shape = 3, rate = 1 }
        copula_rho = { distribution = "lkj", eta = 3 }
        adcc_beta = { distribution = "beta", a = 6, b = 2 }
        "#,
    )
    .unwrap();
    let chosen_moving =
        ["frank+switching", "gaussian+switching", "t+adcc"].map(|name| (pair(name), of_dynamics.clone()));
    let chosen = (spec("ar2 garch t, const gjr std, zero const normal", "t"), own);
    let calm: Vec<f64> = (0..9).map(|day| 0.01 * f64::from(day)).collect();
    let scaled = ["zero aparch normal", "zero egarch normal"]
        .map(|margin| (spec(margin, ""), Overrides::new().at_scale_of(&calm)));
    let own_omega = (
        spec("zero egarch normal, zero tgarch normal, zero figarch normal", "independence"),
        chosen.1.clone(),
    );
    defaults
        .chain([chosen, own_omega])
        .chain(scaled)
        .chain(moving.map(|name| (pair(name), Overrides::new())))
        .chain(chosen_moving)
        .map(|(spec, own)| (spec.id(), spec.prior(&names(spec.margins.len()), &own).unwrap()))
        .collect()
}

#[test]
fn every_prior_has_evidence_one_when_the_likelihood_is_one() {
    for (id, prior) in priors() {
        let kernel = Metropolis::new(PriorAlone(prior.with_roots()), Proposal::Mixed);
        let draws = run_in_memory(&kernel, Schedule { warmup: 4000, thin: 1, draws: 8000 }, (1, &id, 4), &())
            .unwrap();
        let context = Context { settings: &Default::default(), seed: 1, name: &id, observer: &() };
        let evidence =
            evidence::estimate(&kernel.target, kernel.modes(&()).unwrap(), &draws, context).unwrap();
        for estimator in [Estimator::Bridge, Estimator::ChibJeliazkov, Estimator::CorrectedHarmonicMean] {
            let estimate = evidence.preferring(estimator);
            assert!(estimate.nse < 0.08 && estimate.value.abs() < 4.0 * estimate.nse, "{id}: {evidence:?}");
        }
    }
}

/// The density of the parameters times a numerical Jacobian is the density of the coordinates.
#[test]
fn the_prior_on_the_parameters_is_the_prior_on_the_coordinates() {
    let mut rng = stream(1, "jacobian", 0);
    for (id, prior) in priors() {
        // Bounds of the user's own can leave a coefficient no room at some points.
        let draw =
            |_| prior.constrain(&(0..prior.dimension()).map(|_| normal(&mut rng)).collect::<Vec<f64>>());
        let inside = (0..100).map(draw).find(|(_, ln_density)| ln_density.is_finite()).unwrap().0;
        let prior = prior.with_roots();
        let point = prior.unconstrain(&inside);
        let (parameters, expected) = prior.constrain(&point);
        let stretch =
            jacobian(&mut |point| prior.constrain(point).0, &point, &vec![0.1; point.len()]).determinant();
        assert!((prior.ln_density(&parameters) + stretch.abs().ln() - expected).abs() < 1e-6, "{id}");
        assert!(parameters.iter().zip(&inside).all(|(back, value)| (back - value).abs() < 1e-9), "{id}");
    }
}

#[test]
fn roles_do_not_depend_on_what_the_series_are_called() {
    let prefixes = ["omega", "beta1", "copula_rho"].map(String::from);
    let spec = spec("zero gjr normal, const garch2.2 t, zero const normal", "t");
    let prior = spec.prior(&prefixes, &Overrides::new()).unwrap();
    assert_eq!(prior.names_of(Kind::Memory), ["omega_beta1", "beta1_beta1"]);
    assert_eq!(prior.names_of(Kind::Level), ["omega_omega", "beta1_omega", "copula_rho_omega"]);
    assert_eq!(prior.names_of(Kind::Correlation(0, 2)), ["copula_rho_omega_copula_rho"]);
    let owned = |series| prior.roles().iter().filter(|role| role.series == series).count();
    assert_eq!([Some(0), Some(1), Some(2), None].map(owned), [4, 7, 1, 4]);
    let values = prior.names().into_iter().map(|name| (name, 0.0)).collect();
    assert_eq!(series_named_in(&values).unwrap(), prefixes);
}

fn some_days(mut state: Box<dyn State>, days: usize) -> Vec<[f64; 2]> {
    let (mut rng, mut returns) = (stream(1, "days", 0), [0.0; 2]);
    let mut day = |_| {
        state.simulate_day(&mut rng, &mut returns);
        returns
    };
    (0..days).map(&mut day).collect()
}

/// The start of the sample is forgotten by its end, so the two states differ only by rounding.
#[test]
fn observing_days_leads_to_the_state_of_the_longer_sample() {
    let returns = base_pair(1500);
    let copula_garch = spec("arma2.2+bl1.1 gjr sstd, ar1 garch2.2 t", "clayton90");
    let dcc = super::covariance::CovarianceSpec::plain(super::covariance::Recursion::Dcc);
    let moving =
        ["t+adcc", "gumbel90+gas", "frank+switching"].map(|copula| spec("ar1 garch t, ar1 gjr std", copula));
    for spec in [copula_garch]
        .into_iter()
        .chain(moving)
        .map(ModelSpec::CopulaGarch)
        .chain([ModelSpec::Covariance(dcc)])
    {
        let bind = |days: usize| spec.bind(&returns.window(0..days), 2, &Overrides::new()).unwrap();
        let (shorter, longer): (Box<dyn Model>, _) = (bind(1480), bind(1500));
        let point = shorter.first_guesses(&()).unwrap().remove(0);
        let mut state = shorter.state(&point);
        (1480..1500).for_each(|day| state.observe(&[returns.series(0)[day], returns.series(1)[day]]));
        let (found, expected) = (some_days(state, 5).concat(), some_days(longer.state(&point), 5).concat());
        assert!(found.iter().zip(&expected).all(|(a, b)| (a - b).abs() < 1e-6), "{found:?} {expected:?}");
    }
}

/// One path of one day takes the same random numbers in a batch as alone.
#[test]
fn a_simulated_day_is_the_first_day_of_a_path() {
    let model = CopulaGarch::new(
        &spec("ar1 garch t, ar1 garch t", "gumbel270"),
        &base_pair(100),
        1,
        &Overrides::new(),
    )
    .unwrap();
    let state = model.state(&model.prior.unconstrain(&[&BASE[..], &BASE, &[2.0]].concat()));
    let path = state.simulate_paths(1, 1, &mut stream(1, "days", 0)).concat();
    assert!(path.iter().zip(&some_days(state, 1)[0]).all(|(a, b)| (a - b).abs() < 1e-12));
}
