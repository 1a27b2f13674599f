//! `simulate`

use std::path::PathBuf;

use serde::Serialize;

use super::context::Context;
use super::loglik::Parameters;
use super::models::Models;
use super::output::Output;
use super::{guard, regressors};
use crate::control::Observer;
use crate::data::{Quantity, Regressors, Units};
use crate::model::spec::series_named_in;
use crate::report::csv::{number_field, text_field};
use crate::report::table::Section;
use crate::{Error, Result, Returns};

const DEFAULT_DAYS: usize = 2500;
const MOST_VALUES: usize = 50_000_000;

/// What [`simulate`] takes.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct SimulateRequest {
    /// One model.
    pub models: Models,
    /// All of its parameters.
    pub at: Parameters,
    /// The names of the series. By default they are those in the parameters' names.
    pub columns: Vec<String>,
    /// The number of returns: 2,500 by default, or as many as a file of regressors has.
    pub days: Option<usize>,
    /// The seed of all random numbers.
    pub seed: Option<u64>,
    /// Give prices that start at 100, in place of returns.
    pub prices: bool,
    /// The parameters are those of first differences, so the prices are their sums.
    pub changes: bool,
    /// The parameters are those of returns or changes that were multiplied by this.
    pub scale: Option<f64>,
    /// A CSV file to write the series to.
    pub out: Option<PathBuf>,
}

impl SimulateRequest {
    /// The default model at these parameters.
    pub fn new(at: Parameters) -> Self {
        let (models, columns) = Default::default();
        Self {
            models,
            at,
            columns,
            days: None,
            seed: None,
            prices: false,
            changes: false,
            scale: None,
            out: None,
        }
    }
}

/// Simulated series.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Simulation {
    /// In the order of the model's margins.
    pub series: Vec<SimulatedSeries>,
    /// What the model is of. JSON leaves out percent log returns.
    #[serde(skip_serializing_if = "Units::is_percent")]
    pub units: Units,
}

/// One simulated series. It has either returns or prices.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct SimulatedSeries {
    /// Its name.
    pub name: String,
    /// Empty if prices were asked for.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub returns: Vec<f64>,
    /// One more than the days, if they were asked for.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub prices: Vec<f64>,
}

impl Simulation {
    /// A column for each series.
    pub fn to_csv(&self) -> String {
        self.csv_lines().collect()
    }

    fn csv_lines(&self) -> impl Iterator<Item = String> {
        let columns: Vec<&Vec<f64>> = self
            .series
            .iter()
            .map(|one| if one.prices.is_empty() { &one.returns } else { &one.prices })
            .collect();
        let line = |fields: Vec<String>| fields.join(",") + "\n";
        let days = 0..columns.iter().map(|column| column.len()).min().unwrap_or(0);
        let rows =
            days.map(move |day| line(columns.iter().map(|column| number_field(column[day])).collect()));
        [line(self.series.iter().map(|one| text_field(&one.name)).collect())].into_iter().chain(rows)
    }
}

fn as_prices(returns: &[f64], units: Units) -> Result<Vec<f64>> {
    const FIRST: f64 = 100.0;
    let levels = returns.iter().scan(0.0, |sum, value| match units.quantity {
        Quantity::LogReturns => {
            *sum += value / units.scale / 100.0;
            Some(Some(FIRST * f64::exp(*sum)).filter(|price| price.is_normal()))
        }
        Quantity::Changes => {
            *sum += value / units.scale;
            Some(Some(FIRST + *sum).filter(|level| level.is_finite()))
        }
    });
    let prices: Option<Vec<f64>> = [Some(FIRST)].into_iter().chain(levels).collect();
    prices.ok_or_else(|| Error::input("the prices overflow. Drop --prices, or lower --days"))
}

/// Simulates returns from a model at given parameters.
pub fn simulate(request: &SimulateRequest, context: &Context) -> Result<Output<Simulation>> {
    context.call(|call| {
        let (mut study, values) = (request.models.study()?, request.at.read()?);
        let mut guard = request.models.guard(&study);
        guard.inputs.extend(request.at.file());
        request.out.iter().try_for_each(|path| guard.check("--out", path))?;
        study.data.changes |= request.changes;
        study.data.scale = request.scale.or(study.data.scale);
        let units = study.data.units()?;

        let names =
            [request.columns.clone(), series_named_in(&values)?].into_iter().find(|names| !names.is_empty());
        let names = names.ok_or_else(|| {
            Error::input(
                "--at names no series. Give parameters such as a_omega, or name the series with --columns",
            )
        })?;
        let (regressors, days) = match study.data.terms.is_empty() {
            true => (Regressors::default(), request.days.unwrap_or(DEFAULT_DAYS)),
            false => regressors::to_simulate(&study.data, request.days, call)?,
        };
        if days == 0 {
            return Err(Error::input("--days is 0. Give a number from 1 up"));
        }
        if days.saturating_mul(names.len()) > MOST_VALUES {
            return Err(Error::input(format!("that would be more than {MOST_VALUES} returns. Lower --days")));
        }
        let (empty, model) = (
            Returns::new(names.iter().map(|name| (name, Vec::new())))?.with_regressors(regressors),
            study.single_model(&names)?,
        );
        let returns =
            model.simulate(&empty, &values, days, request.seed.unwrap_or(study.sampler.seed), call)?;
        let series = |(name, column): (String, &Vec<f64>)| {
            let (returns, prices) = if request.prices {
                (Vec::new(), as_prices(column, units)?)
            } else {
                (column.clone(), Vec::new())
            };
            Ok(SimulatedSeries { name, returns, prices })
        };
        let simulation = Simulation {
            series: names.into_iter().zip(returns.columns()).map(series).collect::<Result<_>>()?,
            units,
        };

        if let Some(path) = &request.out {
            let lines = simulation.csv_lines().map(|line| call.stop_if_asked().map(|()| line));
            guard::write(path, &lines.collect::<Result<String>>()?)?;
            let advice = match (request.prices, units.quantity) {
                (false, _) => "; read it with --returns",
                (true, Quantity::Changes) => "; read it with --changes",
                (true, Quantity::LogReturns) => "",
            };
            call.note(&format!("wrote {}{advice}", path.display()));
        }
        let sentence = format!("{days} days simulated from {}.", model.id());
        Ok(Output::new(simulation, vec![Section::Sentence(sentence)], call.warnings(), guard))
    })
}
