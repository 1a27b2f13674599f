//! Whether losses beyond VaR are as large as ES said.

use crate::math::sample::{mean, variance};
use crate::math::student::Student;
use crate::stats::Test;

pub(crate) const FEWEST_VIOLATIONS: usize = 5;

/// McNeil and Frey's test of exceedance residuals, one-sided against an ES that is too mild.
///
/// `ratios` holds `(VaR - y) / (VaR - ES)` for each violation, whose mean is one if ES is right. They
/// are few and skewed, so the t statistic takes Hall's monotone correction for skewness.
pub(crate) fn test(ratios: &[f64]) -> Test {
    if ratios.len() < FEWEST_VIOLATIONS {
        return Test::UNDEFINED;
    }
    let (count, centre, sd) = (ratios.len() as f64, mean(ratios), variance(ratios).sqrt());
    let skewness = ratios.iter().map(|ratio| ((ratio - centre) / sd).powi(3)).sum::<f64>() / count;
    let gap = (centre - 1.0) / sd;
    let bend = skewness * gap / 3.0;
    let statistic = count.sqrt() * (gap * (1.0 + bend + bend * bend / 3.0) + skewness / (6.0 * count));
    if !statistic.is_finite() {
        return Test::UNDEFINED;
    }
    Test { statistic, p_value: Student::new(count - 1.0).cdf(-statistic).value() }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::random::{exponential, stream};

    #[test]
    fn it_keeps_its_size_and_finds_a_mild_shortfall() {
        const TRIALS: usize = 4000;
        let mut rng = stream(1, "shortfall", 0);
        let mut rejected = |violations: usize, scale: f64| {
            let mut rejects = || {
                let ratios: Vec<f64> = (0..violations).map(|_| scale * exponential(&mut rng)).collect();
                test(&ratios).p_value < 0.05
            };
            (0..TRIALS).filter(|_| rejects()).count() as f64 / TRIALS as f64
        };
        let error = (0.05 * 0.95 / TRIALS as f64).sqrt();
        assert!(rejected(10, 1.0) < 0.05 + 4.0 * error);
        assert!((rejected(70, 1.0) - 0.05).abs() < 4.0 * error);
        assert!(rejected(70, 1.5) > 0.9);
    }
}
