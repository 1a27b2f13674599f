//! What a conditional variance must supply.

use super::kernels::is_in_range;
use super::long_run::LongRun;
use super::slopes::Slopes;
use crate::Result;
use crate::model::buffers::Buffers;
use crate::model::law::Density;
use crate::model::nesting::Nested;
use crate::model::prior::{Prior, Scope};

/// How many lags a recursion has.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Orders {
    pub shocks: usize,
    pub variances: usize,
}

impl Orders {
    /// What a name without orders stands for. A family that takes none always has these.
    pub const FIRST: Self = Self { shocks: 1, variances: 1 };
}

pub(super) trait Family: Sync {
    fn name(&self) -> &'static str;

    /// Its entry in the help of `--variance`.
    fn help(&self) -> &'static str {
        self.name()
    }

    /// `None` if this is no name of the family.
    fn parse(&self, name: &str) -> Option<Orders> {
        (name == self.name()).then_some(Orders::FIRST)
    }

    fn dimension(&self, orders: Orders) -> usize;

    /// Whether a shock moves later variances.
    fn has_memory(&self) -> bool {
        true
    }

    /// The power of `|z|` by which it answers a small residual. A low one puts kinks in the likelihood.
    fn power_at_zero(&self, _parameters: &[f64]) -> f64 {
        2.0
    }

    /// Names the parameters, and gives their priors and constraints.
    fn extend_prior(&self, orders: Orders, scope: &Scope, prior: &mut Prior) -> Result<()>;

    /// A guess for each peak that the likelihood may have. `level` is about the variance of the series.
    fn guesses(&self, orders: Orders, level: f64) -> Vec<Vec<f64>>;

    /// More starts for classical fits. Without a prior, a likelihood also peaks in odd corners.
    fn corner_guesses(&self, _orders: Orders, _level: f64) -> Vec<Vec<f64>> {
        Vec::new()
    }

    /// Whether even a long, calm sample can have several peaks, so that one climb never suffices.
    fn has_rival_peaks(&self, _orders: Orders) -> bool {
        false
    }

    /// The nearest variances that are special cases of this one.
    fn nested(&self, orders: Orders) -> Vec<Nested>;

    /// `None` for a family without a persistence.
    fn long_run(&self, orders: Orders, parameters: &[f64], law: &dyn Density) -> Option<LongRun>;

    /// The plain recursion on the eve of the first of these residuals. A simulation has none, and is
    /// burnt in.
    fn start(
        &self,
        orders: Orders,
        parameters: &[f64],
        law: &dyn Density,
        residuals: &[f64],
    ) -> Box<dyn Recursion>;

    /// Fills the variances from the residuals and the shifts, on the vector path. `None` hands over to the
    /// plain twin, as it must if a variance may be out of the kernels' range.
    fn fill(
        &self,
        orders: Orders,
        parameters: &[f64],
        law: &dyn Density,
        mean_square: f64,
        buffers: &mut Buffers,
    ) -> Option<()>;

    /// What analytic scores need. Without it a fit takes differences.
    fn slopes(&self, _orders: Orders, _parameters: &[f64], _law: &dyn Density) -> Option<Box<dyn Slopes>> {
        None
    }
}

/// A variance on the eve of a day, with whatever it must remember. Every simulated path copies it.
pub(crate) trait Recursion: Send + Sync {
    /// The coming day's `h`.
    fn variance(&self) -> f64;

    /// Moves past a day with this residual.
    fn observe(&mut self, residual: f64);

    /// Moves past a day that is not known to the expected state, given `E e²` and `E min(e, 0)²`. `None` for a
    /// recursion that is not linear in those squares.
    fn observe_expected(&mut self, _squares: [f64; 2]) -> Option<()> {
        None
    }

    /// From the coming day on, regressors add this to the log of the intercept, or to an intercept that
    /// is a log already.
    fn set_shift(&mut self, shift: f64);

    /// The order from which this variance alone may leave a return over `horizon` days without moments.
    fn tail_index(&self, _horizon: usize, _law: &dyn Density) -> f64 {
        f64::INFINITY
    }

    /// Fills the variances a day at a time, and takes `premium sqrt(h)` off each residual before it is
    /// observed. With no premium this is [`Family::fill`] for a family without a kernel.
    fn step_through(&mut self, premium: f64, buffers: &mut Buffers) -> Option<()> {
        let (sample, mut are_in_range) = (buffers.sample(), true);
        let Buffers { residuals, variances, shifts, .. } = buffers;
        let mut step = |own: &mut Self, (variance, residual): (&mut f64, &mut f64)| {
            *variance = own.variance();
            if premium != 0.0 {
                *residual -= premium * variance.sqrt();
            }
            are_in_range &= is_in_range(*variance);
            own.observe(*residual);
        };
        let days = variances[sample.clone()].iter_mut().zip(&mut residuals[sample.clone()]);
        // The usual loop calls nothing, so that the recursion stays in registers.
        match shifts.get(sample) {
            None => days.for_each(|day| step(self, day)),
            Some(shifts) => days.zip(shifts).for_each(|(day, shift)| {
                self.set_shift(*shift);
                step(self, day);
            }),
        }
        are_in_range.then_some(())
    }

    fn boxed_clone(&self) -> Box<dyn Recursion>;
}

impl Clone for Box<dyn Recursion> {
    fn clone(&self) -> Self {
        self.boxed_clone()
    }
}

/// An `omega` that regressors multiply.
#[derive(Clone, Copy)]
pub(super) struct Intercept {
    unshifted: f64,
    pub today: f64,
}

impl Intercept {
    pub fn new(omega: f64) -> Self {
        Self { unshifted: omega, today: omega }
    }

    pub fn set_shift(&mut self, shift: f64) {
        self.today = self.unshifted * shift.exp();
    }
}

/// What stands for `z²` and `h` before the sample, if there is a sample.
pub(crate) fn mean_square(residuals: &[f64]) -> Option<f64> {
    (!residuals.is_empty()).then(|| residuals.iter().map(|z| z * z).sum::<f64>() / residuals.len() as f64)
}
