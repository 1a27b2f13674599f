//! The models side by side: probabilities, Bayes factors and dependence.

use super::{BLUE, Colour, Figure, GREY, Mark, PALETTE, RED, Row, Scale, Shape, Subplot, Vertical};
use crate::math::order::Order;
use crate::model::copula::Dependence;
use crate::report::ranking_tables::label;
use crate::report::table::Cell;
use crate::run::ranking::{INTERVAL, RankedModel, Ranking};
use crate::{Estimate, Estimator};

/// The most probable models of a ranking, as rows of a figure.
pub(crate) struct Leaders<'a> {
    ranking: &'a Ranking,
    models: &'a [RankedModel],
    /// How all their ids begin, which is said once.
    shared: &'a str,
}

/// A dot and a bar for each `(row, [low, middle, high])`.
fn intervals(values: &[(f64, [f64; 3])], colour: Colour) -> [Mark; 2] {
    let bars = values.iter().map(|&(y, [low, _, high])| [[low, y], [high, y]]);
    let dots = values.iter().map(|&(y, [_, middle, _])| [middle, y]);
    [Shape::Segments(bars.collect()).drawn(colour, 1.6), Shape::Dots(dots.collect()).drawn(colour, 6.0)]
}

fn signed(cell: Cell) -> String {
    if matches!(cell, Cell::Missing) { "failed".into() } else { cell.shown().replace('-', "−") }
}

impl<'a> Leaders<'a> {
    pub fn new(ranking: &'a Ranking, most: usize) -> Self {
        let models = &ranking.contestants()[..most.min(ranking.contestants().len())];
        let first = models.first().filter(|_| models.len() > 1).map_or("", |model| &model.model.id);
        let mut starts = first.rmatch_indices('-').map(|(at, _)| &first[..=at]);
        let shared = starts.find(|start| models.iter().all(|model| model.model.id.starts_with(start)));
        Self { ranking, models, shared: shared.unwrap_or("") }
    }

    fn row(&self, model: &RankedModel, value: String) -> Row {
        Row { label: label(model).shown()[self.shared.len()..].to_owned(), value }
    }

    fn panel(&self, rows: Vec<Row>, height: f64, x_label: &str, marks: Vec<Mark>) -> Subplot {
        let title = if self.shared.is_empty() { String::new() } else { format!("{}…", self.shared) };
        Subplot {
            title,
            x_label: x_label.into(),
            vertical: Vertical::Rows(rows),
            height,
            marks,
            ..Subplot::default()
        }
    }

    fn figure(&self, name: &str, title: &str, caption: &str, panels: Vec<Subplot>) -> Figure {
        let (shown, all) = (self.models.len(), self.ranking.contestants().len());
        let part = if shown < all { format!(" (the first {shown} of {all} models)") } else { String::new() };
        let title = format!("{title}: {}{part}", self.ranking.returns.names().join(", "));
        Figure::new(name, title, panels.len(), panels).with_caption(caption)
    }

    pub fn probabilities(&self) -> Figure {
        let value = |model: &RankedModel| signed(Cell::probability(model.probability.value));
        let rows = self.models.iter().map(|model| self.row(model, value(model))).collect();
        let bar = |(y, model): (u32, &RankedModel)| {
            [[0.0, f64::from(y) - 0.3], [model.probability.value, f64::from(y) + 0.3]]
        };
        let marks = vec![Shape::Boxes((0..).zip(self.models).map(bar).collect()).drawn(BLUE, 0.0)];
        let panel = Subplot {
            reach: vec![[0.0, 0.0], [1.0, 0.0]],
            ..self.panel(rows, 22.0, "posterior probability", marks)
        };
        let caption = "Probabilities among the models compared. They do not say that any of them fits well.";
        self.figure("model_probabilities", "Posterior model probabilities", caption, vec![panel])
    }

    /// Each keeps its colour in every report. The one that the ranking rests on comes first.
    fn estimators(&self) -> Vec<(Colour, Estimator)> {
        let colours: [Colour; Estimator::ALL.len()] = [3, 1, 2, 0, 4].map(|index| PALETTE[index]);
        let mut used: Vec<_> = colours.into_iter().zip(Estimator::ALL).rev().collect();
        used.retain(|&(_, estimator)| {
            self.models.iter().any(|model| model.analysis.evidence.by(estimator).is_some())
        });
        used.order_by_key(|&(_, estimator)| estimator != self.ranking.estimator);
        used
    }

    /// A row for each model, and in it what `of` makes of each estimator's log evidence.
    fn by_estimator(
        &self,
        x_label: &str,
        value: impl Fn(&RankedModel) -> String,
        of: impl Fn(usize, Estimator, Estimate) -> Estimate,
    ) -> Subplot {
        let (estimators, end) = (self.estimators(), self.models.len() as f64 - 0.5);
        let mut marks = vec![Shape::Segments(vec![[[0.0, -0.4], [0.0, end - 0.1]]]).drawn(GREY, 1.0)];
        for (place, &(colour, estimator)) in estimators.iter().enumerate() {
            let offset = 0.72 * ((place as f64 + 0.5) / estimators.len() as f64 - 0.5);
            let interval = |(row, model): (usize, &RankedModel)| {
                let Estimate { value, nse } = of(row, estimator, model.analysis.evidence.by(estimator)?);
                Some((row as f64 + offset, [value - 2.0 * nse, value, value + 2.0 * nse]))
            };
            marks.extend(intervals(
                &self.models.iter().enumerate().filter_map(interval).collect::<Vec<_>>(),
                colour,
            ));
        }
        let ends = marks.iter().flat_map(|mark| mark.shape.points());
        let is_wide = ends.map(|point| point[0].abs()).fold(0.0, f64::max) > 30.0;
        let rows = self.models.iter().map(|model| self.row(model, value(model))).collect();
        let x_label = format!("{x_label} ± 2 NSE{}", if is_wide { " (compressed axis)" } else { "" });
        let panel = self.panel(rows, 14.0 + 4.5 * estimators.len() as f64, &x_label, marks);
        Subplot { x_scale: if is_wide { Scale::Compressed } else { Scale::Linear }, ..panel }
    }

    fn legend(&self) -> impl Iterator<Item = (Colour, &'static str)> {
        self.estimators().into_iter().map(|(colour, estimator)| (colour, estimator.label()))
    }

    pub fn bayes_factors(&self) -> Figure {
        let factor = |row: usize, estimator, evidence: Estimate| match row {
            0 if evidence.value.is_finite() => Estimate::new(0.0, 0.0),
            _ => evidence.minus(self.models[0].analysis.evidence.preferring(estimator)),
        };
        let value = |model: &RankedModel| signed(Cell::fixed(model.log_bayes_factor.value, 2));
        let mut panel = self.by_estimator("ln Bayes factor", value, factor);
        let bar = |(y, model): (u32, &RankedModel)| {
            [[0.0, f64::from(y) - 0.38], [model.log_bayes_factor.value, f64::from(y) + 0.38]]
        };
        panel
            .marks
            .insert(0, Shape::Boxes((0..).zip(self.models).map(bar).collect()).drawn(BLUE, 0.0).faded(0.16));
        let caption = "Against the first model; the bars and the numbers are those of the ranking. Below −3 the evidence \
                       against a model is strong, and below −5 very strong. An error bar may be smaller than its dot.";
        self.figure("bayes_factors", "Log Bayes factors", caption, vec![panel]).with_legend(self.legend())
    }

    /// At the scale of the Bayes factors the errors vanish, so this shows them alone.
    pub fn agreement(&self) -> Option<Figure> {
        let difference = |row: usize, _, evidence: Estimate| {
            Estimate::new(evidence.value - self.models[row].log_evidence.value, evidence.nse)
        };
        let panel = self.by_estimator("difference in ln evidence", |_| String::new(), difference);
        let caption = "Each estimate of the log evidence, less the one that the ranking uses. Laplace-Metropolis is an \
                       approximation, so its bar need not reach zero.";
        let figure = self.figure("estimator_agreement", "How the estimators differ", caption, vec![panel]);
        self.models
            .iter()
            .any(|model| model.analysis.evidence.estimates.len() > 1)
            .then(|| figure.with_legend(self.legend()))
    }

    /// `None` if no model has a copula.
    pub fn dependence(&self) -> Option<Figure> {
        let has_measures =
            |model: &&RankedModel| model.analysis.quantities.contains_key(Dependence::NAMES[0]);
        let models: Vec<&RankedModel> = self.models.iter().filter(has_measures).collect();
        let panel = |(name, title): (&str, &str)| {
            let (mut rows, mut values) = (Vec::new(), Vec::new());
            for (y, model) in models.iter().enumerate() {
                let summary = model.analysis.quantities.get(name)?;
                rows.push(self.row(model, String::new()));
                values.push((
                    y as f64,
                    [summary.quantile(INTERVAL.0), summary.mean, summary.quantile(INTERVAL.1)],
                ));
            }
            let mut marks = Vec::from(intervals(&values, BLUE));
            if let Some(mixture) = self.ranking.averaged(name).filter(|_| models.len() > 1) {
                marks.extend(intervals(
                    &[(rows.len() as f64, [mixture.lower, mixture.mean, mixture.upper])],
                    RED,
                ));
                rows.push(Row { label: "averaged".into(), value: String::new() });
            }
            let x_label =
                if self.shared.is_empty() { String::new() } else { format!("under {}…", self.shared) };
            Some(Subplot {
                title: title.into(),
                reach: vec![[0.0, 0.0], [0.1, 0.0]],
                ..self.panel(rows, 20.0, &x_label, marks)
            })
        };
        let measures = Dependence::NAMES.into_iter().zip([
            "Kendall's tau",
            "lower tail dependence",
            "upper tail dependence",
        ]);
        let panels = measures.map(panel).collect::<Option<_>>().filter(|_| !models.is_empty())?;
        let caption = "Posterior means and 95% intervals. A dot at zero without a bar is a dependence that the copula \
                       cannot have. An average weighs the copula models by their probabilities.";
        let pairs = if self.ranking.returns.names().len() > 2 {
            " Each measure is a mean over the pairs of series."
        } else {
            ""
        };
        Some(self.figure(
            "dependence",
            "Kendall's tau and tail dependence",
            &format!("{caption}{pairs}"),
            panels,
        ))
    }
}
