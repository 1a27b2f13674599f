//! A method's value at risk against the returns that followed.

use super::axis::Timeline;
use super::{BLUE, Figure, GREY, RED, Shape, Subplot};
use crate::backtest::Backtest;
use crate::report::risk::percent;
use crate::risk::score::{Point, Scored};

pub(crate) fn figure(method: &Scored, backtest: &Backtest) -> Figure {
    let (track, timeline) = (&method.track, Timeline::of(&backtest.days));
    let noun = backtest.plan.as_ref().map(|plan| plan.data.units).unwrap_or_default().noun();
    let realised = |point: &Point| [timeline.x(point.day), point.realised];
    let forecast = |point: &Point| [timeline.x(point.day), point.risk.var];
    let violations = track.points.iter().filter(|point| point.is_violation() == Some(true));
    let marks = vec![
        Shape::Line(track.points.iter().map(realised).collect()).drawn(GREY, 0.6).faded(0.8),
        Shape::Line(track.points.iter().map(forecast).collect()).drawn(BLUE, 1.2),
        Shape::Dots(violations.map(realised).collect()).drawn(RED, 5.0),
    ];
    let panel = Subplot { y_label: noun.into(), height: 170.0, marks, ..timeline.panel() };
    let mut caption = format!(
        "Violations: {} in {} days, where {:.1} are expected.",
        method.violations,
        method.forecasts,
        track.level * method.forecasts as f64
    );
    if method.forecasts < track.points.len() {
        caption += &format!(
            " Days without a forecast, which are gaps in the line: {}.",
            track.points.len() - method.forecasts
        );
    }
    let level = percent(track.level);
    Figure::new(
        format!("var {level} {}", track.id),
        format!("VaR at {level} by {}", track.id),
        1,
        vec![panel],
    )
    .about(&backtest.about())
    .with_caption(caption)
    .with_legend([(GREY, format!("portfolio {noun}").as_str()), (BLUE, "VaR"), (RED, "violation")])
}
