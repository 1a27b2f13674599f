//! Volatilities, dependence and latent processes over the days, with their bands.

use super::axis::Timeline;
use super::{BLUE, Figure, Shape, Subplot};
use crate::run::paths::{PathKind, Paths, PosteriorPath};

/// The first `most` paths of a kind, if the model has any.
pub(crate) fn figure(paths: &Paths, kind: PathKind, most: usize) -> Option<Figure> {
    let deviation =
        format!("each day's standard deviation of the {}{}", paths.units.noun(), paths.units.aside());
    let (name, title, y_label, meaning) = match kind {
        PathKind::Volatility => ("volatility", "Volatility", "sd", deviation.as_str()),
        PathKind::Correlation => ("correlation", "Correlation", "correlation", "each day's correlation"),
        PathKind::Latent => ("latent", "Latent processes", "g", "g, the factor on the variances of a group"),
        PathKind::Tau => ("tau", "Kendall's tau", "tau", "each day's tau, given the days before"),
        PathKind::LambdaLower => {
            ("lower tail", "Lower tail dependence", "lambda", "each day's lower tail dependence")
        }
        PathKind::LambdaUpper => {
            ("upper tail", "Upper tail dependence", "lambda", "each day's upper tail dependence")
        }
        PathKind::HedgeRatio => (
            "hedge ratio",
            "Hedge ratios",
            "ratio",
            "how much of the second series to sell for each unit of the first",
        ),
        PathKind::MinimumVariance => (
            "minimum variance",
            "Minimum-variance weights",
            "weight",
            "each day's weights of the least variance",
        ),
        PathKind::Regime => (
            "regime",
            "The high regime",
            "probability",
            "the probability of the high regime, first given all the days and then given only those before",
        ),
    };
    let timeline = Timeline::of(&paths.days);
    let line =
        |values: &[f64]| values.iter().enumerate().map(|(day, value)| [timeline.x(day), *value]).collect();
    let panel = |path: &&PosteriorPath| Subplot {
        title: path.series.join(", "),
        y_label: y_label.into(),
        height: 110.0,
        reach: vec![[f64::NAN, 0.0]],
        marks: vec![
            Shape::Band(line(&path.lower), line(&path.upper)).drawn(BLUE, 0.0).faded(0.28),
            Shape::Line(line(&path.mean)).drawn(BLUE, 0.8),
        ],
        ..timeline.panel()
    };
    let all: Vec<&PosteriorPath> = paths.paths.iter().filter(|path| path.kind == kind).collect();
    let mut caption = format!(
        "The posterior mean of {meaning}, and a 95% band, from {} draws. `sklar paths` gives the numbers.",
        paths.draws
    );
    if all.len() > most {
        caption += &format!(" These are the first {most} of {}; `--all` draws the rest.", all.len());
    }
    let (columns, panels) = (if all.len() <= 6 { 1 } else { 3 }, all.iter().take(most).map(panel).collect());
    let figure =
        Figure::new(format!("{name} {}", paths.id), format!("{title} under {}", paths.id), columns, panels);
    (!all.is_empty()).then(|| figure.with_caption(caption))
}
