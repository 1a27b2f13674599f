//! The residuals of two series over the contours of the copula that joins them.

use super::{Figure, GREY, Panel, RED, Shape};
use crate::study::exhibits::residuals::{ResidualExhibit, SHARES};

pub(crate) fn figure(series: &[String], exhibits: &[ResidualExhibit]) -> Figure {
    let panel = |exhibit: &ResidualExhibit| Panel {
        title: exhibit.model.clone(),
        x_label: series[exhibit.pair.0].clone(),
        y_label: series[exhibit.pair.1].clone(),
        height: 236.0,
        reach: vec![[-4.2; 2], [4.2; 2]],
        marks: vec![
            Shape::Dots(exhibit.scores.clone())
                .drawn(GREY, if exhibit.scores.len() < 1000 { 3.0 } else { 2.0 })
                .faded(0.75),
            Shape::Segments(exhibit.contours.clone()).drawn(RED, 1.3),
        ],
        ..Panel::default()
    };
    let shares: Vec<String> = SHARES.iter().map(|share| format!("{:.0}%", 100.0 * share)).collect();
    let mut caption = format!(
        "A dot is a day: each residual goes through its fitted law and is shown as a normal score. The contours are the \
         copula's on that scale, and should hold {} of the days. All parameters are at their posterior means.",
        shares.join(", ")
    );
    if let Some(stride) = exhibits.first().map(|exhibit| exhibit.stride).filter(|stride| *stride > 1) {
        caption += &format!(" One day in {stride} is drawn.");
    }
    let title = format!("Residuals over the fitted copula: {}", series.join(", "));
    Figure::new("residuals", title, 3, exhibits.iter().map(panel).collect()).with_caption(caption)
}
