//! What speaks for or against trusting a ranking's winner.

use indexmap::IndexMap;
use serde::Serialize;

/// Empty until `scrutinise` fills it.
#[derive(Default)]
pub(crate) struct Findings {
    pub checks: IndexMap<Aspect, Check>,
}

/// What a check looks at.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Aspect {
    Autocorrelation,
    Arch,
    MarginFit,
    CopulaFit,
    TailAsymmetry,
    ConstantDependence,
}

impl Aspect {
    /// The name in JSON.
    pub fn key(self) -> &'static str {
        match self {
            Self::Autocorrelation => "autocorrelation",
            Self::Arch => "arch",
            Self::MarginFit => "margin_fit",
            Self::CopulaFit => "copula_fit",
            Self::TailAsymmetry => "tail_asymmetry",
            Self::ConstantDependence => "constant_dependence",
        }
    }
}

/// A test of one aspect of the best model, which allows for its fitted parameters.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Check {
    /// The least p-value of the parts, corrected for their number.
    pub p_value: f64,
    /// Whether it is below 0.01 divided by the number of checks.
    pub fails: bool,
    /// One for each series, or for each pair.
    pub parts: Vec<CheckPart>,
}

/// A [`Check`] of one series or of one pair.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct CheckPart {
    /// Their names.
    pub series: Vec<String>,
    /// It is chi-squared if the model is true.
    pub statistic: f64,
    /// Not corrected for the other parts.
    pub p_value: f64,
}

impl Check {
    /// The names of the series with the least p-value.
    pub(crate) fn worst_series(&self) -> &[String] {
        let worst = self.parts.iter().min_by(|a, b| a.p_value.total_cmp(&b.p_value));
        worst.map_or(&[], |part| &part.series)
    }
}
