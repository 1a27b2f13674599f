//! `sklar summary`

use std::path::PathBuf;

use clap::Args;

use super::sampler_flags::{RankingFlags, RankingOutput};
use super::session::ThreadFlags;
use crate::run::folder::Run;
use crate::store::manifest::kind_in;
use crate::{Error, Result};

#[derive(Args)]
pub(super) struct Flags {
    /// Run folders. The models of several runs on the same observations are ranked together
    #[arg(value_name = "RUN", required = true)]
    runs: Vec<PathBuf>,
    #[command(flatten)]
    ranking: RankingFlags,
    #[command(flatten)]
    threads: ThreadFlags,
    #[command(flatten)]
    output: RankingOutput,
}

pub(super) fn run(flags: Flags) -> Result<()> {
    if let [folder] = &flags.runs[..]
        && kind_in(folder)?.as_deref() == Some(crate::backtest::KIND)
    {
        return super::backtest::summary(folder, &flags.output.format);
    }
    let runs: Vec<Run> = flags.runs.iter().map(|folder| Run::open(folder)).collect::<Result<_>>()?;
    let (session, mut plan) = (flags.threads.start()?, runs[0].plan.clone());
    let mut fields = runs[0].inspect(session.control())?;
    for run in &runs[1..] {
        let source = run.folder.display().to_string();
        if run.plan.panels.len() != fields.len() {
            return Err(Error::input(format!(
                "{source} explains other observations than the first run: its series or --pairs differ. Summarise it alone"
            )));
        }
        fields
            .iter_mut()
            .zip(run.inspect(session.control())?)
            .try_for_each(|(field, other)| field.join(other, &source))?;
        // One run's prior probabilities say nothing about the other runs' models.
        plan.model_priors = Default::default();
    }
    flags.output.emit(&flags.ranking.rank(fields, &plan)?, plan.pairs, session.finish())
}
