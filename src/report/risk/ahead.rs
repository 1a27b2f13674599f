//! What `risk` prints.

use super::{holdings, percent};
use crate::data::Units;
use crate::report::table::{Cell, Section, Table};
use crate::risk::Risk;
use crate::run::forecast::RiskForecast;

fn span(horizon: usize) -> String {
    if horizon == 1 { "the day".into() } else { format!("the {horizon} days") }
}

fn table(forecast: &RiskForecast, index: usize) -> Table {
    let request = &forecast.request;
    let columns = request.portfolio.levels.iter().flat_map(|&level| {
        [format!("VaR {}", percent(level)), "NSE".into(), format!("ES {}", percent(level)), "NSE".into()]
    });
    let title = format!(
        "Risk of {} over {} after {}",
        holdings(&request.portfolio.weights, &forecast.series),
        span(request.horizons[index]),
        forecast.last_day
    );
    let mut table = Table::new(title, ["model".to_owned(), "probability".into()].into_iter().chain(columns));
    let mixture = (forecast.models.len() > 1).then_some(("mixture", 1.0, &forecast.mixture));
    let models = forecast.models.iter().map(|model| (model.id.as_str(), model.probability, &model.risks));
    for (id, probability, risks) in mixture.into_iter().chain(models) {
        let figures = risks[index].iter().zip(&forecast.mixture[index]).flat_map(|(risk, mixed)| {
            let decimals = (3.0 - mixed.var.abs().log10().floor()).clamp(0.0, 15.0) as usize;
            [risk.var, risk.var_nse, risk.es, risk.es_nse].map(|figure| Cell::fixed(figure, decimals))
        });
        table.push([Cell::text(id), Cell::probability(probability)].into_iter().chain(figures).collect());
    }
    table
}

pub(crate) fn sections(forecast: &RiskForecast, units: Units) -> Vec<Section> {
    let request = &forecast.request;
    let mut tables: Vec<Table> = (0..request.horizons.len()).map(|index| table(forecast, index)).collect();
    if let Some(last) = tables.last_mut() {
        last.note = Some(format!(
            "Figures are in the units of the {}, and negative for a loss. NSE is the Monte Carlo error, from {} paths a model.",
            if units.is_percent() { "returns".into() } else { units.label() },
            request.simulations
        ));
    }
    let Risk { var, es, .. } = forecast.mixture[0][0];
    let sentence = format!(
        "With probability {} the {} over {} after {} is below {}{}.",
        percent(request.portfolio.levels[0]),
        units.noun(),
        span(request.horizons[0]),
        forecast.last_day,
        Cell::significant(var).shown(),
        if es.is_finite() {
            format!(", and then {} on average", Cell::significant(es).shown())
        } else {
            String::new()
        }
    );
    tables
        .into_iter()
        .map(Section::Table)
        .chain(var.is_finite().then_some(Section::Sentence(sentence)))
        .collect()
}
