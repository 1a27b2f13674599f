//! Classical fits to one window after another. Each margin is fitted once for all the models that
//! have it, and every search starts from the last window's peak.

use std::collections::HashMap;
use std::rc::Rc;

use super::plan::Plan;
use crate::math::optimise::Peak;
use crate::model::classical::{CopulaFit, Likelihood, MarginFit};
use crate::model::copula::Copula;
use crate::model::copula_garch::CopulaSpec;
use crate::model::covariance::{CovarianceFit, CovarianceModel, CovarianceSpec};
use crate::model::margin::{Margin, Series};
use crate::model::prior::Overrides;
use crate::model::spec::ModelSpec;
use crate::risk::baseline::FilteredHistory;
use crate::risk::{MarginOutlook, Outlook, Predictive};
use crate::study::suitability;
use crate::{Result, Returns};

/// An estimate, with the reason to distrust it if there is one.
pub(super) struct Fitted<T> {
    pub value: T,
    pub warning: Option<String>,
}

impl<T> Fitted<T> {
    fn by_search(value: T, converged: bool) -> Self {
        Self {
            value,
            warning: (!converged).then(|| "the search has not converged. Try a longer --window".into()),
        }
    }

    pub fn map<U>(self, convert: impl FnOnce(T) -> U) -> Fitted<U> {
        Fitted { value: convert(self.value), warning: self.warning }
    }
}

/// The series, its margin, and the number of returns that only serve as lags.
type MarginKey = (usize, Margin, usize);

/// Where the latest searches ended. Copulas and covariances go by their model's id.
#[derive(Default)]
pub(super) struct WarmStarts {
    margins: HashMap<MarginKey, Peak>,
    copulas: HashMap<String, Peak>,
    covariances: HashMap<String, CovarianceFit>,
}

/// The fits to one window.
pub(super) struct Refit<'a> {
    plan: &'a Plan,
    window: &'a Returns,
    starts: &'a mut WarmStarts,
    suitability: HashMap<usize, Result<()>>,
    margins: HashMap<MarginKey, Result<Rc<MarginFit>>>,
    covariances: HashMap<String, Result<(Outlook, bool)>>,
}

impl<'a> Refit<'a> {
    pub fn new(plan: &'a Plan, window: &'a Returns, starts: &'a mut WarmStarts) -> Self {
        let (suitability, margins, covariances) = Default::default();
        Self { plan, window, starts, suitability, margins, covariances }
    }

    /// A window can be degenerate, as under a peg, where the whole sample is not.
    fn check(&mut self, conditioning: usize) -> Result<()> {
        self.suitability
            .entry(conditioning)
            .or_insert_with(|| suitability::check(self.window, conditioning))
            .clone()
    }

    fn margin(&mut self, key @ (series, margin, conditioning): MarginKey) -> Result<Rc<MarginFit>> {
        self.check(conditioning)?;
        let fit = || {
            let data = Series::new(self.window.series(series), conditioning);
            let start = self.starts.margins.remove(&key);
            let fit =
                MarginFit::new(margin, data, Likelihood::Conditional, self.plan.tail_share, start.as_ref())
                    .map_err(|error| error.within(format_args!("`{}`", self.window.names()[series])))?;
            self.starts.margins.insert(key, fit.peak.clone());
            Ok(Rc::new(fit))
        };
        self.margins.entry(key).or_insert_with(fit).clone()
    }

    pub fn model(&mut self, spec: &ModelSpec) -> Result<Fitted<Predictive>> {
        let conditioning = self.plan.conditioning.unwrap_or(spec.return_lags());
        match spec {
            ModelSpec::CopulaGarch(spec) => self.copula_garch(spec, conditioning),
            ModelSpec::Covariance(spec) => self.covariance(spec, conditioning),
        }
    }

    fn copula_garch(&mut self, spec: &CopulaSpec, conditioning: usize) -> Result<Fitted<Predictive>> {
        let fit_margin = |(series, margin): (usize, &Margin)| self.margin((series, *margin, conditioning));
        let fits: Vec<Rc<MarginFit>> =
            spec.margins.iter().enumerate().map(fit_margin).collect::<Result<_>>()?;
        let (copula, mut parameters) = (spec.copula.unwrap_or(Copula::INDEPENDENCE), Vec::new());
        let mut converged = fits.iter().all(|fit| fit.converged());
        if !copula.is_independence() {
            let (id, margins) = (spec.id(), fits.iter().map(Rc::as_ref).collect::<Vec<&MarginFit>>());
            let fit = CopulaFit::new(copula, &margins, self.starts.copulas.remove(&id).as_ref())?;
            converged &= fit.peak.converged;
            parameters = fit.parameters;
            self.starts.copulas.insert(id, fit.peak);
        }
        let margins =
            fits.iter().map(|fit| MarginOutlook::new(fit.filter.clone(), fit.extreme.clone())).collect();
        Ok(Fitted::by_search(
            Predictive::of_estimate(Outlook::CopulaGarch { margins, copula, parameters }),
            converged,
        ))
    }

    pub fn covariance(&mut self, spec: &CovarianceSpec, conditioning: usize) -> Result<Fitted<Predictive>> {
        self.check(conditioning)?;
        // Where a series' own GARCH has two peaks, the last window's is not to be trusted alone.
        let has_rival = (0..self.window.names().len())
            .filter(|&series| {
                self.margin((series, FilteredHistory::MARGIN, 0)).is_ok_and(|fit| fit.has_rival)
            })
            .count()
            > 0;
        let key = format!("{} {conditioning}", spec.id());
        let fit = |key: &String| {
            let model = CovarianceModel::new(spec, self.window, conditioning, &Overrides::new())?;
            let start = self.starts.covariances.remove(key);
            let mut fit = CovarianceFit::new(&model, start.as_ref())?;
            if has_rival && start.is_some() {
                let cold = CovarianceFit::new(&model, None)?;
                fit = if cold.log_likelihood() > fit.log_likelihood() { cold } else { fit };
            }
            let found = (
                Outlook::Covariance { forecast: model.forecast(fit.point()), is_normal: true },
                fit.converged(),
            );
            self.starts.covariances.insert(key.clone(), fit);
            Ok(found)
        };
        let (outlook, converged) = self.covariances.entry(key).or_insert_with_key(fit).clone()?;
        Ok(Fitted::by_search(Predictive::of_estimate(outlook), converged))
    }

    pub fn filtered_history(&mut self) -> Result<Fitted<FilteredHistory>> {
        let fits =
            (0..self.window.names().len()).map(|series| self.margin((series, FilteredHistory::MARGIN, 0)));
        let fits: Vec<Rc<MarginFit>> = fits.collect::<Result<_>>()?;
        let filters = fits.iter().map(|fit| fit.filter.clone()).collect();
        Ok(Fitted::by_search(FilteredHistory { filters }, fits.iter().all(|fit| fit.converged())))
    }
}
