//! One cell as a date. What a single cell leaves open is settled in `date_column`.

use jiff::civil::{Date, date};

use super::calendar::{self, SECONDS_PER_DAY, UNIX_EPOCH};
use super::number::{all_digits, is_number};
use super::source::DateOrder;
use super::text::{ascii_digits, folded};

/// Each month in English, German, French, Spanish, Portuguese, Italian, Dutch, Polish, Swedish,
/// Turkish, Indonesian, Russian and Persian, where these differ. Three letters of a name are enough.
const MONTHS: [&str; 12] = [
    "january januar janner janvier enero janeiro gennaio januari styczen stycznia ocak январь января فروردین",
    "february februar fevrier febrero fevereiro febbraio februari luty lutego subat февраль февраля اردیبهشت",
    "march marz maerz mrz mars marzo marco maart mrt marzec marca mart maret марта خرداد",
    "april avril abril aprile kwiecien kwietnia nisan апрель апреля تیر",
    "mayo maio maggio mei maja mayis май мая مرداد",
    "june juin junio junho giugno czerwiec czerwca haziran июнь июня شهریور",
    "july juillet julio julho luglio lipiec lipca temmuz июль июля مهر",
    "august aout agosto augustus augusti sierpien sierpnia agustos agustus августа آبان",
    "september septembre septiembre setembro settembre wrzesien wrzesnia eylul сентябрь сентября آذر",
    "october oktober octobre octubre outubro ottobre pazdziernika ekim октябрь октября دی",
    "november novembre noviembre novembro listopada kasim ноябрь ноября بهمن",
    "december dezember decembre diciembre dezembro dicembre desember grudzien grudnia aralik декабрь декабря اسفند",
];

/// Words that a date may hold without changing it: weekdays, ordinal endings and particles.
const PADDING: &str = "monday tuesday wednesday thursday friday saturday sunday montag dienstag mittwoch \
    donnerstag freitag samstag sonntag lundi mardi mercredi jeudi vendredi samedi dimanche lunes martes \
    miercoles jueves viernes sabado domingo st nd rd of de del er r года m 年 月 日 火 水 木 金 土 년 월 일";

/// A run of digits, or a month's name as its number.
#[derive(Debug, Clone, Copy, PartialEq)]
struct Field {
    value: u32,
    /// Zero for a name.
    digits: usize,
}

/// The three fields of a date, in the order written.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Fields([Field; 3]);

impl Fields {
    /// `None` unless the cell is laid out as a date. It may still name no day, as `2021-02-30` does.
    pub fn parse(cell: &str) -> Option<Self> {
        const LONGEST: usize = 90;
        if cell.len() > LONGEST {
            return None;
        }
        let cell = ascii_digits(cell);
        let (text, late_year) = without_time(&cell)?;
        if all_digits(text) {
            return Self::compact(text).filter(|_| text.len() < cell.len());
        }
        let mut fields = Vec::with_capacity(4);
        let (mut month, mut has_words) = (None, false);
        for token in tokens(text).chain(late_year) {
            if all_digits(token) {
                fields.push(Field { value: token.parse().ok()?, digits: token.len() });
                continue;
            }
            has_words = true;
            let word = folded(token);
            match month_number(&word) {
                Some(value) => month = Some((fields.len(), Field { value, digits: 0 })),
                None if is_padding(&word) => {}
                None => return None,
            }
        }
        if let Some((position, name)) = month.filter(|_| fields.len() < 3) {
            fields.insert(position, name);
        }
        if !has_words && !has_date_marks(text) {
            return None;
        }
        let first_day = Field { value: 1, digits: 2 };
        let fields = match fields[..] {
            [a, b, c] => Self([a, b, c]),
            // A month alone. `2020.01` is a price.
            [_, _] if !has_words && text.contains('.') => return None,
            [year, month] | [month, year] if year.digits == 4 && month.value <= 12 => {
                Self([year, month, first_day])
            }
            _ => return None,
        };
        DateOrder::ALL.into_iter().any(|order| fields.arranged(order).is_some()).then_some(fields)
    }

    /// Whether a cell is a date with no day, as `2024-03` and `March 2024` are.
    pub fn is_month(cell: &str) -> bool {
        let is_field = |token: &&str| all_digits(token) || month_number(&folded(token)).is_some();
        Self::parse(cell).is_some() && tokens(cell).filter(is_field).count() == 2
    }

    /// Digits alone: `YYYYMMDD`, `DDMMYYYY` or `YYMMDD`.
    pub fn compact(digits: &str) -> Option<Self> {
        let split = |widths: [usize; 3]| {
            let field = |start: usize, width: usize| {
                Some(Field { value: digits.get(start..start + width)?.parse().ok()?, digits: width })
            };
            Some(Self([
                field(0, widths[0])?,
                field(widths[0], widths[1])?,
                field(widths[0] + widths[1], widths[2])?,
            ]))
        };
        match digits.len() {
            _ if !all_digits(digits) => None,
            6 => split([2, 2, 2]),
            8 => [[4, 2, 2], [2, 2, 4]].into_iter().filter_map(split).find(|fields| fields.names_a_day()),
            _ => None,
        }
    }

    /// Year, month and day, if the fields can stand in this order.
    fn arranged(self, order: DateOrder) -> Option<[u32; 3]> {
        let [year, month, day] = match (order, self.0) {
            (DateOrder::Dmy, [day, month, year])
            | (DateOrder::Mdy, [month, day, year])
            | (DateOrder::Ymd, [year, month, day]) => [year, month, day],
        };
        let widest_year = year.digits == 4 || (year.digits == 3 && order == DateOrder::Ymd);
        ((widest_year || year.digits == 2) && month.digits <= 2 && (1..=2).contains(&day.digits)).then_some([
            year.value,
            month.value,
            day.value,
        ])
    }

    pub fn read(self, order: DateOrder) -> Option<Date> {
        let [year, month, day] = self.arranged(order)?;
        calendar::day(year, month, day)
    }

    pub fn names_a_day(self) -> bool {
        DateOrder::ALL.into_iter().any(|order| self.read(order).is_some())
    }

    /// The order, where the layout alone tells it, as in `2020-01-02` and `Jan 2, 2020`.
    pub fn evident_order(self) -> Option<DateOrder> {
        let mut orders = DateOrder::ALL.into_iter().filter(|&order| self.arranged(order).is_some());
        orders.next().filter(|_| orders.next().is_none())
    }

    pub fn is_jalali(self) -> bool {
        self.0.iter().any(|field| calendar::JALALI_YEARS.contains(&field.value))
    }
}

/// Whether a cell is a number or a written date.
pub(super) fn is_value(cell: &str) -> bool {
    is_number(cell) || Fields::parse(cell).is_some()
}

/// A full date that can be read in one way only.
pub(super) fn unambiguous(text: &str) -> Option<Date> {
    let fields = match Fields::parse(text) {
        Some(fields) if tokens(text).count() >= 3 => fields,
        _ => Fields::compact(text)?,
    };
    fields.read(fields.evident_order()?)
}

/// Runs of digits and runs of letters.
fn tokens(text: &str) -> impl Iterator<Item = &str> {
    let mut rest = text;
    std::iter::from_fn(move || {
        rest = rest.trim_start_matches(|letter: char| " ,./-'()".contains(letter));
        let first = rest.chars().next()?;
        let continues = |letter: char| {
            if first.is_ascii_digit() { letter.is_ascii_digit() } else { letter.is_alphabetic() }
        };
        let end = rest.find(|letter| !continues(letter)).unwrap_or(rest.len()).max(first.len_utf8());
        let token;
        (token, rest) = rest.split_at(end);
        Some(token)
    })
}

/// Whether one kind of mark, perhaps followed by a space, stands between all the numbers.
fn has_date_marks(text: &str) -> bool {
    let Some(mark) =
        text.chars().find(|letter| !letter.is_ascii_digit()).filter(|mark| "-/.".contains(*mark))
    else {
        return false;
    };
    text.trim_end_matches('.').split(mark).all(|part| !part.is_empty() && all_digits(part.trim()))
}

fn is_padding(word: &str) -> bool {
    PADDING.split(' ').any(|known| known == word || (word.len() > 1 && known.starts_with(word)))
}

/// `word` is folded.
pub(super) fn month_number(word: &str) -> Option<u32> {
    // `jui` begins both June and July in French.
    let is_short_for =
        |name: &str| name == word || (name.starts_with(word) && word.chars().count() >= 3 && word != "jui");
    let by_first_name = MONTHS.iter().position(|names| names.split(' ').take(1).any(is_short_for));
    let index =
        by_first_name.or_else(|| MONTHS.iter().position(|names| names.split(' ').any(is_short_for)))?;
    Some(index as u32 + 1)
}

/// The text before the time of day, and a year that follows the time, as in C's `ctime`. The zone is
/// ignored: the day of a price is the day where it was quoted.
fn without_time(cell: &str) -> Option<(&str, Option<&str>)> {
    let Some(colon) = cell.find(':') else {
        // Times without a colon: `20240305 170000`, and `5.3.2024 17.00.00` in the Nordic countries.
        let is_time = |day: &str, time: &str| {
            let is_compact = day.len() == 8 && all_digits(day) && time.len() == 6 && all_digits(time);
            let is_dotted = time.split('.').count() == 3
                && time.split('.').all(|part| (1..=2).contains(&part.len()) && all_digits(part));
            is_compact || (is_dotted && has_date_marks(day))
        };
        let split = cell.split_once([' ', 'T']).filter(|(day, time)| is_time(day, time));
        return Some((split.map_or(cell, |(day, _)| day), None));
    };
    let before = cell[..colon].trim_end_matches(|letter: char| letter.is_ascii_digit());
    let time = &cell[before.len()..];
    let is_time_like = time.chars().all(|letter| letter.is_alphanumeric() || ":.+-/_[]() ".contains(letter));
    let mut words =
        time.split(' ').skip(1).filter(|word| word.starts_with(|letter: char| letter.is_ascii_digit()));
    let year = words.next();
    if !(1..=2).contains(&(colon - before.len())) || !is_time_like || words.next().is_some() {
        return None;
    }
    let text = before.trim_end_matches([' ', 'T', ',', '-', '_']);
    year.is_none_or(|year| year.len() == 4 && all_digits(year)).then_some((text, year))
}

/// The ways in which a plain number stands for a date.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Numeral {
    /// `YYYYMM`
    Month,
    /// `YYYYMMDDhhmm`, with or without seconds.
    DayAndTime,
    /// Days since 1899-12-30, as spreadsheets count.
    Serial,
    /// Seconds since 1970, or their thousandths, millionths or billionths.
    Unix,
}

impl Numeral {
    pub const ALL: [Self; 4] = [Self::Month, Self::DayAndTime, Self::Serial, Self::Unix];

    pub fn read(self, cell: &str) -> Option<Date> {
        let digits = whole_part(cell)?;
        let number: i64 = digits.parse().ok()?;
        let recent = |date: &Date| (1800..2100).contains(&date.year());
        match (self, digits.len()) {
            (Self::Month, 6) if number >= 180_000 => {
                calendar::day(number as u32 / 100, number as u32 % 100, 1).filter(recent)
            }
            (Self::DayAndTime, 12 | 14) => Fields::compact(&digits[..8])?.read(DateOrder::Ymd).filter(recent),
            (Self::Serial, 5) => calendar::after(date(1899, 12, 30), number).filter(recent),
            (Self::Unix, length @ (9 | 10 | 12 | 13 | 15 | 16 | 18 | 19)) => {
                let seconds = number / 1000_i64.pow((length as u32 - 9) / 3);
                calendar::after(UNIX_EPOCH, seconds / SECONDS_PER_DAY).filter(recent)
            }
            _ => None,
        }
    }
}

/// The digits before the decimal mark of an unsigned number.
pub(super) fn whole_part(cell: &str) -> Option<&str> {
    let (whole, fraction) = cell.split_once(['.', ',']).unwrap_or((cell, ""));
    (!whole.is_empty() && all_digits(whole) && all_digits(fraction)).then_some(whole)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::DateOrder::{Dmy, Mdy, Ymd};
    use super::*;
    use crate::math::random::seeded;

    #[test]
    fn reads_words_in_several_languages() {
        let cells = "Tuesday, March 5th, 2024|5. März 2024|5 de marzo de 2024|5 marca 2024 r.|5 марта 2024 г.|\
            mar. 5 mars 2024|2024年3月5日|2024/03/05(火)|2024. 03. 05.|2024년 3월 5일|۱۴۰۲/۱۲/۱۵|15 اسفند 1402|\
            Tue Mar 05 00:00:00 CET 2024|05MAR2024|20240305 170000|2024-03-05 17.00.00";
        for cell in cells.split('|') {
            let fields = Fields::parse(cell).unwrap_or_else(|| panic!("{cell}"));
            assert_eq!(fields.read(fields.evident_order().unwrap()), Some(date(2024, 3, 5)), "{cell}");
        }
    }

    #[test]
    fn prices_times_and_titles_are_not_dates() {
        let cells = "2020.01|1.730.300|10,11,12|17:00:00|-1.5|2020|Exported: 2023-07-08|2020-01-02,4|\
            2020-01-02 4.07|2020-01-02 00:00:00,4.07|2020-01-02 00:00 4.07|001/A/NBP/2019|5 jui 2024|1.2e-05";
        for cell in cells.split('|') {
            assert_eq!(Fields::parse(cell), None, "{cell}");
        }
    }

    #[test]
    fn every_name_of_a_month_gives_that_month() {
        for (names, month) in MONTHS.iter().zip(1..) {
            for name in names.split(' ') {
                assert_eq!(month_number(name), Some(month), "{name}");
                let short: String = name.chars().take(3).collect();
                assert!(short == "jui" || month_number(&short) == Some(month), "{short}");
            }
        }
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn a_written_date_is_read_back(
            days in 0..20_000_i64,
            (format, order) in prop::sample::select(vec![
                ("%Y-%m-%d", Ymd), ("%Y/%-m/%-d", Ymd), ("%Y.%m.%d", Ymd), ("%y-%m-%d", Ymd), ("%Y-%b-%d", Ymd),
                ("%d.%m.%Y", Dmy), ("%-d/%-m/%y", Dmy), ("%d-%b-%y", Dmy), ("%a, %-d %B %Y", Dmy),
                ("%m/%d/%Y", Mdy), ("%-m/%-d/%y", Mdy), ("%b %d, %Y", Mdy), ("%A, %B %-d, %Y", Mdy),
            ]),
            time in prop::sample::select(vec!["", " 0:00", "T23:59:59.999Z", " 00:00:00-05:00", " 4:00 PM", ", 17:30 CET"]),
        ) {
            let day = calendar::after(UNIX_EPOCH, days).unwrap();
            let cell = format!("{}{time}", day.strftime(format));
            prop_assert_eq!(Fields::parse(&cell).and_then(|fields| fields.read(order)), Some(day), "{}", cell);
        }

        #[test]
        fn counts_of_days_and_seconds_are_read_back(days in 1200..40_000_i64, second in 0..86_400_i64, unit in 0..4_u32) {
            let day = UNIX_EPOCH + jiff::Span::new().days(days);
            let stamp = (days * 86_400 + second) * 1000_i64.pow(unit);
            prop_assert_eq!(Numeral::Unix.read(&stamp.to_string()), Some(day));
            prop_assert_eq!(Numeral::Serial.read(&format!("{}.75", days + 25_569)), Some(day));
            prop_assert_eq!(unambiguous(&day.strftime("%Y%m%d").to_string()), Some(day));
        }

        #[test]
        fn no_text_is_both_a_number_and_a_written_date(cell in "[0-9./:, TeM年é۵-]{0,14}|[0-9.,]{3,11}|\\PC{0,12}") {
            let is_date = Fields::parse(&cell).is_some_and(Fields::names_a_day);
            prop_assert!(!(is_date && crate::data::number::is_number(&cell)));
            let is_counted = Numeral::ALL.iter().any(|numeral| numeral.read(&cell).is_some());
            prop_assert!(!(is_date && is_counted));
        }
    }
}
