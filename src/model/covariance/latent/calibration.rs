//! Simulation-based calibration: parameters drawn from the prior rank uniformly among the posterior
//! draws for returns drawn from them. `SKLAR_CALIBRATION_RUNS` sets the number of runs.

use nalgebra::Matrix2;
use rayon::prelude::*;

use super::Hybrid;
use crate::Proposal;
use crate::math::random::{Generator, exponential, normal, stream, uniform};
use crate::mcmc::chain::{Schedule, run_in_memory};
use crate::mcmc::draws::Draws;
use crate::model::Sampler;
use crate::model::covariance::system_state::SystemState;
use crate::model::covariance::tests::named;
use crate::model::covariance::{CovarianceModel, CovarianceSpec, Recursion};
use crate::model::prior::{Distribution, Overrides};

const DAYS: usize = 50;
const SCHEDULE: Schedule = Schedule { warmup: 600, thin: 30, draws: 19 };
/// Under the default mean of 200 the latent processes would hardly show.
const MEAN_TAU: f64 = 5.0;

fn first_that<T>(mut draw: impl FnMut() -> T, is_kept: impl Fn(&T) -> bool) -> T {
    std::iter::repeat_with(&mut draw).find(is_kept).unwrap()
}

/// From the priors' definitions, without the code that evaluates them.
fn draw_from_prior(rng: &mut Generator) -> Vec<f64> {
    let mut normals = || Matrix2::from_fn(|_, _| normal(rng));
    let lags =
        first_that(&mut normals, |m| m.determinant().abs() < 1.0 && m.trace().abs() < 1.0 + m.determinant());
    let root = normals();
    let a = (root * root.transpose() / 2.0).try_inverse().unwrap();
    let weights = first_that(|| [uniform(rng), uniform(rng)], |[b, c]| b + c < 1.0);
    let mut values =
        [&[normal(rng), normal(rng)], lags.as_slice(), &weights, &[exponential(rng), a.m11, a.m12, a.m22]]
            .concat();
    for _ in 0..2 {
        values
            .extend([first_that(|| 10.0 * normal(rng), |phi| phi.abs() < 1.0), MEAN_TAU * exponential(rng)]);
    }
    values
}

/// The rank of each parameter, and of each process's last `ln g`.
fn ranks(run: u64) -> Vec<usize> {
    let spec = CovarianceSpec { latent: true, groups: vec![0, 1], ..CovarianceSpec::plain(Recursion::Sbekk) };
    let (layout, mut rng) = (spec.layouts(2).unwrap().remove(0), stream(run, "calibration", 0));
    let simulate = || {
        let values = draw_from_prior(&mut rng);
        let (mut state, mut columns) = (SystemState::empty(layout.unpack(&values, None)), vec![vec![0.0]; 2]);
        for _ in 0..DAYS {
            columns
                .iter_mut()
                .zip(&state.simulate_day(&layout.groups, &mut rng))
                .for_each(|(column, value)| column.push(*value));
        }
        ([values, state.latent].concat(), columns)
    };
    // A rule that sees only the returns leaves the posterior, and so the ranks, as they are.
    let (truth, columns) =
        first_that(simulate, |(_, columns)| columns.concat().iter().all(|value| value.abs() < 200.0));
    let mut overrides = Overrides::new();
    overrides.own.insert("tau".into(), Distribution::shifted_exponential(0.0, 1.0 / MEAN_TAU));
    let kernel =
        Hybrid::new(CovarianceModel::new(&spec, &named(columns), 1, &overrides).unwrap(), Proposal::Mixed);
    let (mut ranks, count) = (vec![0; truth.len()], layout.dimension());
    for point in run_in_memory(&kernel, SCHEDULE, (run, "calibration", 1), &())
        .unwrap()
        .spaced_points(usize::MAX)
        .unwrap()
    {
        let values = [&kernel.quantities(&point)[..count], &point[count..]].concat();
        ranks
            .iter_mut()
            .zip(values.iter().zip(&truth))
            .for_each(|(rank, (value, truth))| *rank += usize::from(value < truth));
    }
    ranks
}

/// A bias shifts the ranks' mean, and a posterior of the wrong width their spread.
#[test]
fn the_ranks_of_a_hybrid_model_are_uniform() {
    let runs: u64 = std::env::var("SKLAR_CALIBRATION_RUNS").map_or(60, |runs| runs.parse().unwrap());
    let all: Vec<Vec<usize>> = (0..runs).into_par_iter().map(ranks).collect();
    let mut worst = 0.0f64;
    for power in [1, 2] {
        let statistic = |rank: usize| (rank as f64 - 0.5 * SCHEDULE.draws as f64).powi(power);
        let expectation = |of: &dyn Fn(usize) -> f64| {
            (0..=SCHEDULE.draws as usize).map(of).sum::<f64>() / (SCHEDULE.draws + 1) as f64
        };
        let mean = expectation(&statistic);
        let variance = expectation(&|rank| (statistic(rank) - mean).powi(2));
        for quantity in 0..all[0].len() {
            let z = all.iter().map(|ranks| statistic(ranks[quantity]) - mean).sum::<f64>()
                / (runs as f64 * variance).sqrt();
            assert!(z.abs() < 4.0, "quantity {quantity}, moment {power}: z = {z}");
            worst = worst.max(z.abs());
        }
    }
    println!("{runs} runs: the largest of {} z scores is {worst:.2}", 2 * all[0].len());
}
