//! Saved chains for a user's own target.

use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::json;

use super::{Posterior, TARGET_NAME, job_of};
use crate::api::context::{Call, Context};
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
    sample_saved_with(target, sampling, folder, &Context::new())
}

/// As [`sample_saved`], with the threads, the progress and the cancellation of a [`Context`].
///
/// ```
/// use sklar::api::{Cancellation, Context, Event};
/// use sklar::{ErrorKind, Model, Returns, Sampling};
///
/// let days = (1..=300).map(|day| f64::from(day * day).sin());
/// let model = Model::new(&Returns::new([("wave", days.collect())])?, "const-const-normal")?;
/// # let folder = tempfile::tempdir().unwrap();
/// let (sampling, stop) = (Sampling::default(), Cancellation::default());
/// let context = Context::new().with_cancellation(stop.clone()).with_progress(move |event| {
///     if let Event::Progress { stage: "sampling", done: 3000.., .. } = event {
///         stop.cancel();
///     }
/// });
/// let stopped = sklar::sample_saved_with(&model, &sampling, &folder, &context).unwrap_err();
/// assert_eq!(stopped.kind(), ErrorKind::Interrupted);
///
/// let resumed = sklar::sample_saved(&model, &sampling, &folder)?;
/// assert_eq!(resumed.draws("wave_mu"), sklar::sample(&model, &sampling)?.draws("wave_mu"));
/// # Ok::<(), sklar::Error>(())
/// ```
pub fn sample_saved_with(
    target: &impl Target,
    sampling: &Sampling,
    folder: impl AsRef<Path>,
    context: &Context,
) -> Result<Posterior> {
    let folder = folder.as_ref();
    context.call(|call| sample_into(target, sampling.clone(), folder, call))
}

fn sample_into(
    target: &impl Target,
    mut sampling: Sampling,
    folder: &Path,
    call: &Call,
) -> Result<Posterior> {
    sampling.check()?;
    let manifest = Manifest { folder, kind: "library target" };
    let saved = manifest.read::<TargetRecord>()?;
    if let Some(saved) =
        saved.and_then(|saved| serde_json::from_value(saved.settings["proposal"].clone()).ok())
    {
        sampling.proposal = sampling.proposal.yielding_to(saved);
    }
    let sampling = &sampling;
    let job = job_of(target, &KernelChoice::of(sampling), call)?;
    let Sampling { chains, warmup, thin, seed, proposal, .. } = sampling;
    let settings = json!({
        "dimension": target.dimension(), "parameters": target.parameter_names(),
        "chains": chains, "warmup": warmup, "thin": thin, "seed": seed, "proposal": proposal,
    });
    let (schedule, mode) =
        (sampling.schedule(job.effort()), find_modes(target, &target.starts(), call)?.swap_remove(0));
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
    let outcome = Runner { sampling, evidence: &Default::default(), control: call.control() }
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
    posterior.warnings.extend(call.warnings());
    Ok(posterior)
}
