//! The map to scores, and the kernel on a product whose regions and moments have closed forms.

use std::ops::Range;

use proptest::prelude::*;

use super::gaussians::{Component, Mixture};
use super::scores::ScoreMap;
use super::{Explorer, MixtureKernel};
use crate::control::Observer;
use crate::math::lanes::at_every_level;
use crate::math::logs::{LN_2PI, ln_add, ln_sum};
use crate::math::random::{normal, seeded, stream};
use crate::mcmc::approximation::Frame;
use crate::mcmc::chain::{Schedule, run_in_memory};
use crate::mcmc::draws::Draws;
use crate::mcmc::parts::{Part, Parts, Product};
use crate::{Result, Summary, Target};

/// Components of very unequal weights and widths, some far apart.
fn random_mixture(seed: u64, count: usize) -> Mixture {
    let mut rng = stream(seed, "mixture", 0);
    let component = |_| {
        let numbers: Vec<f64> = (0..13).map(|_| normal(&mut rng)).collect();
        let entry = |i: usize, j: usize| if i == j { numbers[4 * i].exp() } else { numbers[3 * i + j] };
        Component {
            weight: (2.0 * numbers[12]).exp(),
            frame: Frame::new(numbers[9..12].iter().map(|x| 4.0 * x).collect(), entry),
        }
    };
    Mixture::new((0..count).map(component).collect())
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn standard_normal_scores_give_points_with_the_mixtures_density(
        seed: u64,
        count in 1..6usize,
        scores in prop::array::uniform3(prop_oneof![4 => -4.0..4.0, 1 => -25.0..25.0]),
    ) {
        let mixture = random_mixture(seed, count);
        let map = ScoreMap { mixtures: vec![(0..3, mixture.clone())] };
        let placed = map.place(scores.to_vec(), None).unwrap();
        let found = map.locate(&placed.point, None).unwrap();
        prop_assert!(found.scores.iter().zip(scores).all(|(a, b)| (a - b).abs() < 1e-6), "{found:?}");
        let ln_density = ln_sum(mixture.components().iter().map(|each| {
            each.weight.ln() - each.frame.ln_volume() - 0.5 * each.frame.distance(&placed.point).powi(2)
        }));
        let by_scores = -0.5 * scores.iter().map(|score| score * score).sum::<f64>() - placed.ln_stretch();
        prop_assert!((ln_density - by_scores).abs() < 1e-6, "{ln_density} {by_scores}");
    }
}

/// Two clusters too far apart to share a point, whose sizes fill no whole vector.
#[test]
fn a_refit_gives_each_component_the_weight_and_the_mean_of_its_own_points() {
    let mut rng = stream(1, "refit", 0);
    let mut cluster = |centre: f64, count: usize| -> Vec<([f64; 2], f64)> {
        (0..count).map(|_| ([centre + normal(&mut rng), normal(&mut rng)], normal(&mut rng).exp())).collect()
    };
    let clusters = [cluster(-30.0, 21), cluster(30.0, 50)];
    let weight_of = |points: &[([f64; 2], f64)]| points.iter().map(|(_, weight)| weight).sum::<f64>();
    let total = weight_of(&clusters.concat());
    let points =
        Vec::from_iter(clusters.iter().flatten().map(|(point, weight)| (&point[..], weight / total)));
    let frame = |centre: f64| Frame::new(vec![centre, 1.0], |i, j| 1.0 + (i + j) as f64);
    let start = Mixture::single(frame(-29.0)).with(1.0, frame(28.0));
    for fitted in at_every_level(|| start.refitted(&points)) {
        assert_eq!(fitted.components().len(), 2);
        for (Component { weight, frame }, own) in fitted.components().iter().zip(&clusters) {
            assert!((weight - weight_of(own) / total).abs() < 1e-12);
            for at in 0..2 {
                let sum: f64 = own.iter().map(|(point, weight)| point[at] * weight).sum();
                assert!((frame.centre[at] - sum / weight_of(own)).abs() < 1e-10);
            }
        }
    }
}

/// Each part has 99% of its mass in a unit normal at -6, and 1% in one a fifth as wide at 6. The last
/// coordinate is normal about their sum, and a tilt makes the small regions large.
struct Tilted {
    /// As if its data were many, so that its chains take the moves of a close law.
    is_well_informed: bool,
}

impl Tilted {
    const PARTS: usize = 3;
    const TILT: f64 = 0.4;

    fn own(x: f64) -> f64 {
        ln_add(0.99f64.ln() - 0.5 * (x + 6.0).powi(2), 0.05f64.ln() - 12.5 * (x - 6.0).powi(2)) - 0.5 * LN_2PI
    }
}

impl Product for Tilted {
    fn spans(&self) -> Vec<Range<usize>> {
        (0..Self::PARTS).map(|part| part..part + 1).collect()
    }

    fn part(&self, index: usize) -> Result<Part<'_>> {
        Ok(Part {
            name: index.to_string(),
            starts: vec![vec![-5.0], vec![5.0]],
            log_density: Box::new(|x| Self::own(x[0])),
        })
    }

    fn completed(&self, point: Vec<f64>, _: &dyn Observer) -> Result<Vec<f64>> {
        Ok([point, vec![0.0]].concat())
    }

    fn is_well_informed(&self, _: usize) -> bool {
        self.is_well_informed
    }
}

impl Target for Tilted {
    type Scratch = ();

    fn dimension(&self) -> usize {
        Self::PARTS + 1
    }

    fn scratch(&self) {}

    fn log_likelihood(&self, x: &[f64], _: &mut ()) -> f64 {
        let sum: f64 = x[..Self::PARTS].iter().sum();
        Self::TILT * sum - 0.5 * (x[Self::PARTS] - 0.1 * sum).powi(2)
    }

    fn log_prior(&self, x: &[f64]) -> f64 {
        x[..Self::PARTS].iter().map(|&x| Self::own(x)).sum()
    }

    fn parts(&self) -> Parts<'_> {
        Parts(Some(self))
    }
}

/// A tilt `t` multiplies a normal law's mass by `exp(t mean + t² variance / 2)`, and moves it by `t variance`.
#[test]
fn all_eight_regions_are_visited_in_proportion_to_their_joint_mass() {
    let tilt = Tilted::TILT;
    let regions = [(0.99, -6.0, 1.0), (0.01, 6.0, 0.04)].map(|(weight, mean, variance): (f64, f64, f64)| {
        (weight * (tilt * mean + 0.5 * tilt * tilt * variance).exp(), mean + tilt * variance)
    });
    let share = regions[1].0 / (regions[0].0 + regions[1].0);
    let mean = share * regions[1].1 + (1.0 - share) * regions[0].1;
    type Quantity = fn(&[f64]) -> f64;
    let quantities: [(Quantity, f64); 4] = [
        (|x| x[1], mean),
        (|x| f64::from(x[..3].iter().all(|x| *x > 0.0)), share.powi(3)),
        (|x| x[3], 0.3 * mean),
        (|x| (x[3] - 0.1 * (x[0] + x[1] + x[2])).powi(2), 1.0),
    ];
    // The longer warm-up refits the proposals.
    for (warmup, is_well_informed) in [(100, false), (1500, false), (100, true)] {
        let (kernel, schedule) = (
            MixtureKernel::new(Tilted { is_well_informed }, &Explorer::new(1)),
            Schedule { warmup, thin: 1, draws: 20_000 },
        );
        assert_eq!(kernel.fitted(&()).unwrap().is_close(), is_well_informed);
        let points = run_in_memory(&kernel, schedule, (1, "tilted", 2), &())
            .unwrap()
            .spaced_points(usize::MAX)
            .unwrap();
        for (quantity, expected) in quantities {
            let found = Summary::of(points.iter().map(|point| quantity(point)).collect(), 2);
            assert!(
                (found.mean - expected).abs() < 4.0 * found.mcse && found.ess_bulk > 5000.0,
                "{expected}: {} ± {}, {}",
                found.mean,
                found.mcse,
                found.ess_bulk
            );
        }
    }
}
