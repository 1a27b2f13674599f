//! Tests of the law that values follow: normal or uniform.

use std::f64::consts::{FRAC_1_SQRT_2, PI};

use statrs::distribution::{ContinuousCDF, Normal};

use super::moments::centred;
use super::{Moments, Test, dot, normal_tail, polynomial, sorted};

/// Royston fitted the p-value of the Shapiro-Wilk statistic for samples up to this size.
pub(crate) const MOST_FOR_SHAPIRO_WILK: usize = 5000;

pub(crate) fn jarque_bera(values: &[f64]) -> Test {
    let Moments { skewness, excess_kurtosis, .. } = Moments::of(values);
    Test::chi_squared(values.len() as f64 / 6.0 * (skewness.powi(2) + excess_kurtosis.powi(2) / 4.0), 2)
}

/// Shapiro and Wilk's test of normality, with Royston's (1992) weights and p-value.
pub(crate) fn shapiro_wilk(values: &[f64]) -> Test {
    if values.len() < 3 {
        return Test::UNDEFINED;
    }
    let ordered = centred(&sorted(values));
    let spreads = ordered.iter().rev().zip(&ordered).map(|(high, low)| high - low);
    let slope: f64 =
        upper_weights(values.len()).iter().zip(spreads).map(|(weight, spread)| weight * spread).sum();
    let statistic = (slope * slope / dot(&ordered, &ordered)).clamp(0.0, 1.0);

    let count = values.len() as f64;
    let shortfall = (1.0 - statistic).ln();
    let p_value = match values.len() {
        3 => (6.0 / PI * statistic.sqrt().asin() - 2.0).clamp(0.0, 1.0),
        4..=11 => {
            let transformed = -(0.459 * count - 2.273 - shortfall).ln();
            let mean = polynomial(&[0.544, -0.39978, 0.025054, -6.714e-4], count);
            let ln_sd = polynomial(&[1.3822, -0.77857, 0.062767, -0.0020322], count);
            normal_tail((transformed - mean) / ln_sd.exp())
        }
        12..=MOST_FOR_SHAPIRO_WILK => {
            let mean = polynomial(&[-1.5861, -0.31082, -0.083751, 0.0038915], count.ln());
            let ln_sd = polynomial(&[-0.4803, -0.082676, 0.0030302], count.ln());
            normal_tail((shortfall - mean) / ln_sd.exp())
        }
        _ => f64::NAN,
    };
    Test { statistic, p_value }
}

/// The weights of the upper half of the ordered sample, from the largest value down.
fn upper_weights(count: usize) -> Vec<f64> {
    const CORRECTIONS: [[f64; 6]; 2] = [
        [0.0, 0.221157, -0.147981, -2.07119, 4.434685, -2.706056],
        [0.0, 0.042981, -0.293762, -1.752461, 5.682633, -3.582633],
    ];
    if count == 3 {
        return vec![FRAC_1_SQRT_2];
    }
    let score = |rank: usize| -Normal::standard().inverse_cdf((rank as f64 - 0.375) / (count as f64 + 0.25));
    let mut weights: Vec<f64> = (1..=count / 2).map(score).collect();
    let length = (2.0 * dot(&weights, &weights)).sqrt();
    let (outer, inner) = weights.split_at_mut(if count > 5 { 2 } else { 1 });
    for (weight, correction) in outer.iter_mut().zip(&CORRECTIONS) {
        *weight = *weight / length + polynomial(correction, (count as f64).sqrt().recip());
    }
    let scale = ((0.5 - dot(outer, outer)) / dot(inner, inner)).sqrt();
    inner.iter_mut().for_each(|weight| *weight *= scale);
    weights
}

/// The Kolmogorov-Smirnov test against the uniform law on (0, 1). The p-value is the limiting one
/// with Vrbik's correction for the sample's size: within 0.0003 of the exact from 100 values on.
pub(crate) fn uniformity(values: &[f64]) -> Test {
    if values.is_empty() || values.iter().any(|value| value.is_nan()) {
        return Test::UNDEFINED;
    }
    let count = values.len() as f64;
    let statistic = largest_distance(values);
    let scaled = statistic * count.sqrt();
    let corrected = scaled + 1.0 / (6.0 * count.sqrt()) + (scaled - 1.0) / (4.0 * count);
    Test { statistic, p_value: kolmogorov_tail(corrected) }
}

/// Of the values' distribution function from the uniform one. Counts in bins show where it may lie, and only the
/// values there are sorted.
fn largest_distance(values: &[f64]) -> f64 {
    let (count, bins) = (values.len() as f64, (values.len() / 4).clamp(1, 4096).next_power_of_two());
    let bin_of = |value: f64| ((value * bins as f64) as usize).min(bins - 1);
    let mut below = vec![0u32; bins + 1];
    values.iter().for_each(|&value| below[bin_of(value) + 1] += 1);
    (1..=bins).for_each(|edge| below[edge] += below[edge - 1]);
    let excess = |edge: usize| f64::from(below[edge]) / count - edge as f64 / bins as f64;
    let at_edges = (0..=bins).map(|edge| excess(edge).abs()).fold(0.0, f64::max);
    let may_hold = Vec::from_iter(
        (0..bins).map(|bin| excess(bin + 1).max(-excess(bin)) + 1.001 / bins as f64 >= at_edges),
    );
    let candidates = Vec::from_iter(values.iter().copied().filter(|&value| may_hold[bin_of(value)]));
    let distance = |value: f64| {
        let rank = &mut below[bin_of(value)];
        let above_step = value.clamp(0.0, 1.0) - f64::from(*rank) / count;
        *rank += 1;
        above_step.max(1.0 / count - above_step)
    };
    sorted(&candidates).into_iter().map(distance).fold(0.0, f64::max)
}

fn kolmogorov_tail(x: f64) -> f64 {
    // Below this the series converges slowly, and the tail is one to twelve digits.
    if x < 0.2 {
        return 1.0;
    }
    let term = |k: i32| (-1.0_f64).powi(k - 1) * (-2.0 * (f64::from(k) * x).powi(2)).exp();
    (2.0 * (1..=30).map(term).sum::<f64>()).clamp(0.0, 1.0)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::math::random::seeded())]

        #[test]
        fn the_bins_lose_no_distance(values in prop::collection::vec(
            prop_oneof![8 => 0.0..1.0f64, 1 => (0..=8).prop_map(|eighths| f64::from(eighths) / 8.0)], 1..400
        )) {
            let (ordered, count) = (sorted(&values), values.len() as f64);
            let gaps = ordered.iter().zip(0..).flat_map(|(x, rank)| [rank, rank + 1].map(|below| x - f64::from(below) / count));
            prop_assert!((largest_distance(&values) - gaps.map(f64::abs).fold(0.0, f64::max)).abs() < 1e-15);
        }
    }

    #[test]
    fn uniformity_matches_scipys_exact_kstest() {
        let cases =
            [(100, 1.3, 0.101_240_948_604, 0.240_220_654), (1000, 1.1, 0.035_549_389_705, 0.155_875_750)];
        for (count, power, statistic, p_value) in cases {
            let value = |index| ((f64::from(index) + 0.5) / f64::from(count)).powf(power);
            let test = uniformity(&(0..count).rev().map(value).collect::<Vec<_>>());
            assert!((test.statistic - statistic).abs() < 1e-11, "{test:?}");
            assert!((test.p_value - p_value).abs() < 3e-4, "{test:?}");
        }
    }
}
