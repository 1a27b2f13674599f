//! A slow, smooth function of two positive parameters, made cheap enough to call at every draw.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

/// Cubic interpolation in the logs, good to about 1e-5 for Kendall's tau. The nodes are fixed and
/// computed as they are needed, so a value never depends on what was asked before.
pub(super) struct Lattice {
    function: fn(f64, f64) -> f64,
    nodes: Mutex<BTreeMap<(i32, i32), f64>>,
}

impl Lattice {
    const SPACING: f64 = 0.25;

    pub const fn new(function: fn(f64, f64) -> f64) -> Self {
        Self { function, nodes: Mutex::new(BTreeMap::new()) }
    }

    /// The four nodes around a value, with Lagrange's weights.
    fn stencil(value: f64) -> [(i32, f64); 4] {
        let position = value.ln() / Self::SPACING;
        let (cell, t) = (position.floor() as i32, position - position.floor());
        [
            (cell - 1, -t * (t - 1.0) * (t - 2.0) / 6.0),
            (cell, (t + 1.0) * (t - 1.0) * (t - 2.0) / 2.0),
            (cell + 1, -(t + 1.0) * t * (t - 2.0) / 2.0),
            (cell + 2, (t + 1.0) * t * (t - 1.0) / 6.0),
        ]
    }

    pub fn at(&self, first: f64, second: f64) -> f64 {
        if !(first.ln().abs() < 30.0 && second.ln().abs() < 30.0) {
            return (self.function)(first, second);
        }
        let mut nodes = self.nodes.lock().unwrap_or_else(PoisonError::into_inner);
        let place = |index: i32| (f64::from(index) * Self::SPACING).exp();
        let mut sum = 0.0;
        for (row, row_weight) in Self::stencil(first) {
            for (column, weight) in Self::stencil(second) {
                sum += row_weight
                    * weight
                    * *nodes
                        .entry((row, column))
                        .or_insert_with(|| (self.function)(place(row), place(column)));
            }
        }
        sum
    }
}
