//! A few hundred days, which a kernel takes through one short loop after another.
//!
//! A copula's density is a long chain of logs and exponentials, and in one loop the processor waits for each in
//! turn. It overlaps the iterations of a loop that holds only one of them.

use std::ops::Range;

use crate::math::lanes::{LANES, Lanes, Simd};

const MOST_VECTORS: usize = 16;

/// What one loop leaves for the next.
pub(super) type Stage<S> = [Lanes<S>; MOST_VECTORS];

#[inline(always)]
pub(super) fn stage<S: Simd>(simd: S, value: f64) -> Stage<S> {
    [Lanes::splat(simd, value); MOST_VECTORS]
}

#[derive(Clone, Copy)]
pub(super) struct Batch {
    first_day: usize,
    vectors: usize,
}

impl Batch {
    #[inline(always)]
    pub fn covering(days: usize) -> impl Iterator<Item = Self> {
        let from = move |first_day: usize| Self { first_day, vectors: (days - first_day).div_ceil(LANES) };
        (0..days).step_by(MOST_VECTORS * LANES).map(from)
    }

    /// Its vectors' places in a [`Stage`].
    #[inline(always)]
    pub fn places(self) -> Range<usize> {
        0..self.vectors.min(MOST_VECTORS)
    }

    /// Where the vector of this place starts in a column.
    #[inline(always)]
    pub fn start(self, place: usize) -> usize {
        self.first_day + place * LANES
    }
}
