//! A prior as a study file writes it, and its density.

use std::fmt;

use serde::{Deserialize, Serialize};
use statrs::distribution as laws;
use statrs::distribution::{Continuous, ContinuousCDF};
use statrs::function::gamma::ln_gamma;

use crate::{Error, Result};

/// Each number is named, so that a rate cannot be taken for a scale, nor a variance for an sd.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub(crate) enum Shape {
    Uniform {},
    Normal {
        mean: f64,
        sd: f64,
    },
    StudentT {
        df: f64,
        location: f64,
        scale: f64,
    },
    Exponential {
        rate: f64,
    },
    Gamma {
        shape: f64,
        rate: f64,
    },
    InverseGamma {
        shape: f64,
        scale: f64,
    },
    LogNormal {
        meanlog: f64,
        sdlog: f64,
    },
    /// Stretched over the parameter's range.
    Beta {
        a: f64,
        b: f64,
    },
    /// For a correlation matrix.
    Lkj {
        eta: f64,
    },
}

/// `shift + shape`, cut to `lower..upper` and to the parameter's own range, and renormalised. In a
/// file it is one flat table: `{ distribution = "exponential", rate = 0.1, shift = 2 }`.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(into = "Flat", try_from = "Flat")]
pub(crate) struct Distribution {
    pub shape: Shape,
    pub shift: f64,
    pub lower: Option<f64>,
    pub upper: Option<f64>,
}

/// The product of two numbers of this size is finite, as statrs needs that of a rate and a value to be.
const LARGEST: f64 = 1e150;

type Flat = serde_json::Map<String, serde_json::Value>;

impl TryFrom<Flat> for Distribution {
    type Error = String;

    fn try_from(mut table: Flat) -> std::result::Result<Self, String> {
        let mut number = |key: &str| {
            table
                .remove(key)
                .map(|value| value.as_f64().ok_or(format!("`{key}` must be a finite number")))
                .transpose()
        };
        let (shift, lower, upper) = (number("shift")?.unwrap_or(0.0), number("lower")?, number("upper")?);
        let Some(serde_json::Value::String(name)) = table.remove("distribution") else {
            return Err("a prior names its law, as in { distribution = \"normal\", mean = 0, sd = 1 }".into());
        };
        let shape =
            serde_json::from_value(serde_json::json!({ name: table })).map_err(|cause| cause.to_string())?;
        Ok(Self { shape, shift, lower, upper })
    }
}

impl Shape {
    /// In the order of its fields, padded with zeros. Every prior of every model is checked by these, and their
    /// names take far longer to find.
    fn numbers(self) -> [f64; 3] {
        match self {
            Self::Uniform {} => [0.0; 3],
            Self::Exponential { rate: a } | Self::Lkj { eta: a } => [a, 0.0, 0.0],
            Self::Normal { mean: a, sd: b }
            | Self::Gamma { shape: a, rate: b }
            | Self::InverseGamma { shape: a, scale: b }
            | Self::LogNormal { meanlog: a, sdlog: b }
            | Self::Beta { a, b } => [a, b, 0.0],
            Self::StudentT { df, location, scale } => [df, location, scale],
        }
    }

    fn name_and_numbers(self) -> (String, Flat) {
        let tagged =
            serde_json::to_value(self).ok().and_then(|value| value.as_object()?.clone().into_iter().next());
        tagged.and_then(|(name, numbers)| Some((name, numbers.as_object()?.clone()))).unwrap_or_default()
    }
}

impl From<Distribution> for Flat {
    fn from(distribution: Distribution) -> Self {
        let Distribution { shape, shift, lower, upper } = distribution;
        let (name, numbers) = shape.name_and_numbers();
        let cuts = [("shift", Some(shift).filter(|shift| *shift != 0.0)), ("lower", lower), ("upper", upper)];
        let cuts = cuts.into_iter().filter_map(|(key, value)| Some((key.to_owned(), value?.into())));
        [("distribution".to_owned(), name.into())].into_iter().chain(numbers).chain(cuts).collect()
    }
}

impl fmt::Display for Distribution {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let (name, numbers) = self.shape.name_and_numbers();
        let number = |value: &serde_json::Value| value.as_f64().unwrap_or(f64::NAN);
        let numbers: Vec<String> =
            numbers.iter().map(|(key, value)| format!("{key} {}", number(value))).collect();
        if self.shift != 0.0 {
            write!(out, "{} + ", self.shift)?;
        }
        if numbers.is_empty() { write!(out, "{name}") } else { write!(out, "{name}({})", numbers.join(", ")) }
    }
}

impl Distribution {
    pub const UNIFORM: Self = Self::plain(Shape::Uniform {});
    /// The default for the `nu` of any t law or t copula.
    pub const DEGREES_OF_FREEDOM: Self = Self::shifted_exponential(2.0, 0.1);

    pub const fn plain(shape: Shape) -> Self {
        Self { shape, shift: 0.0, lower: None, upper: None }
    }

    pub const fn uniform(lower: f64, upper: f64) -> Self {
        Self { lower: Some(lower), upper: Some(upper), ..Self::UNIFORM }
    }

    pub const fn normal(mean: f64, sd: f64) -> Self {
        Self::plain(Shape::Normal { mean, sd })
    }

    pub const fn log_normal(meanlog: f64, sdlog: f64) -> Self {
        Self::plain(Shape::LogNormal { meanlog, sdlog })
    }

    pub const fn beta(a: f64, b: f64) -> Self {
        Self::plain(Shape::Beta { a, b })
    }

    pub const fn shifted_exponential(shift: f64, rate: f64) -> Self {
        Self { shift, ..Self::plain(Shape::Exponential { rate }) }
    }

    /// The law before it is cut to `low..high`.
    pub(super) fn uncut(&self, low: f64, high: f64) -> Result<Uncut> {
        fn boxed<L: Law + 'static, E: fmt::Display>(law: std::result::Result<L, E>) -> Result<Box<dyn Law>> {
            law.map(|law| Box::new(law) as _)
                .map_err(|cause| Error::input(format!("{cause}. Correct its numbers")))
        }
        let is_extreme = |number: f64| number != 0.0 && !(1.0 / LARGEST..LARGEST).contains(&number.abs());
        if let Some(place) = self.shape.numbers().into_iter().position(is_extreme) {
            let key = self.shape.name_and_numbers().1.keys().nth(place).cloned().unwrap_or_default();
            return Err(Error::input(format!(
                "`{key}` is too large or too small to compute with. Give a size from 1e-150 to 1e150"
            )));
        }
        let law = match self.shape {
            Shape::Uniform {} => boxed(laws::Uniform::new(0.0, 1.0)),
            Shape::Normal { mean, sd } => boxed(laws::Normal::new(mean, sd)),
            Shape::StudentT { df, location, scale } => boxed(laws::StudentsT::new(location, scale, df)),
            Shape::Exponential { rate } => boxed(laws::Exp::new(rate)),
            Shape::Gamma { shape, rate } => boxed(laws::Gamma::new(shape, rate)),
            Shape::InverseGamma { shape, scale } => boxed(laws::InverseGamma::new(shape, scale)),
            Shape::LogNormal { meanlog, sdlog } => boxed(laws::LogNormal::new(meanlog, sdlog)),
            Shape::Beta { a, b } => boxed(laws::Beta::new(a, b)),
            Shape::Lkj { .. } => Err(Error::input("`lkj` is a prior for `copula_rho` only")),
        }?;
        let beta = match self.shape {
            Shape::Beta { a, b } if (a, b) != (1.0, 1.0) => {
                Some([ln_gamma(a + b) - ln_gamma(a) - ln_gamma(b), a - 1.0, b - 1.0])
            }
            _ => None,
        };
        let placed =
            |origin: f64, stretch: f64| Uncut { law, beta, origin, stretch, ln_stretch: stretch.ln() };
        if !matches!(self.shape, Shape::Uniform {} | Shape::Beta { .. }) {
            Ok(placed(self.shift, 1.0))
        } else if (high - low).is_finite() && self.shift == 0.0 {
            Ok(placed(low, high - low))
        } else {
            Err(Error::input("this law needs a finite range. Give `lower` and `upper`, and no `shift`"))
        }
    }
}

trait Law: Continuous<f64, f64> + ContinuousCDF<f64, f64> + Send + Sync {}
impl<L: Continuous<f64, f64> + ContinuousCDF<f64, f64> + Send + Sync> Law for L {}

/// The law of `origin + stretch X`.
pub(super) struct Uncut {
    law: Box<dyn Law>,
    /// A beta law's log constant and its two powers. statrs would find the constant anew for each of a matrix's
    /// many correlations.
    beta: Option<[f64; 3]>,
    origin: f64,
    stretch: f64,
    ln_stretch: f64,
}

impl Uncut {
    fn standard(&self, value: f64) -> f64 {
        (value - self.origin) / self.stretch
    }

    pub fn support(&self) -> (f64, f64) {
        (self.origin + self.stretch * self.law.min(), self.origin + self.stretch * self.law.max())
    }

    pub fn ln_density(&self, value: f64) -> f64 {
        let x = self.standard(value);
        let standard = match self.beta {
            Some([ln_constant, first, second]) if 0.0 < x && x < 1.0 => {
                ln_constant + first * x.ln() + second * (1.0 - x).ln()
            }
            _ => self.law.ln_pdf(x),
        };
        standard - self.ln_stretch
    }

    pub fn cdf(&self, value: f64) -> f64 {
        match self.standard(value) {
            far if far.abs() > LARGEST => f64::from(far > 0.0),
            near if near.abs() < 1.0 / LARGEST => self.law.cdf(0.0),
            standard => self.law.cdf(standard),
        }
    }
}
