//! A sample's density on a window.

pub(crate) struct Histogram {
    pub window: [f64; 2],
    /// Of the whole sample, so they sum to less than one if some of it lies outside.
    shares: Vec<f64>,
}

impl Histogram {
    pub fn of(values: &[f64], [low, high]: [f64; 2], bins: usize) -> Self {
        let mut shares = vec![0.0; bins];
        for value in values.iter().filter(|value| (low..=high).contains(value)) {
            shares[(((value - low) / (high - low) * bins as f64) as usize).min(bins - 1)] +=
                1.0 / values.len() as f64;
        }
        Self { window: [low, high], shares }
    }

    pub fn mass(&self) -> f64 {
        self.shares.iter().sum()
    }

    /// Each bin's edges and density.
    pub fn bars(&self) -> impl Iterator<Item = ([f64; 2], f64)> {
        let width = (self.window[1] - self.window[0]) / self.shares.len() as f64;
        let edge = move |index: usize| self.window[0] + width * index as f64;
        self.shares.iter().enumerate().map(move |(bin, share)| ([edge(bin), edge(bin + 1)], share / width))
    }
}
