//! The working memory of a margin on the vector path.

use std::ops::Range;

use crate::math::lanes::{LANES, padded};

/// Variances and squared residuals within this factor of one keep every kernel in range.
pub(super) const WIDEST: f64 = 1e100;

/// Scores are worked out for so many days at a time, which then stay in the nearest cache. A power of two would
/// put every column in the same few of its sets.
pub(super) const BLOCK: usize = 13 * LANES;

/// A value for each day of a block.
pub(crate) type Block = [f64; BLOCK];

/// Day `t` lies at `LANES + t`, so that lags can be loaded from before the first day. The end is
/// padded to a whole vector.
pub(crate) struct Buffers {
    pub(super) days: usize,
    pub(super) residuals: Vec<f64>,
    pub(super) variances: Vec<f64>,
    /// Any kernel may overwrite it from the first day on. Before that it is zero.
    pub(super) work: Vec<f64>,
    /// What regressors add to the log of the variance's intercept. It is empty if there are none.
    pub(super) shifts: Vec<f64>,
    /// For a kernel that needs more room. It sizes and fills this itself.
    pub(super) spare: Vec<f64>,
}

impl Buffers {
    pub fn new(days: usize) -> Self {
        let [residuals, variances, work] = [(); 3].map(|()| vec![0.0; LANES + padded(days)]);
        Self { days, residuals, variances, work, shifts: Vec::new(), spare: Vec::new() }
    }

    /// The residuals, the variances and the work from the first day on. The padding gets this residual
    /// and a variance of one.
    pub(super) fn padded_with(&mut self, residual: f64) -> [&mut [f64]; 3] {
        self.residuals[LANES + self.days..].fill(residual);
        self.variances[LANES + self.days..].fill(1.0);
        [&mut self.residuals[LANES..], &mut self.variances[LANES..], &mut self.work[LANES..]]
    }

    /// The days' residuals and variances.
    pub(super) fn into_sample(self) -> [Vec<f64>; 2] {
        [self.residuals, self.variances].map(|mut own| {
            own.truncate(LANES + self.days);
            own.drain(..LANES);
            own
        })
    }

    /// Where the days lie.
    pub(super) fn sample(&self) -> Range<usize> {
        LANES..LANES + self.days
    }
}
