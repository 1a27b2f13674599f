//! The law that a model's chains and estimators draw from.

use super::importance::Sample;
use super::law::ScoreLaw;
use super::scores::ScoreMap;
use crate::Result;
use crate::control::Observer;
use crate::math::logs::ln_sum;
use crate::mcmc::approximation::{Approximation, Frame};

pub(crate) struct Fitted {
    pub map: ScoreMap,
    /// About the posterior's mean and covariance in the scores.
    pub frame: Frame,
    /// Of the scores.
    pub law: Approximation,
    /// The variance of the log weights that it would leave with normal tails. It is infinite if it misses a region.
    pub(super) misfit: f64,
    /// The log of the posterior's mass, if the law is so close to it that its importance weights are nearly even.
    pub ln_mass: Option<f64>,
}

impl Fitted {
    /// The largest misfit at which a law is close.
    const CLOSE: f64 = 0.6;
    /// Of the effective draws. A sample with less only costs time.
    const LEAST_SHARE: f64 = 0.1;
    /// It bounds the regression's time and memory where there are hundreds of parameters.
    const MOST_HEIGHTS: usize = 12_000;

    /// Bends the frame's law to the posterior's heights in the samples.
    pub(super) fn new(
        map: ScoreMap,
        frame: Frame,
        samples: &[Sample],
        may_be_close: bool,
        observer: &dyn Observer,
    ) -> Result<Self> {
        let (worth, mut heights) = (samples.iter().map(Sample::efficiency).sum::<f64>(), Vec::new());
        let telling = samples.iter().filter(|own| own.efficiency() > Self::LEAST_SHARE * worth);
        let weighted =
            Vec::from_iter(telling.flat_map(|own| own.weighted_draws(1.0, own.efficiency() / worth)));
        // The latest samples are the best.
        for &(draw, weight) in &weighted[weighted.len().saturating_sub(Self::MOST_HEIGHTS)..] {
            observer.stop_if_asked()?;
            heights.extend(map.height(&draw.point, draw.ln_posterior, weight));
        }
        if heights.is_empty() {
            return Ok(Self {
                map,
                law: Approximation::around(&frame),
                frame,
                misfit: f64::INFINITY,
                ln_mass: None,
            });
        }
        let (law, misfit) = Approximation::around(&frame).regressed(&heights, observer)?;
        if !(may_be_close && misfit < Self::CLOSE) {
            return Ok(Self { map, frame, law, misfit, ln_mass: None });
        }
        let ln_mass = ln_sum(samples.iter().map(|own| own.ln_mass(1.0) + (own.efficiency() / worth).ln()));
        let lighter = law.clone().with_best_tails(&heights, observer)?;
        if misses_a_region(&ScoreLaw::new(&map, lighter.clone()), ln_mass, samples, observer)? {
            return Ok(Self { map, frame, law, misfit: f64::INFINITY, ln_mass: None });
        }
        Ok(Self { map, frame, law: lighter, misfit, ln_mass: Some(ln_mass) })
    }

    pub fn is_close(&self) -> bool {
        self.ln_mass.is_some()
    }

    pub fn score_law(&self) -> ScoreLaw<'_> {
        ScoreLaw::new(&self.map, self.law.clone())
    }
}

/// Whether any sample finds mass that the law underrates fiftyfold. The sample that has found another region is
/// the least efficient for it, and so has the least say in the misfit.
fn misses_a_region(
    law: &ScoreLaw,
    ln_mass: f64,
    samples: &[Sample],
    observer: &dyn Observer,
) -> Result<bool> {
    const LARGEST_LN_WEIGHT: f64 = 4.0;
    const NEGLIGIBLE_SHARE: f64 = 0.003;
    for sample in samples {
        let mut underrated = 0.0;
        for (draw, share) in sample.shares_of(ln_mass) {
            observer.stop_if_asked()?;
            if draw.ln_posterior - law.ln_density(&draw.point) > ln_mass + LARGEST_LN_WEIGHT {
                underrated += share;
            }
        }
        if underrated > NEGLIGIBLE_SHARE {
            return Ok(true);
        }
    }
    Ok(false)
}
