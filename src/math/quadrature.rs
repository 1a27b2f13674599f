//! Tanh-sinh quadrature, which does not mind singularities at the ends of the interval.

use std::f64::consts::PI;

use super::logs::{Probability, softplus};

/// Nodes in `(0, 1)` with their weights: `2 half_count + 1` of them.
pub(crate) fn unit_rule(half_count: i32) -> Vec<(Probability, f64)> {
    const REACH: f64 = 3.0;
    let step = REACH / f64::from(half_count);
    (-half_count..=half_count)
        .map(|index| {
            let t = step * f64::from(index);
            let logit = PI * t.sinh();
            let node = Probability { ln: -softplus(-logit), ln_complement: -softplus(logit) };
            (node, step * PI * t.cosh() * (node.ln + node.ln_complement).exp())
        })
        .collect()
}

/// The integral over a finite interval of a function that is smooth inside it.
pub(crate) fn integrate(low: f64, high: f64, function: impl Fn(f64) -> f64) -> f64 {
    static RULE: std::sync::LazyLock<Vec<(f64, f64)>> = std::sync::LazyLock::new(|| {
        unit_rule(40).into_iter().map(|(node, weight)| (node.value(), weight)).collect()
    });
    (high - low) * RULE.iter().map(|(node, weight)| weight * function(low + (high - low) * node)).sum::<f64>()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn integrates_smooth_and_singular_functions() {
        assert!((integrate(0.0, PI, f64::sin) - 2.0).abs() < 1e-12);
        assert!((integrate(0.0, 1.0, f64::ln) + 1.0).abs() < 1e-11);
    }
}
