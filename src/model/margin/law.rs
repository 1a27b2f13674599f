//! The law of the innovations.

use std::fmt;
use std::str::FromStr;

use crate::error::suggestion;
use crate::math::logs::Probability;
use crate::math::student::Student;
use crate::math::student_lanes::quantiles_in_place;
use crate::model::prior::{Distribution, Prior, Scope, above};
use crate::{Error, Result};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Law {
    Normal,
    /// Student's t with unit scale.
    T,
    /// Student's t with unit variance.
    Std,
    /// Fernández and Steel's skew t, with zero mean and unit variance.
    Sstd,
    /// Filtered as `Normal`; a second step fits the tails of the residuals.
    Evt,
}
crate::model::serde_as_text!(Law);

const NAMES: [(&str, Law); 5] =
    [("normal", Law::Normal), ("t", Law::T), ("std", Law::Std), ("sstd", Law::Sstd), ("evt", Law::Evt)];

impl FromStr for Law {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let known = NAMES.iter().find(|(known, _)| *known == name).map(|(_, law)| *law);
        known.ok_or_else(|| {
            Error::input(format!("unknown law `{name}`. {}", suggestion(name, &NAMES.map(|(name, _)| name))))
        })
    }
}

impl fmt::Display for Law {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        NAMES.iter().filter(|(_, law)| law == self).try_for_each(|(name, _)| out.write_str(name))
    }
}

impl Law {
    pub const NU_PRIOR: Distribution = Distribution::shifted_exponential(2.0, 0.1);

    /// The parameters are `nu` and `xi`, or the first of them, or none.
    pub fn dimension(self) -> usize {
        match self {
            Self::Normal | Self::Evt => 0,
            Self::T | Self::Std => 1,
            Self::Sstd => 2,
        }
    }

    pub(super) fn extend_prior(self, scope: &Scope, prior: &mut Prior) -> Result<()> {
        let all =
            [("nu", above(2.0), Self::NU_PRIOR), ("xi", above(0.0), Distribution::log_normal(0.0, 0.5))];
        for &(name, range, default) in &all[..self.dimension()] {
            prior.push(scope.scalar(name, range, default)?);
        }
        Ok(())
    }

    pub(super) fn guess(self) -> Vec<f64> {
        [7.0, 1.0][..self.dimension()].to_vec()
    }

    pub fn with(self, parameters: &[f64]) -> ParametricLaw {
        let student = parameters.first().map_or(Student::NORMAL, |&nu| Student::new(nu));
        let stretch = if matches!(self, Self::Std | Self::Sstd) {
            (1.0 + 2.0 / (parameters[0] - 2.0)).sqrt()
        } else {
            1.0
        };
        let symmetric = ParametricLaw { student, stretch, xi: 1.0, shift: 0.0, scale: 1.0 };
        let Some(&xi) = parameters.get(1) else { return symmetric };
        let mean_size = 2.0 * student.ln_peak.exp() / ((1.0 - student.eta) * stretch);
        let scale = (1.0 + (1.0 - mean_size * mean_size) * (xi - 1.0 / xi).powi(2)).sqrt();
        ParametricLaw { xi, shift: mean_size * (xi - 1.0 / xi), scale, ..symmetric }
    }
}

/// Every law but EVT's. `scale e + shift`, times `xi` below zero or divided by it above, and times
/// `stretch`, is Student's t on each side of zero.
#[derive(Debug, Clone, Copy)]
pub(crate) struct ParametricLaw {
    pub(super) student: Student,
    pub(super) stretch: f64,
    pub(super) xi: f64,
    pub(super) shift: f64,
    pub(super) scale: f64,
}

impl ParametricLaw {
    fn to_student(self, innovation: f64) -> f64 {
        let uncentred = self.scale * innovation + self.shift;
        self.stretch * if uncentred < 0.0 { uncentred * self.xi } else { uncentred / self.xi }
    }

    /// What multiplies Student's tail below the mode and above it.
    pub(super) fn tail_weights(&self) -> (f64, f64) {
        (2.0 / (1.0 + self.xi * self.xi), 2.0 / (1.0 + self.xi.powi(-2)))
    }

    /// The log density at the mode.
    pub(super) fn ln_peak(&self) -> f64 {
        self.student.ln_peak + (2.0 * self.scale * self.stretch / (self.xi + 1.0 / self.xi)).ln()
    }

    pub fn ln_density(&self, innovation: f64) -> f64 {
        self.ln_peak() + (self.student.ln_density(self.to_student(innovation)) - self.student.ln_peak)
    }

    pub fn cdf(&self, innovation: f64) -> Probability {
        self.cdf_at_student(self.to_student(innovation))
    }

    pub(super) fn cdf_at_student(&self, x: f64) -> Probability {
        let (below, above) = self.tail_weights();
        let tail = |weight: f64| Probability::from_ln(weight.ln() + self.student.ln_tail(x.abs().ln()));
        if x < 0.0 { tail(below) } else { tail(above).flipped() }
    }

    /// Turns signed tails into innovations, on the vector path.
    pub fn quantiles_in_place(&self, values: &mut [f64]) {
        let (below, above) = self.tail_weights();
        if self.xi != 1.0 {
            for tail in values.iter_mut() {
                let (lower, upper) = if *tail < 0.0 { (1.0 + *tail, -*tail) } else { (*tail, 1.0 - *tail) };
                *tail = if lower < 0.5 * below { lower / below } else { -upper / above };
            }
        }
        quantiles_in_place(&self.student, values);
        let [fall, rise] = [1.0 / self.xi, self.xi].map(|side| side / (self.stretch * self.scale));
        let offset = self.shift / self.scale;
        values.iter_mut().for_each(|x| *x = *x * if *x < 0.0 { fall } else { rise } - offset);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::quadrature::integrate;

    /// Splits the line at the mode, where the skew t has a kink.
    fn moment(law: &ParametricLaw, power: i32, up_to: f64) -> f64 {
        let integrand =
            |angle: f64| angle.tan().powi(power) * law.ln_density(angle.tan()).exp() / angle.cos().powi(2);
        let (mode, end) = ((-law.shift / law.scale).atan(), up_to.atan());
        integrate(-std::f64::consts::FRAC_PI_2, mode.min(end), integrand)
            + integrate(mode.min(end), end, integrand)
    }

    #[test]
    fn each_law_has_its_stated_moments_and_a_matching_cdf_and_quantile() {
        let cases: [(Law, &[f64], f64); 5] = [
            (Law::Normal, &[], 1.0),
            (Law::T, &[5.0], 5.0 / 3.0),
            (Law::Std, &[4.5], 1.0),
            (Law::Sstd, &[6.0, 0.6], 1.0),
            (Law::Sstd, &[30.0, 2.5], 1.0),
        ];
        for (kind, parameters, variance) in cases {
            let law = kind.with(parameters);
            for (power, expected) in [(0, 1.0), (1, 0.0), (2, variance)] {
                assert!((moment(&law, power, f64::INFINITY) - expected).abs() < 1e-7, "{law:?} {power}");
            }
            for point in [-2.5, -0.4, 0.1, 0.7, 3.0] {
                assert!((law.cdf(point).value() - moment(&law, 0, point)).abs() < 1e-8, "{law:?} {point}");
                let mut values = [law.cdf(point).signed_tail()];
                law.quantiles_in_place(&mut values);
                assert!((values[0] - point).abs() < 1e-9, "{law:?} {point}");
            }
        }
    }

    #[test]
    fn the_unit_variance_t_is_standardised_at_every_nu() {
        assert!((Law::Std.with(&[1e15]).ln_density(1.0) + 1.418_938_533_205).abs() < 1e-11);
        let mut level = [0.05];
        Law::Std.with(&[4.68]).quantiles_in_place(&mut level);
        assert!((0.1262 + 1.059 * level[0] + 1.513_340).abs() < 1e-6);
    }
}
