//! What becomes of a folder's plan when a later command works in it.

use std::path::Path;

use serde_json::json;

use super::plan::{Plan, PlannedModel};
use crate::Result;
use crate::model::spec::ModelSpec;
use crate::store::manifest::refuse_differences;
use crate::study::model_priors::ModelPriors;

impl Plan {
    /// This plan laid over the one in a folder: the models of both, each with the more draws.
    pub(super) fn merged_into(&self, saved: &Self, folder: &Path) -> Result<Self> {
        refuse_differences(folder, &saved.fixed_settings(), &self.fixed_settings())?;
        let scales = |plan: &Self| json!({ "scales of the default priors": plan.prior_scales });
        refuse_differences(folder, &scales(saved), &scales(self))?;
        saved.data.refuse_other_days(&self.data, folder)?;
        let mut merged = Self { evidence: self.evidence.clone(), ..saved.clone() };
        merged.sampler.precision = self.sampler.precision;
        for (panel, own) in merged.panels.iter_mut().zip(&self.panels) {
            if let Some(search) = &own.search
                && (search.screened.is_some()
                    || panel.search.as_ref().is_none_or(|saved| saved.space != search.space))
            {
                panel.search = Some(search.clone());
                // Its leaders are yet to be planned, and a `resume` must give them these draws.
                merged.sampler.draws = self.sampler.draws;
            }
            for model in &own.models {
                match panel.models.iter_mut().find(|saved| saved.id == model.id) {
                    Some(saved) => {
                        let extent = |model: &PlannedModel| (model.schedule.draws, model.samples_on);
                        (saved.schedule.draws, saved.samples_on) = extent(saved).max(extent(model));
                    }
                    None => panel.models.push(model.clone()),
                }
            }
        }
        let source = if self.model_priors.0.is_empty() { saved } else { self };
        merged.model_priors = source.model_priors.widened(&source.grids(), &merged.grids());
        Ok(merged)
    }

    fn grids(&self) -> Vec<Vec<&ModelSpec>> {
        self.panels.iter().map(|panel| panel.models.iter().map(|model| &model.spec).collect()).collect()
    }

    /// How `summary` and `risk` will rank the folder otherwise than before, or than this command does.
    pub(super) fn merging_warnings(&self, saved: &Self, merged: &Self) -> Vec<String> {
        let shown =
            |priors: &ModelPriors| if priors.0.is_empty() { "equal".into() } else { priors.to_string() };
        let precision = |plan: &Self| plan.sampler.precision.map_or("none".into(), |nse| nse.to_string());
        let estimator = |plan: &Self| plan.evidence.estimator.key().to_owned();
        let settings = [
            ("--estimator", estimator(saved), estimator(merged)),
            ("--precision", precision(saved), precision(merged)),
            ("--model-prior", shown(&saved.model_priors), shown(&merged.model_priors)),
        ];
        let mut warnings: Vec<String> = (settings.into_iter().filter(|(_, before, now)| before != now))
            .map(|(flag, before, now)| format!("the folder's {flag} was {before} and is now {now}, also for `summary`, `risk` and `report`"))
            .collect();
        if self.model_priors.0.is_empty() && !merged.model_priors.0.is_empty() && self.grids()[0].len() > 1 {
            warnings.push(format!(
                "this command gives no --model-prior, so its models are equally probable a priori. The folder keeps {} for \
                 `summary`, `risk` and `report`",
                merged.model_priors
            ));
        }
        warnings
    }
}
