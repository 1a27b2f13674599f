//! Searches for the peak of a likelihood.

use crate::math::optimise::{Peak, maximise};
use crate::model::prior::Prior;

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

/// The search from a nearby peak, if there is one and it converges.
pub(super) fn continued(
    function: &mut dyn FnMut(&[f64]) -> f64,
    nearby: Option<&Peak>,
    prior: &Prior,
) -> Option<Peak> {
    let nearby = nearby?;
    let inside = prior.pulled_inside(&nearby.point);
    let peak = if inside == nearby.point {
        nearby.clone().climb(function, 1e3 * TOLERANCE)
    } else {
        best_peak(function, &[inside])
    };
    peak.converged.then_some(peak)
}
