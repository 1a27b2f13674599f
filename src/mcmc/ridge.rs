//! Moves along the curved ridges on which a posterior's long tails lie.
//!
//! A proposal that is fitted around the mode seldom enters such a tail, and then cannot leave it. A ridge
//! is the path of the conditional mode as one coordinate varies. A move draws that coordinate afresh, and
//! the others keep their distance from the path, in units of its width there.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::approximation::ln_spherical_student;
use crate::math::logs::{ln_sum, normalised};
use crate::math::random::{Generator, normal, pick, student_factor};

/// A cross-section of a ridge.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Section {
    /// The conditional mode, in the ridge's span of coordinates.
    pub centre: Vec<f64>,
    /// The log of each coordinate's standard deviation, given all the others. Zero for the leading one.
    pub ln_widths: Vec<f64>,
    /// The leading coordinate's marginal log density by Laplace's method, up to a constant.
    pub ln_height: f64,
    /// The stretch of the leading coordinate that it stands for.
    pub length: f64,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Ridge {
    /// The coordinates that move.
    pub span: Range<usize>,
    /// The place of the leading one within the span.
    pub leader: usize,
    /// At least two, ascending in the leading coordinate.
    pub sections: Vec<Section>,
    /// The share of the mass that lies where a normal law would have none.
    pub tail_mass: f64,
}

impl Ridge {
    /// The leading coordinate is proposed from a Student t around one of the sections.
    const NU: f64 = 5.0;
    const SIZE: f64 = 0.5;
    /// A proposal that overrates the tail is the one that lets a chain out of it.
    const FLATTENING: f64 = 0.5;

    /// The centre and the log widths. Beyond the ends the path runs straight on, at the last width.
    fn at(&self, lead: f64) -> impl Iterator<Item = (f64, f64)> {
        let after = self.sections.partition_point(|section| section.centre[self.leader] < lead);
        let after = after.clamp(1, self.sections.len() - 1);
        let (low, high) = (&self.sections[after - 1], &self.sections[after]);
        let share = (lead - low.centre[self.leader]) / (high.centre[self.leader] - low.centre[self.leader]);
        (0..self.span.len()).map(move |at| {
            let between = |low: &[f64], high: &[f64], share: f64| low[at] + share * (high[at] - low[at]);
            (
                between(&low.centre, &high.centre, share),
                between(&low.ln_widths, &high.ln_widths, share.clamp(0.0, 1.0)),
            )
        })
    }

    fn propose(&self, from: &[f64], rng: &mut Generator) -> (Vec<f64>, f64) {
        let ln_weight = |section: &Section| Self::FLATTENING * section.ln_height + section.length.ln();
        let weights = normalised(&Vec::from_iter(self.sections.iter().map(ln_weight)));
        let ln_density = |lead: f64| {
            ln_sum(self.sections.iter().zip(&weights).map(|(section, weight)| {
                let squared = (lead - section.centre[self.leader]).powi(2);
                weight.ln() + ln_spherical_student(1, Self::NU, Self::SIZE * section.length, squared)
            }))
        };
        let (section, old) =
            (&self.sections[pick(weights.iter().copied(), rng)], from[self.span.start + self.leader]);
        let new = section.centre[self.leader]
            + Self::SIZE * section.length * student_factor(Self::NU, rng) * normal(rng);
        let (mut point, mut ln_correction) = (from.to_vec(), ln_density(old) - ln_density(new));
        for (x, (here, there)) in point[self.span.clone()].iter_mut().zip(self.at(old).zip(self.at(new))) {
            *x = there.0 + (*x - here.0) * (there.1 - here.1).exp();
            ln_correction += there.1 - here.1;
        }
        (point, ln_correction)
    }
}

/// The ridges that leave one mode.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Ridges(pub(super) Vec<Ridge>);

impl Ridges {
    /// A candidate with the log of its Hastings correction, unless there is no ridge.
    pub fn propose(&self, from: &[f64], rng: &mut Generator) -> Option<(Vec<f64>, f64)> {
        let weights = Vec::from_iter(self.0.iter().map(|ridge| ridge.tail_mass.sqrt()));
        (!weights.is_empty()).then(|| self.0[pick(weights.into_iter(), rng)].propose(from, rng))
    }
}
