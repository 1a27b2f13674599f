//! `fit`

use std::path::PathBuf;

use serde::Serialize;

use super::context::Context;
use super::data::Data;
use super::guard;
use super::models::Models;
use super::output::{Output, Panels, about};
use crate::data::Units;
use crate::fit::{Fit, Method};
use crate::report::figures::{Figure, pareto_tails, series};
use crate::run::classical::{PanelFits, fit_study};
use crate::stats::checked_lags;
use crate::{Error, Result, report};

/// What [`fit`] takes.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct FitRequest {
    /// The series.
    pub data: Data,
    /// The models.
    pub models: Models,
    /// How to estimate them. `None` leaves it to the study file, or to IFM.
    pub method: Option<Method>,
    /// The lags of the residuals' Ljung-Box and ARCH tests, each up to 500: 10 by default.
    pub lags: Vec<usize>,
    /// A CSV file to write the residuals of the model with the least BIC to.
    pub residuals: Option<PathBuf>,
    /// A folder to write figures into, as SVG: that model's volatilities, and any Pareto tails.
    pub figures: Option<PathBuf>,
}

impl FitRequest {
    /// The default models of these data.
    pub fn new(data: Data) -> Self {
        Self { data, ..Self::default() }
    }
}

/// Classical fits to one set of series.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Fits {
    /// The names of the series.
    pub series: Vec<String>,
    /// What was modelled. JSON leaves out percent log returns.
    #[serde(skip_serializing_if = "Units::is_percent")]
    pub units: Units,
    /// The number of days that the models explain.
    pub observations: usize,
    /// How they were estimated.
    pub method: Method,
    /// In order of their BIC.
    pub models: Vec<Fit>,
}

fn figures(panel: &PanelFits, are_pairs: bool) -> impl Iterator<Item = Figure> {
    let volatility = panel.residuals(&()).ok().map(|residuals| series::within_volatility(&residuals));
    let tails = panel.pareto_tails().and_then(|(id, laws)| {
        pareto_tails::figure(
            &id,
            panel.series().iter().zip(&laws).filter_map(|(name, law)| Some((name, law.as_deref()?))),
        )
    });
    volatility.into_iter().chain(tails).map(move |figure| figure.about(&about(panel.series(), are_pairs)))
}

/// Estimates models by maximum likelihood, with standard errors.
pub fn fit(request: &FitRequest, context: &Context) -> Result<Output<Panels<Fits>>> {
    let lags = checked_lags(&request.lags)?;
    guard::check_figures(&request.figures)?;
    context.call(|call| {
        let (mut study, loaded, guard) = request.models.with_data(&request.data, call)?;
        study.fit.method = request.method.unwrap_or(study.fit.method);
        let (are_pairs, units, method) = (study.models.pairs, loaded.returns.units(), study.fit.method);
        if request.residuals.is_some() && are_pairs && loaded.returns.names().len() > 2 {
            return Err(Error::input(
                "--residuals has room for one set of series. Drop --pairs, or choose two with --columns",
            ));
        }
        request.residuals.iter().try_for_each(|path| guard.check("--residuals", path))?;
        let fitted = fit_study(&study, &loaded.returns, &lags, call.control())?;
        request.residuals.iter().try_for_each(|path| fitted[0].residuals(call)?.write(path, call))?;
        let mut warnings = [loaded.warnings, call.warnings()].concat();
        let (mut panels, mut sections) = (Vec::new(), Vec::new());
        for panel in &fitted {
            let (about, series) = (about(panel.series(), are_pairs), panel.series().to_vec());
            warnings.extend(
                panel.fits.iter().flat_map(report::fit::warnings).map(|warning| format!("{about}{warning}")),
            );
            warnings.extend(panel.warning.clone().filter(|warning| !warnings.contains(warning)));
            sections.extend(report::fit::sections(
                &(series.join(", ") + &units.aside()),
                panel.days,
                &panel.fits,
            ));
            panels.push(Fits { series, units, observations: panel.days, method, models: panel.fits.clone() });
        }
        Output::new(Panels::new(panels, are_pairs), sections, warnings, guard)
            .with_figures(move || fitted.iter().flat_map(|panel| figures(panel, are_pairs)).collect())
            .drawn_into(&request.figures, call)
    })
}
