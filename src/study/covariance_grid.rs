//! The multivariate volatility models that a study's choices name.

use std::str::FromStr;

use serde::Deserialize;

use super::grid::Choices;
use crate::error::suggestion;
use crate::model::covariance::{CovarianceSpec, Recursion};
use crate::{Error, Result};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Processes {
    None,
    /// Whatever the groups are.
    One,
    PerGroup,
}

/// An entry of `--covariance`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct Covariance(Recursion, Processes);

impl Covariance {
    const HYBRID: Self = Self(Recursion::Sbekk, Processes::PerGroup);
    const NAMED: [(&str, Self); 6] = [
        ("sbekk", Self(Recursion::Sbekk, Processes::None)),
        ("dcc", Self(Recursion::Dcc, Processes::None)),
        ("msf-sbekk", Self::HYBRID),
        ("msf-dcc", Self(Recursion::Dcc, Processes::PerGroup)),
        ("msf1-sbekk", Self(Recursion::Sbekk, Processes::One)),
        ("msf1-dcc", Self(Recursion::Dcc, Processes::One)),
    ];

    fn uses_groups(self, separate: bool) -> bool {
        self.1 == Processes::PerGroup || separate && self.1 == Processes::None
    }
}

impl FromStr for Covariance {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let found = Self::NAMED.iter().find(|(known, _)| *known == name.trim()).map(|(_, choice)| *choice);
        found.ok_or_else(|| {
            Error::input(format!(
                "unknown covariance `{name}`. {}",
                suggestion(name, &Self::NAMED.map(|(known, _)| known))
            ))
        })
    }
}

impl TryFrom<String> for Covariance {
    type Error = Error;

    fn try_from(name: String) -> Result<Self> {
        name.parse()
    }
}

/// Whether the models have a feature, or are compared with and without it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(try_from = "toml::Value")]
pub(crate) enum Switch {
    #[default]
    No,
    Yes,
    Both,
}

impl Switch {
    fn values(self) -> &'static [bool] {
        match self {
            Self::No => &[false],
            Self::Yes => &[true],
            Self::Both => &[false, true],
        }
    }
}

impl FromStr for Switch {
    type Err = Error;

    fn from_str(word: &str) -> Result<Self> {
        match word {
            "false" | "no" => Ok(Self::No),
            "true" | "yes" => Ok(Self::Yes),
            "both" => Ok(Self::Both),
            _ => Err(Error::input("the choices are: true, false, both")),
        }
    }
}

impl TryFrom<toml::Value> for Switch {
    type Error = Error;

    fn try_from(value: toml::Value) -> Result<Self> {
        value.as_str().map_or(value.to_string(), String::from).parse()
    }
}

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
        for &choice @ Covariance(recursion, processes) in self.covariances() {
            for (groups, &separate) in
                groupings.iter().flat_map(|groups| self.separate.values().iter().map(move |is| (groups, is)))
            {
                let groups = if choice.uses_groups(separate) { groups.clone() } else { Vec::new() };
                specs.extend(self.approximate.values().iter().map(|&approximate| CovarianceSpec {
                    recursion,
                    latent: processes != Processes::None,
                    separate: separate && !groups.is_empty(),
                    groups: groups.clone(),
                    approximate,
                }));
            }
        }
        Ok(specs)
    }
}
