//! `describe`

use std::path::PathBuf;

use serde::Serialize;

use super::context::Context;
use super::data::Data;
use super::guard::{self, Guard};
use super::output::Output;
use crate::control::spread;
use crate::data::{self, Units};
use crate::report::describe::Described;
use crate::report::figures::{clustering, series};
use crate::stats::{self, Association, Moments, Tests};
use crate::{Error, Result};

/// What [`describe`] takes.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct DescribeRequest {
    /// The series.
    pub data: Data,
    /// The lags of the Ljung-Box and ARCH tests, each up to 500: 10 by default.
    pub lags: Vec<usize>,
    /// The lagged differences in the Dickey-Fuller test. By default AIC chooses them.
    pub adf_lags: Option<usize>,
    /// A folder to write the figures of the returns and of the clustering into, as SVG.
    pub figures: Option<PathBuf>,
}

impl DescribeRequest {
    /// These data.
    pub fn new(data: Data) -> Self {
        Self { data, ..Self::default() }
    }
}

/// What was read, with its statistics and tests.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Description {
    /// The number of returns in each series.
    pub observations: usize,
    /// What they are. JSON leaves out percent log returns.
    #[serde(skip_serializing_if = "Units::is_percent")]
    pub units: Units,
    /// Each series on its own.
    pub series: Vec<SeriesDescription>,
    /// The matrix of correlations. It and the next two are left out for more than 200 series.
    pub pearson: Option<Vec<Vec<f64>>>,
    /// The matrix of Kendall's tau.
    pub kendall: Option<Vec<Vec<f64>>>,
    /// Ward's clustering of the series.
    pub clustering: Option<Clustering>,
}

/// One series.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct SeriesDescription {
    /// Its name.
    pub name: String,
    /// The number of prices, unless the data were returns.
    pub prices: Option<usize>,
    /// The number of returns.
    pub returns: usize,
    /// Of the first row that was used.
    pub first_date: Option<String>,
    /// Of the last row.
    pub last_date: Option<String>,
    /// In the first row.
    pub first_price: Option<f64>,
    /// In the last row.
    pub last_price: Option<f64>,
    /// Of the returns.
    #[serde(flatten)]
    pub moments: Moments,
    /// Of the returns.
    pub tests: Tests,
}

/// Which series move together.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Clustering {
    /// From the lowest up.
    pub merges: Vec<ClusterMerge>,
    /// The groups that they suggest.
    pub groups: Vec<Vec<String>>,
}

/// Two clusters of series join.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct ClusterMerge {
    /// The names in one.
    pub left: Vec<String>,
    /// The names in the other.
    pub right: Vec<String>,
    /// 0 for identical series, and √2 for uncorrelated ones.
    pub height: f64,
}

impl Description {
    fn of(described: &Described) -> Self {
        let (returns, association) = (described.returns, described.association.as_ref());
        let series = |(index, found): (usize, &stats::Description)| {
            let (prices, [first_date, last_date]) =
                (described.prices(index), described.first_and_last_date());
            SeriesDescription {
                name: returns.names()[index].clone(),
                prices: prices.map(<[f64]>::len),
                returns: returns.days(),
                first_date,
                last_date,
                first_price: prices.and_then(<[f64]>::first).copied(),
                last_price: prices.and_then(<[f64]>::last).copied(),
                moments: found.moments,
                tests: found.tests.clone(),
            }
        };
        let names =
            |members: &Vec<usize>| members.iter().map(|&index| returns.names()[index].clone()).collect();
        let clustering = |association: &Association| Clustering {
            merges: (association.merges.iter())
                .map(|merge| ClusterMerge {
                    left: names(&merge.left),
                    right: names(&merge.right),
                    height: merge.height,
                })
                .collect(),
            groups: association.groups.iter().map(names).collect(),
        };
        Self {
            observations: returns.days(),
            units: returns.units(),
            series: described.series.iter().enumerate().map(series).collect(),
            pearson: association.map(|association| association.pearson.clone()),
            kendall: association.map(|association| association.kendall.clone()),
            clustering: association.map(clustering),
        }
    }
}

/// Shows what was read, its statistics and its tests.
pub fn describe(request: &DescribeRequest, context: &Context) -> Result<Output<Description>> {
    let lags = stats::checked_lags(&request.lags)?;
    if let Some(lags) = request.adf_lags.filter(|lags| *lags > 500) {
        return Err(Error::input(format!("--adf-lags is {lags}. Give a number from 0 to 500")));
    }
    guard::check_figures(&request.figures)?;
    context.call(|call| {
        let source = request.data.over(Default::default());
        let (loaded, joined) = request.data.read(&source, call)?;
        let (returns, mut warnings) = (&loaded.returns, loaded.warnings);
        let described = Described {
            returns,
            joined: &joined,
            has_prices: !source.returns,
            series: spread(returns.columns(), call.control(), |series, _| {
                stats::describe_series(series, &lags, request.adf_lags, call)
            })?,
            association: Association::of(returns.columns(), call.control())?,
        };
        warnings.extend(data::scale_warning(returns));
        if described.association.is_none() {
            warnings.push(format!(
                "correlations and clusters are left out for more than {} series. Choose some with --columns",
                Association::MOST_SERIES
            ));
        }
        let guard = Guard { inputs: source.files };
        let output = Output::new(Description::of(&described), described.sections(), warnings, guard);
        let merges = described.association.map(|own| own.merges).filter(|merges| !merges.is_empty());
        let draw = move || {
            let tree = merges.as_ref().map(|merges| clustering::figure(loaded.returns.names(), merges));
            [series::returns(&loaded.returns)].into_iter().chain(tree).collect()
        };
        output.with_figures(draw).drawn_into(&request.figures, call)
    })
}
