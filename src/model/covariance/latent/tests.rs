use nalgebra::{DMatrix, DVector};

use super::Hybrid;
use super::tridiagonal::Tridiagonal;
use crate::Proposal;
use crate::evidence::weights::Weights;
use crate::math::logs::LN_2PI;
use crate::math::random::{normal, stream};
use crate::mcmc::chain::{Chain, Kernel, Schedule};
use crate::model::Model;
use crate::model::covariance::layout::Process;
use crate::model::covariance::tests::{BEKK_PAIR, DCC_PAIR, bind, simulated};
use crate::model::covariance::{CovarianceSpec, Recursion};

const TWO_PROCESSES: [f64; 4] = [0.8, 12.0, 0.3, 4.0];

fn two_processes(recursion: Recursion) -> CovarianceSpec {
    CovarianceSpec { latent: true, groups: vec![0, 1], ..CovarianceSpec::plain(recursion) }
}

#[test]
fn the_block_tridiagonal_factor_agrees_with_dense_algebra() {
    const DAYS: usize = 6;
    let mut rng = stream(1, "tridiagonal", 0);
    for k in 1..=5 {
        let processes: Vec<Process> =
            (0..k).map(|i| Process { phi: 0.9 - 0.4 * i as f64, tau: 1.0 + i as f64 }).collect();
        let size = k * DAYS;
        let innovations = DMatrix::from_fn(size, size, |row, column| {
            let Process { phi, tau } = processes[row % k];
            tau.sqrt() * (f64::from(row == column) - phi * f64::from(row == column + k))
        });
        let (mut precision, mut curvatures) = (innovations.tr_mul(&innovations), Vec::new());
        for day in 0..DAYS {
            let root = DMatrix::from_fn(k, k, |_, _| normal(&mut rng));
            let mut block = precision.view_mut((day * k, day * k), (k, k));
            block += root.tr_mul(&root);
            curvatures.extend(root.tr_mul(&root).iter());
        }
        let (factor, covariance) =
            (Tridiagonal::new(&processes, &curvatures, |_| false), precision.clone().try_inverse().unwrap());
        let applied = |operation: &dyn Fn(&mut [f64])| {
            let mut matrix = DMatrix::<f64>::identity(size, size);
            matrix.as_mut_slice().chunks_mut(size).for_each(operation);
            matrix
        };
        let root = applied(&|column| factor.colour(0, column));
        assert!((applied(&|column| factor.solve(0, column)) - &covariance).amax() < 1e-10);
        assert!((&root * root.transpose() - &covariance).amax() < 1e-10);
        assert!((applied(&|column| factor.whiten(column)) * root).is_identity(1e-10));
        assert!((2.0 * factor.ln_volume() + precision.determinant().ln()).abs() < 1e-10);
        for (day, found) in factor.marginal_covariances().chunks(k * k).enumerate() {
            assert!(
                (DMatrix::from_column_slice(k, k, found) - covariance.view((day * k, day * k), (k, k)))
                    .amax()
                    < 1e-10
            );
        }
    }
}

/// The plain mean over paths from their prior, with each day's full covariance matrix.
#[test]
fn the_particle_filter_agrees_with_averaging_over_the_prior_of_the_paths() {
    for (recursion, pair) in [(Recursion::Sbekk, &BEKK_PAIR[..]), (Recursion::Dcc, &DCC_PAIR)] {
        let (spec, parameters) = (two_processes(recursion), [pair, &TWO_PROCESSES].concat());
        let model = bind(&spec, &simulated(&spec, &parameters, 14, 2));
        let mut days = Vec::new();
        model.systems[0].run(&parameters, |_, state, returns| {
            days.push((state.covariance(), DVector::from_column_slice(returns) - &state.mean));
        });
        let (mut rng, processes) = (stream(3, "prior paths", 0), Process::all(&TWO_PROCESSES));
        let given_path = |_| {
            let mut x = [0.0; 2];
            let on_day = |(h, e): &(DMatrix<f64>, DVector<f64>)| {
                x = [0, 1].map(|i| processes[i].phi * x[i] + normal(&mut rng) / processes[i].tau.sqrt());
                let [a, b, d] =
                    [(0, 0), (0, 1), (1, 1)].map(|(i, j)| h[(i, j)] * (0.5 * (x[i] + x[j])).exp());
                let determinant = a * d - b * b;
                -LN_2PI
                    - 0.5
                        * (determinant.ln()
                            + (d * e[0] * e[0] - 2.0 * b * e[0] * e[1] + a * e[1] * e[1]) / determinant)
            };
            days.iter().map(on_day).sum()
        };
        let expected = Weights::independent((0..400_000).map(given_path).collect()).ln_mean();
        let gap = model.estimate_log_likelihood(&parameters, 1, &()).unwrap().minus(expected);
        assert!(gap.value.abs() < 4.0 * gap.nse && gap.nse < 0.03, "{gap:?}");
    }
}

#[test]
fn a_saved_chain_continues_exactly() {
    let (joint, parameters) = (two_processes(Recursion::Sbekk), [&BEKK_PAIR[..], &TWO_PROCESSES].concat());
    let returns = simulated(&joint, &parameters, 60, 4);
    let schedule = Schedule { warmup: 400, thin: 3, draws: 40 };
    for (separate, proposal) in [
        (false, Proposal::Mixed),
        (true, Proposal::Mixed),
        (true, Proposal::Mixture),
        (false, Proposal::RandomWalk),
    ] {
        let kernel = Hybrid::new(bind(&CovarianceSpec { separate, ..joint.clone() }, &returns), proposal);
        let run = |stride: u64| {
            let (mut chain, mut rows) =
                (Chain::begin(&kernel, (1, "resume", 0), &mut kernel.scratch(), &()).unwrap(), Vec::new());
            while chain.steps < schedule.steps() {
                chain.advance(&kernel, schedule, stride, &mut kernel.scratch(), &mut rows, &());
                chain = serde_json::from_str(&serde_json::to_string(&chain).unwrap()).unwrap();
            }
            rows
        };
        assert_eq!(run(37), run(1000));
    }
}
