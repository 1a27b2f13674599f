//! `sklar describe`

use clap::Args;
use rayon::prelude::*;

use super::data_flags::DataFlags;
use super::output::{OutputFlags, tell};
use crate::report::describe::Described;
use crate::stats::{self, Association};
use crate::{Result, data};

#[derive(Args)]
pub(super) struct Flags {
    /// The lags of the Ljung-Box and ARCH tests
    #[arg(long, value_name = "N", default_value_t = 10, value_parser = clap::value_parser!(u16).range(1..=500))]
    lags: u16,
    #[command(flatten)]
    data: DataFlags,
    #[command(flatten)]
    output: OutputFlags,
}

pub(super) fn run(flags: Flags) -> Result<()> {
    let source = flags.data.over(Default::default());
    let (loaded, joined) = data::load_with_values(&source)?;
    loaded.notes.iter().for_each(|note| tell(note));
    let returns = &loaded.returns;
    let lags = usize::from(flags.lags);
    let described = Described {
        returns,
        joined: &joined,
        has_prices: !source.returns,
        lags,
        series: returns.columns().par_iter().map(|series| stats::describe_series(series, lags)).collect(),
        association: Association::of(returns.columns()),
    };
    let mut warnings = loaded.warnings.clone();
    warnings.extend(data::scale_warning(returns));
    if described.association.is_none() {
        warnings.push(format!(
            "correlations and clusters are left out for more than {} series. Choose some with --columns",
            Association::MOST_SERIES
        ));
    }
    flags.output.emit(described.document(), &described.sections(), &warnings)
}
