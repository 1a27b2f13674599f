//! The lists of choices that name models.

use serde::Deserialize;

use super::covariance_choices::{Covariance, Switch};
use super::lists::one_or_more;
use crate::data::{ByEquation, Term};
use crate::model::copula::{Copula, Dynamics};
use crate::model::margin::{ExtremeValueLaw, Law, Mean, Variance};
use crate::model::spec::ModelSpec;
use crate::{Error, Result};

/// The `[models]` table of a study file. An empty list stands for the default.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Choices {
    #[serde(deserialize_with = "one_or_more")]
    pub mean: Vec<Mean>,
    #[serde(deserialize_with = "one_or_more")]
    pub variance: Vec<Variance>,
    #[serde(deserialize_with = "one_or_more")]
    pub law: Vec<Law>,
    #[serde(deserialize_with = "one_or_more")]
    pub copula: Vec<Copula>,
    #[serde(deserialize_with = "one_or_more")]
    pub dynamics: Vec<Dynamics>,
    #[serde(deserialize_with = "one_or_more")]
    pub covariance: Vec<Covariance>,
    /// Ways to group the series, each as `a,b/c,d`.
    #[serde(deserialize_with = "one_or_more")]
    pub groups: Vec<String>,
    pub separate: Switch,
    pub approximate: Switch,
    pub no_intercept: bool,
    /// Every pair of series in turn, in place of all together.
    pub pairs: bool,
    /// The number of first returns that only serve as lags, if more than the models need.
    pub condition_on: Option<usize>,
    pub tail_share: Option<f64>,
    /// Regressors, which every margin takes.
    #[serde(deserialize_with = "one_or_more", alias = "in-mean")]
    pub in_mean: Vec<Term>,
    #[serde(deserialize_with = "one_or_more", alias = "in-variance")]
    pub in_variance: Vec<Term>,
    /// The first days, on which the lags of those reach before the data.
    #[serde(skip)]
    pub unknown_days: usize,
}

/// A `[margins.NAME]` table. An empty list leaves that part as `[models]` has it.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct MarginChoices {
    #[serde(deserialize_with = "one_or_more")]
    pub mean: Vec<Mean>,
    #[serde(deserialize_with = "one_or_more")]
    pub variance: Vec<Variance>,
    #[serde(deserialize_with = "one_or_more")]
    pub law: Vec<Law>,
}

impl Choices {
    pub fn terms(&self) -> ByEquation<Term> {
        ByEquation { in_mean: self.in_mean.clone(), in_variance: self.in_variance.clone() }
    }

    pub fn tail_share(&self) -> Result<f64> {
        match self.tail_share.unwrap_or(ExtremeValueLaw::DEFAULT_TAIL_SHARE) {
            share if share > 0.0 && share <= 0.4 => Ok(share),
            share => {
                Err(Error::input(format!("--tail-share is {share}. Give a share above 0 and up to 0.4")))
            }
        }
    }

    /// How many returns the models are all conditioned on, so that they explain the same days.
    pub fn conditioning<'a>(&self, models: impl IntoIterator<Item = &'a ModelSpec>) -> Result<usize> {
        let needed = models.into_iter().map(ModelSpec::return_lags).fold(self.unknown_days, usize::max);
        match self.condition_on {
            Some(asked) if asked < needed => Err(Error::input(format!(
                "--condition-on is {asked}, and the models need {needed} lags. Raise it"
            ))),
            asked => Ok(asked.unwrap_or(needed)),
        }
    }
}
