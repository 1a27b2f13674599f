//! What is held, and at which levels its risk is wanted.

use serde::{Deserialize, Serialize};

use crate::data::{Quantity, Units};
use crate::math::order::Order;
use crate::{Error, Result, Returns};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Portfolio {
    /// One for each series. They need not sum to one, and a short position's is negative.
    pub weights: Vec<f64>,
    /// Distinct and ascending.
    pub levels: Vec<f64>,
    /// Set if the positions are priced exactly: what a return of 100 percent is written as. Otherwise the
    /// portfolio's return is the weighted sum of log returns.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub revalued: Option<f64>,
}

impl Portfolio {
    /// Why a revalued portfolio may have no ES.
    pub const UNBOUNDED_SHORT: &str = "a short position loses the exponential of a return, which has no mean under t \
        tails, or over several days with a variance that moves. VaR stands";
    const DEFAULT_LEVELS: [f64; 2] = [0.01, 0.05];
    const MOST_LEVELS: usize = 50;
    const LEAST_LEVEL: f64 = 1e-5;
    const MOST_SIMULATIONS: usize = 10_000_000;
    /// With fewer paths beyond a quantile, its error cannot be estimated.
    const FEWEST_TAIL_PATHS: f64 = 20.0;
    const AMPLE_TAIL_PATHS: f64 = 100.0;

    /// Empty lists stand for equal weights and for the default levels.
    pub fn new(weights: &[f64], levels: &[f64], series: &[String]) -> Result<Self> {
        let equal = vec![1.0 / series.len() as f64; series.len()];
        let weights = if weights.is_empty() { equal } else { weights.to_vec() };
        if weights.len() != series.len() {
            return Err(Error::input(format!(
                "--weights has {} values for {} series. Give one for each of {}, in that order",
                weights.len(),
                series.len(),
                series.join(", ")
            )));
        }
        if weights.iter().any(|weight| *weight != 0.0 && !(1e-15..=1e15).contains(&weight.abs())) {
            return Err(Error::input(
                "--weights must be zero or between 1e-15 and 1e15 in size. Rescale them",
            ));
        }
        if weights.iter().all(|weight| *weight == 0.0) {
            return Err(Error::input("--weights are all zero. Give at least one series a weight"));
        }
        let mut levels = if levels.is_empty() { Self::DEFAULT_LEVELS.to_vec() } else { levels.to_vec() };
        levels.iter().try_for_each(|&level| Self::check_level(level, "--level"))?;
        levels.order_by(f64::total_cmp);
        levels.dedup();
        if levels.len() > Self::MOST_LEVELS {
            return Err(Error::input(format!(
                "--level takes at most {} values. Drop some",
                Self::MOST_LEVELS
            )));
        }
        Ok(Self { weights, levels, revalued: None })
    }

    /// The same positions, priced exactly. Changes have no other price than their sum.
    pub fn revaluing(&self, units: Units) -> Option<Self> {
        let revalued = Some(100.0 * units.scale);
        (units.quantity == Quantity::LogReturns).then(|| Self { revalued, ..self.clone() })
    }

    /// As `--revalue` has it.
    pub fn revalued_if(self, is_asked: bool, units: Units) -> Result<Self> {
        if !is_asked {
            return Ok(self);
        }
        self.revaluing(units).ok_or_else(|| {
            Error::input("--revalue is for log returns, and a sum of changes is exact already. Drop it")
        })
    }

    /// A warning if VaR at a level differs much between the sum of log returns and the positions' own return.
    pub fn misstatement(level: f64, summed: f64, exact: f64) -> Option<String> {
        const TOLERANCE: f64 = 0.05;
        ((summed - exact).abs() > TOLERANCE * exact.abs()).then(|| {
            format!(
                "the sum of log returns has a VaR of {summed:.3} at level {level}, where the positions' own return has \
                 {exact:.3}. Add --revalue to price them exactly"
            )
        })
    }

    /// A level above a half is all but surely a confidence level, whose quantile would be a gain.
    pub fn check_level(level: f64, name: &str) -> Result<()> {
        if (Self::LEAST_LEVEL..=0.5).contains(&level) {
            return Ok(());
        }
        Err(Error::input(format!(
            "{name} is {level}. Give the probability of the tail, from {} to 0.5: a 99% VaR has level 0.01",
            Self::LEAST_LEVEL
        )))
    }

    /// The number of paths to simulate: what was asked, or the default raised to suit the lowest level. Given
    /// another series' distress, only that share of the paths counts.
    pub fn simulations(&self, asked: Option<usize>, default: usize, is_given: bool) -> Result<usize> {
        let (level, most) = (self.levels[0], Self::MOST_SIMULATIONS);
        let reaching =
            |tail_paths: f64| (tail_paths / if is_given { level * level } else { level }).round() as usize;
        let fewest = reaching(Self::FEWEST_TAIL_PATHS);
        match asked.unwrap_or(default.max(reaching(Self::AMPLE_TAIL_PATHS).min(most))) {
            _ if fewest > most => Err(Error::input(format!(
                "--given at level {level} needs {fewest} paths, and the limit is {most}. Give a --level from 0.0015 up"
            ))),
            count if (fewest..=most).contains(&count) => Ok(count),
            count => Err(Error::input(format!(
                "--simulations is {count}. At level {level} give a number from {fewest} to {most}"
            ))),
        }
    }

    /// The return of one position, from its series' log return. One that has overflowed counts as the worst.
    pub fn position(&self, series: usize, log_return: f64) -> f64 {
        match (self.weights[series], self.revalued) {
            (0.0, _) => 0.0,
            (weight, Some(whole)) if log_return.is_finite() => weight * whole * (log_return / whole).exp_m1(),
            (weight, Some(whole)) if weight > 0.0 => -weight * whole,
            (weight, None) if log_return.is_finite() => weight * log_return,
            _ => f64::NEG_INFINITY,
        }
    }

    /// The portfolio's return, from each series' log return.
    pub fn value(&self, log_return: impl Fn(usize) -> f64) -> f64 {
        let sum: f64 = (0..self.weights.len()).map(|series| self.position(series, log_return(series))).sum();
        if sum.is_nan() { f64::NEG_INFINITY } else { sum }
    }

    /// Its return over the `horizon` days that begin with each day, as far as the series reach.
    pub fn returns(&self, series: &Returns, horizon: usize) -> Vec<f64> {
        let from = |day: usize| self.value(|index| series.series(index)[day..day + horizon].iter().sum());
        (0..(series.days() + 1).saturating_sub(horizon)).map(from).collect()
    }

    /// Every series' return on one day.
    pub fn day(series: &Returns, day: usize) -> Vec<f64> {
        series.columns().iter().map(|column| column[day]).collect()
    }
}

/// The days of a forecast, as `--horizon` gives them.
pub(crate) fn check_horizon(horizon: usize) -> Result<usize> {
    const LONGEST: usize = 250;
    match horizon {
        1..=LONGEST => Ok(horizon),
        _ => Err(Error::input(format!("--horizon is {horizon}. Give a number of days from 1 to {LONGEST}"))),
    }
}
