//! `forecast`

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};

use super::chosen;
use super::comparison::warnings_of;
use super::context::{Call, Context};
use super::forecast_result::Forecast;
use super::guard::{self, Guard};
use super::output::{Output, Panels, about};
use super::regressors::known_ahead;
use super::sampling::RankingOptions;
use crate::control::{Observer, in_parallel};
use crate::data::{DateOrder, Decimal, Source};
use crate::math::random::stream;
use crate::report::{self, figures};
use crate::risk::scenarios::Scenarios;
use crate::run::folder::Run;
use crate::run::forecast::{self, Request};
use crate::store::disk;
use crate::{Error, Result};

/// What [`forecast`] takes.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct ForecastRequest {
    /// The folder of a comparison.
    pub run: PathBuf,
    /// How many days to forecast, up to 250: 10 by default.
    pub horizon: Option<usize>,
    /// The id of one model. By default all are mixed by their probabilities.
    pub model: Option<String>,
    /// Which pair, in a run of pairs. By default each in turn.
    pub columns: Vec<String>,
    /// Paths, which the models share by their probabilities, and scenarios: 10,000 by default.
    pub simulations: Option<usize>,
    /// The seed of the paths. By default it is the run's.
    pub seed: Option<u64>,
    /// A CSV file to write joint paths of the returns to.
    pub scenarios: Option<PathBuf>,
    /// A folder to write the fan charts into, as SVG.
    pub figures: Option<PathBuf>,
    /// How to weigh the models.
    pub ranking: RankingOptions,
    /// A file with the regressors of the days to come, where their lags do not make them known.
    pub regressors: Option<PathBuf>,
    /// The order of day, month and year in that file, where its dates leave it open.
    pub date_order: Option<DateOrder>,
    /// Its decimal mark, likewise.
    pub decimal: Option<Decimal>,
}

impl ForecastRequest {
    /// The ten days after this run.
    pub fn new(run: impl Into<PathBuf>) -> Self {
        Self { run: run.into(), ..Self::default() }
    }
}

/// A few lots at a time, so that the memory does not grow with their number. Each lot has its own random numbers.
fn write_scenarios(
    path: &Path,
    scenarios: &Scenarios,
    series: &[String],
    asked: Request,
    call: &Call,
) -> Result<()> {
    const VALUES_IN_A_LOT: usize = 20_000;
    const LOTS_AT_ONCE: usize = 8;
    let lot = VALUES_IN_A_LOT.div_ceil(asked.horizon * series.len());
    path.parent().map_or(Ok(()), disk::make_folder)?;
    let mut file = File::create(path).map_err(|cause| Error::writing(path, &cause))?;
    let mut write =
        |text: &str| file.write_all(text.as_bytes()).map_err(|cause| Error::writing(path, &cause));
    write(&report::forecast::scenarios_header(series))?;
    call.begin("scenarios", asked.simulations as u64);
    for first in (0..asked.simulations).step_by(lot * LOTS_AT_ONCE) {
        let texts = in_parallel(LOTS_AT_ONCE, &|index| {
            call.stop_if_asked()?;
            let numbers = first + index * lot..asked.simulations.min(first + (index + 1) * lot);
            let (mut rng, mut csv) = (stream(asked.seed, "scenarios", numbers.start as u64), String::new());
            call.advance(numbers.len() as u64);
            for number in numbers {
                report::forecast::push_scenario(
                    &mut csv,
                    number + 1,
                    &scenarios.path(asked.horizon, &mut rng),
                );
            }
            Ok(csv)
        })?;
        texts.iter().try_for_each(|text| write(text))?;
    }
    call.note(&format!("wrote {} scenarios to {}", asked.simulations, path.display()));
    Ok(())
}

/// Forecasts the means, volatilities and correlations of the days after a saved run.
pub fn forecast(request: &ForecastRequest, context: &Context) -> Result<Output<Panels<Forecast>>> {
    guard::check_figures(&request.figures)?;
    context.call(|call| {
        let mut run = Run::open(&request.run)?;
        let asked = Request::new(
            request.horizon,
            request.simulations,
            request.seed.unwrap_or(run.plan.sampler.seed),
        )?;
        let ForecastRequest { regressors, date_order, decimal, .. } = request.clone();
        let future = Source { regressors, date_order, decimal, ..Source::default() };
        run.returns = known_ahead(run.returns, asked.horizon, future, call)?;
        let mut guard = Guard::of_saved(&run.plan.data, &run.plan.command);
        guard.inputs.extend(request.regressors.clone());
        request.scenarios.iter().try_for_each(|path| guard.check("--scenarios", path))?;

        let mut rankings =
            chosen::rankings(&run, &request.columns, request.model.as_deref(), &request.ranking, call)?;
        if request.scenarios.is_some() {
            rankings = vec![chosen::only(rankings, &run).map_err(|error| error.within("--scenarios"))?];
        }
        let mut warnings = warnings_of(&rankings, call.warnings());
        let (mut results, mut sections, mut fans) = (Vec::new(), Vec::new(), Vec::new());
        for ranking in rankings {
            let (found, returns) = (forecast::forecast(&ranking, asked, call.control())?, ranking.returns);
            if let Some(path) = &request.scenarios {
                write_scenarios(path, &found.scenarios, returns.names(), asked, call)?;
            }
            let about = about(returns.names(), run.plan.pairs);
            warnings.extend(found.warnings.iter().map(|warning| format!("{about}{warning}")));
            sections.extend(report::forecast::sections(&found, &returns));
            results.push(Forecast::of(&found, &returns, asked));
            fans.push((about, found.quantiles, returns));
        }
        let draw = move || {
            let of_panel =
                fans.iter().map(|(about, days, returns)| (about, figures::forecast::figures(days, returns)));
            of_panel.flat_map(|(about, all)| all.into_iter().map(|figure| figure.about(about))).collect()
        };
        Output::new(Panels::new(results, run.plan.pairs), sections, warnings, guard)
            .with_figures(draw)
            .drawn_into(&request.figures, call)
    })
}
