//! Engle and Lee's component GARCH: a slow level `q = omega + rho1 q + phi1 (z² - h)`, and about it
//! `h = q + alpha1 (z² - q) + beta1 (h - q)`.

use super::family::{Family, Intercept, Orders, Recursion, mean_square};
use super::garch_slopes::{self, BETA, GarchSlopes, Lag, NONE, OMEGA};
use super::long_run::LongRun;
use super::slopes::{Days, FirstDay, Partials, Shift, Slopes, Start};
use crate::Result;
use crate::model::buffers::Buffers;
use crate::model::law::Density;
use crate::model::nesting::Nested;
use crate::model::prior::{Distribution, Kind, Prior, Region, Scope, Simplex, Volatility};

pub(super) struct Cgarch;

/// `phi1 < beta1` and `alpha1 + beta1 < rho1`, which keep `h` positive and make `q` the slower part.
fn region() -> Region {
    Region {
        order: vec![2, 1, 0, 3],
        room: |slot, values| match slot {
            0 => (0.0, values[2] - values[1]),
            1 => (0.0, values[2]),
            3 => (0.0, values[1]),
            _ => (0.0, 1.0),
        },
        ln_share: -24f64.ln(),
    }
}

fn guess(level: f64, [alpha, beta, rho, phi]: [f64; 4]) -> Vec<f64> {
    vec![level * (1.0 - rho), alpha, beta, rho, phi]
}

impl Family for Cgarch {
    fn name(&self) -> &'static str {
        "cgarch"
    }

    fn dimension(&self, _: Orders) -> usize {
        5
    }

    fn extend_prior(&self, _: Orders, scope: &Scope, prior: &mut Prior) -> Result<()> {
        let weight = |name: &str| scope.scalar(name, (0.0, 1.0), Distribution::UNIFORM);
        let weights =
            vec![weight("alpha1")?, weight("beta1")?, weight("rho1")?.of_kind(Kind::Memory), weight("phi1")?];
        let weights = Simplex::cut(weights, region())?.cut_to("phi1 < beta1 and alpha1 + beta1 < rho1");
        Volatility::decaying_by(scope, weights, |weights| weights[2] - weights[3]).map(|all| prior.push(all))
    }

    fn guesses(&self, _: Orders, level: f64) -> Vec<Vec<f64>> {
        let all = [[0.06, 0.85, 0.99, 0.025], [0.1, 0.25, 0.97, 0.05], [0.1, 0.25, 0.55, 0.1]];
        all.map(|weights| guess(level, weights)).into()
    }

    fn corner_guesses(&self, _: Orders, level: f64) -> Vec<Vec<f64>> {
        let all = [
            [0.08, 0.85, 0.999, 0.0005],
            [0.2, 0.05, 0.999, 0.002],
            [0.15, 0.6, 0.997, 0.01],
            [0.02, 0.96, 0.998, 0.005],
            [0.6, 0.1, 0.95, 0.03],
            [0.05, 0.5, 0.95, 0.25],
            [0.1, 0.04, 0.99, 0.03],
        ];
        all.map(|weights| guess(level, weights)).into()
    }

    /// Either component can take the weight, or both.
    fn has_rival_peaks(&self, _: Orders) -> bool {
        true
    }

    /// With no fast part `h` is `q`, whatever `beta1` is.
    fn nested(&self, _: Orders) -> Vec<Nested> {
        vec![Nested::new("garch", |own| vec![own[0], 0.0, own[1] + 0.5 * own[2], own[1] + own[2], own[1]])]
    }

    /// The means of `q` and of `h - q` follow a linear system, whose larger root is `rho1` under a law of
    /// unit variance.
    fn long_run(&self, _: Orders, parameters: &[f64], law: &dyn Density) -> Option<LongRun> {
        let (Weights { alpha, beta, rho, phi }, excess) = (Weights::of(parameters), law.variance() - 1.0);
        let (slow, fast) = (rho + phi * excess, beta + alpha * law.variance());
        let persistence =
            0.5 * (slow + fast + ((slow - fast).powi(2) + 4.0 * alpha * phi * excess * excess).sqrt());
        // The other root divides the intercept of that system's equation for `h`.
        let omega = parameters[0] * (1.0 - alpha - beta) / (1.0 - (slow + fast - persistence));
        Some(LongRun::linear(omega.abs(), persistence, law.variance()))
    }

    fn start(&self, _: Orders, parameters: &[f64], _: &dyn Density, residuals: &[f64]) -> Box<dyn Recursion> {
        Box::new(Components::new(parameters, mean_square(residuals).unwrap_or(parameters[0])))
    }

    fn slopes(&self, _: Orders, parameters: &[f64], _: &dyn Density) -> Option<Box<dyn Slopes>> {
        Some(Box::new(ComponentSlopes::new(parameters)))
    }

    /// One serial pass, with both components in registers.
    fn fill(
        &self,
        _: Orders,
        parameters: &[f64],
        _: &dyn Density,
        mean_square: f64,
        buffers: &mut Buffers,
    ) -> Option<()> {
        Components::new(parameters, mean_square).step_through(0.0, buffers)
    }
}

#[derive(Clone, Copy)]
struct Weights {
    alpha: f64,
    beta: f64,
    rho: f64,
    phi: f64,
}

impl Weights {
    fn of(parameters: &[f64]) -> Self {
        Self { alpha: parameters[1], beta: parameters[2], rho: parameters[3], phi: parameters[4] }
    }
}

#[derive(Clone)]
struct Components {
    weights: Weights,
    intercept: Intercept,
    /// The coming day's `q` without its intercept.
    slow: f64,
    /// The coming day's `h - q`.
    fast: f64,
}

impl Components {
    /// Before the first day `q = h = z²`.
    fn new(parameters: &[f64], presample: f64) -> Self {
        let weights = Weights::of(parameters);
        Self { weights, intercept: Intercept::new(parameters[0]), slow: weights.rho * presample, fast: 0.0 }
    }
}

impl Recursion for Components {
    fn variance(&self) -> f64 {
        self.intercept.today + self.slow + self.fast
    }

    /// The terms that do not wait for yesterday come first.
    fn observe(&mut self, residual: f64) {
        let (Weights { alpha, beta, rho, phi }, omega) = (self.weights, self.intercept.today);
        let square = residual * residual;
        (self.slow, self.fast) = (
            (phi * square + (rho - phi) * omega) + ((rho - phi) * self.slow - phi * self.fast),
            alpha * (square - omega) + (beta * self.fast - alpha * self.slow),
        );
    }

    fn observe_expected(&mut self, [square, _]: [f64; 2]) -> Option<()> {
        self.observe((square * self.variance()).sqrt());
        Some(())
    }

    fn set_shift(&mut self, shift: f64) {
        self.intercept.set_shift(shift);
    }

    fn boxed_clone(&self) -> Box<dyn Recursion> {
        Box::new(self.clone())
    }
}

/// With `q` eliminated, `h` is a GARCH(2,2) from the second day on.
struct ComponentSlopes {
    first_day: GarchSlopes,
    later: GarchSlopes,
}

impl ComponentSlopes {
    /// `(1 - rho1 L) (1 - fast L) h = omega (1 - fast) + (phi1 (1 - fast L) + alpha1 (1 - rho1 L)) L (z² - h)`,
    /// where `fast = alpha1 + beta1`.
    fn new(parameters: &[f64]) -> Self {
        let (omega, Weights { alpha, beta, rho, phi }) = (parameters[0], Weights::of(parameters));
        let fast = alpha + beta;
        // From the weights of 1, of `z² - h` and of `h`. The first three are the lag's, and the others their rates.
        let lag = |rows: [[f64; 3]; 6]| {
            let [weights, rates @ ..] = rows.map(|[constant, news, memory]| garch_slopes::Weights {
                constant,
                fall: news,
                rise: news,
                variance: memory - news,
            });
            Lag { weights, rates: rates.into() }
        };
        let yesterday = lag([
            [omega * (1.0 - fast), alpha + phi, rho + fast],
            [1.0 - fast, 0.0, 0.0],
            [-omega, 1.0, 1.0],
            [-omega, 0.0, 1.0],
            [0.0, 0.0, 1.0],
            [0.0, 1.0, 0.0],
        ]);
        let day_before = lag([
            [0.0, -phi * fast - alpha * rho, -rho * fast],
            [0.0, 0.0, 0.0],
            [0.0, -phi - rho, -rho],
            [0.0, -phi, -rho],
            [0.0, -alpha, -fast],
            [0.0, -fast, 0.0],
        ]);
        let weights = garch_slopes::Weights { constant: omega, variance: rho, ..NONE };
        Self {
            first_day: GarchSlopes(vec![Lag { weights, rates: vec![OMEGA, NONE, NONE, BETA, NONE] }]),
            later: GarchSlopes(vec![yesterday, day_before]),
        }
    }
}

impl Slopes for ComponentSlopes {
    fn lags(&self) -> usize {
        self.later.lags()
    }

    fn of_first_day(&self, start: Start) -> FirstDay {
        self.first_day.of_first_day(start)
    }

    fn fill(&self, days: Days, partials: Partials) {
        self.later.fill(days, partials);
    }

    /// The elimination takes two days' intercepts for equal.
    fn shift(&self) -> Option<Shift> {
        None
    }
}
