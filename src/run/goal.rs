//! When a model has draws enough.

use super::analysis::Analysis;
use super::job::Job;
use crate::Result;
use crate::evidence::{Context, Estimator};
use crate::mcmc::Sampling;
use crate::mcmc::draws::MemoryDraws;

/// What a model's draws are doubled for.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Goal {
    /// The draws are as planned.
    None,
    /// They were left to the run.
    Default,
    /// The error that `--precision` asks for.
    Precision(f64),
}

impl Goal {
    const DEFAULT_NSE: f64 = 0.02;
    const DEFAULT_BULK_ESS: f64 = 400.0;

    pub fn new(precision: Option<f64>, samples_on: bool) -> Self {
        precision.map_or(if samples_on { Self::Default } else { Self::None }, Self::Precision)
    }

    pub fn of(sampling: &Sampling) -> Self {
        Self::new(sampling.precision, sampling.samples_on())
    }

    pub fn most_doublings(self) -> u32 {
        match self {
            Self::None => 0,
            Self::Default => 4,
            Self::Precision(_) => 6,
        }
    }

    pub fn is_met_by(self, analysis: &Analysis, estimator: Estimator) -> bool {
        let reaches = |nse: f64| {
            analysis.evidence.preferring(estimator).nse <= nse && analysis.warnings(estimator).is_empty()
        };
        match self {
            Self::None => true,
            Self::Default => {
                reaches(Self::DEFAULT_NSE) && analysis.least_bulk_ess() >= Self::DEFAULT_BULK_ESS
            }
            Self::Precision(nse) => reaches(nse),
        }
    }

    /// The warning for a model that has stopped at the cap, if it falls short.
    pub fn shortfall(self, analysis: &Analysis, estimator: Estimator) -> Option<String> {
        let draws = analysis.draws;
        (!self.is_met_by(analysis, estimator)).then(|| match self {
            Self::Precision(_) => format!(
                "--precision was not reached within its cap of {draws} draws a chain. Raise --draws, which raises the cap"
            ),
            _ => format!(
                "the run stopped at its cap of {draws} draws a chain, with an NSE of {:.3} and a bulk ESS of {:.0}. It aims at \
                 {nse} and {} with no warning. To go further, resume it with --precision {nse}",
                analysis.evidence.preferring(estimator).nse,
                analysis.least_bulk_ess(),
                Self::DEFAULT_BULK_ESS,
                nse = Self::DEFAULT_NSE
            ),
        })
    }
}

/// Samples and analyses without saving anything.
pub(crate) fn sample_in_memory(
    job: &dyn Job,
    sampling: &Sampling,
    context: Context,
) -> Result<(Analysis, MemoryDraws)> {
    let (goal, mut schedule) = (Goal::of(sampling), sampling.schedule(job.effort()));
    let most = schedule.draws << goal.most_doublings();
    loop {
        let draws =
            job.run_in_memory(schedule, (sampling.seed, context.name, sampling.chains), context.observer)?;
        let analysis = Analysis::of(job, &draws, context)?;
        if schedule.draws == most || goal.is_met_by(&analysis, context.settings.estimator) {
            return Ok((analysis, draws));
        }
        schedule.draws *= 2;
    }
}
