//! The two outer quantiles of many cells, from a stream of values that is too large to keep.

use super::ranking::INTERVAL;

/// It keeps only the values of each cell that could still lie beyond a quantile, which is a twentieth of them.
pub(super) struct Bands {
    /// How many values each cell will have had.
    count: usize,
    kept: usize,
    /// For each cell its smallest values, and then its largest negated, each in ascending order.
    extremes: Vec<f64>,
}

impl Bands {
    /// The numbers that a cell takes up.
    pub fn room_of_cell(count: usize) -> usize {
        2 * (Self::position(count) as usize + 2)
    }

    /// Of either quantile, counted from its own end.
    fn position(count: usize) -> f64 {
        INTERVAL.0 * count.saturating_sub(1) as f64
    }

    pub fn new(cells: usize, count: usize) -> Self {
        let room = Self::room_of_cell(count);
        Self { count, kept: room / 2, extremes: vec![f64::INFINITY; cells * room] }
    }

    pub fn add(&mut self, cell: usize, value: f64) {
        let sides = self.extremes[2 * cell * self.kept..].chunks_exact_mut(self.kept);
        for (side, value) in sides.zip([value, -value]).filter(|(side, value)| *value < side[side.len() - 1])
        {
            let place = side.partition_point(|other| *other <= value);
            side.copy_within(place..side.len() - 1, place + 1);
            side[place] = value;
        }
    }

    /// Each cell's lower and upper quantile, interpolated as by R and NumPy.
    pub fn ends(&self) -> impl Iterator<Item = [f64; 2]> {
        let position = Self::position(self.count);
        let quantile =
            move |side: &[f64]| match (side[position.floor() as usize], side[position.ceil() as usize]) {
                (below, above) if below == above => below,
                (below, above) => below + position.fract() * (above - below),
            };
        self.extremes
            .chunks_exact(2 * self.kept)
            .map(move |own| [quantile(own), -quantile(&own[self.kept..])])
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::math::sample::{quantile, sorted};

    proptest! {
        #![proptest_config(crate::math::random::seeded())]

        #[test]
        fn the_ends_are_the_quantiles_of_all_the_values(values in prop::collection::vec(-30..30i32, 1..500)) {
            let skewed = Vec::from_iter(values.iter().map(|value| (0.1 * f64::from(*value)).exp()));
            let mut bands = Bands::new(2, skewed.len());
            for value in &skewed {
                bands.add(0, 7.0);
                bands.add(1, *value);
            }
            let ends = Vec::from_iter(bands.ends());
            prop_assert_eq!(ends[0], [7.0, 7.0]);
            for (found, level) in ends[1].into_iter().zip([0.025, 0.975]) {
                prop_assert!((found - quantile(&sorted(&skewed), level)).abs() < 1e-10);
            }
        }
    }
}
