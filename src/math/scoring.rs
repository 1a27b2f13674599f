//! Maximisation of a log likelihood whose daily scores are known.
//!
//! Their products estimate the curvature at every point for nothing (Berndt, Hall, Hall and Hausman, 1974). They
//! are the curvature only where the model is right, so the last few steps correct them, as in limited-memory BFGS.

use nalgebra::{DMatrix, DVector};

use super::optimise::Peak;

/// A log likelihood with its derivatives.
#[derive(Debug, Clone)]
pub(crate) struct Scored {
    pub value: f64,
    pub gradient: DVector<f64>,
    /// The sum over the days of each score times its transpose.
    pub products: DMatrix<f64>,
}

impl Scored {
    /// `scores` has a row for each day.
    pub fn of_days(value: f64, scores: &DMatrix<f64>) -> Self {
        Self { value, gradient: scores.row_sum_tr(), products: scores.transpose() * scores }
    }

    /// In other coordinates. `jacobian` has a column for each of those.
    pub fn through(&self, jacobian: &DMatrix<f64>) -> Self {
        Self {
            value: self.value,
            gradient: jacobian.tr_mul(&self.gradient),
            products: jacobian.tr_mul(&(&self.products * jacobian)),
        }
    }

    pub fn is_finite(&self) -> bool {
        (self.value + self.gradient.sum() + self.products.trace()).is_finite()
    }
}

/// `None` where the likelihood is zero, or its scores cannot be had.
pub(crate) type Scoring<'a> = dyn FnMut(&[f64]) -> Option<Scored> + 'a;

/// How a search may treat a coordinate.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Freedom {
    Free,
    /// A log or a logit, along which the likelihood flattens out.
    Bounded,
    Held,
}

impl Freedom {
    pub fn of(is_bounded: bool) -> Self {
        if is_bounded { Self::Bounded } else { Self::Free }
    }
}

/// A step, and how far the gradient fell over it.
type Secant = (DVector<f64>, DVector<f64>);

/// The products as a curvature, and the gradient, with the held coordinates taken out.
fn model(at: &Scored, freedoms: &[Freedom]) -> (DMatrix<f64>, DVector<f64>) {
    let (mut curvature, mut gradient) = (at.products.clone(), at.gradient.clone());
    for (i, freedom) in freedoms.iter().enumerate() {
        // Collinear scores, as on a ridge, must still give a factor.
        curvature[(i, i)] *= 1.0 + 1e-9;
        // Near a bound the products vanish faster than the slope, and the map itself gives the curvature.
        if *freedom == Freedom::Bounded {
            curvature[(i, i)] += gradient[i].abs() + 1e-12;
        }
        if *freedom == Freedom::Held || curvature[(i, i)] == 0.0 {
            curvature.fill_row(i, 0.0);
            curvature.fill_column(i, 0.0);
            (curvature[(i, i)], gradient[i]) = (1.0, 0.0);
        }
    }
    (curvature, gradient)
}

/// Newton's step, by Nocedal's two loops around the curvature's inverse.
fn direction(curvature: DMatrix<f64>, gradient: &DVector<f64>, secants: &[Secant]) -> Option<DVector<f64>> {
    let (mut direction, mut shares) = (gradient.clone(), Vec::new());
    for (step, fall) in secants.iter().rev() {
        shares.push(step.dot(&direction) / step.dot(fall));
        direction.axpy(-shares[shares.len() - 1], fall, 1.0);
    }
    curvature.cholesky()?.solve_mut(&mut direction);
    for ((step, fall), share) in secants.iter().zip(shares.into_iter().rev()) {
        direction.axpy(share - fall.dot(&direction) / step.dot(fall), step, 1.0);
    }
    Some(direction)
}

/// Backtracks until Armijo's condition holds, as far as rounding lets values tell.
fn step_along(
    function: &mut Scoring,
    (point, value): (&DVector<f64>, f64),
    mut step: DVector<f64>,
    mut expected: f64,
) -> Option<(DVector<f64>, Scored)> {
    const MOST_TRIES: usize = 8;
    for _ in 0..MOST_TRIES {
        let reached = function((point + &step).as_slice());
        let gain = reached.as_ref().map_or(f64::NEG_INFINITY, |reached| reached.value - value);
        if gain > 1e-4 * expected - 1e-13 * value.abs() {
            return Some((step, reached?));
        }
        let top_of_parabola = (0.5 * expected / (expected - gain)).clamp(0.1, 0.5);
        (step, expected) = (step * top_of_parabola, expected * top_of_parabola);
    }
    None
}

/// The search stops when it expects to gain less than `tolerance`. `None` if it cannot begin.
pub(crate) fn climb(
    function: &mut Scoring,
    start: &[f64],
    freedoms: &[Freedom],
    tolerance: f64,
) -> Option<(Peak, Scored)> {
    const MOST_STEPS: usize = 100;
    const MOST_SECANTS: usize = 6;
    /// A step that gains more than this crosses curvatures that have little to do with the peak's.
    const LONG_GAIN: f64 = 20.0;
    const LONGEST_BOUNDED_STEP: f64 = 2.0;
    let (mut point, mut here) = (DVector::from_column_slice(start), function(start)?);
    let (mut secants, mut expected) = (Vec::<Secant>::new(), f64::INFINITY);
    for _ in 0..MOST_STEPS {
        let (curvature, gradient) = model(&here, freedoms);
        let Some(direction) = direction(curvature, &gradient, &secants) else { break };
        expected = direction.dot(&gradient);
        if expected < 2.0 * tolerance {
            break;
        }
        let bounded = direction.iter().zip(freedoms).filter(|(_, freedom)| **freedom == Freedom::Bounded);
        let length = bounded.map(|(by, _)| LONGEST_BOUNDED_STEP / by.abs()).fold(1.0, f64::min);
        let Some((step, next)) =
            step_along(function, (&point, here.value), direction * length, expected * length)
        else {
            break;
        };
        let (fall, gain) = (gradient - model(&next, freedoms).1, next.value - here.value);
        (point, here) = (point + &step, next);
        // On a kink the gradient promises what no step gains.
        if gain < 1e-3 * expected.min(tolerance.max(1e-4)) && expected > 1e-6 {
            break;
        }
        if gain > LONG_GAIN || step.dot(&fall) <= 0.0 {
            secants.clear();
        } else {
            secants.drain(..(secants.len() + 1).saturating_sub(MOST_SECANTS));
            secants.push((step, fall));
        }
    }
    let scale = |(information, freedom): (&f64, &Freedom)| match information.powf(-0.5) {
        scale if scale.is_finite() && (scale < 1.0 || *freedom != Freedom::Bounded) => scale,
        _ => 1.0,
    };
    let scales = here.products.diagonal().iter().zip(freedoms).map(scale).collect();
    let converged = expected < (2.0 * tolerance).max(1e-6);
    Some((Peak { converged, ..Peak::new(point.as_slice(), here.value, scales) }, here))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::sample::{mean, variance};

    /// A normal law's mean and log variance. The sample is far from normal, so the products are not the curvature.
    #[test]
    fn it_finds_the_closed_form_of_a_misspecified_model_in_any_units() {
        for unit in [1e-6, 1.0, 1e6] {
            let values = Vec::from_iter((1..=300).map(|t| unit * f64::from(t * t).sin().powi(9)));
            let mut function = |at: &[f64]| {
                let scores = DMatrix::from_fn(2, values.len(), |row, day| match values[day] - at[0] {
                    gap if row == 0 => gap / at[1].exp(),
                    gap => 0.5 * (gap * gap / at[1].exp() - 1.0),
                });
                let value = -scores.row(1).sum() - 150.0 * (at[1] + 1.0);
                Some(Scored::of_days(value, &scores.transpose()))
            };
            let (start, freedoms) = ([unit, 2.0 * unit.ln() + 3.0], [Freedom::Free, Freedom::Bounded]);
            let peak = climb(&mut function, &start, &freedoms, 1e-12).unwrap().0;
            assert!(peak.converged && (peak.point[0] - mean(&values)).abs() < 1e-6 * unit, "{peak:?}");
            assert!((peak.point[1] - (variance(&values) * 299.0 / 300.0).ln()).abs() < 1e-6, "{peak:?}");
            let held = climb(&mut function, &start, &[Freedom::Held, Freedom::Bounded], 1e-12).unwrap().0;
            assert!(held.converged && held.point[0] == unit);
        }
    }
}
