//! The law of points whose normal scores follow a bent Student t.

use super::scores::ScoreMap;
use crate::Result;
use crate::control::Observer;
use crate::math::random::Generator;
use crate::mcmc::approximation::{Approximation, Frame};

pub(crate) struct ScoreLaw<'a> {
    map: &'a ScoreMap,
    scores: Approximation,
}

impl<'a> ScoreLaw<'a> {
    /// `frame` has the scores' mean and covariance.
    pub fn around(map: &'a ScoreMap, frame: &Frame) -> Self {
        Self { map, scores: Approximation::around(frame) }
    }

    pub fn new(map: &'a ScoreMap, scores: Approximation) -> Self {
        Self { map, scores }
    }

    /// Departs from `frame` as far as these draws of chains show that it should.
    pub fn fit(
        map: &'a ScoreMap,
        frame: &Frame,
        points: &[Vec<f64>],
        observer: &dyn Observer,
    ) -> Result<Self> {
        let mut scores = Vec::with_capacity(points.len());
        for point in points {
            observer.stop_if_asked()?;
            scores.extend(map.locate(point, None).map(|placed| placed.scores));
        }
        let fitted = Approximation::fit(frame, &scores, observer)?;
        Ok(fitted.map_or_else(|| Self::around(map, frame), |scores| Self { map, scores }))
    }

    /// A point, and the log density there.
    pub fn sample(&self, rng: &mut Generator) -> (Vec<f64>, f64) {
        let (scores, ln_density) = self.scores.sample(rng);
        let size = scores.len();
        match self.map.place(scores, None) {
            Some(placed) => {
                let ln_density = ln_density - placed.ln_stretch();
                (placed.point, ln_density)
            }
            // No chain can go there either, so the draw counts with a weight of zero.
            None => (vec![0.0; size], f64::INFINITY),
        }
    }

    pub fn ln_density(&self, point: &[f64]) -> f64 {
        let placed = self.map.locate(point, None);
        placed
            .map_or(f64::NEG_INFINITY, |placed| self.scores.ln_density(&placed.scores) - placed.ln_stretch())
    }
}
