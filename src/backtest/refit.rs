//! Classical fits to one window after another. Each margin is fitted once for all the models that
//! have it, and every search starts from the last window's peak.

use std::collections::HashMap;
use std::sync::Arc;

use super::plan::Plan;
use crate::control::Observer;
use crate::fit::{CopulaFit, JointFit, Likelihood, MarginFit, TwoStep, WarmStart};
use crate::math::optimise::Peak;
use crate::mcmc::interruption::unless_interrupted;
use crate::model::State;
use crate::model::copula_garch::CopulaSpec;
use crate::model::margin::{Margin, Series};
use crate::model::prior::Overrides;
use crate::model::spec::ModelSpec;
use crate::risk::Predictive;
use crate::risk::baseline::FilteredHistory;
use crate::study::suitability;
use crate::{Result, Returns};

/// An estimate, with the reason to distrust it if there is one.
#[derive(Clone)]
pub(super) struct Fitted<T> {
    pub value: T,
    pub warning: Option<String>,
    pub is_on_bound: bool,
}

impl<T> Fitted<T> {
    fn by_search(value: T, converged: bool, is_on_bound: bool) -> Self {
        Self {
            value,
            is_on_bound,
            warning: (!converged).then(|| "the search has not converged. Try a longer --window".into()),
        }
    }

    pub fn map<U>(self, convert: impl FnOnce(T) -> U) -> Fitted<U> {
        Fitted { value: convert(self.value), warning: self.warning, is_on_bound: self.is_on_bound }
    }
}

/// The series, its margin, and the number of returns that only serve as lags.
type MarginKey = (usize, Margin, usize);

/// Where the latest searches ended. Copulas and joint fits go by their model's id.
#[derive(Default)]
pub(super) struct WarmStarts {
    margins: HashMap<MarginKey, WarmStart>,
    copulas: HashMap<String, Peak>,
    joint: HashMap<String, JointFit>,
}

/// A model after the window.
type Estimated = Fitted<Box<dyn State>>;

/// The fits to one window. After an interruption it must be dropped, with its warm starts.
pub(super) struct Refit<'a> {
    plan: &'a Plan,
    window: &'a Returns,
    starts: &'a mut WarmStarts,
    observer: &'a dyn Observer,
    suitability: HashMap<usize, Result<()>>,
    margins: HashMap<MarginKey, Result<Arc<MarginFit>>>,
    joint: HashMap<String, Result<Estimated>>,
}

impl<'a> Refit<'a> {
    pub fn new(
        plan: &'a Plan,
        window: &'a Returns,
        starts: &'a mut WarmStarts,
        observer: &'a dyn Observer,
    ) -> Self {
        let (suitability, margins, joint) = Default::default();
        Self { plan, window, starts, observer, suitability, margins, joint }
    }

    /// A window can be degenerate, as under a peg, where the whole sample is not.
    fn check(&mut self, conditioning: usize) -> Result<()> {
        self.suitability
            .entry(conditioning)
            .or_insert_with(|| suitability::check(self.window, conditioning))
            .clone()
    }

    fn margin(&mut self, key @ (series, margin, conditioning): MarginKey) -> Result<Arc<MarginFit>> {
        self.check(conditioning)?;
        let fit = || {
            let data = Series::of(self.window, series, conditioning);
            let start = self.starts.margins.remove(&key);
            let fit = MarginFit::new(
                margin,
                data,
                Likelihood::Conditional,
                self.plan.tail_share,
                start.as_ref(),
                self.observer,
            )
            .map_err(|error| error.within(format_args!("`{}`", self.window.names()[series])))?;
            self.starts.margins.insert(key, fit.warm_start(self.plan.refit_every));
            Ok(Arc::new(fit))
        };
        self.margins.entry(key).or_insert_with(fit).clone()
    }

    /// The first `conditioning` returns of the window only serve as lags.
    pub fn model(&mut self, spec: &ModelSpec, conditioning: usize) -> Result<Fitted<Predictive>> {
        let estimated = match spec.as_copula_garch() {
            Some(spec) => self.in_steps(spec, conditioning)?,
            None => self.jointly(spec, conditioning)?,
        };
        Ok(estimated.map(Predictive::of_estimate))
    }

    fn in_steps(&mut self, spec: &CopulaSpec, conditioning: usize) -> Result<Estimated> {
        let fit_margin = |(series, margin): (usize, &Margin)| self.margin((series, *margin, conditioning));
        let margins = spec.margins.iter().enumerate().map(fit_margin).collect::<Result<_>>()?;
        let mut steps = TwoStep { margins, copula: None };
        if let Some(copula) = spec.copula.filter(|copula| !copula.is_independence()) {
            let (id, margins) =
                (spec.id(), steps.margins.iter().map(Arc::as_ref).collect::<Vec<&MarginFit>>());
            let fit =
                CopulaFit::new(copula, &margins, self.starts.copulas.remove(&id).as_ref(), self.observer)?;
            self.starts.copulas.insert(id, fit.peak.clone());
            steps.copula = Some(fit);
        }
        Ok(Fitted::by_search(steps.state(), steps.converged(), steps.is_on_bound()))
    }

    fn jointly(&mut self, spec: &ModelSpec, conditioning: usize) -> Result<Estimated> {
        self.check(conditioning)?;
        // Where a series' own GARCH has two peaks, the last window's is not to be trusted alone.
        let mut has_rival = false;
        for series in 0..self.window.names().len() {
            let own = unless_interrupted(self.margin((series, FilteredHistory::MARGIN, 0)))?;
            has_rival |= own.is_ok_and(|fit| fit.has_rival);
        }
        let fit = |key: &String| {
            let model = spec.bind(self.window, conditioning, &Overrides::new())?;
            let start = self.starts.joint.remove(key);
            let mut fit = JointFit::new(model.as_ref(), start.as_ref(), self.observer)?;
            if has_rival && start.is_some() {
                let cold = JointFit::new(model.as_ref(), None, self.observer)?;
                fit = if cold.peak.value > fit.peak.value { cold } else { fit };
            }
            let is_on_bound = fit.is_on_bound(model.as_ref())?;
            let found = Fitted::by_search(model.state(&fit.peak.point), fit.peak.converged, is_on_bound);
            self.starts.joint.insert(key.clone(), fit);
            Ok(found)
        };
        self.joint.entry(format!("{} {conditioning}", spec.id())).or_insert_with_key(fit).clone()
    }

    pub fn filtered_history(&mut self) -> Result<Fitted<FilteredHistory>> {
        let fits =
            (0..self.window.names().len()).map(|series| self.margin((series, FilteredHistory::MARGIN, 0)));
        let fits: Vec<Arc<MarginFit>> = fits.collect::<Result<_>>()?;
        let margins = fits.iter().map(|fit| fit.filtered().clone()).collect();
        let (converged, is_on_bound) =
            (fits.iter().all(|fit| fit.converged()), fits.iter().any(|fit| fit.is_on_bound));
        Ok(Fitted::by_search(FilteredHistory { margins }, converged, is_on_bound))
    }
}
