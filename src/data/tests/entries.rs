//! The other ways into the reader: named columns of a file, columns in memory, and plain text.

use super::{DAYS, a, b, daily, fixture, read};
use crate::Result;
use crate::data::{Columns, Request, Source, decode_text, load_columns, read_columns};

fn columns(content: impl AsRef<[u8]>, request: &Request) -> Result<Columns> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, content).unwrap();
    read_columns(file.path(), &Source::default(), request)
}

#[test]
fn named_columns_come_oldest_first_with_their_lines() {
    let text =
        "Prévisions\n\nTag;Modell;X;y\n15.01.2024;b';-1.234,5;NA\n12.01.2024;a;0,5;2\n13.01.2024;b;1,250;3\n";
    let request = Request { numbers: &["y", "x", "z"], optional: &["z"], texts: &["modell"] };
    let table = columns(encoding_rs::WINDOWS_1252.encode(text).0, &request).unwrap();
    assert_eq!(
        table.numbers,
        [[Some(2.0), Some(3.0), None], [Some(0.5), Some(1.25), Some(-1234.5)], [None; 3]]
    );
    assert_eq!([0, 1, 2].map(|row| (table.line(row), table.text(0, row))), [(5, "a"), (6, "b"), (4, "b'")]);
    assert_eq!(table.dates.unwrap().unwrap()[2].to_string(), "2024-01-15");

    let request = Request { numbers: &["B"], ..Request::default() };
    let workbook = read_columns(&fixture("serials_1904.xls"), &Source::default(), &request).unwrap();
    assert_eq!((workbook.numbers[0][1], workbook.line(1)), (Some(7.3), 3));
    assert_eq!(workbook.dates.unwrap().unwrap()[0].to_string(), "2024-01-15");

    assert_eq!(columns("b\n1\nNA\n", &request).unwrap().numbers, [[Some(1.0), None]]);
    let open = columns("date,b\n01/02/2024,1\n01/03/2024,2\n", &request).unwrap();
    assert!(open.dates.unwrap_err().to_string().contains("--date-order"));
    assert!(columns("a,b\n1,2\n2,x\n3,4\n", &request).err().unwrap().to_string().contains("line 3"));
}

#[test]
fn columns_in_memory_are_read_as_their_file_is() {
    let mut named = [("A".to_owned(), Vec::new()), ("B".to_owned(), Vec::new())];
    for day in (0..DAYS).rev() {
        named[0].1.push(if day == 3 { f64::NAN } else { a(day) });
        named[1].1.push(b(day));
    }
    let dates: Vec<String> = daily("%F").lines().rev().map(String::from).collect();
    let file = format!("Date,A,B\n{}", daily("%F,{a},{b}")).replace(&format!(",{},", a(3)), ",,");
    for settings in
        ["", "changes = true\nscale = 10\nfrom = '2024-01-12'\ncolumns = ['B', 'A']", "returns = true"]
    {
        let (loaded, _) =
            load_columns(named.to_vec(), Some(&dates), &toml::from_str(settings).unwrap()).unwrap();
        let (expected, _) = read(&file, settings);
        assert_eq!((loaded.returns, loaded.warnings), (expected.returns, expected.warnings));
    }
    let close = [("Close".to_owned(), vec![1.0, 2.0, f64::NAN, 4.0, 2.0])];
    let returns =
        load_columns(close.to_vec(), None, &Source { changes: true, ..Source::default() }).unwrap().0.returns;
    assert_eq!((returns.names()[0].as_str(), returns.series(0)), ("Close", &[1.0, 2.0, -2.0][..]));
}

#[test]
fn faults_in_memory_are_refused_by_row() {
    let refusal = |columns: &[(&str, &[f64])], dates: Option<&[&str]>| {
        let columns: Vec<_> =
            columns.iter().map(|(name, values)| ((*name).to_owned(), values.to_vec())).collect();
        let dates: Option<Vec<String>> = dates.map(|dates| dates.iter().map(|&date| date.into()).collect());
        load_columns(columns.to_vec(), dates.as_deref(), &Source::default()).err().unwrap().to_string()
    };
    for (message, phrase) in [
        (refusal(&[], None), "no data"),
        (refusal(&[("a", &[1.0, -2.0, 3.0, 4.0])], None), "on row 2"),
        (refusal(&[("a", &[1.0, 2.0, f64::INFINITY])], None), "on row 3"),
        (refusal(&[("a", &[f64::NAN])], None), "no values"),
        (refusal(&[("a", &[1.0]), ("b", &[1.0, 2.0])], None), "`b` has 2"),
        (refusal(&[("a", &[1.0]), ("a", &[2.0])], None), "column 2"),
        (refusal(&[("a", &[1.0])], Some(&["01/02/2024"])), "YYYY-MM-DD"),
        (refusal(&[("a", &[1.0, 2.0])], Some(&["2024-01-02"; 2])), "two different values"),
    ] {
        assert!(message.contains(phrase), "no `{phrase}` in: {message}");
    }
}

#[test]
fn any_text_is_decoded() {
    let text = "# Données de clôture, à vérifier\nfiles = ['Zürich.csv']\n";
    let marked = format!("\u{feff}{text}");
    assert_eq!(decode_text(marked.clone().into_bytes()), (text.into(), None));
    assert_eq!(decode_text(marked.encode_utf16().flat_map(u16::to_le_bytes).collect()), (text.into(), None));
    let windows = encoding_rs::WINDOWS_1252.encode(text).0.into_owned();
    assert_eq!(decode_text(windows), (text.into(), Some("windows-1252")));
}
