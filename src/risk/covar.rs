//! The portfolio's risk given how one series fares: CoVaR as Girardi and Ergün (2013) define it.

use std::ops::RangeInclusive;

use super::measure::{Component, Risk, quantiles};

/// One level's figures.
#[derive(Debug, Clone, Copy)]
pub(crate) struct GivenRisk {
    /// When the series is at or below its own VaR.
    pub in_distress: Risk,
    /// When it is in the middle of its law.
    pub in_normal_times: Risk,
}

/// Within one standard deviation, were the law normal. Quantiles exist where a standard deviation may not.
const NORMAL_TIMES: [f64; 2] = [0.158_655, 0.841_345];
/// Normal times are common, so a part of the paths is enough for them.
const PATHS_FOR_NORMAL_TIMES: usize = 200_000;

/// A model's simulated portfolio, and the given series' return on the same paths.
pub(crate) type GivenPaths<'a> = (Component<'a>, &'a [f64]);

/// Of the mixture of these parts.
pub(crate) fn given_risks(parts: &[GivenPaths], levels: &[f64]) -> Vec<GivenRisk> {
    let thin = |all: &[f64]| -> Vec<f64> {
        all.iter().step_by(all.len().div_ceil(PATHS_FOR_NORMAL_TIMES)).copied().collect()
    };
    let thinned = Vec::from_iter(parts.iter().map(|(part, given)| (thin(part.returns), thin(given))));
    let fewer = parts
        .iter()
        .zip(&thinned)
        .map(|((part, _), own)| (Component { returns: &own.0, ..*part }, &own.1[..]));
    let fewer = Vec::from_iter(fewer);
    let middle = of_given(&fewer, &NORMAL_TIMES);
    let in_normal_times = within(&fewer, middle[0]..=middle[1], levels);
    let at = |((&level, var), in_normal_times): ((&f64, f64), Risk)| GivenRisk {
        in_distress: within(parts, f64::NEG_INFINITY..=var, &[level])[0],
        in_normal_times,
    };
    levels.iter().zip(of_given(parts, levels)).zip(in_normal_times).map(at).collect()
}

fn of_given(parts: &[GivenPaths], levels: &[f64]) -> Vec<f64> {
    quantiles(&Vec::from_iter(parts.iter().map(|&(part, returns)| Component { returns, ..part })), levels)
}

/// On the paths where the given series lies in `range`. A model weighs by how likely it makes that.
fn within(parts: &[GivenPaths], range: RangeInclusive<f64>, levels: &[f64]) -> Vec<Risk> {
    let chosen = |(part, given): &GivenPaths| -> Vec<f64> {
        part.returns.iter().zip(*given).filter(|(_, own)| range.contains(*own)).map(|path| *path.0).collect()
    };
    let samples = Vec::from_iter(parts.iter().map(chosen));
    let mut components = Vec::new();
    for ((part, _), returns) in parts.iter().zip(&samples).filter(|(_, returns)| !returns.is_empty()) {
        let share = returns.len() as f64 / part.returns.len() as f64;
        components.push(Component { returns, probability: part.probability * share, ..*part });
    }
    Risk::of_mixture(&components, levels)
}
