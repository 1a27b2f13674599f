//! Draws figures. It uses paths, text and attributes only, which every editor and converter reads.

use super::axis::Axis;
use super::outline::path_data;
use super::{Figure, Mark, Row, Scale, Shape, Subplot, Vertical, text_width};
use crate::report::markup::escaped;

pub(crate) const FULL_WIDTH: f64 = 880.0;
const LINE: f64 = 16.0;
const FONT: &str = "font-family=\"Helvetica,Arial,sans-serif\" font-size=\"11.5\" fill=\"currentColor\"";
const BOLD: &str = " font-weight=\"bold\"";
const CENTRED: &str = " text-anchor=\"middle\"";
const FLUSH_RIGHT: &str = " text-anchor=\"end\"";

/// Cuts from the middle, because names that are alike differ at their ends.
fn shortened(text: &str, room: f64) -> String {
    if text_width(text) <= room {
        return text.to_owned();
    }
    let letters: Vec<char> = text.chars().collect();
    let cut = |kept: usize| -> String {
        letters[..kept].iter().chain(&['…']).chain(&letters[letters.len() - kept..]).collect()
    };
    (1..=(letters.len() / 2).min(100)).rev().map(cut).find(|cut| text_width(cut) <= room).unwrap_or_default()
}

fn text(x: f64, y: f64, attributes: &str, words: &str) -> String {
    if words.is_empty() {
        return String::new();
    }
    format!("<text x=\"{x:.0}\" y=\"{y:.0}\"{attributes}>{}</text>", escaped(words))
}

fn rules(data: &str, opacity: f64) -> String {
    format!("<path d=\"{data}\" fill=\"none\" stroke=\"currentColor\" stroke-opacity=\"{opacity}\"/>")
}

/// A panel's elements, and how much height they take.
pub(crate) struct Drawing {
    elements: String,
    width: f64,
    height: f64,
}

impl Drawing {
    /// An element of a page, which gives it its colour of text.
    pub fn inline(&self, class: &str) -> String {
        let Self { elements, width, height } = self;
        format!("<svg class=\"{class}\" viewBox=\"0 0 {width:.0} {height:.0}\" {FONT}>{elements}</svg>")
    }
}

/// The vertical axis with its labels, and the room that they leave between them.
struct Frame {
    y: Axis,
    left: f64,
    right: f64,
    elements: String,
}

fn number_frame(panel: &Subplot, heights: impl Iterator<Item = f64>, top: f64, width: f64) -> Frame {
    let is_labelled = matches!(panel.vertical, Vertical::Numbers);
    let y = Axis::covering(
        Scale::Linear,
        heights,
        if is_labelled { 0.04 } else { 0.0 },
        [top + panel.height, top],
    );
    let ticks = if is_labelled { y.ticks(19.0, false) } else { Vec::new() };
    // A least width keeps the axes of stacked panels in line.
    let widest =
        ticks.iter().map(|tick| text_width(&tick.label)).fold(if is_labelled { 28.0 } else { 2.0 }, f64::max);
    let (left, right) =
        ((widest + if panel.y_label.is_empty() { 6.0 } else { LINE + 4.0 }).round(), width - 10.0);
    let grid: String = ticks.iter().map(|tick| format!("M{left} {:.1}H{right:.0}", tick.position)).collect();
    let mut elements = if grid.is_empty() { grid } else { rules(&grid, 0.1) };
    elements.extend(ticks.iter().map(|tick| text(left - 5.0, tick.position + 4.0, FLUSH_RIGHT, &tick.label)));
    let turned = format!("{CENTRED} transform=\"rotate(-90)\"");
    elements += &text(-top - 0.5 * panel.height, 11.0, &turned, &shortened(&panel.y_label, panel.height));
    Frame { y, left, right, elements }
}

fn row_frame(rows: &[Row], row_height: f64, top: f64, width: f64) -> Frame {
    let widest = |of: fn(&Row) -> &str| rows.iter().map(|row| text_width(of(row))).fold(0.0, f64::max);
    let (labels, values) = (widest(|row| &row.label), widest(|row| &row.value));
    // Where labels would crowd out the marks, each gets a line above them.
    let is_stacked = labels + values > 0.5 * width;
    let (left, above) = if is_stacked { (8.0, LINE) } else { ((labels + 14.0).round(), 0.0) };
    let (right, pitch) = ((width - values - 14.0).round(), row_height + above);
    let mut elements = String::new();
    for (index, row) in rows.iter().enumerate() {
        let row_top = top + pitch * index as f64;
        let baseline = row_top + above + 0.5 * row_height + 4.0;
        if index % 2 == 0 {
            let stripe = format!("M0 {row_top:.0}h{:.0}v{pitch:.0}H0", width - 2.0);
            elements += &format!("<path d=\"{stripe}\" fill-opacity=\"0.045\"/>");
        }
        elements += &text(
            4.0,
            if is_stacked { row_top + 13.0 } else { baseline },
            "",
            &shortened(&row.label, width - 8.0),
        );
        elements += &text(width - 5.0, baseline, FLUSH_RIGHT, &row.value);
    }
    let ends = [top + 0.5 * above, top + 0.5 * above + pitch * rows.len() as f64];
    let y = Axis::covering(Scale::Linear, [-0.5, rows.len() as f64 - 0.5].into_iter(), 0.0, ends);
    Frame { y, left, right, elements }
}

fn mark(Mark { shape, colour, opacity, weight }: &Mark, x: &Axis, y: &Axis) -> String {
    let data = path_data(shape, |point| [x.place(point[0]), y.place(point[1])]);
    let paint = match shape {
        _ if data.is_empty() => return data,
        Shape::Band(..) | Shape::Boxes(_) => format!("fill=\"{colour}\""),
        _ => format!("fill=\"none\" stroke=\"{colour}\" stroke-width=\"{weight}\""),
    };
    let fading = if *opacity < 1.0 { format!(" opacity=\"{opacity}\"") } else { String::new() };
    format!("<path d=\"{data}\" {paint}{fading}/>")
}

pub(in crate::report) fn draw(panel: &Subplot, width: f64) -> Drawing {
    let top = if panel.title.is_empty() { 6.0 } else { LINE + 10.0 };
    let points: Vec<_> =
        panel.marks.iter().flat_map(|mark| mark.shape.points()).chain(panel.reach.clone()).collect();
    let (frame, bottom, margin) = match &panel.vertical {
        Vertical::Rows(rows) => {
            let frame = row_frame(rows, panel.height, top, width);
            let bottom = top + frame.y.ends[1] - frame.y.ends[0];
            (frame, bottom, 0.03)
        }
        _ => (number_frame(panel, points.iter().map(|point| point[1]), top, width), top + panel.height, 0.0),
    };
    let Frame { y, left, right, mut elements } = frame;
    let x = Axis::covering(panel.x_scale.clone(), points.iter().map(|point| point[0]), margin, [left, right]);
    let ticks = x.ticks(if width > 400.0 { 56.0 } else { 28.0 }, true);
    let strokes = |from: f64, to: f64| -> String {
        ticks.iter().map(|tick| format!("M{:.1} {from:.0}V{to:.0}", tick.position)).collect()
    };
    if matches!(panel.vertical, Vertical::Rows(_)) && !ticks.is_empty() {
        elements += &rules(&strokes(top, bottom), 0.12);
    }
    elements += &rules(&format!("M{left:.0} {bottom:.0}H{right:.0}{}", strokes(bottom, bottom + 4.0)), 0.5);
    let centred = |at: f64, baseline: f64, words: &str| {
        let half = 0.5 * text_width(words);
        text(at.min(width - half).max(half), baseline, CENTRED, words)
    };
    elements.extend(ticks.iter().map(|tick| centred(tick.position, bottom + LINE, &tick.label)));
    elements += &centred(0.5 * (left + right), bottom + 2.0 * LINE, &shortened(&panel.x_label, width));
    elements += &text(4.0, LINE - 1.0, BOLD, &shortened(&panel.title, 0.88 * width));
    let marks: String = panel.marks.iter().map(|each| mark(each, &x, &y)).collect();
    elements += &format!("<g class=\"marks\" stroke-linecap=\"round\" stroke-linejoin=\"round\">{marks}</g>");
    Drawing {
        elements,
        width,
        height: bottom + 8.0 + if panel.x_label.is_empty() { LINE } else { 2.0 * LINE },
    }
}

/// The figure as a file. It brings its own white ground, so it reads on a dark page too.
pub(crate) fn standalone(figure: &Figure) -> String {
    const BORDER: f64 = 16.0;
    let heading = format!("{BOLD} font-size=\"15\"");
    let mut elements = text(4.0, 14.0, &heading, &shortened(&figure.title, 0.66 * FULL_WIDTH));
    let (mut x, mut y) = (4.0, if figure.legend.is_empty() { 18.0 } else { 38.0 });
    for (colour, label) in &figure.legend {
        let room = text_width(label) + 30.0;
        if x + room > FULL_WIDTH {
            (x, y) = (4.0, y + LINE);
        }
        elements +=
            &format!("<circle cx=\"{:.0}\" cy=\"{}\" r=\"4.5\" fill=\"{colour}\"/>", x + 5.0, y - 4.0);
        elements += &text(x + 14.0, y, "", label);
        x += room;
    }
    y += 8.0;
    let panel_width = (FULL_WIDTH / figure.columns as f64).floor();
    for row in figure.panels.chunks(figure.columns) {
        let drawings: Vec<Drawing> = row.iter().map(|panel| draw(panel, panel_width)).collect();
        for (column, drawing) in drawings.iter().enumerate() {
            let x = column as f64 * panel_width;
            elements += &format!("\n<g transform=\"translate({x} {y})\">{}</g>", drawing.elements);
        }
        y += drawings.iter().map(|drawing| drawing.height).fold(0.0, f64::max).round();
    }
    let used = panel_width * figure.panels.len().min(figure.columns) as f64;
    let width = used.max(if figure.legend.is_empty() { 1.5 * text_width(&figure.title) } else { FULL_WIDTH });
    let (width, height) = (width.min(FULL_WIDTH).round() + 2.0 * BORDER, y + 1.5 * BORDER);
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
         role=\"img\" color=\"#1f2933\" {FONT}>\n<title>{}</title>\n<desc>{}</desc>\n\
         <rect width=\"{width}\" height=\"{height}\" rx=\"6\" fill=\"#fff\"/>\n\
         <g transform=\"translate({BORDER} {BORDER})\">{elements}\n</g>\n</svg>\n",
        escaped(&figure.title),
        escaped(&figure.caption)
    )
}
