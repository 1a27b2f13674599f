//! A margin's coordinates, and starts that differ from a known point in one part.

use std::ops::Range;

use super::search::{HAIR, towards};
use crate::Result;
use crate::math::scoring::Scored;
use crate::model::margin::{Margin, Scorer, Series};
use crate::model::prior::{Overrides, Prior, Scope};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Part {
    Mean,
    Variance,
    Law,
}

impl Part {
    pub const ALL: [Self; 3] = [Self::Mean, Self::Variance, Self::Law];

    /// Its places among the margin's parameters, and so among its coordinates.
    pub fn span(self, margin: Margin) -> Range<usize> {
        let (variance, law) = (margin.mean.dimension(), margin.dimension() - margin.law.dimension());
        match self {
            Self::Mean => 0..variance,
            Self::Variance => variance..law,
            Self::Law => law..margin.dimension(),
        }
    }
}

pub(super) struct Chart {
    pub margin: Margin,
    /// It is here for its map from coordinates to parameters only.
    pub prior: Prior,
    /// Parameters well inside their bounds.
    pub inside: Vec<f64>,
    /// The variance's own parameters at each start of a survey.
    pub variance_guesses: Vec<Vec<f64>>,
}

impl Chart {
    pub fn new(margin: Margin, series: &Series) -> Result<Self> {
        let (returns, mut prior) = (series.returns(), Prior::default());
        let defaults = Overrides::new().with_terms(&series.design.terms()).at_scale_of(returns);
        margin.extend_prior(&Scope { unit: defaults.unit(0), ..Scope::of("", &defaults) }, &mut prior)?;
        let (inside, variance_guesses) = margin.classical_guesses(returns);
        Ok(Self { margin, prior, inside, variance_guesses })
    }

    pub fn parameters(&self, point: &[f64]) -> Vec<f64> {
        self.prior.constrain(point).0
    }

    /// The log likelihood with its derivatives in the coordinates.
    pub fn scored(&self, scorer: &mut Scorer, point: &[f64]) -> Option<Scored> {
        let scored = scorer.at(self.margin, &self.parameters(point))?;
        Some(scored.through(&self.prior.jacobian(point))).filter(Scored::is_finite)
    }

    /// The coordinates of one part at these parameters of its own. They are NaN outside its bounds.
    pub fn locate(&self, part: Part, own: &[f64]) -> Vec<f64> {
        let (span, mut parameters) = (part.span(self.margin), self.inside.clone());
        parameters[span.clone()].copy_from_slice(own);
        self.prior.unconstrain(&parameters)[span].to_vec()
    }

    /// As `locate`, for parameters that may be on a bound.
    pub fn locate_just_inside(&self, part: Part, own: &[f64]) -> Vec<f64> {
        self.locate(part, &towards(own, &self.inside[part.span(self.margin)], HAIR))
    }

    /// The point with other coordinates for one part. It may be of a margin that differs in that part.
    pub fn replaced(&self, point: &[f64], part: Part, own: &[f64]) -> Vec<f64> {
        let span = part.span(self.margin);
        [&point[..span.start], own, &point[point.len() - (self.inside.len() - span.end)..]].concat()
    }

    /// A start near the point but away from the bounds, where coordinates have no slope to follow.
    pub fn loosened(&self, point: &[f64]) -> Vec<f64> {
        const SHARE: f64 = 0.02;
        const FURTHEST_OF_LAW: f64 = 3.5;
        let [variance, law] = [Part::Variance, Part::Law].map(|part| part.span(self.margin));
        let own = towards(&self.parameters(point)[variance.clone()], &self.inside[variance], SHARE);
        let mut start = self.replaced(
            &self.prior.pulled_inside(point),
            Part::Variance,
            &self.locate(Part::Variance, &own),
        );
        start[law].iter_mut().for_each(|x| *x = x.clamp(-FURTHEST_OF_LAW, FURTHEST_OF_LAW));
        start
    }
}
