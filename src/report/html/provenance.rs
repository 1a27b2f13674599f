//! What it takes to make a report's numbers again.

use indexmap::{IndexMap, IndexSet};

use super::Item;
use crate::report::table::{Cell, Table};
use crate::report::text::shell_word;
use crate::study::plan::{DataRecord, Plan};
use crate::study::ranking::Ranking;

/// `began` and `reported` are the arguments of the two commands, and `version` is that of the first.
pub(super) fn record(
    version: &str,
    data: &DataRecord,
    settings: Vec<(&str, String)>,
    [began, reported]: [&[String]; 2],
) -> Vec<Item> {
    let facts = [
        ("version", format!("sklar {version}; this page by sklar {}", env!("CARGO_PKG_VERSION"))),
        ("series", data.series.join(", ")),
        ("returns", format!("{}, from {} to {}", data.returns, data.first_day, data.last_day)),
        ("data fingerprint", data.fingerprint.clone()),
    ];
    let mut table = Table::new("Data and settings", ["setting", "value"]);
    facts
        .into_iter()
        .chain(settings)
        .for_each(|(name, value)| table.push(vec![Cell::text(name), Cell::text(value)]));
    let typed = |arguments: &[String]| {
        Item::Command(
            arguments.iter().fold("sklar".to_owned(), |line, word| format!("{line} {}", shell_word(word))),
        )
    };
    vec![
        Item::Paragraph(
            "The first command began the run, and the second made this page. If the run was extended in between, the \
             table gives the settings as they are now."
                .into(),
        ),
        typed(began),
        typed(reported),
        Item::Table(table),
    ]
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
    items.extend(Item::table(priors(plan)));
    items
}

/// Each prior once, with the models that have it.
fn priors(plan: &Plan) -> Table {
    const MOST_NAMED: usize = 6;
    let models = || plan.panels.iter().flat_map(|panel| &panel.models);
    let mut owners: IndexMap<(&String, &String), IndexSet<&str>> = IndexMap::new();
    for model in models() {
        model.priors.iter().for_each(|prior| _ = owners.entry(prior).or_default().insert(&model.id));
    }
    let all = models().map(|model| &model.id).collect::<IndexSet<_>>().len();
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
    table.with_note(
        "Every prior is normalised after its cuts. The run's manifest.json lists them model by model.",
    )
}
