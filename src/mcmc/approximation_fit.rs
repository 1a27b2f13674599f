//! Fitting an [`Approximation`] to draws.
//!
//! A covariance estimated from a few hundred effective draws is worse than the inverse Hessian once
//! there are tens of parameters. So the fit starts from the Hessian's frame, and departs from it
//! only in the terms that stand out from their Monte Carlo error.

use super::approximation::{
    Approximation, Conditional, Frame, MEAN_HYPOTENUSE, features, ln_spherical_student,
};
use super::diagnostics::effective_size;
use crate::Result;
use crate::control::Observer;
use crate::math::sample::{dot, mean, variance};

const FEWEST_POINTS: usize = 50;

/// The non-negative garrote: zero within `threshold` errors, and barely shrunk far beyond.
pub(super) fn shrunk(estimate: f64, error: f64, threshold: f64) -> f64 {
    if estimate.abs() <= threshold * error { 0.0 } else { estimate - (threshold * error).powi(2) / estimate }
}

/// A feature of an earlier coordinate over all points, centred.
struct Regressor {
    values: Vec<f64>,
    mean: f64,
    squares: f64,
}

impl Regressor {
    fn new(mut values: Vec<f64>) -> Self {
        let mean = mean(&values);
        values.iter_mut().for_each(|value| *value -= mean);
        Self { squares: dot(&values, &values), values, mean }
    }

    /// The shrunk slope of `response`. Its error allows for unequal variances and for
    /// autocorrelation.
    fn slope(&self, response: &[f64], inflation: f64, threshold: f64) -> f64 {
        let slope = dot(&self.values, response) / self.squares;
        let noise: f64 = self.values.iter().zip(response).map(|(x, y)| (x * (y - slope * x)).powi(2)).sum();
        shrunk(slope, (inflation * noise).sqrt() / self.squares, threshold)
    }
}

impl Approximation {
    /// `points` are consecutive draws of one chain or several. `None` if they are too few or have
    /// not moved.
    pub fn fit(frame: &Frame, points: &[Vec<f64>], observer: &dyn Observer) -> Result<Option<Self>> {
        if points.len() < FEWEST_POINTS {
            return Ok(None);
        }
        let whiten = |point: &Vec<f64>| observer.stop_if_asked().map(|()| frame.whiten(&frame.centre, point));
        let white: Vec<Vec<f64>> = points.iter().map(whiten).collect::<Result<_>>()?;
        let (mut regressors, mut conditionals) = (Vec::new(), Vec::new());
        let mut squared_lengths = vec![0.0; points.len()];
        for coordinate in 0..frame.dimension() {
            observer.stop_if_asked()?;
            let mut values: Vec<f64> = white.iter().map(|point| point[coordinate]).collect();
            let Some(conditional) = fit_conditional(&mut values, &regressors) else { return Ok(None) };
            conditionals.push(conditional);
            squared_lengths.iter_mut().zip(&values).for_each(|(sum, z)| *sum += z * z);
            let features: Vec<[f64; 3]> = values.into_iter().map(features).collect();
            regressors
                .extend((0..3).map(|kind| Regressor::new(features.iter().map(|all| all[kind]).collect())));
        }
        Ok(Some(Self {
            frame: frame.clone(),
            conditionals,
            nu: fit_degrees(frame.dimension(), &squared_lengths),
        }))
    }
}

/// Fits one coordinate, and leaves its latent `z` in `values`.
fn fit_conditional(values: &mut [f64], regressors: &[Regressor]) -> Option<Conditional> {
    let count = values.len() as f64;
    let inflation = (count / effective_size(values, 1)).max(1.0);
    let error = (inflation / count).sqrt();
    let spread = variance(values).sqrt();
    if !(spread > 1e-9 && spread.is_finite() && error < 0.6) {
        return None;
    }
    let mut fit = Conditional::default();
    let centre = mean(values);
    values.iter_mut().for_each(|value| *value -= centre);
    fit.intercept = centre;
    for (kind, threshold) in [(0, 1.7), (1, 2.2)] {
        for (index, regressor) in regressors.iter().enumerate().skip(kind).step_by(3) {
            let slope = regressor.slope(values, inflation, threshold);
            if slope != 0.0 {
                values.iter_mut().zip(&regressor.values).for_each(|(value, x)| *value -= slope * x);
                fit.intercept -= slope * regressor.mean;
                fit.location_terms.push((index, slope));
            }
        }
    }
    for (index, regressor) in regressors.iter().enumerate().skip(2).step_by(3) {
        let typical = values.iter().map(|value| value.abs()).sum::<f64>() / count;
        let sizes: Vec<f64> = values.iter().map(|value| value.abs() / typical - 1.0).collect();
        let slope = regressor.slope(&sizes, inflation, 2.2).clamp(-0.6, 0.6);
        if slope != 0.0 {
            values.iter_mut().zip(&regressor.values).for_each(|(value, x)| *value *= (-slope * x).exp());
            fit.ln_scale -= slope * regressor.mean;
            fit.scale_terms.push((index, slope));
        }
    }
    // Moments of z + skew sqrt(1 + z²): variance 1 + 0.165 skew², skewness about 1.69 skew.
    let (offset, spread) = (mean(values), variance(values).sqrt());
    let skewness =
        values.iter().map(|value| ((value - offset) / spread).clamp(-4.0, 4.0).powi(3)).sum::<f64>() / count;
    fit.skew = (shrunk(skewness, 6f64.sqrt() * error, 1.5) / 1.69).clamp(-0.55, 0.55);
    let ln_spread = shrunk(spread.ln(), error / 2f64.sqrt(), 1.0);
    let scale = ln_spread.exp() / (1.0 + 0.165 * fit.skew * fit.skew).sqrt();
    let unproven_centre = centre - shrunk(centre, spread * error, 1.0);
    fit.ln_scale += scale.ln();
    fit.shift = (offset - unproven_centre) / scale - fit.skew * MEAN_HYPOTENUSE;
    values.iter_mut().for_each(|value| *value = fit.unskew(*value / scale));
    values.iter().all(|z| z.is_finite()).then_some(fit)
}

/// The most likely degrees of freedom, up to a cap that keeps the tails safely heavy.
fn fit_degrees(dimension: usize, squared_lengths: &[f64]) -> f64 {
    let stride = squared_lengths.len().div_ceil(500);
    let cap = 12.0 + 1.5 * dimension as f64;
    let scored = [0.15, 0.25, 0.4, 0.65, 1.0].map(|share| {
        let nu = f64::max(4.0, share * cap);
        let density = |&squared: &f64| ln_spherical_student(dimension, nu, Approximation::size(nu), squared);
        (nu, squared_lengths.iter().step_by(stride).map(density).sum::<f64>())
    });
    scored.into_iter().max_by(|a, b| a.1.total_cmp(&b.1)).map_or(cap, |(nu, _)| nu)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::random::{normal, stream};

    fn fit_to_a_skewed_banana() -> Approximation {
        let mut rng = stream(1, "banana", 0);
        let mut point = || {
            let (a, b) = (normal(&mut rng), normal(&mut rng));
            vec![(0.3 * a).exp(), a + 0.4 * a * a + b * (0.3 * a).exp()]
        };
        let points: Vec<Vec<f64>> = (0..4000).map(|_| point()).collect();
        Approximation::fit(&Frame::new(vec![1.0, 0.0], |i, j| if i == j { 0.5 } else { 0.1 }), &points, &())
            .unwrap()
            .unwrap()
    }

    #[test]
    fn the_bent_density_is_normalised_and_is_that_of_its_samples() {
        let fit = fit_to_a_skewed_banana();
        let second = &fit.conditionals[1];
        assert!(
            fit.conditionals[0].skew > 0.2
                && second.location_terms.len() == 2
                && second.scale_terms.len() == 1
        );
        // A grid in asinh reaches far into the tails.
        let grid = (-400..=400).map(|i| 0.02 * f64::from(i)).map(|t| (t.sinh(), 0.02 * t.cosh()));
        let cells = grid.clone().flat_map(|a| grid.clone().map(move |b| (a, b)));
        let mass: f64 = cells.map(|((x, dx), (y, dy))| fit.ln_density(&[x, y]).exp() * dx * dy).sum();
        assert!((mass - 1.0).abs() < 1e-4, "{mass}");
        let mut rng = stream(2, "banana", 0);
        for _ in 0..1000 {
            let (point, ln_density) = fit.sample(&mut rng);
            assert!((fit.ln_density(&point) - ln_density).abs() < 1e-8);
        }
    }

    #[test]
    fn a_chain_that_never_moved_gives_no_fit() {
        assert!(
            Approximation::fit(&Frame::new(vec![0.0], |_, _| 1.0), &vec![vec![0.3]; 500], &())
                .unwrap()
                .is_none()
        );
    }
}
