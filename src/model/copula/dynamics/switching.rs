//! Two regimes of dependence, picked by a hidden Markov chain. Hamilton's (1989) filter gives the likelihood.

use super::law_of_motion::{Filter, LawOfMotion, Regimes};
use crate::Result;
use crate::math::elementary::SAFE_EXPONENT;
use crate::math::lanes::{LANES, Lanes, vectorised};
use crate::math::logs::{Probability, ln_add};
use crate::math::random::{Generator, uniform};
use crate::model::copula::family::Family;
use crate::model::copula::uniforms::Rotated;
use crate::model::nesting::Nested;
use crate::model::prior::{Distribution, Ordered, Prior, Scope};

pub(super) struct Switching;

/// A value for the lower regime, and one for the higher.
type Both = [f64; 2];

impl LawOfMotion for Switching {
    fn name(&self) -> &'static str {
        "switching"
    }

    fn suits(&self, family: &dyn Family) -> bool {
        family.pair(&family.guess(&[0.5])).is_some()
    }

    fn has_regimes(&self) -> bool {
        true
    }

    fn ruggedness(&self) -> f64 {
        1.0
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
        let mut constant = Prior::default();
        family.extend_prior(scope, series, &mut constant)?;
        for (place, scalar) in constant.scalars().enumerate() {
            match place {
                0 => prior.push(Ordered::new(scalar, scope)?),
                _ => prior.push(scalar.variant("", scope)?),
            }
        }
        for name in ["stay_low", "stay_high"] {
            prior.push(own.scalar(name, (0.0, 1.0), Distribution::beta(20.0, 1.0))?);
        }
        Ok(())
    }

    /// Regimes that share the days, in long spells or short ones, and either regime as a rare exception.
    fn guesses(&self, family: &dyn Family, correlations: &[f64]) -> Vec<Vec<f64>> {
        let at = |shift: f64| family.guess(&[(correlations[0].clamp(-0.99, 0.99).atanh() + shift).tanh()]);
        let guess = |([down, up], stays): (Both, Both)| {
            let (low, mut high) = (at(down)[0], at(up));
            // A family's guess stops short of its bounds, where the two could meet.
            high[0] = high[0].max(low + 1e-3);
            [vec![low], high, stays.to_vec()].concat()
        };
        let cases = [
            ([-0.25, 0.25], [0.99, 0.99]),
            ([-0.3, 0.3], [0.85, 0.85]),
            ([-0.8, 0.05], [0.9, 0.995]),
            ([-0.05, 0.8], [0.995, 0.9]),
        ];
        cases.map(guess).to_vec()
    }

    fn nested(&self) -> Nested {
        Nested::new("constant", |own| [&own[..1], own, &[0.95, 0.95]].concat())
    }

    fn long_run(&self, parameters: &[f64]) -> Regimes {
        let (regimes, stays) = split(parameters);
        stationary(stays).into_iter().zip(regimes).collect()
    }

    fn start(&self, family: &'static dyn Family, parameters: &[f64], _: usize) -> Option<Box<dyn Filter>> {
        let (regimes, stays) = split(parameters);
        Some(Box::new(HamiltonFilter { family, regimes, stays, ahead: stationary(stays) }))
    }
}

/// The family's parameters in each regime, and the probabilities of staying in them.
fn split(parameters: &[f64]) -> ([Vec<f64>; 2], Both) {
    let end = parameters.len() - 2;
    (
        [0, 1].map(|regime| [&[parameters[regime]], &parameters[2..end]].concat()),
        [parameters[end], parameters[end + 1]],
    )
}

fn stationary([stay_low, stay_high]: Both) -> Both {
    normalised([1.0 - stay_high, 1.0 - stay_low])
}

fn normalised([low, high]: Both) -> Both {
    [low / (low + high), high / (low + high)]
}

#[derive(Clone)]
struct HamiltonFilter {
    family: &'static dyn Family,
    regimes: [Vec<f64>; 2],
    stays: Both,
    /// The regimes' probabilities on the coming day.
    ahead: Both,
}

impl HamiltonFilter {
    /// Weights of the regimes a day later.
    #[inline(always)]
    fn next(&self, [low, high]: Both) -> Both {
        let [stay_low, stay_high] = self.stays;
        [stay_low * low + (1.0 - stay_high) * high, (1.0 - stay_low) * low + stay_high * high]
    }

    /// Moves past a day with these log densities in the regimes. It gives the day's own, and the regimes'
    /// probabilities once the day is known.
    fn update(&mut self, ln_densities: Both) -> (f64, Both) {
        let logs = [0, 1].map(|regime| self.ahead[regime].ln() + ln_densities[regime]);
        let ln_density = ln_add(logs[0], logs[1]);
        let known = logs.map(|log| (log - ln_density).exp());
        self.ahead = self.next(known);
        (ln_density, known)
    }

    /// Each regime's log density on each day, less constants that they share, and the sum of those.
    fn fast_densities(&self, uniforms: &Rotated) -> Option<([Vec<f64>; 2], f64)> {
        let kernel = self.family.pair(&self.regimes[0])?;
        let terms = kernel.all_terms(uniforms);
        let [low, high] = self.regimes.each_ref().map(|own| kernel.ln_densities(own[0], &terms));
        Some(([low?, high?], terms.total_constant))
    }
}

impl Filter for HamiltonFilter {
    fn observe(&mut self, day: &[Probability]) -> f64 {
        self.update(self.regimes.each_ref().map(|own| self.family.log_density(own, 2)(day))).0
    }

    fn run(&mut self, uniforms: &Rotated) -> Vec<Vec<f64>> {
        let plain = || self.regimes.each_ref().map(|own| uniforms.daily(self.family.log_density(own, 2)));
        let [low, high] = self.fast_densities(uniforms).map_or_else(plain, |(densities, _)| densities);
        let on_day = |day: usize| (self.ahead, self.update([low[day], high[day]]).1);
        let (ahead, mut smoothed): (Vec<Both>, Vec<Both>) = (0..uniforms.days()).map(on_day).unzip();
        // Kim's (1994) smoother.
        let [stay_low, stay_high] = self.stays;
        for day in (1..smoothed.len()).rev() {
            let gain = |regime: usize| {
                if ahead[day][regime] > 0.0 { smoothed[day][regime] / ahead[day][regime] } else { 0.0 }
            };
            let (low, high, known) = (gain(0), gain(1), smoothed[day - 1]);
            smoothed[day - 1] = normalised([
                known[0] * (stay_low * low + (1.0 - stay_low) * high),
                known[1] * ((1.0 - stay_high) * low + stay_high * high),
            ]);
        }
        [ahead, smoothed].map(|row| row.into_iter().map(|[_, high]| high).collect()).to_vec()
    }

    /// The densities are taken relative to the larger of each day. The weights then shrink by no more than
    /// the least probability of a move, so they need normalising only every sixteen days.
    fn fast_sum(&self, uniforms: &Rotated) -> Option<f64> {
        const RAREST_MOVE: f64 = 1e-15;
        if !self.stays.iter().all(|stay| (RAREST_MOVE..1.0 - RAREST_MOVE).contains(stay)) {
            return None;
        }
        let (([mut low, mut high], mut total), days) = (self.fast_densities(uniforms)?, uniforms.days());
        low[days..].fill(0.0);
        high[days..].fill(0.0);
        total += vectorised!(simd => {
            let mut sum = Lanes::splat(simd, 0.0);
            for at in uniforms.starts() {
                let (first, second) = (Lanes::load(simd, &low, at), Lanes::load(simd, &high, at));
                let lead = second - first;
                let ratio = (-lead.abs()).max(-SAFE_EXPONENT).exp();
                lead.if_negative(1.0, ratio).store(&mut low, at);
                lead.if_negative(ratio, 1.0).store(&mut high, at);
                sum += lead.mul_add(0.5, first) + lead.abs() * 0.5;
            }
            sum.sum()
        });
        let mut weights = self.ahead;
        for (low, high) in low.chunks(LANES).zip(high.chunks(LANES)) {
            weights = low
                .iter()
                .zip(high)
                .fold(weights, |own, (low, high)| self.next([own[0] * low, own[1] * high]));
            total += (weights[0] + weights[1]).ln();
            weights = normalised(weights);
        }
        Some(total).filter(|total| total.is_finite())
    }

    fn ahead(&self) -> Vec<f64> {
        vec![self.ahead[1]]
    }

    fn sample(&self, paths: usize, columns: &mut [Vec<f64>], rng: &mut Generator) {
        let mut regimes: Vec<usize> = Vec::with_capacity(columns[0].len());
        for at in 0..columns[0].len() {
            let of_high = match at.checked_sub(paths).map(|yesterday| regimes[yesterday]) {
                None => self.ahead[1],
                Some(0) => 1.0 - self.stays[0],
                Some(_) => self.stays[1],
            };
            regimes.push(usize::from(uniform(rng) < of_high));
        }
        for (regime, parameters) in self.regimes.iter().enumerate() {
            let places = || (0..regimes.len()).filter(|&at| regimes[at] == regime);
            let mut draws = vec![vec![0.0; places().count()]; 2];
            self.family.sample(parameters, &mut draws, rng);
            for (column, draws) in columns.iter_mut().zip(draws) {
                places().zip(draws).for_each(|(at, draw)| column[at] = draw);
            }
        }
    }

    fn boxed_clone(&self) -> Box<dyn Filter> {
        Box::new(self.clone())
    }
}
