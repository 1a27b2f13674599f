//! Joining files, and what the reader says, warns of and refuses.

use std::io::{Cursor, Write};
use std::process::Stdio;

use crate::common::{self, Sandbox, assert_near, number};
use jiff::ToSpan;
use jiff::civil::date;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use serde_json::{Value, json};

const SOUND: &str = "date,a,b\n2024-01-15,10.5,7.1\n2024-01-16,10.7,7.3\n2024-01-17,10.2,7.2\n2024-01-18,10.4,7.6\n2024-01-19,10.9,7.4\n";

fn with(content: impl AsRef<[u8]>) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("x.csv", content);
    sandbox
}

fn daily(values: impl IntoIterator<Item = f64>) -> String {
    let rows = values
        .into_iter()
        .zip(0..)
        .map(|(value, day)| format!("{},{value}\n", date(2024, 1, 1) + day.days()));
    format!("date,a\n{}", rows.collect::<String>())
}

fn wave(day: i32) -> f64 {
    100.0 + 10.0 * (f64::from(day) / 6.0).sin()
}

#[test]
fn returns_are_taken_after_the_join() {
    let sandbox = Sandbox::new();
    sandbox.write("east.csv", "Date,Close\n2024-01-15,100\n2024-01-16,110\n2024-01-17,105\n2024-01-18,120\n2024-01-19,118\n2024-01-22,null\n");
    sandbox.write(
        "west.csv",
        "Datum;Schluss\n22.01.2024;5,5\n19.01.2024;5,4\n18.01.2024;5,1\n16.01.2024;5,2\n15.01.2024;5,0\n",
    );
    let output = sandbox.command("describe east.csv west.csv --columns west,EAST --json").output().unwrap();
    let document: Value = serde_json::from_slice(&output.stdout).unwrap();
    let east = &document["series"][1];
    assert_eq!(
        [&east["name"], &east["prices"], &east["last_date"]],
        [&json!("east"), &json!(4), &json!("2024-01-19")]
    );
    assert_near(number(&east["min"]), 100.0 * (118.0_f64 / 120.0).ln(), 1e-12, "min");
    assert_near(number(&east["max"]), 100.0 * 1.1_f64.ln(), 1e-12, "max");
    let notes = String::from_utf8_lossy(&output.stderr);
    for phrase in [
        "`west` from column `Schluss`",
        "day, month, year",
        "1 row with no value",
        "1 of `west`, 1 of `east`",
        "2024-01-15 to 2024-01-19",
    ] {
        assert!(notes.contains(phrase), "no `{phrase}` in: {notes}");
    }
}

#[test]
fn series_of_the_same_name_are_told_apart_by_their_files() {
    let sandbox = with(SOUND);
    sandbox.write("y.csv", SOUND.replace("10.", "11."));
    let series = &sandbox.json("describe x.csv y.csv --columns a")["series"];
    assert_eq!([&series[0]["name"], &series[1]["name"]], ["x_a", "y_a"]);
    assert_eq!(series[1]["first_price"], 11.5);
}

#[test]
fn standard_input_is_read() {
    let sandbox = with(SOUND);
    let mut command = sandbox.command("describe - --json");
    command.stdin(Stdio::from(std::fs::File::open(sandbox.path("x.csv")).unwrap()));
    let document: Value = serde_json::from_str(&common::succeed(&mut command)).unwrap();
    assert_eq!(document["series"][1]["last_price"], 7.4);
}

#[test]
fn a_period_leaves_out_the_faults_beyond_it() {
    let sandbox = with(SOUND.replace("10.5", "-3"));
    assert_eq!(
        sandbox.json("describe x.csv --from 2024-01-16 --to 2024-01-19")["series"][0]["first_price"],
        10.7
    );
    assert_eq!(sandbox.json("describe x.csv --missing -3")["series"][1]["first_price"], 7.3);
}

#[test]
fn returns_are_used_as_they_are() {
    let series = &with("a,b\n0.5,1\n-1.5,2\n2.5%,-3\n").json("describe x.csv --returns")["series"][0];
    assert_eq!(with("a,b\n0,1\n1,0\n-1,2\n").json("describe x.csv --returns")["series"][0]["name"], "a");
    assert_eq!([&series["mean"], &series["sd"], &series["min"]], [0.5, 2.0, -1.5]);
    assert_eq!([&series["prices"], &series["returns"]], [&Value::Null, &json!(3)]);
}

#[test]
fn an_ambiguous_file_is_refused_with_the_flag_that_settles_it() {
    let cases = [
        (
            "d,a\n01/02/2024,5\n01/03/2024,6\n01/04/2024,5.5\n01/05/2024,5.6\n",
            "--date-order dmy",
            "last_date",
            json!("2024-05-01"),
        ),
        (
            "d,a\n01/02/2024,5\n01/03/2024,6\n01/04/2024,5.5\n01/05/2024,5.6\n",
            "--date-order mdy",
            "last_date",
            json!("2024-01-05"),
        ),
        (
            "d;a\n2024-01-15;1,234\n2024-01-16;1,250\n2024-01-17;1,240\n2024-01-18;1,270\n",
            "--decimal point",
            "last_price",
            json!(1270.0),
        ),
        (
            "d;a\n2024-01-15;1.234\n2024-01-16;1.250\n2024-01-17;1.240\n2024-01-18;1.270\n",
            "--decimal comma",
            "last_price",
            json!(1270.0),
        ),
        ("10,5\n10,7\n10,2\n10,4\n", "--separator tab", "last_price", json!(10.4)),
        (&SOUND.replace("a,b", "Bid,Ask"), "--price-column Ask", "last_price", json!(7.4)),
        (&SOUND.replace("2024-01-1", "week "), "--date-column none", "last_price", json!(10.9)),
    ];
    for (content, flag, key, expected) in cases {
        let sandbox = with(content);
        sandbox.refuses("describe x.csv", &["x.csv", flag.split(' ').next().unwrap()]);
        assert_eq!(sandbox.json(&format!("describe x.csv {flag}"))["series"][0][key], expected, "{flag}");
    }
}

#[test]
fn a_fault_is_refused_with_its_place() {
    let cases: [(&str, &str, &[&str]); 15] = [
        ("10.2", "about 10", &["line 4", "`about 10`", "column `a`", "not a number"]),
        ("10.5", "inf", &["line 2", "not a number"]),
        ("7.4", "#DIV/0!", &["line 6", "column `b`"]),
        ("10.2", "\"10,2\"", &["line 4", "decimal point"]),
        ("10.2", "0", &["line 4", "not positive", "--missing"]),
        ("10.2", "10,2", &["line 4", "4 cells"]),
        ("10.2,", "", &["line 4", "2 cells"]),
        ("10.2", "\"10.2", &["line 4", "quotation mark"]),
        ("2024-01-17", "2024-02-30", &["line 4", "not a date"]),
        ("2024-01-15", "2024-01-l5", &["line 2", "not a date"]),
        ("2024-01-19", "2024-01-199", &["line 6", "not a date"]),
        ("2024-01-17", "", &["line 4", "no date"]),
        ("2024-01-17", "2024-01-16", &["two different values for 2024-01-16", "line 3", "line 4"]),
        ("2024-01-17", "13/01/2024", &["written differently"]),
        ("\n2024-01-17,10.2", "\r\n\r\n\r\n2024-01-17,x", &["line 6"]),
    ];
    for (sound, faulty, phrases) in cases {
        with(SOUND.replace(sound, faulty)).refuses("describe x.csv", &[&["x.csv"], phrases].concat());
    }
    with("a\n1.5x\n0.2\n-0.3\n0.4\n0.1\n").refuses("describe x.csv --returns", &["line 2", "`1.5x`"]);
    with("a,b\n0.1,1\noops,2\n-0.3,1\n0.4,3\n").refuses("describe x.csv --returns", &["line 3", "`oops`"]);
    with("a,b\noops,1\n0.1,2\n-0.3,1\n0.4,3\n0.2,1\n")
        .refuses("describe x.csv --returns", &["line 2", "`oops`"]);
}

#[test]
fn useless_input_is_refused() {
    let sandbox = with(SOUND);
    sandbox.refuses("describe", &["price files"]);
    sandbox.refuses("describe absent.csv", &["absent.csv"]);
    sandbox.refuses("describe EXAMPLE --columns PLM", &["`PLM`", "Did you mean `PLN`"]);
    sandbox.refuses("describe x.csv --columns a,a", &["twice"]);
    sandbox.refuses("describe x.csv --from 2024-01-18", &["too few rows"]);
    sandbox.refuses("describe x.csv --from 01/02/2024", &["--from", "YYYY-MM-DD"]);
    sandbox.refuses("describe x.csv EXAMPLE", &["no date in common"]);
    sandbox.write("undated.csv", "c\n1.5\n1.6\n1.4\n1.7\n1.5\n");
    sandbox.refuses("describe x.csv undated.csv", &["undated.csv has no dates"]);
    sandbox.refuses("describe undated.csv --to 2024-01-18", &["no dates", "--to"]);
    for (content, phrase) in [
        ("", "empty"),
        ("date,a,b\n", "no rows"),
        ("<!DOCTYPE html><p>Too many requests", "web page"),
        ("{\"close\": [1, 2]}", "JSON"),
        ("PK\x03\x04 cut short", "workbook"),
        (
            "asset,2024-01-15,2024-01-16,2024-01-17\na,1.5,1.6,1.4\nb,2.5,2.2,2.1\nc,7,8,6\nd,3,4,5\n",
            "Transpose",
        ),
        (&daily([5.0; 9]), "constant"),
        (&daily([1e-200, 1e200, 1.0, 2.0]), "a return of inf"),
        ("Date Adj Close Open\n2024-01-15 5.1 5.2\n", "4 words over 3 columns"),
        ("date,close,volume\n2024-01-15,5p,100\n2024-01-16,6p,90\n", "`5p` on line 2"),
        (&daily([0.5, -0.2, 0.1, -0.7, 0.3]), "look like returns"),
    ] {
        with(content).refuses("describe x.csv", &[phrase]);
    }
}

#[test]
fn what_spoils_an_analysis_is_warned_of() {
    let prices = |change: fn(i32) -> f64| daily((0..60).map(change));
    let cases = [
        (prices(|day| if day < 31 { wave(day) } else { wave(day) / 2.0 }), "", "jumps on 2024-02-01"),
        (prices(|day| if day == 31 { wave(day) * 10.0 } else { wave(day) }), "", "mistyped"),
        (prices(|day| wave(day.min(50))), "", "9 zero returns in a row"),
        (prices(wave).replace("2024-02", "2023-10"), "", "64 days from 2023-10-29"),
        (prices(wave), "--returns", "looks like prices"),
        (prices(|day| 1.0 + f64::from(day * 3 % 7 - 3) / 100.0), "", "looks like returns"),
        (prices(|day| f64::from(day * 3 % 7 - 3) / 100.0), "--returns", "priors assume percent"),
        (prices(wave), "x.csv", "given twice"),
        (SOUND.replace("\n", "p\n"), "", "`7.1p` are not numbers"),
    ];
    for (content, flags, phrase) in cases {
        let warnings = with(content).json(&format!("describe x.csv {flags}"))["warnings"].to_string();
        assert!(warnings.contains(phrase), "no `{phrase}` in {warnings}");
    }
    assert_eq!(Sandbox::new().json("describe EXAMPLE")["warnings"], json!([]));
}

/// The least that makes an xlsx file: sheets given as the XML of their rows. Style 1 is a date.
fn workbook(sheets: &[(&str, &str)]) -> Vec<u8> {
    let each = |entry: &dyn Fn(usize, &str) -> String| -> String {
        sheets.iter().enumerate().map(|(index, sheet)| entry(index + 1, sheet.0)).collect()
    };
    let relations = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let listed = each(&|id, name| format!(r#"<sheet name="{name}" sheetId="{id}" r:id="s{id}"/>"#));
    let linked = each(&|id, name| {
        format!(r#"<Relationship Id="s{id}" Type="{relations}/worksheet" Target="worksheets/{name}.xml"/>"#)
    });
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let mut add = |name: &str, xml: String| {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(xml.as_bytes()).unwrap();
    };
    add(
        "_rels/.rels",
        format!(
            r#"<Relationships><Relationship Id="b" Type="{relations}/officeDocument" Target="xl/workbook.xml"/></Relationships>"#
        ),
    );
    add(
        "xl/workbook.xml",
        format!(r#"<workbook xmlns:r="{relations}"><sheets>{listed}</sheets></workbook>"#),
    );
    add("xl/_rels/workbook.xml.rels", format!("<Relationships>{linked}</Relationships>"));
    add(
        "xl/styles.xml",
        r#"<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs></styleSheet>"#.into(),
    );
    for (name, rows) in sheets {
        add(
            &format!("xl/worksheets/{name}.xml"),
            format!("<worksheet><sheetData>{rows}</sheetData></worksheet>"),
        );
    }
    archive.finish().unwrap().into_inner()
}

fn text_cell(text: &str) -> String {
    format!(r#"<c t="inlineStr"><is><t>{text}</t></is></c>"#)
}

/// Four days from 15 January 2024, with the last price stored as text.
fn price_sheet() -> String {
    let prices = [
        "<c><v>1.234</v></c>".into(),
        "<c><v>1.251</v></c>".into(),
        "<c><v>1.242</v></c>".into(),
        text_cell("1,27"),
    ];
    let rows = prices
        .iter()
        .zip(45_306..)
        .map(|(price, day)| format!(r#"<row><c s="1"><v>{day}</v></c>{price}</row>"#));
    format!("<row>{}{}</row>{}", text_cell("Date"), text_cell("Close"), rows.collect::<String>())
}

#[test]
fn a_workbook_is_read_from_its_one_sheet_of_prices() {
    let (notes, prices) = (format!("<row>{}</row>", text_cell("Notes")), price_sheet());
    let series =
        &with(workbook(&[("notes", &notes), ("prices", &prices)])).json("describe x.csv")["series"][0];
    assert_eq!([&series["first_price"], &series["last_price"]], [1.234, 1.27]);
    assert_eq!(series["first_date"], "2024-01-15");

    let two = with(workbook(&[("gold", &prices), ("oil", &prices.replace("1.234", "1.3"))]));
    two.refuses("describe x.csv", &["`gold`, `oil`", "--sheet"]);
    two.refuses("describe x.csv --sheet oill", &["Did you mean `oil`"]);
    assert_eq!(two.json("describe x.csv --sheet oil")["series"][0]["first_price"], 1.3);
}

#[test]
fn input_past_the_limits_is_refused() {
    with("1,".repeat(10_001)).refuses("describe x.csv", &["10000 columns"]);
    with("1\n".repeat(5_000_001)).refuses("describe x.csv", &["5000000 rows"]);

    let sandbox = Sandbox::new();
    std::fs::File::create(sandbox.path("x.csv")).unwrap().set_len(513 << 20).unwrap();
    sandbox.refuses("describe x.csv", &["512 MiB"]);

    // The last entry of a zip's directory holds its unpacked size 24 bytes in.
    let mut bytes = workbook(&[("prices", &price_sheet())]);
    let entry = bytes.windows(4).rposition(|window| window == b"PK\x01\x02").unwrap();
    bytes[entry + 24..entry + 28].copy_from_slice(&(600_u32 << 20).to_le_bytes());
    with(bytes).refuses("describe x.csv", &["512 MiB when unpacked"]);
}

proptest! {
    #![proptest_config(Config { cases: 2000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_damaged_file_is_read_or_refused_as_bad_input(
        edits in prop::collection::vec((0..SOUND.len(), 0..25_usize, "[,;\t\n\" .0-9a#:/é-]{0,3}|close|ticker|date"), 1..6),
    ) {
        let mut bytes = SOUND.as_bytes().to_vec();
        for (start, length, text) in edits {
            let start = start.min(bytes.len());
            bytes.splice(start..bytes.len().min(start + length * length / 24), text.bytes());
        }
        let sandbox = with(bytes);
        match sklar::Returns::read([sandbox.path("x.csv")], &[]) {
            Ok((returns, _)) => prop_assert!(returns.days() >= 3),
            Err(error) => prop_assert_eq!(error.kind(), sklar::ErrorKind::Input),
        }
    }
}
