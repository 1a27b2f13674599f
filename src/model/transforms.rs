//! The days as probabilities, which are independent and uniform if the model is true (Rosenblatt, 1952).

use crate::math::student::Student;
use crate::math::student_lanes::signed_tails_in_place;

/// For a pair of series, each day's probability of the second's return or less, given the first's.
pub(crate) type PairTransform = Box<dyn Fn((usize, usize)) -> Vec<f64>>;

/// All are given the days before.
pub(crate) struct ProbabilityTransforms {
    /// For each series, each day's probability of its return or less.
    pub margins: Vec<Vec<f64>>,
    /// `None` for one series, or for a copula without a conditional distribution.
    pub pairs: Option<PairTransform>,
}

pub(super) fn probabilities_of(signed_tails: &[f64]) -> Vec<f64> {
    signed_tails.iter().map(|tail| if tail.is_sign_negative() { 1.0 + tail } else { *tail }).collect()
}

pub(super) fn probabilities_under(law: &Student, mut points: Vec<f64>) -> Vec<f64> {
    signed_tails_in_place(law, &mut points);
    probabilities_of(&points)
}

/// The transform of a normal or Student pair of unit scale. Given the first, the second has one more degree
/// of freedom.
pub(super) fn of_elliptical_pair(
    law: &Student,
    [first, second]: [&[f64]; 2],
    correlation_on: impl Fn(usize) -> f64,
) -> Vec<f64> {
    let standardised = |(day, (x, y)): (usize, (&f64, &f64))| {
        let rho = correlation_on(day);
        (y - rho * x) / ((1.0 - rho * rho) * (1.0 + law.eta * x * x) / (1.0 + law.eta)).sqrt()
    };
    let points = first.iter().zip(second).enumerate().map(standardised).collect();
    probabilities_under(&Student::new(1.0 / law.eta + 1.0), points)
}
