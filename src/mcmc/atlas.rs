//! Block moves around each mode of a posterior, and jumps between the modes.
//!
//! Each mode has a chart: an approximation that is learned there, in its own share of the warm-up.
//! The chain's state includes its chart, whose probability at a point is that chart's share of the
//! approximations' densities (Pompe, Holmes and Łatuszyński, 2020). A jump keeps the standardised
//! coordinates and changes the chart.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::approximation::Approximation;
use super::chain::Step;
use super::metropolis::Proposals;
use super::mode::Mode;
use super::refresh::Refresh;
use super::ridge::Ridges;
use crate::math::logs::ln_sum;
use crate::math::random::{Generator, uniform};

#[derive(Debug, Clone, Serialize, Deserialize)]
struct Chart {
    mode: Vec<f64>,
    proposals: Proposals,
    moves: Vec<Refresh>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Atlas {
    charts: Vec<Chart>,
    current: usize,
}

pub(crate) struct Candidate {
    pub point: Vec<f64>,
    /// The index of its mode.
    pub chart: usize,
    /// The log of the Hastings correction.
    pub ln_correction: f64,
}

impl Atlas {
    /// The chain starts near mode `current`.
    pub fn new<'a>(
        modes: impl IntoIterator<Item = &'a Mode>,
        current: usize,
        blocks: &[Range<usize>],
    ) -> Self {
        let chart = |mode: &Mode| Chart {
            mode: mode.frame.centre.clone(),
            proposals: Proposals::new(&mode.frame),
            moves: blocks.iter().cloned().map(Refresh::new).collect(),
        };
        Self { charts: modes.into_iter().map(chart).collect(), current }
    }

    pub fn current(&self) -> usize {
        self.current
    }

    /// The step within the warm-up of one chart. The last tenth of the warm-up is left for jumping.
    fn chart_warmup(&self, step: Step) -> Option<Step> {
        let count = self.charts.len() as u64;
        let length = if count == 1 { step.warmup } else { step.warmup * 9 / 10 / count };
        (step.index < count * length).then(|| Step { index: step.index % length, warmup: length })
    }

    /// How many moves this step has: one for each block, and then perhaps a jump.
    pub fn moves(&self, step: Step) -> usize {
        let may_leave = self.chart_warmup(step).is_none_or(|own_step| own_step.completes(1.0));
        self.charts[0].moves.len() + usize::from(self.charts.len() > 1 && may_leave)
    }

    fn approximation(&self, chart: usize) -> &Approximation {
        self.charts[chart].proposals.approximation()
    }

    fn ln_membership(&self, chart: usize, point: &[f64]) -> f64 {
        if self.charts.len() == 1 {
            return 0.0;
        }
        let logs: Vec<f64> =
            (0..self.charts.len()).map(|each| self.approximation(each).ln_density(point)).collect();
        logs[chart] - ln_sum(logs)
    }

    /// Call for each move in turn, and [`settle`](Self::settle) after each.
    pub fn propose(&mut self, (step, index): (Step, usize), from: &[f64], rng: &mut Generator) -> Candidate {
        if let Some(own_step) = self.chart_warmup(step).filter(|_| index == 0) {
            self.charts[self.current].proposals.learn(own_step, from);
        }
        let (count, own) = (self.charts.len(), self.approximation(self.current));
        let (chart, (point, ln_correction)) = match self.charts[self.current].moves.get(index) {
            Some(refresh) => (self.current, refresh.propose(own, from, rng)),
            None if self.chart_warmup(step).is_some() => {
                // Warm-up need not keep the posterior, so the chain is simply carried to the next chart.
                let chart = (self.current + 1) % count;
                return Candidate {
                    point: self.charts[chart].mode.clone(),
                    chart,
                    ln_correction: f64::INFINITY,
                };
            }
            None => {
                let chart = (self.current + 1 + (uniform(rng) * (count - 1) as f64) as usize) % count;
                let (standard, ln_stretch) = own.standardise(from);
                let (point, new_ln_stretch) = self.approximation(chart).place(&standard);
                (chart, (point, new_ln_stretch - ln_stretch))
            }
        };
        self.candidate(from, chart, (point, ln_correction))
    }

    /// A move that stays in the chart, and needs no settling. `ridges` has those of each mode.
    pub fn along_ridge(&self, ridges: &[Ridges], from: &[f64], rng: &mut Generator) -> Option<Candidate> {
        Some(self.candidate(from, self.current, ridges[self.current].propose(from, rng)?))
    }

    fn candidate(&self, from: &[f64], chart: usize, (point, ln_correction): (Vec<f64>, f64)) -> Candidate {
        let ln_correction =
            ln_correction + self.ln_membership(chart, &point) - self.ln_membership(self.current, from);
        Candidate { point, chart, ln_correction }
    }

    pub fn settle(&mut self, (step, index): (Step, usize), candidate: &Candidate, accepted: bool) {
        if let (Some(own_step), Some(refresh)) =
            (self.chart_warmup(step), self.charts[self.current].moves.get_mut(index))
        {
            refresh.tune(own_step, accepted);
        }
        if accepted {
            self.current = candidate.chart;
        }
    }
}
