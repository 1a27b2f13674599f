//! A backtest as JSON.

use serde_json::{Value, json};

use crate::backtest::Backtest;
use crate::risk::score::Scored;

fn method(scored: &Scored) -> Value {
    json!({
        "id": scored.track.id,
        "level": scored.track.level,
        "forecasts": scored.forecasts,
        "failed": scored.track.failed,
        "doubtful": scored.track.doubtful,
        "violations": scored.violations,
        "loss": scored.loss,
        "pinball": scored.pinball,
        "rank": scored.rank,
        "kupiec": scored.kupiec,
        "independence": scored.independence,
        "conditional_coverage": scored.conditional_coverage,
        "shortfall": scored.shortfall,
        "traffic_light": scored.traffic_light,
        "var_nse": scored.var_nse,
    })
}

pub(crate) fn document(backtest: &Backtest) -> Value {
    let design = backtest.plan.as_ref().map(|plan| {
        json!({
            "series": plan.data.series,
            "weights": plan.portfolio.weights,
            "window": plan.window,
            "expanding": plan.expanding,
            "refit_every": plan.refit_every,
            "bayesian": plan.bayesian.is_some(),
            "simulations": plan.simulations,
            "seed": plan.seed,
        })
    });
    json!({
        "days": backtest.days.len(),
        "first_day": backtest.days.first(),
        "last_day": backtest.days.last(),
        "complete": backtest.is_complete,
        "design": design,
        "methods": backtest.methods.iter().map(method).collect::<Value>(),
    })
}
