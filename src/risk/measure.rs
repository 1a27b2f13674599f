//! VaR and ES of a normal law, of past returns, and of a mixture of simulated samples.

use serde::{Deserialize, Serialize};

use crate::math::logs::Probability;
use crate::math::sample::{quantile, sorted, variance};
use crate::math::student::Student;

/// One forecast at one level. The errors are those of simulation, and zero where there is none.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Risk {
    pub var: f64,
    /// NaN if the tail has no mean.
    pub es: f64,
    pub var_nse: f64,
    /// NaN if the tail has no variance.
    pub es_nse: f64,
}

/// One model's simulated returns, as a part of a mixture.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Component<'a> {
    /// In the order of the posterior draws that made them, and free of NaN.
    pub returns: &'a [f64],
    /// The order from which the moments of the loss cease to exist.
    pub tail_index: f64,
    /// The components' probabilities need not sum to one.
    pub probability: f64,
    /// The error of the log evidence behind that probability.
    pub evidence_nse: f64,
}

/// Runs of neighbouring paths are averaged, so that the errors allow for paths that share a
/// posterior draw and for the chains' autocorrelation.
#[derive(Clone, Copy)]
pub(super) struct Batches([f64; Self::COUNT]);

impl Batches {
    const COUNT: usize = 40;
    pub const ZERO: Self = Self([0.0; Self::COUNT]);

    /// The batch of one of so many paths.
    pub fn of(path: usize, paths: usize) -> usize {
        path * Self::COUNT / paths
    }

    pub fn add(&mut self, batch: usize, term: f64) {
        self.0[batch] += term;
    }

    pub fn times(self, factor: f64) -> Self {
        Self(self.0.map(|sum| factor * sum))
    }

    pub fn plus(self, other: Self) -> Self {
        Self(std::array::from_fn(|batch| self.0[batch] + other.0[batch]))
    }
}

/// The density at a quantile is read off the quantiles at levels this share lower and higher.
const BANDWIDTH: f64 = 0.25;

/// A simulated return that is low enough to bear on some level.
struct LowReturn {
    value: f64,
    /// Its probability within the mixture.
    mass: f64,
    component: u32,
    batch: u32,
}

impl<'a> Component<'a> {
    pub fn alone(returns: &'a [f64], tail_index: f64) -> Self {
        Self { returns, tail_index, probability: 1.0, evidence_nse: 0.0 }
    }

    /// Whether a model is too improbable to move any figure. It is then left out of the mixture, so
    /// that its tail index does not count either.
    pub fn is_negligible(probability: f64) -> bool {
        probability.is_nan() || probability < 1e-9
    }

    /// A return that at least `share` of the sample does not exceed.
    fn cutoff(&self, share: f64) -> f64 {
        let rank = ((share * self.returns.len() as f64) as usize + 1).min(self.returns.len() - 1);
        *self.returns.to_vec().select_nth_unstable_by(rank, f64::total_cmp).1
    }
}

impl Risk {
    pub const MISSING: Self = Self { var: f64::NAN, es: f64::NAN, var_nse: f64::NAN, es_nse: f64::NAN };

    pub fn exact(var: f64, es: f64) -> Self {
        Self { var, es, var_nse: 0.0, es_nse: 0.0 }
    }

    pub fn of_normal(mean: f64, sd: f64, levels: &[f64]) -> Vec<Self> {
        let at = |&level: &f64| {
            let z = Student::NORMAL.quantile(Probability::from_signed_tail(level));
            Self::exact(mean + sd * z, mean - sd * Student::NORMAL.ln_density(z).exp() / level)
        };
        levels.iter().map(at).collect()
    }

    /// For Student's t with more than one degree of freedom.
    pub fn of_student(mean: f64, scale: f64, nu: f64, levels: &[f64]) -> Vec<Self> {
        let law = Student::new(nu);
        let at = |&level: &f64| {
            let x = law.quantile(Probability::from_signed_tail(level));
            let tail_mean = -law.ln_density(x).exp() / level * (1.0 + law.eta * x * x) / (1.0 - law.eta);
            Self::exact(mean + scale * x, mean + scale * tail_mean)
        };
        levels.iter().map(at).collect()
    }

    /// The interpolated quantile of R and NumPy, and the mean of the worst share `level` of the days. The
    /// last of those counts by its fraction, and days that tie with it do not count (Acerbi and Tasche, 2002).
    pub fn of_history(returns: &[f64], levels: &[f64]) -> Vec<Self> {
        let ascending = sorted(returns);
        let at = |&level: &f64| {
            let (var, days) = (quantile(&ascending, level), level * ascending.len() as f64);
            let whole = days as usize;
            let sum = ascending[..whole].iter().sum::<f64>() + days.fract() * ascending[whole];
            // Where all those days tie, rounding alone could lift their mean above VaR.
            Self::exact(var, (sum / days).min(var))
        };
        levels.iter().map(at).collect()
    }

    /// The quantiles of the pooled, weighted paths. There must be a component.
    pub fn of_mixture(components: &[Component], levels: &[f64]) -> Vec<Self> {
        let components = normalised(components);
        let lows = low_returns(&components, levels.iter().copied().fold(0.0, f64::max) * (1.0 + BANDWIDTH));
        let tail_index = components.iter().map(|part| part.tail_index).fold(f64::INFINITY, f64::min);
        let at = |&level: &f64| {
            let [below, var, above] =
                [-BANDWIDTH, 0.0, BANDWIDTH].map(|by| weighted_quantile(&lows, level * (1.0 + by)));
            let beyond = &lows[..lows.partition_point(|low| low.value <= var)];
            let (_, share_error) = expectation(&components, beyond, |_| 1.0);
            let (excess, excess_error) = expectation(&components, beyond, |value| var - value);
            let known = |value: f64, order: f64| {
                if value.is_finite() && (order == 0.0 || tail_index > order) { value } else { f64::NAN }
            };
            Self {
                var: known(var, 0.0),
                es: known(var - excess / level, 1.0),
                var_nse: known(share_error * (above - below) / (2.0 * BANDWIDTH * level), 0.0),
                es_nse: known(excess_error / level, 2.0),
            }
        };
        levels.iter().map(at).collect()
    }
}

fn normalised<'a>(components: &[Component<'a>]) -> Vec<Component<'a>> {
    let total: f64 = components.iter().map(|part| part.probability).sum();
    components.iter().map(|part| Component { probability: part.probability / total, ..*part }).collect()
}

/// Of the pooled, weighted paths.
pub(super) fn quantiles(components: &[Component], levels: &[f64]) -> Vec<f64> {
    let lows = low_returns(&normalised(components), levels.iter().copied().fold(0.0, f64::max));
    levels.iter().map(|&level| weighted_quantile(&lows, level)).collect()
}

/// The lowest returns in ascending order, with a mass of at least `share`.
fn low_returns(components: &[Component], share: f64) -> Vec<LowReturn> {
    let cutoff = components.iter().map(|part| part.cutoff(share)).fold(f64::NEG_INFINITY, f64::max);
    let mut lows = Vec::new();
    for (component, part) in (0..).zip(components) {
        let (paths, mass) = (part.returns.len(), part.probability / part.returns.len() as f64);
        let low = |(path, &value): (usize, &f64)| LowReturn {
            value,
            mass,
            component,
            batch: Batches::of(path, paths) as u32,
        };
        lows.extend(part.returns.iter().enumerate().filter(|(_, value)| **value <= cutoff).map(low));
    }
    lows.sort_unstable_by(|a, b| a.value.total_cmp(&b.value));
    lows
}

fn weighted_quantile(lows: &[LowReturn], level: f64) -> f64 {
    let mut reached = 0.0;
    // The slack keeps the rounding of the sum from skipping a path that meets the level exactly.
    let is_reached = |low: &&LowReturn| {
        reached += low.mass;
        reached >= level * (1.0 - 1e-9)
    };
    lows.iter().find(is_reached).map_or(f64::NAN, |low| low.value)
}

/// The mixture's mean of a function that is zero outside `beyond`, and its error.
fn expectation(components: &[Component], beyond: &[LowReturn], function: impl Fn(f64) -> f64) -> (f64, f64) {
    let mut sums = vec![Batches::ZERO; components.len()];
    for low in beyond {
        sums[low.component as usize].add(low.batch as usize, low.mass * function(low.value));
    }
    total_with_error(
        &Vec::from_iter(
            components
                .iter()
                .map(|&Component { probability, evidence_nse, .. }| Weight { probability, evidence_nse }),
        ),
        &sums,
    )
}

/// What a model counts for in a mixture.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Weight {
    pub probability: f64,
    /// The error of its log evidence, which makes the probability uncertain.
    pub evidence_nse: f64,
}

impl Weight {
    pub const ALONE: Self = Self { probability: 1.0, evidence_nse: 0.0 };
}

/// The total of the models' weighted sums, and its error: from the paths by batch means, and from the
/// probabilities by the delta method.
pub(super) fn total_with_error(weights: &[Weight], sums: &[Batches]) -> (f64, f64) {
    let whole: f64 = sums.iter().flat_map(|batches| batches.0).sum();
    let squared_error = |(Weight { probability, evidence_nse }, Batches(batches)): (&Weight, &Batches)| {
        let pull = batches.iter().sum::<f64>() - probability * whole;
        Batches::COUNT as f64 * variance(batches) + (pull * evidence_nse).powi(2)
    };
    (whole, weights.iter().zip(sums).map(squared_error).sum::<f64>().sqrt())
}
