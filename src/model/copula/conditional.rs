//! A copula's distribution of one series given another, day by day.

use super::dynamics::Regimes;
use super::family::Family;
use crate::math::logs::Probability;
use crate::math::student_lanes::quantiles_in_place;
use crate::model::prior::Correlation;
use crate::model::transforms::{PairTransform, of_elliptical_pair};

/// `columns` are signed tails as the unrotated family sees them. `rows` are a filter's, and a constant copula
/// has none.
pub(super) fn pair_transform(
    family: &'static dyn Family,
    regimes: Regimes,
    rows: Vec<Vec<f64>>,
    columns: Vec<Vec<f64>>,
) -> Option<PairTransform> {
    let [(_, low), (_, high)] = &regimes[..] else {
        return of_one_regime(family, regimes[0].1.clone(), rows, columns);
    };
    let low = of_one_regime(family, low.clone(), Vec::new(), columns.clone())?;
    let high = of_one_regime(family, high.clone(), Vec::new(), columns)?;
    // One series alone is uniform in both regimes, so it leaves their probabilities as they were.
    Some(Box::new(move |pair| {
        let days = low(pair).into_iter().zip(high(pair)).zip(&rows[0]);
        days.map(|((low, high), share)| low + share * (high - low)).collect()
    }))
}

fn of_one_regime(
    family: &'static dyn Family,
    parameters: Vec<f64>,
    rows: Vec<Vec<f64>>,
    mut columns: Vec<Vec<f64>>,
) -> Option<PairTransform> {
    if let Some(law) = family.elliptical_law(&parameters) {
        columns.iter_mut().for_each(|column| quantiles_in_place(&law, column));
        return Some(Box::new(move |(first, second)| {
            let place = Correlation::index(columns.len(), first, second);
            let correlation_on = |day: usize| rows.get(place).map_or(parameters[place], |row| row[day]);
            of_elliptical_pair(&law, [&columns[first], &columns[second]], correlation_on)
        }));
    }
    let constant = family.conditional(&parameters)?;
    let in_logs = |column: Vec<f64>| Vec::from_iter(column.into_iter().map(Probability::from_signed_tail));
    let columns = Vec::from_iter(columns.into_iter().map(in_logs));
    Some(Box::new(move |(first, second)| {
        let days = columns[first].iter().zip(&columns[second]);
        let Some(row) = rows.first() else { return days.map(|(&u, &v)| constant(u, v)).collect() };
        let mut today = parameters.clone();
        let on_day = |((&u, &v), &moving): ((&Probability, &Probability), &f64)| {
            today[0] = moving;
            family.conditional(&today).map_or(f64::NAN, |conditional| conditional(u, v))
        };
        days.zip(row).map(on_day).collect()
    }))
}
