//! Maximum likelihood in one step or several, and its standard errors. Nothing here knows of finance.

mod covariance;

pub(crate) use covariance::{Stage, covariances};

use crate::math::optimise::{Peak, maximise};

/// The gain in log likelihood below which a search stops.
pub(crate) const TOLERANCE: f64 = 1e-9;

/// The highest of the peaks that the starts lead to. There must be a start.
pub(crate) fn best_peak(function: &mut dyn FnMut(&[f64]) -> f64, starts: &[Vec<f64>]) -> Peak {
    let first = maximise(function, &starts[0], TOLERANCE);
    starts[1..].iter().fold(first, |best, start| {
        let peak = maximise(function, start, TOLERANCE);
        if peak.value > best.value + 1e-6 || !best.value.is_finite() { peak } else { best }
    })
}

/// Whether the likelihood stays level along a bounded parameter's coordinate on the way to one of
/// its bounds: the estimate is on that bound, or the parameter is not identified.
pub(crate) fn is_on_bound(function: &mut dyn FnMut(&[f64]) -> f64, point: &[f64], coordinate: usize) -> bool {
    let peak = function(point);
    [-3.0, 3.0].into_iter().any(|by| {
        let mut moved = point.to_vec();
        moved[coordinate] += by;
        function(&moved) > peak - 1e-4
    })
}

/// `-2 ln L + 2k` and `-2 ln L + k ln T`.
pub(crate) fn information_criteria(log_likelihood: f64, parameters: usize, days: usize) -> (f64, f64) {
    let penalised = |cost: f64| cost * parameters as f64 - 2.0 * log_likelihood;
    (penalised(2.0), penalised((days as f64).ln()))
}
