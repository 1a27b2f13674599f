//! The flags that name models, and the study file that they are laid over.

use std::path::PathBuf;

use clap::Args;

use super::data_flags::{self, DataFlags};
use crate::data::Loaded;
use crate::model::copula::Copula;
use crate::model::margin::{Law, Margin, Mean, Variance};
use crate::study::choices::MarginChoices;
use crate::study::covariance_choices::{Covariance, Switch};
use crate::study::file::Study;
use crate::{Error, Result};

#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Models (comma lists cross into a grid)")]
pub(super) struct ModelFlags {
    /// A TOML file with any of the settings, and priors. Flags override it
    #[arg(long, value_name = "FILE")]
    study: Option<PathBuf>,
    /// zero, const, ar2, arma1.1, ar1+bl1.1 and the like [default: ar1]
    #[arg(long, value_delimiter = ',', value_name = "LIST")]
    mean: Vec<Mean>,
    #[arg(long, value_delimiter = ',', value_name = "LIST", help = format!("{} [default: garch]", Variance::help()))]
    variance: Vec<Variance>,
    #[arg(long, value_delimiter = ',', value_name = "LIST", help = format!("{} [default: t]", Law::help()))]
    law: Vec<Law>,
    #[arg(long, value_delimiter = ',', value_name = "LIST", help = format!(
        "{}; add 90, 180 or 270 to rotate, and +lower, +middle or +upper for a local fit [default: the paper's eleven]",
        Copula::help()
    ))]
    copula: Vec<Copula>,
    /// VAR(1) with sbekk or dcc; msf-sbekk and msf-dcc add a latent process for each group, and
    /// msf1-sbekk and msf1-dcc one for all series. Beside --copula, both kinds are compared
    #[arg(long, value_delimiter = ',', value_name = "LIST")]
    covariance: Vec<Covariance>,
    /// The groups of series, or `each`. Repeat the flag to compare groupings [default: all]
    #[arg(long, value_name = "A,B/C,D")]
    groups: Vec<String>,
    /// Give each group an independent model of its own; =both compares that with the joint model
    #[arg(long, value_name = "both", num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    separate: Option<Switch>,
    /// Fix the VAR and the long-run covariance by least squares; =both compares that with the exact
    /// model
    #[arg(long, value_name = "both", num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    approximate: Option<Switch>,
    /// One series' own margin, such as PLN=ar1-gjr-sstd
    #[arg(long, value_name = "SERIES=MARGIN", value_parser = named_margin)]
    margin: Vec<(String, Margin)>,
    /// Leave mu out of every mean
    #[arg(long)]
    no_intercept: bool,
    /// Model every pair of series in turn
    #[arg(long)]
    pairs: bool,
    /// How many first returns only serve as lags [default: the longest lag of the models]
    #[arg(long, value_name = "N", hide_short_help = true)]
    condition_on: Option<usize>,
    /// The share of the days in each EVT tail [default: 0.1]
    #[arg(long, value_name = "SHARE", hide_short_help = true)]
    tail_share: Option<f64>,
}

fn named_margin(text: &str) -> Result<(String, Margin)> {
    let (series, margin) =
        text.rsplit_once('=').ok_or_else(|| Error::input("write SERIES=MARGIN, as in PLN=ar1-gjr-sstd"))?;
    Ok((series.into(), margin.parse()?))
}

/// Puts a flag's list in place of the study's, for all series.
fn replace<T>(
    flag: Vec<T>,
    common: &mut Vec<T>,
    own: impl Iterator<Item = impl std::ops::DerefMut<Target = Vec<T>>>,
) {
    if !flag.is_empty() {
        *common = flag;
        own.for_each(|mut list| list.clear());
    }
}

impl ModelFlags {
    /// The study file, if any, with these flags laid over it.
    pub fn study(self) -> Result<Study> {
        let written = self.study.as_deref().map(Study::read).transpose()?.unwrap_or_default();
        let mut study = Study { as_written: Some(Box::new(written.clone())), ..written };
        let (models, margins) = (&mut study.models, &mut study.margins);
        replace(self.mean, &mut models.mean, margins.values_mut().map(|own| &mut own.mean));
        replace(self.variance, &mut models.variance, margins.values_mut().map(|own| &mut own.variance));
        replace(self.law, &mut models.law, margins.values_mut().map(|own| &mut own.law));
        if !self.copula.is_empty() {
            models.copula = self.copula;
        }
        for (series, Margin { mean, variance, law }) in self.margin {
            margins
                .insert(series, MarginChoices { mean: vec![mean], variance: vec![variance], law: vec![law] });
        }
        if !self.covariance.is_empty() {
            models.covariance = self.covariance;
        }
        models.separate = self.separate.unwrap_or(models.separate);
        models.approximate = self.approximate.unwrap_or(models.approximate);
        if !self.groups.is_empty() {
            models.groups = self.groups;
            models.check_groups_are_used()?;
        }
        models.no_intercept |= self.no_intercept;
        models.pairs |= self.pairs;
        models.condition_on = self.condition_on.or(models.condition_on);
        models.tail_share = self.tail_share.or(models.tail_share);
        Ok(study)
    }

    /// The study, and its data read.
    pub fn with_data(self, data: DataFlags) -> Result<(Study, Loaded)> {
        let mut study = self.study()?;
        study.data = data.over(study.data);
        let loaded = data_flags::read(&study.data)?;
        Ok((study, loaded))
    }
}
