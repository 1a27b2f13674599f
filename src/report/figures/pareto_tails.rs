//! The fitted Pareto tails over the residuals that lie in them.

use std::f64::consts::LN_10;

use super::{Figure, GREY, RED, Shape, Subplot};
use crate::model::law::{ExtremeValueLaw, ParetoTail};

fn panel(title: String, tail: &ParetoTail) -> Subplot {
    const STEPS: u32 = 60;
    let (count, parameters) = (tail.excesses.len() as f64, ParetoTail::parameters(&tail.point));
    let seen =
        |(beyond, excess): (usize, &f64)| [tail.threshold + excess, ((beyond as f64 + 0.5) / count).log10()];
    let fitted = |step: u32| {
        let excess = tail.excesses[0] * f64::from(step) / f64::from(STEPS);
        [tail.threshold + excess, ParetoTail::ln_survival(parameters, excess) / LN_10]
    };
    Subplot {
        title,
        x_label: "size of the innovation".into(),
        y_label: "log10 of the share beyond".into(),
        height: 190.0,
        marks: vec![
            Shape::Dots(tail.excesses.iter().enumerate().map(seen).collect()).drawn(GREY, 4.0),
            Shape::Line((0..=STEPS).map(fitted).collect()).drawn(RED, 1.5),
        ],
        ..Subplot::default()
    }
}

/// `None` if no series has such a law.
pub(crate) fn figure<'a>(
    id: &str,
    laws: impl Iterator<Item = (&'a String, &'a ExtremeValueLaw)>,
) -> Option<Figure> {
    let both = |(name, law): (&String, &ExtremeValueLaw)| {
        [panel(format!("{name}, lower tail"), &law.lower), panel(format!("{name}, upper tail"), &law.upper)]
    };
    let figure = Figure::new(
        "pareto tails",
        format!("Pareto tails of {id}"),
        2,
        laws.flat_map(both).collect(),
    )
    .with_caption(
        "Of the days in each tail, the share that lies further out. A straight line is an exponential tail.",
    )
    .with_legend([(GREY, "days"), (RED, "fitted law")]);
    (!figure.panels.is_empty()).then_some(figure)
}
