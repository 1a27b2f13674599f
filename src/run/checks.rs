//! Whether the best model fits at all, which its probability among other models cannot say.

use indexmap::IndexMap;

use super::findings::{Aspect, Check, CheckPart};
use super::ranking::{RankedModel, Ranking};
use crate::Result;
use crate::control::{Observer, in_parallel};
use crate::mcmc::draws::{Draws, Interruptible};
use crate::model::ProbabilityTransforms;
use crate::model::prior::Correlation;
use crate::stats::{Polynomials, posterior_moment_test};

/// The noise of so many draws is a fiftieth of the variance that the fit takes up.
const DRAWS: usize = 48;
const FEWEST_DRAWS: usize = 20;
const FEWEST_DAYS: usize = 40;
/// The chance that a true model fails any check, were the chi-squared law exact so far into its tail.
const FALSE_ALARMS: f64 = 0.01;

/// The moments of one aspect of some series, at one draw.
struct Moments {
    aspect: Aspect,
    series: Vec<usize>,
    values: Vec<f64>,
}

/// Empty for a model with latent processes, and where the days or the draws are too few.
pub(super) fn checks_of(
    model: &RankedModel,
    ranking: &Ranking,
    observer: &dyn Observer,
) -> Result<IndexMap<Aspect, Check>> {
    let spec = &model.model.spec;
    if spec.has_latent_processes()
        || model.draws.total() < FEWEST_DRAWS
        || ranking.observations() < FEWEST_DAYS
    {
        return Ok(IndexMap::new());
    }
    let bound = ranking.bind(model)?;
    let points = Interruptible(&model.posterior(), observer).spaced_points(DRAWS)?;
    let at_draws = in_parallel(points.len(), &|draw| {
        observer.stop_if_asked()?;
        let transforms = bound.probability_transforms(&bound.prior().constrain(&points[draw]).0);
        transforms.map_or(Ok(Vec::new()), |transforms| moments(&transforms, observer))
    })?;
    let mut parts: IndexMap<Aspect, Vec<CheckPart>> = IndexMap::new();
    for (place, Moments { aspect, series, .. }) in at_draws[0].iter().enumerate() {
        let test = posterior_moment_test(&Vec::from_iter(at_draws.iter().map(|all| &all[place].values[..])));
        let series = series.iter().map(|&index| ranking.returns.names()[index].clone()).collect();
        let part = CheckPart { series, statistic: test.statistic, p_value: test.p_value };
        if !part.p_value.is_nan() {
            parts.entry(*aspect).or_default().push(part);
        }
    }
    let level = FALSE_ALARMS / parts.len() as f64;
    Ok(parts.into_iter().map(|(aspect, parts)| (aspect, combined(parts, level))).collect())
}

/// By Šidák's correction, which is exact for independent parts and errs on the safe side for others.
fn combined(parts: Vec<CheckPart>, level: f64) -> Check {
    let least = parts.iter().map(|part| part.p_value).fold(1.0, f64::min);
    let p_value = -(parts.len() as f64 * (-least).ln_1p()).exp_m1();
    Check { p_value, fails: p_value < level, parts }
}

fn moments(transforms: &ProbabilityTransforms, observer: &dyn Observer) -> Result<Vec<Moments>> {
    let margins = transforms.margins.iter().map(|own| Polynomials::of(own, Polynomials::MARGIN_DEGREES));
    let (margins, mut all) = (Vec::from_iter(margins), Vec::new());
    let mut add =
        |aspect, series: &[usize], values| all.push(Moments { aspect, series: series.into(), values });
    for (series, own) in margins.iter().enumerate() {
        add(Aspect::Autocorrelation, &[series], own.serial_levels());
        add(Aspect::Arch, &[series], own.serial_sizes());
        add(Aspect::MarginFit, &[series], own.shape());
    }
    if let Some(of_pair) = &transforms.pairs {
        for (i, j) in Correlation::pairs(margins.len()) {
            observer.stop_if_asked()?;
            let (first, given) = (&margins[i], Polynomials::of(&of_pair((i, j)), Polynomials::PAIR_DEGREES));
            add(Aspect::CopulaFit, &[i, j], first.dependence_with(&given));
            add(Aspect::TailAsymmetry, &[i, j], first.asymmetry_with(&given));
            add(Aspect::ConstantDependence, &[i, j], first.serial_dependence_with(&margins[j], &given));
        }
    }
    Ok(all)
}
