//! What reads without a fault but may spoil an analysis.

use std::collections::HashMap;

use jiff::civil::Date;

use super::calendar::days_between;
use super::join::Joined;
use super::returns::Returns;
use super::text::{counted, listed, quoted};
use super::units::Quantity;
use crate::math::order::Order;
use crate::math::sample::extremes;
use crate::stats::{Moments, median, pearson};

/// The warning that returns are too small for priors that assume percent. Commands whose results do
/// not depend on the scale leave it out.
pub(crate) fn scale_warning(returns: &Returns) -> Option<String> {
    // A calm floating currency has a daily sd of 0.2 percent; a wild share, as a fraction, 0.06.
    const SMALLEST_USUAL_SD: f64 = 0.1;
    let spreads =
        returns.names().iter().zip(returns.columns()).map(|(name, series)| (name, Moments::of(series).sd));
    let small = spreads.filter(|(_, sd)| *sd < SMALLEST_USUAL_SD);
    let small = listed(small.map(|(name, sd)| format!("{} (sd {sd:.1e})", quoted(name))));
    let units = returns.units();
    let larger = 100.0 * units.scale;
    (!small.is_empty()).then(|| match units.quantity {
        Quantity::LogReturns if units.is_percent() => format!(
            "the returns of {small} look like fractions, and the priors assume percent. If they are fractions, \
             pass --scale 100; if the series really moves so little, as a pegged currency does, give it priors \
             on its own scale"
        ),
        _ => format!(
            "the {} of {small} are small, and the priors assume moves of about 1. Pass --scale {larger}, or give \
             priors on their own scale",
            units.label()
        ),
    })
}

pub(super) fn warnings(joined: &Joined, returns: &Returns, are_returns: bool) -> Vec<String> {
    let are_prices = !are_returns && returns.units().quantity == Quantity::LogReturns;
    let mut warnings = Vec::new();
    for (index, name) in returns.names().iter().enumerate() {
        let found = [
            wrong_kind(&joined.values[index], are_returns),
            near_zero(&joined.values[index]).filter(|_| are_prices),
            jump(returns, index, are_returns),
            stillness(returns, index),
        ];
        warnings.extend(found.into_iter().flatten().map(|warning| format!("{} {warning}", quoted(name))));
    }
    warnings.extend(joined.dates.as_deref().and_then(gap));
    warnings.extend(twins(returns));
    warnings
}

/// A price stays near the one before it; a return does not.
fn wrong_kind(values: &[f64], are_returns: bool) -> Option<String> {
    const FEWEST_TO_JUDGE: usize = 30;
    let persistence = pearson(&values[1..], &values[..values.len() - 1]);
    let is_long = values.len() >= FEWEST_TO_JUDGE;
    let Moments { mean, sd, min, .. } = Moments::of(values);
    if are_returns && min > 0.0 && (is_long || mean > 5.0 * sd) {
        Some(if persistence < 0.5 && (mean - 1.0).abs() < 0.05 {
            "looks like ratios of prices, not percent returns. Give 100 times their logarithm, or the prices"
                .into()
        } else {
            "is always positive and looks like prices, not returns. If it holds prices, leave out --returns"
                .into()
        })
    } else if are_returns && is_long && persistence > 0.95 {
        Some("moves slowly and looks like prices or rates, not returns. Check the column".into())
    } else if !are_returns && is_long && persistence < 0.3 {
        Some(
            "looks like returns, not prices: each value is unrelated to the one before. Check the column and the \
             order of the rows, and pass --returns for percent returns or for differences"
                .into(),
        )
    } else {
        None
    }
}

/// A price moves in proportion to its level. A yield does not, so its log returns swell as it nears
/// zero, and a model takes that for clustered volatility.
fn near_zero(levels: &[f64]) -> Option<String> {
    const FEWEST_TO_JUDGE: usize = 60;
    const HIGHEST_USUAL_YIELD: f64 = 20.0;
    if levels.len() < FEWEST_TO_JUDGE || pearson(&levels[1..], &levels[..levels.len() - 1]) < 0.8 {
        return None;
    }
    let mut steps: Vec<&[f64]> = levels.windows(2).collect();
    steps.order_by(|a, b| (a[0] + a[1]).total_cmp(&(b[0] + b[1])));
    let (low, high) = (&steps[..steps.len() / 5], &steps[steps.len() / 2..]);
    let mean = |steps: &[&[f64]], size: fn(f64, f64) -> f64| {
        steps.iter().map(|step| size(step[0], step[1]).abs()).sum::<f64>() / steps.len() as f64
    };
    let swelling = mean(low, |a, b| (b / a).ln()) / mean(high, |a, b| (b / a).ln());
    let (low_change, high_change) = (mean(low, |a, b| b - a), mean(high, |a, b| b - a));
    let Moments { min, max, .. } = Moments::of(levels);
    let is_near = min < max / 3.0 && (max <= HIGHEST_USUAL_YIELD || min < 3.0 * low_change);
    (is_near && swelling > 2.0 && swelling > (high_change / low_change).max(low_change / high_change)).then(|| {
        format!(
            "comes as near to zero as {min}, where its log returns are {swelling:.1} times as large as elsewhere. \
             If it is a yield or a spread, pass --changes"
        )
    })
}

/// The largest of the moves that are both large in themselves and far outside the series' habit.
fn jump(returns: &Returns, index: usize, are_returns: bool) -> Option<String> {
    // A four-for-three split is a log return of -28.8 percent.
    const SMALLEST_JUMP: f64 = 25.0;
    const TYPICAL_MOVES: f64 = 12.0;
    let series = returns.series(index);
    let (units, sizes) = (returns.units(), series.iter().map(|value| value.abs()));
    let ((least, most), smallest) = (extremes(series), SMALLEST_JUMP * units.scale);
    let threshold = match units.quantity {
        Quantity::LogReturns if most.max(-least) <= smallest => return None,
        Quantity::LogReturns => smallest.max(TYPICAL_MOVES * median(&Vec::from_iter(sizes))),
        // Changes have no size that is large in itself.
        Quantity::Changes => 4.0 * TYPICAL_MOVES * median(&Vec::from_iter(sizes.filter(|&size| size > 0.0))),
    };
    let jumps: Vec<usize> = (0..series.len()).filter(|&day| series[day].abs() > threshold).collect();
    let day = *jumps.iter().max_by(|&&a, &&b| series[a].abs().total_cmp(&series[b].abs()))?;
    let undoes = |other: usize| {
        series.get(other).is_some_and(|next| (next + series[day]).abs() < 0.1 * series[day].abs())
    };
    let cause = if undoes(day + 1) || undoes(day.wrapping_sub(1)) {
        "A neighbouring day undoes it, so a price may be mistyped"
    } else if are_returns {
        "If it is a split or a code for a missing value, correct it or pass --missing"
    } else {
        "If it is a split or a change of units, use adjusted prices or cut it off with --from or --to"
    };
    let others =
        if jumps.len() > 1 { format!(", the largest of {} such jumps", jumps.len()) } else { String::new() };
    let size = match units.quantity {
        Quantity::LogReturns => format!("log return of {:.1}%", series[day] / units.scale),
        Quantity::Changes => format!("change of {}", (series[day] / units.scale) as f32),
    };
    Some(format!("jumps on {}, with a {size}{others}. {cause}", when(returns, day)))
}

fn when(returns: &Returns, day: usize) -> String {
    format!("{}{}", if returns.dates().is_some() { "" } else { "day " }, returns.day_label(day))
}

/// Zero returns in a row or in bulk, as from a suspension or from holidays filled with the last price.
fn stillness(returns: &Returns, index: usize) -> Option<String> {
    const LONG_RUN: usize = 5;
    const CAUSE: &str =
        "Suspended trading or days filled with the last price make the variance look too small";
    let series = returns.series(index);
    let noun = returns.units().noun();
    let (mut run, mut longest, mut last_day, mut zeros) = (0, 0, 0, 0);
    for (day, &value) in series.iter().enumerate() {
        run = if value == 0.0 { run + 1 } else { 0 };
        zeros += usize::from(value == 0.0);
        if run > longest {
            (longest, last_day) = (run, day);
        }
    }
    if longest >= LONG_RUN {
        let (first, last) = (when(returns, last_day + 1 - longest), when(returns, last_day));
        Some(format!("has {longest} zero {noun}s in a row, from {first} to {last}. {CAUSE}: drop those rows"))
    } else if zeros >= 2 * LONG_RUN && 5 * zeros > series.len() {
        Some(format!("has {zeros} zero {noun}s among {}. {CAUSE}: drop those rows", series.len()))
    } else {
        None
    }
}

fn gap(dates: &[Date]) -> Option<String> {
    // Exchanges close for up to two weeks over a new year.
    const LONGEST_HOLIDAY: f64 = 14.0;
    let steps: Vec<f64> = dates.windows(2).map(|pair| days_between(pair[0], pair[1]) as f64).collect();
    let threshold = LONGEST_HOLIDAY.max(3.5 * median(&steps));
    let gaps: Vec<usize> = (0..steps.len()).filter(|&index| steps[index] > threshold).collect();
    let longest = *gaps.iter().max_by(|&&a, &&b| steps[a].total_cmp(&steps[b]))?;
    Some(format!(
        "the dates have {}, the longest of {} days from {} to {}. Each counts as one step: fill it, or cut it off \
         with --from or --to",
        counted(gaps.len(), "long gap"),
        steps[longest],
        dates[longest],
        dates[longest + 1]
    ))
}

/// Series with the same returns.
fn twins(returns: &Returns) -> Vec<String> {
    // Rounding the first returns finds the candidates without comparing all pairs.
    let outline = |series: &[f64]| {
        series.iter().take(200).map(|value| (value * 1e4).round() as i64).collect::<Vec<_>>()
    };
    let mut firsts: HashMap<Vec<i64>, usize> = HashMap::new();
    let mut warnings = Vec::new();
    for (index, series) in returns.columns().iter().enumerate() {
        let first = *firsts.entry(outline(series)).or_insert(index);
        if first != index && series.iter().zip(returns.series(first)).all(|(a, b)| (a - b).abs() < 1e-9) {
            let (a, b) = (quoted(&returns.names()[first]), quoted(&returns.names()[index]));
            warnings.push(format!(
                "{a} and {b} have the same returns: one series was given twice. Leave one out"
            ));
        }
    }
    warnings
}
