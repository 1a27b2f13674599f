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

/// The places of the highest and of the lowest point of each strip on the screen.
fn extremes(points: &[Point]) -> impl Iterator<Item = [usize; 2]> {
    let strips = points.chunk_by(|a, b| (a[0] / STRIP).floor() == (b[0] / STRIP).floor());
    strips.scan(0, |end, strip| {
        let start = std::mem::replace(end, *end + strip.len());
        let by_height = |a: &usize, b: &usize| points[*a][1].total_cmp(&points[*b][1]);
        Some([(start..*end).min_by(by_height)?, (start..*end).max_by(by_height)?])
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
                let mut kept: Vec<usize> =
                    extremes(stretch).flat_map(|[a, b]| [a.min(b), a.max(b)]).collect();
                kept.dedup();
                pen.trace(kept.into_iter().map(|index| stretch[index]));
            }
        }
        Shape::Band(lower, upper) => {
            let (lower, upper) = (finite(lower), finite(upper));
            let bottom: Vec<Point> = extremes(&lower).map(|[_, bottom]| lower[bottom]).collect();
            pen.trace(extremes(&upper).map(|[top, _]| upper[top]).chain(bottom.into_iter().rev()));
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
        assert!(data.len() < 2000 && data.contains(" 77") && data.contains("-77"), "{data}");
    }

    #[test]
    fn a_step_stays_square() {
        let line = Shape::Line(vec![[0.0, 5.0], [3.0, 5.0], [3.0, 1.0], [6.0, 1.0]]);
        assert_eq!(path_data(&line, |point| point), "m0 5l3 0 0-4 3 0");
    }

    #[test]
    fn a_missing_value_leaves_a_gap() {
        let line = Shape::Line(vec![[0.0, 1.0], [2.0, 0.5], [4.0, f64::NAN], [6.0, 1.0], [8.0, 1.0]]);
        assert_eq!(path_data(&line, |point| point), "m0 1l2-0.5m4 0.5l2 0");
    }
}
