//! Days from the numbers of the Gregorian, Jalali, Thai and Minguo calendars, and from day counts.

use std::ops::RangeInclusive;
use std::sync::LazyLock;
use std::time::SystemTime;

use jiff::SignedDuration;
use jiff::civil::{Date, date};

pub(super) const UNIX_EPOCH: Date = date(1970, 1, 1);
pub(super) const SECONDS_PER_DAY: i64 = 86_400;

/// They stop short of the lunar Hijri years in which markets have prices, which would look the same.
pub(super) const JALALI_YEARS: RangeInclusive<u32> = 1300..=1425;

static THIS_YEAR: LazyLock<u32> = LazyLock::new(|| {
    let seconds = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs() as i64;
    after(UNIX_EPOCH, seconds / SECONDS_PER_DAY).unwrap_or(UNIX_EPOCH).year() as u32
});

pub(super) fn after(start: Date, days: i64) -> Option<Date> {
    start.checked_add(SignedDuration::from_secs(days.checked_mul(SECONDS_PER_DAY)?)).ok()
}

pub(super) fn days_between(start: Date, end: Date) -> i64 {
    start.duration_until(end).as_secs() / SECONDS_PER_DAY
}

/// The day that these numbers name. The year tells the calendar, as their ranges do not overlap.
pub(super) fn day(year: u32, month: u32, day: u32) -> Option<Date> {
    let gregorian_year = match year {
        // Prices lie in the past, so `26` is the latest such year that is not far ahead.
        0..=99 if 2000 + year <= *THIS_YEAR + 1 => 2000 + year,
        0..=99 => 1900 + year,
        100..=150 => year + 1911,
        _ if JALALI_YEARS.contains(&year) => return jalali(year, month, day),
        1600..=2399 => year,
        2480..=2650 => year - 543,
        _ => return None,
    };
    Date::new(gregorian_year as i16, month.try_into().ok()?, day.try_into().ok()?).ok()
}

/// Eight leap years in every 33 give the official calendar throughout [`JALALI_YEARS`].
fn jalali(year: u32, month: u32, day: u32) -> Option<Date> {
    let days_before = |year: u32| i64::from(365 * year + (8 * year + 21) / 33);
    let length = match month {
        1..=6 => 31,
        7..=11 => 30,
        12 => days_before(year + 1) - days_before(year) - 336,
        _ => return None,
    };
    if !(1..=length).contains(&i64::from(day)) {
        return None;
    }
    let within_year = i64::from(30 * (month - 1) + (month - 1).min(6) + day - 1);
    after(date(2021, 3, 21), days_before(year) - days_before(1400) + within_year)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn known_days_of_other_calendars() {
        assert_eq!(day(1357, 11, 22), Some(date(1979, 2, 11)));
        assert_eq!(day(1399, 12, 30), Some(date(2021, 3, 20)));
        assert_eq!(day(1403, 1, 1), Some(date(2024, 3, 20)));
        assert_eq!(day(1403, 12, 30), Some(date(2025, 3, 20)));
        assert_eq!(day(1402, 12, 30), None);
        assert_eq!(day(1402, 7, 31), None);
        assert_eq!(day(113, 1, 2), Some(date(2024, 1, 2)));
        assert_eq!(day(2567, 2, 29), Some(date(2024, 2, 29)));
    }

    #[test]
    fn jalali_days_follow_each_other_and_years_begin_at_the_equinox() {
        let mut days = Vec::new();
        for year in JALALI_YEARS {
            let new_year = jalali(year, 1, 1).unwrap();
            assert!(new_year.month() == 3 && (20..=22).contains(&new_year.day()), "{new_year}");
            days.extend((1..=12).flat_map(|month| (1..=31).filter_map(move |day| jalali(year, month, day))));
        }
        assert!(days.windows(2).all(|pair| days_between(pair[0], pair[1]) == 1));
    }
}
