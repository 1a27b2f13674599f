//! What `forecast` prints, and its file of scenarios.

use std::fmt::Write;

use super::csv::{number_or_empty, text_field};
use super::table::{Cell, Section, Table};
use crate::Returns;
use crate::model::prior::Correlation;
use crate::risk::moments::Figures;
use crate::risk::scenarios::DayValues;
use crate::run::forecast::MomentForecast;

/// The first ten days, and then fewer and fewer.
fn shown_days(horizon: usize) -> impl Iterator<Item = usize> {
    let is_shown = move |day: &usize| {
        *day <= 10 || *day == horizon || day.is_multiple_of(if *day <= 60 { 10 } else { 50 })
    };
    (1..=horizon).filter(is_shown).map(|day| day - 1)
}

/// The lower end, the median and the upper end.
fn spread(quantiles: &[DayValues; 5], of: impl Fn(&DayValues) -> f64) -> [f64; 3] {
    [0, 2, 4].map(|level| of(&quantiles[level]))
}

fn of_series(forecast: &MomentForecast, returns: &Returns, title: String) -> Table {
    let noun = returns.units().noun();
    let header = [
        "series",
        "day",
        "mean",
        &format!("{noun} 2.5%"),
        "97.5%",
        "volatility",
        "NSE",
        "2.5%",
        "median",
        "97.5%",
        "weight",
    ];
    let columns = header.len() - usize::from(returns.names().len() == 1);
    let mut table = Table::new(title, header[..columns].iter().copied());
    for (i, name) in returns.names().iter().enumerate() {
        let decimals =
            (3.0 - forecast.quantiles[0][2].volatility[i].log10().floor()).clamp(0.0, 15.0) as usize;
        let shown = |figure: f64| {
            if figure.abs() < 1e7 { Cell::fixed(figure, decimals) } else { Cell::significant(figure) }
        };
        for day in shown_days(forecast.mixture.len()) {
            let ([figures, errors], quantiles) = (&forecast.mixture[day], &forecast.quantiles[day]);
            let [lowest, _, highest] = spread(quantiles, |own| own.returns[i]);
            let own = [figures.mean[i], lowest, highest, figures.volatility[i], errors.volatility[i]];
            let own = own.into_iter().chain(spread(quantiles, |own| own.volatility[i]));
            let mut row = vec![Cell::text(name), Cell::count(day + 1)];
            row.extend(own.map(shown));
            row.push(Cell::fixed(figures.values().minimum_variance[i], 3));
            row.truncate(columns);
            table.push(row);
        }
    }
    let weight = if columns == header.len() { " The weights are those of the least variance." } else { "" };
    table.with_note(format!(
        "Volatility is the standard deviation of that day's {noun}, and NSE its Monte Carlo error. The next three columns are \
         of the volatility that will be known on the day's eve.{weight}"
    ))
}

fn of_pairs(forecast: &MomentForecast, series: &[String]) -> Table {
    let header = [
        "first",
        "second",
        "day",
        "covariance",
        "correlation",
        "NSE",
        "2.5%",
        "median",
        "97.5%",
        "hedge ratio",
        "reverse",
    ];
    let mut table = Table::new("Their correlations and hedges", header);
    let days = Vec::from_iter(shown_days(forecast.mixture.len()));
    // Many pairs get their first day and their last.
    let days = days.iter().filter(|&&day| series.len() <= 3 || day == 0 || day + 1 == forecast.mixture.len());
    for (i, j) in Correlation::pairs(series.len()) {
        for &day in days.clone() {
            let [figures, errors]: &[Figures; 2] = &forecast.mixture[day];
            let values = figures.values();
            let mut row = vec![Cell::text(&series[i]), Cell::text(&series[j]), Cell::count(day + 1)];
            row.push(Cell::significant(values.covariance[(i, j)]));
            let correlations = [figures.correlation[(i, j)], errors.correlation[(i, j)]].into_iter();
            let correlations =
                correlations.chain(spread(&forecast.quantiles[day], |own| own.correlation[(i, j)]));
            row.extend(correlations.map(|figure| Cell::fixed(figure, 3)));
            row.extend([(i, j), (j, i)].map(|pair| Cell::significant(values.hedge_ratio[pair])));
            table.push(row);
        }
    }
    table.with_note(
        "The hedge ratio is how much of the second to sell for each unit of the first. --json has every day.",
    )
}

pub(crate) fn sections(forecast: &MomentForecast, returns: &Returns) -> Vec<Section> {
    let by = match &forecast.models[..] {
        [only] => only.id.clone(),
        models => format!("the mixture of {} models", models.len()),
    };
    let last_day = returns.day_label(returns.days() - 1);
    let title = format!("The days after {last_day}{}, by {by}", returns.units().aside());
    let pairs = (returns.names().len() > 1).then(|| of_pairs(forecast, returns.names()));
    [of_series(forecast, returns, title)].into_iter().chain(pairs).map(Section::Table).collect()
}

pub(crate) fn scenarios_header(series: &[String]) -> String {
    series.iter().fold("scenario,horizon".to_owned(), |line, name| line + "," + &text_field(name)) + "\n"
}

/// Adds a row for each day of one path, which has a column for each series.
pub(crate) fn push_scenario(csv: &mut String, number: usize, path: &[Vec<f64>]) {
    for day in 0..path[0].len() {
        // Writing to a string cannot fail.
        let _ = write!(csv, "{number},{}", day + 1);
        path.iter().for_each(|column| csv.extend([",", &number_or_empty(column[day])]));
        csv.push('\n');
    }
}
