//! The flags that name models, and the study file that they are laid over.

use std::path::PathBuf;

use clap::{Arg, Args};

use crate::api::{Models, Switch};
use crate::model::copula::{Copula, Dynamics};
use crate::model::margin::{Law, Variance};
use crate::{Error, Result};

#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Models (comma lists cross into a grid)")]
pub(super) struct ModelFlags {
    /// A TOML file with any of the settings, and priors. Flags override it
    #[arg(long, value_name = "FILE")]
    study: Option<PathBuf>,
    /// zero, const, ar2, arma1.1, ar1+bl1.1 and the like; +m adds GARCH in mean [default: ar1]
    #[arg(long, value_delimiter = ',', value_name = "LIST")]
    mean: Vec<String>,
    #[arg(long, value_delimiter = ',', value_name = "LIST", help = format!("{} [default: garch]", Variance::help()))]
    variance: Vec<String>,
    #[arg(long, value_delimiter = ',', value_name = "LIST", help = format!("{} [default: t]", Law::help()))]
    law: Vec<String>,
    #[arg(long, value_delimiter = ',', value_name = "LIST", help = format!(
        "{}; add 90, 180 or 270 to rotate, +dcc or other dynamics to move, and +lower, +middle or +upper for a local fit [default: the paper's eleven]",
        Copula::help()
    ))]
    copula: Vec<String>,
    #[arg(long, value_delimiter = ',', value_name = "LIST", help = format!(
        "How the dependence moves: {}. Each goes with the copulas that allow it [default: constant]",
        Dynamics::help()
    ))]
    dynamics: Vec<String>,
    /// VAR(1) with sbekk or dcc; t-sbekk and t-dcc have t errors; msf-sbekk and msf-dcc add a latent process for each group, and
    /// msf1-sbekk and msf1-dcc one for all series. Beside --copula, both kinds are compared
    #[arg(long, value_delimiter = ',', value_name = "LIST")]
    covariance: Vec<String>,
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
    margin: Vec<(String, String)>,
    /// Regressors of every mean, by column and as they stand; a:1 is yesterday's a
    #[arg(long, value_delimiter = ',', value_name = "A,B")]
    in_mean: Vec<String>,
    /// Regressors of every variance, likewise
    #[arg(long, value_delimiter = ',', value_name = "A,B")]
    in_variance: Vec<String>,
    /// A file with those columns, joined on dates [default: the data's own]
    #[arg(long, value_name = "FILE")]
    regressors: Option<PathBuf>,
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

/// A search has wider defaults, and refuses the flags that its help leaves out.
pub(super) fn for_search(flag: Arg) -> Arg {
    match flag.get_id().as_str() {
        "mean" => with_default(flag, " [default: const,ar1]"),
        "variance" | "dynamics" => with_default(flag, " [default: all]"),
        "law" => with_default(flag, " [default: those of unit variance]"),
        "copula" => with_default(flag, " [default: all, in each rotation]"),
        "covariance" | "groups" | "separate" | "approximate" | "model_prior" => flag.hide(true),
        _ => flag,
    }
}

/// A simulation is of one model, and has no data to pair.
pub(super) fn for_simulation(flag: Arg) -> Arg {
    match flag.get_id().as_str() {
        "copula" => with_default(flag, ""),
        "pairs" => flag.hide(true),
        _ => flag,
    }
}

fn with_default(flag: Arg, default: &str) -> Arg {
    let help = flag.get_help().map(ToString::to_string).unwrap_or_default();
    flag.help(format!("{}{default}", help.split(" [default:").next().unwrap_or_default()))
}

fn named_margin(text: &str) -> Result<(String, String)> {
    let (series, margin) =
        text.rsplit_once('=').ok_or_else(|| Error::input("write SERIES=MARGIN, as in PLN=ar1-gjr-sstd"))?;
    Ok((series.into(), margin.into()))
}

impl From<ModelFlags> for Models {
    fn from(flags: ModelFlags) -> Self {
        Self {
            study: flags.study,
            mean: flags.mean,
            variance: flags.variance,
            law: flags.law,
            copula: flags.copula,
            dynamics: flags.dynamics,
            covariance: flags.covariance,
            groups: flags.groups,
            separate: flags.separate,
            approximate: flags.approximate,
            margin: flags.margin,
            no_intercept: flags.no_intercept,
            pairs: flags.pairs,
            condition_on: flags.condition_on,
            tail_share: flags.tail_share,
            in_mean: flags.in_mean,
            in_variance: flags.in_variance,
            regressors: flags.regressors,
        }
    }
}
