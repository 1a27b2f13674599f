//! `fit`

use serde::Serialize;

use super::context::Context;
use super::data::Data;
use super::models::Models;
use super::output::{Output, Panels, about};
use crate::data::Units;
use crate::fit::{Fit, Method};
use crate::run::classical::fit_study;
use crate::{Result, report};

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

/// Estimates models by maximum likelihood, with standard errors.
pub fn fit(request: &FitRequest, context: &Context) -> Result<Output<Panels<Fits>>> {
    context.call(|call| {
        let (mut study, loaded, guard) = request.models.with_data(&request.data, call)?;
        study.fit.method = request.method.unwrap_or(study.fit.method);
        let (fitted, units) = (fit_study(&study, &loaded.returns, call.control())?, loaded.returns.units());
        let mut warnings = [loaded.warnings, call.warnings()].concat();
        let (mut panels, mut sections) = (Vec::new(), Vec::new());
        for panel in fitted {
            let about = about(&panel.series, study.models.pairs);
            warnings.extend(
                panel.fits.iter().flat_map(report::fit::warnings).map(|warning| format!("{about}{warning}")),
            );
            warnings.extend(panel.warning.filter(|warning| !warnings.contains(warning)));
            sections.extend(report::fit::sections(
                &(panel.series.join(", ") + &units.aside()),
                panel.days,
                &panel.fits,
            ));
            let method = study.fit.method;
            panels.push(Fits {
                series: panel.series,
                units,
                observations: panel.days,
                method,
                models: panel.fits,
            });
        }
        Ok(Output::new(Panels::new(panels, study.models.pairs), sections, warnings, guard))
    })
}
