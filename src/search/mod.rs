//! The search of a space of models: it scores the parts, refines the models that could matter, and picks the
//! leaders for a run to sample.

mod ledger;
mod refinement;
mod screening;
mod setting;
mod surrogate;

use crate::Result;
use crate::control::Control;
use crate::mcmc::mixture::Explorer;
use crate::run::folder::Run;
use crate::run::shard::Shard;
use ledger::Ledger;
use setting::Setting;

/// Gives a run the leaders of each search that lacks them. Shards share the work as far as they run side by side,
/// and each does what the others have not, so all come to the same leaders.
pub(crate) fn choose_leaders(run: &mut Run, shard: Shard, control: Control) -> Result<()> {
    if !run.plan.awaits_leaders() {
        return Ok(());
    }
    let (plan, mut ledger) = (&run.plan, Ledger::open(run, shard, control)?);
    let (explorer, mut found) = (Explorer::hasty(plan.sampler.seed), Vec::new());
    for (index, panel) in plan.panels.iter().enumerate() {
        let Some(search) = &panel.search else { continue };
        let returns = run.returns.select(&panel.series);
        let setting = Setting {
            space: &search.space,
            overrides: plan.priors.scaled(&plan.prior_scales, &returns),
            returns,
            conditioning: plan.conditioning,
            seed: plan.sampler.seed,
            explorer: &explorer,
        };
        let scores = screening::scores(&setting, &mut ledger)?;
        found.push((index, refinement::refine(&setting, scores, &mut ledger)?));
    }
    run.add_leaders(found, control.observer)
}
