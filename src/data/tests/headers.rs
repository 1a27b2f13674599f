//! Tall and merged headers, tickers in disguise, and columns that are no prices.

use super::{assert_daily, assert_reads, assert_refused, daily, read, try_read};

#[test]
fn rows_of_metadata_do_not_name_the_series() {
    for header in [
        "Start,10/01/2024\nEnd,25/01/2024\nFrequency,D\nName,A,B\nCode,X(P),Y(P)\nCURRENCY,U$,E",
        "F11 RATES,,\nTitle,A,B\nDescription,One,Two\nUnits,USD,JPY\nPublication date,26-Jan-2024,25-Jan-2024\nSeries ID,FXA,FXB",
        ",A,B\n,Rate of one,Rate of two\nunit,USD,JPY\nunit multiplier,one,one\nlast update,2024-01-26 16:01:12,2024-01-26 16:01:13",
        "Date,A,B\nUnit,USD,JPY\nBase date,1999-01-04,2001-01-02\nSource,Bank,Exchange",
        "Series,A,B\nCurrency,USD,EUR\nDecimals,2,4\nObservations,16,17",
        "Series,A,B\nCountry,US,UK\nData type,Close,Last",
        "Mnemonic,A,B\nRelease date,2024-01-26,2024-01-27",
        "指标名称,A,B\n频率,日,日\n单位,元,点\n指标ID,M01,M02",
    ] {
        assert_daily(header, "%d/%m/%Y,{a},{b}", &["A", "B"]);
    }
    assert_daily("Name,A\nCode,X(P)\nCURRENCY,U$", "%F,{a}", &["A"]);
    assert_daily("Rates,\nCurrency,USD,JPY", "%F,{a},{b}", &["USD", "JPY"]);
}

#[test]
fn merged_cells_are_read_from_their_gaps() {
    assert_daily("Price,Open,,Close,\nTicker,A,B,A,B\nDate,,,,", "%F,{o},{b},{a},{b}", &["A", "B"]);
    assert_daily(",Close,,Adj Close,,Volume,\nDate,A,B,A,B,A,B", "%F,{o},{b},{a},{b},{v},{v}", &["A", "B"]);
    assert_daily(",A,B,A,B\n,Open,,Close,", "%F,{o},{b},{a},{b}", &["A", "B"]);
    assert_daily("Date,Ticker,Close", "%F,A,{a}\n,B,{b}", &["A", "B"]);
    assert_daily("Close,Ticker,Date", "{a},A,%F\n{b},B,", &["A", "B"]);
    assert_daily("Date,Stkcd,Close", "%F,600519.0,{a}\n%F,601012.0,{b}", &["600519", "601012"]);
    assert_daily("Date,Stkcd,Close", "%F,600519,{a}\n,601012,{b}", &["600519", "601012"]);

    let others: String = (1..60).map(|ticker| format!("\n,T{ticker},{{b}}")).collect();
    let crowd = format!("Date,Ticker,Close\n{}", daily(&format!("%F,A,{{a}}{others}")));
    assert_reads(crowd, "columns = ['A', 'T59']", &["A", "T59"]);

    let lost = daily("%F,A,{a}\n%F,B,{b}").replace("2024-01-12,B", ",B");
    assert_refused(format!("Date,Ticker,Close\n{lost}"), "", &["line 7", "no date"]);
}

#[test]
fn sizes_and_returns_beside_a_price_are_no_series() {
    for (header, pattern, name) in [
        ("snapped_at,price,market_cap,total_volume", "%F,{a},{v}000,{v}", "x"),
        ("Date,Price,Market Cap,24h Volume,Circulating Supply", "%F,{a},{v}000,{v},19000000", "x"),
        ("date,prices,market_caps,total_volumes", "%F,{a},{v}000,{v}", "x"),
        ("Date,BTC,Market Cap,Volume", "%F,{a},{v}000,{v}", "BTC"),
        ("Date,AAPL,Vol", "%F,{a},{v}", "AAPL"),
        ("Date,Price,Market Value", "%F,{a},{o}1", "x"),
        ("Date,Index,Number of trades,Value traded", "%F,{a},{v},{v}000", "Index"),
        ("Name,A - PRICE INDEX,A - MARKET VALUE,A - DIVIDEND YIELD", "%F,{a},{o},{b}", "A - PRICE INDEX"),
        ("Date,AAPL,Volume", "%F,{a},{v}", "AAPL"),
        ("Date,AAPL,AAPL Volume", "%F,{a},{v}", "AAPL"),
        ("Date,Spot,r_spot", "%F,{a},{r}", "Spot"),
        ("Date,dlog,Spot", "%F,{r},{a}", "Spot"),
        ("Date,Spot,Return", "%F,{a},{r}", "Spot"),
        ("Date,Spot,Change %", "%F,{a},{r}", "Spot"),
    ] {
        assert_daily(header, pattern, &[name]);
    }
    assert_daily("Date,Value,Small Cap,Large Cap", "%F,{a},{b},{o}", &["Value", "Small Cap", "Large Cap"]);

    let mut lines: Vec<String> = daily("%F,{a},{r}").lines().map(|line| format!("{line}\n")).collect();
    lines.reverse();
    let newest_first = format!("Date,Spot,r\n{}", lines.concat());
    assert_reads(&newest_first, "", &["Spot"]);
    assert_eq!(read(&newest_first, "returns = true").1.names, ["r"]);
}

#[test]
fn returns_beside_other_prices_are_not_sent_to_one_flag() {
    let text = "gold,oil\n1900,0.5\n1910,-0.3\n1890,-0.6\n1880,0.2\n1905,-0.1\n1920,0.1\n";
    assert_refused(text, "", &["`gold` like prices", "--columns"]);
    let factors = "Mkt,RF\n0.5,0.009\n-0.3,0.009\n-0.6,0.009\n0.2,0.009\n-0.1,0.01\n0.1,0.01\n";
    assert_refused(factors, "", &["if they are, pass --returns"]);
}

#[test]
fn codes_are_tickers_and_not_dates() {
    for (header, first, second) in [
        ("Stkcd,Trddt,Clsprc", "600519", "601012"),
        ("Stkcd,Trddt,Clsprc", "000001", "000002"),
        ("PERMNO,date,PRC", "10107", "14593"),
        ("id,when,Close", "200011", "200012"),
        ("firm,when,Close", "300101", "300102"),
    ] {
        for date in ["%F", "%Y%m%d"] {
            let rows = daily(&format!("{first},{date},{{a}}")) + &daily(&format!("{second},{date},{{b}}"));
            assert_eq!(assert_reads(format!("{header}\n{rows}"), "", &[first, second]).0[0], "2024-01-10");
        }
    }
    assert_daily("Stkcd,Trddt,Opnprc,Clsprc,Dnshrtrd", "600519,%F,{o},{a},{v}", &["600519"]);
    assert_daily(
        "Contract,Exchange,when,Settle",
        "Mar-24,CME,%F,{a}\nJun-24,CME,%F,{b}",
        &["Mar-24", "Jun-24"],
    );
    assert_daily("Date,Mar-24,Jun-24", "%F,{a},{b}", &["Mar-24", "Jun-24"]);
}

#[test]
fn a_quoted_name_keeps_its_separators_and_spaces() {
    assert_daily(r#"Date,"a, ""b"" c","d, ""#, "%F,{a},{b}", &[r#"a, "b" c"#, "d,"]);
    assert_daily(r#""Date", "a, ""b"" c", "d""#, r#"%F, "{a}", "{b}""#, &[r#"a, "b" c"#, "d"]);
    assert_daily(r#"Date,5" pipe, "d,e""#, "%F,{a},{b}", &[r#"5" pipe"#, "d,e"]);
}

#[test]
fn a_column_that_names_the_series_is_not_called_unused() {
    for rows in ["%F,A,{a},{v}", "%F,A,{a},{v}\n%F,B,{b},{v}"] {
        let notes = read(format!("date,ticker,close,volume\n{}", daily(rows)), "").0.notes.concat();
        assert!(notes.contains("columns not used: `volume`") && !notes.contains("`ticker`"), "{notes}");
    }
}

#[test]
fn words_for_quotes_are_tickers_when_their_numbers_stand_apart() {
    for names in [&["LOW", "OPEN"][..], &["low", "open", "hd"], &["LOW", "PX", "CAP"], &["MAX", "BID", "KO"]]
    {
        let pattern = ["%F", "{a}", "{b}", "9{b}"][..=names.len()].join(",");
        assert_daily(&format!("Date,{}", names.join(",")), &pattern, names);
    }
    assert_refused(format!("Date,LOW,OPEN\n{}", daily("%F,{a},{o}")), "", &["--price-column", "--columns"]);
}

#[test]
fn times_that_run_backwards_are_not_sent_to_be_read_as_they_stand() {
    let text =
        "Date,a\n2024-01-16 17:00,5.1\n2024-01-16 16:00,5.2\n2024-01-15 17:00,5.0\n2024-01-15 16:00,5.3\n";
    assert!(!try_read(text, "").err().unwrap().to_string().contains("--date-column none"));
}
