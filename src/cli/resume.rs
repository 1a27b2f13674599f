//! `sklar resume`

use std::path::PathBuf;

use clap::Args;

use super::sampler_flags::{RankingFlags, RankingOutput};
use super::session::SavingFlags;
use crate::Result;
use crate::control::Observer;
use crate::run::folder::Run;
use crate::store::manifest::kind_in;

#[derive(Args)]
pub(super) struct Flags {
    /// The folder of a comparison or of a backtest
    run: PathBuf,
    /// Raise the total of draws per chain to N
    #[arg(long, value_name = "N")]
    draws: Option<u64>,
    /// Sample on until the chains have mixed and the log evidence has at most this error
    #[arg(long, value_name = "NSE")]
    precision: Option<f64>,
    #[command(flatten)]
    ranking: RankingFlags,
    #[command(flatten)]
    saving: SavingFlags,
    #[command(flatten)]
    output: RankingOutput,
}

pub(super) fn run(flags: Flags) -> Result<()> {
    if kind_in(&flags.run)?.as_deref() == Some(crate::backtest::KIND) {
        if flags.draws.is_some() || flags.precision.is_some() {
            return Err(crate::Error::input("a backtest cannot be extended. Drop --draws and --precision"));
        }
        return super::backtest::resume(&flags.run, &flags.saving, &flags.output.format);
    }
    let (mut run, session) = (Run::open(&flags.run)?, flags.saving.start()?);
    run.extend(flags.draws, flags.precision)?;
    if let Some(draws) =
        flags.draws.filter(|draws| run.models().any(|(_, model)| model.schedule.draws > *draws))
    {
        session.warn(format!(
            "the run already plans more than {draws} draws a chain, and --draws only raises the total"
        ));
    }
    super::compare::finish(&run, session, flags.saving.shard, &flags.ranking, &flags.output)
}
