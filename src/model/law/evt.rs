//! Innovations with generalised Pareto tails and a normal centre, fitted to standardised residuals.

use std::sync::Arc;

use super::family::{Density, Family, Parameter};
use super::student::StudentLaw;
use crate::math::logs::Probability;
use crate::math::optimise::maximise;
use crate::math::sample::{mean, sorted};
use crate::math::student::Student;
use crate::math::student_lanes::quantiles_in_place;
use crate::{Error, Result};

/// The first step, which filters as if the innovations were normal.
pub(super) struct Evt;

impl Family for Evt {
    fn name(&self) -> &'static str {
        "evt"
    }

    fn parameters(&self) -> &'static [Parameter] {
        &[]
    }

    fn has_fitted_tails(&self) -> bool {
        true
    }

    fn at(&self, _: &[f64]) -> Arc<dyn Density> {
        Arc::new(StudentLaw::NORMAL)
    }
}

/// The law of the excesses over a threshold. The lower tail is held as the upper tail of `-e`.
#[derive(Debug, Clone)]
pub(crate) struct ParetoTail {
    pub threshold: f64,
    pub excesses: Vec<f64>,
    /// The coordinates of the fit: `ln scale` and `ln(shape + 1/2)`.
    pub point: Vec<f64>,
    pub converged: bool,
}

impl ParetoTail {
    /// Below this shape the maximum likelihood estimate is not regular.
    const LEAST_SHAPE: f64 = -0.5;

    /// `descending` holds the exceedances and then the threshold.
    fn fit(descending: &[f64]) -> Self {
        let threshold = descending[descending.len() - 1];
        let excesses: Vec<f64> =
            descending[..descending.len() - 1].iter().map(|value| value - threshold).collect();
        let start = [mean(&excesses).ln(), (0.05 - Self::LEAST_SHAPE).ln()];
        let peak = maximise(&mut |point| Self::ln_densities(point, &excesses).sum(), &start, 1e-10);
        Self { threshold, excesses, point: peak.point, converged: peak.converged }
    }

    /// The scale and the shape.
    pub fn parameters(point: &[f64]) -> [f64; 2] {
        [point[0].exp(), Self::LEAST_SHAPE + point[1].exp()]
    }

    pub fn ln_survival([scale, shape]: [f64; 2], excess: f64) -> f64 {
        if shape == 0.0 { -excess / scale } else { -(shape * excess / scale).max(-1.0).ln_1p() / shape }
    }

    pub fn ln_densities<'a>(point: &[f64], excesses: &'a [f64]) -> impl Iterator<Item = f64> + use<'a> {
        let (parameters, ln_scale) = (Self::parameters(point), point[0]);
        excesses
            .iter()
            .map(move |&excess| (1.0 + parameters[1]) * Self::ln_survival(parameters, excess) - ln_scale)
    }

    fn value_at_survival(&self, survival: f64) -> f64 {
        let [scale, shape] = Self::parameters(&self.point);
        self.threshold
            + scale * if shape == 0.0 { -survival.ln() } else { (-shape * survival.ln()).exp_m1() / shape }
    }
}

/// Each tail holds the share of the residuals that lie in it, and the normal centre is rescaled to
/// hold the rest, so that the CDF is continuous.
#[derive(Debug, Clone)]
pub(crate) struct ExtremeValueLaw {
    pub lower: ParetoTail,
    pub upper: ParetoTail,
    tail_mass: f64,
    /// The normal CDF at the lower threshold.
    centre_start: f64,
    /// This law's density over the normal's, between the thresholds.
    centre_weight: f64,
}

impl ExtremeValueLaw {
    pub const DEFAULT_TAIL_SHARE: f64 = 0.1;
    const FEWEST_EXCEEDANCES: usize = 10;

    pub fn fit(innovations: &[f64], tail_share: f64) -> Result<Self> {
        let (ascending, count) = (sorted(innovations), (tail_share * innovations.len() as f64) as usize);
        if count < Self::FEWEST_EXCEEDANCES {
            return Err(Error::input(format!(
                "each EVT tail would hold {count} days, and it needs {}. Raise --tail-share or use more days",
                Self::FEWEST_EXCEEDANCES
            )));
        }
        let lower = ParetoTail::fit(&ascending[..=count].iter().map(|value| -value).collect::<Vec<f64>>());
        let upper = ParetoTail::fit(&ascending.iter().rev().take(count + 1).copied().collect::<Vec<f64>>());
        let [start, end] = [-lower.threshold, upper.threshold].map(|edge| Student::NORMAL.cdf(edge).value());
        let tail_mass = count as f64 / innovations.len() as f64;
        let centre_weight = (1.0 - 2.0 * tail_mass) / (end - start);
        if !(centre_weight.is_finite() && lower.excesses[0] > 0.0 && upper.excesses[0] > 0.0) {
            return Err(Error::input("too many residuals are equal to fit EVT tails. Choose another --law"));
        }
        Ok(Self { lower, upper, tail_mass, centre_start: start, centre_weight })
    }

    /// The tail in which an innovation lies, if any, and its excess there.
    fn beyond(&self, innovation: f64) -> Option<(&ParetoTail, f64)> {
        let sides = [
            (&self.lower, -innovation - self.lower.threshold),
            (&self.upper, innovation - self.upper.threshold),
        ];
        sides.into_iter().find(|(_, excess)| *excess > 0.0)
    }
}

impl Density for ExtremeValueLaw {
    fn ln_density(&self, innovation: f64) -> f64 {
        match self.beyond(innovation) {
            Some((tail, excess)) => {
                self.tail_mass.ln() + ParetoTail::ln_densities(&tail.point, &[excess]).sum::<f64>()
            }
            None => self.centre_weight.ln() + Student::NORMAL.ln_density(innovation),
        }
    }

    fn cdf(&self, innovation: f64) -> Probability {
        let Some((tail, excess)) = self.beyond(innovation) else {
            let centre = Student::NORMAL.cdf(innovation).value() - self.centre_start;
            return Probability::from_signed_tail(self.tail_mass + self.centre_weight * centre);
        };
        let beyond = Probability::from_ln(
            self.tail_mass.ln() + ParetoTail::ln_survival(ParetoTail::parameters(&tail.point), excess),
        );
        if innovation > self.upper.threshold { beyond.flipped() } else { beyond }
    }

    fn tail_indices(&self) -> [f64; 2] {
        [&self.lower, &self.upper]
            .map(|tail| 1.0 / ParetoTail::parameters(&tail.point)[1].max(f64::MIN_POSITIVE))
    }

    /// A tail of negative shape has an end.
    fn has_exponential_moments(&self) -> bool {
        [&self.lower, &self.upper].iter().all(|tail| ParetoTail::parameters(&tail.point)[1] < 0.0)
    }

    fn quantiles_in_place(&self, values: &mut [f64]) {
        let sides = |tail: f64| if tail < 0.0 { (1.0 + tail, -tail) } else { (tail, 1.0 - tail) };
        let central = |tail: f64| sides(tail).0.clamp(self.tail_mass, 1.0 - self.tail_mass) - self.tail_mass;
        let mut centre: Vec<f64> =
            values.iter().map(|&tail| self.centre_start + central(tail) / self.centre_weight).collect();
        quantiles_in_place(&Student::NORMAL, &mut centre);
        for (value, centre) in values.iter_mut().zip(centre) {
            *value = match sides(*value) {
                (below, _) if below < self.tail_mass => -self.lower.value_at_survival(below / self.tail_mass),
                (_, above) if above < self.tail_mass => self.upper.value_at_survival(above / self.tail_mass),
                _ => centre,
            };
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::quadrature::integrate;
    use crate::math::random::{normal, stream, student_factor};

    #[test]
    fn the_pieces_meet_and_the_density_cdf_and_quantile_agree() {
        let mut rng = stream(1, "evt", 0);
        let sample: Vec<f64> =
            (0..3000).map(|_| 0.8 * normal(&mut rng) * student_factor(5.0, &mut rng)).collect();
        let law = ExtremeValueLaw::fit(&sample, 0.1).unwrap();
        let edges = [-4.0, -law.lower.threshold, 0.2, law.upper.threshold, 5.0];
        for pair in edges.windows(2) {
            let mass = integrate(pair[0], pair[1], |e| law.ln_density(e).exp());
            assert!(
                (law.cdf(pair[1] + 1e-12).value() - law.cdf(pair[0] - 1e-12).value() - mass).abs() < 1e-9
            );
        }
        assert!(
            (law.cdf(edges[1]).value() - 0.1).abs() < 1e-12
                && (law.cdf(edges[3]).value() - 0.9).abs() < 1e-12
        );
        let mut values = edges.map(|e| law.cdf(e).signed_tail());
        law.quantiles_in_place(&mut values);
        assert!(values.iter().zip(edges).all(|(found, edge)| (found - edge).abs() < 1e-9), "{values:?}");
    }
}
