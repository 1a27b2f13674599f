//! A copula-GARCH model by name, before it meets any returns.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::state::CopulaGarchState;
use crate::control::Observer;
use crate::data::Regressors;
use crate::math::random::Generator;
use crate::model::copula::{Copula, CopulaState};
use crate::model::margin::{Margin, MarginState};
use crate::model::prior::{Overrides, Prior, Scope};
use crate::{Error, Result};

/// Which margins and which copula. A single series has no copula.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct CopulaSpec {
    pub margins: Vec<Margin>,
    pub copula: Option<Copula>,
}

impl CopulaSpec {
    /// `ar1-garch-t-gumbel180`. Margins that differ are listed, joined by `_`.
    pub fn id(&self) -> String {
        let are_alike = self.margins.iter().all(|margin| *margin == self.margins[0]);
        let margins: Vec<String> =
            self.margins.iter().take(if are_alike { 1 } else { usize::MAX }).map(Margin::to_string).collect();
        self.copula.iter().fold(margins.join("_"), |id, copula| format!("{id}-{copula}"))
    }

    /// The inverse of `id`, for `size` series.
    pub fn parse(id: &str, size: usize) -> Result<Self> {
        let (margins, copula) = match id.rsplit_once('-') {
            Some((margins, copula)) if size > 1 => (margins, Some(copula.parse::<Copula>()?)),
            _ => (id, None),
        };
        let margins: Vec<Margin> = margins.split('_').map(str::parse).collect::<Result<_>>()?;
        let margins = if margins.len() == 1 { vec![margins[0]; size] } else { margins };
        if margins.len() != size
            || size > Copula::MOST_SERIES
            || copula.is_some_and(|copula| !copula.exists_for(size))
        {
            return Err(Error::input(format!(
                "`{id}` is no model of {size} series. Choose another, or other series"
            )));
        }
        Ok(Self { margins, copula })
    }

    /// Whether it has EVT margins or a local copula, which have no joint likelihood.
    pub fn is_fitted_in_steps(&self) -> bool {
        self.margins.iter().any(|margin| margin.law.has_fitted_tails())
            || self.copula.is_some_and(|copula| copula.locality.is_some())
    }

    pub fn has_moving_copula(&self) -> bool {
        self.copula.is_some_and(|copula| copula.moves())
    }

    /// How many returns the model needs as lags.
    pub fn return_lags(&self) -> usize {
        self.margins.iter().map(|margin| margin.mean.return_lags()).max().unwrap_or(0)
    }

    /// Each margin with the place of its parameters. The copula's come after them all.
    pub fn margin_spans(&self) -> impl Iterator<Item = (Margin, Range<usize>)> {
        self.margins.iter().scan(0, |end, margin| {
            let start = std::mem::replace(end, *end + margin.dimension());
            Some((*margin, start..*end))
        })
    }

    pub fn copula_start(&self) -> usize {
        self.margins.iter().map(Margin::dimension).sum()
    }

    /// `prefixes` are the series' names as [`Returns::prefixes`](crate::Returns::prefixes) gives them.
    pub fn prior(&self, prefixes: &[String], overrides: &Overrides) -> Result<Prior> {
        let mut prior = Prior::default();
        for (series, (margin, prefix)) in self.margins.iter().zip(prefixes).enumerate() {
            let scope = Scope { unit: overrides.unit(series), ..Scope::of(prefix, overrides) };
            prior.for_series(series, |prior| margin.extend_prior(&scope, prior))?;
        }
        self.copula.map_or(Ok(()), |copula| copula.extend_prior(overrides, prefixes, &mut prior))?;
        Ok(prior)
    }

    /// The copula before the first day, given all the model's parameters.
    pub(super) fn copula_state(&self, parameters: &[f64]) -> CopulaState {
        self.copula
            .unwrap_or(Copula::INDEPENDENCE)
            .start(&parameters[self.copula_start()..], self.margins.len())
    }

    /// Returns from the model, after a burn-in that forgets the margins' start.
    pub fn simulate(
        &self,
        parameters: &[f64],
        regressors: &Regressors,
        days: usize,
        rng: &mut Generator,
        observer: &dyn Observer,
    ) -> Result<Vec<Vec<f64>>> {
        const BURN_IN: usize = 2000;
        let margins = self.margin_spans().map(|(margin, span)| {
            MarginState::without_history(margin, &parameters[span], regressors, (BURN_IN, days))
        });
        let state = CopulaGarchState { margins: margins.collect(), copula: self.copula_state(parameters) };
        let mut columns = state.simulate_days(BURN_IN, days, rng, observer)?;
        columns.iter_mut().for_each(|column| drop(column.drain(..BURN_IN)));
        Ok(columns)
    }
}
