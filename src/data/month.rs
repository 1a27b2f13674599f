//! Months and quarters in spellings that a single cell does not give away: `1950.01` may be a price
//! and `Jun-24` a contract. They are dates only in a column that is taken for dates.

use jiff::civil::Date;

use super::calendar::{self, days_between};
use super::date::{month_number, whole_part};
use super::number::all_digits;
use super::text::folded;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum MonthForm {
    /// `Jun-98`, `98-Jun`, `06/98`
    Named,
    /// `1950.01`, where October may have lost its zero, `1950:01` and `01.1950`.
    Dotted,
    /// `1998Q2`, `Q2 1998`, `2Q1998`
    Quarter,
}

impl MonthForm {
    pub const ALL: [Self; 3] = [Self::Named, Self::Dotted, Self::Quarter];

    pub fn spelling(self) -> &'static str {
        match self {
            Self::Named => "month and two-digit year",
            Self::Dotted => "year and month",
            Self::Quarter => "year and quarter",
        }
    }

    /// The first day of the month or quarter.
    pub fn read(self, cell: &str) -> Option<Date> {
        const LONGEST: usize = 24;
        let (year, month) = match self {
            _ if cell.len() > LONGEST => None,
            Self::Named => named(cell),
            Self::Dotted => dotted(cell),
            Self::Quarter => quarter(cell),
        }?;
        // Other calendars would make months of many more prices.
        let is_gregorian = if self == Self::Named { year < 100 } else { (1600..2100).contains(&year) };
        calendar::day(year, month, 1).filter(|_| is_gregorian)
    }

    /// Why a column of such cells may be something else than months.
    pub fn doubt(self, cells: &[&str]) -> Option<&'static str> {
        match self {
            Self::Named => {
                let days: Vec<Date> = cells.iter().filter_map(|cell| self.read(cell)).collect();
                let steps = days.windows(2).map(|pair| days_between(pair[0], pair[1]).abs());
                let (short, long): (Vec<i64>, Vec<i64>) =
                    steps.filter(|&step| step > 0).partition(|&step| step < 200);
                let could_be_days = days.iter().all(|day| (1..=31).contains(&(day.year() % 100)));
                (could_be_days && short.len() <= 2 * long.len()).then_some("a day without its year")
            }
            Self::Dotted => {
                let has = |ending: &str| cells.iter().any(|cell| cell.get(5..) == Some(ending));
                let is_padded = cells.iter().any(|cell| cell.get(5..6) == Some("0"));
                (has("1") && (has("10") || !is_padded)).then_some("January, October or a first quarter")
            }
            Self::Quarter => None,
        }
    }
}

/// The numbers on both sides of a mark, if they have these widths.
fn pair(cell: &str, mark: char, widths: (usize, usize)) -> Option<(u32, u32)> {
    let (a, b) = cell
        .split_once(mark)
        .filter(|(a, b)| (a.len(), b.len()) == widths && all_digits(a) && all_digits(b))?;
    Some((a.parse().ok()?, b.parse().ok()?))
}

fn named(cell: &str) -> Option<(u32, u32)> {
    if let Some((month, year)) = pair(cell, '/', (2, 2)) {
        return Some((year, month));
    }
    let name = cell.trim_matches(|letter: char| !letter.is_alphabetic());
    let (before, after) = cell.split_once(name).filter(|_| !name.is_empty())?;
    let year = match [before, after].map(|part| part.trim_matches([' ', '-', '/', '.', '\'', ','])) {
        ["", year] | [year, ""] if year.len() == 2 && all_digits(year) => year,
        _ => return None,
    };
    Some((year.parse().ok()?, month_number(&folded(name))?))
}

fn dotted(cell: &str) -> Option<(u32, u32)> {
    if let Some((month, year)) = pair(cell, '.', (2, 4)) {
        return Some((year, month));
    }
    if let Some(both) = pair(cell, ':', (4, 2)) {
        return Some(both);
    }
    let year = whole_part(cell).filter(|year| year.len() == 4)?;
    // A workbook that adds 0.01 a row gathers rounding errors.
    let hundredths = 100.0 * format!("0.{}", cell.get(5..)?).parse::<f64>().ok()?;
    ((hundredths - hundredths.round()).abs() < 1e-6)
        .then_some((year.parse().ok()?, hundredths.round() as u32))
}

fn quarter(cell: &str) -> Option<(u32, u32)> {
    let (before, after) = cell.split_once(['Q', 'q'])?;
    let marks = [' ', '-', '/', ':', '.'];
    let (year, quarter) = match (before.trim_matches(marks), after.trim_matches(marks)) {
        ("", both) => both.split_once(marks).map(|(quarter, year)| (year, quarter))?,
        (year, quarter) if year.len() == 4 => (year, quarter),
        (quarter, year) => (year, quarter),
    };
    let quarter = quarter.parse::<u32>().ok().filter(|quarter| (1..=4).contains(quarter))?;
    (year.len() == 4).then_some((year.parse().ok()?, 3 * quarter - 2))
}
