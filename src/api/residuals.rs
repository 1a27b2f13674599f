//! `residuals`

use std::path::{Path, PathBuf};

use super::chosen;
use super::comparison::warnings_of;
use super::context::{Call, Context};
use super::guard::{self, Guard};
use super::output::Output;
use super::paths::checked_draws;
use super::sampling::RankingOptions;
use crate::Result;
use crate::report::table::Section;
use crate::report::{self, figures};
use crate::run::folder::Run;
use crate::run::residuals::{Residuals, posterior_residuals};

/// What [`residuals`] takes.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct ResidualsRequest {
    /// The folder of a comparison.
    pub run: PathBuf,
    /// The id of one model. By default all are mixed by their probabilities.
    pub model: Option<String>,
    /// Which pair, in a run of pairs.
    pub columns: Vec<String>,
    /// About how many posterior draws to use, over all the models: 100 by default.
    pub draws: Option<usize>,
    /// A CSV file to write the residuals to.
    pub out: Option<PathBuf>,
    /// How to weigh the models.
    pub ranking: RankingOptions,
    /// A folder to write the figure of the volatilities into, as SVG.
    pub figures: Option<PathBuf>,
}

impl ResidualsRequest {
    /// Those of the mixture of this run's models.
    pub fn new(run: impl Into<PathBuf>) -> Self {
        Self { run: run.into(), ..Self::default() }
    }
}

impl Residuals {
    /// A row for each day: its log density, and four columns for each series.
    pub fn to_csv(&self) -> String {
        report::residuals::csv(self)
    }

    /// To a file that has passed the guard.
    pub(super) fn write(&self, path: &Path, call: &Call) -> Result<()> {
        guard::write(path, &self.to_csv())?;
        call.note(&format!("wrote the residuals of {} to {}", self.id, path.display()));
        Ok(())
    }
}

/// Each day's mean, volatility, innovation and probability transform, averaged over the posterior.
pub fn residuals(request: &ResidualsRequest, context: &Context) -> Result<Output<Residuals>> {
    const DEFAULT_DRAWS: usize = 100;
    let draws = checked_draws(request.draws)?.unwrap_or(DEFAULT_DRAWS);
    guard::check_figures(&request.figures)?;
    context.call(|call| {
        let run = Run::open(&request.run)?;
        let guard = Guard::of_saved(&run.plan.data, &run.plan.command);
        request.out.iter().try_for_each(|path| guard.check("--out", path))?;
        let rankings =
            chosen::rankings(&run, &request.columns, request.model.as_deref(), &request.ranking, call)?;
        let warnings = warnings_of(&rankings, call.warnings());
        let residuals =
            posterior_residuals(&chosen::only(rankings, &run)?, draws, run.plan.sampler.seed, call)?;
        request.out.iter().try_for_each(|path| residuals.write(path, call))?;
        let sentence = format!("The residuals of {} over {} days.", residuals.id, residuals.days.len());
        let drawn = residuals.clone();
        Output::new(residuals, vec![Section::Sentence(sentence)], warnings, guard)
            .with_figures(move || vec![figures::series::within_volatility(&drawn)])
            .drawn_into(&request.figures, call)
    })
}
