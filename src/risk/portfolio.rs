//! What is held, and at which levels its risk is wanted.

use serde::{Deserialize, Serialize};

use crate::math::order::Order;
use crate::math::sample::dot;
use crate::{Error, Result, Returns};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Portfolio {
    /// One for each series. They need not sum to one, and a short position's is negative.
    pub weights: Vec<f64>,
    /// Distinct and ascending.
    pub levels: Vec<f64>,
}

impl Portfolio {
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
        Ok(Self { weights, levels })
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

    /// The number of paths to simulate: what was asked, or the default raised to suit the lowest level.
    pub fn simulations(&self, asked: Option<usize>, default: usize) -> Result<usize> {
        let reaching = |tail_paths: f64| (tail_paths / self.levels[0]).round() as usize;
        let fewest = reaching(Self::FEWEST_TAIL_PATHS);
        match asked.unwrap_or(default.max(reaching(Self::AMPLE_TAIL_PATHS))) {
            count if (fewest..=Self::MOST_SIMULATIONS).contains(&count) => Ok(count),
            count => Err(Error::input(format!(
                "--simulations is {count}. At level {} give a number from {fewest} to {}",
                self.levels[0],
                Self::MOST_SIMULATIONS
            ))),
        }
    }

    /// The portfolio's return on each day.
    pub fn returns(&self, series: &Returns) -> Vec<f64> {
        (0..series.days()).map(|day| dot(&self.weights, &Self::day(series, day))).collect()
    }

    /// Every series' return on one day.
    pub fn day(series: &Returns, day: usize) -> Vec<f64> {
        series.columns().iter().map(|column| column[day]).collect()
    }
}
