//! The form that the t laws and the generalised error laws share, skewed or not, and its derivatives.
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
            core: self.core,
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

    /// `g`, and its slopes in `x` and in the shape.
    #[inline(always)]
    fn core<S: Simd>(&self, x: Lanes<S>) -> [Lanes<S>; 3] {
        match (self.core, self.shape) {
            (Core::Student, 0.0) => [x * x * 0.5, x, Lanes::splat(x.simd(), 0.0)],
            (Core::Student, eta) => {
                let spread = x * x * eta;
                let (half_deviance, slope) = (spread.ln_1p() * (0.5 / eta), x * (1.0 + eta) / (spread + 1.0));
                [half_deviance * (1.0 + eta), slope, (x * 0.5).mul_add(slope, -half_deviance) * (1.0 / eta)]
            }
            (Core::Power, power) => {
                let size = x.abs().max(1e-100);
                let ln_size = size.ln();
                let raised = (ln_size * power).max(-600.0).min(600.0).exp();
                [raised, raised * x * power / (size * size), raised * ln_size]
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
            let [fall, by_x, by_shape] = self.core(gap * slope);
            let by_mode = by_x * slope;
            (self.ln_peak - fall).store(ln_densities, at);
            (-by_mode).store(by_innovation, at);
            for index in 0..rates.len() {
                let Self { ln_peak, mode, ln_slopes: [below, above], shape, .. } = rates[index];
                let shift = gap.mul_add(gap.if_negative(-below, -above), mode);
                by_mode
                    .mul_add(shift, by_shape.mul_add(-shape, ln_peak))
                    .store(&mut by_parameters[index], at);
            }
        }
    }
}
