//! Bending an [`Approximation`] until its log density follows the posterior's at some points.
//!
//! A fit to moments learns only from where the points lie, and its noise does not fall as it improves. The
//! heights of the posterior there say far more. What a law misses of them is regressed on the slopes of its log
//! density in its own coefficients, and the noise of that regression is only what is still missed.

use super::approximation::{Approximation, Conditional, MEAN_HYPOTENUSE, features};
use super::approximation_fit::shrunk;
use crate::Result;
use crate::control::Observer;
use crate::math::logs::ln_sum;
use crate::math::sample::dot;

/// A point with the log of the posterior kernel there. Its weight makes it a draw of the posterior.
pub(crate) struct Height {
    pub point: Vec<f64>,
    pub ln_kernel: f64,
    pub weight: f64,
}

/// What a normal law, bent as an approximation is, misses at some points.
struct Misfit {
    /// Each coordinate's `z` at all points.
    columns: Vec<Vec<f64>>,
    /// Of the points' weights, which sum to one.
    roots: Vec<f64>,
    /// The log kernel less the law's log density, centred and times those roots.
    residuals: Vec<f64>,
}

impl Misfit {
    fn of(law: &Approximation, heights: &[Height], observer: &dyn Observer) -> Result<Self> {
        let total: f64 = heights.iter().map(|height| height.weight).sum();
        let mut misfit = Self {
            columns: vec![Vec::new(); law.conditionals.len()],
            roots: Vec::new(),
            residuals: Vec::new(),
        };
        for Height { point, ln_kernel, weight } in heights {
            observer.stop_if_asked()?;
            let ((standard, ln_stretch), root) = (law.standardise(point), (weight / total).sqrt());
            misfit.residuals.push(root * (ln_kernel + ln_stretch + 0.5 * dot(&standard, &standard)));
            misfit.roots.push(root);
            misfit.columns.iter_mut().zip(standard).for_each(|(column, z)| column.push(z));
        }
        misfit.centre();
        Ok(misfit)
    }

    fn centre(&mut self) {
        let mean = dot(&self.roots, &self.residuals);
        self.residuals.iter_mut().zip(&self.roots).for_each(|(residual, root)| *residual -= mean * root);
    }

    fn variance(&self) -> f64 {
        dot(&self.residuals, &self.residuals)
    }

    /// Moves a coefficient whose `slopes`, times the roots, are given. It stays at zero unless it stands out by
    /// `threshold` errors, and never exceeds `largest`.
    fn regress(&mut self, slopes: &[f64], coefficient: f64, threshold: f64, largest: f64) -> f64 {
        let squares = dot(slopes, slopes);
        let step = dot(slopes, &self.residuals) / squares;
        // Most terms are far too small, and the rough error tells so at a third of the cost.
        let rough_variance = self.variance() / (squares * slopes.len() as f64);
        if coefficient == 0.0 && step * step <= threshold * threshold * rough_variance {
            return 0.0;
        }
        let noise: f64 = slopes.iter().zip(&self.residuals).map(|(x, y)| (x * y).powi(2)).sum();
        let moved = shrunk(coefficient + step, noise.sqrt() / squares, threshold).clamp(-largest, largest);
        self.residuals.iter_mut().zip(slopes).for_each(|(y, x)| *y -= (moved - coefficient) * x);
        moved
    }

    /// One coordinate's coefficients in turn. Under a normal law their slopes are uncorrelated, and so are those
    /// of different coordinates. `earlier` has the features of the coordinates before it.
    fn improve(&mut self, conditional: &mut Conditional, coordinate: usize, earlier: &[Vec<f64>]) {
        let slopes = |slope: &dyn Fn(f64) -> f64| {
            Vec::from_iter(self.columns[coordinate].iter().zip(&self.roots).map(|(&z, root)| root * slope(z)))
        };
        let inverse_scale = (-conditional.ln_scale).exp();
        let (of_location, of_scale) = (slopes(&|z| z * inverse_scale), slopes(&|z| z * z - 1.0));
        let of_skew = slopes(&|z| z * (features(z)[1] - 1.0 / (1.0 + z * z).sqrt()));
        conditional.intercept = self.regress(&of_location, conditional.intercept, 1.0, 3.0);
        conditional.ln_scale = self.regress(&of_scale, conditional.ln_scale, 1.0, 1.0);
        conditional.skew = self.regress(&of_skew, conditional.skew, 1.5, 0.55);
        conditional.shift = -conditional.skew * MEAN_HYPOTENUSE;
        let mut product = vec![0.0; of_scale.len()];
        for (index, feature) in earlier.iter().enumerate() {
            let (own, terms, largest) = match index % 3 {
                2 => (&of_scale, &mut conditional.scale_terms, 0.6),
                _ => (&of_location, &mut conditional.location_terms, 3.0),
            };
            product.iter_mut().zip(own.iter().zip(feature)).for_each(|(product, (a, b))| *product = a * b);
            let known = terms.iter().position(|term| term.0 == index).map_or(0.0, |at| terms.remove(at).1);
            let weight = self.regress(&product, known, 2.0, largest);
            terms.extend((weight != 0.0).then_some((index, weight)));
        }
        self.centre();
    }

    /// A step of Gauss and Newton. It takes the slopes to be those of a law without bends.
    fn improved(mut self, mut law: Approximation, observer: &dyn Observer) -> Result<Approximation> {
        let mut earlier: Vec<Vec<f64>> = Vec::new();
        for (coordinate, conditional) in law.conditionals.iter_mut().enumerate() {
            observer.stop_if_asked()?;
            self.improve(conditional, coordinate, &earlier);
            let own = Vec::from_iter(self.columns[coordinate].iter().copied().map(features));
            earlier.extend((0..3).map(|kind| own.iter().map(|all| all[kind]).collect()));
        }
        Ok(law)
    }
}

impl Approximation {
    /// The bent law, and the variance of the log weights that it would leave with normal tails.
    pub fn regressed(mut self, heights: &[Height], observer: &dyn Observer) -> Result<(Self, f64)> {
        const MOST_STEPS: usize = 6;
        let mut misfit = Misfit::of(&self, heights, observer)?;
        let mut variance = misfit.variance();
        for _ in 0..MOST_STEPS {
            let (law, before) = (misfit.improved(self.clone(), observer)?, variance);
            misfit = Misfit::of(&law, heights, observer)?;
            if misfit.variance() < before {
                (self, variance) = (law, misfit.variance());
            }
            if variance > 0.9 * before {
                break;
            }
        }
        Ok((self, variance))
    }

    /// With the degrees of freedom that leave the importance weights the least variance.
    pub fn with_best_tails(self, heights: &[Height], observer: &dyn Observer) -> Result<Self> {
        let mut standardised = Vec::with_capacity(heights.len());
        for Height { point, ln_kernel, weight } in heights {
            observer.stop_if_asked()?;
            let (standard, ln_stretch) = self.standardise(point);
            standardised.push((dot(&standard, &standard), weight.ln() + ln_kernel + ln_stretch));
        }
        let scored = [1.0, 2.0, 4.0, 8.0].map(|multiple| {
            let law = Self { nu: multiple * Self::around(&self.frame).nu, ..self.clone() };
            let mean_weight =
                ln_sum(standardised.iter().map(|(squared, ln)| ln - law.ln_spherical(*squared)));
            (law, mean_weight)
        });
        Ok(scored.into_iter().min_by(|a, b| a.1.total_cmp(&b.1)).map_or(self, |(law, _)| law))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::logs::normalised;
    use crate::math::random::stream;
    use crate::mcmc::approximation::Frame;

    /// A shifted banana whose width grows along it. Bends can follow it exactly, and a fit to the moments of as
    /// many points would leave a misfit of about 0.02.
    #[test]
    fn a_few_hundred_heights_find_a_law_that_bends_can_follow() {
        let ln_kernel = |x: &[f64]| {
            let z = (x[0] - 0.3) / 1.2;
            let [_, even, bounded] = features(z);
            let second = (x[1] - 0.2 * z - 0.6 * even) * (-0.2 * bounded).exp();
            -0.5 * (z * z + second * second + x[2] * x[2]) - 0.2 * bounded
        };
        let (start, mut rng) = (Approximation::around(&Frame::standard(3)), stream(1, "bends", 0));
        let mut heights = |count: usize| {
            let drawn = Vec::from_iter((0..count).map(|_| start.sample(&mut rng)));
            let weights = normalised(&Vec::from_iter(drawn.iter().map(|(point, ln)| ln_kernel(point) - ln)));
            let height = |((point, _), weight): ((Vec<f64>, f64), f64)| Height {
                ln_kernel: ln_kernel(&point),
                point,
                weight,
            };
            Vec::from_iter(drawn.into_iter().zip(weights).map(height))
        };
        let ((law, _), fresh) = (start.clone().regressed(&heights(500), &()).unwrap(), heights(5000));
        let [before, after] = [&start, &law].map(|law| Misfit::of(law, &fresh, &()).unwrap().variance());
        assert!(before > 0.3 && after < 0.003, "{before} and then {after}");
        assert!(law.with_best_tails(&fresh, &()).unwrap().nu > start.nu);
    }
}
