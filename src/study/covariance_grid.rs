//! The multivariate volatility models that a study's choices name.

use super::choices::Choices;
use super::covariance_choices::{Covariance, Errors, Switch};
use crate::error::suggestion;
use crate::model::covariance::CovarianceSpec;
use crate::{Error, Result};

/// The group of each series under `a,b/c,d`, `each` or `all`. Empty if they are all in one.
fn grouping(text: &str, series: &[String]) -> Result<Vec<usize>> {
    let groups: Vec<usize> = match text {
        "all" => Vec::new(),
        "each" => (0..series.len()).collect(),
        _ => {
            let mut groups = vec![None; series.len()];
            for (group, members) in text.split('/').enumerate() {
                for name in members.split(',').map(str::trim) {
                    let place = series.iter().position(|known| known == name);
                    let place =
                        place.or_else(|| series.iter().position(|known| known.eq_ignore_ascii_case(name)));
                    let Some(place) = place else {
                        return Err(Error::input(format!(
                            "--groups names `{name}`, which is not among the series. {}",
                            suggestion(name, series)
                        )));
                    };
                    if groups[place].replace(group).is_some() {
                        return Err(Error::input(format!(
                            "--groups names `{name}` twice. Put it in one group"
                        )));
                    }
                }
            }
            let left_out = |name| {
                Error::input(format!(
                    "--groups leaves out `{name}`. Put it in a group, or drop it with --columns"
                ))
            };
            groups
                .into_iter()
                .zip(series)
                .map(|(group, name)| group.ok_or_else(|| left_out(name)))
                .collect::<Result<_>>()?
        }
    };
    Ok(if groups.iter().all(|&group| group == 0) { Vec::new() } else { groups })
}

impl Choices {
    /// Groups alone ask for the hybrid model.
    fn covariances(&self) -> &[Covariance] {
        if self.covariance.is_empty() && !self.groups.is_empty() {
            &[Covariance::HYBRID]
        } else {
            &self.covariance
        }
    }

    /// Refuses groups that would change no model.
    pub fn check_groups_are_used(&self) -> Result<()> {
        if self.covariances().iter().any(|choice| choice.uses_groups(self.separate != Switch::No)) {
            return Ok(());
        }
        Err(Error::input(
            "--groups changes none of these models. Use --covariance msf-sbekk or msf-dcc, or sbekk or dcc with --separate",
        ))
    }

    /// It may hold a model twice.
    pub(super) fn covariance_grid(&self, series: &[String]) -> Result<Vec<CovarianceSpec>> {
        if self.approximate != Switch::No && self.covariances().is_empty() {
            return Err(Error::input(
                "--approximate is for multivariate volatility models. Add --covariance",
            ));
        }
        if self.separate != Switch::No && self.groups.is_empty() {
            return Err(Error::input("--separate fits a model to each group. Add --groups, as in a,b/c,d"));
        }
        if self.pairs && self.groups.iter().any(|text| text != "each" && text != "all") {
            return Err(Error::input("with --pairs the series change from pair to pair. Use --groups each"));
        }
        let mut groupings: Vec<Vec<usize>> =
            self.groups.iter().map(|text| grouping(text, series)).collect::<Result<_>>()?;
        groupings.resize(groupings.len().max(1), Vec::new());
        let mut specs = Vec::new();
        for &choice @ Covariance(recursion, errors) in self.covariances() {
            for (groups, &separate) in
                groupings.iter().flat_map(|groups| self.separate.values().iter().map(move |is| (groups, is)))
            {
                let groups = if choice.uses_groups(separate) { groups.clone() } else { Vec::new() };
                specs.extend(self.approximate.values().iter().map(|&approximate| CovarianceSpec {
                    recursion,
                    latent: matches!(errors, Errors::OneProcess | Errors::ProcessPerGroup),
                    student: errors == Errors::Student,
                    separate: separate && !groups.is_empty(),
                    groups: groups.clone(),
                    approximate,
                }));
            }
        }
        Ok(specs)
    }
}
