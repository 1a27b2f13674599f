//! The next day's volatility against a day's residual.

use indexmap::IndexSet;

use super::{Figure, PALETTE, Shape, Subplot};
use crate::model::margin::Variance;
use crate::report::plots::news_impact::NewsImpact;

/// `None` if no series has a margin.
pub(crate) fn figure(plots: &[NewsImpact]) -> Option<Figure> {
    let variances: IndexSet<Variance> =
        plots.iter().flat_map(|plot| &plot.curves).map(|curve| curve.0).collect();
    let colour = |variance: &Variance| PALETTE[variances.get_index_of(variance).unwrap_or(0) % PALETTE.len()];
    let panel = |plot: &NewsImpact| Subplot {
        title: plot.series.clone(),
        x_label: "residual".into(),
        y_label: "next day's sd".into(),
        height: 170.0,
        marks: plot
            .curves
            .iter()
            .map(|(own, curve)| Shape::Line(curve.clone()).drawn(colour(own), 1.6))
            .collect(),
        ..Subplot::default()
    };
    let caption = "The next day's standard deviation after a residual, on the day of the sample with the median volatility. Each \
                   of the leading variances is drawn under the best model that has it, at the posterior means.";
    let figure = Figure::new(
        "news impact",
        "News impact curves",
        plots.len().clamp(2, 3),
        plots.iter().map(panel).collect(),
    );
    let legend = variances.iter().map(|variance| (colour(variance), variance.to_string()));
    (!plots.is_empty()).then(|| figure.with_caption(caption).with_legend(legend))
}
