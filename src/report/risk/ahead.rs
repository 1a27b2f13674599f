//! What `risk` prints.

use serde_json::{Value, json};

use super::{holdings, percent};
use crate::report::table::{Cell, Section, Table};
use crate::risk::Risk;
use crate::run::forecast::{ModelRisk, RiskForecast, Risks};

pub(crate) fn document(forecast: &RiskForecast) -> Value {
    let request = &forecast.request;
    let listed = |risks: &Risks| {
        let mut all = Vec::new();
        for (horizon, risks) in request.horizons.iter().zip(risks) {
            all.extend(request.portfolio.levels.iter().zip(risks).map(|(level, risk)| {
                json!({
                    "horizon": horizon,
                    "level": level,
                    "var": { "value": risk.var, "nse": risk.var_nse },
                    "es": { "value": risk.es, "nse": risk.es_nse },
                })
            }));
        }
        all
    };
    let model = |model: &ModelRisk| json!({ "id": model.id, "probability": model.probability, "forecasts": listed(&model.risks) });
    json!({
        "series": forecast.series,
        "weights": request.portfolio.weights,
        "last_day": forecast.last_day,
        "simulations": request.simulations,
        "seed": request.seed,
        "mixture": { "forecasts": listed(&forecast.mixture) },
        "models": forecast.models.iter().map(model).collect::<Value>(),
    })
}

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

pub(crate) fn sections(forecast: &RiskForecast) -> Vec<Section> {
    let request = &forecast.request;
    let mut tables: Vec<Table> = (0..request.horizons.len()).map(|index| table(forecast, index)).collect();
    if let Some(last) = tables.last_mut() {
        last.note = Some(format!(
            "Figures are in the units of the returns, and negative for a loss. NSE is the Monte Carlo error, from {} paths a model.",
            request.simulations
        ));
    }
    let Risk { var, es, .. } = forecast.mixture[0][0];
    let sentence = format!(
        "With probability {} the return over {} after {} is below {}{}.",
        percent(request.portfolio.levels[0]),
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
