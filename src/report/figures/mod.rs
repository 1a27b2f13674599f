//! Figures as data. `svg` draws them at any width, so that their text stays legible on a phone.

mod axis;
pub(crate) mod backtest;
pub(super) mod chains;
pub(crate) mod clustering;
pub(super) mod daily_lead;
pub(crate) mod forecast;
pub(super) mod news_impact;
mod outline;
pub(crate) mod pareto_tails;
pub(crate) mod paths;
pub(super) mod ranking;
pub(super) mod residuals;
pub(crate) mod series;
pub(super) mod svg;

use std::sync::Arc;

use jiff::civil::Date;

type Point = [f64; 2];
type Colour = &'static str;

/// After Okabe and Ito: distinct to the colour-blind, and visible on white and on black.
const PALETTE: [Colour; 8] =
    ["#1f77c4", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9", "#8a8f98", "#a6a000"];
const BLUE: Colour = PALETTE[0];
const RED: Colour = PALETTE[4];
const GREY: Colour = PALETTE[6];

const FONT_SIZE: f64 = 11.5;

/// On the generous side, since the reader's font is unknown.
fn text_width(text: &str) -> f64 {
    let ems = |letter: char| match letter {
        'i' | 'j' | 'l' | 'f' | 't' | 'r' | ' ' | '.' | ',' | ':' | '-' | '(' | ')' | '!' => 0.38,
        'm' | 'w' | 'M' | 'W' | '%' | '±' | '−' | '<' | '>' | '=' | '+' | '&' => 0.9,
        '…' | '\u{2e80}'.. => 1.0,
        _ if letter.is_uppercase() => 0.72,
        _ => 0.63,
    };
    FONT_SIZE * text.chars().map(ems).sum::<f64>()
}

pub(crate) struct Figure {
    /// What its file is called.
    pub name: String,
    pub title: String,
    pub(super) caption: String,
    pub(super) legend: Vec<(Colour, String)>,
    /// How many panels stand side by side on a wide screen.
    pub(super) columns: usize,
    pub(super) panels: Vec<Subplot>,
}

impl Figure {
    fn new(name: impl Into<String>, title: impl Into<String>, columns: usize, panels: Vec<Subplot>) -> Self {
        Self {
            name: name.into(),
            title: title.into(),
            caption: String::new(),
            legend: Vec::new(),
            columns,
            panels,
        }
    }

    /// With these words before its name and its title, which tell one pair's from another's.
    pub fn about(self, words: &str) -> Self {
        Self { name: format!("{words}{}", self.name), title: format!("{words}{}", self.title), ..self }
    }

    fn with_caption(self, caption: impl Into<String>) -> Self {
        Self { caption: caption.into(), ..self }
    }

    fn with_legend<S: Into<String>>(self, legend: impl IntoIterator<Item = (Colour, S)>) -> Self {
        Self { legend: legend.into_iter().map(|(colour, label)| (colour, label.into())).collect(), ..self }
    }
}

/// One pair of axes. They reach as far as the marks do.
#[derive(Default)]
pub(super) struct Subplot {
    title: String,
    x_label: String,
    y_label: String,
    x_scale: Scale,
    vertical: Vertical,
    /// Of the area inside the axes, or of one row.
    height: f64,
    /// Points that the axes reach even if no mark does.
    reach: Vec<Point>,
    marks: Vec<Mark>,
}

#[derive(Clone, Default)]
enum Scale {
    #[default]
    Linear,
    /// Linear, with ticks at whole numbers only.
    Whole,
    /// Linear near zero and logarithmic beyond, so that one hopeless model does not flatten the rest.
    Compressed,
    /// The values are indices of these days.
    Dates(Arc<[Date]>),
}

#[derive(Default)]
enum Vertical {
    #[default]
    Numbers,
    /// For heights that only matter against each other.
    Unlabelled,
    /// Named rows from the top down. Row `i` is at `y = i`.
    Rows(Vec<Row>),
}

struct Row {
    label: String,
    /// Printed at the right.
    value: String,
}

struct Mark {
    shape: Shape,
    colour: Colour,
    opacity: f64,
    /// The width of a line, or the diameter of a dot.
    weight: f64,
}

enum Shape {
    /// From left to right. A point that is not finite leaves a gap.
    Line(Vec<Point>),
    /// The area between a lower line and an upper one.
    Band(Vec<Point>, Vec<Point>),
    Dots(Vec<Point>),
    Segments(Vec<[Point; 2]>),
    /// Rectangles, by opposite corners.
    Boxes(Vec<[Point; 2]>),
}

impl Shape {
    fn drawn(self, colour: Colour, weight: f64) -> Mark {
        Mark { shape: self, colour, opacity: 1.0, weight }
    }

    fn points(&self) -> Vec<Point> {
        match self {
            Self::Line(points) | Self::Dots(points) => points.clone(),
            Self::Band(lower, upper) => [lower.as_slice(), upper].concat(),
            Self::Segments(pairs) | Self::Boxes(pairs) => pairs.concat(),
        }
    }
}

impl Mark {
    fn faded(self, opacity: f64) -> Self {
        Self { opacity, ..self }
    }
}
