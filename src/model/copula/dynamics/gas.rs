//! Score-driven dependence (Creal, Koopman and Lucas, 2013): each day a pair's level moves up the slope of
//! that day's log density, and decays towards its long-run value.

use std::sync::Arc;

use super::law_of_motion::{Filter, LawOfMotion};
use crate::Result;
use crate::math::lanes::LANES;
use crate::math::logs::Probability;
use crate::math::random::Generator;
use crate::math::stretches::{Across, side_by_side};
use crate::model::copula::family::Family;
use crate::model::copula::pair::{LOWEST_LEVEL, ScoreDriven, ScoreRecursion, Terms};
use crate::model::copula::uniforms::Rotated;
use crate::model::nesting::Nested;
use crate::model::prior::{Distribution, Prior, Scope, above};

pub(super) struct Gas;

impl LawOfMotion for Gas {
    fn name(&self) -> &'static str {
        "gas"
    }

    fn suits(&self, family: &dyn Family) -> bool {
        family.score_driven(&family.guess(&[0.5])).is_some()
    }

    fn ruggedness(&self) -> f64 {
        0.3
    }

    fn dimension(&self) -> usize {
        2
    }

    fn extend_prior(
        &self,
        family: &dyn Family,
        [scope, own]: [&Scope; 2],
        series: &[String],
        prior: &mut Prior,
    ) -> Result<()> {
        family.extend_prior(scope, series, prior)?;
        prior.push(own.scalar("alpha", above(0.0), Distribution::shifted_exponential(0.0, 10.0))?);
        own.scalar("beta", (0.0, 1.0), Distribution::UNIFORM).map(|beta| prior.push(beta))
    }

    /// A long memory, a short one, and a slow drift.
    fn guesses(&self, family: &dyn Family, correlations: &[f64]) -> Vec<Vec<f64>> {
        let guess = |own: [f64; 2]| [family.guess(correlations), own.to_vec()].concat();
        [[0.03, 0.95], [0.05, 0.4], [0.01, 0.995]].map(guess).to_vec()
    }

    fn nested(&self) -> Nested {
        Nested::new("constant", |own| [own, &[0.0, 0.9]].concat())
    }

    fn start(&self, family: &'static dyn Family, parameters: &[f64], _: usize) -> Option<Box<dyn Filter>> {
        let (constant, &[alpha, beta]) = parameters.split_last_chunk()?;
        let kernel = family.score_driven(constant)?;
        // A parameter on its bound has no level, and one this low stands for it.
        let mean = Some(kernel.level(constant[0]))
            .filter(|level| *level != f64::NEG_INFINITY)
            .unwrap_or(LOWEST_LEVEL);
        let recursion = ScoreRecursion { mean, alpha, beta };
        Some(Box::new(GasFilter { family, kernel, constant: constant.to_vec(), recursion, gap: 0.0 }))
    }
}

#[derive(Clone)]
struct GasFilter {
    family: &'static dyn Family,
    kernel: Arc<dyn ScoreDriven>,
    /// The family's parameters in the long run.
    constant: Vec<f64>,
    recursion: ScoreRecursion,
    /// The coming day's level, less the mean.
    gap: f64,
}

impl GasFilter {
    /// Moves a gap past a day with these terms, and gives the log density less its constant.
    fn step(&self, gap: &mut f64, first: f64, second: f64) -> f64 {
        let ScoreRecursion { mean, alpha, beta } = self.recursion;
        let (ln_density, score) = self.kernel.plain(mean + *gap, first, second);
        *gap = beta * *gap + alpha * score;
        ln_density
    }

    fn parameter(&self, gap: f64) -> f64 {
        self.kernel.parameter(self.recursion.mean + gap)
    }

    /// Each step's gaps in all stretches. A stretch begins where the one before it ends, so the sweeps are
    /// repeated until those meet. The recursion forgets its start, and the secant through the last two sweeps
    /// tells by how much, so about four are needed. At worst each settles one more stretch.
    fn gaps(&self, steps: &[Across]) -> Option<Vec<Across>> {
        const TOLERANCE: f64 = 1e-11;
        let mut gaps = vec![[0.0; LANES]; steps.len() / 2];
        let (mut starts, mut slopes, mut before) = ([0.0; LANES], [0.0; LANES], None::<(Across, Across)>);
        for _ in 0..LANES {
            let (ends, mut next) =
                (self.kernel.sweep(self.recursion, steps, &starts, &mut gaps), [0.0; LANES]);
            if ends.iter().zip(&starts[1..]).all(|(end, start)| (end - start).abs() < TOLERANCE) {
                return Some(gaps);
            }
            for lane in 0..LANES - 1 {
                if let Some((earlier_starts, earlier_ends)) = &before
                    && (starts[lane] - earlier_starts[lane]).abs() > 0.1 * TOLERANCE
                {
                    let secant = (ends[lane] - earlier_ends[lane]) / (starts[lane] - earlier_starts[lane]);
                    slopes[lane] = secant.clamp(-1.0, 1.0);
                }
                next[lane + 1] = ends[lane] + slopes[lane] * (next[lane] - starts[lane]);
            }
            before = Some((std::mem::replace(&mut starts, next), ends));
        }
        None
    }

    /// The sum of the log densities less their constants. `None` if a level leaves the kernel's range.
    fn sum_in_stretches(&self, terms: &Terms, days: usize) -> Option<f64> {
        let (mean, steps) = (self.recursion.mean, side_by_side(&terms.columns));
        let mut values = self.gaps(&steps)?;
        let length = values.len();
        let forget_padding = |values: &mut [Across]| {
            (days..length * LANES).for_each(|day| values[day % length][day / length] = 0.0);
        };
        forget_padding(&mut values);
        let widest = values.iter().fold([0.0; LANES], |widest: Across, gaps| {
            std::array::from_fn(|lane| {
                if gaps[lane].abs() <= widest[lane] { widest[lane] } else { gaps[lane].abs() }
            })
        });
        let is_in_range =
            |gap: &f64| self.kernel.is_in_range(mean - gap) && self.kernel.is_in_range(mean + gap);
        if !widest.iter().all(is_in_range) {
            return None;
        }
        self.kernel.gaps_to_densities(mean, &steps, &mut values);
        forget_padding(&mut values);
        let sums = values
            .iter()
            .fold([0.0; LANES], |sums: Across, row| std::array::from_fn(|at| sums[at] + row[at]));
        Some(sums.iter().sum::<f64>()).filter(|sum| sum.is_finite())
    }

    fn sum_day_by_day(&self, Terms { columns: [first, second], .. }: &Terms, days: usize) -> f64 {
        let mut gap = 0.0;
        let add = |sum: f64, day: usize| {
            Some(sum + self.step(&mut gap, first[day], second[day])).filter(|sum| sum.is_finite())
        };
        (0..days).try_fold(0.0, add).unwrap_or(f64::NEG_INFINITY)
    }
}

impl Filter for GasFilter {
    fn observe(&mut self, day: &[Probability]) -> f64 {
        let ([first, second, constant], mut gap) = (self.kernel.plain_terms(day[0], day[1]), self.gap);
        let ln_density = self.step(&mut gap, first, second);
        self.gap = gap;
        ln_density + constant
    }

    fn run(&mut self, uniforms: &Rotated) -> Vec<Vec<f64>> {
        let ([first, second], mut gap) = (self.kernel.all_terms(uniforms).columns, self.gap);
        let on_day = |day: usize| {
            let parameter = self.parameter(gap);
            self.step(&mut gap, first[day], second[day]);
            parameter
        };
        let row = (0..uniforms.days()).map(on_day).collect();
        self.gap = gap;
        vec![row]
    }

    fn fast_sum(&self, uniforms: &Rotated) -> Option<f64> {
        let (terms, days) = (self.kernel.all_terms(uniforms), uniforms.days());
        let sum = self.sum_in_stretches(&terms, days).unwrap_or_else(|| self.sum_day_by_day(&terms, days));
        Some(sum + terms.total_constant).filter(|sum| !sum.is_nan())
    }

    fn ahead(&self) -> Vec<f64> {
        vec![self.parameter(self.gap)]
    }

    fn sample(&self, paths: usize, columns: &mut [Vec<f64>], rng: &mut Generator) {
        if columns[0].len() == paths {
            return self.family.sample(
                &[&[self.parameter(self.gap)], &self.constant[1..]].concat(),
                columns,
                rng,
            );
        }
        for path in 0..paths {
            let mut gap = self.gap;
            for at in (path..columns[0].len()).step_by(paths) {
                let ([x, y], [first, second]) = self.kernel.draw(self.recursion.mean + gap, rng);
                (columns[0][at], columns[1][at]) = (x, y);
                self.step(&mut gap, first, second);
            }
        }
        columns.iter_mut().for_each(|column| self.kernel.signed_tails_in_place(column));
    }

    fn boxed_clone(&self) -> Box<dyn Filter> {
        Box::new(self.clone())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::lanes::at_every_level;
    use crate::math::random::stream;
    use crate::model::copula::student::StudentCopula;
    use crate::model::copula::uniforms::Uniforms;

    /// `fast_sum` would hide a failure of the sweeps behind the pass that goes day by day.
    #[test]
    fn the_stretches_meet_on_short_and_long_samples_and_under_a_long_memory() {
        for (days, alpha, beta) in
            [(1, 0.03, 0.9), (40, 0.05, 0.999), (250, 0.002, 0.9999), (2500, 0.1, 0.98)]
        {
            let (family, constant) = (&StudentCopula, vec![0.6, 5.0]);
            let kernel = family.score_driven(&constant).unwrap();
            let recursion = ScoreRecursion { mean: kernel.level(0.6), alpha, beta };
            let (filter, mut columns) =
                (GasFilter { family, kernel, constant, recursion, gap: 0.0 }, vec![vec![0.0; days]; 2]);
            filter.sample(1, &mut columns, &mut stream(1, "stretches", 0));
            let uniforms = Uniforms::from_signed_tails(&columns);
            let terms = filter.kernel.all_terms(&Rotated::new(&uniforms, |_| false));
            for found in at_every_level(|| filter.sum_in_stretches(&terms, days)) {
                assert!((found.unwrap() - filter.sum_day_by_day(&terms, days)).abs() < 1e-8, "{days} days");
            }
        }
    }
}
