//! What speaks for or against trusting a ranking's winner.

use indexmap::IndexMap;
use serde::Serialize;

use crate::Estimate;

/// Empty until `scrutinise` fills it.
#[derive(Default)]
pub(crate) struct Findings {
    pub checks: IndexMap<Aspect, Check>,
    pub prior_sensitivity: Option<PriorSensitivity>,
    /// By model, in a ranking under other priors than were sampled.
    pub reweighted: IndexMap<String, Reweighted>,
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

/// What priors three times as wide or as narrow would do, each changed alone.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct PriorSensitivity {
    /// Those under which another model would win.
    pub changes: Vec<PriorChange>,
    /// Those for which the draws of the winner, or of a close rival, cannot be reweighted.
    pub unjudged: Vec<PriorChange>,
}

/// One prior, made wider or narrower.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct PriorChange {
    /// Its key in `[priors]`.
    pub prior: String,
    /// Which way it was changed.
    pub width: Width,
    /// The id of the model that would win, if that is known.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub winner: Option<String>,
}

/// The way in which a prior is changed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Width {
    /// Three times as wide.
    Wider,
    /// A third as wide.
    Narrower,
}

/// What it took to bring one model's draws to other priors.
#[derive(Debug, Clone, Copy, Serialize)]
#[non_exhaustive]
pub struct Reweighted {
    /// From the priors that were sampled to the new ones.
    pub log_evidence_change: Estimate,
    /// How many equal weights would be as good.
    pub effective_draws: f64,
    /// Of the largest weights. It is NaN if they are equal.
    pub pareto_shape: f64,
}
