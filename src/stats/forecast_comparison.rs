//! Whether one forecaster's losses are lower than another's by more than chance.

use rand::RngExt;

use super::moments::centred;
use super::{Test, dot};
use crate::math::random::{Generator, exponential};
use crate::math::sample::mean;
use crate::math::student::Student;

/// Diebold and Mariano's (1995) two-sided test that the `differences` of two losses have mean zero, with Harvey,
/// Leybourne and Newbold's (1997) correction. Forecasts over `horizon` days overlap, which lengthens the window
/// of Newey and West's variance.
pub(crate) fn diebold_mariano(differences: &[f64], horizon: usize) -> Test {
    let (days, steps, deviations) = (differences.len() as f64, horizon as f64, centred(differences));
    let lags = (4.0 * (days / 100.0).powf(2.0 / 9.0)) as usize + 2 * (horizon - 1);
    let term = |lag: usize| (1.0 - lag as f64 / (lags + 1) as f64) * dot(&deviations, &deviations[lag..]);
    let squares = term(0) + 2.0 * (1..=lags.min(differences.len() - 1)).map(term).sum::<f64>();
    let correction = (days + 1.0 - 2.0 * steps + steps * (steps - 1.0) / days) / days;
    let statistic = mean(differences) * days * (correction / squares).sqrt();
    if !statistic.is_finite() {
        return Test::UNDEFINED;
    }
    Test { statistic, p_value: 2.0 * Student::new(days - 1.0).cdf(-statistic.abs()).value() }
}

const RESAMPLES: usize = 2000;

/// For each method, how far each resample's mean loss is from the sample's. It is Politis and Romano's (1994)
/// stationary bootstrap, with blocks of `block` days on average.
fn resampled_means(losses: &[Vec<f64>], block: f64, rng: &mut Generator) -> Vec<Vec<f64>> {
    let days = losses[0].len();
    // A block may wrap round the end, so the sums run through the sample twice.
    let running = |own: &Vec<f64>| {
        let sums = centred(own)
            .repeat(2)
            .into_iter()
            .scan(0.0, |sum, loss| Some(std::mem::replace(sum, *sum + loss)));
        Vec::from_iter(sums)
    };
    let (sums, rate) = (Vec::from_iter(losses.iter().map(running)), -(-1.0 / block).ln_1p());
    let mut means = vec![vec![0.0; RESAMPLES]; losses.len()];
    for resample in 0..RESAMPLES {
        let mut left = days;
        while left > 0 {
            let (start, length) =
                (rng.random_range(0..days), left.min(1 + (exponential(rng) / rate) as usize));
            for (means, sums) in means.iter_mut().zip(&sums) {
                means[resample] += (sums[start + length] - sums[start]) / days as f64;
            }
            left -= length;
        }
    }
    means
}

/// Each method's p-value in the model confidence set of Hansen, Lunde and Nason (2011), by their range statistic. A
/// set at confidence `1 - a` holds those above `a`. All methods have a loss on the same days.
pub(crate) fn confidence_set(losses: &[Vec<f64>], horizon: usize, rng: &mut Generator) -> Vec<f64> {
    let block = losses[0].len().isqrt().max(2 * horizon);
    let (resampled, means) =
        (resampled_means(losses, block as f64, rng), Vec::from_iter(losses.iter().map(|own| mean(own))));
    let gaps = |a: usize, b: usize| resampled[a].iter().zip(&resampled[b]).map(|(a, b)| a - b);
    // Methods with the same losses have no spread, and no gap either.
    let spread = |a, b| (gaps(a, b).map(|gap| gap * gap).sum::<f64>() / RESAMPLES as f64).sqrt().max(1e-300);
    let spreads = Vec::from_iter((0..means.len()).map(|a| Vec::from_iter((0..a).map(|b| spread(a, b)))));
    let scaled = |gap: f64, a: usize, b: usize| gap / spreads[a.max(b)][a.min(b)];

    // The order of leaving does not depend on the resamples' statistics.
    let (mut left, mut leavers) = (Vec::from_iter(0..means.len()), Vec::new());
    while left.len() > 1 {
        let pairs = left.iter().flat_map(|&a| left.iter().filter(move |&&b| a != b).map(move |&b| (a, b)));
        let worst =
            pairs.map(|(a, b)| (scaled(means[a] - means[b], a, b), a)).max_by(|a, b| a.0.total_cmp(&b.0));
        leavers.extend(worst);
        left.retain(|&method| worst.is_some_and(|worst| method != worst.1));
    }
    // So the sets can be grown from the last, and each pair is resampled once.
    let (mut ranges, mut p_values) = (vec![0.0; RESAMPLES], vec![1.0; means.len()]);
    for &(statistic, method) in leavers.iter().rev() {
        for &other in &left {
            let each = gaps(method, other).map(|gap| scaled(gap.abs(), method, other));
            ranges.iter_mut().zip(each).for_each(|(range, own)| *range = own.max(*range));
        }
        left.push(method);
        p_values[method] =
            ranges.iter().filter(|range| **range >= statistic).count() as f64 / RESAMPLES as f64;
    }
    let mut highest = 0.0;
    for &(_, method) in &leavers {
        highest = p_values[method].max(highest);
        p_values[method] = highest;
    }
    p_values
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::random::{normal, stream};

    #[test]
    fn diebold_mariano_keeps_its_size_when_forecasts_overlap() {
        const TRIALS: usize = 1000;
        let mut rng = stream(1, "differences", 0);
        for (horizon, shift, range) in [(1, 0.0, 0.025..0.08), (10, 0.0, 0.025..0.11), (1, 0.15, 0.99..1.01)]
        {
            let mut rejects = || {
                let shocks = Vec::from_iter((0..1000).map(|_| shift + normal(&mut rng)));
                let sums = Vec::from_iter(shocks.windows(horizon).map(|days| days.iter().sum()));
                diebold_mariano(&sums, horizon).p_value < 0.05
            };
            let rate = (0..TRIALS).filter(|_| rejects()).count() as f64 / TRIALS as f64;
            assert!(range.contains(&rate), "{horizon} days, shifted by {shift}: {rate}");
        }
    }

    #[test]
    fn the_set_keeps_equals_at_its_rate_and_twins_together_and_drops_the_worse() {
        const TRIALS: usize = 200;
        let mut rng = stream(1, "losses", 0);
        let mut keeps_all = || {
            let mut losses = [0.0, 0.0, 0.0, 0.6]
                .map(|mean| Vec::from_iter((0..900).map(|_| mean + normal(&mut rng))))
                .to_vec();
            losses.push(losses[0].clone());
            let p_values = confidence_set(&losses, 1, &mut rng);
            assert!(p_values[3] < 0.01 && p_values[0] == p_values[4], "{p_values:?}");
            p_values[..3].iter().all(|p_value| *p_value > 0.1)
        };
        let rate = (0..TRIALS).filter(|_| keeps_all()).count() as f64 / TRIALS as f64;
        assert!((rate - 0.9).abs() < 3.5 * (0.09 / TRIALS as f64).sqrt(), "{rate}");
    }
}
