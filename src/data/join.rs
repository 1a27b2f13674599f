//! Putting series on their common dates.

use jiff::civil::Date;

use super::remarks::Remarks;
use super::series::{Key, Series, date_of};
use super::text::{counted, listed, quoted};
use crate::{Error, Result};

/// Values as the files give them, prices or returns, on the dates that all series have.
pub(crate) struct Joined {
    pub names: Vec<String>,
    pub dates: Option<Vec<Date>>,
    pub values: Vec<Vec<f64>>,
    pub(super) keys: Vec<Key>,
}

impl Joined {
    pub fn rows(&self) -> usize {
        self.values.first().map_or(0, Vec::len)
    }
}

pub(super) fn join(series: Vec<Series>, is_dated: bool, remarks: &mut Remarks) -> Result<Joined> {
    let mut common: Vec<Key> = series[0].values.iter().map(|entry| entry.0).collect();
    for other in &series[1..] {
        common = at_keys(other, &common).map(|entry| entry.0).collect();
    }
    let unit = if is_dated { "date" } else { "row" };
    let span = |first: Key, last: Key| {
        if is_dated {
            format!("{} to {}", date_of(first), date_of(last))
        } else {
            format!("{} to {}", first + 1, last + 1)
        }
    };
    let (Some(&first), Some(&last)) = (common.first(), common.last()) else {
        let covers = |one: &Series| {
            format!(
                "{} covers {}",
                quoted(&one.name),
                span(one.values[0].0, one.values[one.values.len() - 1].0)
            )
        };
        return Err(Error::input(format!(
            "the series have no {unit} in common: {}. Choose series that overlap with --columns",
            listed(series.iter().map(covers))
        )));
    };

    let losers = series.iter().filter(|one| one.values.len() > common.len());
    let losses =
        listed(losers.map(|one| format!("{} of {}", one.values.len() - common.len(), quoted(&one.name))));
    if !losses.is_empty() {
        remarks.note(format!("dropped the {unit}s that another series lacks: {losses}"));
    }
    remarks.note(format!("using {}, {}", counted(common.len(), unit), span(first, last)));
    let within = |one: &Series| {
        one.values.partition_point(|entry| entry.0 <= last)
            - one.values.partition_point(|entry| entry.0 < first)
    };
    if let Some(fullest) =
        series.iter().max_by_key(|one| within(one)).filter(|one| 3 * within(one) > 4 * common.len())
    {
        remarks.warn(format!(
            "only {} of the {} {unit}s of {} from {} are in every series, so many returns span several of them. \
             Check that the series have the same frequency",
            common.len(),
            within(fullest),
            quoted(&fullest.name),
            span(first, last)
        ));
    }

    let dates = is_dated.then(|| common.iter().copied().map(date_of).collect());
    let aligned = |one: Series| {
        let values = match one.values.len() == common.len() {
            true => one.values.iter().map(|entry| entry.1).collect(),
            false => at_keys(&one, &common).map(|entry| entry.1).collect(),
        };
        (one.name, values)
    };
    let (names, values) = series.into_iter().map(aligned).unzip();
    Ok(Joined { names, dates, values, keys: common })
}

/// The entries of a series whose keys are among the sorted `keys`.
fn at_keys<'a>(series: &'a Series, keys: &'a [Key]) -> impl Iterator<Item = &'a (Key, f64)> {
    let mut keys = keys.iter().peekable();
    series.values.iter().filter(move |(key, _)| {
        while keys.next_if(|&earlier| earlier < key).is_some() {}
        keys.peek() == Some(&key)
    })
}
