//! One series of prices, laid out as vendors and spreadsheets lay it out, is always read the same.

use crate::common::{self, Sandbox, assert_near, number};
use encoding_rs::{BIG5, EUC_KR, GBK, SHIFT_JIS, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252, WINDOWS_1256};
use jiff::ToSpan;
use jiff::civil::{Date, date};
use serde_json::Value;

const FIRST_DAY: Date = date(2024, 2, 1);
const DAYS: i32 = 40;

fn close(day: i32) -> f64 {
    f64::from(120_025 + 300 * day + 410 * (day * day % 7)) / 100.0
}

/// The days written by a pattern: `strftime` codes for the date, `{c}` for the close, `{o}`, `{h}`
/// and `{l}` for open, high and low, `{c,}` with a decimal comma, `{c,.}` and `{c.,}` with both marks.
fn lines(pattern: &str) -> Vec<String> {
    let line = |day: i32| {
        let date = FIRST_DAY + day.days();
        let (open, close) = (close(day - 1), close(day));
        let mut line = pattern.to_owned();
        for (key, value) in
            [('o', open), ('h', open.max(close) + 2.0), ('l', open.min(close) - 2.0), ('c', close)]
        {
            let point = format!("{value:.2}");
            let comma = point.replace('.', ",");
            line = line
                .replace(&format!("{{{key}}}"), &point)
                .replace(&format!("{{{key},}}"), &comma)
                .replace(&format!("{{{key},.}}"), &format!("1,{}", &point[1..]))
                .replace(&format!("{{{key}.,}}"), &format!("1.{}", &comma[1..]));
        }
        // 1 February 2024 is 12 Bahman 1402, and Bahman has 30 days.
        let jalali = format!("1402/{}/{:02}", 11 + (day + 11) / 30, (day + 11) % 30 + 1);
        let line = line
            .replace("{unix}", &(1_706_745_600 + 86_400 * day).to_string())
            .replace("{serial}", &(45_323 + day).to_string())
            .replace("{jalali}", &jalali)
            .replace("{n}", &day.to_string());
        format!("{}\n", date.strftime(&line))
    };
    (0..DAYS).map(line).collect()
}

fn file(header: &str, pattern: &str) -> String {
    format!("{header}\n{}", lines(pattern).concat())
}

fn describe(content: impl AsRef<[u8]>, flags: &str) -> Vec<Value> {
    let sandbox = Sandbox::new();
    sandbox.write("prices.csv", content);
    sandbox.json(&format!("describe prices.csv {flags}"))["series"].as_array().unwrap().clone()
}

/// Checks the names of the series, and that the first is the closes on their days.
#[track_caller]
fn assert_reads(content: impl AsRef<[u8]>, names: &[&str]) {
    let start: String = String::from_utf8_lossy(content.as_ref()).chars().take(200).collect();
    let series = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| describe(&content, "")));
    let series = series.unwrap_or_else(|_| panic!("refused:\n{start}"));
    assert_eq!(series.iter().map(|one| one["name"].as_str().unwrap()).collect::<Vec<_>>(), names, "{start}");
    let first = &series[0];
    assert_eq!(first["prices"], DAYS, "{start}");
    assert_eq!([&first["first_date"], &first["last_date"]], ["2024-02-01", "2024-03-11"], "{start}");
    assert_eq!([&first["first_price"], &first["last_price"]], [close(0), close(DAYS - 1)], "{start}");
    let returns = (1..DAYS).map(|day| 100.0 * (close(day) / close(day - 1)).ln());
    assert_near(number(&first["min"]), returns.fold(0.0, f64::min), 1e-12, &start);
}

#[test]
fn the_close_is_found_among_other_quotes() {
    for (header, pattern) in [
        ("Date,Open,High,Low,Close,Adj Close,Volume", "%F,{o},{h},{l},{o},{c},900"),
        ("Date, Open, High, Low, Close", "%m/%d/%y, {o}, {h}, {l}, {c}"),
        ("Date,Open,Close,Volume", r#"%m/%d/%Y, "${o,.}", "${c,.}", "12,345""#),
        ("timestamp,1. open,4. close,5. adjusted close,8. split coefficient", "%F,{o},{o},{c},1.0"),
        ("Date ,series ,OPEN ,PREV. CLOSE ,ltp ,close ,52W H ", "%d-%b-%Y,EQ,{o},{o},{h},{c},1500"),
        (
            "\"Historical Data\"\n\"From 2024-02-01 to 2024-03-11\"\nXX0001\nDate;Open;Last;Close",
            "%d/%m/%Y;'{o};'{h};'{c};",
        ),
        (
            "Security,ABC Index\nStart Date,2/1/2024\nPeriod,D\n\nDate,PX_LAST,PX_VOLUME",
            "%-m/%-d/%Y,{c},#N/A N/A",
        ),
        ("Exchange Date\tClose\tNet\t%Chg\tOpen", "%d-%b-%Y\t{c,.}\t+1.5\t+0.12%%\t{o,.}"),
        ("timeOpen;timeClose;open;close;marketCap", "%FT00:00:00.000Z;%FT23:59:59.999Z;{o};{c};5"),
        ("Expiry,Date,Settle", "2024-12-20,%F,{c}"),
        ("Tarih,Şimdi,Açılış,Fark %", r#"%d.%m.%Y,"{c.,}","{o.,}","0,5%%""#),
        ("Date,Price,Value,Volume", "%F,{c},{h},7"),
        ("FREQ,TIME_PERIOD,OBS_VALUE,DECIMALS,UNIT_MULT", "D,%F,{c},2,0"),
        ("date,value", "%F 00:00:00-05:00,{c}"),
    ] {
        assert_reads(file(header, pattern), &["prices"]);
    }
}

#[test]
fn a_series_takes_the_name_of_its_ticker() {
    for (header, pattern) in [
        ("<TICKER>;<PER>;<DATE>;<TIME>;<OPEN>;<CLOSE>", "ABC;D;%y%m%d;000000;{o};{c}"),
        ("Price,Close,Open\nTicker,ABC,ABC\nDate,,", "%F,{c},{o}"),
        ("Index,ABC.Open,ABC.Close,ABC.Volume,ABC.Adjusted", "%F,{o},{o},7,{c}"),
        ("Source: a bank\nunix,date,symbol,open,close,Volume BTC", "{unix}000,%F 00:00:00,ABC,{o},{c},3.5"),
        (
            "\"\",ABC,ABC_FLAGS\n\"\",Daily rate of ABC,\nunit,EUR,\nDecimals,2,\nlast update,2024-03-12 16:01:12,",
            "%F,{c},",
        ),
        ("DATE,ABC", "%d %b %y,{c}"),
        ("Title:  A price\nUnits:  Dollars\n\nDATE        ABC", "%F   {c}"),
        (",date,ABC", "{n},%F,{c}"),
        ("\"ABC\"", "\"%F\" {c}"),
        ("sep=|\nwhen|ABC", "{serial}|{c,} zł"),
    ] {
        assert_reads(file(header, pattern), &["ABC"]);
    }
}

#[test]
fn several_assets_in_one_file() {
    for (header, pattern) in [
        ("Price,Close,Close,Open,Open\nTicker,A,B,A,B\nDate,,,,", "%F,{c},{h},{o},{l}"),
        ("Ticker,A,A,B,B\nPrice,Open,Close,Open,Close\nDate,,,,", "%F,{o},{c},{l},{h}"),
        (",A,,B,\nDate,Open,Close,Open,Close", "%F,{o},{c},{l},{h}"),
        (",A,B\n,Last Price,Last Price\nDates,PX_LAST,PX_LAST", "%F,{c},{h}"),
        ("Date,Close_A,Close_B,Volume_A,Volume_B", "%F,{c},{h},5,6"),
        ("date,ticker,open,close", "%F,A,{o},{c}\n%F,B,{l},{h}"),
        ("fund,date,px", "A,%F,{c}\nB,%F,{h}"),
        ("Rates,,\n,Values,\ndate,A,B\n,EUR,EUR", "%F,{c},{h}"),
        ("\"date,\"\"A\"\",\"\"B\"\"\"", "\"%F,\"\"{c,.}\"\",{h}\""),
    ] {
        assert_reads(file(header, pattern), &["A", "B"]);
    }
}

#[test]
fn names_that_resemble_quotes_stay_series() {
    for names in [
        ["Value", "Growth", "Size"],
        ["KO", "LOW", "PEP"],
        ["DIA", "DT", "SPY"],
        ["gold price", "oil price", "high yield"],
        ["7203", "6758", "9984"],
    ] {
        assert_reads(file(&format!("date,{}", names.join(",")), "%F,{c},{h},{l}"), &names);
    }
}

#[test]
fn assets_side_by_side_keep_their_own_dates() {
    let (left, mut right) = (lines("%F,{h},,"), lines("%F,{c}"));
    right.reverse();
    let rows: String =
        left.iter().zip(&right).map(|(left, right)| format!("{}{right}", left.trim_end())).collect();
    let series = describe(format!("A,,,B,\nDate,PX_LAST,,Date,PX_LAST\n{rows}"), "--columns B,A");
    assert_eq!(series[0]["name"], "B");
    assert_eq!([&series[0]["first_price"], &series[0]["last_price"]], [close(0), close(DAYS - 1)]);
}

#[test]
fn files_without_a_header() {
    for pattern in [
        "%F,{c}",
        "%Y%m%d;{c,}",
        "{serial}\t{c}",
        "%Y.%m.%d,00:00,{o},{h},{l},{c},812",
        "{unix}000,{o},{h},{l},{c},81.2,{unix}999,5.5,12",
    ] {
        assert_reads(lines(pattern).concat(), &["prices"]);
    }
}

#[test]
fn files_without_dates() {
    for content in [
        lines("{c}").concat(),
        file("A", "{c,}"),
        file("day,A", "{n},{c}"),
        file("0,1", "{c},{h}"),
        file("A B", "{c} {h}"),
    ] {
        let first = &describe(&content, "")[0];
        assert_eq!(first["first_date"], Value::Null);
        assert_eq!(
            [&first["prices"], &first["first_price"]],
            [&Value::from(DAYS), &close(0).into()],
            "{content}"
        );
    }
}

#[test]
fn whole_prices_are_not_taken_for_serial_dates() {
    let series =
        describe("nikkei,dow\n38353,34000\n38401,34100\n38290,34150\n38500,34020\n38420,34300\n", "");
    assert_eq!([&series[0]["first_price"], &series[1]["first_price"]], [38353.0, 34000.0]);
}

#[test]
fn code_pages() {
    for (encoding, header, pattern) in [
        (WINDOWS_1250, "Data;Kurs otwarcia;Kurs zamknięcia", "%F;{o,};{c,} zł"),
        (WINDOWS_1251, "Дата;Откр.;Цена", "%d.%m.%Y;{o,};{c,}"),
        (WINDOWS_1252, "Date;Ouverture;Clôture", "%d/%m/%Y;£{o};£{c}"),
        (WINDOWS_1256, "تاريخ,اولين قيمت,قيمت پاياني", "{jalali},{o},{c}"),
        (GBK, "日期,开盘价,收盘价", "%F,{o},{c}"),
        (BIG5, "日期,開盤價,收盤價", "113/%m/%d,{o},{c}"),
        (SHIFT_JIS, "日付,始値,終値,調整後終値", "%Y年%-m月%-d日,{o},{h},{c}"),
        (EUC_KR, "일자,시가,종가", "%Y/%m/%d,{o},{c}"),
    ] {
        assert_reads(encoding.encode(&file(header, pattern)).0, &["prices"]);
    }
}

#[test]
fn unicode_forms_and_persian_digits() {
    let text = file("Date\tŁódź", "%F\t{c}").replace('\n', "\r\n");
    let marked = format!("\u{feff}{text}");
    assert_reads(&marked, &["Łódź"]);
    assert_reads(marked.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>(), &["Łódź"]);
    assert_reads(text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>(), &["Łódź"]);

    let persian = |letter: char| {
        letter.to_digit(10).and_then(|digit| char::from_u32('۰' as u32 + digit)).unwrap_or(letter)
    };
    for pattern in ["{jalali},{o},{c}", "\u{200f}{jalali},\"{o,.}\",\"{c,.}\""] {
        assert_reads(
            file("تاریخ,قیمت دیروز,قیمت پایانی", pattern).chars().map(persian).collect::<String>(),
            &["prices"],
        );
    }
    assert_reads(file("date,close", "{jalali},{c}").replace('/', ""), &["prices"]);
}

#[test]
fn any_order_of_rows_with_clutter_between() {
    let mut rows = lines("%d.%m.%y;{c,}");
    rows.reverse();
    rows.swap(3, 30);
    rows.insert(10, "Datum;A\n\n;\n# second download\n".into());
    rows.push(rows[0].clone());
    assert_reads(format!("Datum;A\n{}\nSumme;51234,5\nQuelle: Börse\n", rows.concat()), &["A"]);
}

#[test]
fn two_digit_years_sorted_as_text() {
    let mut rows = lines("%d/%m/%y,{c}");
    rows.sort();
    assert_reads(rows.concat(), &["prices"]);
}

#[test]
fn the_column_settles_a_mark_that_single_cells_leave_open() {
    let first_and_last = |header: &str, cells: [&str; 4]| {
        let rows: String =
            cells.iter().zip(20..).map(|(cell, day)| format!("{day}.01.2024;{cell}\n")).collect();
        let series = &describe(format!("{header}\n{rows}"), "")[0];
        [number(&series["first_price"]), number(&series["last_price"])]
    };
    assert_eq!(first_and_last("Datum;A", ["1.234", "1.240", "1.25", "1.210"]), [1.234, 1.21]);
    assert_eq!(first_and_last("Datum;A", ["998", "1.002", "1.010", "1.004"]), [998.0, 1004.0]);
    assert_eq!(
        first_and_last("Datum;Kurs;Vol.", ["1.234;3,1M", "1.240;2,2M", "1.250;1,0M", "1.210;4,4M"]),
        [1234.0, 1210.0]
    );
}

#[test]
#[ignore = "needs the vendors' files in ../shared/dialects"]
fn real_downloads_give_their_expected_figures() {
    for row in csv::Reader::from_path(common::shared("dialects/expected.csv")).unwrap().records() {
        let row = row.unwrap();
        let document = Sandbox::new().json(&format!("describe SHARED/dialects/{} {}", &row[0], &row[1]));
        let [series] = &document["series"].as_array().unwrap()[..] else {
            panic!("{}: not one series", &row[0])
        };
        assert_eq!([&series["first_date"], &series["last_date"]], [&row[3], &row[4]]);
        for (key, field, tolerance) in
            [("prices", 2, 0.0), ("first_price", 5, 0.0), ("last_price", 6, 0.0), ("sd", 7, 1e-6)]
        {
            assert_near(number(&series[key]), row[field].parse().unwrap(), tolerance, &row[0]);
        }
    }
}
