//! The returns over the days: as they are, and within the volatility that a model gave them.

use super::axis::Timeline;
use super::{BLUE, Figure, GREY, Mark, Shape, Subplot};
use crate::Returns;
use crate::run::residuals::{ResidualSeries, Residuals};

const MOST_PANELS: usize = 30;

fn line(timeline: &Timeline, values: impl Iterator<Item = f64>) -> Shape {
    Shape::Line(values.enumerate().map(|(day, value)| [timeline.x(day), value]).collect())
}

fn figure(
    name: &str,
    title: String,
    noun: &str,
    timeline: &Timeline,
    all: Vec<(&String, Vec<Mark>)>,
) -> Figure {
    let panel = |(name, marks): (&String, Vec<Mark>)| Subplot {
        title: name.clone(),
        y_label: noun.into(),
        height: 110.0,
        marks,
        ..timeline.panel()
    };
    Figure::new(name, title, if all.len() <= 6 { 1 } else { 3 }, all.into_iter().map(panel).collect())
}

pub(crate) fn returns(returns: &Returns) -> Figure {
    let timeline = Timeline::of(&Vec::from_iter((0..returns.days()).map(|day| returns.day_label(day))));
    let marks =
        returns.columns().iter().map(|own| vec![line(&timeline, own.iter().copied()).drawn(BLUE, 0.6)]);
    let all = returns.names().iter().zip(marks).take(MOST_PANELS).collect();
    let caption = match returns.names().len() {
        ..=MOST_PANELS => "Calm and wild days that come in spells are what GARCH models describe.".into(),
        count => {
            format!("These are the first {MOST_PANELS} of {count} series. Choose others with --columns.")
        }
    };
    figure("returns", format!("The {}", returns.units().label()), returns.units().noun(), &timeline, all)
        .with_caption(caption)
}

pub(crate) fn within_volatility(residuals: &Residuals) -> Figure {
    let (timeline, noun) = (Timeline::of(&residuals.days), residuals.units.noun());
    let marks = |own: &ResidualSeries| {
        let at = |size: &dyn Fn(usize) -> f64| {
            line(&timeline, (0..own.mean.len()).map(|day| own.mean[day] + size(day) * own.volatility[day]))
        };
        let band = [-2.0, 2.0].map(|size| at(&|_| size).drawn(BLUE, 0.9));
        [at(&|day| own.innovation[day]).drawn(GREY, 0.6)].into_iter().chain(band).collect()
    };
    let all = residuals.series.iter().map(|own| (&own.name, marks(own))).collect();
    figure("fitted volatility", format!("Volatility by {}", residuals.id), noun, &timeline, all)
        .with_caption("Each day's band is as it stood on the day before.")
        .with_legend([(GREY, noun), (BLUE, "mean ± 2 sd")])
}
