//! `sklar simulate`

use std::path::PathBuf;

use clap::Args;
use serde_json::json;

use super::loglik::read_values;
use super::model_flags::ModelFlags;
use super::output::{OutputFlags, print, tell};
use crate::model::spec::series_named_in;
use crate::report::csv::{number_field, text_field};
use crate::store::disk;
use crate::{Error, Result, Returns};

const MOST_VALUES: u64 = 50_000_000;

#[derive(Args)]
pub(super) struct Flags {
    /// The parameters, as {"a_mu": 0.01, ...}
    #[arg(long, value_name = "FILE.json")]
    at: PathBuf,
    /// The names of the series [default: those in the parameters' names]
    #[arg(long, value_delimiter = ',', value_name = "A,B")]
    columns: Vec<String>,
    /// The number of returns
    #[arg(long, alias = "observations", value_name = "N", default_value_t = 2500, value_parser = clap::value_parser!(u64).range(1..=MOST_VALUES))]
    days: u64,
    /// The seed of all random numbers [default: 1]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Write prices that start at 100, in place of percent returns
    #[arg(long)]
    prices: bool,
    /// Write the CSV to this file [default: standard output]
    #[arg(long, value_name = "FILE.csv")]
    out: Option<PathBuf>,
    /// Print one JSON document in place of the CSV
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    models: ModelFlags,
}

fn as_prices(returns: &[f64]) -> Result<Vec<f64>> {
    let levels = returns.iter().scan(0.0, |sum, value| {
        *sum += value / 100.0;
        Some(100.0 * f64::exp(*sum))
    });
    let prices: Vec<f64> = [100.0].into_iter().chain(levels).collect();
    if prices.iter().all(|price| price.is_normal()) {
        Ok(prices)
    } else {
        Err(Error::input("the prices overflow. Drop --prices, or lower --days"))
    }
}

pub(super) fn run(flags: Flags) -> Result<()> {
    let (study, values) = (flags.models.study()?, read_values(&flags.at)?);
    let names = [flags.columns, series_named_in(&values)?].into_iter().find(|names| !names.is_empty());
    let names = names.ok_or_else(|| {
        Error::input(
            "--at names no series. Give parameters such as a_omega, or name the series with --columns",
        )
    })?;
    if flags.days * names.len() as u64 > MOST_VALUES {
        return Err(Error::input(format!("that would be more than {MOST_VALUES} returns. Lower --days")));
    }
    let empty = Returns::new(names.iter().map(|name| (name, Vec::new())))?;
    let returns = study.single_model(&names)?.simulate(
        &empty,
        &values,
        flags.days as usize,
        flags.seed.unwrap_or(study.sampler.seed),
        &(),
    )?;
    let columns: Vec<Vec<f64>> = returns
        .columns()
        .iter()
        .map(|column| if flags.prices { as_prices(column) } else { Ok(column.clone()) })
        .collect::<Result<_>>()?;

    let csv = || {
        let line = |fields: Vec<String>| fields.join(",") + "\n";
        let rows = (0..columns[0].len())
            .map(|day| line(columns.iter().map(|column| number_field(column[day])).collect()));
        [line(names.iter().map(|name| text_field(name)).collect())]
            .into_iter()
            .chain(rows)
            .collect::<String>()
    };
    if let Some(path) = &flags.out {
        disk::write_output(path, csv().as_bytes())?;
        tell(&format!(
            "wrote {}{}",
            path.display(),
            if flags.prices { "" } else { "; read it with --returns" }
        ));
    }
    if flags.json {
        let key = if flags.prices { "prices" } else { "returns" };
        let series: Vec<_> =
            names.iter().zip(&columns).map(|(name, column)| json!({ "name": name, key: column })).collect();
        return OutputFlags::json().emit(json!({ "series": series }), &[], &[]);
    }
    if flags.out.is_none() { print(&csv()) } else { Ok(()) }
}
