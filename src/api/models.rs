//! Which models a request is about.

use std::path::PathBuf;
use std::str::FromStr;

use super::context::Call;
use super::data::{Data, either};
use super::guard::Guard;
use crate::data::Loaded;
use crate::model::margin::Margin;
use crate::study::choices::MarginChoices;
use crate::study::covariance_choices::Switch;
use crate::study::file::Study;
use crate::{Error, Result};

/// Lists of names that cross into a grid of models, as `docs/models.md` has them. An empty list leaves
/// that choice to the study file, or to the default.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Models {
    /// A TOML file with any of a request's settings, and priors. The request overrides it.
    pub study: Option<PathBuf>,
    /// Such as `const` or `arma1.1`.
    pub mean: Vec<String>,
    /// Such as `garch` or `gjr`.
    pub variance: Vec<String>,
    /// Such as `normal` or `sstd`.
    pub law: Vec<String>,
    /// Such as `t`, `gumbel180` or `t+dcc`.
    pub copula: Vec<String>,
    /// Such as `constant`, `dcc` or `switching`. Each is crossed with the copulas that allow it.
    pub dynamics: Vec<String>,
    /// Such as `dcc` or `msf-sbekk`. Beside a copula, both kinds of model are compared.
    pub covariance: Vec<String>,
    /// Ways to group the series, each as `a,b/c,d` or `each`.
    pub groups: Vec<String>,
    /// Give each group an independent model of its own.
    pub separate: Option<Switch>,
    /// Fix the VAR and the long-run covariance by least squares.
    pub approximate: Option<Switch>,
    /// Series with margins of their own, such as `("PLN", "ar1-gjr-sstd")`.
    pub margin: Vec<(String, String)>,
    /// Leave `mu` out of every mean.
    pub no_intercept: bool,
    /// Model every pair of series in turn.
    pub pairs: bool,
    /// How many first returns only serve as lags, if more than the models need.
    pub condition_on: Option<usize>,
    /// The share of the days in each EVT tail.
    pub tail_share: Option<f64>,
    /// Regressors of every margin's mean, by column. `a:1` is yesterday's `a`.
    pub in_mean: Vec<String>,
    /// Regressors of every margin's variance.
    pub in_variance: Vec<String>,
    /// A file in which their columns are sought before the data's own.
    pub regressors: Option<PathBuf>,
}

pub(super) fn parsed<T: FromStr<Err = Error>>(flag: &str, names: &[String]) -> Result<Vec<T>> {
    names.iter().map(|name| name.parse().map_err(|error: Error| error.within(flag))).collect()
}

/// Puts a request's list in place of the study's, for all series.
fn replace<'a, T: 'a>(list: Vec<T>, common: &mut Vec<T>, own: impl Iterator<Item = &'a mut Vec<T>>) {
    if !list.is_empty() {
        *common = list;
        own.for_each(Vec::clear);
    }
}

impl Models {
    /// The study file, if any, with these settings laid over it.
    pub(super) fn study(&self) -> Result<Study> {
        let written = self.study.as_deref().map(Study::read).transpose()?.unwrap_or_default();
        let mut study = Study { as_written: Some(Box::new(written.clone())), ..written };
        let (models, margins) = (&mut study.models, &mut study.margins);
        replace(
            parsed("--mean", &self.mean)?,
            &mut models.mean,
            margins.values_mut().map(|own| &mut own.mean),
        );
        let variances = margins.values_mut().map(|own| &mut own.variance);
        replace(parsed("--variance", &self.variance)?, &mut models.variance, variances);
        replace(parsed("--law", &self.law)?, &mut models.law, margins.values_mut().map(|own| &mut own.law));
        replace(parsed("--copula", &self.copula)?, &mut models.copula, std::iter::empty());
        replace(parsed("--dynamics", &self.dynamics)?, &mut models.dynamics, std::iter::empty());
        replace(parsed("--covariance", &self.covariance)?, &mut models.covariance, std::iter::empty());
        for (series, margin) in &self.margin {
            let Margin { mean, variance, law } =
                margin.parse().map_err(|error: Error| error.within("--margin"))?;
            margins.insert(
                series.clone(),
                MarginChoices { mean: vec![mean], variance: vec![variance], law: vec![law] },
            );
        }
        models.separate = self.separate.unwrap_or(models.separate);
        models.approximate = self.approximate.unwrap_or(models.approximate);
        models.groups = either(&self.groups, std::mem::take(&mut models.groups));
        if !self.groups.is_empty() {
            models.check_groups_are_used()?;
        }
        models.no_intercept |= self.no_intercept;
        models.pairs |= self.pairs;
        models.condition_on = self.condition_on.or(models.condition_on);
        models.tail_share = self.tail_share.or(models.tail_share);
        replace(parsed("--in-mean", &self.in_mean)?, &mut models.in_mean, std::iter::empty());
        replace(parsed("--in-variance", &self.in_variance)?, &mut models.in_variance, std::iter::empty());
        study.data.terms = models.terms();
        study.data.regressors = self.regressors.clone().or(study.data.regressors);
        if study.data.regressors.is_some() && study.data.terms.is_empty() {
            return Err(Error::input(
                "--regressors only gives a file. Name its columns with --in-mean or --in-variance",
            ));
        }
        Ok(study)
    }

    /// Of the files that `study` came from and names.
    pub(super) fn guard(&self, study: &Study) -> Guard {
        Guard {
            inputs: self
                .study
                .iter()
                .chain(&study.data.files)
                .chain(&study.data.regressors)
                .cloned()
                .collect(),
        }
    }

    /// The study, its data read, and the guard of those files.
    pub(super) fn with_data(&self, data: &Data, call: &Call) -> Result<(Study, Loaded, Guard)> {
        let mut study = self.study()?;
        study.data = data.over(study.data);
        let (loaded, guard) = (data.read(&study.data, call)?.0, self.guard(&study));
        study.models.unknown_days = loaded.returns.regressors().unknown_days;
        Ok((study, loaded, guard))
    }
}
