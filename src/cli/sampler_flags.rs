//! The flags that say how to sample, and how to rank the result.

use clap::Args;

use super::output::OutputFlags;
use crate::report::{ranking_json, ranking_tables};
use crate::run::ranking::{Candidates, Ranking};
use crate::study::model_priors::ModelPriors;
use crate::{Error, Estimator, Proposal, Result, Sampling};

#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Sampling (counts are per chain)")]
pub(super) struct SamplerFlags {
    /// The number of chains [default: 4]
    #[arg(long, value_name = "N")]
    chains: Option<usize>,
    /// Steps of adaptation, which are not kept [default: 2000, more for large models]
    #[arg(long, value_name = "N")]
    warmup: Option<u64>,
    /// Draws to keep [default: 5000, more for large models]
    #[arg(long, value_name = "N")]
    draws: Option<u64>,
    /// Steps per kept draw [default: 1]
    #[arg(long, value_name = "N")]
    thin: Option<u64>,
    /// The seed of all random numbers [default: 1]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// mixed alternates random-walk and independence steps; random-walk is the papers' kernel
    /// [default: mixed]
    #[arg(long, value_name = "KERNEL", value_parser = proposal)]
    proposal: Option<Proposal>,
    /// Double the draws, up to 64 times as many, until the chains have mixed and the log evidence
    /// has at most this error
    #[arg(long, value_name = "NSE")]
    precision: Option<f64>,
}

fn proposal(name: &str) -> Result<Proposal> {
    serde_json::from_value(name.into()).map_err(|_| Error::input("the choices are: mixed, random-walk"))
}

impl SamplerFlags {
    pub fn over(self, study: Sampling) -> Sampling {
        Sampling {
            chains: self.chains.unwrap_or(study.chains),
            warmup: self.warmup.or(study.warmup),
            draws: self.draws.or(study.draws),
            thin: self.thin.unwrap_or(study.thin),
            seed: self.seed.unwrap_or(study.seed),
            proposal: self.proposal.unwrap_or(study.proposal),
            precision: self.precision.or(study.precision),
        }
    }
}

#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Ranking")]
pub(super) struct RankingFlags {
    /// What the probabilities rest on: bridge, chib_jeliazkov, corrected_harmonic_mean or
    /// laplace_metropolis [default: bridge]
    #[arg(long, value_name = "NAME", value_parser = Estimator::parse)]
    estimator: Option<Estimator>,
    /// Prior probabilities by model id or copula, such as t=0.5,gaussian=0.2. The other models
    /// share the rest [default: equal]
    #[arg(long, alias = "model-priors", value_delimiter = ',', value_name = "NAME=P", value_parser = named_probability)]
    model_prior: Vec<(String, f64)>,
}

fn named_probability(text: &str) -> Result<(String, f64)> {
    let parsed = text
        .rsplit_once('=')
        .and_then(|(name, probability)| Some((name.to_owned(), probability.parse().ok()?)));
    parsed.ok_or_else(|| Error::input("write NAME=PROBABILITY, as in t=0.5"))
}

impl RankingFlags {
    /// A study's or a run's settings with these flags laid over them.
    pub fn over(&self, estimator: Estimator, priors: &ModelPriors) -> (Estimator, ModelPriors) {
        let own = ModelPriors(self.model_prior.iter().cloned().collect());
        (self.estimator.unwrap_or(estimator), if own.0.is_empty() { priors.clone() } else { own })
    }

    pub fn rank(&self, fields: Vec<Candidates>, plan: &crate::run::plan::Plan) -> Result<Vec<Ranking>> {
        let (estimator, priors) = self.over(plan.evidence.estimator, &plan.model_priors);
        fields.into_iter().map(|field| field.rank(estimator, &priors)).collect()
    }
}

/// How a ranking is printed.
#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Output")]
pub(super) struct RankingOutput {
    /// Print the parameters of every model, and not only of the best
    #[arg(long)]
    all_parameters: bool,
    #[command(flatten)]
    pub format: OutputFlags,
}

/// The warnings of all the rankings, each once. With several, each says which pair it is about.
pub(super) fn warnings_of(rankings: &[Ranking]) -> Vec<String> {
    let about = |ranking: &Ranking, warning: &String| {
        let is_common = rankings.iter().all(|other| other.warnings.contains(warning));
        if is_common {
            warning.clone()
        } else {
            format!("{}: {warning}", ranking.returns.names().join(" and "))
        }
    };
    let all = rankings
        .iter()
        .flat_map(|ranking| ranking.warnings.iter().map(move |warning| about(ranking, warning)));
    all.collect::<indexmap::IndexSet<String>>().into_iter().collect()
}

impl RankingOutput {
    pub fn emit(&self, rankings: &[Ranking], pairs: bool, mut warnings: Vec<String>) -> Result<()> {
        warnings.extend(warnings_of(rankings));
        let sections: Vec<_> = rankings
            .iter()
            .flat_map(|ranking| ranking_tables::sections(ranking, self.all_parameters))
            .collect();
        self.format.emit(ranking_json::document(rankings, pairs), &sections, &warnings)
    }
}
