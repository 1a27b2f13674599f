//! Posteriors and model probabilities from one window, and the forecasts of their mixture.

use super::attempt::Attempt;
use super::bayesian_plan::Bayesian;
use super::plan::Plan;
use crate::control::Observer;
use crate::evidence::probabilities::posterior_probabilities;
use crate::evidence::{Context, Estimate};
use crate::math::random::stream;
use crate::mcmc::interruption::unless_interrupted;
use crate::model::KernelChoice;
use crate::model::prior::Scales;
use crate::model::spec::ModelSpec;
use crate::risk::{Component, Predictive, Risk};
use crate::run::goal::sample_in_memory;
use crate::run::job::job_for;
use crate::run::kinds::{Entrant, sets_approximate_aside};
use crate::study::suitability;
use crate::{Result, Returns};

struct Posterior {
    predictive: Predictive,
    log_evidence: Estimate,
    warning: Option<String>,
}

/// Every model's posterior on one window. It and the probabilities stand until the next refit.
pub(super) struct Posteriors {
    models: Vec<Result<Posterior>>,
    probabilities: Vec<f64>,
}

impl Bayesian {
    /// `window` ends on the eve of `day`.
    pub(super) fn refit(
        &self,
        plan: &Plan,
        window: &Returns,
        day: usize,
        observer: &dyn Observer,
    ) -> Result<Posteriors> {
        let conditioning = plan.conditioning.unwrap_or(0);
        // The scale is the window's own, since that of all the days would look ahead.
        let scales = if self.follows_scale { Scales::of(window) } else { Scales::default() };
        let choice = KernelChoice::of(&self.sampler);
        let sample = |(index, spec): (usize, &ModelSpec)| {
            let priors = &self.overrides(index, spec, &window.prefixes())?.scaled(&scales, window);
            suitability::check(window, conditioning)?;
            let job = job_for(spec, window, conditioning, priors, &choice)?;
            let name = format!("{} before day {day}", spec.id());
            let context = Context { settings: &self.evidence, seed: plan.seed, name: &name, observer };
            let (analysis, draws) = sample_in_memory(job.as_ref(), &self.sampler, context)?;
            let model = spec.bind(window, conditioning, priors)?;
            let predictive = if spec.has_latent_processes() {
                Predictive::filtering(
                    model.as_ref(),
                    &draws,
                    &mut stream(plan.seed, &format!("filter of {name}"), 0),
                    observer,
                )
            } else {
                Predictive::of_posterior(
                    model.as_ref(),
                    &draws,
                    Predictive::draws_for(plan.simulations),
                    observer,
                )
            };
            Ok(Posterior {
                predictive: predictive?,
                log_evidence: analysis.evidence.preferring(self.evidence.estimator),
                warning: analysis.warnings(self.evidence.estimator).into_iter().next(),
            })
        };
        // An interruption must not be saved as a window that failed.
        let models: Vec<Result<Posterior>> =
            plan.models.iter().enumerate().map(sample).map(unless_interrupted).collect::<Result<_>>()?;
        let evidences: Vec<Estimate> = models
            .iter()
            .map(|model| model.as_ref().map_or(Estimate::FAILED, |model| model.log_evidence))
            .collect();
        let entrant = |index: usize| Entrant {
            is_approximate: plan.models[index].is_approximate(),
            prior_probability: self.prior_probabilities[index],
            log_evidence: evidences[index],
        };
        let entrants = Vec::from_iter((0..models.len()).map(entrant));
        let is_split = sets_approximate_aside(&entrants);
        let prior = |own: &Entrant| if is_split && own.is_approximate { 0.0 } else { own.prior_probability };
        let probabilities = posterior_probabilities(&evidences, &Vec::from_iter(entrants.iter().map(prior)));
        Ok(Posteriors {
            models,
            probabilities: probabilities.iter().map(|probability| probability.value).collect(),
        })
    }
}

impl Posteriors {
    /// A warning about a model with less probability than this is not passed on to the mixture.
    const NOTABLE: f64 = 0.01;

    pub fn observe(&mut self, returns: &[f64]) {
        self.models.iter_mut().flatten().for_each(|model| model.predictive.observe(returns));
    }

    /// Each model's forecast for `day`, and then the mixture's.
    pub fn forecast(&self, plan: &Plan, day: usize, observer: &dyn Observer) -> Result<Vec<Attempt>> {
        let (portfolio, levels) = (&plan.portfolio, &plan.portfolio.levels);
        let (mut attempts, mut parts, mut warning) = (Vec::new(), Vec::new(), None);
        for ((model, spec), &probability) in self.models.iter().zip(&plan.models).zip(&self.probabilities) {
            if probability.is_nan() {
                warning.get_or_insert_with(|| format!("{} has no evidence, and is left out", spec.id()));
            }
            let model = match model {
                Ok(model) => model,
                Err(error) => {
                    attempts.push(Attempt::failed(error));
                    continue;
                }
            };
            // The mixture's error takes its parts as independent, so they do not share a stream.
            let mut rng = stream(plan.seed, &format!("backtest {}", spec.id()), day as u64);
            let returns =
                model.predictive.simulate(portfolio, plan.horizon, plan.simulations, &mut rng, observer)?;
            let tail_index = model.predictive.tail_index(portfolio, plan.horizon);
            let risks = Risk::of_mixture(&[Component::alone(&returns, tail_index)], levels);
            attempts.push(Attempt::made(risks, model.warning.clone()));
            if probability >= Self::NOTABLE {
                warning = warning.or_else(|| Some(format!("{}: {}", spec.id(), model.warning.as_ref()?)));
            }
            if !Component::is_negligible(probability) {
                parts.push((returns, tail_index, probability, model.log_evidence.nse));
            }
        }
        let components: Vec<Component> = parts
            .iter()
            .map(|&(ref returns, tail_index, probability, evidence_nse)| Component {
                returns,
                tail_index,
                probability,
                evidence_nse,
            })
            .collect();
        attempts.push(if components.is_empty() {
            Attempt::failed("no model has an evidence")
        } else {
            Attempt::made(Risk::of_mixture(&components, levels), warning)
        });
        Ok(attempts)
    }
}
