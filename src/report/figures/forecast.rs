//! Fan charts of the coming days.

use super::{BLUE, Figure, GREY, RED, Scale, Shape, Subplot};
use crate::Returns;
use crate::model::prior::Correlation;
use crate::risk::scenarios::DayValues;

const MOST_PANELS: usize = 21;

/// `past` ends on day zero.
fn fan(
    title: String,
    y_label: &str,
    past: &[f64],
    days: &[[DayValues; 5]],
    of: &dyn Fn(&DayValues) -> f64,
) -> Subplot {
    // The ends run on level for half a day, so that one day alone has a width too.
    let line = |level: usize| {
        let at = |x: f64| [x, of(&days[(x as usize).clamp(1, days.len()) - 1][level])];
        let whole = (1..=days.len()).map(|day| day as f64);
        Vec::from_iter([0.5].into_iter().chain(whole).chain([days.len() as f64 + 0.5]).map(at))
    };
    let history = past.iter().enumerate().map(|(at, value)| [(at + 1) as f64 - past.len() as f64, *value]);
    Subplot {
        title,
        x_scale: Scale::Whole,
        x_label: "days ahead".into(),
        y_label: y_label.into(),
        height: 150.0,
        marks: vec![
            Shape::Line(history.collect()).drawn(GREY, 1.0),
            Shape::Band(line(0), line(4)).drawn(BLUE, 0.0).faded(0.22),
            Shape::Band(line(1), line(3)).drawn(BLUE, 0.0).faded(0.35),
            Shape::Line(line(2)).drawn(RED, 1.3),
        ],
        ..Subplot::default()
    }
}

/// `days` has each coming day's quantiles.
pub(crate) fn figures(days: &[[DayValues; 5]], returns: &Returns) -> Vec<Figure> {
    let (names, noun) = (returns.names(), returns.units().noun());
    let figure = |name: &str, title: &str, meaning: &str, panels: Vec<Subplot>| {
        let figure = Figure::new(format!("forecast {name}"), title, panels.len().min(3), panels);
        let last_day = returns.day_label(returns.days() - 1);
        figure.with_caption(format!(
            "The median of {meaning} after {last_day}, with bands that hold 50% and 95%."
        ))
    };
    let first = returns.days().saturating_sub((2 * days.len()).max(20));
    let of_returns =
        |i: usize| fan(names[i].clone(), noun, &returns.series(i)[first..], days, &|own| own.returns[i]);
    let of_volatility = |i: usize| fan(names[i].clone(), "sd", &[], days, &|own| own.volatility[i]);
    let of_pair = |(i, j): (usize, usize)| {
        fan(format!("{}, {}", names[i], names[j]), "correlation", &[], days, &|own| own.correlation[(i, j)])
    };
    let pairs = Vec::from_iter(Correlation::pairs(names.len()).take(MOST_PANELS).map(of_pair));
    let mut all = vec![
        figure(
            "returns",
            &format!("The coming {noun}s"),
            &format!("each day's {noun}"),
            (0..names.len()).map(of_returns).collect(),
        ),
        figure(
            "volatility",
            "The coming volatility",
            "each day's volatility",
            (0..names.len()).map(of_volatility).collect(),
        ),
    ];
    all.extend(
        (!pairs.is_empty())
            .then(|| figure("correlation", "The coming correlation", "each day's correlation", pairs)),
    );
    all
}
