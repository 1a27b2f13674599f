//! A ranking as tables for people.

use super::table::{Cell, Section, Table};
use super::verdict::{on_moving_dependence, verdict};
use super::{checks, persistence, priors};
use crate::Estimator;
use crate::model::copula::Dependence;
use crate::run::ranking::{INTERVAL, RankedModel, Ranking};

/// The parameters of the best model only, unless `all_parameters` is set.
pub(crate) fn sections(ranking: &Ranking, all_parameters: bool) -> Vec<Section> {
    let shown = ranking.models.iter().take(if all_parameters { usize::MAX } else { 1 });
    let tables = [
        probabilities(ranking),
        approximate(ranking),
        priors::reweighting_table(ranking),
        estimators(ranking),
        choices(ranking),
        dependence(ranking),
    ];
    let tables = tables
        .into_iter()
        .chain(shown.flat_map(|model| [parameters(model), persistence::table(model)]))
        .chain([checks::table(ranking)])
        .filter(|table| !table.rows.is_empty());
    let sentences = on_moving_dependence(ranking).into_iter().chain([verdict(ranking)]);
    tables.map(Section::Table).chain(sentences.map(Section::Sentence)).collect()
}

/// A model's id, marked if its numbers are in warning.
pub(crate) fn label(model: &RankedModel) -> Cell {
    Cell::text(format!("{}{}", model.model.id, if model.warnings.is_empty() { "" } else { " !" }))
}

pub(crate) fn probabilities(ranking: &Ranking) -> Table {
    let title = format!(
        "Models of {}{} on {} days",
        ranking.returns.names().join(", "),
        ranking.returns.units().aside(),
        ranking.observations()
    );
    standings(title, ranking.contestants(), ranking)
}

/// Empty unless there are exact models too.
pub(crate) fn approximate(ranking: &Ranking) -> Table {
    standings("Approximate models, among themselves".into(), ranking.set_aside(), ranking)
}

fn standings(title: String, models: &[RankedModel], ranking: &Ranking) -> Table {
    let has_priors = models.iter().any(|model| model.prior_probability != models[0].prior_probability);
    let header = ["probability", "ln evidence", "NSE", "ln BF", "NSE of BF", "IFM ln L", "AIC", "BIC"];
    let mut table =
        Table::new(title, ["model"].into_iter().chain(has_priors.then_some("prior")).chain(header));
    for model in models {
        let (evidence, factor) = (model.log_evidence, model.standing().log_bayes_factor);
        let ifm = model
            .ifm
            .filter(|ifm| ifm.converged)
            .map_or([f64::NAN; 3], |ifm| [ifm.log_likelihood, ifm.aic, ifm.bic]);
        let mut row = vec![label(model)];
        row.extend(has_priors.then(|| Cell::probability(model.prior_probability)));
        row.push(Cell::probability(model.standing().probability.value));
        row.extend(
            [evidence, factor]
                .into_iter()
                .flat_map(|estimate| [Cell::fixed(estimate.value, 2), Cell::fixed(estimate.nse, 3)]),
        );
        row.extend(ifm.map(|value| Cell::fixed(value, 1)));
        table.push(row);
    }
    let marked = if models.iter().all(|model| model.warnings.is_empty()) {
        ""
    } else {
        " A model marked `!` has a warning."
    };
    let is_joint = |model: &RankedModel| model.ifm.is_some() && model.model.spec.as_copula_garch().is_none();
    let joint = if models.iter().any(is_joint) { " A covariance model's ln L is its maximum." } else { "" };
    table.with_note(format!(
        "Evidence by {}; NSE is the numerical standard error; BF is the Bayes factor against the first model.{joint}{marked}",
        evidence_sources(ranking)
    ))
}

/// A model to which the chosen estimator does not apply has its evidence from another.
fn evidence_sources(ranking: &Ranking) -> String {
    let source = |model: &RankedModel| {
        let applies = |estimator: &Estimator| model.analysis.evidence.by(*estimator).is_some();
        [ranking.estimator, Estimator::Importance, Estimator::Bridge].into_iter().find(applies)
    };
    let sources: indexmap::IndexSet<Estimator> = ranking.models.iter().filter_map(source).collect();
    sources.into_iter().map(Estimator::label).collect::<Vec<_>>().join(" or ")
}

pub(crate) fn estimators(ranking: &Ranking) -> Table {
    let applies = |estimator: &Estimator| {
        ranking.models.iter().any(|model| model.analysis.evidence.by(*estimator).is_some())
    };
    let used: Vec<Estimator> = Estimator::ALL.into_iter().filter(applies).collect();
    let heading = |estimator: &Estimator| match estimator {
        Estimator::LaplaceMetropolis => "Laplace",
        Estimator::ChibJeliazkov => "Chib-Jel.",
        Estimator::CorrectedHarmonicMean => "harmonic",
        other => other.key(),
    };
    let header =
        ["model"].into_iter().chain(used.iter().flat_map(|estimator| [heading(estimator), "NSE", "prob."]));
    let mut table = Table::new("Log evidence and probability under each estimator", header);
    for model in &ranking.models {
        let cells = |estimator: &Estimator| match model.analysis.evidence.by(*estimator) {
            Some(estimate) => [
                Cell::fixed(estimate.value, 2),
                Cell::fixed(estimate.nse, 3),
                match model.among_approximate {
                    Some(_) => Cell::Missing,
                    None => Cell::fixed(model.probabilities[estimator], 3),
                },
            ],
            None => [Cell::Missing, Cell::Missing, Cell::Missing],
        };
        table.push([label(model)].into_iter().chain(used.iter().flat_map(cells)).collect());
    }
    table.with_note("Laplace-Metropolis is an approximation, and its bias is not in its NSE. The harmonic mean has Lenk's correction.")
}

/// Empty unless the models differ in more than one decision, or come from a search.
pub(crate) fn choices(ranking: &Ranking) -> Table {
    if ranking.space.is_some() {
        return super::space::table(ranking);
    }
    let mut table = Table::new(
        "Probability of each choice, summed over the models",
        ["decision", "choice", "probability"],
    );
    let open: Vec<_> = ranking.choices().into_iter().filter(|(_, choices)| choices.len() > 1).collect();
    for (decision, choices) in open.iter().filter(|_| open.len() > 1) {
        for (choice, probability) in choices {
            table.push(vec![Cell::text(decision), Cell::text(choice), Cell::probability(*probability)]);
        }
    }
    table
}

pub(super) const MOVING_MEASURES: &str = "Where the dependence moves, tau and the tails are those at its long-run parameter, or \
    their means over the regimes by the long-run share of each. They are not those of any one day.";

pub(crate) fn dependence(ranking: &Ranking) -> Table {
    let columns =
        ["tau", "lower tail", "upper tail"].into_iter().flat_map(|measure| [measure, "sd", "2.5%", "97.5%"]);
    let mut table = Table::new("Dependence: posterior means", ["model"].into_iter().chain(columns));
    let row = |label: Cell, values: Vec<[f64; 4]>| {
        [label].into_iter().chain(values.concat().into_iter().map(|value| Cell::fixed(value, 3))).collect()
    };
    for model in &ranking.models {
        let summaries = Dependence::NAMES.iter().map(|name| model.analysis.quantities.get(*name));
        let values: Option<_> = summaries
            .map(|of| of.map(|of| [of.mean, of.sd, of.quantile(INTERVAL.0), of.quantile(INTERVAL.1)]))
            .collect();
        table.rows.extend(values.map(|values| row(label(model), values)));
    }
    let averages: Option<_> = Dependence::NAMES
        .iter()
        .map(|name| ranking.averaged(name).map(|of| [of.mean, of.sd, of.lower, of.upper]))
        .collect();
    if let (Some(values), 2..) = (averages, table.rows.len()) {
        table.push(row(Cell::text("averaged over models"), values));
    }
    let has_moving =
        ranking.models.iter().any(|model| model.model.spec.copula().is_some_and(|copula| copula.moves()));
    let notes = [
        (ranking.returns.names().len() > 2, "Each measure is a mean over the pairs of series."),
        (has_moving, MOVING_MEASURES),
    ];
    match Vec::from_iter(notes.into_iter().filter(|(applies, _)| *applies).map(|(_, note)| note)).join(" ") {
        note if note.is_empty() => table,
        note => table.with_note(note),
    }
}

pub(crate) fn parameters(model: &RankedModel) -> Table {
    let header = ["parameter", "mean", "sd", "2.5%", "97.5%", "MCSE", "bulk ESS", "tail ESS", "R-hat"];
    let (analysis, mut table) =
        (&model.analysis, Table::new(format!("Posterior of {}", model.model.id), header));
    for (name, summary) in
        analysis.quantities.iter().filter(|(name, _)| !Dependence::NAMES.contains(&name.as_str()))
    {
        let values = [
            summary.mean,
            summary.sd,
            summary.quantile(INTERVAL.0),
            summary.quantile(INTERVAL.1),
            summary.mcse,
        ];
        let diagnostics = [
            Cell::fixed(summary.ess_bulk, 0),
            Cell::fixed(summary.ess_tail, 0),
            Cell::fixed(summary.rhat, 3),
        ];
        table.push(
            [Cell::text(name)].into_iter().chain(values.map(Cell::significant)).chain(diagnostics).collect(),
        );
    }
    table.with_note(format!(
        "{} chains of {} draws; {:.0}% of the proposals were accepted.",
        analysis.chains,
        analysis.draws,
        100.0 * analysis.acceptance
    ))
}
