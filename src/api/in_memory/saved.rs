//! Saved chains for a user's own target.

use std::path::Path;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use serde::{Deserialize, Serialize};
use serde_json::json;

use super::{Posterior, TARGET_NAME, job_of};
use crate::control::{Control, Observer};
use crate::mcmc::chain::Schedule;
use crate::mcmc::mode::find_modes;
use crate::mcmc::{Sampling, Target, evaluate};
use crate::model::KernelChoice;
use crate::run::goal::Goal;
use crate::run::shard::Shard;
use crate::run::tasks::{Runner, Task};
use crate::store::identity;
use crate::store::manifest::{Manifest, refuse_differences};
use crate::{Error, Result};

/// The manifest of a user's own target. Its code cannot be saved, so its value at one point stands
/// for it.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
struct TargetRecord {
    settings: serde_json::Value,
    warmup: u64,
    point: Vec<f64>,
    log_posterior: f64,
}

struct Collector(Mutex<Vec<String>>);

impl Observer for Collector {
    fn warn(&self, warning: String) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).push(warning);
    }
}

/// As [`sample`](crate::sample), saving the chains in `folder` as they run. Called again, it finishes, extends or
/// reuses them, with the same result as if it had never stopped. It refuses a folder with other
/// settings, or with a target whose density at the saved mode is another.
///
/// ```
/// use sklar::{Model, Returns, Sampling};
///
/// let days = (1..=300).map(|day| f64::from(day * day).sin());
/// let model = Model::new(&Returns::new([("wave", days.collect())])?, "const-const-normal")?;
/// # let folder = tempfile::tempdir().unwrap();
/// let mut sampling = Sampling::default();
/// sampling.draws = Some(1000);
/// sklar::sample_saved(&model, &sampling, &folder)?;
///
/// sampling.draws = Some(3000);
/// let extended = sklar::sample_saved(&model, &sampling, &folder)?;
/// assert_eq!(extended.draws("wave_mu"), sklar::sample(&model, &sampling)?.draws("wave_mu"));
///
/// sampling.seed = 2;
/// assert!(sklar::sample_saved(&model, &sampling, &folder).is_err());
/// # Ok::<(), sklar::Error>(())
/// ```
pub fn sample_saved(
    target: &impl Target,
    sampling: &Sampling,
    folder: impl AsRef<Path>,
) -> Result<Posterior> {
    sampling.check()?;
    let (folder, mut sampling) = (folder.as_ref(), sampling.clone());
    let manifest = Manifest { folder, kind: "library target" };
    let saved = manifest.read::<TargetRecord>()?;
    if let Some(saved) =
        saved.and_then(|saved| serde_json::from_value(saved.settings["proposal"].clone()).ok())
    {
        sampling.proposal = sampling.proposal.yielding_to(saved);
    }
    let sampling = &sampling;
    let job = job_of(target, &KernelChoice::of(sampling))?;
    let Sampling { chains, warmup, thin, seed, proposal, .. } = sampling;
    let settings = json!({
        "dimension": target.dimension(), "parameters": target.parameter_names(),
        "chains": chains, "warmup": warmup, "thin": thin, "seed": seed, "proposal": proposal,
    });
    let (schedule, mode) =
        (sampling.schedule(job.effort()), find_modes(target, &target.starts(), &())?.swap_remove(0));
    let own = TargetRecord {
        settings,
        warmup: schedule.warmup,
        point: mode.frame.centre.clone(),
        log_posterior: mode.kernel,
    };
    let record = manifest.update(None, |saved: Option<&TargetRecord>| {
        let saved = saved.unwrap_or(&own);
        refuse_differences(folder, &saved.settings, &own.settings)?;
        let gap = evaluate(target, &saved.point, &mut target.scratch()).kernel() - saved.log_posterior;
        if gap.abs() > 1e-11 * (1.0 + saved.log_posterior.abs()) {
            return Err(Error::input(format!(
                "{} holds the chains of another model or other data. Give another folder",
                folder.display()
            )));
        }
        Ok(saved.clone())
    })?;
    let schedule = Schedule { warmup: record.warmup, ..schedule };
    let tasks = [Task {
        name: TARGET_NAME.into(),
        job,
        folder: folder.into(),
        identity: identity(&record),
        schedule,
        goal: Goal::of(sampling),
    }];
    let collector = Collector(Mutex::default());
    let control = Control {
        observer: &collector,
        checkpoint: Duration::from_secs_f64(Control::DEFAULT_CHECKPOINT_SECONDS),
    };
    let outcome = Runner { sampling, evidence: &Default::default(), control }
        .complete(&tasks, Shard::WHOLE)?
        .pop()
        .flatten();
    let Some((Some(analysis), draws)) = outcome.map(|outcome| (outcome.analysis, outcome.draws)) else {
        return Err(Error::failure(format!(
            "draws in {} vanished while it ran. Try again",
            folder.display()
        )));
    };
    let mut posterior = Posterior::new(tasks[0].job.as_ref(), analysis, &draws, sampling)?;
    posterior.warnings.extend(collector.0.into_inner().unwrap_or_else(PoisonError::into_inner));
    Ok(posterior)
}
