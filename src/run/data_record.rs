//! What a manifest says of the data, and where work on them is saved.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::data::{ByEquation, Term, Units};
use crate::store::manifest::{begun_by, refuse_differences};
use crate::store::{identity, regressors_file, returns_file};
use crate::{Proposal, Result, Returns};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct DataRecord {
    pub series: Vec<String>,
    pub returns: usize,
    pub first_day: String,
    pub last_day: String,
    pub fingerprint: String,
    /// What reading the files found.
    pub warnings: Vec<String>,
    #[serde(default, skip_serializing_if = "Units::is_percent")]
    pub units: Units,
    /// The data files and the study file, which no output of a later command may replace.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub inputs: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub regressors: Option<RegressorsRecord>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct RegressorsRecord {
    #[serde(flatten)]
    pub terms: ByEquation<Term>,
    pub fingerprint: String,
}

impl DataRecord {
    pub fn new(returns: &Returns, warnings: Vec<String>, inputs: &[PathBuf]) -> Self {
        let resolved = inputs.iter().filter_map(|path| path.canonicalize().ok());
        Self {
            series: returns.names().to_vec(),
            returns: returns.days(),
            first_day: returns.day_label(0),
            last_day: returns.day_label(returns.days() - 1),
            fingerprint: returns.fingerprint(),
            warnings,
            units: returns.units(),
            inputs: resolved.map(|path| path.to_string_lossy().into_owned()).collect(),
            regressors: Some(returns.regressors())
                .filter(|own| !own.is_empty())
                .map(|own| RegressorsRecord { terms: own.terms(), fingerprint: own.fingerprint() }),
        }
    }

    pub fn load(&self, folder: &Path) -> Result<Returns> {
        let returns = returns_file::load(folder, &self.fingerprint)?.with_units(self.units);
        let regressors =
            self.regressors.as_ref().map(|record| regressors_file::load(folder, &record.fingerprint));
        Ok(returns.with_regressors(regressors.transpose()?.unwrap_or_default()))
    }

    /// Tells other dates even where the saved returns, which hold them all, are lost.
    pub fn refuse_other_days(&self, given: &Self, folder: &Path) -> Result<()> {
        let dates =
            |data: &Self| json!({ "first of the dates": data.first_day, "last of the dates": data.last_day });
        refuse_differences(folder, &dates(self), &dates(given))
    }

    /// The data's part of a plan's fixed settings, and then `others`, a JSON object.
    pub fn fixed_with(&self, others: Value) -> Value {
        let mut fixed = json!({
            "series": self.series,
            "number of returns": self.returns,
            "data fingerprint": self.fingerprint,
        });
        if !self.units.is_percent() {
            fixed["--changes and --scale"] = self.units.label().into();
        }
        if let Some(RegressorsRecord { terms, fingerprint }) = &self.regressors {
            fixed["regressors"] = terms.flags().into();
            fixed["fingerprint of the regressors"] = fingerprint.clone().into();
        }
        others.as_object().into_iter().flatten().for_each(|(key, value)| fixed[key] = value.clone());
        fixed
    }
}

/// A name that is safe as one part of a path on any system, and short enough for one.
pub(crate) fn folder_name(words: &[String]) -> String {
    const LONGEST: usize = 100;
    let name = words.join("-");
    if name.len() <= LONGEST {
        return name;
    }
    format!("{}-{:08x}", &name[..name.floor_char_boundary(LONGEST - 9)], identity(&name) >> 32)
}

/// Where work on these returns goes unless `--run` says otherwise. The same data and settings lead
/// to the same folder, so that giving a command again continues it.
pub(crate) fn default_folder(returns: &Returns, fixed_settings: &Value) -> PathBuf {
    let named = |identity: u64| {
        Path::new("chains").join(format!("{}-{:08x}", folder_name(&returns.prefixes()), identity >> 32))
    };
    let usual = named(identity(fixed_settings));
    match returns_file::load(&usual, &returns.fingerprint()) {
        Ok(saved) if saved.dates() != returns.dates() => named(identity(&(fixed_settings, returns.dates()))),
        _ => usual,
    }
}

/// As `default_folder`, given the fixed settings under any kernel. Version 0.1 sampled with `mixed` unless it
/// was told otherwise, and a command that it began must find its folder again.
pub(crate) fn default_folder_of_kernel(
    returns: &Returns,
    proposal: Proposal,
    fixed_settings: impl Fn(Proposal) -> Value,
) -> PathBuf {
    let earlier = default_folder(returns, &fixed_settings(proposal.yielding_to(Proposal::Mixed)));
    if begun_by(&earlier).is_some_and(|version| version.starts_with("0.1.")) {
        return earlier;
    }
    default_folder(returns, &fixed_settings(proposal))
}
