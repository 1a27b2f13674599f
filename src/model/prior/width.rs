//! Wider and narrower priors, and how far one prior reaches beyond another.

use super::distribution::{Distribution, Shape};
use super::scalar::Scalar;

impl Scalar {
    /// The key that sets this prior for its series or its family of copulas alone.
    pub fn family_key(&self) -> &str {
        &self.keys[self.keys.len().saturating_sub(2)]
    }

    pub fn distribution(&self) -> Distribution {
        self.distribution
    }

    /// What its prior leaves of its range.
    pub fn support(&self) -> (f64, f64) {
        self.range
    }

    /// Its prior, `factor` times as wide. `None` for one that is flat over all that the variable can take, which
    /// has no width to choose, and for a beta law that cannot be so wide.
    pub fn stretched_prior(&self, factor: f64) -> Option<Distribution> {
        let shape = match self.distribution.shape {
            Shape::Normal { mean, sd } => Shape::Normal { mean, sd: sd * factor },
            Shape::StudentT { df, location, scale } => {
                Shape::StudentT { df, location, scale: scale * factor }
            }
            Shape::Exponential { rate } => Shape::Exponential { rate: rate / factor },
            Shape::Gamma { shape, rate } => Shape::Gamma { shape, rate: rate / factor },
            Shape::InverseGamma { shape, scale } => Shape::InverseGamma { shape, scale: scale * factor },
            Shape::LogNormal { meanlog, sdlog } => Shape::LogNormal { meanlog, sdlog: sdlog * factor },
            Shape::Beta { a, b } => {
                let share = ((a + b + 1.0) / (factor * factor) - 1.0) / (a + b);
                (share > 0.0 && (a, b) != (1.0, 1.0)).then_some(Shape::Beta { a: a * share, b: b * share })?
            }
            Shape::Uniform {} => return self.stretched_interval(factor),
            Shape::Lkj { .. } => return None,
        };
        Some(Distribution { shape, ..self.distribution })
    }

    /// An end that is the variable's own stays where it is.
    fn stretched_interval(&self, factor: f64) -> Option<Distribution> {
        let ((low, high), (least, most)) = (self.range, self.own_range);
        let pivot = match (low == least, high == most) {
            (true, true) => return None,
            (true, false) => low,
            (false, true) => high,
            (false, false) => 0.5 * (low + high),
        };
        let [low, high] = [low, high].map(|end| (pivot + factor * (end - pivot)).clamp(least, most));
        Some(Distribution::uniform(low, high))
    }
}
