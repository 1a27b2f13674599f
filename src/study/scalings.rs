//! Margins that are one model in two scalings, as `t` and `std` are.

use std::collections::HashSet;

use crate::model::margin::Margin;
use crate::model::spec::ModelSpec;

/// A warning if the models give one series both.
pub(crate) fn warning(models: &mut dyn Iterator<Item = &ModelSpec>) -> Option<String> {
    let specs = models.filter_map(ModelSpec::as_copula_garch);
    let margins: Vec<(usize, Margin)> =
        specs.flat_map(|spec| spec.margins.iter().copied().enumerate()).collect();
    let present: HashSet<&(usize, Margin)> = margins.iter().collect();
    let (own, standardised) = margins.iter().find_map(|&(series, margin)| {
        margin
            .rescaled()
            .filter(|other| present.contains(&(series, *other)))
            .map(|other| (margin.law, other.law))
    })?;
    Some(format!(
        "`{own}` and `{standardised}` are one model in two scalings, so a gap between them says nothing about the tails. \
         Both start the recursion at the residuals' variance, which is too high for `{own}`, whose h is a squared scale; \
         that can move ln L by several units. Their bounds and priors also apply on different scales. Keep one of the two"
    ))
}
