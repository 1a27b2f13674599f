//! A move of one block of scores, given all the others.
//!
//! It is a Crank-Nicolson step around the block's regression on the rest, with Student's tails. The other
//! blocks keep their bits, so its acceptance does not fall as they grow in number.

use std::ops::Range;

use nalgebra::DMatrix;
use serde::{Deserialize, Serialize};

use crate::math::random::Generator;
use crate::math::sample::dot;
use crate::mcmc::approximation::Frame;
use crate::mcmc::chain::Step;
use crate::mcmc::crank_nicolson::CrankNicolson;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct ConditionalMove {
    block: Range<usize>,
    /// For each of the block's coordinates, the constant and the slopes that give its distance from its
    /// conditional mean.
    residuals: Vec<(f64, Vec<f64>)>,
    /// Of the conditional covariance.
    frame: Frame,
    step: CrankNicolson,
}

impl ConditionalMove {
    /// It takes the scores as independent until it is fitted.
    pub fn new(block: Range<usize>, dimension: usize) -> Self {
        let unit = |at: usize| (0.0, (0..dimension).map(|other| f64::from(other == at)).collect());
        Self {
            residuals: block.clone().map(unit).collect(),
            frame: Frame::standard(block.len()),
            step: CrankNicolson::new(0.0),
            block,
        }
    }

    /// Makes each move that of the normal law with this frame. A move that cannot be had stays as it is.
    pub fn fit_all(moves: &mut [Self], frame: &Frame) {
        let identity = DMatrix::identity(frame.dimension(), frame.dimension());
        let Some(inverse) = frame.factor().solve_lower_triangular(&identity) else { return };
        let precision = inverse.tr_mul(&inverse);
        for each in moves {
            let (first, size) = (each.block.start, each.block.len());
            let own = precision.view((first, first), (size, size)).clone_owned();
            let Some(covariance) = own.cholesky().map(|factor| factor.inverse()) else { continue };
            let slopes = &covariance * precision.rows(first, size).clone_owned();
            let Some(factor) = covariance.cholesky().map(|factor| factor.l()) else { continue };
            let residual = |row: usize| {
                let slopes: Vec<f64> = slopes.row(row).iter().copied().collect();
                (-dot(&slopes, &frame.centre), slopes)
            };
            each.residuals = (0..size).map(residual).collect();
            each.frame = Frame::new(vec![0.0; size], |i, j| factor[(i, j)]);
        }
    }

    /// A candidate, and the log of its Hastings correction.
    pub fn propose(&self, from: &[f64], rng: &mut Generator) -> (Vec<f64>, f64) {
        let own = &from[self.block.clone()];
        let mean =
            |(score, (constant, slopes)): (&f64, &(f64, Vec<f64>))| score - constant - dot(slopes, from);
        let means: Vec<f64> = own.iter().zip(&self.residuals).map(mean).collect();
        let mut white = self.frame.whiten(&means, own);
        let ln_correction = self.step.refresh(&mut white, rng);
        let mut candidate = from.to_vec();
        candidate[self.block.clone()].copy_from_slice(&self.frame.displace(&means, &white));
        (candidate, ln_correction)
    }

    pub fn tune(&mut self, step: Step, accepted: bool) {
        self.step.tune(step, accepted);
    }
}
