//! The page of a run: what it shows, in which order, and what gives way when the run is large.

use indexmap::IndexMap;

use super::{Extent, Item, Page, ROOM, provenance, render};
use crate::Result;
use crate::control::{Control, Observer, in_parallel};
use crate::report::figures::{self, ranking::Leaders};
use crate::report::plots::chains::ChainPlot;
use crate::report::plots::news_impact::NewsImpact;
use crate::report::plots::prior::MarginalPriors;
use crate::report::plots::residuals::ResidualPlot;
use crate::report::ranking_tables::{self, label};
use crate::report::table::{Cell, Table};
use crate::report::verdict::{on_moving_dependence, verdict};
use crate::report::{checks, persistence};
use crate::run::daily_lead::daily_leads;
use crate::run::folder::Run;
use crate::run::paths::{PathKind, PathSettings, path_counts, posterior_paths};
use crate::run::ranking::{RankedModel, Ranking};

/// Bytes of a compact page after which no further pair is begun.
const ROOM_FOR_RANKINGS: usize = 2_400_000;
const MOST_FIGURE_ROWS: usize = 20;
const MOST_RIVALS: usize = 3;
const MOST_PLOTTED_PARAMETERS: usize = 100;

/// One ranking's share of the page.
struct Chapter<'a> {
    ranking: &'a Ranking,
    overview: Vec<Item>,
    /// A fold for each of the first models.
    models: Vec<Item>,
}

/// `arguments` are those of the command that makes the page.
pub(crate) fn page(
    run: &Run,
    rankings: &[Ranking],
    extent: Extent,
    arguments: &[String],
    control: Control,
) -> Result<Page> {
    let (plan, size) = (&run.plan, |items: &[Item]| render::size(items, extent));
    let (mut chapters, mut bytes) = (Vec::new(), 0);
    control.observer.begin("figures", rankings.iter().map(|ranking| 1 + ranking.models.len() as u64).sum());
    for ranking in rankings {
        control.observer.stop_if_asked()?;
        let has_room = bytes < extent.limit(ROOM_FOR_RANKINGS) && !ranking.models.is_empty();
        let overview = if has_room { overview(run, ranking, extent, control.observer)? } else { Vec::new() };
        bytes += size(&overview);
        chapters.push(Chapter { ranking, overview, models: Vec::new() });
        control.observer.advance(1);
    }
    // Every pair's best model comes before any pair's second.
    let mut priors = MarginalPriors::default();
    'full: for place in 0..rankings.iter().map(|ranking| ranking.models.len()).max().unwrap_or(0) {
        for chapter in chapters.iter_mut().filter(|chapter| !chapter.overview.is_empty()) {
            let Some(model) = chapter.ranking.models.get(place) else { continue };
            let fold = model_fold(model, chapter.ranking, place == 0, extent, &mut priors, control.observer)?;
            bytes += size(std::slice::from_ref(&fold));
            if bytes > extent.limit(ROOM) {
                break 'full;
            }
            chapter.models.push(fold);
            control.observer.advance(1);
        }
    }

    let (answer, mut items) = match rankings {
        [ranking] => (verdict(ranking), chapters.into_iter().flat_map(Chapter::into_items).collect()),
        _ => (pairs_verdict(rankings), pairs(chapters)),
    };
    items.push(Item::heading("Reproducing this"));
    items.extend(provenance::of_comparison(plan, rankings, arguments));
    let count = plan.panels.first().map_or(0, |panel| panel.models.len());
    let subtitle = format!(
        "{count} {}{} on {} {}s{}, {} to {}",
        if count == 1 { "model" } else { "models" },
        if rankings.len() > 1 { " of each pair" } else { "" },
        run.returns.days() - plan.conditioning,
        plan.data.units.noun(),
        plan.data.units.aside(),
        run.returns.day_label(plan.conditioning),
        plan.data.last_day
    );
    let title =
        format!("{} of {}", if count == 1 { "A model" } else { "Models" }, plan.data.series.join(", "));
    Ok(Page { title, subtitle, answer, warnings: Vec::new(), items })
}

fn overview(run: &Run, ranking: &Ranking, extent: Extent, observer: &dyn Observer) -> Result<Vec<Item>> {
    let (leaders, is_contest) =
        (Leaders::new(ranking, extent.limit(MOST_FIGURE_ROWS)), ranking.contestants().len() > 1);
    let mut items = Vec::new();
    if is_contest {
        items.extend([Item::heading("Model probabilities"), Item::Figure(leaders.probabilities())]);
    } else {
        items.push(Item::heading("Evidence"));
    }
    items.extend(
        [
            ranking_tables::probabilities(ranking),
            ranking_tables::approximate(ranking),
            ranking_tables::choices(ranking),
        ]
        .into_iter()
        .filter_map(Item::table),
    );
    items.extend(on_moving_dependence(ranking).map(Item::Paragraph));
    items.extend(Item::table(checks::table(ranking)));
    if is_contest {
        items.extend([Item::heading("Bayes factors"), Item::Figure(leaders.bayes_factors())]);
    }
    items.extend(leaders.agreement().map(Item::Figure));
    items.extend(Item::table(ranking_tables::estimators(ranking)));
    if let Some(figure) = figures::daily_lead::figure(ranking, &daily_leads(ranking, MOST_RIVALS, observer)?)
    {
        items.extend([Item::heading("Where the evidence comes from"), Item::Figure(figure)]);
    }
    if let Some(table) = Item::table(ranking_tables::dependence(ranking)) {
        items.push(Item::heading("Dependence"));
        items.extend(leaders.dependence().map(Item::Figure));
        items.push(table);
        items.extend(residuals(ranking, extent.limit(if run.plan.panels.len() > 1 { 3 } else { 6 }))?);
    }
    if let Some(figure) =
        figures::news_impact::figure(&NewsImpact::of(ranking, extent.limit(MOST_FIGURE_ROWS))?)
    {
        items.extend([Item::heading("News impact"), Item::Figure(figure)]);
    }
    items.push(Item::heading("Paths"));
    let mut drawn: Vec<PathKind> = Vec::new();
    // The best model, and then each that is the best to have a further kind of path.
    for model in &ranking.models {
        observer.stop_if_asked()?;
        let mut counts = path_counts(ranking, model)?;
        if counts.keys().any(|kind| !drawn.contains(kind)) {
            // Its margins are much like those above, which a covariance model's are not.
            counts.retain(|kind, _| !(model.model.spec.copula().is_some() && drawn.contains(kind)));
            drawn.extend(counts.keys());
            items.extend(paths(model, ranking, counts, run.plan.sampler.seed, extent, observer)?);
        }
    }
    Ok(items)
}

/// `counts` has the number of paths of each kind to draw.
fn paths(
    model: &RankedModel,
    ranking: &Ranking,
    mut counts: IndexMap<PathKind, usize>,
    seed: u64,
    extent: Extent,
    observer: &dyn Observer,
) -> Result<Vec<Item>> {
    const MOST_PANELS: usize = 21;
    const MOST_PAIRS_WITH_MEASURES: usize = 6;
    let mut remarks = Vec::new();
    if counts.get(&PathKind::Tau).is_some_and(|pairs| *pairs > MOST_PAIRS_WITH_MEASURES) {
        counts
            .retain(|kind, _| ![PathKind::Tau, PathKind::LambdaLower, PathKind::LambdaUpper].contains(kind));
        remarks
            .push("Each pair's tau and tail dependences follow its correlation. `sklar paths` gives them.");
    }
    if counts.values().sum::<usize>() * ranking.observations() > PathSettings::MOST_VALUES {
        counts.retain(|kind, _| [PathKind::Volatility, PathKind::Latent].contains(kind));
        remarks.push("There are too many pairs of series to draw their correlations.");
    }
    let kinds = Vec::from_iter(PathKind::USUAL.into_iter().filter(|kind| counts.contains_key(kind)));
    let paths = posterior_paths(
        ranking,
        model,
        PathSettings { kinds: &kinds, seed, observer, ..PathSettings::default() },
    )?;
    let figures =
        kinds.iter().filter_map(|&kind| figures::paths::figure(&paths, kind, extent.limit(MOST_PANELS)));
    Ok(figures
        .map(Item::Figure)
        .chain(remarks.into_iter().map(|remark| Item::Paragraph(remark.into())))
        .collect())
}

/// For two series the leading copula models side by side; for more, the pairs under the best.
fn residuals(ranking: &Ranking, most: usize) -> Result<Vec<Item>> {
    let series = ranking.returns.names();
    let models = ranking.models.iter().filter(|model| model.model.spec.copula().is_some());
    let models: Vec<&RankedModel> = models.take(if series.len() == 2 { most } else { 1 }).collect();
    let plots: Vec<Vec<ResidualPlot>> =
        in_parallel(models.len(), &|index| ResidualPlot::of(models[index], ranking, most))?;
    let plots: Vec<ResidualPlot> = plots.into_iter().flatten().collect();
    let mut items = vec![Item::Figure(figures::residuals::figure(series, &plots))];
    let pairs = series.len() * (series.len() - 1) / 2;
    if pairs > most {
        items.push(Item::Paragraph(format!(
            "These are the first {most} of {pairs} pairs; `--all` draws the rest."
        )));
    }
    Ok(items)
}

fn model_fold(
    model: &RankedModel,
    ranking: &Ranking,
    is_open: bool,
    extent: Extent,
    priors: &mut MarginalPriors,
    observer: &dyn Observer,
) -> Result<Item> {
    // Eight chains draw twice the lines of four.
    let most = extent.limit(MOST_PLOTTED_PARAMETERS * 4 / model.analysis.chains.clamp(4, 8));
    let plot = ChainPlot::of(model, ranking, most, priors, observer)?;
    let mut items: Vec<Item> =
        model.warnings.iter().map(|warning| Item::Paragraph(format!("Warning: {warning}."))).collect();
    items.push(Item::Table(ranking_tables::parameters(model)));
    items.extend(Item::table(persistence::table(model)));
    items.push(Item::Figure(figures::chains::figure(&model.model.id, &plot)));
    let remark = format!("probability {}", Cell::probability(model.probability.value).shown());
    Ok(Item::Fold { title: label(model).shown().into(), remark, is_open, items })
}

impl Chapter<'_> {
    fn into_items(self) -> Vec<Item> {
        let Self { ranking, overview: mut items, models } = self;
        let rest = &ranking.models[models.len()..];
        if items.is_empty() {
            let tables = [
                ranking_tables::probabilities,
                ranking_tables::approximate,
                ranking_tables::choices,
                checks::table,
                ranking_tables::estimators,
                ranking_tables::dependence,
            ];
            let tables =
                tables.map(|table| table(ranking)).into_iter().filter(|table| !table.rows.is_empty());
            items.extend(tables.map(Item::Unshown));
        } else {
            items.push(Item::heading("Parameters and chains"));
            items.extend(models);
            items.extend((!rest.is_empty()).then(|| {
                Item::Paragraph(format!(
                    "To keep the page small, it leaves out the parameters of the last {} of the {} models. `--all` shows \
                     them, and `--tables` writes their tables.",
                    rest.len(),
                    ranking.models.len()
                ))
            }));
        }
        let tables =
            rest.iter().flat_map(|model| [ranking_tables::parameters(model), persistence::table(model)]);
        items.extend(tables.filter(|table| !table.rows.is_empty()).map(Item::Unshown));
        items
    }
}

fn winner(ranking: &Ranking) -> Option<&RankedModel> {
    ranking.models.first().filter(|best| best.log_evidence.value.is_finite())
}

fn pairs_verdict(rankings: &[Ranking]) -> String {
    let mut wins: IndexMap<&str, usize> = IndexMap::new();
    rankings.iter().filter_map(winner).for_each(|best| *wins.entry(&best.model.id).or_default() += 1);
    wins.sort_by(|_, a, _, b| b.cmp(a));
    let Some((id, count)) = wins.first() else { return verdict(&rankings[0]) };
    let others: String =
        wins.iter().skip(1).take(3).map(|(id, count)| format!(", {id} for {count}")).collect();
    let caution = if !rankings.iter().all(|ranking| ranking.is_complete) {
        " The run is unfinished, so this may change."
    } else if rankings.iter().flat_map(|ranking| &ranking.models).any(|model| !model.warnings.is_empty()) {
        " Read the warnings about the models marked with `!` before you rely on this."
    } else {
        ""
    };
    let rest = if wins.len() > 4 { ", and others for the rest" } else { "" };
    let fails = |ranking: &&Ranking| ranking.findings.checks.values().any(|check| check.fails);
    let failures = match rankings.iter().filter(fails).count() {
        0 => String::new(),
        count if rankings[0].space.is_some() => format!(" For {count} of them the best model fails a check."),
        count => format!(" For {count} of them the best model fails a check. Try `sklar search --pairs`."),
    };
    format!(
        "The most probable model is {id} for {count} of the {} pairs{others}{rest}.{caution}{failures}",
        rankings.len()
    )
}

/// A table of the winners, and a fold for each pair.
fn pairs(chapters: Vec<Chapter>) -> Vec<Item> {
    let header = ["pair", "model", "probability", "next model", "ln BF over it", "averaged tau"];
    let (mut table, mut folds, mut left_out) =
        (Table::new("The most probable model of each pair", header), Vec::new(), 0);
    if chapters.iter().any(|chapter| !chapter.ranking.missing.is_empty()) {
        table = table.with_note("Some models have no draws yet, and the probabilities leave them out.");
    }
    for chapter in chapters {
        let (ranking, is_shown) = (chapter.ranking, !chapter.overview.is_empty());
        let (pair, best, next) =
            (ranking.returns.names().join(" and "), winner(ranking), ranking.contestants().get(1));
        table.push(vec![
            Cell::text(&pair),
            best.map_or(Cell::Missing, label),
            best.map_or(Cell::Missing, |best| Cell::probability(best.probability.value)),
            next.map_or(Cell::Missing, label),
            next.map_or(Cell::Missing, |next| Cell::fixed(-next.log_bayes_factor.value, 2)),
            ranking.averaged("tau").map_or(Cell::Missing, |tau| Cell::fixed(tau.mean, 3)),
        ]);
        let mut items = chapter.into_items();
        name_after(&pair, &mut items);
        if is_shown {
            items.insert(0, Item::Paragraph(verdict(ranking)));
            let remark = best.map_or_else(String::new, |best| label(best).shown().into());
            folds.push(Item::Fold { title: pair, remark, is_open: false, items });
        } else {
            left_out += usize::from(!ranking.models.is_empty());
            folds.extend(items);
        }
    }
    if left_out > 0 {
        folds.push(Item::Paragraph(format!(
            "To keep the page small, it leaves out the last {left_out} pairs. `--all` shows them, and `--tables` writes their tables."
        )));
    }
    [Item::heading("All pairs"), Item::Table(table), Item::heading("Pair by pair")]
        .into_iter()
        .chain(folds)
        .collect()
}

/// Once in files of their own, the pairs' tables and figures must still be told apart.
fn name_after(pair: &str, items: &mut [Item]) {
    for item in items {
        match item {
            Item::Table(table) | Item::Unshown(table) => table.title = format!("{pair}: {}", table.title),
            Item::Figure(figure) => figure.name = format!("{pair} {}", figure.name),
            Item::Fold { items, .. } => name_after(pair, items),
            _ => {}
        }
    }
}
