//! Dates that are spread over columns of year, month and day.

use super::calendar;
use super::date::month_number;
use super::date_search::{is_one_way, likeliest_date_column, title_rows};
use super::grid::Grid;
use super::number::is_number;
use super::remarks::Remarks;
use super::text::{ascii_digits, folded};
use crate::Result;

const YEAR: &str = "year yr yy yyyy y jahr annee ano anno anio rok jaar ar yil год سال 年 년";
const MONTH: &str = "month mon mo mth mm m monat mois mes mese miesiac maand manad ay месяц ماه 月 월";
const QUARTER: &str = "quarter qtr q quartal trimestre kwartal квартал 季度";
const DAY: &str = "day dy dd d tag jour dia giorno dzien dag gun день روز 日 일";

struct Parts {
    /// The row of their headers.
    header: Option<usize>,
    year: usize,
    month: usize,
    is_quarter: bool,
    day: Option<usize>,
    /// Whether `month` and `day` may be the other way round.
    is_order_open: bool,
}

/// The grid with whole dates in place of the years, and nothing in place of the months and days.
pub(super) fn joined(grid: Grid, remarks: &mut Remarks) -> Result<Grid> {
    let parts = by_headers(&grid).or_else(|| by_values(&grid));
    let Some(parts) = parts.filter(|_| likeliest_date_column(&grid).is_none()) else { return Ok(grid) };
    let mut whole = grid.blank();
    whole.had_split_dates = true;
    let mut above = [None; 2];
    for row in 0..grid.rows() {
        let date = if Some(row) > parts.header { parts.date(&grid, row, &mut above) } else { None };
        let is_header = parts.header.is_some_and(|header| grid.row(row).eq(grid.row(header)));
        for column in 0..grid.row_width(row) {
            let is_lesser = column == parts.month || Some(column) == parts.day;
            match &date {
                Some(date) if column == parts.year => whole.push_text(date)?,
                _ if is_lesser && (is_header || date.is_some()) => whole.push_text("")?,
                _ => whole.push_copy(&grid, row, column)?,
            }
        }
        whole.end_row(grid.line(row))?;
    }
    let mut columns: Vec<usize> = [parts.year, parts.month].into_iter().chain(parts.day).collect();
    columns.sort_unstable();
    let numbers: Vec<String> = columns.iter().map(|column| (column + 1).to_string()).collect();
    remarks.note(format!("the dates are put together from columns {}", numbers.join(", ")));
    Ok(whole)
}

/// `2009`, or `2009.0` as pandas writes it.
fn whole_number(cell: &str) -> Option<u32> {
    let cell = ascii_digits(cell);
    cell.strip_suffix(".0").unwrap_or(&cell).parse().ok()
}

impl Parts {
    /// The text of a row's date, which is left for the reader of dates to judge. Merged cells give a
    /// year or a month only in its first row, so `above` keeps the last of each.
    fn date(&self, grid: &Grid, row: usize, above: &mut [Option<u32>; 2]) -> Option<String> {
        let (year, month) = (grid.cell(row, self.year), grid.cell(row, self.month));
        let day = self.day.map_or("01", |day| grid.cell(row, day));
        let is_month_merged = year.is_empty() && month.is_empty() && self.day.is_some() && !day.is_empty();
        let month_value = match month {
            _ if is_month_merged => above[1],
            _ if self.is_quarter => whole_number(month.trim_matches(['Q', 'q']))
                .filter(|quarter| (1..=4).contains(quarter))
                .map(|quarter| 3 * quarter - 2),
            _ => whole_number(month.trim_start_matches('M'))
                .or_else(|| month_number(&folded(month.trim_end_matches('.')))),
        };
        let year_value = if year.is_empty() { month_value.and(above[0]) } else { whole_number(year) }?;
        *above = [Some(year_value), month_value];
        let (Some(month), Some(day)) = (month_value, whole_number(day)) else {
            return Some(format!("{year_value:04}-{month}-{day}?"));
        };
        Some(match calendar::day(year_value, month, day) {
            _ if self.is_order_open => format!("{month:02}/{day:02}/{year_value}"),
            Some(date) => date.to_string(),
            None => format!("{year_value:04}-{month:02}-{day:02}"),
        })
    }
}

fn by_headers(grid: &Grid) -> Option<Parts> {
    title_rows(grid).find_map(|row| {
        let is_word = |(_, cell): &(usize, &str)| cell.len() < 16 && cell.starts_with(char::is_alphabetic);
        let cells: Vec<(usize, String)> =
            grid.row(row).enumerate().filter(is_word).map(|(column, cell)| (column, folded(cell))).collect();
        let headed =
            |words: &str| Some(cells.iter().find(|(_, cell)| words.split(' ').any(|word| word == cell))?.0);
        // Statistical offices head `M01` to `M12` as the period.
        let coded_months = || {
            headed("period")
                .filter(|&column| row + 1 < grid.rows() && grid.cell(row + 1, column).starts_with('M'))
        };
        let (year, month) = (headed(YEAR)?, headed(MONTH).or_else(coded_months));
        let parts = Parts {
            header: Some(row),
            year,
            month: month.or_else(|| headed(QUARTER))?,
            is_quarter: month.is_none(),
            day: month.and_then(|_| headed(DAY)),
            is_order_open: false,
        };
        // `Y`, `M` and `D` are tickers too.
        let is_day = |row: usize| {
            let date = parts.date(grid, row, &mut [None; 2]);
            date.is_some_and(|date| date.parse::<jiff::civil::Date>().is_ok())
        };
        let below = row + 1..grid.rows().min(row + 6);
        let is_whole = below
            .clone()
            .all(|row| !is_number(grid.cell(row, year)) || whole_number(grid.cell(row, year)).is_some());
        (is_whole && below.clone().any(is_day)).then_some(parts)
    })
}

/// Leading columns that run through the calendar together, under no headers that are known.
fn by_values(grid: &Grid) -> Option<Parts> {
    const FEWEST_ROWS: usize = 4;
    const MOST_ROWS: usize = 400;
    let value = |row: usize, column: usize| whole_number(grid.cell(row, column));
    let first = title_rows(grid).find(|&row| value(row, 0).is_some() && value(row, 1).is_some())?;
    let rows = (first..grid.rows()).take_while(|&row| value(row, 0).is_some()).take(MOST_ROWS);
    let runs = |year: usize, month: usize, day: Option<usize>| {
        let date = |row| {
            let year = value(row, year).filter(|year| (1800..2100).contains(year))?;
            calendar::day(year, value(row, month)?, day.map_or(Some(1), |day| value(row, day))?)
        };
        rows.clone().map(date).collect::<Option<Vec<_>>>().is_some_and(|dates| {
            dates.len() >= FEWEST_ROWS
                && is_one_way(&dates)
                && dates.windows(2).all(|pair| pair[0] != pair[1])
        })
    };
    let has_values_from = |column: usize| grid.row(first).skip(column).any(is_number);
    let (year, month, day) = if runs(0, 1, Some(2)) && has_values_from(3) {
        (0, 1, Some(2))
    } else if (runs(2, 0, Some(1)) || runs(2, 1, Some(0))) && has_values_from(3) {
        (2, 0, Some(1))
    } else if runs(0, 1, None) && has_values_from(2) {
        (0, 1, None)
    } else {
        return None;
    };
    let is_quarter = day.is_none() && rows.clone().all(|row| value(row, 1) <= Some(4)) && rows.count() > 4;
    Some(Parts { header: first.checked_sub(1), year, month, is_quarter, day, is_order_open: year == 2 })
}
