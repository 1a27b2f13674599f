//! A model's chains, with a row of four plots for each parameter.

use super::{BLUE, Figure, GREY, Mark, PALETTE, Point, RED, Shape, Subplot, Vertical};
use crate::report::plots::chains::{ChainPlot, ParameterPlot};

pub(crate) fn figure(id: &str, plot: &ChainPlot) -> Figure {
    let ChainPlot { parameters, chains, trace_stride, left_out } = plot;
    let mut caption = format!(
        "Chains that have mixed overlap in the trace{}, have ranks near the level line, and lose their autocorrelation \
         soon. On the right the posterior (bars) and the marginal prior (red line) share one scale, so a prior that \
         says little lies along the axis. The prior of parameters that share a constraint is simulated.",
        if *trace_stride > 1 { format!(" (one draw in {trace_stride})") } else { String::new() }
    );
    if *chains > PALETTE.len() {
        caption += &format!(" The lines are those of the first {} of {chains} chains.", PALETTE.len());
    }
    if *left_out > 0 {
        caption += &format!(
            " The {left_out} parameters with the most effective draws are left out; `--all` draws them."
        );
    }
    let legend = (1..=*chains).zip(PALETTE).map(|(chain, colour)| (colour, format!("chain {chain}")));
    Figure::new(
        format!("chains {id}"),
        format!("Chains, priors and posteriors of {id}"),
        4,
        parameters.iter().flat_map(row).collect(),
    )
    .with_caption(caption)
    .with_legend(legend)
}

fn lines(chains: &[Vec<Point>], weight: f64) -> impl Iterator<Item = Mark> {
    chains
        .iter()
        .zip(PALETTE)
        .map(move |(points, colour)| Shape::Line(points.clone()).drawn(colour, weight).faded(0.85))
}

fn row(parameter: &ParameterPlot) -> [Subplot; 4] {
    let panel = |title: &str, x_label: &str, marks: Vec<Mark>| Subplot {
        title: title.into(),
        x_label: x_label.into(),
        height: 72.0,
        marks,
        ..Subplot::default()
    };
    let level = Shape::Line(vec![[0.0, 1.0], [1.0, 1.0]]).drawn(GREY, 1.0);
    let ranks = panel(
        "ranks",
        "rank among all draws",
        [level].into_iter().chain(lines(&parameter.ranks, 1.1)).collect(),
    );
    let autocorrelation = panel("autocorrelation", "lag", lines(&parameter.autocorrelation, 1.1).collect());

    let bars = parameter.posterior.bars().map(|([low, high], density)| [[low, 0.0], [high, density]]);
    let mut marks = vec![Shape::Boxes(bars.collect()).drawn(BLUE, 0.0).faded(0.6)];
    marks.extend(parameter.prior.iter().map(|prior| Shape::Line(prior.curve.clone()).drawn(RED, 1.8)));
    let coverage = match parameter.prior.as_ref().map(|prior| 100.0 * prior.mass) {
        None => "the prior is not drawn".into(),
        Some(..1.0) => "under 1% of the prior is here".into(),
        Some(percent) => format!("{percent:.0}% of the prior is here"),
    };
    [
        Subplot {
            reach: vec![[0.0, f64::NAN]],
            ..panel(&parameter.name, "draw", lines(&parameter.trace, 0.7).collect())
        },
        Subplot { reach: vec![[0.0, 0.0], [1.0, 2.0]], ..ranks },
        Subplot { reach: vec![[0.0, 0.0], [0.0, 1.0]], ..autocorrelation },
        Subplot { vertical: Vertical::Unlabelled, ..panel("prior and posterior", &coverage, marks) },
    ]
}
