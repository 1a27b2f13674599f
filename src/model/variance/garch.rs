//! GARCH(p,q): `h = omega + Σ alpha z² + Σ beta h`. Its recursion and its kernel also serve the
//! constant variance, GJR and IGARCH.

use super::family::{Family, Intercept, Orders, Recursion, mean_square};
use super::garch_slopes::{ALPHA, BETA, GarchSlopes, Lag, NONE, OMEGA, Weights};
use super::kernels::{accumulate, intercepts, is_in_range};
use super::long_run::LongRun;
use super::slopes::Slopes;
use crate::Result;
use crate::math::lanes::{LANES, Lanes, Simd, vectorised};
use crate::model::buffers::Buffers;
use crate::model::law::Density;
use crate::model::names::{LONGEST_LAG, orders};
use crate::model::nesting::{Nested, lower_order};
use crate::model::prior::{Prior, Scope, Volatility};

pub(super) struct Garch;

fn coefficients(orders: Orders, parameters: &[f64]) -> Coefficients<'_> {
    let (alphas, betas) = parameters[1..].split_at(orders.shocks);
    Coefficients { omega: parameters[0], alphas, gamma: 0.0, betas }
}

impl Family for Garch {
    fn name(&self) -> &'static str {
        "garch"
    }

    fn help(&self) -> &'static str {
        "garch, garch2.1"
    }

    fn parse(&self, name: &str) -> Option<Orders> {
        match orders(name, self.name()) {
            Some([shocks @ (1..), variances]) => Some(Orders { shocks, variances }),
            _ => (name == self.name()).then_some(Orders::FIRST),
        }
    }

    fn dimension(&self, orders: Orders) -> usize {
        1 + orders.shocks + orders.variances
    }

    fn extend_prior(&self, orders: Orders, scope: &Scope, prior: &mut Prior) -> Result<()> {
        Volatility::garch(scope, orders.shocks, orders.variances).map(|all| prior.push(all))
    }

    /// The likelihood can peak both at a long memory and at a short one, above all when the series has
    /// an outlier.
    fn guesses(&self, orders: Orders, level: f64) -> Vec<Vec<f64>> {
        let memories: &[(f64, f64)] =
            if orders.variances == 0 { &[(0.3, 0.0)] } else { &[(0.06, 0.9), (0.2, 0.3), (0.006, 0.99)] };
        let shared = |total: f64, count: usize| vec![total / count as f64; count];
        let guess = |&(alpha, beta): &(f64, f64)| {
            [vec![level * (1.0 - alpha - beta)], shared(alpha, orders.shocks), shared(beta, orders.variances)]
                .concat()
        };
        memories.iter().map(guess).collect()
    }

    /// A variance that only drifts from its start, one that only answers the last shock, and some
    /// between. With more lags, also all the weight on the first or on the last.
    fn corner_guesses(&self, orders: Orders, level: f64) -> Vec<Vec<f64>> {
        let Orders { shocks, variances } = orders;
        let on_one_lag = |total: f64, count: usize, is_last: bool| {
            let heavy = if is_last { count.saturating_sub(1) } else { 0 };
            let share = |lag: usize| 0.02 / count as f64 + if lag == heavy { 0.98 } else { 0.0 };
            (0..count).map(|lag| total * share(lag)).collect::<Vec<f64>>()
        };
        let mut memories = vec![(0.0003, 0.999), (0.75, 0.1), (0.25, 0.72), (0.02, 0.75), (0.02, 0.96)];
        if variances == 0 {
            memories = vec![(0.03, 0.0), (0.85, 0.0)];
        } else if shocks.max(variances) > 1 {
            memories.extend([(0.08, 0.88), (0.15, 0.4)]);
        }
        let mut guesses = Vec::new();
        for (last_shock, last_variance) in [(false, false), (true, false), (false, true), (true, true)] {
            if (last_shock && shocks < 2) || (last_variance && variances < 2) {
                continue;
            }
            guesses.extend(memories.iter().map(|&(alpha, beta)| {
                let omega = vec![level * (1.0 - alpha - beta)];
                [omega, on_one_lag(alpha, shocks, last_shock), on_one_lag(beta, variances, last_variance)]
                    .concat()
            }));
        }
        guesses
    }

    /// The weight can lie on one lag or on another.
    fn has_rival_peaks(&self, orders: Orders) -> bool {
        orders.shocks.max(orders.variances) > 1
    }

    fn nested(&self, Orders { shocks, variances }: Orders) -> Vec<Nested> {
        let fewer_shocks = lower_order(shocks)
            .filter(|&lower| lower > 0)
            .map(|lower| Nested::with_zeros(format!("garch{lower}.{variances}"), 1 + lower, shocks - lower));
        let fewer_variances = lower_order(variances).map(|lower| {
            Nested::with_zeros(format!("garch{shocks}.{lower}"), 1 + shocks + lower, variances - lower)
        });
        let constant = ((shocks, variances) == (1, 0)).then(|| Nested::with_zeros("const", 1, 1));
        [fewer_shocks, fewer_variances, constant].into_iter().flatten().collect()
    }

    fn long_run(&self, orders: Orders, parameters: &[f64], law: &dyn Density) -> Option<LongRun> {
        Some(coefficients(orders, parameters).long_run(law))
    }

    fn start(
        &self,
        orders: Orders,
        parameters: &[f64],
        _: &dyn Density,
        residuals: &[f64],
    ) -> Box<dyn Recursion> {
        coefficients(orders, parameters).start(residuals)
    }

    fn slopes(&self, orders: Orders, parameters: &[f64], _: &dyn Density) -> Option<Box<dyn Slopes>> {
        let rates = |lag: usize| {
            let only = move |own: Weights, count: usize| {
                (0..count).map(move |at| if at == lag { own } else { NONE })
            };
            only(OMEGA, 1).chain(only(ALPHA, orders.shocks)).chain(only(BETA, orders.variances)).collect()
        };
        Some(coefficients(orders, parameters).slopes(rates))
    }

    fn fill(
        &self,
        orders: Orders,
        parameters: &[f64],
        _: &dyn Density,
        mean_square: f64,
        buffers: &mut Buffers,
    ) -> Option<()> {
        coefficients(orders, parameters).fill(mean_square, buffers)
    }
}

pub(super) struct Coefficients<'a> {
    pub omega: f64,
    pub alphas: &'a [f64],
    /// Joins the first alpha after a fall.
    pub gamma: f64,
    pub betas: &'a [f64],
}

impl Coefficients<'_> {
    /// Before the first day `z² = h` is the mean square, and a fall has probability one half.
    pub fn start(&self, residuals: &[f64]) -> Box<dyn Recursion> {
        let presample = mean_square(residuals).unwrap_or(self.omega);
        Box::new(GarchRecursion {
            omega: Intercept::new(self.omega),
            squares: Lags::new(self.alphas, presample),
            gamma: self.gamma,
            squared_fall: 0.5 * presample,
            variances: Lags::new(self.betas, presample),
        })
    }

    /// `z² = e² h`, so each weight of a `z²` counts by what the law expects of `e²`.
    pub fn long_run(&self, law: &dyn Density) -> LongRun {
        let after_falls = if self.gamma == 0.0 { 0.0 } else { self.gamma * law.lower_semivariance() };
        let persistence =
            self.alphas.iter().sum::<f64>() * law.variance() + after_falls + self.betas.iter().sum::<f64>();
        LongRun::linear(self.omega, persistence, law.variance())
    }

    /// `rates` gives how fast each of the family's parameters moves the weights of a lag. Yesterday's is 0.
    pub fn slopes(&self, rates: impl Fn(usize) -> Vec<Weights>) -> Box<dyn Slopes> {
        let lag = |lag: usize| {
            let [constant, gamma, rise, variance] = [&[self.omega], &[self.gamma], self.alphas, self.betas]
                .map(|weights| weights.get(lag).copied().unwrap_or(0.0));
            Lag { weights: Weights { constant, fall: rise + gamma, rise, variance }, rates: rates(lag) }
        };
        Box::new(GarchSlopes((0..self.alphas.len().max(self.betas.len()).max(1)).map(lag).collect()))
    }

    pub fn fill(&self, mean_square: f64, buffers: &mut Buffers) -> Option<()> {
        let suits_kernel = is_in_range(self.omega)
            && self.alphas.iter().chain(self.betas).all(|weight| (0.0..=2.0).contains(weight))
            && self.alphas.first().is_none_or(|alpha| (0.0..=2.0).contains(&(alpha + self.gamma)))
            && self.betas.iter().sum::<f64>() <= 1.0;
        suits_kernel.then(|| vectorised!(simd => fill_variances(simd, self, mean_square, buffers)))
    }
}

/// Weights, each with the value that it multiplies. Yesterday's comes first.
#[derive(Clone)]
struct Lags {
    count: usize,
    weights: [f64; LONGEST_LAG],
    values: [f64; LONGEST_LAG],
}

impl Lags {
    fn new(weights: &[f64], presample: f64) -> Self {
        let padded = std::array::from_fn(|lag| weights.get(lag).copied().unwrap_or(0.0));
        Self { count: weights.len(), weights: padded, values: [presample; LONGEST_LAG] }
    }

    fn sum(&self) -> f64 {
        self.weights[..self.count].iter().zip(&self.values).map(|(weight, value)| weight * value).sum()
    }

    fn push(&mut self, mut value: f64) {
        self.values[..self.count].iter_mut().for_each(|older| std::mem::swap(older, &mut value));
    }
}

#[derive(Clone)]
struct GarchRecursion {
    omega: Intercept,
    squares: Lags,
    gamma: f64,
    squared_fall: f64,
    variances: Lags,
}

impl Recursion for GarchRecursion {
    fn variance(&self) -> f64 {
        self.omega.today + self.squares.sum() + self.gamma * self.squared_fall + self.variances.sum()
    }

    fn observe(&mut self, residual: f64) {
        self.variances.push(self.variance());
        self.squares.push(residual * residual);
        self.squared_fall = residual.min(0.0).powi(2);
    }

    fn observe_expected(&mut self, [square, squared_fall]: [f64; 2]) -> Option<()> {
        let variance = self.variance();
        self.observe((square * variance).sqrt());
        self.squared_fall = squared_fall * variance;
        Some(())
    }

    fn set_shift(&mut self, shift: f64) {
        self.omega.set_shift(shift);
    }

    fn boxed_clone(&self) -> Box<dyn Recursion> {
        Box::new(self.clone())
    }
}

#[inline(always)]
fn fill_variances<S: Simd>(simd: S, coefficients: &Coefficients, presample: f64, buffers: &mut Buffers) {
    let Buffers { residuals, variances, work: drive, shifts, .. } = buffers;
    let end = drive.len();
    residuals[..LANES].fill(presample.sqrt());
    for at in (LANES..end).step_by(LANES) {
        let mut sum = intercepts(simd, coefficients.omega, shifts, at);
        for (lag, &alpha) in coefficients.alphas.iter().enumerate() {
            let residual = Lanes::load(simd, residuals, at - lag - 1);
            let weighted = if lag == 0 && coefficients.gamma != 0.0 {
                residual * residual.if_negative(alpha + coefficients.gamma, alpha)
            } else {
                residual * alpha
            };
            sum = weighted.mul_add(residual, sum);
        }
        sum.store(drive, at);
    }
    drive[LANES] += 0.5 * coefficients.gamma * presample;
    if let [first, second] = *coefficients.betas {
        // The usual higher order, with both lags in registers.
        let (mut day_before, mut yesterday) = (presample, presample);
        for (variance, drive) in variances[LANES..end].iter_mut().zip(&drive[LANES..]) {
            *variance = drive + second * day_before + first * yesterday;
            (day_before, yesterday) = (yesterday, *variance);
        }
        return;
    }
    if coefficients.betas.len() > 1 {
        variances[..LANES].fill(presample);
        for at in LANES..end {
            let lagged =
                coefficients.betas.iter().enumerate().rev().map(|(lag, beta)| beta * variances[at - lag - 1]);
            variances[at] = lagged.fold(drive[at], |sum, term| sum + term);
        }
        return;
    }
    accumulate(simd, drive, coefficients.betas.first().copied().unwrap_or(0.0), presample, variances);
}
