//! What a law of the innovations must supply.

use std::sync::Arc;

use super::two_piece::TwoPiece;
use crate::math::logs::Probability;
use crate::math::quadrature::unit_rule;
use crate::math::sample::dot;
use crate::math::student_lanes::{SMALLEST_TAIL, is_ordinary};
use crate::model::buffers::Buffers;
use crate::model::copula::Uniforms;
use crate::model::nesting::Nested;
use crate::model::prior::Distribution;

pub(super) struct Parameter {
    pub name: &'static str,
    pub range: (f64, f64),
    pub prior: Distribution,
    /// Where a search begins.
    pub guess: f64,
}

pub(super) trait Family: Sync {
    fn name(&self) -> &'static str;

    /// Its entry in the help of `--law`.
    fn help(&self) -> &'static str {
        self.name()
    }

    fn parameters(&self) -> &'static [Parameter];

    /// The nearest laws that are special cases of this one, or its limits.
    fn nested(&self) -> Vec<Nested> {
        Vec::new()
    }

    /// The name of the same law with unit variance, if this one has another.
    fn standardised(&self) -> Option<&'static str> {
        None
    }

    /// Whether a second step fits Pareto tails to the innovations, so that there is no joint likelihood.
    fn has_fitted_tails(&self) -> bool {
        false
    }

    /// The law with these parameters. It is called for every likelihood, so it should be cheap.
    fn at(&self, parameters: &[f64]) -> Arc<dyn Density>;
}

/// The uniforms that a copula will read, and a margin's column among them.
pub(crate) type Transforms<'a> = (&'a mut Uniforms, usize);

/// A law with given parameters. Its mean is zero.
pub(crate) trait Density: Send + Sync {
    fn ln_density(&self, innovation: f64) -> f64;

    fn cdf(&self, innovation: f64) -> Probability;

    /// Turns signed tails into innovations. Applied to a copula's draws, it is the law's sampler.
    fn quantiles_in_place(&self, values: &mut [f64]);

    /// For the lower tail and the upper, the order from which moments do not exist.
    fn tail_indices(&self) -> [f64; 2];

    /// Whether `E exp(c |e|)` is finite for every `c`. A variance that is exponential in `e` needs that.
    fn has_exponential_moments(&self) -> bool {
        self.tail_indices() == [f64::INFINITY; 2]
    }

    /// The power by which the log density falls from its mode. A low one puts kinks in the likelihood.
    fn power_at_mode(&self) -> f64 {
        2.0
    }

    fn variance(&self) -> f64 {
        1.0
    }

    /// `E|e|`, which is `-2 E min(e, 0)`. A closed form is faster than this quadrature.
    fn mean_absolute(&self) -> f64 {
        -2.0 * self.lower_moment(1)
    }

    /// `E min(e, 0)²`, by which a variance that answers falls persists.
    fn lower_semivariance(&self) -> f64 {
        self.lower_moment(2)
    }

    /// `E min(e, 0)^order` by quadrature, which suits a tail with moments well beyond that order.
    fn lower_moment(&self, order: i32) -> f64 {
        let below_zero = self.cdf(0.0).value();
        let (mut values, weights): (Vec<f64>, Vec<f64>) =
            unit_rule(200).into_iter().map(|(node, weight)| (below_zero * node.value(), weight)).unzip();
        self.quantiles_in_place(&mut values);
        values.iter_mut().for_each(|value| *value = value.powi(order));
        below_zero * dot(&weights, &values)
    }

    /// The form from which analytic scores follow. Without it a fit takes differences.
    fn two_piece(&self) -> Option<TwoPiece> {
        None
    }

    /// The log likelihood of the residuals given their variances, on the vector path. It fills the
    /// transforms if they are wanted, and may overwrite the buffers. `None` hands over to the plain twin.
    /// A law without a kernel takes a day at a time here, and the variance and the copula keep theirs.
    fn fast_log_likelihood(&self, buffers: &mut Buffers, transforms: Option<Transforms>) -> Option<f64> {
        Some(day_by_day(self, buffers, transforms))
    }
}

/// What a kernel would give, by the plain density and CDF.
pub(super) fn day_by_day(
    law: &(impl Density + ?Sized),
    buffers: &Buffers,
    mut transforms: Option<Transforms>,
) -> f64 {
    let mut total = 0.0;
    for (day, at) in buffers.sample().enumerate() {
        let innovation = buffers.residuals[at] / buffers.variances[at].sqrt();
        total += law.ln_density(innovation) - 0.5 * buffers.variances[at].ln();
        if let Some((uniforms, column)) = &mut transforms {
            uniforms.set(day, *column, law.cdf(innovation));
        }
    }
    total
}

/// After a kernel has filled a column whose smallest tail is given: the days beyond its reach get their
/// `exact` transforms.
pub(super) fn mend_rare_days(
    (uniforms, column): Transforms,
    days: usize,
    smallest: f64,
    exact: impl Fn(usize) -> Probability,
) {
    uniforms.note_smallest_tail(smallest);
    for day in 0..if smallest < SMALLEST_TAIL { days } else { 0 } {
        if !is_ordinary(uniforms.column_mut(column)[day]) {
            uniforms.set_rare(day, column, exact(day));
        }
    }
}
