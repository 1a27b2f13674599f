//! `sklar loglik`

use std::path::{Path, PathBuf};

use clap::Args;
use serde_json::json;

use super::data_flags::DataFlags;
use super::model_flags::ModelFlags;
use super::output::OutputFlags;
use super::session::ThreadFlags;
use crate::model::spec::NamedValues;
use crate::report::table::{Cell, Section, Table};
use crate::study::file::read_text;
use crate::{Error, Result};

#[derive(Args)]
pub(super) struct Flags {
    /// The parameters, as {"PLN_mu": 0.01, ...}
    #[arg(long, value_name = "FILE.json")]
    at: PathBuf,
    /// The seed, where the likelihood is itself simulated [default: 1]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    #[command(flatten)]
    data: DataFlags,
    #[command(flatten)]
    models: ModelFlags,
    #[command(flatten)]
    threads: ThreadFlags,
    #[command(flatten)]
    output: OutputFlags,
}

pub(super) fn read_values(path: &Path) -> Result<NamedValues> {
    serde_json::from_str(&read_text(path)?).map_err(|cause| {
        Error::input(format!(
            "{}: {cause}. Write one JSON object of numbers, such as {{\"PLN_mu\": 0.01}}",
            path.display()
        ))
    })
}

pub(super) fn run(flags: Flags) -> Result<()> {
    let values = read_values(&flags.at)?;
    let (study, loaded) = flags.models.with_data(flags.data)?;
    let (returns, mut warnings) = (loaded.returns, loaded.warnings);
    let model = study.single_model(returns.names())?;
    let conditioning = study.models.conditioning([&model])?;
    let Some(days) = returns.days().checked_sub(conditioning).filter(|days| *days > 0) else {
        return Err(Error::input(format!(
            "too few rows: all {} returns only serve as lags. Give a longer period",
            returns.days()
        )));
    };
    study.check_prior_keys(&returns)?;
    flags.threads.start()?;
    let densities = model.densities(
        &returns,
        conditioning,
        &study.priors,
        &values,
        flags.seed.unwrap_or(study.sampler.seed),
        &(),
    )?;
    let (likelihood, prior) = (densities.log_likelihood, densities.log_prior);
    if !prior.is_finite() {
        warnings.push(
            "these parameters lie outside the prior's support, as when the persistence is 1 or more".into(),
        );
    }
    let mut table =
        Table::new(format!("{} on {days} days", model.id()), ["log likelihood", "NSE", "log prior"]);
    table.push(vec![Cell::fixed(likelihood.value, 6), Cell::fixed(likelihood.nse, 6), Cell::fixed(prior, 6)]);
    let document = json!({ "id": model.id(), "observations": days, "log_likelihood": likelihood.value, "log_prior": prior, "nse": likelihood.nse });
    flags.output.emit(document, &[Section::Table(table)], &warnings)
}
