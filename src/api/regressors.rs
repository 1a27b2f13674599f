//! The regressors of days that have no returns: those of a forecast, and those of a simulation.

use super::context::Call;
use crate::control::Observer;
use crate::data::{ByEquation, Regressor, RegressorFile, Regressors, Source, Term};
use crate::{Error, Result, Returns};

fn read(source: Source, after: Option<jiff::civil::Date>, call: &Call) -> Result<RegressorFile> {
    let file = call.abandoning(move || RegressorFile::read(&source, after))?;
    file.notes.iter().for_each(|note| call.note(note));
    file.warnings.iter().for_each(|warning| call.warn(warning.clone()));
    Ok(file)
}

/// The returns with their regressors known `horizon` days ahead: by their lags, and beyond those from the
/// file that `source` may name.
pub(super) fn known_ahead(returns: Returns, horizon: usize, source: Source, call: &Call) -> Result<Returns> {
    let (mut regressors, days) = (returns.regressors().clone(), returns.days());
    let last_day = returns.day_label(days - 1);
    if let Some(own) = regressors.all.iter().find(|own| own.values.len() < days + horizon.min(own.term.lag)) {
        return Err(Error::input(format!(
            "`{}` has a gap among the last days of the run, so a forecast lacks `{}`. Fill it in, or end the run earlier with --to",
            own.term.column, own.term
        )));
    }
    let wanted: Vec<Term> = regressors.terms().iter().filter(|term| term.lag < horizon).cloned().collect();
    let Some(shortest) = wanted.iter().map(|term| term.lag).min() else {
        if source.regressors.is_some() {
            call.warn("--regressors is not read, since the run knows all that this forecast needs".into());
        }
        return Ok(returns);
    };
    let terms = ByEquation { in_mean: wanted, in_variance: Vec::new() };
    let (names, needed) = (terms.columns().join(", "), horizon - shortest);
    let Some(path) = source.regressors.clone() else {
        let shorter = if shortest > 0 { format!(", or keep --horizon to {shortest}") } else { String::new() };
        return Err(Error::input(format!(
            "the forecast needs future values of the regressors {names}: {needed} after {last_day}. Give them with \
             --regressors FILE, a row a day{shorter}"
        )));
    };
    let dates = returns.dates().unwrap_or_default();
    let file = read(Source { terms, ..source }, dates.last().copied(), call)?;
    let start = file.date(0).zip(dates.last());
    if start.is_none() && file.days() >= days && file.days() > needed {
        return Err(Error::input(format!(
            "{} has as many rows as the run, and no dates tell which follow it. Give only the days to come",
            path.display()
        )));
    }
    for Regressor { term, values } in regressors.all.iter_mut().filter(|own| own.term.lag < horizon) {
        let future = file.first(term, horizon - term.lag);
        values.extend(future.map_err(|error| error.within(format_args!("the days after {last_day}")))?);
    }
    if let Some((first, &last)) = start {
        let longest_gap = dates.windows(2).map(|pair| pair[1].duration_since(pair[0])).max();
        if Some(first.duration_since(last)) > longest_gap {
            call.warn(format!(
                "{} goes on from {first}, which is taken for the day after {last}",
                path.display()
            ));
        }
    }
    let first = start.map_or("its first row".into(), |(first, _)| first.to_string());
    call.note(&format!("taking {names} after {last_day} from {}, beginning with {first}", path.display()));
    Ok(returns.with_regressors(regressors))
}

/// The regressors of a simulation and its number of days, by default all that their file allows. The first
/// rows only serve as lags.
pub(super) fn to_simulate(source: &Source, days: Option<usize>, call: &Call) -> Result<(Regressors, usize)> {
    if source.regressors.is_none() {
        return Err(Error::input(
            "a simulation takes the values of its regressors from a file. Give it with --regressors",
        ));
    }
    let file = read(source.clone(), None, call)?;
    let lags = source.terms.iter().map(|term| term.lag).max().unwrap_or(0);
    let days = days.unwrap_or(file.days().saturating_sub(lags).max(1));
    let mut all = source.terms.map(|term| Regressor { term: term.clone(), values: Vec::new() });
    for Regressor { term, values } in all.iter_mut() {
        *values = file.first(term, days.saturating_add(lags - term.lag))?.split_off(lags - term.lag);
    }
    Ok((Regressors { all, unknown_days: 0 }, days))
}
