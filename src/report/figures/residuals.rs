//! The residuals of two series over the contours of the copula that joins them.

use super::{Figure, GREY, RED, Shape, Subplot};
use crate::report::plots::residuals::{ResidualPlot, SHARES};

pub(crate) fn figure(series: &[String], plots: &[ResidualPlot]) -> Figure {
    let panel = |plot: &ResidualPlot| Subplot {
        title: plot.model.clone(),
        x_label: series[plot.pair.0].clone(),
        y_label: series[plot.pair.1].clone(),
        height: 236.0,
        reach: vec![[-4.2; 2], [4.2; 2]],
        marks: vec![
            Shape::Dots(plot.scores.clone())
                .drawn(GREY, if plot.scores.len() < 1000 { 3.0 } else { 2.0 })
                .faded(0.75),
            Shape::Segments(plot.contours.clone()).drawn(RED, 1.3),
        ],
        ..Subplot::default()
    };
    let shares: Vec<String> = SHARES.iter().map(|share| format!("{:.0}%", 100.0 * share)).collect();
    let mut caption = format!(
        "A dot is a day: each residual goes through its fitted law and is shown as a normal score. The contours are the \
         copula's on that scale, and should hold {} of the days. All parameters are at their posterior means.",
        shares.join(", ")
    );
    if let Some(stride) = plots.first().map(|plot| plot.stride).filter(|stride| *stride > 1) {
        caption += &format!(" One day in {stride} is drawn.");
    }
    let title = format!("Residuals over the fitted copula: {}", series.join(", "));
    Figure::new("residuals", title, 3, plots.iter().map(panel).collect()).with_caption(caption)
}
