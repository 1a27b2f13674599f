//! The moments of the coming days' returns, from simulated paths.
//!
//! A path does not add its returns, whose squares are too noisy under heavy tails, but their mean and covariance
//! on the eve of each day. Where the expected variance has a closed form, that stands for the simulated one.

use nalgebra::{DMatrix, DVector};

use super::measure::Weight;
use super::predictive::Predictive;
use super::scenarios::DayValues;
use crate::Result;
use crate::control::Observer;
use crate::math::random::Generator;
use crate::math::sample::variance;
use crate::model::DayMoments;

/// Of neighbouring posterior draws, so that the errors allow for the chains' autocorrelation.
const BATCHES: usize = 20;

/// Means over some paths, for one day.
#[derive(Clone)]
struct RawMoments {
    returns: DVector<f64>,
    /// Of the products of two returns.
    products: DMatrix<f64>,
    /// Of the squares, which are exact where they can be.
    squares: DVector<f64>,
}

/// What is reported of one day. It is NaN where the moment does not exist.
pub(crate) struct Figures {
    pub mean: DVector<f64>,
    pub volatility: DVector<f64>,
    pub correlation: DMatrix<f64>,
}

impl Figures {
    /// With the means in place of the returns.
    pub fn values(&self) -> DayValues {
        let scaled =
            |i: usize, j: usize, correlation: f64| self.volatility[i] * self.volatility[j] * correlation;
        DayValues::new(self.mean.clone(), self.correlation.map_with_location(scaled))
    }
}

impl RawMoments {
    fn zeros(size: usize) -> Self {
        Self {
            returns: DVector::zeros(size),
            products: DMatrix::zeros(size, size),
            squares: DVector::zeros(size),
        }
    }

    fn mixture<'a>(parts: impl Iterator<Item = (f64, &'a Self)>, size: usize) -> Self {
        let (mut sum, mut total) = (Self::zeros(size), 0.0);
        for (weight, part) in parts {
            sum.returns += &part.returns * weight;
            sum.products += &part.products * weight;
            sum.squares += &part.squares * weight;
            total += weight;
        }
        Self { returns: sum.returns / total, products: sum.products / total, squares: sum.squares / total }
    }

    /// The means, the volatilities and the correlations, end to end.
    fn figures(&self) -> Vec<f64> {
        let (mean, size) = (&self.returns, self.returns.len());
        let covariance = |i: usize, j: usize| self.products[(i, j)] - mean[i] * mean[j];
        let volatilities = (0..size).map(|i| (self.squares[i] - mean[i] * mean[i]).sqrt());
        let correlation = |(i, j): (usize, usize)| {
            if i == j { 1.0 } else { covariance(i, j) / (covariance(i, i) * covariance(j, j)).sqrt() }
        };
        let cells = (0..size * size).map(|cell| (cell / size, cell % size));
        mean.iter().copied().chain(volatilities).chain(cells.map(correlation)).collect()
    }
}

/// One model's forecast.
pub(crate) struct ModelMoments {
    /// By day, and then by batch.
    batches: Vec<Vec<RawMoments>>,
    /// By day and by series, the order from which the return has no moments.
    pub tail_indices: Vec<Vec<f64>>,
}

impl ModelMoments {
    /// From at least `paths` paths, as many for each posterior draw.
    pub fn simulate(
        predictive: &Predictive,
        (days, size): (usize, usize),
        paths: usize,
        rng: &mut Generator,
        observer: &dyn Observer,
    ) -> Result<Self> {
        let states = predictive.states();
        // Tomorrow's moments rest on nothing that is simulated.
        let (each, count) =
            (if days == 1 { 1 } else { paths.div_ceil(states.len()) }, BATCHES.min(states.len()));
        let (mut batches, mut returns) = (vec![vec![RawMoments::zeros(size); count]; days], vec![0.0; size]);
        for batch in 0..count {
            let own = &states[batch * states.len() / count..(batch + 1) * states.len() / count];
            let weight = 1.0 / (own.len() * each) as f64;
            for start in own {
                let expected = Vec::from_iter((0..size).map(|series| start.expected_variances(series, days)));
                for _ in 0..each {
                    observer.stop_if_asked()?;
                    let mut state = start.clone();
                    for (day, sums) in batches.iter_mut().map(|all| &mut all[batch]).enumerate() {
                        let DayMoments { mean, covariance } = state.moments();
                        for i in 0..size {
                            let variance = expected[i].as_ref().map_or(covariance[(i, i)], |all| all[day]);
                            sums.returns[i] += weight * mean[i];
                            sums.squares[i] += weight * (variance + mean[i] * mean[i]);
                            for j in 0..size {
                                sums.products[(i, j)] += weight * (covariance[(i, j)] + mean[i] * mean[j]);
                            }
                        }
                        if day + 1 < days {
                            state.simulate_day(rng, &mut returns);
                        }
                    }
                }
            }
        }
        let of_day =
            |day: usize| (0..size).map(|series| predictive.tail_index_of(series, size, day)).collect();
        Ok(Self { batches, tail_indices: (1..=days).map(of_day).collect() })
    }

    fn whole(&self, day: usize) -> RawMoments {
        RawMoments::mixture(self.batches[day].iter().map(|batch| (1.0, batch)), self.tail_indices[day].len())
    }
}

/// One day's figures under a mixture, and their numerical standard errors.
pub(crate) fn mixed_figures(parts: &[(Weight, &ModelMoments)], day: usize) -> [Figures; 2] {
    let (size, wholes) =
        (parts[0].1.tail_indices[day].len(), Vec::from_iter(parts.iter().map(|own| own.1.whole(day))));
    let probabilities = || parts.iter().map(|(weight, _)| weight.probability);
    let mixture = RawMoments::mixture(probabilities().zip(&wholes), size);
    let (figures, total) = (mixture.figures(), probabilities().sum::<f64>());
    let mut squared_errors = vec![0.0; figures.len()];
    for ((Weight { probability, evidence_nse }, model), whole) in parts.iter().zip(&wholes) {
        let in_its_place = |batch: &RawMoments| {
            let all = [(total, &mixture), (-probability, whole), (*probability, batch)];
            RawMoments::mixture(all.into_iter(), size).figures()
        };
        let by_batch = Vec::from_iter(model.batches[day].iter().map(in_its_place));
        let heavier = [(total, &mixture), (probability * evidence_nse, whole)];
        let heavier = RawMoments::mixture(heavier.into_iter(), size).figures();
        for (at, sum) in squared_errors.iter_mut().enumerate() {
            let values = Vec::from_iter(by_batch.iter().map(|own| own[at]));
            *sum += variance(&values) / values.len() as f64 + (heavier[at] - figures[at]).powi(2);
        }
    }
    let has = |series: usize, order: f64| parts.iter().all(|(_, own)| own.tail_indices[day][series] > order);
    [figures, squared_errors.into_iter().map(f64::sqrt).collect()].map(|all| {
        let known = |at: usize, exists: bool| if exists && all[at].is_finite() { all[at] } else { f64::NAN };
        Figures {
            mean: DVector::from_fn(size, |i, _| known(i, has(i, 1.0))),
            volatility: DVector::from_fn(size, |i, _| known(size + i, has(i, 2.0))),
            correlation: DMatrix::from_fn(size, size, |i, j| {
                known((2 + i) * size + j, has(i, 2.0) && has(j, 2.0))
            }),
        }
    })
}
