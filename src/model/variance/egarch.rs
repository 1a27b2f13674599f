//! Nelson's exponential GARCH: `ln h = omega + alpha1 (|e| - E|e|) + gamma1 e + beta1 ln h`.

use super::family::{Family, Orders, Recursion, mean_square};
use super::kernels::{FromLogs, is_in_range};
use super::long_run::LongRun;
use super::slopes::{Days, FirstDay, Partials, Shift, Slopes, Start};
use crate::Result;
use crate::math::lanes::{LANES, Lanes, Simd, vectorised};
use crate::model::buffers::Buffers;
use crate::model::law::Density;
use crate::model::nesting::Nested;
use crate::model::prior::{Affine, Distribution, Kind, Link, Linked, Prior, REAL, Scope};

pub(super) struct Egarch;

/// The coordinate of `omega` is about the mean of `ln h`, which the data pin down whatever `beta1` is.
/// Near 1 they no longer do, and it turns into a multiple of `omega` itself.
const LINK: Link = Link {
    range: REAL,
    prior: Distribution::normal(0.0, 1.0),
    rescaling: |coefficients, unit| Affine { offset: 2.0 * (1.0 - coefficients[2]) * unit.ln(), slope: 1.0 },
    coordinate: |coefficients| Affine { offset: 0.0, slope: 1.02 - coefficients[2] },
};

fn guess(level: f64, (alpha, beta): (f64, f64), gamma: f64) -> Vec<f64> {
    vec![(1.0 - beta) * level.ln(), alpha, gamma, beta]
}

const MEMORIES: [(f64, f64); 3] = [(0.14, 0.96), (0.3, 0.4), (0.03, 0.993)];

impl Family for Egarch {
    fn name(&self) -> &'static str {
        "egarch"
    }

    fn dimension(&self, _: Orders) -> usize {
        4
    }

    fn power_at_zero(&self, _: &[f64]) -> f64 {
        1.0
    }

    fn extend_prior(&self, _: Orders, scope: &Scope, prior: &mut Prior) -> Result<()> {
        let coefficients = vec![
            scope.scalar("alpha1", REAL, Distribution::uniform(0.0, 1.0))?,
            scope.scalar("gamma1", REAL, Distribution::normal(0.0, 0.25))?,
            scope.scalar("beta1", (0.0, 1.0), Distribution::UNIFORM)?.of_kind(Kind::Memory),
        ];
        Linked::new(scope, LINK, coefficients).map(|all| prior.push(all))
    }

    fn guesses(&self, _: Orders, level: f64) -> Vec<Vec<f64>> {
        MEMORIES.map(|memory| guess(level, memory, 0.0)).into()
    }

    /// Each memory with rises ignored, and then falls.
    fn corner_guesses(&self, _: Orders, level: f64) -> Vec<Vec<f64>> {
        let memories = MEMORIES.into_iter().chain([(0.05, 0.8), (0.5, 0.85), (0.6, 0.05), (0.003, 0.999)]);
        memories.flat_map(|memory| [-1.0, 1.0].map(|sign| guess(level, memory, sign * memory.0))).collect()
    }

    fn nested(&self, _: Orders) -> Vec<Nested> {
        vec![Nested::new("const", |own| vec![own[0].ln(), 0.0, 0.0, 0.0])]
    }

    fn long_run(&self, _: Orders, parameters: &[f64], law: &dyn Density) -> Option<LongRun> {
        let (omega, beta) = (parameters[0], parameters[3]);
        Some(LongRun {
            persistence: beta,
            volatility: law.variance().sqrt() * (0.5 * omega / (1.0 - beta)).exp(),
            growth: if law.has_exponential_moments() { beta } else { f64::INFINITY },
        })
    }

    fn start(
        &self,
        _: Orders,
        parameters: &[f64],
        law: &dyn Density,
        residuals: &[f64],
    ) -> Box<dyn Recursion> {
        let weights = Weights::new(parameters, law);
        let settled = if weights.beta < 1.0 { weights.omega / (1.0 - weights.beta) } else { 0.0 };
        let unshifted = weights.first(mean_square(residuals).map_or(settled, f64::ln));
        Box::new(EgarchRecursion { weights, unshifted, shift: 0.0, volatility: (0.5 * unshifted).exp() })
    }

    fn slopes(&self, _: Orders, parameters: &[f64], law: &dyn Density) -> Option<Box<dyn Slopes>> {
        Some(Box::new(EgarchSlopes {
            weights: Weights::new(parameters, law),
            mean_absolute: law.mean_absolute(),
        }))
    }

    fn fill(
        &self,
        _: Orders,
        parameters: &[f64],
        law: &dyn Density,
        mean_square: f64,
        buffers: &mut Buffers,
    ) -> Option<()> {
        let weights = Weights::new(parameters, law);
        // Larger weights make the recursion chaotic, so that no two roundings of it agree.
        let suits_kernel = weights.fall.abs().max(weights.rise.abs()) <= 3.0 && is_in_range(mean_square);
        let presample = suits_kernel.then_some(mean_square)?;
        vectorised!(simd => fill_variances(simd, weights, presample.ln(), buffers))
    }
}

#[derive(Clone, Copy)]
struct Weights {
    omega: f64,
    /// `omega - alpha1 E|e|`
    centred: f64,
    /// Of an innovation below zero, and above.
    fall: f64,
    rise: f64,
    beta: f64,
}

impl Weights {
    fn new(parameters: &[f64], law: &dyn Density) -> Self {
        let [omega, alpha, gamma, beta] = [0, 1, 2, 3].map(|place| parameters[place]);
        Self {
            omega,
            centred: omega - alpha * law.mean_absolute(),
            fall: gamma - alpha,
            rise: gamma + alpha,
            beta,
        }
    }

    /// Before the sample both terms in `e` are zero.
    fn first(&self, ln_presample: f64) -> f64 {
        self.omega + self.beta * ln_presample
    }

    /// Over the root of `h`, this is the day's news.
    fn weighted(&self, residual: f64) -> f64 {
        residual * if residual < 0.0 { self.fall } else { self.rise }
    }
}

#[derive(Clone)]
struct EgarchRecursion {
    weights: Weights,
    /// The coming day's `ln h` is the sum of these two.
    unshifted: f64,
    shift: f64,
    volatility: f64,
}

impl Recursion for EgarchRecursion {
    fn variance(&self) -> f64 {
        self.volatility * self.volatility
    }

    fn observe(&mut self, residual: f64) {
        let Weights { centred, beta, .. } = self.weights;
        self.unshifted = centred
            + beta * (self.unshifted + self.shift)
            + self.weights.weighted(residual) / self.volatility;
        self.set_shift(self.shift);
    }

    fn set_shift(&mut self, shift: f64) {
        (self.shift, self.volatility) = (shift, (0.5 * (self.unshifted + shift)).exp());
    }

    /// Tomorrow's variance is known, and later ones are exponential in an innovation.
    fn tail_index(&self, horizon: usize, law: &dyn Density) -> f64 {
        if horizon == 1 || law.has_exponential_moments() { f64::INFINITY } else { 0.0 }
    }

    fn boxed_clone(&self) -> Box<dyn Recursion> {
        Box::new(self.clone())
    }
}

struct EgarchSlopes {
    weights: Weights,
    mean_absolute: f64,
}

impl Slopes for EgarchSlopes {
    fn of_first_day(&self, Start { mean_square, .. }: Start) -> FirstDay {
        FirstDay {
            by_parameters: vec![1.0, 0.0, 0.0, mean_square.ln()],
            by_mean_square: self.weights.beta / mean_square,
            by_residuals: Vec::new(),
        }
    }

    fn fill(&self, days: Days, partials: Partials) {
        let (Weights { fall, rise, beta, .. }, of) = (self.weights, partials.by_parameters);
        of[0].fill(1.0);
        vectorised!(simd => for at in days.vectors() {
            let (residual, variance) = days.lagged(simd, at, 1);
            let inverse_root = Lanes::load(simd, days.inverse_roots, at);
            let innovation = residual * inverse_root;
            let weight = innovation.if_negative(fall, rise);
            (weight * -0.5).mul_add(innovation, beta).store(&mut partials.carried[0], at);
            (weight * inverse_root).store(&mut partials.by_residuals[0], at);
            (innovation.abs() - self.mean_absolute).store(&mut of[1], at);
            innovation.store(&mut of[2], at);
            variance.ln().store(&mut of[3], at);
        })
    }

    fn by_mean_absolute(&self) -> f64 {
        0.5 * (self.weights.fall - self.weights.rise)
    }

    fn shift(&self) -> Option<Shift> {
        Some(Shift::Adds)
    }
}

/// Each day needs the exponential of the day before, so the recursion does not unroll. Instead each lane
/// takes a sixteenth of the days, from a guess at its start. A pass also carries the slope of each `ln h`
/// in that start, and Newton's method then makes every lane begin where the one before it ends. That
/// takes two or three passes, since the recursion forgets its start.
#[inline(always)]
fn fill_variances<S: Simd>(
    simd: S,
    weights: Weights,
    ln_presample: f64,
    buffers: &mut Buffers,
) -> Option<()> {
    /// A correction below this is exact to first order.
    const LINEAR: f64 = 1e-6;
    let Buffers { residuals, variances, shifts, spare, .. } = buffers;
    let size = residuals.len() - LANES;
    spare.resize(4 * size, 0.0);
    let (inputs, outputs) = spare.split_at_mut(2 * size);
    let ((news, moves), (logs, slopes)) = (inputs.split_at_mut(size), outputs.split_at_mut(size));
    interleave(&residuals[LANES..], news);
    for at in (0..size).step_by(LANES) {
        let residual = Lanes::load(simd, news, at);
        (residual * residual.if_negative(weights.fall, weights.rise)).store(news, at);
    }
    if !shifts.is_empty() {
        interleave(&shifts[LANES..], moves);
    }

    let mut starts = [ln_presample; LANES];
    starts[0] = weights.first(ln_presample);
    // Each pass makes at least one more lane exact.
    for _ in 0..=LANES {
        let (mut log, mut slope) = (Lanes::load(simd, &starts, 0), Lanes::splat(simd, 1.0));
        let mut steepest = slope;
        for at in (0..size).step_by(LANES) {
            if !shifts.is_empty() {
                log += Lanes::load(simd, moves, at);
            }
            log.store(logs, at);
            slope.store(slopes, at);
            let impact = (log * -0.5).exp() * Lanes::load(simd, news, at);
            log = log.mul_add(weights.beta, weights.centred) + impact;
            // The floor keeps a slope that has died away from turning into slow subnormal numbers.
            slope = slope.mul_add(impact.mul_add(-0.5, weights.beta), 1e-100);
            steepest = steepest.max(slope.abs());
        }
        let [ends, end_slopes, steepest] = [log.to_array(), slope.to_array(), steepest.to_array()];
        let (mut corrections, mut is_settled) = ([0.0; LANES], true);
        for lane in 1..LANES {
            let carried = Some(end_slopes[lane - 1] * corrections[lane - 1]).filter(|by| by.abs() < 2.0);
            let start = ends[lane - 1] + carried.unwrap_or(0.0);
            corrections[lane] = start - starts[lane];
            is_settled &= (corrections[lane] * steepest[lane]).abs() < LINEAR;
            starts[lane] = start;
        }
        if is_settled {
            let (corrections, mut from_logs) = (Lanes::load(simd, &corrections, 0), FromLogs::new(simd));
            for at in (0..size).step_by(LANES) {
                let log = Lanes::load(simd, slopes, at).mul_add(corrections, Lanes::load(simd, logs, at));
                from_logs.variances(log).store(logs, at);
            }
            separate(logs, &mut variances[LANES..]);
            return from_logs.checked();
        }
    }
    None
}

/// Gives each lane of `rows` one stretch of the days. Four lanes at a time fill a register.
#[inline(always)]
fn interleave(days: &[f64], rows: &mut [f64]) {
    let rows = rows.as_chunks_mut::<LANES>().0;
    for (quarter, days) in days.chunks_exact(4 * rows.len()).enumerate() {
        let stretches: [&[f64]; 4] = std::array::from_fn(|lane| &days[lane * rows.len()..][..rows.len()]);
        for (step, row) in rows.iter_mut().enumerate() {
            row.as_chunks_mut().0[quarter] =
                [stretches[0][step], stretches[1][step], stretches[2][step], stretches[3][step]];
        }
    }
}

/// The inverse of `interleave`.
#[inline(always)]
fn separate(rows: &[f64], days: &mut [f64]) {
    let rows = rows.as_chunks::<LANES>().0;
    for (quarter, days) in days.chunks_exact_mut(4 * rows.len()).enumerate() {
        let (early, late) = days.split_at_mut(2 * rows.len());
        let ((first, second), (third, fourth)) =
            (early.split_at_mut(rows.len()), late.split_at_mut(rows.len()));
        for ((((row, a), b), c), d) in rows.iter().zip(first).zip(second).zip(third).zip(fourth) {
            [*a, *b, *c, *d] = row.as_chunks().0[quarter];
        }
    }
}
