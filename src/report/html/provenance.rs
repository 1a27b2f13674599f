//! What it takes to make a report's numbers again.

use indexmap::{IndexMap, IndexSet};

use super::Item;
use crate::backtest;
use crate::report::table::{Cell, Table};
use crate::report::text::shell_word;
use crate::run::data_record::DataRecord;
use crate::run::plan::Plan;
use crate::run::ranking::Ranking;
use crate::{Estimator, Result, Returns};

const VERSION: &str = env!("CARGO_PKG_VERSION");

fn command(arguments: &[String]) -> Item {
    if arguments.is_empty() {
        return Item::Command("# a program, through the library".into());
    }
    Item::Command(
        arguments.iter().fold("sklar".to_owned(), |line, word| format!("{line} {}", shell_word(word))),
    )
}

/// `began` and `reported` are the arguments of the two commands, and `version` is that of the first.
fn record(
    version: &str,
    data: &DataRecord,
    settings: Vec<(&str, String)>,
    [began, reported]: [&[String]; 2],
) -> Vec<Item> {
    let facts = [
        ("version", format!("sklar {version}; this page by sklar {VERSION}")),
        ("series", data.series.join(", ")),
        ("units", data.units.label()),
        ("returns", format!("{}, from {} to {}", data.returns, data.first_day, data.last_day)),
        ("data fingerprint", data.fingerprint.clone()),
    ];
    let mut table = Table::new("Data and settings", ["setting", "value"]);
    facts
        .into_iter()
        .chain(
            data.regressors
                .iter()
                .map(|own| ("regressors", format!("{}, fingerprint {}", own.terms.flags(), own.fingerprint))),
        )
        .chain(settings)
        .for_each(|(name, value)| table.push(vec![Cell::text(name), Cell::text(value)]));
    let guide = "The first command began the run, and the second made this page. If the run was extended in between, the \
                 table gives the settings as they are now.";
    vec![Item::Paragraph(guide.into()), command(began), command(reported), Item::Table(table)]
}

/// Forecasts from a file have no plan.
pub(super) fn of_backtest(plan: Option<&backtest::Plan>, arguments: &[String]) -> Result<Vec<Item>> {
    let Some(plan) = plan else {
        let origin = format!(
            "The forecasts come from a file, which does not say how they were made. sklar {VERSION} tested them:"
        );
        return Ok(vec![Item::Paragraph(origin), command(arguments)]);
    };
    let weights: Vec<String> = plan.portfolio.weights.iter().map(f64::to_string).collect();
    let mut settings = vec![
        ("weights", weights.join(", ")),
        ("window", format!("{}{}", plan.window, if plan.expanding { ", expanding" } else { "" })),
        ("days between refits", plan.refit_every.to_string()),
        ("simulations", plan.simulations.to_string()),
        ("seed", plan.seed.to_string()),
    ];
    settings.extend((plan.horizon > 1).then(|| ("days of a forecast", plan.horizon.to_string())));
    settings.extend(plan.portfolio.revalued.map(|_| ("positions", "revalued".into())));
    let mut models = Vec::new();
    if let Some(bayesian) = &plan.bayesian {
        // Only models with latent processes have importance estimates.
        let has_latent = plan.models.iter().any(|model| model.has_latent_processes());
        let estimator =
            Some(bayesian.evidence.estimator).filter(|asked| has_latent || *asked != Estimator::Importance);
        settings.push(("estimator", estimator.unwrap_or(Estimator::Bridge).key().into()));
        if bayesian.follows_scale {
            settings.push((
                "default priors of the margins",
                "as below, for a window's series divided by its sd where that is outside 0.25 to 2".into(),
            ));
        }
        settings.extend(plan.data.regressors.iter().map(|_| {
            ("default priors of the regressors", "as below, for each divided by its sd in the window".into())
        }));
        let prefixes = Returns::new(plan.data.series.iter().map(|name| (name, Vec::new())))?.prefixes();
        for (index, model) in plan.models.iter().enumerate() {
            models.push((
                model.id(),
                model
                    .prior(&prefixes, &bayesian.overrides(index, model, &prefixes)?)?
                    .descriptions()
                    .into_iter()
                    .collect(),
            ));
        }
    }
    let mut items = record(&plan.sklar, &plan.data, settings, [&plan.command, arguments]);
    items.extend(Item::table(priors(models.iter().map(|(id, priors)| (id, priors)))));
    Ok(items)
}

pub(super) fn of_comparison(plan: &Plan, rankings: &[Ranking], arguments: &[String]) -> Vec<Item> {
    let models = || rankings.iter().flat_map(|ranking| &ranking.models);
    let range = |counts: Vec<u64>| match (counts.iter().min(), counts.iter().max()) {
        (Some(least), Some(most)) if least < most => format!("{least} to {most}, by model"),
        (least, _) => least.map_or_else(String::new, u64::to_string),
    };
    let settings = vec![
        ("first returns used only as lags", plan.conditioning.to_string()),
        ("seed", plan.sampler.seed.to_string()),
        ("chains", plan.sampler.chains.to_string()),
        ("warm-up per chain", range(models().map(|model| model.model.schedule.warmup).collect())),
        ("draws per chain", range(models().map(|model| model.analysis.draws as u64).collect())),
        ("steps per draw", plan.sampler.thin.to_string()),
        ("proposal", serde_json::json!(plan.sampler.proposal).as_str().unwrap_or_default().to_owned()),
        ("estimator", rankings.first().map_or("", |ranking| ranking.estimator.key()).to_owned()),
    ];
    let mut items = record(&plan.sklar, &plan.data, settings, [&plan.command, arguments]);
    let planned = plan.panels.iter().flat_map(|panel| &panel.models);
    items.extend(Item::table(priors(planned.map(|model| (&model.id, &model.priors)))));
    items
}

/// Each prior once, with the models that have it. `models` holds ids with priors by parameter.
fn priors<'a>(models: impl Iterator<Item = (&'a String, &'a IndexMap<String, String>)> + Clone) -> Table {
    const MOST_NAMED: usize = 6;
    let mut owners: IndexMap<(&String, &String), IndexSet<&str>> = IndexMap::new();
    for (id, priors) in models.clone() {
        for prior in priors {
            owners.entry(prior).or_default().insert(id);
        }
    }
    let all = models.map(|(id, _)| id).collect::<IndexSet<_>>().len();
    let mut table = Table::new("Priors", ["parameter", "prior", "models"]);
    for ((name, prior), ids) in owners {
        let named: Vec<&str> = ids.iter().copied().take(MOST_NAMED).collect();
        let models = match ids.len() {
            count if count == all => "all".into(),
            ..=MOST_NAMED => named.join(", "),
            count => format!("{} and {} more", named.join(", "), count - MOST_NAMED),
        };
        table.push(vec![Cell::text(name), Cell::text(prior), Cell::text(models)]);
    }
    table.with_note("Every prior is normalised after its cuts. ")
}
