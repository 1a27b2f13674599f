//! Fernández and Steel's way to skew a symmetric law, keeping its mean at zero and its variance at one.

use super::family::Parameter;
use super::two_piece::{Core, TwoPiece};
use crate::math::lanes::{LANES, Lanes, Simd};
use crate::math::logs::Probability;
use crate::model::prior::{Distribution, above};

pub(super) const XI: Parameter =
    Parameter { name: "xi", range: above(0.0), prior: Distribution::log_normal(0.0, 0.5), guess: 1.0 };

/// `scale e + shift`, times `xi` below zero or divided by it above, and times `stretch`, has the
/// symmetric law on each side of zero.
#[derive(Debug, Clone, Copy)]
pub(super) struct Skew {
    pub stretch: f64,
    pub xi: f64,
    pub shift: f64,
    pub scale: f64,
}

impl Skew {
    pub const fn none(stretch: f64) -> Self {
        Self { stretch, xi: 1.0, shift: 0.0, scale: 1.0 }
    }

    /// `mean_absolute` is that of the law before it is skewed, which has unit variance.
    pub fn by(self, xi: f64, mean_absolute: f64) -> Self {
        let scale = (1.0 + (1.0 - mean_absolute * mean_absolute) * (xi - 1.0 / xi).powi(2)).sqrt();
        Self { xi, shift: mean_absolute * (xi - 1.0 / xi), scale, ..self }
    }

    pub fn suits_kernels(&self) -> bool {
        self.stretch < 1e9 && (0.02..50.0).contains(&self.xi)
    }

    pub fn mode(&self) -> f64 {
        -self.shift / self.scale
    }

    /// The skewed law, from the symmetric one's form and the log density at the mode.
    pub fn two_piece(&self, core: Core, shape: f64, ln_peak: f64) -> TwoPiece {
        let ln_slopes = [self.xi, 1.0 / self.xi].map(|side| (self.stretch * self.scale * side).ln());
        TwoPiece { core, ln_peak, mode: self.mode(), ln_slopes, shape }
    }

    pub fn to_symmetric(self, innovation: f64) -> f64 {
        let uncentred = self.scale * innovation + self.shift;
        self.stretch * if uncentred < 0.0 { uncentred * self.xi } else { uncentred / self.xi }
    }

    /// What multiplies the symmetric law's tail below the mode and above it.
    pub fn tail_weights(&self) -> (f64, f64) {
        (2.0 / (1.0 + self.xi * self.xi), 2.0 / (1.0 + self.xi.powi(-2)))
    }

    /// The log of what multiplies the symmetric law's density.
    pub fn ln_factor(&self) -> f64 {
        (2.0 * self.scale * self.stretch / (self.xi + 1.0 / self.xi)).ln()
    }

    /// At a point of the symmetric law, given the log of that law's tail there.
    pub fn cdf(&self, point: f64, ln_tail: f64) -> Probability {
        let (below, above) = self.tail_weights();
        let tail = |weight: f64| Probability::from_ln(weight.ln() + ln_tail);
        if point < 0.0 { tail(below) } else { tail(above).flipped() }
    }

    /// Turns signed tails into innovations, by way of the `symmetric` law's quantiles.
    pub fn quantiles_in_place(&self, values: &mut [f64], symmetric: impl FnOnce(&mut [f64])) {
        let (below, above) = self.tail_weights();
        if self.xi != 1.0 {
            for tail in values.iter_mut() {
                let (lower, upper) = if *tail < 0.0 { (1.0 + *tail, -*tail) } else { (*tail, 1.0 - *tail) };
                *tail = if lower < 0.5 * below { lower / below } else { -upper / above };
            }
        }
        symmetric(values);
        let [fall, rise] = [1.0 / self.xi, self.xi].map(|side| side / (self.stretch * self.scale));
        let offset = self.shift / self.scale;
        values.iter_mut().for_each(|x| *x = *x * if *x < 0.0 { fall } else { rise } - offset);
    }

    /// How far out an innovation of zero lies in the symmetric law. It is on the longer side.
    pub fn zero(&self) -> f64 {
        self.to_symmetric(0.0).abs()
    }

    /// `E|e|`, from the symmetric law's `E max(x - zero, 0)`.
    pub fn mean_absolute(&self, excess: f64) -> f64 {
        let xi = self.xi.max(1.0 / self.xi);
        4.0 * xi * excess / ((1.0 + xi.powi(-2)) * self.stretch * self.scale)
    }

    /// `E min(e, 0)²`, from the symmetric law's `E max(x - zero, 0)²`.
    pub fn lower_semivariance(&self, excess: f64) -> f64 {
        let xi = self.xi.max(1.0 / self.xi);
        let longer = 2.0 * excess * (xi / (self.stretch * self.scale)).powi(2) / (1.0 + xi.powi(-2));
        if self.xi < 1.0 { longer } else { 1.0 - longer }
    }

    /// Scales each residual so that, over the root of its variance, it is a point of the symmetric law.
    #[inline(always)]
    pub fn undo<S: Simd>(&self, simd: S, residuals: &mut [f64], variances: &[f64]) {
        for day in (0..residuals.len()).step_by(LANES) {
            let mut residual = Lanes::load(simd, residuals, day);
            if self.xi != 1.0 {
                residual =
                    Lanes::load(simd, variances, day).sqrt().mul_add(self.shift, residual * self.scale);
            }
            (residual * residual.if_negative(self.stretch * self.xi, self.stretch / self.xi))
                .store(residuals, day);
        }
    }
}
