//! The form that the t laws, the generalised error laws and Johnson's share, skewed or not, and its derivatives.
//!
//! `ln f(e) = ln_peak - g(x)`, where `x = k (e - mode)` and the slope `k` differs on the two sides of the mode.

use crate::math::lanes::{LANES, Lanes, Simd, vectorised};
use crate::model::buffers::Block;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Core {
    /// `g = (1 + eta) ln(1 + eta x²) / (2 eta)`, whose shape is `eta`. At zero it is `x² / 2`.
    Student,
    /// `g = |x|^shape`
    Power,
    /// `g = (ln(1 + x²) + (shape asinh x - skew)²) / 2`. It is skewed by itself, and its `mode` is only where `x` is zero.
    Johnson { skew: f64 },
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct TwoPiece {
    pub(super) core: Core,
    pub(super) ln_peak: f64,
    pub(super) mode: f64,
    /// Below the mode, and above it.
    pub(super) ln_slopes: [f64; 2],
    pub(super) shape: f64,
}

/// A block of days: what a law is given, and what it fills in.
pub(crate) struct LawColumns<'a> {
    pub innovations: &'a [f64],
    pub ln_densities: &'a mut Block,
    /// The slope of the log density in the innovation, and in each of the law's parameters.
    pub by_innovation: &'a mut Block,
    pub by_parameters: &'a mut [Block],
}

impl TwoPiece {
    /// How fast each of its constants changes from a nearby law to this one, over a `step` of a parameter.
    pub fn rates_from(&self, other: &Self, step: f64) -> Self {
        Self {
            core: match (self.core, other.core) {
                (Core::Johnson { skew }, Core::Johnson { skew: from }) => {
                    Core::Johnson { skew: (skew - from) / step }
                }
                _ => self.core,
            },
            ln_peak: (self.ln_peak - other.ln_peak) / step,
            mode: (self.mode - other.mode) / step,
            ln_slopes: [0, 1].map(|side| (self.ln_slopes[side] - other.ln_slopes[side]) / step),
            shape: (self.shape - other.shape) / step,
        }
    }

    /// `rates` has those of each parameter. The innovations fill whole vectors.
    pub fn fill(&self, rates: &[Self], columns: LawColumns) {
        vectorised!(simd => self.fill_on(simd, rates, columns))
    }

    /// `g`, and its slopes in `x`, in the shape and in any skew of its own.
    #[inline(always)]
    fn core<S: Simd>(&self, x: Lanes<S>) -> [Lanes<S>; 4] {
        let zero = Lanes::splat(x.simd(), 0.0);
        match (self.core, self.shape) {
            (Core::Student, 0.0) => [x * x * 0.5, x, zero, zero],
            (Core::Student, eta) => {
                let spread = x * x * eta;
                let (half_deviance, slope) = (spread.ln_1p() * (0.5 / eta), x * (1.0 + eta) / (spread + 1.0));
                [
                    half_deviance * (1.0 + eta),
                    slope,
                    (x * 0.5).mul_add(slope, -half_deviance) * (1.0 / eta),
                    zero,
                ]
            }
            (Core::Power, power) => {
                let size = x.abs().max(1e-100);
                let ln_size = size.ln();
                let raised = (ln_size * power).max(-600.0).min(600.0).exp();
                [raised, raised * x * power / (size * size), raised * ln_size, zero]
            }
            (Core::Johnson { skew }, shape) => {
                let (spread, angle) = (x.mul_add(x, 1.0), x.asinh());
                let normal = angle.mul_add(shape, -skew);
                let slope = (normal * shape).mul_add(spread.sqrt(), x) / spread;
                [normal.mul_add(normal, spread.ln()) * 0.5, slope, normal * angle, -normal]
            }
        }
    }

    #[inline(always)]
    fn fill_on<S: Simd>(&self, simd: S, rates: &[Self], columns: LawColumns) {
        let LawColumns { innovations, ln_densities, by_innovation, by_parameters } = columns;
        let [below, above] = [self.ln_slopes[0].exp(), self.ln_slopes[1].exp()];
        for at in (0..innovations.len()).step_by(LANES) {
            let gap = Lanes::load(simd, innovations, at) - self.mode;
            let slope = gap.if_negative(below, above);
            let [fall, by_x, by_shape, by_skew] = self.core(gap * slope);
            let by_mode = by_x * slope;
            (self.ln_peak - fall).store(ln_densities, at);
            (-by_mode).store(by_innovation, at);
            for index in 0..rates.len() {
                let Self { core, ln_peak, mode, ln_slopes: [below, above], shape } = rates[index];
                let shift = gap.mul_add(gap.if_negative(-below, -above), mode);
                let mut score = by_mode.mul_add(shift, by_shape.mul_add(-shape, ln_peak));
                if let Core::Johnson { skew } = core {
                    score = by_skew.mul_add(-skew, score);
                }
                score.store(&mut by_parameters[index], at);
            }
        }
    }
}
