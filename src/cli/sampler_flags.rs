//! The flags that say how to sample, and how to rank the result.

use clap::Args;

use super::output::OutputFlags;
use crate::api::{RankingOptions, SamplerOptions};
use crate::{Error, Estimator, Proposal, Result};

#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Sampling (counts are per chain)")]
pub(super) struct SamplerFlags {
    /// The number of chains [default: 4]
    #[arg(long, value_name = "N")]
    chains: Option<usize>,
    /// Steps of adaptation, which are not kept [default: suited to the model]
    #[arg(long, value_name = "N")]
    warmup: Option<u64>,
    /// Draws to keep [default: as many as it takes for the chains to mix and for the log evidence to
    /// have an error of at most 0.02, up to 16 times the first number]
    #[arg(long, value_name = "N")]
    draws: Option<u64>,
    /// Steps per kept draw [default: 1]
    #[arg(long, value_name = "N")]
    thin: Option<u64>,
    /// The seed of all random numbers [default: 1]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// mixture finds and mixes over a posterior's regions; mixed alternates random-walk and
    /// independence steps; random-walk is the papers' kernel [default: mixture]
    #[arg(long, value_name = "KERNEL", value_parser = proposal)]
    proposal: Option<Proposal>,
    /// Double the draws, up to 64 times as many, until the chains have mixed and the log evidence
    /// has at most this error
    #[arg(long, value_name = "NSE")]
    precision: Option<f64>,
}

fn proposal(name: &str) -> Result<Proposal> {
    serde_json::from_value(name.into())
        .map_err(|_| Error::input("the choices are: mixture, mixed, random-walk"))
}

impl From<SamplerFlags> for SamplerOptions {
    fn from(flags: SamplerFlags) -> Self {
        let SamplerFlags { chains, warmup, draws, thin, seed, proposal, precision } = flags;
        Self { chains, warmup, draws, thin, seed, proposal, precision }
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

impl From<RankingFlags> for RankingOptions {
    fn from(flags: RankingFlags) -> Self {
        Self { estimator: flags.estimator, model_prior: flags.model_prior }
    }
}

/// How a ranking is printed.
#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Output")]
pub(super) struct RankingOutput {
    /// Print the parameters of every model, and not only of the best
    #[arg(long)]
    pub all_parameters: bool,
    #[command(flatten)]
    pub format: OutputFlags,
}
