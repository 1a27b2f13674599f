//! Estimates with their errors, the constraints that bind them, and what is derived from them.

use super::derived::{DerivedEstimate, FittedPersistence};
use super::outcome::{Constraint, Fit, FittedParameter};
use super::sandwich::covariances;
use super::search::is_on_bound;
use super::stage::Stage;
use crate::Result;
use crate::control::Observer;
use crate::mcmc::interruption::interruptible;
use crate::model::copula::Dependence;
use crate::model::prior::{Bound, Prior};

/// A function of the parameters, or of their coordinates.
type Quantities<'a> = &'a dyn Fn(&[f64]) -> Vec<f64>;

/// Whether a coordinate is on a bound, given the function that it maximises.
type BoundTest<'a> = &'a dyn Fn(&mut dyn FnMut(&[f64]) -> f64, usize) -> bool;

pub(super) struct Estimates {
    /// One for each coordinate: it is held where it is.
    on_bound: Vec<bool>,
    /// The parameters, and then what is derived from them.
    values: Vec<DerivedEstimate>,
}

impl Estimates {
    /// The `quantities` at `point`.
    pub fn new(
        stages: &mut [Stage],
        point: &[f64],
        is_held: BoundTest,
        quantities: Quantities,
        observer: &dyn Observer,
    ) -> Result<Self> {
        let mut on_bound = vec![false; point.len()];
        let covariances = interruptible(observer, |stop| {
            for stage in stages.iter_mut().filter(|stage| !stage.is_inside) {
                let mut total = |point: &[f64]| stop.or(|| (stage.total)(point));
                for coordinate in stage.coordinates.clone() {
                    on_bound[coordinate] = is_held(&mut total, coordinate);
                }
            }
            Ok(covariances(stages, point, &on_bound, quantities, stop))
        })?;
        let with_errors = |(i, estimate): (usize, f64)| {
            let (se, robust_se) = covariances.as_ref().map_or((f64::NAN, f64::NAN), |all| {
                (all.hessian[(i, i)].sqrt(), all.sandwich[(i, i)].sqrt())
            });
            DerivedEstimate { estimate, se, robust_se }
        };
        Ok(Self { on_bound, values: quantities(point).into_iter().enumerate().map(with_errors).collect() })
    }

    /// A model's parameters, and what `derived` makes of them.
    pub fn of_model(
        prior: &Prior,
        stages: &mut [Stage],
        point: &[f64],
        derived: Quantities,
        observer: &dyn Observer,
    ) -> Result<Self> {
        let quantities = |point: &[f64]| {
            let mut values = prior.constrain(point).0;
            values.extend(derived(&values));
            values
        };
        Self::new(
            stages,
            point,
            &|total, coordinate| is_on_bound(total, point, prior, coordinate),
            &quantities,
            observer,
        )
    }

    /// These of the margins, with those of a copula whose parameters begin at `first`.
    pub fn with_copula(mut self, copula: &Self, first: usize) -> Self {
        let (end, measures) = (self.on_bound.len(), self.values.len() - Dependence::NAMES.len());
        self.on_bound[first..].copy_from_slice(&copula.on_bound[first..]);
        self.values[first..end].copy_from_slice(&copula.values[first..end]);
        self.values[measures..].copy_from_slice(&copula.values[measures..]);
        self
    }

    /// A parameter on a bound has errors only if that ties it to another, which is free.
    pub fn parameter(&self, place: usize, bound: Option<&Bound>) -> FittedParameter {
        let (DerivedEstimate { estimate, se, robust_se }, on_bound) =
            (self.values[place], self.on_bound[place]);
        let can_move = bound.is_some_and(|bound| bound.members.iter().any(|&other| !self.on_bound[other]));
        let [se, robust_se] = if on_bound && !can_move { [f64::NAN; 2] } else { [se, robust_se] };
        FittedParameter { estimate, se, robust_se, on_bound }
    }

    /// Enters the parameters and their constraints in a fit.
    pub fn name_parameters(&self, prior: &Prior, point: &[f64], fit: &mut Fit) {
        let names = prior.names();
        for (place, name) in names.iter().enumerate() {
            let bound = self.on_bound[place].then(|| prior.bound_at(point, place)).flatten();
            fit.parameters.insert(name.clone(), self.parameter(place, bound.as_ref()));
            fit.constraints.extend(bound.map(|Bound { equation, members }| Constraint {
                equation,
                parameters: members.into_iter().map(|member| names[member].clone()).collect(),
            }));
        }
    }

    /// Enters the values of `derived::values` in a fit of these series.
    pub fn name_derived(&self, prior: &Prior, series: &[String], fit: &mut Fit) {
        // A quantity that a bound holds still is not thereby known exactly.
        let unless_held = |derived: DerivedEstimate, owner: Option<usize>| {
            let has_bound =
                prior.roles().iter().zip(&self.on_bound).any(|(role, is)| *is && role.series == owner);
            let is_held = has_bound && derived.se < 1e-6;
            if is_held { DerivedEstimate { se: f64::NAN, robust_se: f64::NAN, ..derived } } else { derived }
        };
        let (long_runs, measures) = self.values[self.on_bound.len()..].split_at(2 * series.len());
        for (index, own) in long_runs.chunks(2).enumerate().filter(|(_, own)| !own[0].estimate.is_nan()) {
            fit.persistence.insert(
                series[index].clone(),
                FittedPersistence::new(unless_held(own[0], Some(index)), own[1]),
            );
        }
        let named = Dependence::NAMES
            .iter()
            .zip(measures)
            .map(|(name, own)| (name.to_string(), unless_held(*own, None)));
        fit.dependence = (!measures.is_empty()).then(|| named.collect());
    }
}
