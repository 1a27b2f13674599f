//! The search for a copula's peak from those of the copulas that it contains.

use super::search::{HAIR, SAME_HEIGHT, TOLERANCE, higher, rough_peak, towards};
use crate::Result;
use crate::math::optimise::{Peak, maximise};
use crate::mcmc::interruption::Stop;
use crate::model::Nested;
use crate::model::copula::{Copula, Uniforms};
use crate::model::prior::{Overrides, Prior};

/// A log likelihood under a copula, at some leading coordinates and at the copula's parameters.
pub(super) type Objective<'a> = dyn FnMut(Copula, &[f64], &[f64]) -> f64 + 'a;

/// The map from a copula's coordinates to its parameters.
pub(super) fn chart(copula: Copula, size: usize) -> Result<Prior> {
    let mut prior = Prior::default();
    copula.extend_prior(&Overrides::new(), &vec![String::new(); size], &mut prior)?;
    Ok(prior)
}

/// `peak`, or a higher one that a special case leads to. Its point ends with the copula's coordinates,
/// and any before them, such as the margins', are searched too. The guesses rest on `uniforms`.
pub(super) fn above_nested(
    objective: &mut Objective,
    copula: Copula,
    uniforms: &Uniforms,
    mut peak: Peak,
    stop: &Stop,
) -> Result<Peak> {
    const FURTHEST: f64 = 4.0;
    let prior = chart(copula, uniforms.size())?;
    let first = peak.point.len() - prior.dimension();
    for Nested { model, embed } in copula.nested(uniforms.size()) {
        let smaller = chart(model, uniforms.size())?;
        let start = [&peak.point[..first], &smaller.start_near(&model.guess(uniforms))].concat();
        let mut total = |point: &[f64]| {
            stop.or(|| objective(model, &point[..first], &smaller.constrain(&point[first..]).0))
        };
        let special = rough_peak(&mut total, &start);
        let special = above_nested(objective, model, uniforms, special, stop)?;
        // A copula's few parameters leave no room for a hidden peak beside a case that fits far worse.
        if special.value < peak.value - 3.0 {
            continue;
        }
        let (leading, own) = special.point.split_at(first);
        let exact =
            prior.start_near(&towards(&embed(&smaller.constrain(own).0), &copula.guess(uniforms), HAIR));
        let loosened: Vec<f64> = exact.iter().map(|x| x.clamp(-FURTHEST, FURTHEST)).collect();
        let mut total = |point: &[f64]| {
            stop.or(|| objective(copula, &point[..first], &prior.constrain(&point[first..]).0))
        };
        peak = higher(peak, maximise(&mut total, &[leading, &loosened].concat(), TOLERANCE));
        if special.value > peak.value + SAME_HEIGHT {
            peak = higher(peak, maximise(&mut total, &[leading, &exact].concat(), TOLERANCE));
        }
    }
    Ok(peak)
}
