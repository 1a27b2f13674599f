//! A ranking as JSON. Outside scripts rely on these keys, so none may go or change its meaning.

use serde_json::{Map, Value, json};

use super::verdict::verdict;
use crate::Summary;
use crate::model::copula::Dependence;
use crate::run::ranking::{INTERVAL, RankedModel, Ranking};

/// One ranking, or one for each pair.
pub(crate) fn document(rankings: &[Ranking], pairs: bool) -> Value {
    match rankings {
        [ranking] if !pairs => of_ranking(ranking),
        _ => {
            let with_warnings = |ranking: &Ranking| {
                let mut document = of_ranking(ranking);
                document["warnings"] = ranking.warnings.clone().into();
                document
            };
            json!({ "pairs": rankings.iter().map(with_warnings).collect::<Value>() })
        }
    }
}

fn of_ranking(ranking: &Ranking) -> Value {
    let averaged = Dependence::NAMES
        .into_iter()
        .filter_map(|name| Some((name.to_owned(), json!(ranking.averaged(name)?))));
    json!({
        "series": ranking.returns.names(),
        "observations": ranking.observations(),
        "estimator": ranking.estimator,
        "complete": ranking.is_complete,
        "models": ranking.models.iter().map(of_model).collect::<Value>(),
        "missing": ranking.missing,
        "choices": ranking.choices(),
        "dependence": averaged.collect::<Map<_, _>>(),
        "verdict": verdict(ranking),
    })
}

fn of_model(model: &RankedModel) -> Value {
    let analysis = &model.analysis;
    let estimators = analysis.evidence.estimates.iter().map(|(estimator, estimate)| {
        let probability = model.probabilities.get(estimator);
        (
            estimator.key().to_owned(),
            json!({ "value": estimate.value, "nse": estimate.nse, "probability": probability }),
        )
    });
    let summaries = |are_measures: bool| -> Map<String, Value> {
        let chosen = analysis
            .quantities
            .iter()
            .filter(|(name, _)| Dependence::NAMES.contains(&name.as_str()) == are_measures);
        chosen.map(|(name, summary)| (name.clone(), of_summary(summary))).collect()
    };
    json!({
        "id": model.model.id,
        "copula": model.model.spec.copula(),
        "probability": model.probability.value,
        "probability_nse": model.probability.nse,
        "prior_probability": model.prior_probability,
        "log_evidence": model.log_evidence,
        "log_bayes_factor": model.log_bayes_factor,
        "estimators": estimators.collect::<Map<_, _>>(),
        "ifm": model.ifm,
        "parameters": summaries(false),
        "dependence": Some(summaries(true)).filter(|measures| !measures.is_empty()),
        "chains": analysis.chains,
        "draws": analysis.draws,
        "acceptance": analysis.acceptance,
        "invalid_proposals": analysis.invalid_proposals as u64,
        "warnings": model.warnings,
    })
}

fn of_summary(summary: &Summary) -> Value {
    json!({
        "mean": summary.mean,
        "sd": summary.sd,
        "lower": summary.quantile(INTERVAL.0),
        "median": summary.quantile(0.5),
        "upper": summary.quantile(INTERVAL.1),
        "mcse": summary.mcse,
        "ess_bulk": summary.ess_bulk,
        "ess_tail": summary.ess_tail,
        "rhat": summary.rhat,
    })
}
