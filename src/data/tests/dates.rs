//! Months, quarters, and dates in several columns.

use super::{assert_daily, assert_reads, assert_refused, daily, monthly, read};

#[test]
fn months_in_many_spellings() {
    for year in [1998, 2010] {
        for (header, pattern) in [
            ("Date,A", "%b-%y,{a}"),
            (",A", "%b %y,{a}"),
            ("Month,A", "%y-%b,{a}"),
            ("Date,A", "%B-%y,{a}"),
            ("Date,A", "%Y.%m,{a}"),
            (",A", "%Y.%m,{a}"),
            ("Date;A", "%Y,%m;{a}"),
            ("Date,A", "%m.%Y,{a}"),
            ("Date,A", "%m/%y,{a}"),
            ("Year,Period,A", "%Y,M%m,{a}"),
            ("obs,A", "%Y:%m,{a}"),
            ("yyyymm,A", "%Y%m,{a}"),
            ("Year,Month,A", "%Y,%-m,{a}"),
            ("month,year,A", "%b,%Y,{a}"),
            ("vuosi kk A", "%Y %m {a}"),
        ] {
            let text = format!("{header}\n{}", monthly(year, pattern));
            let expected = [format!("{year}-08-01"), format!("{}-11-01", year + 1)];
            assert_eq!(assert_reads(&text, "", &["A"]).0, expected, "{text}");
            assert_eq!(assert_reads(text.replace(".10,", ".1,"), "", &["A"]).0, expected, "{text}");
        }
    }
}

#[test]
fn a_year_with_a_fraction_beside_the_date_is_no_series() {
    let text = format!("Date,P,Fraction\n{}", monthly(1871, "%Y.%m,{a},%Y.%j"));
    assert_eq!(assert_reads(text, "", &["P"]).0[0], "1871-08-01");
}

#[test]
fn quarters_begin_on_their_first_day() {
    for (header, pattern) in [("Date", "YQq"), ("", "Y-Qq"), ("Period", "Qq Y"), ("Year,Quarter", "Y,q")] {
        let row = |index: usize| {
            let date = pattern
                .replace('Y', &(1999 + index / 4).to_string())
                .replace('q', &(index % 4 + 1).to_string());
            format!("{date},{}\n", super::b(index))
        };
        let dates = read(format!("{header},A\n{}", (1..7).map(row).collect::<String>()), "").1.dates.unwrap();
        assert_eq!([dates[0].to_string(), dates[5].to_string()], ["1999-04-01", "2000-07-01"], "{pattern}");
    }
}

#[test]
fn days_in_three_columns() {
    assert_daily("year mon day A B", "%Y %m %d {a} {b}", &["A", "B"]);
    assert_daily("A;Tag;Monat;Jahr", "{a};%-d;%-m;%Y", &["A"]);
    assert_daily("Title\nYY,MM,DD,A", "%y,%m,%d,{a}", &["A"]);
    assert_daily("Year,Month,Day,Ticker,Close", "%Y,%b,%d,A,{a}\n,,,B,{b}", &["A", "B"]);
    assert_daily("Year,Month,Day,Date,A", "%Y,%m,%d,%F,{a}", &["A"]);
    for pattern in ["%Y %m %d {a}", "%m %d %Y {a}", "%d %m %Y {a}"] {
        assert_daily("", pattern, &["x"]);
    }
    let merged = daily(",,%d,{a}").replacen(",,", "2024,1,", 1);
    assert_eq!(assert_reads(format!("Year,Month,Day,A\n{merged}"), "", &["A"]).0[1], "2024-01-25");

    let text = format!("year,mon,day,A\n{}", daily("%Y,%m,%d,{a}"));
    assert_reads(&text, "date_column = 'year'", &["A"]);
    assert_reads(&text, "date_column = 'none'", &["A"]);
    assert_refused(text.replace(",01,12,", ",02,30,"), "", &["line 4", "not a date"]);
    assert_refused(text.replace(",01,12,", ",x,12,"), "", &["line 4", "not a date"]);
}

#[test]
fn what_only_resembles_months_is_not_read_so() {
    for pattern in ["%b-%d,{a}", "%d-%b,{a}"] {
        assert_refused(format!("Date,A\n{}", daily(pattern)), "", &["a day without its year"]);
    }
    assert_refused("Date,A\n1950.10,5.1\n1950.11,5.2\n1950.12,5.0\n1951.1,5.3\n", "", &["January, October"]);
    assert_refused("Date,A\n1950.1,5.1\n1950.2,5.2\n1950.3,5.0\n1950.4,5.3\n", "", &["not a date"]);
    let gold = read("gold,oil\n1950.05,70.1\n1951.1,70.5\n1949.03,70.2\n1952.12,71\n1953.01,70.9\n", "").1;
    assert_eq!((gold.names.len(), gold.dates), (2, None));
    assert_daily("Date,Y,M,D", "%F,{a},{b},{o}", &["Y", "M", "D"]);

    let matrix = "Year,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec\n".to_owned()
        + &(2000..2005).map(|year| format!("{year}{}\n", ",1.5".repeat(12))).collect::<String>();
    assert_refused(matrix, "", &["months run across"]);
}
