//! Lists of choices, crossed into the models to compare.

use std::collections::BTreeMap;

use super::choices::{Choices, MarginChoices};
use super::file::Study;
use crate::error::suggestion;
use crate::model::copula::{Copula, Dynamics};
use crate::model::copula_garch::CopulaSpec;
use crate::model::margin::{Law, Margin, Mean};
use crate::model::prior::Overrides;
use crate::model::spec::ModelSpec;
use crate::{Error, Result, Returns};

pub(crate) const MOST_MODELS: usize = 20_000;

fn too_many() -> Error {
    Error::input(format!(
        "the lists cross into more than {MOST_MODELS} models. Shorten them, or choose fewer series with --columns"
    ))
}

/// Every way to choose one part for each series. Series without a list of their own all take the
/// same entry of the common one.
fn crossed<T: Copy>(common: &[T], default: T, own: &[&[T]]) -> Result<Vec<Vec<T>>> {
    let common =
        if common.is_empty() || own.iter().all(|list| !list.is_empty()) { &[default] } else { common };
    let mut rows: Vec<Vec<T>> = common.iter().map(|choice| vec![*choice; own.len()]).collect();
    for (series, list) in own.iter().enumerate().filter(|(_, list)| !list.is_empty()) {
        if rows.len() * list.len() > MOST_MODELS {
            return Err(too_many());
        }
        let with = |row: &Vec<T>, choice: T| [&row[..series], &[choice], &row[series + 1..]].concat();
        rows = rows.iter().flat_map(|row| list.iter().map(|choice| with(row, *choice))).collect();
    }
    Ok(rows)
}

impl Choices {
    /// With the regressors and the intercept that all margins have.
    pub(super) fn completed(&self, Margin { mean, variance, law }: Margin) -> Margin {
        Margin {
            mean: Mean {
                intercept: mean.intercept && !self.no_intercept,
                regressors: self.in_mean.len(),
                ..mean
            },
            variance: variance.with_regressors(self.in_variance.len()),
            law,
        }
    }

    fn margins(
        &self,
        series: &[String],
        by_series: &BTreeMap<String, MarginChoices>,
    ) -> Result<Vec<Vec<Margin>>> {
        let common = MarginChoices::default();
        let own: Vec<&MarginChoices> =
            series.iter().map(|name| by_series.get(name).unwrap_or(&common)).collect();
        let default = Margin::DEFAULT;
        let means =
            crossed(&self.mean, default.mean, &own.iter().map(|own| &own.mean[..]).collect::<Vec<_>>())?;
        let variances = crossed(
            &self.variance,
            default.variance,
            &own.iter().map(|own| &own.variance[..]).collect::<Vec<_>>(),
        )?;
        let laws = crossed(&self.law, default.law, &own.iter().map(|own| &own.law[..]).collect::<Vec<_>>())?;
        if means.len() * variances.len() * laws.len() > MOST_MODELS {
            return Err(too_many());
        }
        let counts = means.iter().flatten().map(|mean| (mean.regressors, self.in_mean.len()));
        let mut counts = counts
            .chain(variances.iter().flatten().map(|variance| (variance.regressors, self.in_variance.len())));
        if let Some((written, _)) = counts.find(|(written, named)| *written != 0 && written != named) {
            return Err(Error::input(format!(
                "+x{written} only counts regressors. Drop it, and name them with --in-mean or --in-variance"
            )));
        }
        let mut all = Vec::new();
        for means in &means {
            for variances in &variances {
                let margin = |laws: &[Law], i: usize| {
                    self.completed(Margin { mean: means[i], variance: variances[i], law: laws[i] })
                };
                all.extend(laws.iter().map(|laws| (0..series.len()).map(|i| margin(laws, i)).collect()));
            }
        }
        Ok(all)
    }

    pub(super) fn copulas(&self, size: usize) -> Result<Vec<Option<Copula>>> {
        if size > Copula::MOST_SERIES {
            return Err(Error::input(format!(
                "there are {size} series, and a copula joins at most {}. Choose some with --columns, or add --pairs",
                Copula::MOST_SERIES
            )));
        }
        match (size, self.copula.iter().find(|copula| !copula.exists_for(size))) {
            (1, None) if self.dynamics.iter().any(|dynamics| *dynamics != Dynamics::CONSTANT) => {
                Err(Error::input(
                    "a single series has no dependence to move. Drop --dynamics, or give two series",
                ))
            }
            (1, None) => Ok(vec![None]),
            (1, Some(_)) => {
                Err(Error::input("a single series has no copula. Drop --copula, or give two series"))
            }
            (_, Some(copula)) => Err(Error::input(format!(
                "the {copula} copula exists for two series only, and there are {size}. Choose two with --columns, or add --pairs"
            ))),
            (_, None) if self.copula.is_empty() => self.with_dynamics(&Copula::defaults(size), size),
            (_, None) => self.with_dynamics(&self.copula, size),
        }
    }

    /// Each copula with each of the dynamics that it allows. One that names its own keeps them.
    fn with_dynamics(&self, copulas: &[Copula], size: usize) -> Result<Vec<Option<Copula>>> {
        let crossed = |&copula: &Copula| {
            if copula.moves() || self.dynamics.is_empty() {
                return vec![copula];
            }
            let all = self.dynamics.iter().filter_map(|dynamics| copula.with_dynamics(*dynamics));
            all.filter(|copula| copula.exists_for(size)).collect()
        };
        let all: Vec<Copula> = copulas.iter().flat_map(crossed).collect();
        match self.dynamics.iter().find(|dynamics| **dynamics != Dynamics::CONSTANT) {
            Some(&dynamics) if !all.iter().any(Copula::moves) => Err(Error::input(format!(
                "--dynamics {dynamics} suits none of these copulas of {size} series. It takes {}{}. Change --copula or --dynamics",
                Copula::families_with(dynamics),
                if dynamics.is_multivariate() { "" } else { ", of two series or with --pairs" }
            ))),
            _ => Ok(all.into_iter().map(Some).collect()),
        }
    }
}

impl Study {
    /// The sets of series that are modelled together, as indices: all of them, or each pair.
    pub fn panels(&self, series: &[String]) -> Result<Vec<Vec<usize>>> {
        if let Some(unknown) = self.margins.keys().find(|name| !series.contains(name)) {
            return Err(Error::input(format!(
                "a margin is given for `{unknown}`, which is not among the series. {}",
                suggestion(unknown, series)
            )));
        }
        match (self.models.pairs, series.len()) {
            (false, size) => Ok(vec![(0..size).collect()]),
            (true, 1) => Err(Error::input("--pairs needs at least two series. Drop it, or give more")),
            (true, size) if size * (size - 1) / 2 > MOST_MODELS => Err(too_many()),
            (true, size) => {
                Ok(crate::model::prior::Correlation::pairs(size).map(|(a, b)| vec![a, b]).collect())
            }
        }
    }

    /// The distinct models of these series together.
    pub fn grid(&self, series: &[String]) -> Result<Vec<ModelSpec>> {
        let (choices, multivariate) = (&self.models, self.models.covariance_grid(series)?);
        let names_margins =
            choices.mean.len() + choices.variance.len() + choices.law.len() + self.margins.len() > 0;
        let has_copula_garch =
            multivariate.is_empty() || choices.copula.len() + choices.dynamics.len() > 0 || names_margins;
        if choices.no_intercept && !has_copula_garch {
            return Err(Error::input("the VAR of --covariance always has an intercept. Drop --no-intercept"));
        }
        if !multivariate.is_empty() && !choices.terms().is_empty() {
            return Err(Error::input(
                "the models of --covariance take no regressors. Drop them, or drop --in-mean and --in-variance",
            ));
        }
        let mut models = if has_copula_garch { self.copula_grid(series)? } else { Vec::new() };
        models.extend(multivariate.into_iter().map(ModelSpec::Covariance));
        let mut seen = std::collections::HashSet::new();
        models.retain(|model| seen.insert(model.id()));
        Ok(models)
    }

    /// Models that have all the study's margins and copulas among them.
    pub fn every_part(&self, series: &[String]) -> Result<Vec<ModelSpec>> {
        if self.is_search { Ok(self.space(series)?.covering().collect()) } else { self.grid(series) }
    }

    fn copula_grid(&self, series: &[String]) -> Result<Vec<ModelSpec>> {
        let (copulas, margins) =
            (self.models.copulas(series.len())?, self.models.margins(series, &self.margins)?);
        if margins.len() * copulas.len() > MOST_MODELS {
            return Err(too_many());
        }
        let with_copulas = |margins: Vec<Margin>| {
            copulas.iter().map(move |&copula| CopulaSpec { margins: margins.clone(), copula })
        };
        Ok(margins.into_iter().flat_map(with_copulas).map(ModelSpec::CopulaGarch).collect())
    }

    /// Refuses a prior whose key no model has, since a slip in it would silently leave the default.
    /// A key stays valid when flags narrow the study to a few of its models.
    pub fn check_prior_keys(&self, returns: &Returns) -> Result<()> {
        let mut known = indexmap::IndexSet::new();
        for study in [Some(self), self.as_written.as_deref()]
            .into_iter()
            .flatten()
            .filter(|_| !self.priors.own.is_empty())
        {
            for panel in self.panels(returns.names())?.iter().map(|series| returns.select(series)) {
                for model in study.every_part(panel.names()).unwrap_or_default() {
                    known.extend(
                        model
                            .prior(&panel.prefixes(), &Overrides::new().with_terms(&study.models.terms()))?
                            .scalars()
                            .flat_map(|scalar| scalar.keys.clone()),
                    );
                }
            }
        }
        self.priors.own.keys().find(|key| !known.contains(*key)).map_or(Ok(()), |key| {
            let advice = suggestion(key, &Vec::from_iter(known));
            Err(Error::input(format!(
                "[priors] has `{key}`, which is not a parameter of any of these models. {advice}"
            )))
        })
    }

    /// For the commands that take one model.
    pub fn single_model(&self, series: &[String]) -> Result<ModelSpec> {
        let mut models = self.grid(series)?;
        if self.panels(series)?.len() > 1 || models.len() > 1 {
            return Err(Error::input(format!(
                "this command takes one model, and the settings name {}. Give one --copula or one --covariance, and one value in each list",
                if self.models.pairs { "every pair".into() } else { models.len().to_string() }
            )));
        }
        Ok(models.remove(0))
    }
}
