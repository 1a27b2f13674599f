//! Second tables, codes for no value, and uneven separators.

use super::{assert_daily, assert_reads, assert_refused, column, daily, monthly, read};

#[test]
fn only_the_first_of_stacked_tables_is_read() {
    let (months, other) = (monthly(2011, "%Y%m, {a}, {b}"), monthly(2011, "%Y%m, {o}, {b}"));
    let years = "2011, 14.2, 3.1\n2012, 9.75, 6.4\n";
    let french = format!("Made from a database.\n\n Value Weighted -- Monthly\n,A,B\n{months}");
    let days = format!("Date,A,B\n{}", daily("%F,{a},{b}"));
    for text in [
        format!(
            "{french}\n Equal Weighted -- Monthly\n,A,B\n{other}\n Annual\n,A,B\n{years}\nCopyright 2024\n"
        ),
        format!("{french}\n{years}"),
        format!("{french}\n Annual Factors: January-December\n,A,B\n{years}").replace(',', "  "),
        format!("{days}\nDate,C,D\n{}", daily("%F,{o},{b}")),
        format!("{days}Date,A,B\n{}", monthly(2022, "%Y-%m,{o},{b}")),
        format!("{days}\nMonthly averages\nDate,A,B\n{}", monthly(2023, "%F,{o},{b}")),
        format!("Date,A,B\n{}\nIn euros\n{}", daily("%d/%m/%Y,{a},{b}"), daily("%d/%m/%Y,{o},{b}")),
        format!("A,B\n{}\nAnnual\nA,B\n14.2,3.1\n9.75,6.4\n", daily("{a},{b}")),
    ] {
        assert!(assert_reads(&text, "", &["A", "B"]).1.contains("a second table begins on line"), "{text}");
    }
}

#[test]
fn one_table_goes_on_under_headings() {
    let rows = daily("%F,{a}");
    let lines: Vec<&str> = rows.split_inclusive('\n').collect();
    for (between, again) in [("\nLater\nDate,A\n", 8), ("Date,A\n", 8), ("\nSecond download\nDate,A\n", 5)] {
        let text = format!("Date,A\n{}{between}{}", lines[..8].concat(), lines[again..].concat());
        assert_eq!(assert_reads(text, "", &["A"]).1, "");
    }
    let remark = format!("Date,A\n{},Market shut\n{}", lines[..8].concat(), lines[8..].concat());
    assert_refused(remark, "", &["line 10", "no date"]);
    let sectors = format!("Date,Fund,Close\n{}Energy\n{}", daily("%F,A,{a}"), daily("%F,B,{b}"));
    assert_eq!(assert_reads(sectors, "", &["A", "B"]).1, "");
}

#[test]
fn rows_that_may_be_misplaced_are_warned_of() {
    let twice = format!("A\n{}\nA\n{}", daily("{a}"), daily("{o}"));
    assert!(read(twice, "").0.warnings.concat().contains("header stands again on line 19"));
    let garbled = format!("Date,A\n**Jul-98**,199.5\n{}", monthly(1998, "%b-%y,{a}"));
    assert!(assert_reads(garbled, "", &["A"]).1.contains("line 2 has numbers but no date"));
}

const RETURNS: [f64; 6] = [1.5, -0.7, 2.25, -3.0, 0.4, 0.9];

fn with_code(code: f64, times: usize) -> String {
    column(std::iter::repeat_n(code, times).chain(RETURNS))
}

#[test]
fn a_repeated_code_is_never_used_quietly() {
    for (code, times) in [(-99.99, 2), (-999.0, 40), (9999.0, 3), (-99.0, 2), (-66.0, 2), (-999.9, 2)] {
        for kind in ["returns = true", "changes = true"] {
            assert_refused(with_code(code, times), kind, &["line 2", &format!("--missing={code}")]);
        }
        let settings = format!("returns = true\nmissing = ['{code}']");
        assert_eq!(read(with_code(code, times), &settings).1.values[0], RETURNS);
    }
    assert!(read(with_code(-100.0, 9), "returns = true").0.warnings.concat().contains("--missing=-100"));
    assert!(read(with_code(-99.99, 1), "returns = true").0.warnings.concat().contains("--missing"));
    assert_refused(column([5.1, -999.0, 5.2, 5.3, 5.0]), "", &["--missing=-999"]);
}

#[test]
fn a_code_that_the_file_announces_is_missing() {
    let body = format!("{}-999\n", with_code(-99.99, 3));
    for text in [
        format!("Missing data are indicated by -99.99 or -999.\n{body}"),
        format!("{body}Gaps: -99.99 (-999)\n"),
    ] {
        let (loaded, joined) = read(text, "returns = true");
        assert_eq!(joined.values[0], RETURNS);
        assert!(loaded.warnings.concat().contains("-99.99 in 3 rows"));
    }
}

#[test]
fn nines_among_their_like_are_values() {
    for levels in [[99.97, 99.99, 99.98, 99.99, 99.95], [-95.0, -99.0, -97.0, -99.0, -104.0]] {
        let (loaded, joined) = read(format!("Gold 99.99\n{}", column(levels)), "changes = true");
        assert_eq!((&joined.values[0][..], loaded.warnings.len()), (&levels[..], 0));
    }
}

#[test]
fn a_sign_that_is_a_flag_draws_no_advice_to_take_changes() {
    assert_refused(column([25.5, 25.75, -25.625, 25.5, 25.25, 25.5]), "", &["midpoint"]);
}

#[test]
fn tabs_and_spaces_may_mix() {
    assert_daily("Date\tA\tB", "%F\t{a}   {b}", &["A", "B"]);
    assert_daily("Date\tA\tB", "%F\t\t{a}\t{b}", &["A", "B"]);
    assert_daily("Date        A   B", "%F\t{a}\t{b}", &["A", "B"]);
    assert_daily("Date\u{a0}A\u{a0}B", "%F {a} {b}", &["A", "B"]);
    assert_daily("Date A B", "%Y%m%d {a}\t{b}", &["A", "B"]);
    assert_daily("Date\t\tGold bar\tB", "%d %b %Y\t{a}\t  {b}", &["Gold bar", "B"]);
    let rows = daily("%F\t{a}\t{b}").replace("2024-01-12\t", "2024-01-12    ").replace("-20\t", "-20\t\t");
    assert_reads(format!("Date\tA\tB\n{rows}"), "", &["A", "B"]);
}

#[test]
fn two_tabs_in_a_regular_table_hold_an_empty_cell() {
    let text = format!("Date\tA a\tB\n{}2024-01-26\t\t31.5\n", daily("%F\t{a}\t{b}"));
    assert_reads(&text, "columns = ['A a']", &["A a"]);
    assert_eq!(read(&text, "columns = ['B']").1.values[0].last(), Some(&31.5));
}

#[test]
fn a_name_may_hold_commas() {
    let text = format!("Date,Oil,\"Oil, Brent\",\"Gas, US, spot\"\n{}", daily("%F,{o},{a},{b}"));
    let cut = "columns = ['Oil', ' Brent', 'gas', 'US', ' spot', 'Oil']";
    assert_reads(&text, cut, &["Oil, Brent", "Gas, US, spot", "Oil"]);
    assert_reads(&text, "columns = ['Oil, Brent']", &["Oil, Brent"]);
    assert_refused(&text, "columns = ['Oil', ' Brent', 'Tin']", &["`Tin`"]);
    let unquoted = format!("Date,Oil, Brent,Gold\n{}", daily("%F,{a},{b}"));
    assert!(read(unquoted, "").0.warnings.concat().contains("quotes around names"));
}
