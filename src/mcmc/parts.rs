//! A posterior that is close to a product of smaller ones.

use std::ops::Range;

use crate::Result;
use crate::control::Observer;

/// A log posterior kernel: finite, or else -∞.
type LogDensity<'a> = Box<dyn FnMut(&[f64]) -> f64 + 'a>;

/// A block of coordinates with a posterior of its own, as a margin has without the copula.
pub(crate) struct Part<'a> {
    /// Parts of one name have one posterior. It also picks their random numbers.
    pub name: String,
    pub starts: Vec<Vec<f64>>,
    pub log_density: LogDensity<'a>,
}

pub(crate) trait Product {
    /// The parts' coordinates, end to end from the first. Those that are left join the parts.
    fn spans(&self) -> Vec<Range<usize>>;
    fn part(&self, index: usize) -> Result<Part<'_>>;
    /// Completes the parts' coordinates with a start for the rest.
    fn completed(&self, point: Vec<f64>, observer: &dyn Observer) -> Result<Vec<f64>>;

    /// How many of the last coordinates, among those that join the parts, have a posterior that can be far
    /// from normal.
    fn irregular_dimension(&self) -> usize {
        0
    }

    /// Their posterior given the rest of this point, if there are any. Its name need not be its own.
    fn irregular_part(&self, _point: &[f64]) -> Option<Part<'_>> {
        None
    }
}

/// No other crate can name this, so the method that gives it is no part of the public interface.
pub struct Parts<'a>(pub(crate) Option<&'a dyn Product>);

/// Likewise, for a method that takes it.
pub struct Private;
