//! The marginal prior of each parameter.
//!
//! A parameter that shares a constraint does not have the prior that was written for it: a uniform
//! `beta1`, cut to `alpha1 + beta1 < 1`, has the density `2 (1 - beta1)`. So the marginals of a factor
//! come from sampling the very density that the chains used, whatever priors the user chose.

use std::collections::HashMap;

use super::Point;
use super::histogram::Histogram;
use crate::math::random::{Generator, exponential, stream, uniform};
use crate::model::prior::{Factor, Prior};

/// A marginal prior on a window.
pub(crate) struct PriorCurve {
    /// Values with their densities.
    pub curve: Vec<Point>,
    /// The prior probability of the window.
    pub mass: f64,
}

/// Samples of the factors met so far, by their description: most models of a run share them.
#[derive(Default)]
pub(crate) struct MarginalPriors(HashMap<Vec<(String, String)>, Vec<Vec<f64>>>);

impl MarginalPriors {
    /// The prior of parameter `index`. `inside` holds parameters at which sampling may begin.
    pub fn on(
        &mut self,
        prior: &Prior,
        inside: &[f64],
        index: usize,
        window: [f64; 2],
    ) -> Option<PriorCurve> {
        let (factor, span) =
            prior.spans().find(|(_, span)| span.contains(&index)).filter(|_| window[0] < window[1])?;
        if span.len() == 1 {
            return Some(exact(factor, window));
        }

        let columns =
            self.0.entry(factor.descriptions()).or_insert_with(|| sample(factor, &inside[span.clone()]));
        let histogram = Histogram::of(columns.get(index - span.start)?, window, 16);
        let curve = histogram.bars().map(|([low, high], density)| [0.5 * (low + high), density]).collect();
        Some(PriorCurve { curve, mass: histogram.mass() })
    }
}

fn exact(factor: &dyn Factor, [low, high]: [f64; 2]) -> PriorCurve {
    let density = |value: f64| factor.ln_density(&[value]).exp();
    let values = (0..=32).map(|step| low + (high - low) * f64::from(step) / 32.0);
    PriorCurve {
        curve: values.map(|value| [value, density(value)]).collect(),
        mass: crate::math::quadrature::integrate(low, high, density),
    }
}

/// A column of draws for each parameter, or none if the start has no prior mass.
fn sample(factor: &dyn Factor, start: &[f64]) -> Vec<Vec<f64>> {
    const WARM_UP: usize = 200;
    let mut point = vec![0.0; start.len()];
    factor.unconstrain(start, &mut point);
    // The data narrow a large factor's parameters so much that their priors are drawn almost flat.
    let sweeps = (600_000 / point.len().pow(2)).clamp(1500, 40_000);
    let (mut rng, mut parameters) = (stream(0, "marginal prior", 0), point.clone());
    let mut height = factor.constrain(&point, &mut parameters);
    if !height.is_finite() {
        return Vec::new();
    }
    let mut columns = vec![Vec::new(); point.len()];
    for sweep in 0..WARM_UP + sweeps {
        for coordinate in 0..point.len() {
            let from = point[coordinate];
            let ln_density = |x: f64| {
                point[coordinate] = x;
                factor.constrain(&point, &mut parameters)
            };
            height = slice_step(ln_density, from, height, &mut rng);
        }
        if sweep >= WARM_UP {
            columns.iter_mut().zip(&parameters).for_each(|(column, value)| column.push(*value));
        }
    }
    columns
}

/// Neal's (2003) slice sampler, which needs no tuning. The last call of `ln_density` is at the new
/// value, and its result is returned.
fn slice_step(mut ln_density: impl FnMut(f64) -> f64, from: f64, height: f64, rng: &mut Generator) -> f64 {
    const WIDTH: f64 = 4.0;
    const MOST_STEPS: usize = 16;
    const MOST_SHRINKINGS: usize = 200;
    let (level, offset) = (height - exponential(rng), WIDTH * uniform(rng));
    let is_inside = |height: f64| height > level && height.is_finite();
    let (mut low, mut high) = (from - offset, from - offset + WIDTH);
    let steps_down = (MOST_STEPS as f64 * uniform(rng)) as usize;
    for (end, step, most) in [(&mut low, -WIDTH, steps_down), (&mut high, WIDTH, MOST_STEPS - 1 - steps_down)]
    {
        for _ in 0..most {
            if !is_inside(ln_density(*end)) {
                break;
            }
            *end += step;
        }
    }
    for _ in 0..MOST_SHRINKINGS {
        let proposal = low + (high - low) * uniform(rng);
        match ln_density(proposal) {
            height if is_inside(height) => return height,
            _ if proposal < from => low = proposal,
            _ => high = proposal,
        }
    }
    ln_density(from)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::copula_garch::CopulaSpec;
    use crate::model::prior::Overrides;

    fn marginal(id: &str, series: usize, overrides: &str, name: &str, window: [f64; 2]) -> PriorCurve {
        let prefixes: Vec<String> =
            ["a", "b", "c", "d"][..series].iter().map(|name| name.to_string()).collect();
        let overrides: Overrides = toml::from_str(overrides).unwrap();
        let prior = CopulaSpec::parse(id, series).unwrap().prior(&prefixes, &overrides).unwrap();
        let index = prior.names().iter().position(|own| own == name).unwrap();
        let inside = prior.constrain(&vec![0.0; prior.dimension()]).0;
        MarginalPriors::default().on(&prior, &inside, index, window).unwrap()
    }

    #[track_caller]
    fn assert_density(found: PriorCurve, density: impl Fn(f64) -> f64, mass: f64) {
        assert!((found.mass - mass).abs() < 0.012, "mass {} against {mass}", found.mass);
        let peak = found.curve.iter().map(|&[value, _]| density(value)).fold(0.0, f64::max);
        for [value, height] in found.curve {
            assert!(
                (height - density(value)).abs() < 0.12 * peak,
                "at {value}: {height} against {}",
                density(value)
            );
        }
    }

    #[test]
    fn a_constraint_shapes_the_marginals() {
        for name in ["a_alpha1", "a_beta1"] {
            assert_density(marginal("const-garch-t", 1, "", name, [0.5, 1.0]), |x| 2.0 * (1.0 - x), 0.25);
        }
        assert_density(
            marginal("const-garch-t", 1, "", "a_omega", [0.0, 2.0]),
            |x| (-x).exp(),
            1.0 - (-2f64).exp(),
        );
        // LKJ(1) in four dimensions gives each correlation a Beta(2, 2) law.
        let last = marginal("zero-const-normal-gaussian", 4, "", "copula_rho_c_d", [0.0, 1.0]);
        assert_density(last, |x| 0.75 * (1.0 - x * x), 0.5);
    }

    #[test]
    fn a_prior_of_the_users_also_moves_its_neighbour() {
        // The joint density is 12 beta1² on the triangle.
        let own = "beta1 = { distribution = 'beta', a = 3, b = 1 }";
        assert_density(
            marginal("const-garch-t", 1, own, "a_beta1", [0.0, 1.0]),
            |x| 12.0 * x * x * (1.0 - x),
            1.0,
        );
        assert_density(
            marginal("const-garch-t", 1, own, "a_alpha1", [0.0, 0.5]),
            |x| 4.0 * (1.0 - x).powi(3),
            0.9375,
        );
    }

    #[test]
    fn a_parameter_on_its_own_is_exact() {
        let found = marginal("const-garch-t", 1, "", "a_nu", [4.0, 9.0]);
        assert!((found.mass - ((-0.2f64).exp() - (-0.7f64).exp())).abs() < 1e-9);
        assert!(found.curve.iter().all(|[nu, height]| (height - 0.1 * (0.2 - 0.1 * nu).exp()).abs() < 1e-12));
    }
}
