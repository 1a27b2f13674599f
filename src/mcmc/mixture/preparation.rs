//! What all chains of a model start from: its parts' mixtures, and a normal law for their scores.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use super::annealing::learn;
use super::gaussians::Mixture;
use super::scores::ScoreMap;
use crate::control::Observer;
use crate::math::optimise::maximise;
use crate::math::random::stream;
use crate::math::sample::dot;
use crate::mcmc::approximation::Frame;
use crate::mcmc::interruption::{Memo, interruptible};
use crate::mcmc::mode::{curvature_frame_over, modes_of};
use crate::mcmc::parts::{Part, Product};
use crate::{Error, Result};

/// Learns each part once, for all the models that have it. Its clones share what it has learnt.
#[derive(Clone)]
pub(crate) struct Explorer {
    seed: u64,
    learnt: Arc<Mutex<HashMap<String, Arc<Memo<Mixture>>>>>,
}

pub(super) struct Preparation {
    pub map: ScoreMap,
    /// About the posterior's mean and covariance, in scores.
    pub frame: Frame,
}

impl Explorer {
    pub fn new(seed: u64) -> Self {
        Self { seed, learnt: Arc::default() }
    }

    /// With the same seed, and nothing shared.
    pub(super) fn alone(&self) -> Self {
        Self::new(self.seed)
    }

    /// A whole move is refused if any part of it is far out, so many parts can each afford less breadth.
    fn mixture(
        &self,
        part: &mut Part,
        span: &Range<usize>,
        parts: usize,
        observer: &dyn Observer,
    ) -> Result<Mixture> {
        let (name, warm_share) = (format!("{} of {parts}", part.name), 0.16 / parts.max(2) as f64);
        let memo = self
            .learnt
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .entry(name.clone())
            .or_default()
            .clone();
        let find = || {
            let modes = modes_of(&mut part.log_density, span.len(), &part.starts, observer)?;
            learn(&mut part.log_density, &modes, warm_share, &mut stream(self.seed, &name, 0), observer)
        };
        memo.get_or_find(find).cloned()
    }

    /// `log_density` is the whole posterior's kernel.
    pub(super) fn prepare(
        &self,
        product: &dyn Product,
        dimension: usize,
        log_density: &mut dyn FnMut(&[f64]) -> f64,
        observer: &dyn Observer,
    ) -> Result<Preparation> {
        let spans = product.spans();
        let mut parts: Vec<Part> =
            (0..spans.len()).map(|index| product.part(index)).collect::<Result<_>>()?;
        let mut map = ScoreMap { mixtures: Vec::new() };
        for (part, span) in parts.iter_mut().zip(&spans) {
            map.mixtures.push((span.clone(), self.mixture(part, span, spans.len(), observer)?));
        }
        if spans.first() == Some(&(0..dimension)) {
            return Ok(Preparation {
                map,
                frame: Frame::new(vec![0.0; dimension], |i, j| f64::from(i == j)),
            });
        }
        let covered = spans.last().map_or(0, |span| span.end);
        let failure = || {
            Error::failure(
                "the posterior is zero where its parts are likeliest. Check that the priors allow the data",
            )
        };
        let mut near = map.place(vec![0.0; covered], None).ok_or_else(failure)?;
        let mut start = product.completed(near.point.clone(), observer)?;
        start[..covered].fill(0.0);
        // A mixture's misfit would ripple through the curvature. So each part is taken as exactly normal in
        // its scores, and only what joins the parts is evaluated.
        let mut own_densities = vec![(Vec::new(), 0.0); spans.len()];
        let mut smoothed = |scores: &[f64]| {
            let Some(placed) = map.place(scores.to_vec(), Some(&near)) else { return f64::NEG_INFINITY };
            near = placed;
            let mut total = log_density(&near.point) - 0.5 * dot(&scores[..covered], &scores[..covered]);
            for ((part, span), (at, own)) in parts.iter_mut().zip(&spans).zip(&mut own_densities) {
                if *at != near.point[span.clone()] {
                    *at = near.point[span.clone()].to_vec();
                    *own = (part.log_density)(at);
                }
                total -= *own;
            }
            if total.is_finite() { total } else { f64::NEG_INFINITY }
        };
        let frame = interruptible(observer, |stop| {
            let mut smoothed = |scores: &[f64]| stop.or(|| smoothed(scores));
            let peak = maximise(&mut smoothed, &start, 1e-2);
            // Over most of a standard deviation, as the map bends sharply between two regions.
            peak.value
                .is_finite()
                .then(|| curvature_frame_over(&mut smoothed, &peak.point, 0.7))
                .ok_or_else(failure)
        })?;
        Ok(Preparation { map, frame })
    }
}
