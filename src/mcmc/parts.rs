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

/// The last coordinates, among those that join the parts, if their posterior can be far from normal.
#[derive(Clone, Copy)]
pub(crate) struct Irregular {
    pub dimension: usize,
    /// From 0 to 1: how apt it is to have small, narrow regions. So many of the steps give it one more move.
    pub ruggedness: f64,
}

pub(crate) trait Product {
    /// The parts' coordinates, end to end from the first. Those that are left join the parts.
    fn spans(&self) -> Vec<Range<usize>>;
    fn part(&self, index: usize) -> Result<Part<'_>>;
    /// Completes the parts' coordinates with a start for the rest.
    fn completed(&self, point: Vec<f64>, observer: &dyn Observer) -> Result<Vec<f64>>;

    /// Whether a part has so many data that no small region is to be feared, of the kind that a few thousand
    /// importance weights would not show.
    fn is_well_informed(&self, _part: usize) -> bool {
        false
    }

    fn are_all_well_informed(&self) -> bool {
        (0..self.spans().len()).all(|part| self.is_well_informed(part))
    }

    fn irregular(&self) -> Option<Irregular> {
        None
    }

    /// The posterior of those coordinates, given the rest of this point. Its name need not be its own.
    fn irregular_part(&self, _point: &[f64]) -> Option<Part<'_>> {
        None
    }
}

/// No other crate can name this, so the method that gives it is no part of the public interface.
pub struct Parts<'a>(pub(crate) Option<&'a dyn Product>);

/// Likewise, for a method that takes it.
pub struct Private;
