//! Ward's clustering of the series, as a tree.

use super::{BLUE, Figure, Row, Shape, Subplot, Vertical};
use crate::stats::Merge;

pub(crate) fn figure(series: &[String], merges: &[Merge]) -> Figure {
    // A cluster goes by its first series. Joining their lists in turn leaves no branches crossed.
    let mut leaves = Vec::from_iter((0..series.len()).map(|index| vec![index]));
    for Merge { left, right, .. } in merges {
        let joining = std::mem::take(&mut leaves[right[0]]);
        leaves[left[0]].extend(joining);
    }
    let (order, mut tips, mut branches) = (leaves.concat(), vec![[0.0; 2]; series.len()], Vec::new());
    order.iter().enumerate().for_each(|(row, &index)| tips[index][1] = row as f64);
    for Merge { left, right, height } in merges {
        let [a, b] = [tips[left[0]], tips[right[0]]];
        branches.extend([[a, [*height, a[1]]], [b, [*height, b[1]]], [[*height, a[1]], [*height, b[1]]]]);
        tips[left[0]] = [*height, 0.5 * (a[1] + b[1])];
    }
    let rows = order.iter().map(|&index| Row { label: series[index].clone(), value: String::new() });
    let panel = Subplot {
        x_label: "height".into(),
        vertical: Vertical::Rows(rows.collect()),
        height: 22.0,
        marks: vec![Shape::Segments(branches).drawn(BLUE, 1.5)],
        ..Subplot::default()
    };
    Figure::new("clustering", "Ward's clustering", 1, vec![panel])
        .with_caption("Identical series join at 0, and uncorrelated ones at 1.414.")
}
