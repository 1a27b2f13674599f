//! Searches for the peak of a likelihood.

use crate::math::optimise::{Peak, maximise, maximise_roughly};
use crate::model::prior::{Kind, Prior};

/// The gain in log likelihood below which a search stops.
pub(crate) const TOLERANCE: f64 = 1e-9;

/// The tolerance of a search that only has to tell one peak from another.
pub(super) const ROUGH_TOLERANCE: f64 = 1e-3;

pub(super) fn rough_peak(function: &mut dyn FnMut(&[f64]) -> f64, start: &[f64]) -> Peak {
    maximise_roughly(function, start, ROUGH_TOLERANCE)
}

/// Heights that differ by less than this are taken for one peak's.
pub(super) const SAME_HEIGHT: f64 = 1e-3;

/// The peak in hand, unless the other is really higher. So an estimate does not change in its last
/// digits with the number of starts that lead to it.
pub(super) fn higher(held: Peak, other: Peak) -> Peak {
    if other.value > held.value + SAME_HEIGHT || !held.value.is_finite() { other } else { held }
}

/// Parameters moved by a `share` of the way towards others, which takes them off any bound.
pub(super) fn towards(parameters: &[f64], inside: &[f64], share: f64) -> Vec<f64> {
    parameters.iter().zip(inside).map(|(own, inside)| own + share * (inside - own)).collect()
}

/// So small a share that the likelihood stays as it is.
pub(super) const HAIR: f64 = 1e-10;

/// The highest of the peaks that the starts lead to. There must be a start.
pub(crate) fn best_peak(function: &mut dyn FnMut(&[f64]) -> f64, starts: &[Vec<f64>]) -> Peak {
    let first = maximise(function, &starts[0], TOLERANCE);
    starts[1..].iter().fold(first, |best, start| {
        let peak = maximise(function, start, TOLERANCE);
        if peak.value > best.value + 1e-6 || !best.value.is_finite() { peak } else { best }
    })
}

/// As `best_peak`, but a later start is followed to its top only if a rough search from it comes out ahead.
pub(super) fn best_of_rough_peaks(function: &mut dyn FnMut(&[f64]) -> f64, starts: &[Vec<f64>]) -> Peak {
    let first = maximise(function, &starts[0], TOLERANCE);
    starts[1..].iter().fold(first, |best, start| match rough_peak(function, start) {
        rough if rough.value <= best.value => best,
        rough => higher(best, maximise(function, &rough.point, TOLERANCE)),
    })
}

/// Whether the likelihood stays level along a bounded parameter's coordinate on the way to one of
/// its bounds: the estimate is on that bound, or the parameter is not identified.
pub(super) fn is_flat(function: &mut dyn FnMut(&[f64]) -> f64, point: &[f64], coordinate: usize) -> bool {
    let peak = function(point);
    [-3.0, 3.0].into_iter().any(|by| {
        let mut moved = point.to_vec();
        moved[coordinate] += by;
        function(&moved) > peak - 1e-4
    })
}

/// Whether a parameter is on a bound, or not identified. As `beta1` nears 1 the coordinate of `omega` runs
/// off with it, so neither is flat alone, and only the distance tells.
pub(super) fn is_on_bound(
    function: &mut dyn FnMut(&[f64]) -> f64,
    point: &[f64],
    prior: &Prior,
    coordinate: usize,
) -> bool {
    /// A log or a logit within 1e-5 of its end.
    const AT_END: f64 = 11.5;
    let is_at_end = prior.roles()[coordinate].kind != Kind::Level && point[coordinate].abs() > AT_END;
    prior.bounded()[coordinate] && (is_at_end || is_flat(function, point, coordinate))
}

pub(super) fn has_bound(function: &mut dyn FnMut(&[f64]) -> f64, point: &[f64], prior: &Prior) -> bool {
    (0..point.len()).any(|coordinate| is_on_bound(function, point, prior, coordinate))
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
