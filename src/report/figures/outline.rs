//! A shape as SVG path data, in few bytes.

use super::{Point, Shape};

/// Lines are drawn through the extremes of each strip this wide, so no spike is lost.
const STRIP: f64 = 1.5;

/// Moves in whole tenths of a pixel, each relative to the last, so that rounding cannot add up.
#[derive(Default)]
struct Pen {
    data: String,
    at: [i64; 2],
    command: char,
}

impl Pen {
    fn go(&mut self, command: char, point: Point) {
        // A second pair after `m` would be taken for a line.
        let mut is_fresh = command != self.command || command == 'm';
        self.data.extend(is_fresh.then_some(command));
        let to = point.map(|coordinate| (10.0 * coordinate).round() as i64);
        for step in [to[0].saturating_sub(self.at[0]), to[1].saturating_sub(self.at[1])] {
            self.data.extend((!is_fresh && step >= 0).then_some(' '));
            self.data += &(step as f64 / 10.0).to_string();
            is_fresh = false;
        }
        (self.at, self.command) = (to, command);
    }

    fn trace(&mut self, points: impl IntoIterator<Item = Point>) {
        for (index, point) in points.into_iter().enumerate() {
            self.go(if index == 0 { 'm' } else { 'l' }, point);
        }
    }
}

fn is_finite(point: &Point) -> bool {
    point[0].is_finite() && point[1].is_finite()
}

/// The highest and the lowest point of each strip on the screen.
fn extremes(points: &[Point]) -> impl Iterator<Item = [Point; 2]> {
    points.chunk_by(|a, b| (a[0] / STRIP).floor() == (b[0] / STRIP).floor()).map(|strip| {
        strip.iter().fold([strip[0]; 2], |[top, bottom], &point| {
            [if point[1] < top[1] { point } else { top }, if point[1] > bottom[1] { point } else { bottom }]
        })
    })
}

/// `place` takes a point of the data to the screen.
pub(super) fn path_data(shape: &Shape, place: impl Fn(Point) -> Point) -> String {
    let placed = |points: &[Point]| points.iter().map(|point| place(*point)).collect::<Vec<Point>>();
    let finite = |points: &[Point]| placed(points).into_iter().filter(is_finite).collect::<Vec<Point>>();
    let whole = |pairs: &[[Point; 2]]| {
        pairs
            .iter()
            .map(|pair| pair.map(&place))
            .filter(|pair| pair.iter().all(is_finite))
            .collect::<Vec<_>>()
    };
    let mut pen = Pen::default();
    match shape {
        Shape::Line(points) => {
            for stretch in placed(points).split(|point| !is_finite(point)) {
                let in_order = |[a, b]: [Point; 2]| if a[0] <= b[0] { [a, b] } else { [b, a] };
                let mut kept: Vec<Point> = extremes(stretch).flat_map(in_order).collect();
                kept.dedup();
                pen.trace(kept);
            }
        }
        Shape::Band(lower, upper) => {
            let bottom: Vec<Point> = extremes(&finite(lower)).map(|[_, bottom]| bottom).collect();
            pen.trace(extremes(&finite(upper)).map(|[top, _]| top).chain(bottom.into_iter().rev()));
        }
        Shape::Dots(points) => {
            for point in finite(points) {
                pen.go('m', point);
                pen.data += "h0";
            }
        }
        Shape::Segments(pairs) => whole(pairs).into_iter().for_each(|pair| pen.trace(pair)),
        Shape::Boxes(pairs) => {
            whole(pairs).into_iter().for_each(|[a, b]| pen.trace([a, [a[0], b[1]], b, [b[0], a[1]]]))
        }
    }
    pen.data
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_line_shrinks_and_keeps_its_spike() {
        let height = |day: u32| if day == 54_321 { 77.0 } else { 0.0 };
        let line = Shape::Line((0..100_000).map(|day| [f64::from(day) / 1000.0, height(day)]).collect());
        let data = path_data(&line, |point| point);
        assert!(data.len() < 1000 && data.contains(" 77") && data.contains("-77"), "{data}");
    }

    #[test]
    fn a_missing_value_leaves_a_gap() {
        let line = Shape::Line(vec![[0.0, 1.0], [2.0, 0.5], [4.0, f64::NAN], [6.0, 1.0], [8.0, 1.0]]);
        assert_eq!(path_data(&line, |point| point), "m0 1l2-0.5m4 0.5l2 0");
    }
}
