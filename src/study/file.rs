//! Study files: all of a study's settings as TOML.

use std::collections::BTreeMap;
use std::io::Read;
use std::path::Path;

use serde::Deserialize;
use toml::de::DeTable;

use super::backtest::BacktestSettings;
use super::choices::{Choices, MarginChoices};
use super::model_priors::ModelPriors;
use crate::data::{Source, decode_text};
use crate::error::suggestion;
use crate::evidence;
use crate::fit::Method;
use crate::mcmc::Sampling;
use crate::model::prior::Overrides;
use crate::{Error, Result};

/// The version of the keys. A file without `format` has version 1.
const FORMAT: i64 = 1;

#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Study {
    pub format: Option<u32>,
    pub data: Source,
    pub models: Choices,
    /// By series, in place of what `models` says for all.
    pub margins: BTreeMap<String, MarginChoices>,
    pub priors: Overrides,
    pub model_priors: ModelPriors,
    pub sampler: Sampling,
    pub evidence: evidence::EvidenceSettings,
    pub fit: FitSettings,
    pub backtest: BacktestSettings,
    /// Whether the lists span a space to search, in place of a grid.
    #[serde(skip)]
    pub is_search: bool,
    /// The file's models, where flags have replaced them.
    #[serde(skip)]
    pub as_written: Option<Box<Study>>,
}

#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct FitSettings {
    pub method: Method,
}

/// The text of a small file that the user has named.
pub(crate) fn read_text(path: &Path) -> Result<String> {
    const LARGEST: u64 = 16 << 20;
    let mut bytes = Vec::new();
    let read = std::fs::File::open(path).and_then(|file| file.take(LARGEST + 1).read_to_end(&mut bytes));
    if read.map_err(|cause| Error::reading(path, &cause))? as u64 > LARGEST {
        return Err(Error::input(format!(
            "{} is larger than 16 MiB. Check that it is the right file",
            path.display()
        )));
    }
    // A wrong guess of the code page garbles a name, which then matches no file or column.
    Ok(decode_text(bytes).0)
}

impl Study {
    /// Data files are found relative to the study file.
    pub fn read(path: &Path) -> Result<Self> {
        let mut study = Self::parse(&read_text(path)?).map_err(|error| error.within(path.display()))?;
        for file in study
            .data
            .files
            .iter_mut()
            .chain(&mut study.data.regressors)
            .filter(|file| file.as_os_str() != "-")
        {
            *file = path.with_file_name("").join(&file);
        }
        Ok(study)
    }

    pub(super) fn parse(text: &str) -> Result<Self> {
        let explain = |cause: toml::de::Error| {
            let line = cause
                .span()
                .map_or(1, |span| 1 + text.bytes().take(span.start).filter(|byte| *byte == b'\n').count());
            Error::input(format!("line {line}: {}", with_suggestion(cause.message())))
        };
        let table = DeTable::parse(text).map_err(explain)?;
        let format = table.get_ref().get("format").and_then(|format| format.get_ref().as_integer());
        match format.and_then(|format| i64::from_str_radix(format.as_str(), format.radix()).ok()) {
            Some(format) if format > FORMAT => Err(Error::input(format!(
                "it has format version {format}, and this sklar reads up to version {FORMAT}. Install a newer sklar"
            ))),
            _ => toml::from_str(text).map_err(explain),
        }
    }
}

/// Rewrites serde's "unknown field `x`, expected one of `a`, `b`" with the closest name first.
fn with_suggestion(message: &str) -> String {
    let quoted: Vec<&str> = message.split('`').skip(1).step_by(2).collect();
    let kinds = [("unknown field", "key"), ("unknown variant", "value")];
    match (kinds.iter().find(|(opening, _)| message.starts_with(opening)), quoted.split_first()) {
        (Some((_, kind)), Some((unknown, known @ [_, ..]))) => {
            format!("unknown {kind} `{unknown}`. {}", suggestion(unknown, known))
        }
        _ => message.trim_end().to_owned(),
    }
}
